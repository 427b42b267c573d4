//! Splits a program into C's tokens, and notes how they lie on their lines.

use quartet_runtime::dynamic::Number;
use quartet_source::characters::{self, is_space, plain};
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

use super::quoted;

const TAB_STOP: u32 = 8;

#[derive(Clone)]
pub enum Kind {
    Name,
    /// A reserved word, an operator or a mark.
    Fixed,
    Number(Number),
    Text(Box<[u32]>),
    End,
}

pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
    pub starts_line: bool,
    /// Its column. For the first token of a line, that of whatever the line starts with.
    pub indent: u32,
}

impl Token<'_> {
    pub fn is(&self, fixed: &str) -> bool {
        matches!(self.kind, Kind::Fixed) && self.text == fixed
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name)
    }

    pub fn starts_definition(&self) -> bool {
        self.is("define") || self.is("proc")
    }

    pub fn starts_expression(&self) -> bool {
        match self.kind {
            Kind::Fixed => ["(", "{", "\\", "+", "-", "~", "!", "*", "&", "++", "--", "new"]
                .contains(&self.text),
            Kind::End => false,
            Kind::Name | Kind::Number(_) | Kind::Text(_) => true,
        }
    }
}

const RESERVED: [&str; 3] = ["define", "proc", "new"];
/// Each stands before the marks that it starts with.
const MARKS: [&str; 46] = [
    "(", ")", ",", "[", "]", "?", ":", ";", "{", "}", "\\", ".", "~", "<<=", ">>=", "<<", ">>",
    "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "<", ">", "=", "!", "&", "|", "^", "+", "-", "*", "/", "%", "#",
];

/// An error, and the offset from which to go on.
pub type Broken = (Box<Diagnostic>, usize);

/// The tokens, the last of which is [`Kind::End`], and whether `#pragma choice` comes before them.
pub fn tokens<'s>(source: &'s Source, diagnostics: &mut Diagnostics) -> (Vec<Token<'s>>, bool) {
    let text = source.text();
    let (mut tokens, mut has_choice): (Vec<Token>, _) = (Vec::new(), false);
    let mut line = Line { at: source.start(), column: 0, indent: None, has_token: false };
    let mut at = source.start();
    loop {
        at = skip_blanks(text, at, diagnostics);
        let Some(first) = text[at..].chars().next() else { break };
        line.move_to(text, at);
        at = match token(text, at, first) {
            Ok((_, "#", _)) => {
                has_choice = true;
                pragma(text, at, tokens.is_empty(), diagnostics)
            }
            Ok((kind, text, end)) => {
                let starts_line = !std::mem::replace(&mut line.has_token, true);
                let indent = line.indent.filter(|_| starts_line).unwrap_or(line.column);
                tokens.push(Token { kind, text, span: Span::new(at, end), starts_line, indent });
                end
            }
            Err((error, end)) => {
                diagnostics.push(*error);
                end
            }
        };
    }
    let span = tokens.last().map_or(Span::new(at, at), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, text: "", span, starts_line: true, indent: 0 });
    (tokens, has_choice)
}

/// The line that an offset is in.
struct Line {
    at: usize,
    column: u32,
    indent: Option<u32>,
    has_token: bool,
}

impl Line {
    fn move_to(&mut self, text: &str, at: usize) {
        for character in text[self.at..at].chars() {
            match character {
                '\n' => (self.column, self.indent, self.has_token) = (0, None, false),
                '\t' => self.column = (self.column + 1).next_multiple_of(TAB_STOP),
                _ => {
                    self.indent = self.indent.or((!is_space(character)).then_some(self.column));
                    self.column += 1;
                }
            }
        }
        self.at = at;
    }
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

/// Returns the offset after it.
fn pragma(text: &str, at: usize, is_first: bool, diagnostics: &mut Diagnostics) -> usize {
    let line = text[at..].split(['\n', '/']).next().unwrap_or_default();
    let span = Span::new(at, at + line.trim_end_matches(is_space).len());
    if !line[1..].split(is_space).filter(|word| !word.is_empty()).eq(["pragma", "choice"]) {
        let error = Diagnostic::error("the only directive is `#pragma choice`")
            .at(span, "this is something else");
        diagnostics.push(
            error.help("give it a line of its own. A macro is `define name(x) …`, without a `#`"),
        );
    } else if !is_first {
        let error =
            Diagnostic::error("`#pragma choice` comes too late").at(span, "the program has begun");
        diagnostics.push(error.help("put it on a line before everything else"));
    }
    at + line.len()
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The token's kind and text, and the offset after it.
fn token(text: &str, at: usize, first: char) -> Result<(Kind, &str, usize), Broken> {
    let rest = &text[at..];
    let token = |kind, length: usize| Ok((kind, &rest[..length], at + length));
    if first.is_ascii_digit() {
        let length = number_length(rest);
        let Some(number) = Number::literal(&rest[..length]) else {
            return Err((bad_number(&rest[..length], at).into(), at + length));
        };
        return token(Kind::Number(number), length);
    }
    if first == '"' || first == '\'' {
        let (kind, end) = quoted::read(text, at, first)?;
        return token(kind, end - at);
    }
    let word = rest.bytes().take_while(|&byte| is_in_word(byte)).count();
    if word > 0 {
        return token(
            if RESERVED.contains(&&rest[..word]) { Kind::Fixed } else { Kind::Name },
            word,
        );
    }
    let begins = |mark: &&&str| rest.chars().map(plain).take(mark.len()).eq(mark.chars());
    if let Some(mark) = MARKS.iter().find(begins) {
        return Ok((
            Kind::Fixed,
            mark,
            at + rest.chars().take(mark.len()).map(char::len_utf8).sum::<usize>(),
        ));
    }
    let spelling = match first {
        'λ' => Some("\\"),
        '∧' => Some("&&"),
        '∨' => Some("||"),
        '¬' => Some("!"),
        '←' | '≔' => Some("="),
        _ => None,
    };
    let run = rest.len() - rest.trim_start_matches(first).len();
    Err((characters::unexpected(first, at, spelling).into(), at + run))
}

fn number_length(text: &str) -> usize {
    let is_hex = matches!(text.as_bytes(), [b'0', b'x' | b'X', ..]);
    let ends = |&(at, character): &(usize, char)| match plain(character) {
        '+' | '-' => is_hex || !text[..at].ends_with(['e', 'E']),
        other => other != '.' && !u8::try_from(other).is_ok_and(is_in_word),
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
