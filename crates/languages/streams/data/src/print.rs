//! How values are written.

use std::fmt::{self, Write};

use dashu_int::IBig;
use quartet_values::scanning::POWERS;
use quartet_values::{Datum, float};

use crate::digits;
use crate::scan::ESCAPES;

fn small(out: &mut impl Write, integer: i64) -> fmt::Result {
    let mut room = [0; digits::ROOM];
    let length = digits::write(&mut room, integer);
    out.write_str(str::from_utf8(&room[..length]).unwrap_or_default())
}

fn integer(out: &mut impl Write, integer: &IBig) -> fmt::Result {
    match integer.try_into() {
        Ok(word) => small(out, word),
        Err(_) => out.write_str(&integer.to_string().replace('-', "~")),
    }
}

/// A real that is not whole, rounded to so many places as C rounds it: exactly, and a tie to even.
fn fraction(out: &mut impl Write, real: f64, places: usize) -> fmt::Result {
    const STORED_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let bits = real.abs().to_bits();
    // The real is the mantissa over 2 to the shift, unless it is too small for any of this to matter.
    let mantissa = bits % (1 << STORED_BITS) + (1 << STORED_BITS);
    let shift = (1075 - (bits >> STORED_BITS)).min(100);
    let unit = POWERS[places];
    let whole = real.abs() as u64;
    let part = u128::from(mantissa) % (1 << shift) * u128::from(unit);
    let rounded = ((part + (1 << (shift - 1)) - 1 + (part >> shift) % 2) >> shift) as u64;
    out.write_str(if real < 0.0 { "~" } else { "" })?;
    small(out, (whole + u64::from(rounded == unit)) as i64)?;
    let mut room = [0; digits::ROOM];
    let length = digits::write(&mut room, (unit + rounded) as i64);
    room[0] = b'.';
    out.write_str(str::from_utf8(&room[..length]).unwrap_or_default())
}

fn quoted(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('`')?;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match ESCAPES.iter().find(|&&(_, meant)| meant == character) {
            Some((letter, _)) => write!(out, "\\{letter}")?,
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
    pub fn of(&mut self, value: &Datum, is_raw: bool) -> Result<&str, quartet_values::Stop> {
        self.0.clear();
        write(self, value, is_raw).map_err(|_| quartet_values::Stop::OutOfMemory)?;
        self.0.extend((!is_raw).then_some('\n'));
        Ok(&self.0)
    }
}

/// If it `is_raw`, a string is its bare characters.
pub fn write(out: &mut impl Write, whole: &Datum, is_raw: bool) -> fmt::Result {
    let mut open = Vec::new();
    let mut next = Some(whole);
    while let Some(value) = next.take() {
        match value {
            Datum::Integer(whole) => integer(out, whole)?,
            Datum::Float(real) if real.fract() == 0.0 => {
                integer(out, &float::truncate(*real).unwrap_or(IBig::ZERO))?
            }
            Datum::Float(real) => fraction(out, *real, if open.is_empty() { 6 } else { 5 })?,
            Datum::Text(text) if !is_raw => quoted(out, text)?,
            Datum::Symbol(text) | Datum::Text(text) => out.write_str(text)?,
            Datum::End => out.write_char('@')?,
            Datum::Error(_) => out.write_char('?')?,
            Datum::Empty | Datum::Pair(_) => {
                out.write_char('[')?;
                next = open.push_mut(value.items()).next();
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

#[cfg(test)]
mod tests {
    #[test]
    fn fractions_are_rounded_as_the_standard_library_rounds_them() {
        let scattered = (1..100_000u64)
            .map(|n| n.wrapping_mul(0x9E37_79B9_7F4A_7C15) as f64 / 2f64.powi(10 + n as i32 % 90));
        let ties =
            (1..2000).map(|n| f64::from(n) / 128.0).chain((1..2000).map(|n| f64::from(n) / 64.0));
        let edges = [0.999_999_6, 9.999_996, 5e-324, 4.9e-7];
        for real in scattered.chain(ties).chain(edges).filter(|real| real.fract() != 0.0) {
            for places in [5, 6] {
                let mut text = String::new();
                assert_eq!(super::fraction(&mut text, -real, places), Ok(()));
                assert_eq!(text, format!("~{real:.places$}"));
            }
        }
    }
}
