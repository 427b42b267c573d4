//! How values are written.

use std::fmt::{self, Write};

use dashu_int::IBig;
use quartet_values::float;
use quartet_values::scanning::POWERS;

use crate::digits;
use crate::scan::ESCAPES;
use crate::view::{Step, View, Viewed, walk};

/// The sign of a negative number: in the format of 1985, and in all others.
pub const TILDE: u8 = b'~';
pub const HYPHEN: u8 = b'-';

/// A real of any other size has an exponent in the plain format.
const PLAIN_REALS: std::ops::Range<f64> = 1e-4..1e16;

fn small(out: &mut impl Write, integer: i64, minus: u8) -> fmt::Result {
    let mut room = [0; digits::ROOM];
    let length = digits::write_like(&mut room, integer, minus, &mut 0);
    out.write_str(str::from_utf8(&room[..length]).unwrap_or_default())
}

fn integer(out: &mut impl Write, integer: &IBig, minus: u8) -> fmt::Result {
    match integer.try_into() {
        Ok(word) => small(out, word, minus),
        Err(_) if minus == HYPHEN => write!(out, "{integer}"),
        Err(_) => out.write_str(&integer.to_string().replace('-', "~")),
    }
}

/// A real that is not whole, rounded to so many places as C rounds it: exactly, and a tie to even.
fn fraction(out: &mut impl Write, real: f64, places: usize, minus: u8) -> fmt::Result {
    const STORED_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let bits = real.abs().to_bits();
    // The real is the mantissa over 2 to the shift, unless it is too small for any of this to matter.
    let mantissa = bits % (1 << STORED_BITS) + (1 << STORED_BITS);
    let shift = (1075 - (bits >> STORED_BITS)).min(100);
    let unit = POWERS[places];
    let whole = real.abs() as u64;
    let part = u128::from(mantissa) % (1 << shift) * u128::from(unit);
    let rounded = ((part + (1 << (shift - 1)) - 1 + (part >> shift) % 2) >> shift) as u64;
    if real < 0.0 {
        out.write_char(minus.into())?;
    }
    small(out, (whole + u64::from(rounded == unit)) as i64, minus)?;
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
pub struct Line(pub String, pub usize);

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text;
        if self.0.len() > self.1 { Err(fmt::Error) } else { Ok(()) }
    }
}

/// In the format of 1985. If it `is_raw`, a string is its bare characters.
pub fn write(out: &mut impl Write, whole: &impl Viewed, is_raw: bool) -> fmt::Result {
    let mut depth = 0;
    let mut is_first = true;
    for step in walk(whole) {
        if !is_first && !matches!(step, Step::Close) {
            out.write_char(' ')?;
        }
        is_first = matches!(step, Step::Open { .. });
        match step {
            Step::Open { .. } => {
                depth += 1;
                out.write_char('[')?
            }
            Step::Close => {
                depth -= 1;
                out.write_char(']')?
            }
            Step::Atom(atom) => write_atom(out, &atom.view(), places(depth), is_raw)?,
        }
    }
    Ok(())
}

/// How many places a real has in that format, inside so many lists.
pub fn places(depth: usize) -> usize {
    if depth == 0 { 6 } else { 5 }
}

fn write_atom(out: &mut impl Write, atom: &View, places: usize, is_raw: bool) -> fmt::Result {
    match *atom {
        View::Small(whole) => small(out, whole, TILDE),
        View::Big(ref whole) => integer(out, whole, TILDE),
        View::Real(real) if is_whole(real) => {
            integer(out, &float::truncate(real).unwrap_or(IBig::ZERO), TILDE)
        }
        View::Real(real) => fraction(out, real, places, TILDE),
        View::Word(word) => out.write_str(word),
        View::End => out.write_char('@'),
        _ => match atom.characters(&mut [0; 4]) {
            Some(text) if is_raw => out.write_str(text),
            Some(text) => quoted(out, text),
            None => out.write_char('?'),
        },
    }
}

#[inline]
fn is_whole(real: f64) -> bool {
    real.abs() >= (1u64 << f64::MANTISSA_DIGITS) as f64 || real as i64 as f64 == real
}

/// As other programs write: all the atoms in a value, with a space between.
pub fn plain(out: &mut impl Write, whole: &impl Viewed) -> fmt::Result {
    let mut is_first = true;
    for step in walk(whole) {
        let Step::Atom(atom) = step else { continue };
        if !std::mem::take(&mut is_first) {
            out.write_char(' ')?;
        }
        plain_atom(out, &atom.view())?;
    }
    Ok(())
}

#[inline]
pub fn plain_atom(out: &mut impl Write, atom: &View) -> fmt::Result {
    match *atom {
        View::Small(whole) => small(out, whole, HYPHEN),
        View::Big(ref whole) => integer(out, whole, HYPHEN),
        View::Real(real) if is_whole(real) && real.abs() < PLAIN_REALS.end => {
            small(out, real as i64, HYPHEN)
        }
        View::Real(real) if PLAIN_REALS.contains(&real.abs()) => {
            out.write_str(zmij::Buffer::new().format_finite(real))
        }
        View::Real(real) => out.write_str(&float::text(real)),
        _ => out.write_str(atom.characters(&mut [0; 4]).unwrap_or_default()),
    }
}

/// A number as C's `%.*f` writes it. An integer is exact.
pub fn fixed(out: &mut impl Write, number: &View, places: usize) -> fmt::Result {
    /// [`fraction`] has room for so many.
    const MOST_QUICK: usize = 6;
    match *number {
        View::Real(real) if !is_whole(real) && (1..=MOST_QUICK).contains(&places) => {
            fraction(out, real, places, HYPHEN)
        }
        View::Real(real) => write!(out, "{real:.places$}"),
        _ if places == 0 => plain_atom(out, number),
        _ => plain_atom(out, number).and_then(|()| write!(out, ".{:0<places$}", "")),
    }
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
            for places in 1..=6 {
                let mut text = String::new();
                assert_eq!(super::fraction(&mut text, -real, places, b'~'), Ok(()));
                assert_eq!(text, format!("~{real:.places$}"));
            }
        }
    }
}
