//! The formats that only cut a text into pieces: characters, fields and lines.

use quartet_source::characters::separates_data;
use quartet_values::{Datum, Stop};

use super::cell::{Cell, Origin, Trouble};
use super::{Arrived, Demand, Sink, bytes};
use crate::Data;

/// Gives `eod` if nothing was taken and nothing is left. Returns how many elements have then been given.
fn or_end(
    arrived: &Arrived,
    count: usize,
    demand: &Demand,
    sink: &mut impl Sink,
) -> Result<usize, Stop> {
    if count > 0 || !arrived.has_ended {
        return Ok(count);
    }
    sink.put(demand.reader, Cell::Other(Datum::End)).map(|()| 1)
}

/// Fails if the cell is needed, and else leaves it for when it is.
fn stop_at(
    arrived: &Arrived,
    trouble: Trouble,
    cell: &str,
    line: u64,
    is_needed: bool,
) -> Result<(), Stop> {
    let place = format!("line {line} of {}", arrived.name);
    if is_needed { Err(Stop::described(trouble.describe(cell, &place))) } else { Ok(()) }
}

#[inline]
pub fn characters(
    arrived: &mut Arrived,
    demand: Demand,
    sink: &mut impl Sink,
) -> Result<usize, Stop> {
    let mut count = 0;
    let mut at = arrived.at;
    for character in arrived.rest().chars().take(demand.most) {
        sink.put(demand.reader, Cell::Character(character))?;
        count += 1;
        at += character.len_utf8();
    }
    arrived.at = at;
    or_end(arrived, count, &demand, sink)
}

pub fn lines(arrived: &mut Arrived, demand: Demand, sink: &mut impl Sink) -> Result<usize, Stop> {
    let first = arrived.line_at(arrived.at);
    let mut count = 0;
    while count < demand.most
        && let Some((range, next)) = arrived.line(arrived.at)
    {
        let line = first + count as u64;
        let text = &arrived.text[range];
        if text.len() > Datum::LONGEST {
            return stop_at(arrived, Trouble::TooLong, "", line, count == 0 && demand.is_needed)
                .map(|()| count);
        }
        sink.put(demand.reader, Cell::Text(text, Origin::new(demand.reader, line)))?;
        arrived.go_to(next, line + 1);
        count += 1;
    }
    or_end(arrived, count, &demand, sink)
}

pub fn fields(arrived: &mut Arrived, demand: Demand, sink: &mut impl Sink) -> Result<usize, Stop> {
    let mut line = arrived.line_at(arrived.at);
    let mut count = 0;
    while count < demand.most {
        let text = &arrived.text;
        let mut start = arrived.at;
        if let [before, space @ (b' ' | b'\n'), b'!'..=b'~', ..] =
            text.as_bytes()[start.saturating_sub(1)..]
            && start > 0
        {
            line += u64::from(space == b'\n' && before != b'\r');
            start += 1;
        }
        while !text.as_bytes().get(start).is_some_and(u8::is_ascii_graphic)
            && let Some(space) = text[start..].chars().next().filter(|&next| separates_data(next))
        {
            let follows_return = space == '\n' && text[..start].ends_with('\r');
            line += u64::from(matches!(space, '\n' | '\r') && !follows_return);
            start += space.len_utf8();
        }
        arrived.go_to(start, line);
        let rest = arrived.rest();
        let plain = bytes::first_unusual(rest.as_bytes()).unwrap_or(rest.len());
        let length = match rest.as_bytes().get(plain) {
            Some(b' ' | b'\n') => Some(plain),
            _ => rest[plain..].find(separates_data).map(|more| plain + more),
        };
        let Some(length) = length.or((arrived.has_ended && !rest.is_empty()).then_some(rest.len()))
        else {
            break;
        };
        let cell = match demand.column.read(&rest[..length]) {
            Ok(Cell::Text(text, _)) => Cell::Text(text, Origin::new(demand.reader, line)),
            Ok(number) => number,
            Err(trouble) => {
                let is_needed = count == 0 && demand.is_needed;
                return stop_at(arrived, trouble, &rest[..length], line, is_needed).map(|()| count);
            }
        };
        sink.put(demand.reader, cell)?;
        arrived.go_to(start + length, line);
        count += 1;
    }
    or_end(arrived, count, &demand, sink)
}
