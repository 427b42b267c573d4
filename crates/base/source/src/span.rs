//! Places in a source text.

use std::ops::Range;

/// A range of bytes in the decoded text of a [`Source`](crate::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit in 32 bits because a source is limited in size.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The smallest span that holds both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The span as one word, which is how a running program carries the place of a failure.
    pub fn pack(self) -> u64 {
        u64::from(self.start) << 32 | u64::from(self.end)
    }

    pub fn unpack(word: u64) -> Span {
        Span { start: (word >> 32) as u32, end: word as u32 }
    }
}
