//! How values are written.

use std::fmt::{self, Write};

use dashu_int::IBig;

use super::Data;
use crate::float;

/// Room for any word, with a sign and a line feed.
pub type Digits = [u8; 24];

/// Writes an integer so that it ends at `end`, and returns where it starts.
#[inline]
pub fn small(digits: &mut Digits, mut end: usize, integer: i64) -> usize {
    const PAIRS: [[u8; 2]; 100] = {
        let (mut pairs, mut number) = ([[0; 2]; 100], 0);
        while number < 100 {
            pairs[number] = [b'0' + number as u8 / 10, b'0' + number as u8 % 10];
            number += 1;
        }
        pairs
    };
    let mut rest = integer.unsigned_abs();
    loop {
        end -= 2;
        digits[end..end + 2].copy_from_slice(&PAIRS[(rest % 100) as usize]);
        if rest < 100 {
            break;
        }
        rest /= 100;
    }
    end += usize::from(rest < 10);
    digits[end - 1] = b'~';
    end - usize::from(integer < 0)
}

fn signed(out: &mut impl Write, number: impl fmt::Display) -> fmt::Result {
    out.write_str(&number.to_string().replace('-', "~"))
}

fn quoted(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('`')?;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match "\n\t\r\u{C}\u{8}\\'".find(character) {
            Some(index) => write!(out, "\\{}", &"ntrfb\\'"[index..=index])?,
            None if !character.is_ascii_control() => out.write_char(character)?,
            None if characters.peek().is_some_and(|next| next.is_digit(8)) => {
                write!(out, "\\{:03o}", u32::from(character))?
            }
            None => write!(out, "\\{:o}", u32::from(character))?,
        }
    }
    out.write_char('\'')
}

/// A text that refuses to grow past a limit, since a list can share its parts.
pub(super) struct Line(pub String, pub usize);

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text;
        if self.0.len() > self.1 { Err(fmt::Error) } else { Ok(()) }
    }
}

impl Line {
    pub fn of(&mut self, value: &Data, is_raw: bool) -> Result<&str, crate::Stop> {
        self.0.clear();
        value.write(self, is_raw).map_err(|_| crate::Stop::OutOfMemory)?;
        self.0.extend((!is_raw).then_some('\n'));
        Ok(&self.0)
    }
}

impl Data {
    /// The most bytes in a string or a word.
    pub const LONGEST: usize = 100 << 20;

    /// For a listing or a table: cut to fit, and with `eod` and `error` by name.
    pub fn abridged(&self) -> String {
        const WIDTH: usize = 60;
        let mut line = Line(String::new(), WIDTH);
        match self {
            Data::Eod => "eod".into(),
            Data::Error(_) => "error".into(),
            _ if self.write(&mut line, false).is_ok() => line.0,
            _ => format!("{}…", &line.0[..line.0.floor_char_boundary(WIDTH)]),
        }
    }

    /// If it `is_raw`, a string is its bare characters.
    pub fn write(&self, out: &mut impl Write, is_raw: bool) -> fmt::Result {
        let (mut open, mut next) = (Vec::new(), Some(self));
        while let Some(value) = next.take() {
            match value {
                Data::Integer(integer) => signed(out, integer)?,
                Data::Real(real) if real.fract() == 0.0 => {
                    signed(out, float::truncate(*real).unwrap_or(IBig::ZERO))?
                }
                Data::Real(real) => write!(
                    out,
                    "{}{:.*}",
                    if *real < 0.0 { "~" } else { "" },
                    if open.is_empty() { 6 } else { 5 },
                    real.abs()
                )?,
                Data::Text(text) if !is_raw => quoted(out, text)?,
                Data::Word(text) | Data::Text(text) => out.write_str(text)?,
                Data::Eod => out.write_char('@')?,
                Data::Error(_) => out.write_char('?')?,
                Data::List(list) => {
                    out.write_char('[')?;
                    next = open.push_mut(list.items()).next();
                }
            }
            while let (None, Some(rest)) = (next, open.last_mut()) {
                next = rest.next();
                out.write_char(if next.is_some() { ' ' } else { ']' })?;
                if next.is_none() {
                    open.pop();
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, false)
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, false)
    }
}
