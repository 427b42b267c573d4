//! Splits a program into tokens.

use quartet_source::characters::skip_blanks;
use quartet_source::tokens::{self, Lexeme, Token, word_at};
use quartet_source::{Diagnostics, Source};
use quartet_values::{IBig, integer};

pub const RESERVED: [&str; 24] = [
    "compute", "using", "where", "end", "result", "first", "next", "fby", "asa", "if", "then",
    "else", "or", "and", "not", "eq", "ne", "le", "ge", "lt", "gt", "rem", "true", "false",
];
const MARKS: [&str; 9] = ["+", "-", "*", "/", "(", ")", "=", ";", ","];
#[rustfmt::skip]
const FOREIGN: [(&str, &str); 22] = [
    ("==", "eq"), ("!=", "ne"), ("<>", "ne"), ("/=", "ne"), ("≠", "ne"), ("<=", "le"), ("≤", "le"),
    (">=", "ge"), ("≥", "ge"), ("<", "lt"), (">", "gt"), ("&&", "and"), ("∧", "and"), ("||", "or"),
    ("∨", "or"), ("!", "not"), ("¬", "not"), ("%", "rem"), (":=", "="), ("~", "-"), ("#", "//"),
    ("/*", "//"),
];

pub fn tokens(source: &Source, diagnostics: &mut Diagnostics) -> Vec<Token<IBig>> {
    let file = source.start()..source.text().len();
    tokens::lex(source.text(), file, diagnostics, |text, at, _| skip_blanks(text, at, "//"), read)
}

fn read(text: &str, at: usize) -> Lexeme<IBig> {
    match word_at(&text[at..]) {
        "" => Lexeme::foreign(text, at, "Lucid", &FOREIGN)
            .or_else(|| Lexeme::mark(text, at, &MARKS))
            .unwrap_or_else(|| Lexeme::unexpected(text, at, &MARKS)),
        word if word.starts_with(|first: char| first.is_ascii_digit()) => {
            tokens::whole_number(text, at, |digits| integer::parse(digits).unwrap_or_default())
        }
        word => Lexeme::word(word, at, &RESERVED),
    }
}
