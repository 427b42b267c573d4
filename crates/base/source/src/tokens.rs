//! Tokens, and what the lexers of all the languages share.
//!
//! A lexer never stops at an error. Where it can tell what was meant, as for `==` in place of `eq`, it gives that
//! token. Otherwise it gives a [`Kind::Broken`] one, of which the parser says no more.

use std::ops::Range;

use crate::{Diagnostic, Diagnostics, Span, characters};

/// Each such constant costs a scan of the whole text, so after this many the rest of it is given up.
const MOST_UNCLOSED: usize = 10;

/// `C` is the value of a language's constants.
#[derive(Clone)]
pub enum Kind<C> {
    Name,
    /// A reserved word, an operator or a mark.
    Fixed(&'static str),
    Constant(C),
    /// It could not be read, and that has been reported.
    Broken,
    End,
}

#[derive(Clone)]
pub struct Token<C> {
    pub kind: Kind<C>,
    pub span: Span,
    pub starts_line: bool,
}

impl<C> Token<C> {
    /// The reserved word or the mark that it is, or else nothing.
    pub fn fixed(&self) -> &'static str {
        if let Kind::Fixed(fixed) = self.kind { fixed } else { "" }
    }

    pub fn is(&self, fixed: &str) -> bool {
        matches!(self.kind, Kind::Fixed(own) if own == fixed)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name)
    }
}

/// What a lexer finds at one offset.
pub struct Lexeme<C> {
    /// `None` for what is left out.
    pub kind: Option<Kind<C>>,
    pub end: usize,
    pub diagnostic: Option<Box<Diagnostic>>,
    is_unclosed: bool,
}

impl<C> Lexeme<C> {
    pub fn new(kind: Kind<C>, end: usize) -> Lexeme<C> {
        Lexeme { kind: Some(kind), end, diagnostic: None, is_unclosed: false }
    }

    pub fn with(self, diagnostic: Diagnostic) -> Lexeme<C> {
        Lexeme { diagnostic: Some(diagnostic.into()), ..self }
    }

    pub fn broken(error: Diagnostic, end: usize) -> Lexeme<C> {
        Lexeme::new(Kind::Broken, end).with(error)
    }

    pub fn left_out(error: Diagnostic, end: usize) -> Lexeme<C> {
        Lexeme { kind: None, ..Lexeme::broken(error, end) }
    }

    /// A constant that starts at `at`, and whose end was not found. It is taken to end with its line.
    pub fn unclosed(error: Diagnostic, text: &str, at: usize) -> Lexeme<C> {
        Lexeme { is_unclosed: true, ..Lexeme::broken(error, line_end(text, at)) }
    }

