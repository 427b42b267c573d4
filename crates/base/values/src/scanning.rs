//! Reads decimal numbers, for every language's input, arguments and constants.
//!
//! The sign, and what may stand around a number, are the language's affair.

use crate::{Datum, integer};

const EACH_BYTE: u64 = u64::from_ne_bytes([1; 8]);
const ZEROS: u64 = b'0' as u64 * EACH_BYTE;

/// So many digits always make a small integer.
pub const SHORT_DIGITS: usize = 18;
/// How many bytes [`short`] looks at.
pub const WINDOW: usize = 24;

/// Of ten.
pub const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exponent {
    Allowed,
    /// In `1e5`, the number is 1.
    Refused,
}

/// The number `digits[.digits*][e[+-]digits]` that the text starts with, and its length.
pub fn number(text: &str, exponent: Exponent) -> Option<(Datum, usize)> {
    let digits_end =
        |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = Some(digits_end(0)).filter(|&end| end > 0)?;
    let mut end = if text[whole..].starts_with('.') { digits_end(whole + 1) } else { whole };
    match text.as_bytes()[end..] {
        _ if exponent == Exponent::Refused => {}
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            end = digits_end(end + 2)
        }
        _ => {}
    }
    let number = match integer::parse(&text[..end]) {
        Some(integer) => Datum::Integer(integer),
        None => Datum::Float(text[..end].parse().ok()?),
    };
    Some((number, end))
}

/// The same, if it is the whole text.
pub fn whole_number(text: &str) -> Option<Datum> {
    number(text, Exponent::Allowed).filter(|&(_, end)| end == text.len()).map(|(number, _)| number)
}

/// A number that has been read after a minus sign.
pub fn negated(number: Datum) -> Datum {
    match number {
        Datum::Integer(integer) => Datum::Integer(-integer),
        Datum::Float(float) => Datum::Float(-float),
        other => other,
    }
}

/// The integer that the bytes start with, and its length, if that is from 1 to [`SHORT_DIGITS`]. This is the quick
/// way for input, which takes eight digits at a time.
#[inline(always)]
pub fn short(bytes: &[u8; WINDOW]) -> Option<(i64, usize)> {
    let (mut number, mut length) = eight(*bytes.first_chunk()?);
    for start in [8, 16] {
        if length < start {
            break;
        }
        let (low, more) = eight(*bytes[start..].first_chunk()?);
        number = number.wrapping_mul(POWERS[more]).wrapping_add(low);
        length += more;
    }
    (1..=SHORT_DIGITS).contains(&length).then_some((number as i64, length))
}

/// The number that the leading digits of eight bytes make, and how many they are.
#[inline]
fn eight(bytes: [u8; 8]) -> (u64, usize) {
    let values = u64::from_le_bytes(bytes) ^ ZEROS;
    // A carry out of one byte can spoil only those after the first that is no digit.
    let count = ((values.wrapping_add(0x76 * EACH_BYTE) | values) & (0x80 * EACH_BYTE))
        .trailing_zeros()
        / 8;
    let ones = values.unbounded_shl(64 - 8 * count);
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short_of(text: &[u8]) -> Option<(i64, usize)> {
        short([text, &[b' '; WINDOW]].concat().first_chunk().unwrap())
    }

    #[test]
    fn short_integers_are_those_of_the_standard_library() {
        let near_powers =
            (0..19).flat_map(|power| (-1..=2).map(move |offset| 10i64.pow(power) + offset));
        let scattered =
            (1..200_000u64).map(|n| (n.wrapping_mul(0x1E37_79B9_7F4A_7C15) >> (1 + n % 63)) as i64);
        for integer in near_powers.chain(scattered) {
            let text = integer.to_string();
            let expected = Some((integer, text.len())).filter(|_| text.len() <= SHORT_DIGITS);
            assert_eq!(short_of(text.as_bytes()), expected);
        }
        for other in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
            assert_eq!(short_of(&[b'4', b'2', other, b'1', 255, b'1', 0, b'1']), Some((42, 2)));
            assert_eq!(short_of(&[other, b'1']), None);
        }
    }

    #[test]
    fn a_number_ends_where_its_form_does() {
        let read =
            |text, exponent| number(text, exponent).map(|(number, end)| format!("{number} {end}"));
        for (text, found) in
            [("12x", "12 2"), ("1.", "1.0 2"), ("2.5e-1,", "0.25 6"), ("1e", "1 1"), ("1e+", "1 1")]
        {
            assert_eq!(read(text, Exponent::Allowed).as_deref(), Some(found));
        }
        assert_eq!(read("1e5", Exponent::Refused).as_deref(), Some("1 1"));
        assert_eq!(read(".5", Exponent::Allowed), None);
    }
}
