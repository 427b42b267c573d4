//! The predefined functions that take strings apart.

use std::ops::Range;

use regex::{CaptureLocations, Regex};

use crate::Primitive;
use crate::input::bytes;

/// How many patterns stay compiled. A program has few, unless it computes them.
const MOST_PATTERNS: usize = 64;

type Compiled = (Regex, CaptureLocations);

#[derive(Default)]
pub struct Patterns {
    /// A pattern that is no regular expression has `None`.
    known: Vec<(Box<str>, Option<Compiled>)>,
}

impl Patterns {
    /// Adds the parts of `text` that `split`, `words` or `match` gives. `other` is the second operand, if there is
    /// one. `None` means that it is no regular expression.
    pub fn parts(
        &mut self,
        primitive: Primitive,
        text: &str,
        other: &str,
        parts: &mut Vec<Range<usize>>,
    ) -> Option<()> {
        let range = |part: &str| {
            let start = part.as_ptr() as usize - text.as_ptr() as usize;
            start..start + part.len()
        };
        match primitive {
            Primitive::Words if text.is_ascii() => ascii_words(text, parts),
            Primitive::Words => parts.extend(text.split_whitespace().map(range)),
            Primitive::Match => self.first_match(text, other, parts)?,
            _ if other.is_empty() => parts.extend(text.split_inclusive(|_| true).map(range)),
            _ if let Ok(only) = other.parse::<char>() => parts.extend(text.split(only).map(range)),
            _ => parts.extend(text.split(other).map(range)),
        }
        Some(())
    }

    /// A group that has matched nothing is the empty string.
    fn first_match(
        &mut self,
        text: &str,
        pattern: &str,
        parts: &mut Vec<Range<usize>>,
    ) -> Option<()> {
        let position =
            self.known.iter().position(|(own, _)| **own == *pattern).unwrap_or_else(|| {
                self.known.truncate(MOST_PATTERNS - 1);
                let compiled = Regex::new(pattern).ok().map(|regex| {
                    let groups = regex.capture_locations();
                    (regex, groups)
                });
                self.known.push((pattern.into(), compiled));
                self.known.len() - 1
            });
        let (regex, groups) = self.known[position].1.as_mut()?;
        if groups.len() == 1 {
            parts.extend(regex.find(text).map(|found| found.range()));
        } else if regex.captures_read(groups, text).is_some() {
            let group = |index| groups.get(index).map_or(0..0, |(start, end)| start..end);
            parts.extend((0..groups.len()).map(group));
        }
        Some(())
    }
}

fn ascii_words(text: &str, parts: &mut Vec<Range<usize>>) {
    let mut start = 0;
    bytes::each(
        text.as_bytes(),
        |word| bytes::below(word, b'!'),
        |at| {
            if char::from(text.as_bytes()[at]).is_whitespace() {
                parts.extend((start < at).then_some(start..at));
                start = at + 1;
            }
            true
        },
    );
    parts.extend((start < text.len()).then_some(start..text.len()));
}

/// What is wrong with a pattern, in one line.
pub fn flaw(pattern: &str) -> Option<String> {
    let message = Regex::new(pattern).err()?.to_string();
    Some(message.lines().last()?.trim_start_matches("error: ").to_owned())
}

/// Adds what `trim`, `lower` or `upper` gives.
pub fn convert(primitive: Primitive, text: &str, out: &mut String) {
    let start = out.len();
    match primitive {
        Primitive::Trim => out.push_str(text.trim()),
        Primitive::Lower if text.is_ascii() => {
            out.push_str(text);
            out[start..].make_ascii_lowercase();
        }
        Primitive::Lower => out.push_str(&text.to_lowercase()),
        _ => out.push_str(&text.to_uppercase()),
    }
}
