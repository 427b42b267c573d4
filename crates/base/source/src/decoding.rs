//! Turns bytes into text. Programs, data files and streams all go through here, so they read alike.
//!
//! ```text
//! FF FE E9 00      é     a byte-order mark says UTF-16
//! C3 A9 E9         éé    anything else is UTF-8, and a byte that does not fit is Windows-1252
//! FF FE E9 00 41   é�    UTF-16 that is damaged or cut short gives U+FFFD
//! ```
//!
//! A stream cannot be seen whole, so each byte is judged by its neighbours alone. Line ends are left as they are.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};

/// How many bytes one read asks for: what a pipe holds.
const PIECE: usize = 64 << 10;

/// A whole file.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => characters(bytes).map(|(character, _)| character).collect(),
    }
}

/// Each character of a text that is not UTF-16, with the bytes that it was read from.
fn characters(bytes: &[u8]) -> impl Iterator<Item = (char, &[u8])> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid();
        let wide = valid
            .char_indices()
            .map(|(at, character)| (character, &valid.as_bytes()[at..at + character.len_utf8()]));
        let narrow = chunk.invalid().chunks(1).filter_map(|byte| {
            Some((WINDOWS_1252.decode_without_bom_handling(byte).0.chars().next()?, byte))
        });
        wide.chain(narrow)
    })
}

/// The bytes for `text`, a new layout of the file `old`, or `None` if something would be lost.
///
/// They are UTF-8, unless the encoding was a guess. Then every byte that is not ASCII stays as it was.
pub fn saved_like(old: &[u8], text: &str) -> Option<Vec<u8>> {
    let first_line = old.iter().position(|&byte| byte == b'\n').map(|end| &old[..end]);
    let has_returns = first_line.is_some_and(|line| line.ends_with(b"\r"));
    let text = if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
    if let Some((encoding, _)) = Encoding::for_bom(old) {
        let is_damaged = encoding.decode_with_bom_removal(old).1;
        return (!is_damaged).then(|| text.into());
    }
    if str::from_utf8(old).is_ok() {
        return Some(text.into());
    }
    let mut foreign = characters(old).filter(|(character, _)| !character.is_ascii());
    let mut new = Vec::new();
    for character in text.chars() {
        if character.is_ascii() {
            new.push(character as u8);
        } else {
            new.extend(foreign.next()?.1);
        }
    }
    (foreign.next().is_none() && decode(&new) == text).then_some(new)
}

/// A stream as text, a piece at a time.
pub struct TextReader<'a> {
    source: Box<dyn Read + 'a>,
    form: Form,
    buffer: Vec<u8>,
    /// Where the buffer holds the start of a character, or of a byte-order mark, that a read cut short.
    undecoded: std::ops::Range<usize>,
    /// The latest piece, unless that stands in the buffer as it is.
    decoded: String,
}

enum Form {
    /// Too few bytes have come to tell.
    Unknown,
    Utf8,
    Utf16(Decoder),
    Ended,
}

