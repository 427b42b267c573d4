//! Splits the article's and the book's notations into tokens.

use quartet_runtime::{Datum, integer};
use quartet_source::characters::{self, plain, skip_blanks};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

use super::data;

#[derive(Clone)]
pub enum Kind {
    Name,
    /// A reserved word, an operator or a mark.
    Fixed,
    Number(Datum),
    Quoted(Datum),
    End,
}

#[derive(Clone)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is(&self, fixed: &str) -> bool {
        matches!(self.kind, Kind::Fixed) && self.text == fixed
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name)
    }
}

pub const RESERVED: [&str; 8] = ["goto", "if", "then", "else", "return", "and", "or", "not"];
/// Each stands before the marks that it starts with.
const MARKS: [&str; 18] =
    [":=", "==", "!=", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", "%", "(", ")", ",", ";", ":"];

/// The tokens, the last of which is [`Kind::End`]. What cannot be read is reported and left out.
pub fn tokens<'s>(source: &'s Source, diagnostics: &mut Diagnostics) -> Vec<Token<'s>> {
    let text = source.text();
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = skip_blanks(text, source.start(), "//");
    while let Some(first) = text[at..].chars().next() {
        let end = match token(text, at, first) {
            Ok(token) => tokens.push_mut(token).span.range().end,
            Err((error, end)) => {
                diagnostics.push(*error);
                end
            }
        };
        at = skip_blanks(text, end, "//");
    }
    let span = tokens.last().map_or(Span::new(at, at), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, text: "", span });
    tokens
}

/// An error comes with the offset from which to go on.
fn token(text: &str, at: usize, first: char) -> Result<Token<'_>, (Box<Diagnostic>, usize)> {
    let rest = &text[at..];
    let token =
        |kind, length| Token { kind, text: &rest[..length], span: Span::new(at, at + length) };
    let word =
        rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    if first.is_ascii_digit() {
        let has_fraction = rest[word..].starts_with('.')
            && rest[word + 1..].starts_with(|next: char| next.is_ascii_digit());
        if let Some(number) = integer::parse(&rest[..word]).filter(|_| !has_fraction) {
            return Ok(token(Kind::Number(Datum::Integer(number)), word));
        }
        let length = rest
            .bytes()
            .take_while(|&byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte))
            .count();
        let error = Diagnostic::error("this is neither a number nor a name")
            .at(Span::new(at, at + length), "not a whole number")
            .help("write a number with digits alone, and start a name with a letter");
        return Err((error.into(), at + length));
    }
    if word > 0 {
        let length = word + usize::from(rest[word..].starts_with('?'));
        return Ok(token(
            if RESERVED.contains(&&rest[..length]) { Kind::Fixed } else { Kind::Name },
            length,
        ));
    }
    if first == '\'' || first == '"' {
        // Where a constant is broken, nothing after it can be trusted.
        let data = data::read_at(text, at + usize::from(first == '\''))
            .map_err(|error| (error, text.len()))?;
        return Ok(token(Kind::Quoted(data.datum()), data.root().span().range().end - at));
    }
    if plain(first) == '-' {
        return Ok(Token { text: "-", ..token(Kind::Fixed, first.len_utf8()) });
    }
    if let Some(mark) = MARKS.iter().find(|&mark| rest.starts_with(mark)) {
        return Ok(token(Kind::Fixed, mark.len()));
    }
    let spelling = match first {
        '&' | '∧' => Some("and"),
        '|' | '∨' => Some("or"),
        '!' | '¬' => Some("not"),
        '←' | '≔' => Some(":="),
        '#' => Some("//"),
        _ => None,
    };
    let run = rest.len() - rest.trim_start_matches(first).len();
    Err((characters::unexpected(first, at, spelling).into(), at + run))
}
