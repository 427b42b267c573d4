//! Splits a file into tokens.

use std::borrow::Cow;
use std::ops::Range;

use quartet_source::characters::{is_space, plain};
use quartet_source::cursor::Parsed;
use quartet_source::tokens::{self, Kind, Lexeme, Token};
use quartet_source::{Diagnostic, Diagnostics, Span};
use quartet_values::integer;

use crate::habits;
use crate::printer::escaped;
use crate::program::Node;

const MARKS: [&str; 7] = ["(", ")", "[", "]", "\\", "=", "&"];

fn starts_name(character: char) -> bool {
    character.is_ascii_alphabetic() || "!@$%^*_-+|~`:;<>,.?/#".contains(character)
}

fn continues_name(character: char) -> bool {
    starts_name(character) || character.is_ascii_digit() || character == '=' || character == '&'
}

/// A name with the escapes that it needs.
pub fn spelling(name: &str) -> String {
    let each = name.char_indices().map(|(at, character)| match escaped(character) {
        escape if escape.starts_with('#') => escape,
        bare if starts_name(character) || at > 0 && continues_name(character) => bare,
        other => format!("#{other}"),
    });
    each.collect()
}

pub fn tokens(text: &str, file: Range<usize>, diagnostics: &mut Diagnostics) -> Vec<Token<Node>> {
    tokens::lex(text, file, diagnostics, skip_blanks, read)
}

/// A name as it is written, without its escapes.
pub fn unescaped(written: &str) -> Cow<'_, str> {
    if written.is_ascii() && !written.contains('#') {
        return written.into();
    }
    Lexer { text: written, at: 0 }.name().unwrap_or_default().into()
}

fn skip_blanks(text: &str, mut at: usize, diagnostics: &mut Diagnostics) -> usize {
    loop {
        at = text.len() - text[at..].trim_start_matches(is_space).len();
        if !text[at..].starts_with('{') {
            return at;
        }
        let Some(length) = text[at..].find('}') else {
            let error = Diagnostic::error("this comment never ends")
                .at(Span::new(at, at + 1), "it starts here");
            diagnostics.push(error.help("end it with `}`"));
            return text.len();
        };
        at += length + 1;
    }
}

fn read(text: &str, at: usize) -> Lexeme<Node> {
    let mut lexer = Lexer { text, at };
    let kind = match lexer.peek().unwrap_or_default() {
        '0'..='9' => lexer.number().map(Kind::Constant),
        quote @ ('\'' | '"') => return lexer.quoted(quote),
        'λ' => return Lexeme::new(Kind::Fixed("\\"), at + 'λ'.len_utf8()),
        '}' => {
            let error = Diagnostic::error("this `}` ends no comment")
                .at(Span::new(at, at + 1), "no comment is open here")
                .help("comments do not nest: the first `}` ends one");
            return Lexeme::left_out(error, at + 1);
        }
        first if starts_name(first) => lexer.pass_name(|_| ()).map(|()| Kind::Name),
        _ => {
            return Lexeme::mark(text, at, &MARKS)
                .unwrap_or_else(|| Lexeme::unexpected(text, at, &MARKS));
        }
    };
    kind.map_or_else(|error| Lexeme::broken(*error, lexer.at), |kind| Lexeme::new(kind, lexer.at))
}

/// A place in a token. After an error it is at the token's end.
struct Lexer<'s> {
    text: &'s str,
    at: usize,
}

