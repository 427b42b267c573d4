//! Splits a program into tokens, with those of each included file in its place.

use quartet_source::characters::skip_blanks;
use quartet_source::tokens::{Kind, Lexeme, Token, Tokens, line_end, word_at};
use quartet_source::{Diagnostic, Diagnostics, MAX_SOURCE_BYTES, Source, Span};
use quartet_streams::format;
use quartet_streams_data::scan::{self, Rules, Scanned};
use quartet_values::Datum;
use quartet_values::scanning::{self, Exponent};

use crate::operators::RESERVED;

/// Each stands before the marks that it starts with.
const MARKS: [&str; 20] = [
    "**", "::", "<>", "<=", ">=", "[%", "%]", "+", "-", "*", "/", "^", "<", ">", "(", ")", ",",
    ";", ":", "=",
];
#[rustfmt::skip]
const FOREIGN: [(&str, &str); 13] = [
    ("==", "eq"), ("!=", "ne"), ("≠", "ne"), ("&&", "and"), ("∧", "and"), ("||", "or"), ("∨", "or"),
    ("!", "not"), ("¬", "not"), (":=", "="), ("÷", "div"), ("/*", "//"), ("#", "//"),
];
const MOST_INCLUDES: usize = 10_000;
const RULES: Rules = Rules { is_input: false, is_whole: true };

/// Given the name of a file and a path that it includes: that file, and a text that is the same for
/// every path to it.
pub type Include<'a> = &'a mut dyn FnMut(&str, &str) -> Result<(Source, String), Box<Diagnostic>>;

/// A file that is being read.
struct Open {
    at: usize,
    end: usize,
    identity: Option<String>,
}

