//! Splits the article's and the book's notations into tokens.

use quartet_source::characters::skip_blanks;
use quartet_source::tokens::{self, Kind, Lexeme, word_at};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use quartet_values::{Datum, integer};

use super::data;

#[derive(Clone)]
pub struct Constant {
    pub datum: Datum,
    pub is_quoted: bool,
}

pub type Token = tokens::Token<Constant>;

pub const RESERVED: [&str; 8] = ["goto", "if", "then", "else", "return", "and", "or", "not"];
/// Each stands before the marks that it starts with.
const MARKS: [&str; 18] =
    [":=", "==", "!=", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", "%", "(", ")", ",", ";", ":"];
#[rustfmt::skip]
const FOREIGN: [(&str, &str); 12] = [
    ("&&", "and"), ("&", "and"), ("∧", "and"), ("||", "or"), ("|", "or"), ("∨", "or"),
    ("!", "not"), ("¬", "not"), ("←", ":="), ("≔", ":="), ("#", "//"), ("/*", "//"),
];

pub fn tokens(source: &Source, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let file = source.start()..source.text().len();
    tokens::lex(source.text(), file, diagnostics, |text, at, _| skip_blanks(text, at, "//"), read)
}

fn read(text: &str, at: usize) -> Lexeme<Constant> {
    let rest = &text[at..];
    let word = word_at(rest).len();
    match rest.as_bytes() {
        [b'0'..=b'9', ..] => tokens::whole_number(text, at, |digits| Constant {
            datum: Datum::Integer(integer::parse(digits).unwrap_or_default()),
            is_quoted: false,
        }),
        _ if word > 0 => {
            let length = word + usize::from(rest[word..].starts_with('?'));
            Lexeme::word(&rest[..length], at, &RESERVED)
        }
        [b'\'' | b'"', ..] => quoted(text, at),
        // `a/*(b c)` divides by a product, so only what cannot be that is taken for C's comment.
        [b'/', b'*', next, ..] if *next != b'(' => foreign(text, at),
        _ => Lexeme::mark(text, at, &MARKS).unwrap_or_else(|| foreign(text, at)),
    }
}

fn foreign(text: &str, at: usize) -> Lexeme<Constant> {
    Lexeme::foreign(text, at, "FCL", &FOREIGN)
        .unwrap_or_else(|| Lexeme::unexpected(text, at, &MARKS))
}

fn quoted(text: &str, at: usize) -> Lexeme<Constant> {
    let data = match data::read_at(text, at + usize::from(text[at..].starts_with('\''))) {
        Ok(data) => data,
        Err(error) => return Lexeme::unclosed(*error, text, at),
    };
    let end = data.root().span().range().end;
    let lexeme =
        Lexeme::new(Kind::Constant(Constant { datum: data.datum(), is_quoted: true }), end);
    let Some(meant) = text[at..end].strip_suffix('\'').filter(|meant| meant.len() > 1) else {
        return lexeme;
    };
    let warning = Diagnostic::warning("this quote is a part of the symbol")
        .at(Span::new(end - 1, end), "it closes nothing")
        .help(format!("a symbol has one quote, before it: `{meant}`"));
    lexeme.with(warning)
}
