//! The text that has come from a source, and has not been taken.

use std::io::{self, Read};

use quartet_source::decoding::TextReader;

/// A read that gives fewer bytes has likely taken all that there is for now.
const TRICKLE: usize = 1024;

/// In bytes.
const LONGEST_USUAL: usize = 1 << 16;

pub struct Arrived {
    /// For messages: `standard input`, or a file's name in quotes.
    pub name: String,
    characters: TextReader<'static>,
    /// Taken up to `at`.
    pub(super) text: String,
    pub(super) at: usize,
    pub(super) has_ended: bool,
    /// Whether text is coming a little at a time, as far as can be told.
    pub is_trickling: bool,
    /// An offset in the text, and how many lines have ended before it.
    counted: (usize, u64),
}

/// How many lines end in `bytes[from..to]`. A line ends with LF, CRLF or CR, and is counted at the first of those.
fn line_ends(bytes: &[u8], from: usize, to: usize) -> u64 {
    let part = &bytes[from..to];
    let feeds = part.iter().filter(|&&byte| byte == b'\n').count();
    let follows_return = from > 0 && bytes[from - 1] == b'\r' && part.first() == Some(&b'\n');
    let lone_returns =
        memchr::memchr_iter(b'\r', part).filter(|at| part.get(at + 1) != Some(&b'\n'));
    (feeds + lone_returns.count() - usize::from(follows_return)) as u64
}

impl Arrived {
    pub fn new(name: String, bytes: Box<dyn Read>) -> Arrived {
        Arrived {
            name,
            characters: TextReader::new(bytes),
            text: String::new(),
            at: 0,
            has_ended: false,
            is_trickling: true,
            counted: (0, 0),
        }
    }

    pub fn bytes_held(&self) -> usize {
        self.text.len()
    }

    /// Whether there is more to come, and what is left could be the start of one usual element.
    pub fn is_low(&self) -> bool {
        !self.has_ended && self.rest().len() < LONGEST_USUAL
    }

    pub(super) fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    /// The line that an offset is on, from 1. No later call may ask for an earlier offset.
    pub(super) fn line_at(&mut self, at: usize) -> u64 {
        let (from, lines) = self.counted;
        let at = at.max(from);
        self.counted = (at, lines + line_ends(self.text.as_bytes(), from, at));
        self.counted.1 + 1
    }

    /// Goes on at an offset whose line is known.
    pub(super) fn go_to(&mut self, at: usize, line: u64) {
        self.at = at;
        self.counted = (at, line - 1);
    }

    /// Waits for more text.
    pub fn fill(&mut self) -> io::Result<()> {
        self.line_at(self.at);
        // What comes before a `-` or a line feed decides what that is.
        let taken = self.text.floor_char_boundary(self.at.saturating_sub(1));
        self.text.drain(..taken);
        self.at -= taken;
        self.counted.0 -= taken;
        let before = self.text.len();
        self.has_ended = !self.characters.read_into(&mut self.text)?;
        self.is_trickling = !self.has_ended && self.text.len() - before < TRICKLE;
        Ok(())
    }

    /// The line that starts at `at`, and where the next does, if all of it has arrived.
    #[inline]
    pub(super) fn line(&self, mut at: usize) -> Option<(std::ops::Range<usize>, usize)> {
        let bytes = self.text.as_bytes();
        // A line that ends with CR is whole at once, so its LF may come with the next.
        if at > 0 && bytes.get(at) == Some(&b'\n') && bytes[at - 1] == b'\r' {
            at += 1;
        }
        match memchr::memchr2(b'\n', b'\r', &bytes[at..]) {
            Some(length) => Some((at..at + length, at + length + 1)),
            None => (self.has_ended && at < bytes.len()).then_some((at..bytes.len(), bytes.len())),
        }
    }
}