impl<'a> TextReader<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> TextReader<'a> {
        let decoded = String::new();
        TextReader { source, form: Form::Unknown, buffer: Vec::new(), undecoded: 0..0, decoded }
    }

    /// The text that one read of the stream brings, which may be none. `None` is the end.
    pub fn piece(&mut self) -> io::Result<Option<&str>> {
        if matches!(self.form, Form::Ended) {
            return Ok(None);
        }
        let kept = self.undecoded.len();
        let end = kept + self.read_more()?;
        let is_last = end == kept;
        let mut start = 0;
        if matches!(self.form, Form::Unknown) {
            if !is_last && matches!(self.buffer[..end], [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]) {
                self.undecoded = 0..end;
                return Ok(Some(""));
            }
            (self.form, start) = form_and_mark(&self.buffer[..end]);
        }
        let bytes = &self.buffer[start..end];
        self.decoded.clear();
        let text = if let Form::Utf16(decoder) = &mut self.form {
            // Two bytes of UTF-16 give at most three of UTF-8, so the whole piece fits.
            self.decoded.reserve(2 * PIECE);
            _ = decoder.decode_to_string(bytes, &mut self.decoded, is_last);
            self.undecoded = 0..0;
            &self.decoded
        } else {
            let cut = if is_last { 0 } else { unfinished(bytes) };
            let whole = &bytes[..bytes.len() - cut];
            self.undecoded = end - cut..end;
            str::from_utf8(whole).unwrap_or_else(|_| {
                self.decoded.extend(characters(whole).map(|(character, _)| character));
                &self.decoded
            })
        };
        if is_last {
            self.form = Form::Ended;
        }
        Ok(Some(text).filter(|text| !is_last || !text.is_empty()))
    }

    /// Appends the next piece. Returns false at the end.
    pub fn read_into(&mut self, text: &mut String) -> io::Result<bool> {
        /// One long copy between buffers that start at nearly the same offset in a page is slow on some
        /// processors. This many bytes are not.
        const SHORT_COPY: usize = 1 << 10;
        let Some(mut piece) = self.piece()? else { return Ok(false) };
        while !piece.is_empty() {
            let (now, later) = piece.split_at(piece.floor_char_boundary(SHORT_COPY));
            text.push_str(now);
            piece = later;
        }
        Ok(true)
    }

    /// Moves what is undecoded to the start of the buffer, and returns how many bytes it has read after that.
    fn read_more(&mut self) -> io::Result<usize> {
        self.buffer.resize(PIECE, 0);
        self.buffer.copy_within(self.undecoded.clone(), 0);
        self.undecoded = 0..self.undecoded.len();
        loop {
            match self.source.read(&mut self.buffer[self.undecoded.end..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

/// What the first bytes say, and how many of them are a byte-order mark.
fn form_and_mark(bytes: &[u8]) -> (Form, usize) {
    match Encoding::for_bom(bytes).unwrap_or((UTF_8, 0)) {
        (encoding, mark) if encoding == UTF_8 => (Form::Utf8, mark),
        (encoding, mark) => (Form::Utf16(encoding.new_decoder_without_bom_handling()), mark),
    }
}

/// How many bytes at the end are a character of UTF-8 that more bytes could finish.
fn unfinished(bytes: &[u8]) -> usize {
    let is_cut_short = |&length: &usize| {
        str::from_utf8(&bytes[bytes.len() - length..])
            .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    (1..=bytes.len().min(3)).find(is_cut_short).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its bytes so many at a time.
    struct Trickle<'a>(&'a [u8], usize);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..self.1])
        }
    }

    /// The text of a file, which a stream gives too, however it is cut into pieces.
    fn text(bytes: &[u8]) -> String {
        for step in 1..=5 {
            let mut reader = TextReader::new(Box::new(Trickle(bytes, step)));
            let mut streamed = String::new();
            while reader.read_into(&mut streamed).unwrap() {}
            assert_eq!(streamed, decode(bytes), "{bytes:X?} in pieces of {step}");
        }
        decode(bytes).into_owned()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        assert_eq!(text("é\n".as_bytes()), "é\n");
        assert_eq!(text(b"\xEF\xBB\xBF\xC3\xA9\n"), "é\n");
        assert_eq!(text(b"\xFF\xFE\xE9\0\n\0"), "é\n");
        assert_eq!(text(b"\xFE\xFF\0\xE9\0\n"), "é\n");
        assert_eq!(text(b"\xE9\n"), "é\n");
    }

    #[test]
    fn a_byte_that_is_not_utf8_changes_no_other() {
        assert_eq!(text(b"\xC3\xA9\xE9"), "éé");
        assert_eq!(text(b"\xEF\xBB\xBF\xE9\xC3\xA9"), "éé");
        assert_eq!(text(b"\xEF\xBB"), "ï»");
    }

    #[test]
    fn half_a_character_of_utf16_is_not_lost() {
        assert_eq!(text(b"\xFF\xFE1\x002"), "1\u{FFFD}");
        assert_eq!(text(b"\xFF\xFE1\0\x3D\xD8"), "1\u{FFFD}");
    }

    #[test]
    fn files_and_streams_agree_on_all_short_runs_of_awkward_bytes() {
        const BYTES: [u8; 9] = [b'a', 0x9F, 0xBB, 0xBF, 0xD8, 0xEF, 0xF0, 0xFE, 0xFF];
        for number in 0..BYTES.len().pow(4) {
            let bytes = [0, 1, 2, 3].map(|place| BYTES[number / 9usize.pow(place) % 9]);
            assert!(!text(&bytes).is_empty());
        }
    }

    #[test]
    fn a_new_layout_keeps_the_bytes_of_mixed_encodings() {
        let saved = saved_like(b"1+1 // \xC3\xA9\xE9", "1 + 1 // éé\n");
        assert_eq!(saved.as_deref(), Some(&b"1 + 1 // \xC3\xA9\xE9\n"[..]));
    }
}
