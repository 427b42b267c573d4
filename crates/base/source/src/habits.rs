//! Hints for what students bring from other languages.
//!
//! Each language has two tables. One is for syntax, and is consulted only once the parser has failed:
//!
//! ```text
//! ("NAME + +",            "write `$1 := $1 + 1`")
//! ("^ first|next NAME =", "define a stream with one equation: `$1 = A fby B`")
//! ```
//!
//! A pattern is a row of tokens, one of which must be the token that the parser stopped at. After `^` it must
//! instead begin the statement. `NAME` is any name, which the hint can repeat as `$1`. `_` is any token, and `|`
//! stands between alternatives. The first pattern that fits gives the hint.
//!
//! The other table is for names that nothing defines. Its patterns are just alternatives, such as `True|true`.

use crate::render::excerpt;
use crate::tokens::Token;

/// Patterns with their hints.
pub type Habits = &'static [(&'static str, &'static str)];

pub fn hint_for_name(habits: Habits, name: &str) -> Option<&'static str> {
    habits.iter().find(|(pattern, _)| is_among(name, pattern)).map(|&(_, hint)| hint)
}

fn is_among(word: &str, alternatives: &str) -> bool {
    word == alternatives || alternatives.split('|').any(|alternative| alternative == word)
}

/// `start` and `stop` are the indices of the statement's first token, and of the one that the parser stopped at.
pub(crate) fn hint_for_syntax<C>(
    habits: Habits,
    text: &str,
    tokens: &[Token<C>],
    start: usize,
    stop: usize,
) -> Option<String> {
    habits.iter().find_map(|&(pattern, hint)| {
        let anchored = pattern.strip_prefix("^ ");
        let parts: Vec<&str> = anchored.unwrap_or(pattern).split(' ').collect();
        let mut places = match anchored {
            Some(_) => start..start + 1,
            None => (stop + 1).saturating_sub(parts.len())..stop + 1,
        };
        let name =
            places.find_map(|place| fit(&parts, text, tokens.get(place..place + parts.len())?))?;
        Some(hint.replace("$1", &excerpt(name)))
    })
}

/// If the tokens fit the parts of a pattern: what its first `NAME` is, or nothing.
fn fit<'s, C>(parts: &[&str], text: &'s str, tokens: &[Token<C>]) -> Option<&'s str> {
    let mut name = None;
    for (&part, token) in parts.iter().zip(tokens) {
        let written = &text[token.span.range()];
        match part {
            "NAME" if token.is_name() => name = name.or(Some(written)),
            "_" => {}
            _ if part != "NAME" && is_among(written, part) => {}
            _ => return None,
        }
    }
    Some(name.unwrap_or_default())
}
