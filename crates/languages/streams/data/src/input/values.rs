//! The format of 1985, in which an input is written as the items of a list constant are.

use quartet_source::characters::separates_data;
use quartet_values::scanning::{self, WINDOW};
use quartet_values::{Datum, Stop};

use super::cell::{self, Cell};
use super::misreading;
use super::{Arrived, Demand, Sink};
use crate::scan::{self, Rules, Scanned};

#[derive(Default)]
pub struct Values {
    /// The start of the first piece of text that was no value.
    pub first_misfit: Option<String>,
    /// Whether the user has been warned of a piece that was split, and of an early end.
    has_warned: [bool; 2],
}

impl Values {
    #[inline]
    pub fn take(
        &mut self,
        arrived: &mut Arrived,
        mut demand: Demand,
        sink: &mut impl Sink,
    ) -> Result<usize, Stop> {
        let mut count = 0;
        while count < demand.most {
            let mut at = arrived.at;
            let bytes = arrived.text.as_bytes();
            while count < demand.most
                && let Some((number, end)) = short(bytes, at)
            {
                sink.put(demand.reader, number)?;
                count += 1;
                at = end;
            }
            arrived.at = at;
            demand.is_needed &= count == 0;
            let wants_more = count < demand.most;
            let Some(value) = wants_more.then(|| self.value(arrived, &mut demand)).flatten() else {
                break;
            };
            let is_end = matches!(value, Datum::End);
            sink.put(demand.reader, Cell::Other(value))?;
            count += 1;
            if is_end {
                break;
            }
        }
        Ok(count)
    }

    /// Takes the next value, if all of it has arrived and it is needed or draws no warning.
    #[inline(never)]
    fn value(&mut self, arrived: &mut Arrived, demand: &mut Demand) -> Option<Datum> {
        let text = &arrived.text;
        let start = text.len() - arrived.rest().trim_start_matches(separates_data).len();
        let scanned =
            scan::value(text, start, Rules { is_input: true, is_whole: arrived.has_ended });
        if matches!(scanned, Scanned::Short) && !arrived.has_ended {
            arrived.at = start;
            return None;
        }
        let misread = misreading::find(text, start, &scanned);
        if let Some(misread) = misread.filter(|misread| !self.has_warned[misread.kind()]) {
            demand.is_needed.then_some(())?;
            self.has_warned[misread.kind()] = true;
            let place = format!("line {} of {}", arrived.line_at(start), arrived.name);
            demand.warnings.push(misread.describe(&place));
        }
        let (value, end) = match scanned {
            Scanned::Value(value, end) => (value, end),
            Scanned::Bad(start, end) => {
                let misfit = || arrived.text[start..end].chars().take(20).collect();
                self.first_misfit.get_or_insert_with(misfit);
                (Datum::Error(demand.place), end)
            }
            Scanned::End(end) => (Datum::End, end),
            Scanned::Short => (Datum::End, arrived.text.len()),
        };
        arrived.at = end;
        Some(value)
    }
}

/// A space, a sign, the digits, and what follows them.
type Near = [u8; 2 + WINDOW];

/// The number after `from`, and its end, if it is short and has white space on both sides.
#[inline(always)]
fn short(bytes: &[u8], from: usize) -> Option<(Cell<'static>, usize)> {
    let near: &Near = bytes[from..].first_chunk().filter(|near: &&Near| is_space(near[0]))?;
    let (start, sign) = match near[1] {
        b'0'..=b'9' => (1, 1),
        b'~' | b'-' => (2, -1),
        _ => return after_more_space(bytes, from),
    };
    let (number, length) = scanning::short(near[start..].first_chunk()?)?;
    if is_space(near[start + length]) {
        return Some((Cell::Small(sign * number), from + start + length));
    }
    let end = near[start..].iter().position(|&byte| is_space(byte))? + start;
    let Cell::Real(real) = cell::usual(&near[start..end])? else { return None };
    Some((Cell::Real(sign as f64 * real), from + end))
}

#[inline(always)]
fn is_space(byte: u8) -> bool {
    byte == b'\n' || matches!(byte, b' ' | b'\t' | b'\r')
}

#[inline(never)]
fn after_more_space(bytes: &[u8], from: usize) -> Option<(Cell<'static>, usize)> {
    let more = bytes[from + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
    short(bytes, Some(from + more).filter(|_| more > 0)?)
}
