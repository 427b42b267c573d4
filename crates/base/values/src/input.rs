//! The input as a stream of integers, by index.
//!
//! The source is read only when an element is demanded that has not arrived yet, and an element
//! is checked only when it is demanded. Each *reader* (a loop that moves along the input) has a
//! *cursor*, below which it will not read again. Elements below every cursor are forgotten, apart
//! from the first few, which the program may ask for at any time.

use std::collections::BTreeMap;
use std::io::Read;

use dashu_int::IBig;
use quartet_source::characters::{plain, separates_data};
use quartet_source::decoding::TextReader;

use crate::scanning::{self, SHORT_DIGITS};
use crate::{Fault, Stop, integer};

/// Stands for an element that is not a short integer. Its text is in [`Input::odd`].
const ODD: i64 = i64::MIN;
/// What an entry of [`Input::odd`] takes beside its text.
const ODD_OVERHEAD: usize = 64;

/// How a program uses its input.
#[derive(Clone, Copy, Debug, Default)]
pub struct InputPlan {
    pub readers: usize,
    /// So many elements at the start are never forgotten.
    pub pinned: usize,
}

impl InputPlan {
    pub fn to_words(self) -> Vec<u64> {
        vec![self.readers as u64, self.pinned as u64]
    }

    pub fn from_words(words: &[u64]) -> InputPlan {
        let word = |index: usize| words.get(index).map_or(0, |&word| word as usize);
        InputPlan { readers: word(0), pinned: word(1) }
    }
}

pub struct Input<'a> {
    reader: TextReader<'a>,
    elements: Elements,
    /// The start of an element that the last piece cut short.
    partial: String,
    end: Option<End>,
    cursors: Vec<u64>,
    max_memory: usize,
}

enum End {
    Reached,
    Unreadable(String),
}

#[derive(Default)]
struct Elements {
    /// The elements from index `base` on.
    kept: Vec<i64>,
    base: u64,
    /// The pinned elements that have left `kept`.
    pinned: Vec<i64>,
    to_pin: usize,
    odd: BTreeMap<u64, String>,
    odd_bytes: usize,
    /// Whether only white space separates elements, and commas do not.
    keeps_commas: bool,
}

