//! The words of a *listing*, which is the text of an intermediate language.
//!
//! A word runs up to white space or punctuation. Any other text is written in double quotes. A `;` starts a comment.

use std::fmt::Debug;

fn is_in_word(character: char) -> bool {
    !character.is_whitespace() && !"()<>{},:;|=!@'\"".contains(character)
}

/// The text, as [`Scanner::word`] reads it.
pub fn word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(is_in_word) { text.to_owned() } else { quoted(text) }
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The name of a variant in snake case, with a dot before what it holds: `Float(Add)` is `float.add`.
pub fn spelling(variant: impl Debug) -> String {
    let mut text = String::new();
    for character in format!("{variant:?}").chars() {
        match character {
            '(' | ',' => text.push('.'),
            ')' | ' ' => {}
            'A'..='Z' if !text.is_empty() && !text.ends_with('.') => {
                text.extend(['_', character.to_ascii_lowercase()])
            }
            _ => text.push(character.to_ascii_lowercase()),
        }
    }
    text
}

/// The one of `variants` that has this [`spelling`].
pub fn spelt<T: Copy + Debug>(variants: &[T], text: &str) -> Option<T> {
    variants.iter().copied().find(|variant| spelling(variant) == text)
}

/// An error gives the line, and what was expected there.
pub type Scanned<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Scanner<'a> {
        Scanner { text, rest: text }
    }

    /// Goes on at this byte of the text.
    pub fn skip_to(&mut self, offset: usize) {
        self.rest = &self.text[offset..];
    }

    /// What is left, from the next word or sign on.
    pub fn peek(&self) -> &'a str {
        let mut rest = self.rest.trim_start();
        while rest.starts_with(';') {
            rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_start());
        }
        rest
    }

    pub fn is_at_line_end(&self) -> bool {
        self.rest.trim_start_matches(' ').chars().next().is_none_or(|next| "\n;".contains(next))
    }

    /// Passes a sign, or a whole word, if it is next.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let is_whole =
            |rest: &&str| !(wanted.ends_with(is_in_word) && rest.starts_with(is_in_word));
        self.peek().strip_prefix(wanted).filter(is_whole).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, wanted: &str) -> Scanned<()> {
        if self.eat(wanted) { Ok(()) } else { self.expected(&format!("`{wanted}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Scanned<T> {
        let passed = &self.text[..self.text.len() - self.rest.len()];
        Err(format!("line {}: expected {what}", passed.matches('\n').count() + 1))
    }

    pub fn word(&mut self) -> Scanned<String> {
        self.rest = self.peek();
        let Some(inside) = self.rest.strip_prefix('"') else {
            let length = self.rest.find(|next| !is_in_word(next)).unwrap_or(self.rest.len());
            let word;
            (word, self.rest) = self.rest.split_at(length);
            return if word.is_empty() { self.expected("a word") } else { Ok(word.to_owned()) };
        };
        let mut word = String::new();
        let mut characters = inside.chars();
        loop {
            match characters.next() {
                None => return self.expected("a closing quote"),
                Some('"') => break,
                Some('\\') => {
                    word.extend(characters.next().map(|c| if c == 'n' { '\n' } else { c }))
                }
                Some(character) => word.push(character),
            }
        }
        self.rest = characters.as_str();
        Ok(word)
    }

    /// The next word, as `read` understands it.
    pub fn read<T>(&mut self, what: &str, read: impl FnOnce(&str) -> Option<T>) -> Scanned<T> {
        read(&self.word()?).map_or_else(|| self.expected(what), Ok)
    }
}
