//! Reads a cell as a number if it is one, whichever way its column writes numbers.
//!
//! ```text
//! 3,14   1.234,5   1.234.567        have a decimal comma
//! 3.14   1,234.5   1,234,567        have a decimal point
//! 1,234                             has whichever its column has shown
//! 1.234                             has a point, unless its column or its table has shown a comma
//! ```

use quartet_language::filter::Decimal;
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;
use quartet_values::Datum;
use quartet_values::scanning::{self, POWERS, SHORT_DIGITS};

use crate::Data;

/// An element of an input.
pub enum Cell<'a> {
    /// It fits in a small integer.
    Small(i64),
    Real(f64),
    Character(char),
    Text(&'a str, Origin),
    Other(Datum),
}

/// Where a cell stood: its line, and the reader that took it.
#[derive(Clone, Copy, Default)]
pub struct Origin(pub u64);

impl Origin {
    const LINE_BITS: u32 = 44;

    #[inline]
    pub fn new(reader: usize, line: u64) -> Origin {
        Origin((reader as u64) << Origin::LINE_BITS | line)
    }

    pub fn reader(self) -> usize {
        (self.0 >> Origin::LINE_BITS) as usize
    }

    pub fn line(self) -> u64 {
        self.0 % (1 << Origin::LINE_BITS)
    }
}

impl From<Cell<'_>> for Datum {
    fn from(cell: Cell) -> Datum {
        match cell {
            Cell::Small(small) => Datum::integer(small),
            Cell::Real(real) => Datum::Float(real),
            Cell::Character(only) => Datum::Text(only.to_string().into()),
            Cell::Text(text, _) => Datum::Text(text.into()),
            Cell::Other(other) => other,
        }
    }
}

/// Why a cell cannot be read.
#[derive(Debug, PartialEq)]
pub enum Trouble {
    Ambiguous,
    /// It has this mark, and an earlier one had the other.
    Mixed(Decimal),
    TooLong,
}

#[derive(Clone, Copy, Default)]
pub struct Column {
    /// What the user has said, and else what it has shown.
    given: Option<Decimal>,
    shown: Option<Decimal>,
    is_text: bool,
    /// Whether some column of its table has shown a comma.
    pub is_beside_commas: bool,
}

impl Column {
    pub fn new(given: Option<Decimal>, is_text: bool) -> Column {
        Column { given, shown: None, is_text, is_beside_commas: false }
    }

    pub fn has_shown_comma(&self) -> bool {
        self.shown == Some(Decimal::Comma)
    }

    /// A string is given no origin. To read a cell again gives the same.
    #[inline(always)]
    pub fn read<'a>(&mut self, cell: &'a str) -> Result<Cell<'a>, Trouble> {
        let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let bytes = cell.as_bytes();
        let text =
            if is_plain(bytes.first()) && is_plain(bytes.last()) { cell } else { cell.trim() };
        let may_be_number = matches!(text.as_bytes().first(), Some(b'+'..=b'9' | 0xE2));
        if may_be_number && !self.is_text {
            match usual(text.as_bytes()) {
                Some(small @ Cell::Small(_)) => return Ok(small),
                Some(real) if self.given.or(self.shown) == Some(Decimal::Point) => return Ok(real),
                _ if let Some(number) = self.number(text)? => return Ok(number),
                _ => {}
            }
        }
        if text.len() > Datum::LONGEST {
            Err(Trouble::TooLong)
        } else {
            Ok(Cell::Text(text, Origin(0)))
        }
    }

    #[inline(never)]
    fn number(&mut self, text: &str) -> Result<Option<Cell<'static>>, Trouble> {
        let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let length =
            unsigned.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')).count();
        let (digits, exponent) = unsigned.split_at(length);
        if !is_exponent(exponent) || is_address(digits) {
            return Ok(None);
        }
        let known = self.given.or(self.shown);
        if known == Some(Decimal::Point)
            && !exponent.is_empty()
            && let Ok(real) = text.parse::<f64>()
        {
            return Ok(real.is_finite().then_some(Cell::Real(real)));
        }
        let mark = match [Decimal::Point, Decimal::Comma].map(|mark| is_written_with(digits, mark))
        {
            [false, false] => return Ok(None),
            [true, false] => Some(Decimal::Point),
            [false, true] => Some(Decimal::Comma),
            _ if digits.contains(',') || digits.contains('.') && self.is_beside_commas => {
                Some(known.ok_or(Trouble::Ambiguous)?)
            }
            _ => digits.contains('.').then(|| known.unwrap_or(Decimal::Point)),
        };
        if let Some(mark) = mark.filter(|_| self.given.is_none())
            && *self.shown.get_or_insert(mark) != mark
        {
            return Err(Trouble::Mixed(mark));
        }
        let (point, grouping) = marks(mark.unwrap_or(Decimal::Point));
        let kept = digits.chars().filter(|&own| own != grouping);
        let plain = kept.map(|own| if own == point { '.' } else { own });
        let plain: String = "0".chars().chain(plain).chain(exponent.chars()).collect();
        let is_negative = text.starts_with(['-', '−']);
        let number = scanning::whole_number(&plain);
        Ok(match number.map(|size| if is_negative { scanning::negated(size) } else { size }) {
            Some(Datum::Float(real)) => real.is_finite().then_some(Cell::Real(real)),
            other => other.map(Cell::Other),
        })
    }
}

