//! A file, a pipe or a command's output, as the values that have arrived from it.

use std::io::{self, Read};

use super::Data;
use super::scan::{self, Rules, Scanned};
use crate::decoding::Characters;

/// So many digits always make a small integer.
const SHORT_DIGITS: usize = 18;

pub struct Source<'a> {
    characters: Characters<'a>,
    /// Taken up to `at`.
    text: String,
    at: usize,
    has_ended: bool,
    /// Whether each character is one value.
    is_by_character: bool,
}

impl<'a> Source<'a> {
    pub fn new(reader: Box<dyn Read + 'a>, is_by_character: bool) -> Source<'a> {
        Source {
            characters: Characters::new(reader),
            text: String::new(),
            at: 0,
            has_ended: false,
            is_by_character,
        }
    }

    pub fn bytes_held(&self) -> usize {
        self.text.len()
    }

    /// Waits for more text.
    pub fn fill(&mut self) -> io::Result<()> {
        // What comes before a `-` decides what that is.
        let taken = self.text.floor_char_boundary(self.at.saturating_sub(1));
        self.text.drain(..taken);
        self.at -= taken;
        self.has_ended = !self.characters.read_into(&mut self.text)?;
        Ok(())
    }

    /// Takes the next value if it is a short integer between white space.
    #[inline]
    pub fn small(&mut self) -> Option<i64> {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        let is_space = |byte: u8| matches!(byte, b' ' | b'\t'..=b'\r');
        while is_space(*bytes.get(at)?) {
            at += 1;
        }
        let is_negative = bytes[at] == b'~' || bytes[at] == b'-' && at > self.at;
        let start = at + usize::from(is_negative);
        let mut number: i64 = 0;
        at = start;
        while let digit @ 0..=9 = bytes.get(at)?.wrapping_sub(b'0') {
            number = number.wrapping_mul(10).wrapping_add(digit.into());
            at += 1;
        }
        if !(1..=SHORT_DIGITS).contains(&(at - start))
            || !is_space(bytes[at])
            || self.is_by_character
        {
            return None;
        }
        self.at = at;
        Some(if is_negative { -number } else { number })
    }

    /// Takes the next value, if all of it has arrived. An error arises at `place`.
    pub fn value(&mut self, place: u64) -> Option<Data> {
        let scanned = match self.text[self.at..].chars().next() {
            Some(character) if self.is_by_character => Scanned::Value(
                Data::Text(character.to_string().into()),
                self.at + character.len_utf8(),
            ),
            _ if self.is_by_character => Scanned::Short,
            _ => scan::value(
                &self.text,
                self.at,
                Rules { has_minus: true, is_whole: self.has_ended, place },
            ),
        };
        let (value, end) = match scanned {
            Scanned::Value(value, end) => (value, end),
            Scanned::Bad(_, end) => (Data::Error(place), end),
            Scanned::End(end) => (Data::Eod, end),
            Scanned::Short if self.has_ended => (Data::Eod, self.text.len()),
            Scanned::Short => {
                self.at =
                    self.text.len() - self.text[self.at..].trim_start_matches(scan::is_space).len();
                return None;
            }
        };
        self.at = end;
        Some(value)
    }
}
