//! Reads values as list constants and inputs write them.

use quartet_source::characters::{is_space, separates_data};
use quartet_values::Datum;
use quartet_values::scanning::{self, Exponent};

use crate::Data;

const SIGNS: &[u8] = b"+-*/$&=<>:#^";
/// Each stands before the marks that it starts with.
const MARKS: [&str; 10] = ["(%", "%)", "[%", "%]", "(", ")", ",", ";", ".", "\""];
/// What may follow a backslash in a string, and the character that the two mean.
pub(crate) const ESCAPES: [(char, char); 7] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('f', '\u{C}'),
    ('b', '\u{8}'),
    ('\\', '\\'),
    ('\'', '\''),
];

#[derive(Clone, Copy)]
pub struct Rules {
    /// An input has more kinds of space than a program, and there a `-` before a digit may be a minus sign.
    pub is_input: bool,
    /// Whether no more text will follow.
    pub is_whole: bool,
}

pub enum Scanned {
    /// With the offset after it.
    Value(Datum, usize),
    /// A character that begins no value lies at the first offset, and the value ends at the second.
    Bad(usize, usize),
    /// `@`, with the offset after it.
    End(usize),
    /// The text ends before a value does, or where one might still go on.
    Short,
}

impl Rules {
    fn is_space(self, character: char) -> bool {
        if self.is_input { separates_data(character) } else { is_space(character) }
    }
}

/// The value that starts at `at`, after any white space.
pub fn value(text: &str, mut at: usize, rules: Rules) -> Scanned {
    let mut open: Vec<Vec<Datum>> = Vec::new();
    let mut bad = None;
    loop {
        at = text.len() - text[at..].trim_start_matches(|next| rules.is_space(next)).len();
        let scanned = match &text.as_bytes()[at..] {
            [b'['] => return Scanned::Short,
            [b'[', next, ..] if *next != b'%' => {
                open.push(Vec::new());
                at += 1;
                continue;
            }
            [b']', ..] if let Some(items) = open.pop() => {
                Scanned::Value(Datum::list(items), at + 1)
            }
            _ => token(text, at, rules),
        };
        at = match (scanned, open.last_mut(), bad) {
            (Scanned::Value(item, end), Some(items), _) => {
                items.push(item);
                end
            }
            (Scanned::Bad(start, end), Some(_), _) => {
                bad.get_or_insert(start);
                end
            }
            (Scanned::Value(_, end), None, Some(start)) => return Scanned::Bad(start, end),
            (whole, ..) => return whole,
        };
    }
}

/// The number, word or string that starts just at `at`.
pub fn token(text: &str, at: usize, rules: Rules) -> Scanned {
    let rest = &text[at..];
    let Some(first) = rest.chars().next() else { return Scanned::Short };
    let run = |text: &str, belongs: &dyn Fn(char) -> bool| {
        text.len() - text.trim_start_matches(belongs).len()
    };
    let is_sign = |character: char| {
        character == '−' || u8::try_from(character).is_ok_and(|byte| SIGNS.contains(&byte))
    };
    let starts_item = |before: char| before == '[' || rules.is_space(before);
    let may_be_minus = rules.is_input && text[..at].chars().next_back().is_none_or(starts_item);
    let is_negative = first == '~' || may_be_minus && (first == '-' || first == '−');
    let sign = if is_negative { first.len_utf8() } else { 0 };
    let word =
        |length: usize| (Some(Datum::Symbol(rest[..length].replace('−', "-").into())), length);
    let (value, length) = match first {
        _ if let Some((size, length)) = scanning::number(&rest[sign..], Exponent::Refused) => {
            let is_too_large = matches!(size, Datum::Float(real) if real.is_infinite());
            let number = if sign > 0 { scanning::negated(size) } else { size };
            ((!is_too_large).then_some(number), sign + length)
        }
        '`' => return string(text, at + 1),
        '@' => return Scanned::End(at + 1),
        _ if first.is_ascii_alphabetic() => {
            word(run(rest, &|next| next.is_ascii_alphanumeric() || next == '_'))
        }
        _ if is_sign(first) => word(run(rest, &is_sign)),
        _ => MARKS
            .iter()
            .find(|&mark| rest.starts_with(mark))
            .map_or((None, first.len_utf8()), |mark| word(mark.len())),
    };
    let may_go_on = length == rest.len() && !rules.is_whole && !"?),;.\"]".contains(first);
    match value {
        _ if may_go_on => Scanned::Short,
        Some(value) if length <= Datum::LONGEST => Scanned::Value(value, at + length),
        _ => Scanned::Bad(at, at + length),
    }
}

fn string(text: &str, start: usize) -> Scanned {
    let mut string = String::new();
    let mut characters = text[start..].char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        string.push(match character {
            '\'' if string.len() > Datum::LONGEST => {
                return Scanned::Bad(start - 1, start + at + 1);
            }
            '\'' => return Scanned::Value(Datum::Text(string.into()), start + at + 1),
            '\r' if characters.peek().is_some_and(|&(_, next)| next == '\n') => continue,
            '\\' => match characters.next() {
                Some((_, first @ '0'..='7')) => {
                    let more =
                        std::iter::from_fn(|| characters.next_if(|(_, next)| next.is_digit(8)));
                    let digits = std::iter::once(first).chain(more.take(2).map(|(_, digit)| digit));
                    let code =
                        digits.fold(0, |code, digit| 8 * code + digit.to_digit(8).unwrap_or(0));
                    char::from_u32(code).unwrap_or_default()
                }
                Some((_, other)) => match ESCAPES.iter().find(|&&(letter, _)| letter == other) {
                    Some(&(_, meant)) => meant,
                    None => other,
                },
                None => break,
            },
            _ => character,
        });
    }
    Scanned::Short
}
