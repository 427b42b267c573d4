//! A file, a pipe or a command's output, as the values that have arrived from it.

use std::io::{self, Read};

use quartet_source::characters::separates_data;
use quartet_source::decoding::TextReader;
use quartet_values::scanning::{self, WINDOW};
use quartet_values::{Datum, Value};

use crate::layout;
use crate::scan::{self, Rules, Scanned};

/// A read that gives fewer bytes has likely taken all that there is for now.
const TRICKLE: usize = 1024;

pub struct Source {
    characters: TextReader<'static>,
    /// Taken up to `at`.
    text: String,
    at: usize,
    has_ended: bool,
    /// Whether each character is one value.
    is_by_character: bool,
    /// Whether text is coming a little at a time, as far as can be told.
    pub is_trickling: bool,
    /// The start of the first piece of text that was no value.
    pub first_misfit: Option<String>,
}

impl Source {
    pub fn new(reader: Box<dyn Read>, is_by_character: bool) -> Source {
        Source {
            characters: TextReader::new(reader),
            text: String::new(),
            at: 0,
            has_ended: false,
            is_trickling: true,
            first_misfit: None,
            is_by_character,
        }
    }

    pub fn bytes_held(&self) -> usize {
        self.text.len()
    }

    /// Whether the next value is likely to keep its reader waiting.
    pub fn has_run_dry(&self) -> bool {
        let rest = &self.text[self.at..];
        self.is_trickling
            && if self.is_by_character { rest.is_empty() } else { rest.chars().all(separates_data) }
    }

    /// Waits for more text.
    pub fn fill(&mut self) -> io::Result<()> {
        // What comes before a `-` decides what that is.
        let taken = self.text.floor_char_boundary(self.at.saturating_sub(1));
        self.text.drain(..taken);
        self.at -= taken;
        let before = self.text.len();
        self.has_ended = !self.characters.read_into(&mut self.text)?;
        self.is_trickling = !self.has_ended && self.text.len() - before < TRICKLE;
        Ok(())
    }

    /// See [`Ports::immediates`](super::Ports::immediates).
    #[inline]
    pub fn immediates(&mut self, room: &mut [Value]) -> usize {
        let mut count = 0;
        let mut at = self.at;
        if self.is_by_character {
            for (slot, character) in room.iter_mut().zip(self.text[at..].chars()) {
                *slot = layout::character(character);
                count += 1;
                at += character.len_utf8();
            }
        } else {
            while count < room.len()
                && let Some((small, end)) = small(self.text.as_bytes(), at)
            {
                room[count] = small;
                count += 1;
                at = end;
            }
        }
        self.at = at;
        count
    }

    /// Takes the next value, if all of it has arrived. An error arises at `place`.
    pub fn value(&mut self, place: u64) -> Option<Datum> {
        let rules = Rules { is_input: true, is_whole: self.has_ended };
        let scanned = match self.text[self.at..].chars().next() {
            _ if !self.is_by_character => scan::value(&self.text, self.at, rules),
            Some(only) => {
                Scanned::Value(Datum::Text(only.to_string().into()), self.at + only.len_utf8())
            }
            None => Scanned::Short,
        };
        let (value, end) = match scanned {
            Scanned::Value(value, end) => (value, end),
            Scanned::Bad(start, end) => {
                self.first_misfit
                    .get_or_insert_with(|| self.text[start..end].chars().take(20).collect());
                (Datum::Error(place), end)
            }
            Scanned::End(end) => (Datum::End, end),
            Scanned::Short if self.has_ended => (Datum::End, self.text.len()),
            Scanned::Short => {
                self.at =
                    self.text.len() - self.text[self.at..].trim_start_matches(separates_data).len();
                return None;
            }
        };
        self.at = end;
        Some(value)
    }
}

/// A space, a sign, the digits, and what follows them.
type Near = [u8; 2 + WINDOW];

/// The integer after `from`, and its end, if it is short and has white space on both sides.
#[inline(always)]
fn small(bytes: &[u8], from: usize) -> Option<(Value, usize)> {
    let near: &Near = bytes[from..].first_chunk().filter(|near: &&Near| is_space(near[0]))?;
    let (number, end) = match near[1] {
        b'0'..=b'9' => digits(near, 1)?,
        b'~' | b'-' => digits(near, 2).map(|(number, end)| (-number, end))?,
        _ => return after_more_space(bytes, from),
    };
    Some((Value::small(number)?, from + end))
}

#[inline(always)]
fn digits(near: &Near, start: usize) -> Option<(i64, usize)> {
    let (number, length) = scanning::short(near[start..].first_chunk()?)?;
    is_space(near[start + length]).then_some((number, start + length))
}

#[inline(always)]
fn is_space(byte: u8) -> bool {
    byte == b'\n' || matches!(byte, b' ' | b'\t' | b'\r')
}

#[inline(never)]
fn after_more_space(bytes: &[u8], from: usize) -> Option<(Value, usize)> {
    let more = bytes[from + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
    small(bytes, Some(from + more).filter(|_| more > 0)?)
}