/// A short integer, or a short real with a point and no exponent.
#[inline(always)]
pub fn usual(bytes: &[u8]) -> Option<Cell<'static>> {
    let unsigned = bytes.strip_prefix(b"-").unwrap_or(bytes);
    let sign = if unsigned.len() < bytes.len() { -1 } else { 1 };
    let mut number = 0i64;
    let mut point = None;
    for (at, &byte) in Some(unsigned).filter(|all| all.len() <= SHORT_DIGITS)?.iter().enumerate() {
        match byte {
            b'0'..=b'9' => number = 10 * number + i64::from(byte - b'0'),
            b'.' if point.is_none() && at > 0 => point = Some(at),
            _ => return None,
        }
    }
    match point {
        None => (!unsigned.is_empty()).then_some(Cell::Small(sign * number)),
        // Both are reals exactly, so their quotient is rounded once.
        Some(at) if number >> f64::MANTISSA_DIGITS == 0 => {
            Some(Cell::Real(sign as f64 * (number as f64 / POWERS[unsigned.len() - 1 - at] as f64)))
        }
        Some(_) => str::from_utf8(bytes).ok()?.parse().ok().map(Cell::Real),
    }
}

/// The decimal mark, and the one that groups thousands.
fn marks(mark: Decimal) -> (char, char) {
    if mark == Decimal::Point { ('.', ',') } else { (',', '.') }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The empty text counts too.
fn is_exponent(text: &str) -> bool {
    let Some(signed) = text.strip_prefix(['e', 'E']) else { return text.is_empty() };
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    !digits.is_empty() && is_digits(digits)
}

/// As `192.168.100.200`, which could pass for thousands.
fn is_address(digits: &str) -> bool {
    digits.bytes().filter(|&byte| byte == b'.').count() == 3
        && digits.split('.').all(|part| part.parse::<u8>().is_ok())
}

fn is_written_with(digits: &str, mark: Decimal) -> bool {
    let (point, grouping) = marks(mark);
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let is_whole = match whole.split_once(grouping) {
        Some((first, rest)) => {
            let is_group = |group: &str| group.len() == 3;
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.split(grouping).all(is_group)
        }
        None => true,
    };
    // A comma at either end is punctuation.
    let is_stray = digits.starts_with(',') || digits.ends_with(',');
    is_whole && is_digits(fraction) && !is_stray && whole.len() + fraction.len() > 0
}

impl Trouble {
    /// `place` says where the cell is.
    pub fn describe(&self, cell: &str, place: &str) -> Diagnostic {
        let cell = excerpt(cell.trim());
        let name = |mark| if mark == Decimal::Point { "point" } else { "comma" };
        let help = "say which is meant: `--decimal point` or `--decimal comma`. `--text NAME` keeps an input's cells as strings";
        match *self {
            Trouble::Ambiguous => {
                Diagnostic::error(format!("{place}: `{cell}` can be read as two numbers"))
                    .note("its mark may group thousands, or start a fraction")
                    .help(help)
            }
            Trouble::Mixed(mark) => {
                let other = if mark == Decimal::Point { Decimal::Comma } else { Decimal::Point };
                let message = format!("{place}: `{cell}` is written for a decimal {}", name(mark));
                let note =
                    format!("earlier numbers there were read with a decimal {}", name(other));
                Diagnostic::error(message).note(note).help(help)
            }
            Trouble::TooLong => {
                Diagnostic::error(format!("{place}: the text is longer than a string can be"))
                    .help("split the input into pieces of less than 100 MiB")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(cells: &str, given: Option<Decimal>) -> String {
        let mut column = Column::new(given, false);
        let read = cells.split('|').map(|cell| match column.read(cell) {
            Ok(cell) => Datum::from(cell).to_string(),
            Err(trouble) => format!("{trouble:?}"),
        });
        read.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn numbers_are_read_as_programs_and_people_write_them() {
        let cells =
            " -3|−3|+3|007|.5|5.|1E-5|-0.25 |\u{A0}12345678901234567890|1,234.5|1,234,567|1e3";
        let read = "-3 -3 3 7 0.5 5.0 1e-5 -0.25 12345678901234567890 1234.5 1234567 1000.0";
        assert_eq!(column(cells, None), read);
        assert_eq!(
            column("3,14|1.234,5|1.234.567|1,234|1.234|1,5e3", None),
            "3.14 1234.5 1234567 1.234 1234 1500.0"
        );
    }

    #[test]
    fn anything_else_is_a_string() {
        let cells = "|-|.|NaN|inf|50%|1e|1e999|2024-01-05|12:30|10.1.0.1|192.168.100.200|1.2.3|1,2,3|12,|0x10|1 000";
        for cell in cells.split('|') {
            assert_eq!(column(cell, Some(Decimal::Comma)), format!("{cell:?}"));
        }
    }

    #[test]
    fn doubt_is_settled_by_the_column_or_the_user() {
        assert_eq!(column("1,234|0,123|1,234", None), "Ambiguous 0.123 1.234");
        assert_eq!(column("2.5|1,234|2,5", None), "2.5 1234 Mixed(Comma)");
        assert_eq!(column("1.234|2,5", None), "1.234 Mixed(Comma)");
        assert_eq!(column("1,234|1.234|2.5", Some(Decimal::Comma)), "1.234 1234 2.5");
    }

    #[test]
    fn short_reals_are_those_of_the_standard_library() {
        for n in 1..100_000u64 {
            let digits = (n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (8 + n % 50)).to_string();
            let (whole, fraction) = digits.split_at(1 + n as usize % digits.len());
            let text = format!("-{whole}.{fraction}");
            assert_eq!(
                column(&text, Some(Decimal::Point)),
                format!("{:?}", text.parse::<f64>().unwrap())
            );
        }
    }
}