    /// A name, or the reserved word that it is.
    pub fn word(word: &str, at: usize, reserved: &[&'static str]) -> Lexeme<C> {
        let own = reserved.iter().find(|&&own| own == word);
        Lexeme::new(own.map_or(Kind::Name, |own| Kind::Fixed(own)), at + word.len())
    }

    /// The first of the marks that stands at `at`. A pasted minus sign counts as `-`.
    pub fn mark(text: &str, at: usize, marks: &[&'static str]) -> Option<Lexeme<C>> {
        marks.iter().find_map(|mark| {
            let mut written = text[at..].chars();
            let is_there =
                mark.chars().all(|own| written.next().map(characters::plain) == Some(own));
            is_there.then(|| Lexeme::new(Kind::Fixed(mark), text.len() - written.as_str().len()))
        })
    }

    /// What other languages, or mathematics, have in place of this one's tokens. Each of the `spellings` is such a
    /// text and the language's own, where `//` stands for its comments.
    pub fn foreign(
        text: &str,
        at: usize,
        language: &str,
        spellings: &[(&str, &'static str)],
    ) -> Option<Lexeme<C>> {
        let &(other, own) = spellings.iter().find(|(other, _)| text[at..].starts_with(other))?;
        let end = at + other.len();
        let error = match other.chars().next().filter(|first| !first.is_ascii()) {
            Some(character) => characters::unexpected(character, at, Some(own)),
            None => Diagnostic::error(format!("{language} has no `{other}`"))
                .at(Span::new(at, end), "not part of the language")
                .help(format!("write `{own}` instead")),
        };
        Some(match (other, own) {
            ("/*", _) => {
                let after = text[end..].find("*/").map_or(text.len(), |at| end + at + 2);
                Lexeme::left_out(error, after)
            }
            (_, "//") => Lexeme::left_out(error, line_end(text, at)),
            _ => Lexeme::new(Kind::Fixed(own), end).with(error),
        })
    }

    /// A run of a character that starts no token. If it has a look-alike among the marks, it is read as that.
    pub fn unexpected(text: &str, at: usize, marks: &[&'static str]) -> Lexeme<C> {
        let character = text[at..].chars().next().unwrap_or_default();
        let error = characters::unexpected(character, at, None);
        let end = text.len() - text[at..].trim_start_matches(character).len();
        match marks.iter().find(|&&mark| Some(mark) == characters::look_alike(character)) {
            Some(mark) => Lexeme::new(Kind::Fixed(mark), at + character.len_utf8()).with(error),
            None if characters::is_invisible(character) => Lexeme::left_out(error, end),
            None => Lexeme::broken(error, end),
        }
    }
}

/// The tokens so far.
pub struct Tokens<C> {
    tokens: Vec<Token<C>>,
    unclosed: usize,
}

impl<C> Default for Tokens<C> {
    fn default() -> Tokens<C> {
        Tokens { tokens: Vec::new(), unclosed: 0 }
    }
}

impl<C> Tokens<C> {
    /// Adds what stands at `at`, and returns the offset from which to go on.
    pub fn add(
        &mut self,
        text: &str,
        at: usize,
        lexeme: Lexeme<C>,
        diagnostics: &mut Diagnostics,
    ) -> usize {
        self.unclosed += usize::from(lexeme.is_unclosed);
        let gives_up = lexeme.is_unclosed && self.unclosed > MOST_UNCLOSED;
        let end = if gives_up { text.len() } else { lexeme.end };
        if let Some(diagnostic) = lexeme.diagnostic {
            diagnostics.push(*diagnostic);
        }
        if let Some(kind) = lexeme.kind {
            let gap = self.tokens.last().and_then(|last| text.get(last.span.range().end..at));
            let starts_line = gap.is_none_or(|gap| gap.contains('\n'));
            self.tokens.push(Token { kind, span: Span::new(at, end), starts_line });
        }
        end
    }

    /// Adds [`Kind::End`], which stands at `start` if there is no other token.
    pub fn finish(mut self, start: usize) -> Vec<Token<C>> {
        let span = self.tokens.last().map_or(Span::new(start, start), |last| last.span.after());
        self.tokens.push(Token { kind: Kind::End, span, starts_line: true });
        self.tokens
    }
}

/// The tokens of one file. `skip` passes white space and comments, and `read` reads what comes after them.
pub fn lex<C>(
    text: &str,
    file: Range<usize>,
    diagnostics: &mut Diagnostics,
    mut skip: impl FnMut(&str, usize, &mut Diagnostics) -> usize,
    read: impl Fn(&str, usize) -> Lexeme<C>,
) -> Vec<Token<C>> {
    let text = &text[..file.end];
    let mut tokens = Tokens::default();
    let mut at = skip(text, file.start, diagnostics);
    while at < text.len() {
        at = tokens.add(text, at, read(text, at), diagnostics);
        at = skip(text, at, diagnostics);
    }
    tokens.finish(file.start)
}

/// The letters, digits and `_` that the text starts with.
pub fn word_at(text: &str) -> &str {
    &text[..text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()]
}

/// For a language of whole numbers: the digits at `at`, or the error for what only starts as a number.
pub fn whole_number<C>(text: &str, at: usize, value: impl FnOnce(&str) -> C) -> Lexeme<C> {
    let rest = &text[at..];
    let is_inside = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
    let word = &rest[..rest.bytes().take_while(is_inside).count()];
    let end = at + word.len();
    if word.bytes().all(|byte| byte.is_ascii_digit()) {
        return Lexeme::new(Kind::Constant(value(word)), end);
    }
    let error = Diagnostic::error("this is neither a number nor a name")
        .at(Span::new(at, end), "not a whole number")
        .help("write a number with digits alone, and start a name with a letter");
    Lexeme::broken(error, end)
}

pub fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}