impl<'s> Lexer<'s> {
    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(plain)
    }

    fn take(&mut self) -> Option<char> {
        self.text[self.at..].chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn take_if(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.take().is_some()
    }

    /// The character that an escape stands for. Its `#` has been taken.
    fn escape(&mut self) -> Parsed<char> {
        let start = self.at - 1;
        let is_hex = |digits: &&str| digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        let digits = self.text.get(self.at + 1..self.at + 3).filter(is_hex);
        Ok(match (self.take(), digits.and_then(|digits| u8::from_str_radix(digits, 16).ok())) {
            (Some('n'), _) => '\n',
            (Some('s'), _) => ' ',
            (Some('t'), _) => '\t',
            (Some('f'), _) => '\u{C}',
            (Some('d'), _) => '\u{7F}',
            (Some('x'), Some(code)) => {
                self.at += 2;
                code.into()
            }
            (Some('x') | None, _) => {
                let error = Diagnostic::error("this escape is not complete")
                    .at(Span::new(start, self.at), "cut short");
                let help =
                    "`#x` takes two hexadecimal digits, as in `#x1B`, and `##` is `#` itself";
                return Err(error.help(help).into());
            }
            (Some(other), _) => other,
        })
    }

    /// Shows `each` the characters of a name.
    fn pass_name(&mut self, mut each: impl FnMut(char)) -> Parsed<()> {
        let mut outcome = Ok(());
        while let Some(next) = self.peek().filter(|&next| continues_name(next)) {
            self.take();
            let character = if next == '#' { self.escape() } else { Ok(next) };
            outcome = outcome.and(character.map(&mut each));
        }
        outcome
    }

    fn name(&mut self) -> Parsed<String> {
        let mut name = String::new();
        self.pass_name(|character| name.push(character)).map(|()| name)
    }

    fn quoted(&mut self, quote: char) -> Lexeme<Node> {
        let start = self.at;
        let mut text = String::new();
        let mut escapes = Ok(());
        self.take();
        let is_closed = loop {
            match self.take() {
                Some('#') => escapes = escapes.and(self.escape().map(|own| text.push(own))),
                Some(next) if next == quote => break true,
                Some('\n') if quote == '\'' && !text.is_empty() => break false,
                Some(next) => text.push(next),
                None => break false,
            }
        };
        if !is_closed {
            let error = Diagnostic::error("this quote is never closed")
                .at(Span::new(start, start + 1), "it opens here");
            let help =
                format!("close it with `{quote}`; inside, `#{quote}` is a quote and `##` is `#`");
            return Lexeme::unclosed(error.help(help), self.text, start);
        }
        let mut characters = text.chars();
        let node = match (escapes, characters.next(), characters.next()) {
            (Err(error), ..) => return Lexeme::broken(*error, self.at),
            _ if quote == '"' => Node::Text(text.into()),
            (_, Some(only), None) => Node::Character(only),
            _ => {
                let error = Diagnostic::error("single quotes hold just one character")
                    .at(Span::new(start, self.at), "not one character")
                    .help("write a string in double quotes, and a newline as `#n`");
                return Lexeme::broken(error, self.at);
            }
        };
        Lexeme::new(Kind::Constant(node), self.at)
    }

    fn digits(&mut self) -> &'s str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().take_while(u8::is_ascii_digit).count();
        self.at += length;
        &rest[..length]
    }

    /// `digits [. digits*] [-] [E [-] digits]`
    fn number(&mut self) -> Parsed<Node> {
        let start = self.at;
        let sign = |this: &mut Self| if this.take_if('-') { "-" } else { "" };
        let whole = self.digits();
        let fraction = self.take_if('.').then(|| self.digits());
        let mantissa = format!("{}{whole}", sign(self));
        let exponent = self.take_if('E').then(|| [sign(self), self.digits()].concat());
        let node = match (fraction, exponent) {
            _ if self.peek().is_some_and(continues_name) => None,
            (None, None) => integer::parse(&mantissa).map(Node::Integer),
            (_, exponent) => {
                let exponent = exponent.as_deref().unwrap_or("0");
                let text = format!("{mantissa}.{}e{exponent}", fraction.unwrap_or(""));
                text.parse().ok().map(Node::Float)
            }
        };
        node.ok_or_else(|| {
            let help = match self.peek() {
                Some(',') => habits::NO_COMMA,
                Some('+' | '*' | '/' | '<' | '>' | '=' | '0'..='9') => habits::PREFIX,
                _ => "put a space after the number",
            };
            _ = self.name();
            Diagnostic::error("this is neither a number nor a name")
                .at(Span::new(start, self.at), "it starts as a number")
                .note("numbers are written as `6`, `6-`, `3.4`, `5E-4` and `8.9-E3`")
                .help(help)
                .into()
        })
    }
}
