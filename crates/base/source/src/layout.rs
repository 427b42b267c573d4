//! Writes a program's tokens again with new white space, for the formatter.
//!
//! A language says what is to stand before each token. What lay between two tokens in the source was white
//! space and comments, and the comments are kept, each on its own line or at the end of one as it was. So
//! is one blank line wherever there were any.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::characters::is_space;
use crate::{Source, Span};

/// No line is indented further, or a deep program's text would grow with the square of its depth.
const DEEPEST: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Break {
    /// If the source has one here.
    AsWritten,
    Always,
    /// Only for a comment's sake.
    Avoided,
}

/// What stands before a token.
#[derive(Clone, Copy)]
pub struct Gap {
    pub line_break: Break,
    /// If it starts a line.
    pub indent: usize,
    /// If it does not.
    pub spaces: usize,
    /// Of the comments on lines of their own.
    pub comment_indent: usize,
}

pub struct Formatted {
    pub text: String,
    /// The same for any two layouts of one program.
    pub essence: u64,
}

#[derive(Default)]
pub struct Layout<'s> {
    source: &'s str,
    /// The end of what has been written of the source.
    at: usize,
    text: String,
    column: usize,
    indent: usize,
    essence: DefaultHasher,
}

impl Gap {
    pub fn new(indent: usize, has_space: bool) -> Gap {
        let spaces = has_space.into();
        Gap { line_break: Break::AsWritten, indent, spaces, comment_indent: indent }
    }

    pub fn on_new_line(indent: usize) -> Gap {
        Gap { line_break: Break::Always, ..Gap::new(indent, true) }
    }

    /// For a token that belongs at the end of the line before.
    pub fn attached(indent: usize) -> Gap {
        Gap { line_break: Break::Avoided, ..Gap::new(indent, false) }
    }
}

impl<'s> Layout<'s> {
    pub fn new(source: &'s Source) -> Layout<'s> {
        Layout { source: source.text(), ..Layout::default() }
    }

    /// Of the last line.
    pub fn indent(&self) -> usize {
        self.indent
    }

    pub fn column(&self) -> usize {
        self.column
    }

    /// Whether the token follows the last one directly, in the source.
    pub fn touches(&self, token: Span) -> bool {
        token.range().start == self.at
    }

    pub fn token(&mut self, token: Span, gap: Gap) {
        let (line_ends, has_comment) = self.comments(token.range().start, gap.comment_indent);
        let breaks = match gap.line_break {
            Break::AsWritten => line_ends > 0,
            Break::Always => true,
            Break::Avoided => line_ends > 0 && has_comment,
        };
        if self.text.is_empty() || breaks {
            self.new_line(line_ends, gap.indent);
        } else {
            self.put(&" ".repeat(gap.spaces.max(has_comment.into())));
        }
        self.piece(&self.source[token.range()]);
        self.at = token.range().end;
    }

    /// `structure` is whatever of the syntax tree depends on white space.
    pub fn finish(mut self, structure: impl Hash) -> Formatted {
        self.comments(self.source.len(), 0);
        structure.hash(&mut self.essence);
        Formatted { text: self.text + "\n", essence: self.essence.finish() }
    }

    /// Writes those up to `end`. Returns how many lines end after the last, and whether there were any.
    fn comments(&mut self, end: usize, indent: usize) -> (usize, bool) {
        let mut rest = &self.source[self.at..end];
        let mut has_comment = false;
        loop {
            let after = rest.trim_start_matches(is_space);
            let line_ends = rest[..rest.len() - after.len()].matches('\n').count();
            if after.is_empty() {
                return (line_ends, has_comment);
            }
            let through = |close: &str| after[1..].find(close).map(|at| 1 + at + close.len());
            let length = match after.as_bytes() {
                [b'/', b'*', ..] => after[2..].find("*/").map(|at| at + 4),
                [b'{', ..] => through("}"),
                // A directive, which a comment may follow.
                [b'#', next, ..] if *next != b'!' => after.find(['\n', '/']),
                _ => after.find('\n'),
            };
            let comment = after[..length.unwrap_or(after.len())].trim_end_matches(is_space);
            if self.text.is_empty() || line_ends > 0 {
                self.new_line(line_ends, indent);
            } else {
                self.put(" ");
            }
            self.piece(comment);
            rest = &after[comment.len()..];
            has_comment = true;
        }
    }

    fn new_line(&mut self, line_ends: usize, indent: usize) {
        if !self.text.is_empty() {
            self.put(if line_ends > 1 { "\n\n" } else { "\n" });
            self.indent = indent.min(DEEPEST);
            self.put(&" ".repeat(self.indent));
        }
    }

    fn piece(&mut self, text: &str) {
        text.hash(&mut self.essence);
        self.put(text);
    }

    fn put(&mut self, text: &str) {
        self.text += text;
        match text.rsplit_once('\n') {
            Some((_, last)) => self.column = last.chars().count(),
            None => self.column += text.chars().count(),
        }
    }
}
