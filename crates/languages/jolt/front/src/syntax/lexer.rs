//! Splits a program into C's tokens.

use quartet_source::characters::{self, is_space, plain};
use quartet_source::tokens::{self, Kind, Lexeme, line_end, word_at};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

use super::quoted;
use crate::Number;
use crate::arguments::Literal;

pub type Token = tokens::Token<Literal>;

pub fn starts_definition(token: &Token) -> bool {
    matches!(token.fixed(), "define" | "proc")
}

pub fn starts_expression(token: &Token) -> bool {
    match token.kind {
        Kind::Fixed(fixed) => {
            ["(", "{", "\\", "+", "-", "~", "!", "*", "&", "++", "--", "new"].contains(&fixed)
        }
        Kind::End => false,
        Kind::Name | Kind::Constant(_) | Kind::Broken => true,
    }
}

const RESERVED: [&str; 3] = ["define", "proc", "new"];
/// Each stands before the marks that it starts with.
const MARKS: [&str; 45] = [
    "(", ")", ",", "[", "]", "?", ":", ";", "{", "}", "\\", ".", "~", "<<=", ">>=", "<<", ">>",
    "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "<", ">", "=", "!", "&", "|", "^", "+", "-", "*", "/", "%",
];

const FOREIGN: [(&str, &str); 6] =
    [("λ", "\\"), ("∧", "&&"), ("∨", "||"), ("¬", "!"), ("←", "="), ("≔", "=")];

/// The tokens, and whether `#pragma choice` comes before them.
pub fn tokens(source: &Source, diagnostics: &mut Diagnostics) -> (Vec<Token>, bool) {
    let mut has_choice = false;
    let skip = |text: &str, from: usize, diagnostics: &mut Diagnostics| {
        let mut at = skip_blanks(text, from, diagnostics);
        while text[at..].starts_with('#') {
            let is_pragma;
            (is_pragma, at) = directive(text, at, from == source.start(), diagnostics);
            has_choice |= is_pragma;
            at = skip_blanks(text, at, diagnostics);
        }
        at
    };
    let file = source.start()..source.text().len();
    let tokens = tokens::lex(source.text(), file, diagnostics, skip, read);
    (tokens, has_choice)
}

fn skip_blanks(text: &str, mut at: usize, diagnostics: &mut Diagnostics) -> usize {
    loop {
        at = characters::skip_blanks(text, at, "//");
        let Some(comment) = text[at..].strip_prefix("/*") else { return at };
        let Some(length) = comment.find("*/") else {
            let error = Diagnostic::error("this comment is never closed")
                .at(Span::new(at, at + 2), "it starts here");
            diagnostics.push(error.help("end it with `*/`"));
            return text.len();
        };
        at += length + 4;
    }
}

/// Returns whether it is `#pragma choice`, and the offset after it.
fn directive(
    text: &str,
    at: usize,
    is_first: bool,
    diagnostics: &mut Diagnostics,
) -> (bool, usize) {
    let line = text[at..].split(['\n', '/']).next().unwrap_or_default();
    let span = Span::new(at, at + line.trim_end_matches(is_space).len());
    let mut words = line[1..].split(is_space).filter(|word| !word.is_empty());
    if !words.clone().eq(["pragma", "choice"]) {
        let help = match words.next() {
            Some("define") => "a macro is `define name(x) …`, without a `#`",
            Some("include") => "there is nothing to include: remove this line",
            Some("pragma") => "give it a line of its own",
            _ => "a comment starts with `//`",
        };
        let error = Diagnostic::error("the only directive is `#pragma choice`");
        diagnostics.push(error.at(span, "this is something else").help(help));
        return (line.contains("pragma"), line_end(text, at));
    }
    if !is_first {
        let error =
            Diagnostic::error("`#pragma choice` comes too late").at(span, "the program has begun");
        diagnostics.push(error.help("put it on a line before everything else"));
    }
    (true, at + line.len())
}

fn read(text: &str, at: usize) -> Lexeme<Literal> {
    let rest = &text[at..];
    match rest.as_bytes()[0] {
        b'0'..=b'9' => {
            let digits = &rest[..number_length(rest)];
            let end = at + digits.len();
            match Number::literal(digits) {
                Some(number) => Lexeme::new(Kind::Constant(Literal::Number(number)), end),
                None => Lexeme::broken(bad_number(digits, at), end),
            }
        }
        quote @ (b'"' | b'\'') => quoted::read(text, at, quote.into()),
        _ if !word_at(rest).is_empty() => Lexeme::word(word_at(rest), at, &RESERVED),
        _ => Lexeme::mark(text, at, &MARKS)
            .or_else(|| Lexeme::foreign(text, at, "JOLT", &FOREIGN))
            .unwrap_or_else(|| Lexeme::unexpected(text, at, &MARKS)),
    }
}

fn number_length(text: &str) -> usize {
    let is_hex = matches!(text.as_bytes(), [b'0', b'x' | b'X', ..]);
    let ends = |&(at, character): &(usize, char)| match plain(character) {
        '+' | '-' => is_hex || !text[..at].ends_with(['e', 'E']),
        other => !other.is_ascii_alphanumeric() && other != '.' && other != '_',
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

fn bad_number(text: &str, at: usize) -> Diagnostic {
    let help = if text.bytes().all(|byte| byte.is_ascii_digit()) {
        "a leading 0 means octal: leave it out"
    } else {
        "write it as `12`, `0x1F`, `017` or `1.5e3`, with no suffix"
    };
    Diagnostic::error("this is not a number")
        .at(Span::new(at, at + text.len()), "it starts like one")
        .help(help)
}
