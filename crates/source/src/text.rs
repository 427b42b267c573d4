//! Decodes a file, however it was saved, into text with LF line ends.

use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::Diagnostic;

/// The largest file that is read as a program or as a value.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

pub fn too_large(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
}

/// The bytes for a new layout of the file `old`, or `None` if something would be lost.
///
/// They are UTF-8, unless the encoding was a guess. Then every byte that is not ASCII stays as it was.
pub fn saved_like(old: &[u8], text: &str) -> Option<Vec<u8>> {
    let before_end = old.iter().position(|&byte| byte == b'\n').map(|end| &old[..end]);
    let has_returns = before_end.is_some_and(|line| line.ends_with(b"\r"));
    let text = if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
    match Encoding::for_bom(old) {
        Some((encoding, _)) => (!encoding.decode_with_bom_removal(old).1).then(|| text.into()),
        None if str::from_utf8(old).is_ok() => Some(text.into()),
        None => {
            let new = WINDOWS_1252.encode(&text).0.into_owned();
            let is_wide = |byte: &&u8| !byte.is_ascii();
            new.iter().filter(is_wide).eq(old.iter().filter(is_wide)).then_some(new)
        }
    }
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

    /// A byte-order mark picks UTF-8 or UTF-16. Bytes that have none and are not UTF-8 are
    /// Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Source {
        let text = match (Encoding::for_bom(bytes), str::from_utf8(bytes)) {
            (Some((encoding, _)), _) => encoding.decode_with_bom_removal(bytes).0,
            (None, Ok(text)) => text.into(),
            (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        };
        Source::new(name, text)
    }

    pub fn append(&mut self, other: &Source) {
        self.text.push('\n');
        self.files.extend(
            other.files.iter().map(|(name, start)| (name.clone(), self.text.len() + start)),
        );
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
            if self.text[start..].starts_with("#!") {
                self.line_end(start)..end
            } else {
                start..end
            }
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
        self.text[offset..].find('\n').map_or(self.text.len(), |at| offset + at)
    }

    pub fn position(&self, offset: usize) -> Position {
        let start = self.line_start(offset);
        Position {
            line: self.text[self.file(offset).1..start]
                .bytes()
                .filter(|&byte| byte == b'\n')
                .count()
                + 1,
            column: self.text[start..offset].chars().count() + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        Source::decode("test", bytes).text
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        assert_eq!(decoded("é\n".as_bytes()), "é\n");
        assert_eq!(decoded(b"\xEF\xBB\xBF\xC3\xA9\n"), "é\n");
        assert_eq!(decoded(b"\xFF\xFE\xE9\0\n\0"), "é\n");
        assert_eq!(decoded(b"\xFE\xFF\0\xE9\0\n"), "é\n");
        assert_eq!(decoded(b"\xE9\n"), "é\n");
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
