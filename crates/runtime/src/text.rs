//! Files that a program reads as characters, a piece at a time.
//!
//! A byte-order mark picks the encoding. Without one, bytes that are not UTF-8 are Windows-1252.
//! Line ends are left alone.

use encoding_rs::WINDOWS_1252;

use crate::decoding::Pieces;
use crate::{Fault, Host, Stop};

/// The open files, by number.
#[derive(Default)]
pub struct TextFiles {
    files: Vec<Option<File>>,
    /// The numbers of the files that have ended.
    unused: Vec<usize>,
}

struct File {
    name: String,
    place: u64,
    pieces: Pieces<'static>,
    /// Decoded, and given out up to `given`.
    text: String,
    given: usize,
    /// The start of a character that the last piece cut short.
    partial: Vec<u8>,
}

fn unreadable(name: &str, error: &std::io::Error, place: u64) -> Stop {
    Fault::FileUnreadable { name: name.to_owned(), cause: error.to_string() }.at(place)
}

impl TextFiles {
    /// Returns the file's number. Failures, now or later, are at `place`.
    pub fn open(&mut self, name: String, place: u64, host: &mut dyn Host) -> Result<usize, Stop> {
        let pieces =
            Pieces::new(host.open(&name).map_err(|error| unreadable(&name, &error, place))?);
        let number = self.unused.pop().unwrap_or(self.files.len());
        self.files.resize_with(self.files.len().max(number + 1), || None);
        self.files[number] =
            Some(File { name, place, pieces, text: String::new(), given: 0, partial: Vec::new() });
        Ok(number)
    }

    /// The next characters, about `most` at most. They are none at the end, which closes the file.
    pub fn read(&mut self, number: usize, most: usize, host: &mut dyn Host) -> Result<&str, Stop> {
        let Some(file) = &mut self.files[number] else { return Ok("") };
        if !file.fill(host)? {
            self.files[number] = None;
            self.unused.push(number);
        }
        Ok(self.files[number].as_mut().map_or("", |file| {
            let start = file.given;
            file.given = file.text.ceil_char_boundary(start + most);
            &file.text[start..file.given]
        }))
    }
}

impl File {
    /// Returns whether there is more to give.
    fn fill(&mut self, host: &mut dyn Host) -> Result<bool, Stop> {
        while self.given == self.text.len() {
            host.flush()?;
            let piece =
                self.pieces.next().map_err(|error| unreadable(&self.name, &error, self.place))?;
            let has_ended = piece.is_none();
            self.partial.extend(piece.unwrap_or_default());
            self.text.clear();
            self.given = 0;
            self.decode(has_ended);
            if has_ended {
                return Ok(!self.text.is_empty());
            }
        }
        Ok(true)
    }

    fn decode(&mut self, has_ended: bool) {
        let mut rest = self.partial.len();
        for chunk in self.partial.utf8_chunks() {
            self.text.push_str(chunk.valid());
            rest -= chunk.valid().len();
            let is_cut_short =
                str::from_utf8(chunk.invalid()).is_err_and(|error| error.error_len().is_none());
            if has_ended || !is_cut_short || rest > chunk.invalid().len() {
                self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                rest -= chunk.invalid().len();
            }
        }
        self.partial.drain(..self.partial.len() - rest);
    }
}
