//! Splits a program into tokens.

use quartet_source::characters::{self, plain, skip_blanks};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Name,
    Number,
    /// A reserved word or a mark.
    Fixed,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

pub const RESERVED: [&str; 24] = [
    "compute", "using", "where", "end", "result", "first", "next", "fby", "asa", "if", "then",
    "else", "or", "and", "not", "eq", "ne", "le", "ge", "lt", "gt", "rem", "true", "false",
];

/// The tokens, the last of which is [`Kind::End`]. `None` means that there were errors.
pub fn tokens<'s>(source: &'s Source, diagnostics: &mut Diagnostics) -> Option<Vec<Token<'s>>> {
    let text = source.text();
    let errors = diagnostics.errors();
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = skip_blanks(text, source.start(), "//");
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let is_in_word = |byte: u8| {
            byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.' && first.is_ascii_digit()
        };
        let word = &rest[..rest.bytes().take_while(|&byte| is_in_word(byte)).count()];
        let mut span = Span::new(at, at + word.len().max(first.len_utf8()));
        match plain(first) {
            '0'..='9' if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                tokens.push(Token { kind: Kind::Number, text: word, span });
            }
            '0'..='9' => diagnostics.push(
                Diagnostic::error("this is neither a number nor a name")
                    .at(span, "not a whole number")
                    .help("write a number with digits alone, and start a name with a letter"),
            ),
            _ if RESERVED.contains(&word) => {
                tokens.push(Token { kind: Kind::Fixed, text: word, span })
            }
            _ if !word.is_empty() => tokens.push(Token { kind: Kind::Name, text: word, span }),
            '-' => tokens.push(Token { kind: Kind::Fixed, text: "-", span }),
            '+' | '*' | '/' | '(' | ')' | '=' | ';' | ',' if !rest.starts_with("==") => {
                tokens.push(Token { kind: Kind::Fixed, text: &rest[..1], span });
            }
            _ => {
                let error = foreign(rest, first, at);
                span = error.span().unwrap_or(span);
                diagnostics.push(error);
            }
        }
        at = skip_blanks(text, span.range().end, "//");
    }
    let span = tokens.last().map_or(Span::new(at, at), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, text: "", span });
    (diagnostics.errors() == errors).then_some(tokens)
}

/// The error for what other languages, and mathematics, have in place of Lucid's words.
fn foreign(rest: &str, first: char, at: usize) -> Diagnostic {
    const SPELLINGS: [(&str, &str); 19] = [
        ("==", "eq"),
        ("!=", "ne"),
        ("<>", "ne"),
        ("<=", "le"),
        (">=", "ge"),
        ("<", "lt"),
        (">", "gt"),
        ("&&", "and"),
        ("||", "or"),
        ("!", "not"),
        ("%", "rem"),
        (":=", "="),
        ("#", "//"),
        ("≠", "ne"),
        ("≤", "le"),
        ("≥", "ge"),
        ("∧", "and"),
        ("∨", "or"),
        ("¬", "not"),
    ];
    match SPELLINGS.iter().find(|(other, _)| rest.starts_with(other)) {
        Some((other, own)) if other.is_ascii() => {
            Diagnostic::error(format!("Lucid has no `{other}`"))
                .at(Span::new(at, at + other.len()), "not part of the language")
                .help(format!("write `{own}` instead"))
        }
        found => characters::unexpected(first, at, found.map(|(_, own)| *own)),
    }
}
