//! Splits a file into tokens.

use std::ops::Range;

use quartet_runtime::integer;
use quartet_runtime::printer::escaped;
use quartet_source::characters::{self, is_space, plain};
use quartet_source::{Diagnostic, Diagnostics, Span};

use crate::program::Node;

pub enum Kind {
    /// One of `()[]\=&`.
    Mark(char),
    Name(String),
    Literal(Node),
    End,
}

pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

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

pub struct Lexer<'s> {
    /// It ends where the file does.
    text: &'s str,
    at: usize,
    /// The end of the last token.
    end: usize,
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str, file: Range<usize>) -> Lexer<'s> {
        Lexer { text: &text[..file.end], at: file.start, end: file.start }
    }

    pub fn starts_line(&self, token: &Token) -> bool {
        self.text[..token.span.range().start].ends_with('\n')
    }

    /// What cannot be read is reported, and read as well as may be or left out.
    pub fn token(&mut self, diagnostics: &mut Diagnostics) -> Token {
        loop {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches(is_space).len();
            let start = self.at;
            let Some(first) = self.peek() else {
                return Token { kind: Kind::End, span: Span::new(self.end, self.end) };
            };
            let kind = match first {
                '0'..='9' => Kind::Literal(self.number(diagnostics)),
                '\'' | '"' => Kind::Literal(self.quoted(first, diagnostics)),
                '(' | ')' | '[' | ']' | '\\' | '=' | '&' | 'λ' => {
                    self.take();
                    Kind::Mark(if first == 'λ' { '\\' } else { first })
                }
                _ if starts_name(first) => Kind::Name(self.name(diagnostics)),
                _ => {
                    self.skip(first, diagnostics);
                    continue;
                }
            };
            self.end = self.at;
            return Token { kind, span: Span::new(start, self.at) };
        }
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(plain)
    }

    fn take(&mut self) -> Option<char> {
        self.text[self.at..].chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn take_if(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.take().is_some()
    }

    /// Passes a comment, or a character that is in no token.
    fn skip(&mut self, first: char, diagnostics: &mut Diagnostics) {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let here = Span::new(start, start + 1);
        if first == '{' {
            let end = rest.find('}');
            self.at += end.map_or(rest.len(), |end| end + 1);
            if end.is_none() {
                diagnostics.push(
                    Diagnostic::error("this comment never ends")
                        .at(here, "it starts here")
                        .help("end it with `}`"),
                );
            }
            return;
        }
        self.at += rest.len() - rest.trim_start_matches(first).len();
        diagnostics.push(match first {
            '}' => Diagnostic::error("this `}` ends no comment")
                .at(here, "no comment is open here")
                .help("comments do not nest: the first `}` ends one"),
            _ => characters::unexpected(first, start, None),
        });
    }

    /// The character that an escape stands for. Its `#` has been taken.
    fn escape(&mut self, diagnostics: &mut Diagnostics) -> char {
        let start = self.at - 1;
        let digits = self
            .text
            .get(self.at + 1..self.at + 3)
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match (self.take(), digits.and_then(|digits| u8::from_str_radix(digits, 16).ok())) {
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
                diagnostics.push(error.help(
                    "`#x` takes two hexadecimal digits, as in `#x1B`, and `##` is `#` itself",
                ));
                '#'
            }
            (Some(other), _) => other,
        }
    }

    fn name(&mut self, diagnostics: &mut Diagnostics) -> String {
        let mut name = String::new();
        while let Some(next) = self.peek().filter(|&next| continues_name(next)) {
            self.take();
            name.push(if next == '#' { self.escape(diagnostics) } else { next });
        }
        name
    }

    fn quoted(&mut self, quote: char, diagnostics: &mut Diagnostics) -> Node {
        let start = self.at;
        let mut text = String::new();
        self.take();
        let is_closed = loop {
            match self.take() {
                Some('#') => text.push(self.escape(diagnostics)),
                Some(next) if next == quote => break true,
                Some('\n') if quote == '\'' && !text.is_empty() => break false,
                Some(next) => text.push(next),
                None => break false,
            }
        };
        let mut characters = text.chars();
        let error = match (characters.next(), characters.next()) {
            _ if !is_closed => Diagnostic::error("this quote is never closed")
                .at(Span::new(start, start + 1), "it opens here")
                .help(format!(
                    "close it with `{quote}`; inside, `#{quote}` is a quote and `##` is `#`"
                )),
            _ if quote == '"' => return Node::Text(text.into()),
            (Some(only), None) => return Node::Character(only),
            _ => Diagnostic::error("single quotes hold just one character")
                .at(Span::new(start, self.at), "not one character")
                .help("write a string in double quotes, and a newline as `#n`"),
        };
        diagnostics.push(error);
        Node::Character(quote)
    }

    fn digits(&mut self) -> &'s str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().take_while(u8::is_ascii_digit).count();
        self.at += length;
        &rest[..length]
    }

    /// `digits [. digits*] [-] [E [-] digits]`
    fn number(&mut self, diagnostics: &mut Diagnostics) -> Node {
        let start = self.at;
        let sign = |this: &mut Self| if this.take_if('-') { "-" } else { "" };
        let whole = self.digits();
        let fraction = self.take_if('.').then(|| self.digits());
        let mantissa = format!("{}{whole}", sign(self));
        let exponent = self.take_if('E').then(|| [sign(self), self.digits()].concat());
        let node = match (fraction, exponent) {
            _ if self.peek().is_some_and(continues_name) => None,
            (None, None) => integer::parse(&mantissa).map(Node::Integer),
            (_, exponent) => format!(
                "{mantissa}.{}e{}",
                fraction.unwrap_or(""),
                exponent.as_deref().unwrap_or("0")
            )
            .parse()
            .ok()
            .map(Node::Float),
        };
        node.unwrap_or_else(|| {
            self.name(diagnostics);
            let error = Diagnostic::error("this is neither a number nor a name")
                .at(Span::new(start, self.at), "it starts as a number");
            diagnostics.push(
                error
                    .note("numbers are written as `6`, `6-`, `3.4`, `5E-4` and `8.9-E3`")
                    .help("put a space after the number"),
            );
            Node::Float(0.0)
        })
    }
}
