//! Strings and characters, with C's escapes.

use quartet_source::tokens::{Kind, Lexeme};
use quartet_source::{Diagnostic, Span};
use quartet_values::layout::Header;

use crate::arguments::Literal;

const LONGEST: usize = Header::MOST_FIELDS;

/// Reads the literal that starts with `quote`.
pub fn read(text: &str, start: usize, quote: char) -> Lexeme<Literal> {
    let mut codes = Vec::new();
    let mut at = start + 1;
    let mut first_error = None;
    loop {
        match text[at..].chars().next() {
            None | Some('\n') => {
                let error = Diagnostic::error("this quote is not closed on its line")
                    .at(Span::new(start, start + 1), "it opens here");
                let help = format!("close it with `{quote}`, and write a new line as `\\n`");
                return Lexeme::broken(error.help(help), at);
            }
            Some('\\') => {
                let (code, length) = escape(&text[at + 1..]);
                let span = Span::new(at, at + 1 + length);
                codes.push(code.unwrap_or_else(|| {
                    first_error.get_or_insert_with(|| bad_escape(span));
                    0
                }));
                at += 1 + length;
            }
            Some(character) if character == quote => break,
            Some(character) => {
                codes.push(character.into());
                at += character.len_utf8();
            }
        }
    }
    let span = Span::new(start, at + 1);
    let end = at + 1;
    let constant = |literal| Lexeme::new(Kind::Constant(literal), end);
    let error = match (first_error, quote, &codes[..]) {
        (Some(error), ..) => error,
        (_, '\'', &[code]) => return constant(Literal::Number(i64::from(code).into())),
        (_, '\'', _) => Diagnostic::error("single quotes hold one character")
            .at(span, format!("these hold {}", codes.len()))
            .help("write a string in double quotes"),
        _ if codes.len() <= LONGEST => return constant(Literal::Text(codes.into())),
        _ => Diagnostic::error(format!("a string may have at most {LONGEST} characters"))
            .at(span, "this has more")
            .help("cut it into several"),
    };
    Lexeme::broken(error, end)
}

/// The code for what follows a backslash, and how many bytes that is.
fn escape(text: &str) -> (Option<u32>, usize) {
    let number = |skipped: usize, radix, least, most| {
        let count =
            text[skipped..].chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        let code = u32::from_str_radix(&text[skipped..skipped + count], radix).ok();
        (code.filter(|&code| count >= least && code <= char::MAX.into()), skipped + count)
    };
    match text.chars().next() {
        None | Some('\n') => (None, 0),
        Some('0'..='7') => number(0, 8, 1, 3),
        Some('x') => number(1, 16, 1, usize::MAX),
        Some('u') => number(1, 16, 4, 4),
        Some('U') => number(1, 16, 8, 8),
        Some(own @ ('\\' | '\'' | '"' | '?')) => (Some(own.into()), 1),
        Some(letter) => ("abtnvfr".find(letter).map(|index| 7 + index as u32), letter.len_utf8()),
    }
}

fn bad_escape(span: Span) -> Diagnostic {
    Diagnostic::error("this escape stands for no character")
        .at(span, "not an escape of C, or past U+10FFFF")
        .help("write a backslash as `\\\\`, and a code as `\\101`, `\\x41` or `\\u0041`")
}
