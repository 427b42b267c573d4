//! Finds where the format of 1985 reads everyday data as something that its writer did not mean.

use quartet_source::Diagnostic;
use quartet_source::characters::separates_data;
use quartet_source::render::excerpt;
use quartet_values::Datum;

use super::cell::{Cell, Column};
use crate::Data;
use crate::scan::Scanned;

/// How much of a piece is looked at, in bytes.
const LONGEST: usize = 80;

pub enum Misreading {
    /// This piece is taken for several values.
    Split(String),
    /// The `@` in this piece ends the input.
    At(String),
    /// So does a list or a string that is not closed.
    Unclosed(&'static str),
}

/// The text from `at` up to white space.
fn piece(text: &str, at: usize) -> &str {
    let near = &text[at..text.floor_char_boundary(at + LONGEST)];
    near.split(separates_data).next().unwrap_or(near)
}

/// `scanned` is what starts at `start`, and is whole.
pub fn find(text: &str, start: usize, scanned: &Scanned) -> Option<Misreading> {
    let before = |at: usize| text[..at].chars().next_back().filter(|&own| !separates_data(own));
    match *scanned {
        Scanned::Short if start == text.len() => None,
        Scanned::Short => Some(Misreading::Unclosed(if text[start..].starts_with('[') {
            "list"
        } else {
            "string"
        })),
        Scanned::End(end) => {
            let touches = before(end - 1).is_some() || !piece(text, end).is_empty();
            touches.then(|| Misreading::At(piece(text, end - 1).to_owned()))
        }
        Scanned::Value(ref value, end) => {
            let whole = piece(text, start);
            let rest = whole.get(end - start..).filter(|rest| !rest.is_empty())?;
            is_split(value, whole, rest, before(start)).then(|| Misreading::Split(whole.to_owned()))
        }
        Scanned::Bad(at, _) => {
            let whole = piece(text, at);
            let is_word = whole.starts_with(char::is_alphabetic) && whole.chars().nth(1).is_some();
            is_word.then(|| Misreading::Split(whole.to_owned()))
        }
    }
}

/// Whether the value that starts a piece looks like a part of one number, address, date or word.
fn is_split(value: &Datum, whole: &str, rest: &str, before: Option<char>) -> bool {
    let is_digit = |character: char| character.is_ascii_digit();
    let mut after = rest.chars();
    let next = after.next().unwrap_or(' ');
    let then = after.as_str();
    match value {
        _ if value.is_number() => match next {
            'e' | 'E' => then.trim_start_matches(['+', '-']).starts_with(is_digit),
            '.' | ':' => then.starts_with(is_digit),
            '-' | '/' => {
                then.starts_with(is_digit) && then.trim_start_matches(is_digit).starts_with(next)
            }
            ',' => before.is_none() && !matches!(Column::default().read(whole), Ok(Cell::Text(..))),
            _ => false,
        },
        Datum::Symbol(word) if word.starts_with(|first: char| first.is_ascii_alphabetic()) => {
            next.is_alphabetic()
                || matches!(next, '.' | '\'' | '’') && then.starts_with(char::is_alphabetic)
        }
        Datum::Symbol(word) if matches!(&**word, "-" | "+" | ".") => {
            let follows_operand = before.is_some_and(|own| own.is_alphanumeric() || own == ')');
            !follows_operand && rest.strip_prefix('.').unwrap_or(rest).starts_with(is_digit)
        }
        _ => false,
    }
}

impl Misreading {
    /// The user is warned of each kind once.
    pub fn kind(&self) -> usize {
        usize::from(!matches!(self, Misreading::Split(_)))
    }

    pub fn describe(&self, place: &str) -> Diagnostic {
        let message = match self {
            Misreading::Split(piece) => format!("`{}` is read as several values", excerpt(piece)),
            Misreading::At(piece) => format!("the `@` of `{}` ends the input", excerpt(piece)),
            Misreading::Unclosed(what) => format!("a {what} that is not closed ends the input"),
        };
        Diagnostic::warning(format!("{place}: {message}"))
            .note("the input is read as the items of a list constant. Later places like this are not reported")
            .help("for ordinary data, give `--read fields`, `--read lines` or `--read csv`")
    }
}
