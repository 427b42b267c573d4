//! The text of a program, with LF line ends, and the files that it came from.

use std::ops::Range;

use crate::{Diagnostic, decoding, tokens};

/// The largest file that is read as a program or as a value.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

pub fn too_large(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
}

/// A decoded text: one named file, or several one after another.
#[derive(Clone, Debug)]
pub struct Source {
    /// Each file's name and start. There is at least one.
    files: Vec<(String, usize)>,
    text: String,
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { files: vec![(name.into(), 0)], text }
    }

    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Source {
        Source::new(name, decoding::decode(bytes))
    }

    pub fn append(&mut self, other: &Source) {
        self.text.push('\n');
        let offset = self.text.len();
        self.files.extend(other.files.iter().map(|(name, start)| (name.clone(), offset + start)));
        self.text.push_str(&other.text);
    }

    fn file(&self, offset: usize) -> &(String, usize) {
        &self.files[self.files.partition_point(|&(_, start)| start <= offset) - 1]
    }

    /// The name of the file that holds the offset.
    pub fn name(&self, offset: usize) -> &str {
        &self.file(offset).0
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(name, _)| name.as_str())
    }

    /// What a lexer reads of each file: all but a first line that begins `#!`.
    pub fn files(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = self.files[1..].iter().map(|(_, start)| start - 1).chain([self.text.len()]);
        self.files.iter().zip(ends).map(|(&(_, start), end)| {
            let is_script = self.text[start..].starts_with("#!");
            if is_script { self.line_end(start)..end } else { start..end }
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where a lexer starts in the first file.
    pub fn start(&self) -> usize {
        self.files().next().map_or(0, |file| file.start)
    }

    pub fn line_start(&self, offset: usize) -> usize {
        self.text[..offset].rfind('\n').map_or(0, |at| at + 1)
    }

    /// The offset of the line feed that ends the line, or of the end of the text.
    pub fn line_end(&self, offset: usize) -> usize {
        tokens::line_end(&self.text, offset)
    }

    pub fn position(&self, offset: usize) -> Position {
        let start = self.line_start(offset);
        let earlier_lines = &self.text[self.file(offset).1..start];
        let line = earlier_lines.bytes().filter(|&byte| byte == b'\n').count() + 1;
        Position { line, column: self.text[start..offset].chars().count() + 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        Source::decode("test", bytes).text
    }

    #[test]
    fn line_ends_become_line_feeds() {
        assert_eq!(decoded(b"a\r\nb\rc\n\r\n"), "a\nb\nc\n\n");
    }

    #[test]
    fn columns_count_characters() {
        let source = Source::new("test", "#!quartet\né = x");
        assert_eq!(source.start(), 9);
        assert_eq!(source.position(15), Position { line: 2, column: 5 });
    }
}