/// Included files are appended to the source. `None` means that one could not be, so the program is not whole.
pub fn tokens(
    source: &mut Source,
    include: Include,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Token<Datum>>> {
    let mut tokens = Tokens::default();
    let mut includes = 0;
    let mut is_whole = true;
    let mut open = vec![Open { at: source.start(), end: source.text().len(), identity: None }];
    while let Some(file) = open.last_mut() {
        let text = &source.text()[..file.end];
        let at = skip_blanks(text, file.at, "//");
        if at == file.end {
            open.pop();
            continue;
        }
        let lexeme = token(text, at);
        if !matches!(lexeme.kind, Some(Kind::Fixed("include"))) {
            file.at = tokens.add(text, at, lexeme, diagnostics);
            continue;
        }
        let Some((path, end)) = path(text, lexeme.end) else {
            let error = Diagnostic::error("`include` needs a path in quotes, and then `;`")
                .at(Span::new(at, lexeme.end), "it is not whole");
            diagnostics.push(error.help("write `include \"file\";`"));
            file.at = line_end(text, lexeme.end);
            is_whole = false;
            continue;
        };
        file.at = end;
        includes += 1;
        if includes > MOST_INCLUDES || source.text().len() > MAX_SOURCE_BYTES {
            let limit =
                format!("the limits are {MOST_INCLUDES} files and {} MiB", MAX_SOURCE_BYTES >> 20);
            let error = Diagnostic::error("the program includes too much");
            diagnostics.push(error.at(path, "a limit is reached here").note(limit));
            return None;
        }
        match enter(source, path, &open, include) {
            Ok(file) => open.push(file),
            Err(error) => {
                diagnostics.push(*error);
                is_whole = false;
            }
        }
    }
    is_whole.then(|| tokens.finish(source.start()))
}

/// With each `include` as three tokens.
pub fn as_written(source: &Source) -> Option<Vec<format::Token>> {
    let text = source.text();
    let mut tokens = Vec::new();
    let mut at = skip_blanks(text, source.start(), "//");
    while at < text.len() {
        let Lexeme { kind, mut end, .. } = token(text, at);
        let fixed = if let Some(Kind::Fixed(fixed)) = kind { fixed } else { "" };
        tokens.push(format::Token { span: Span::new(at, end), fixed });
        if fixed == "include" {
            let inside = path(text, end)?.0.range();
            end = inside.end + 1;
            tokens.push(format::Token { span: Span::new(inside.start - 1, end), fixed: "" });
        }
        at = skip_blanks(text, end, "//");
    }
    Some(tokens)
}

fn enter(
    source: &mut Source,
    path: Span,
    open: &[Open],
    include: Include,
) -> Result<Open, Box<Diagnostic>> {
    let written = &source.text()[path.range()];
    let (file, identity) = include(source.name(path.range().start), written)
        .map_err(|error| error.at(path, "it is included here"))?;
    if open.iter().any(|outer| outer.identity.as_ref() == Some(&identity)) {
        let error = Diagnostic::error(format!("`{written}` includes itself"))
            .at(path, "this closes a cycle");
        return Err(error.help("include each file from one place only").into());
    }
    let start = source.text().len() + 1;
    source.append(&file);
    Ok(Open { at: start + file.start(), end: source.text().len(), identity: Some(identity) })
}

/// The path after a word `include` that ends at `end`, and the end of the `;` after that.
fn path(text: &str, end: usize) -> Option<(Span, usize)> {
    let at = skip_blanks(text, end, "//");
    let close = match text.as_bytes().get(at)? {
        b'"' => '"',
        b'<' => '>',
        _ => return None,
    };
    let stop = at + 1 + text[at + 1..].find([close, '\n'])?;
    let semicolon = skip_blanks(text, stop + 1, "//");
    let is_whole = text[stop..].starts_with(close) && text[semicolon..].starts_with(';');
    is_whole.then(|| (Span::new(at + 1, stop), semicolon + 1))
}

fn token(text: &str, at: usize) -> Lexeme<Datum> {
    let rest = &text[at..];
    match rest.as_bytes() {
        [b'a'..=b'z' | b'A'..=b'Z', ..] => Lexeme::word(word_at(rest), at, &RESERVED),
        [b'0'..=b'9' | b'`', ..] | [b'~', b'0'..=b'9', ..] => constant(text, at),
        [b'[', ..] if !rest.starts_with("[%") => constant(text, at),
        [b'"', ..] => quoted_word(text, at),
        _ => Lexeme::foreign(text, at, "pLucid", &FOREIGN)
            .or_else(|| Lexeme::mark(text, at, &MARKS))
            .or_else(|| Lexeme::foreign(text, at, "pLucid", &[("%", "mod")]))
            .unwrap_or_else(|| unexpected(text, at)),
    }
}

fn quoted_word(text: &str, at: usize) -> Lexeme<Datum> {
    if let Scanned::Value(word @ Datum::Symbol(_), end) = scan::token(text, at + 1, RULES)
        && text[end..].starts_with('"')
    {
        return Lexeme::new(Kind::Constant(word), end + 1);
    }
    let line = line_end(text, at);
    let end = text[at + 1..line].find('"').map_or(line, |length| at + length + 2);
    let error = Diagnostic::error("double quotes hold one word")
        .at(Span::new(at, end), "this is not one")
        .help("write a string from a backquote to an apostrophe: `like this'");
    Lexeme::broken(error, end)
}

/// A number, a string or a list.
fn constant(text: &str, at: usize) -> Lexeme<Datum> {
    let starts_value = |first: char| first == '`' || first.is_ascii_alphanumeric();
    let unexpected_at = |start, end| {
        let mut lexeme = unexpected(text, start);
        lexeme.kind = Some(Kind::Broken);
        lexeme.end = end;
        lexeme
    };
    match with_exponent(text, at).unwrap_or_else(|| scan::value(text, at, RULES)) {
        Scanned::Value(value, end) if is_list_with_commas(&value) => {
            let warning = Diagnostic::warning("each comma here is an item of the list")
                .at(Span::new(at, end), "a comma is a word, and separates nothing")
                .help("write `[1 2 3]`, or `[% a, b, c %]` for items that are computed");
            Lexeme::new(Kind::Constant(value), end).with(warning)
        }
        Scanned::Value(value, end) => Lexeme::new(Kind::Constant(value), end),
        Scanned::Bad(start, end)
            if text[start..].trim_start_matches('~').starts_with(starts_value) =>
        {
            let error = Diagnostic::error("this constant is too large")
                .at(Span::new(start, start + 1), "it starts here")
                .help("a real must be below 10 ** 308, and a string within 100 MiB");
            Lexeme::broken(error, end)
        }
        Scanned::Bad(start, end) => unexpected_at(start, end),
        Scanned::End(end) => {
            unexpected_at(end - 1, text[end..].find(']').map_or(end, |length| end + length + 1))
        }
        Scanned::Short => {
            let (what, help) = match text.as_bytes()[at] {
                b'`' => ("string", "end it with an apostrophe: `like this'"),
                _ => ("list", "end it with `]`, and each string in it with an apostrophe"),
            };
            let error = Diagnostic::error(format!("this {what} is not closed"))
                .at(Span::new(at, at + 1), "it starts here");
            Lexeme::unclosed(error.help(help), text, at)
        }
    }
}

/// A real such as `1e-5`. In a list constant that is four items.
fn with_exponent(text: &str, at: usize) -> Option<Scanned> {
    let start = at + usize::from(text[at..].starts_with('~'));
    let (Datum::Float(size), length) = scanning::number(&text[start..], Exponent::Allowed)? else {
        return None;
    };
    let real = Datum::Float(if start > at { -size } else { size });
    let end = start + length;
    Some(if size.is_finite() { Scanned::Value(real, end) } else { Scanned::Bad(at, end) })
}

/// Whether every other item is a comma, as in `[1, 2, 3]`.
fn is_list_with_commas(value: &Datum) -> bool {
    let is_comma = |item: &Datum| matches!(item, Datum::Symbol(word) if &**word == ",");
    let alternates = value.items().enumerate().all(|(at, item)| is_comma(item) == (at % 2 == 1));
    let count = value.items().count();
    alternates && count > 1 && count % 2 == 1
}

fn unexpected(text: &str, at: usize) -> Lexeme<Datum> {
    let mut lexeme = Lexeme::unexpected(text, at, &MARKS);
    let help = match text[at..].chars().next() {
        Some('.') => "write a digit before the point of a number: `0.25`",
        Some('~' | '∼' | '˜') => "write `~` directly before a number's digits, or else `-`",
        Some('_') => "start a name with a letter",
        Some('\'' | '‘') => {
            let line = &text[lexeme.end..line_end(text, lexeme.end)];
            lexeme.end += line.split_inclusive(['\'', '’']).next().map_or(0, str::len);
            "start a string with a backquote: `like this'"
        }
        _ => return lexeme,
    };
    lexeme.diagnostic = lexeme.diagnostic.map(|error| error.help(help).into());
    lexeme
}
