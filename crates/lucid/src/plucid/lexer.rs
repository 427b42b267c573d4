//! Splits a program into tokens, with those of each included file in its place.

use quartet_runtime::streams::Data;
use quartet_runtime::streams::scan::{self, Rules, Scanned};
use quartet_source::characters::{self, plain, skip_blanks};
use quartet_source::{Diagnostic, Diagnostics, MAX_SOURCE_BYTES, Source, Span};

use super::operators::RESERVED;
use crate::format;

/// Each stands before the marks that it starts with.
const MARKS: [&str; 20] = [
    "**", "::", "<>", "<=", ">=", "[%", "%]", "+", "-", "*", "/", "^", "<", ">", "(", ")", ",",
    ";", ":", "=",
];
const MOST_INCLUDES: usize = 10_000;
const RULES: Rules = Rules { is_input: false, is_whole: true, place: 0 };

/// Given the name of a file and a path that it includes: that file, and a text that is the same for
/// every path to it.
pub type Include<'a> = &'a mut dyn FnMut(&str, &str) -> Result<(Source, String), Box<Diagnostic>>;

#[derive(Clone)]
pub enum Kind {
    Name,
    /// A reserved word or a mark.
    Fixed(&'static str),
    Constant(Data),
    End,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// A file that is being read.
struct Open {
    at: usize,
    end: usize,
    identity: Option<String>,
}

/// An error, and where to go on.
type Lexed<T> = Result<T, (Box<Diagnostic>, usize)>;

/// The tokens, the last of which is [`Kind::End`]. Included files are appended to the source. `None`
/// means that there were errors.
pub fn tokens(
    source: &mut Source,
    include: Include,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Token>> {
    let (errors, mut tokens, mut includes) = (diagnostics.errors(), Vec::<Token>::new(), 0);
    let mut open = vec![Open { at: source.start(), end: source.text().len(), identity: None }];
    while let Some(file) = open.last_mut() {
        let text = &source.text()[..file.end];
        let at = skip_blanks(text, file.at, "//");
        if at == file.end {
            open.pop();
            continue;
        }
        let lexed = token(text, at).and_then(|(kind, end)| match kind {
            Kind::Fixed("include") => path(text, at, end).map(|(path, end)| (Some(path), end)),
            _ => {
                tokens.push(Token { kind, span: Span::new(at, end) });
                Ok((None, end))
            }
        });
        let path;
        (path, file.at) = lexed.unwrap_or_else(|(error, end)| {
            diagnostics.push(*error);
            (None, end)
        });
        let Some(path) = path else { continue };
        includes += 1;
        if includes > MOST_INCLUDES || source.text().len() > MAX_SOURCE_BYTES {
            let limit =
                format!("the limits are {MOST_INCLUDES} files and {} MiB", MAX_SOURCE_BYTES >> 20);
            diagnostics.push(
                Diagnostic::error("the program includes too much")
                    .at(path, "a limit is reached here")
                    .note(limit),
            );
            return None;
        }
        match enter(source, path, &open, include) {
            Ok(file) => open.push(file),
            Err(error) => diagnostics.push(*error),
        }
    }
    let span =
        tokens.last().map_or(Span::new(source.start(), source.start()), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, span });
    (diagnostics.errors() == errors).then_some(tokens)
}

/// With each `include` as three tokens.
pub fn as_written(source: &Source) -> Option<Vec<format::Token>> {
    let (text, mut tokens, mut end) = (source.text(), Vec::new(), source.start());
    loop {
        let (at, kind) = (skip_blanks(text, end, "//"), &mut Kind::End);
        if at == text.len() {
            return Some(tokens);
        }
        (*kind, end) = token(text, at).ok()?;
        let fixed = if let Kind::Fixed(fixed) = *kind { fixed } else { "" };
        tokens.push(format::Token { span: Span::new(at, end), fixed });
        if fixed == "include" {
            let inside = path(text, at, end).ok()?.0.range();
            end = inside.end + 1;
            tokens.push(format::Token { span: Span::new(inside.start - 1, end), fixed: "" });
        }
    }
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

/// The path after the word `include`, which lies from `start` to `end`, and the end of the `;`.
fn path(text: &str, start: usize, end: usize) -> Lexed<(Span, usize)> {
    let at = skip_blanks(text, end, "//");
    let close = match text.as_bytes().get(at) {
        Some(b'"') => Some('"'),
        Some(b'<') => Some('>'),
        _ => None,
    };
    let stop = close.and_then(|close| {
        Some(at + 1 + text[at + 1..].find([close, '\n'])?)
            .filter(|&stop| text[stop..].starts_with(close))
    });
    let semicolon = stop
        .map(|stop| skip_blanks(text, stop + 1, "//"))
        .filter(|&at| text[at..].starts_with(';'));
    stop.zip(semicolon)
        .map(|(stop, semicolon)| (Span::new(at + 1, stop), semicolon + 1))
        .ok_or_else(|| {
            let error = Diagnostic::error("`include` needs a path in quotes, and then `;`")
                .at(Span::new(start, end), "it is not whole");
            (error.help("write `include \"file\";`").into(), line_end(text, end))
        })
}

fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

fn word_at(text: &str) -> &str {
    &text[..text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()]
}

/// The token that starts at `at`, and its end.
fn token(text: &str, at: usize) -> Lexed<(Kind, usize)> {
    let rest = &text[at..];
    let first = rest.chars().next().unwrap_or(' ');
    if let Some(error) = other_spelling(rest, at) {
        let end = error.span().map_or(text.len(), |span| span.range().end);
        return Err((error.into(), end));
    } else if let Some(mark) = MARKS.iter().find(|&mark| rest.starts_with(mark)) {
        return Ok((Kind::Fixed(mark), at + mark.len()));
    }
    match plain(first) {
        '-' => Ok((Kind::Fixed("-"), at + first.len_utf8())),
        'a'..='z' | 'A'..='Z' => {
            let word = word_at(rest);
            Ok((
                RESERVED
                    .iter()
                    .find(|&&own| own == word)
                    .map_or(Kind::Name, |own| Kind::Fixed(own)),
                at + word.len(),
            ))
        }
        '"' => quoted_word(text, at),
        '0'..='9' | '`' | '[' => constant(text, at),
        '~' if rest[1..].starts_with(|next: char| next.is_ascii_digit()) => constant(text, at),
        _ => Err((foreign(text, at).into(), at + first.len_utf8())),
    }
}

fn quoted_word(text: &str, at: usize) -> Lexed<(Kind, usize)> {
    match scan::token(text, at + 1, RULES) {
        Scanned::Value(word @ Data::Word(_), end) if text[end..].starts_with('"') => {
            Ok((Kind::Constant(word), end + 1))
        }
        _ => {
            let line = line_end(text, at);
            let end = text[at + 1..line].find('"').map_or(line, |length| at + length + 2);
            let error = Diagnostic::error("double quotes hold one word")
                .at(Span::new(at, end), "this is not one");
            Err((
                error.help("write a string from a backquote to an apostrophe: `like this'").into(),
                end,
            ))
        }
    }
}

/// A number, a string or a list.
fn constant(text: &str, at: usize) -> Lexed<(Kind, usize)> {
    match scan::value(text, at, RULES) {
        Scanned::Value(value, end) => Ok((Kind::Constant(value), end)),
        Scanned::Bad(start, end)
            if text[start..]
                .trim_start_matches('~')
                .starts_with(|first: char| first == '`' || first.is_ascii_alphanumeric()) =>
        {
            let error = Diagnostic::error("this constant is too large")
                .at(Span::new(start, start + 1), "it starts here");
            Err((
                error.help("a real must be below 10 ** 308, and a string within 100 MiB").into(),
                end,
            ))
        }
        Scanned::Bad(start, end) => Err((foreign(text, start).into(), end)),
        Scanned::End(end) => Err((
            foreign(text, end - 1).into(),
            text[end..].find(']').map_or(end, |length| end + length + 1),
        )),
        Scanned::Short => {
            let (what, help) = match text.as_bytes()[at] {
                b'`' => ("string", "end it with an apostrophe: `like this'"),
                _ => ("list", "end it with `]`, and each string in it with an apostrophe"),
            };
            let error = Diagnostic::error(format!("this {what} is not closed"))
                .at(Span::new(at, at + 1), "it starts here");
            Err((error.help(help).into(), text.len()))
        }
    }
}

/// The error for what other languages have in place of pLucid's words.
fn other_spelling(rest: &str, at: usize) -> Option<Diagnostic> {
    const SPELLINGS: [(&str, &str); 8] = [
        ("==", "eq"),
        ("!=", "ne"),
        ("&&", "and"),
        ("||", "or"),
        ("!", "not"),
        (":=", "="),
        ("/*", "//"),
        ("#", "//"),
    ];
    let (other, own) = SPELLINGS.iter().find(|(other, _)| rest.starts_with(other))?;
    let error = Diagnostic::error(format!("pLucid has no `{other}`"));
    Some(
        error
            .at(Span::new(at, at + other.len()), "not part of the language")
            .help(format!("write `{own}` instead")),
    )
}

fn foreign(text: &str, at: usize) -> Diagnostic {
    const SPELLINGS: [(char, &str); 8] = [
        ('%', "mod"),
        ('∼', "~"),
        ('≠', "ne"),
        ('∧', "and"),
        ('∨', "or"),
        ('¬', "not"),
        ('˜', "~"),
        ('÷', "div"),
    ];
    let character = text[at..].chars().next().unwrap_or(' ');
    let error = characters::unexpected(
        character,
        at,
        SPELLINGS.iter().find(|(other, _)| *other == character).map(|(_, own)| *own),
    );
    match character {
        '.' => error.help("write a digit before the point of a number: `0.25`"),
        '~' => error.help("write `~` directly before a number's digits, or else `-`"),
        '\'' | '‘' => error.help("start a string with a backquote: `like this'"),
        '_' => error.help("start a name with a letter"),
        _ => error,
    }
}

/// Whether the first token is `compute`, which makes a program one of 1976.
pub fn begins_with_compute(source: &Source) -> bool {
    word_at(&source.text()[skip_blanks(source.text(), source.start(), "//")..]) == "compute"
}