impl<'a> Input<'a> {
    /// An input that forgets nothing until it is given a [`plan`](Self::plan).
    pub fn new(source: impl Read + 'a, max_memory: usize) -> Input<'a> {
        Input {
            reader: TextReader::new(Box::new(source)),
            elements: Elements::default(),
            partial: String::new(),
            end: None,
            cursors: vec![0],
            max_memory,
        }
    }

    /// An input whose elements only white space separates.
    pub fn between_spaces(source: impl Read + 'a, max_memory: usize) -> Input<'a> {
        let elements = Elements { keeps_commas: true, ..Elements::default() };
        Input { elements, ..Input::new(source, max_memory) }
    }

    pub fn must_wait_for(&self, index: u64) -> bool {
        index >= self.elements.count() && self.end.is_none()
    }

    pub fn plan(&mut self, plan: InputPlan) {
        self.cursors = vec![0; plan.readers];
        self.elements.to_pin = plan.pinned;
    }

    /// The reader will not read below `index` again.
    #[inline]
    pub fn advance(&mut self, reader: usize, index: u64) {
        if let Some(cursor) = self.cursors.get_mut(reader) {
            *cursor = index;
        }
    }

    /// The element, if it has arrived and is a small integer.
    #[inline]
    pub fn at_hand(&self, index: u64) -> Option<i64> {
        self.elements.get(index).filter(|&number| number != ODD)
    }

    /// The element, or `None` if it is missing or no integer; [`fault`](Self::fault) says which.
    pub fn element(&mut self, index: u64) -> Result<Option<IBig>, Stop> {
        while self.must_wait_for(index) {
            self.read_piece();
            if self.bytes_held() > self.max_memory {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(match self.elements.get(index) {
            Some(ODD) => self.elements.odd.get(&index).and_then(|text| integer::parse(text)),
            other => other.map(IBig::from),
        })
    }

    /// Why [`element`](Self::element) gave `None`.
    pub fn fault(&self, index: u64) -> Fault {
        let length = self.elements.count();
        match &self.end {
            _ if index < length => {
                Fault::InputNotAnInteger { index, text: self.elements.odd.get(&index).cloned() }
            }
            Some(End::Unreadable(cause)) => Fault::InputUnreadable { index, cause: cause.clone() },
            _ => Fault::InputEnded { index, length },
        }
    }

    pub fn bytes_held(&self) -> usize {
        size_of_val(&self.elements.kept[..]) + self.elements.odd_bytes + self.partial.len()
    }

    fn read_piece(&mut self) {
        self.elements.forget_below(self.cursors.iter().copied().min().unwrap_or(u64::MAX));
        match self.reader.piece() {
            Ok(Some(mut piece)) => {
                if !self.partial.is_empty() {
                    let rest = piece.bytes().position(|byte| self.elements.separates(byte));
                    self.partial.push_str(&piece[..rest.unwrap_or(piece.len())]);
                    let Some(rest) = rest else { return };
                    self.elements.push_text(&std::mem::take(&mut self.partial));
                    piece = &piece[rest..];
                }
                self.partial.push_str(self.elements.scan(piece));
            }
            Ok(None) => {
                self.elements.push_text(&std::mem::take(&mut self.partial));
                self.end = Some(End::Reached);
            }
            Err(error) => self.end = Some(End::Unreadable(error.to_string())),
        }
    }
}

impl Elements {
    fn separates(&self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t'..=b'\r') || byte == b',' && !self.keeps_commas
    }

    fn count(&self) -> u64 {
        self.base + self.kept.len() as u64
    }

    #[inline]
    fn get(&self, index: u64) -> Option<i64> {
        let kept = self.kept.get(index.wrapping_sub(self.base) as usize);
        kept.or_else(|| self.pinned.get(index as usize)).copied()
    }

    /// Adds the whole elements in the text, and returns what follows the last separator.
    fn scan<'p>(&mut self, text: &'p str) -> &'p str {
        let piece = text.as_bytes();
        let mut at = 0;
        while let Some(&first) = piece.get(at) {
            if self.separates(first) {
                at += 1;
                continue;
            }
            let start = at;
            at += usize::from(first == b'-');
            if let Some((number, length)) = piece[at..].first_chunk().and_then(scanning::short)
                && self.separates(piece[at + length])
            {
                at += length;
                self.kept.push(if first == b'-' { -number } else { number });
            } else if let Some(rest) = piece[at..].iter().position(|&byte| self.separates(byte)) {
                at += rest;
                self.push_text(&text[start..at]);
            } else {
                return &text[start..];
            }
            at += 1;
        }
        ""
    }

    /// Adds the elements in a text that holds no ASCII separator, but may hold pasted characters.
    #[cold]
    fn push_text(&mut self, text: &str) {
        for word in text.split(separates_data).filter(|word| !word.is_empty()) {
            let word: String = word.chars().map(plain).collect();
            match word.parse() {
                Ok(number) if word.len() <= SHORT_DIGITS => self.kept.push(number),
                _ => {
                    self.odd_bytes += word.len() + ODD_OVERHEAD;
                    self.odd.insert(self.count(), word);
                    self.kept.push(ODD);
                }
            }
        }
    }

    fn forget_below(&mut self, index: u64) {
        let unwanted = (index.min(self.count()).saturating_sub(self.base)) as usize;
        // Waiting until half can go keeps the cost of moving the rest constant for each element.
        if unwanted < self.kept.len() / 2 {
            return;
        }
        let to_pin = self.to_pin - self.pinned.len();
        self.pinned.extend(self.kept.drain(..unwanted).take(to_pin));
        self.base += unwanted as u64;
        let forgotten = self.pinned.len() as u64..self.base;
        for (_, text) in self.odd.extract_if(forgotten, |_, _| true) {
            self.odd_bytes -= text.len() + ODD_OVERHEAD;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its bytes one at a time, as the slowest pipe would.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn elements(bytes: &[u8]) -> String {
        let all = |mut input: Input| {
            let mut words = Vec::new();
            loop {
                let index = words.len() as u64;
                match (input.element(index).unwrap(), input.fault(index)) {
                    (Some(number), _) => words.push(number.to_string()),
                    (None, Fault::InputNotAnInteger { text: Some(text), .. }) => {
                        words.push(format!("[{text}]"));
                    }
                    _ => return words.join(" "),
                }
            }
        };
        let whole = all(Input::new(bytes, 1 << 20));
        assert_eq!(whole, all(Input::new(Trickle(bytes), 1 << 20)));
        whole
    }

    #[test]
    fn splits_at_white_space_and_commas() {
        assert_eq!(elements(b" 1,-2\r\n\n+3\t, 2.5 - 1_0 007"), "1 -2 3 [2.5] [-] [1_0] 7");
    }

    #[test]
    fn numbers_are_exact() {
        let text = "999999999999999999 -9223372036854775808 123456789012345678901234567890";
        assert_eq!(elements(text.as_bytes()), text);
    }

    #[test]
    fn reads_what_other_programs_save() {
        assert_eq!(elements(b"\xEF\xBB\xBF1 2"), "1 2");
        assert_eq!(elements(b"\xFF\xFE1\x002\0 \x003\0"), "12 3");
        assert_eq!(elements(b"\xFE\xFF\x001\0\n\x003"), "1 3");
        assert_eq!(elements("−1\u{A0}2".as_bytes()), "-1 2");
        assert_eq!(elements(b"1\xA02"), "1 2");
    }

    #[test]
    fn forgets_only_what_no_reader_can_reach() {
        let text: String = (0..300_000).map(|n| format!("{n} ")).collect();
        let mut input = Input::new(text.as_bytes(), 1 << 19);
        input.plan(InputPlan { readers: 2, pinned: 2 });
        for index in 0..299_000 {
            input.advance(0, index + 1000);
            input.advance(1, index);
            assert_eq!(input.element(index + 1000).unwrap(), Some((index + 1000).into()));
            assert_eq!(input.at_hand(index), Some(index as i64));
        }
        assert_eq!(input.at_hand(1), Some(1));
        assert_eq!(input.at_hand(2), None);
    }
}
