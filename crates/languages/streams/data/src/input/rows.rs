//! Splits the rows of a table into cells, as RFC 4180 says.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::{Arrived, bytes};

/// Separates the cells of a table that has one column. No line holds it.
pub const NO_SEPARATOR: u8 = b'\n';

pub struct Splitter {
    pub separator: u8,
    /// For the rows that have quotes, which are the rarer and the slower.
    quoted: Reader,
    /// The cells of the latest such row.
    unquoted: String,
    /// Those of the latest row: in the text, or in `unquoted`.
    cells: Vec<Range<usize>>,
    has_quotes: bool,
}

pub enum Row {
    /// With where the next starts, and how many lines it has taken.
    Whole(usize, u64),
    /// More must arrive, or there are no more.
    Missing,
    Unclosed,
}

impl Splitter {
    pub fn new(separator: u8) -> Splitter {
        // UTF-8 never holds this byte.
        let delimiter = if separator == NO_SEPARATOR { u8::MAX } else { separator };
        let quoted = ReaderBuilder::new().delimiter(delimiter).nfa(true).build();
        Splitter {
            separator,
            quoted,
            unquoted: String::new(),
            cells: Vec::new(),
            has_quotes: false,
        }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell of the latest row.
    #[inline]
    pub fn cell<'a>(&'a self, arrived: &'a Arrived, index: usize) -> &'a str {
        let text = if self.has_quotes { &self.unquoted } else { &arrived.text };
        &text[self.cells[index].clone()]
    }

    /// The width of the latest row, without the empty cells at its end.
    #[inline]
    pub fn used_width(&self, arrived: &Arrived) -> usize {
        let is_used = |&index: &usize| {
            let cell = self.cell(arrived, index);
            cell.as_bytes().first().is_some_and(u8::is_ascii_graphic)
                || !cell.trim_start().is_empty()
        };
        (0..self.width()).rfind(is_used).map_or(0, |last| last + 1)
    }

    /// Splits the row that starts at `at`.
    #[inline]
    pub fn split(&mut self, arrived: &Arrived, at: usize) -> Row {
        let Some((line, next)) = arrived.line(at) else { return Row::Missing };
        self.cells.clear();
        self.has_quotes = false;
        let mut start = line.start;
        let text = &arrived.text.as_bytes()[line.clone()];
        let separator = self.separator;
        let is_unquoted = bytes::each(
            text,
            |word| bytes::equal(word, separator) | bytes::equal(word, b'"'),
            |at| {
                self.cells.push(start..line.start + at);
                start = line.start + at + 1;
                text[at] == separator
            },
        );
        if !is_unquoted {
            return self.split_quoted(arrived, line.start);
        }
        self.cells.push(start..line.end);
        Row::Whole(next, 1)
    }

    #[inline(never)]
    fn split_quoted(&mut self, arrived: &Arrived, start: usize) -> Row {
        let bytes = arrived.text.as_bytes();
        let mut unquoted = std::mem::take(&mut self.unquoted).into_bytes();
        let mut room = [0; 256];
        unquoted.clear();
        self.cells.clear();
        self.has_quotes = true;
        self.quoted.reset();
        let mut at = start;
        let mut is_new = true;
        loop {
            // People put a space before an opening quote.
            let spaces = bytes[at..].iter().take_while(|&&byte| is_new && byte == b' ').count();
            at += if bytes.get(at + spaces) == Some(&b'"') { spaces } else { 0 };
            let is_last = at == bytes.len();
            if is_last && !arrived.has_ended {
                return Row::Missing;
            }
            let input = if is_last { b"\n" } else { &bytes[at..] };
            let (result, read, written) = self.quoted.read_field(input, &mut room);
            at += if is_last { 0 } else { read };
            unquoted.extend(&room[..written]);
            is_new = matches!(result, ReadFieldResult::Field { .. });
            if let ReadFieldResult::Field { record_end } = result {
                self.cells.push(self.cells.last().map_or(0, |last| last.end)..unquoted.len());
                if record_end {
                    break;
                }
            } else if is_last {
                return Row::Unclosed;
            }
        }
        self.unquoted = String::from_utf8(unquoted).unwrap_or_default();
        if self.unquoted.contains('\r') {
            self.unify_line_ends();
        }
        Row::Whole(at, 1 + self.unquoted.matches('\n').count() as u64)
    }

    fn unify_line_ends(&mut self) {
        let old = std::mem::take(&mut self.unquoted);
        for cell in &mut self.cells {
            let start = self.unquoted.len();
            self.unquoted += &old[cell.clone()].replace("\r\n", "\n").replace('\r', "\n");
            *cell = start..self.unquoted.len();
        }
    }
}
