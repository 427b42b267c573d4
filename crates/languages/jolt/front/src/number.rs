//! Numbers that are integers or floats, and C's operators on them.

use std::cmp::Ordering;
use std::fmt;

use dashu_int::{IBig, Sign};
use quartet_values::{Arith, Bitwise, Cond, Datum, Key, Stop, float, scanning};
use strum::VariantArray;

use crate::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(IBig),
    Float(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Left,
    Right,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Operator {
    /// In the order of their numbers.
    pub const ALL: &[Operator] = Operator::VARIANTS;

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<=", ">", ">="]
            [self as usize]
    }

    pub fn arith(self) -> Option<Arith> {
        [Arith::Add, Arith::Sub, Arith::Mul, Arith::Quot, Arith::Rem].get(self as usize).copied()
    }

    pub fn bitwise(self) -> Option<Bitwise> {
        Bitwise::VARIANTS.get((self as usize).checked_sub(Operator::And as usize)?).copied()
    }

    pub fn cond(self) -> Option<Cond> {
        Cond::VARIANTS.get((self as usize).checked_sub(Operator::Eq as usize)?).copied()
    }

    pub fn compares(self) -> bool {
        self as usize >= Operator::Eq as usize
    }

    pub fn takes_floats(self) -> bool {
        self != Operator::Rem && self.bitwise().is_none()
    }

    /// Whether a comparison holds of operands in this order. `None` is no order at all.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        match self {
            Operator::Ne => order != Some(Ordering::Equal),
            Operator::Lt => order.is_some_and(Ordering::is_lt),
            Operator::Le => order.is_some_and(Ordering::is_le),
            Operator::Gt => order.is_some_and(Ordering::is_gt),
            Operator::Ge => order.is_some_and(Ordering::is_ge),
            _ => order == Some(Ordering::Equal),
        }
    }

    /// A failure has the place 0.
    pub fn apply(self, a: &Number, b: &Number, max_memory: usize) -> Result<Number, Stop> {
        if let (Number::Integer(a), Number::Integer(b)) = (a, b) {
            return self.on_integers(a, b, max_memory).map(Number::Integer);
        }
        let a = a.to_float();
        let b = b.to_float();
        Ok(match self {
            Operator::Add => Number::Float(a + b),
            Operator::Sub => Number::Float(a - b),
            Operator::Mul => Number::Float(a * b),
            Operator::Div => Number::Float(a / b),
            _ if self.compares() => Number::Integer(self.holds(a.partial_cmp(&b)).into()),
            _ => return Err(Mistake::NotAnInteger.at(0)),
        })
    }

    fn on_integers(self, a: &IBig, b: &IBig, max_memory: usize) -> Result<IBig, Stop> {
        match (self.arith(), self.bitwise()) {
            (Some(arith), _) if arith.divides() && b.is_zero() => {
                Err(Mistake::DivisionByZero.at(0))
            }
            (Some(arith), _) => arith.apply(a, b, max_memory),
            (_, Some(op)) if op.shifts() && b.sign() == Sign::Negative => {
                Err(Mistake::NegativeShift.at(0))
            }
            (_, Some(op)) => op.apply(a, b, max_memory),
            _ => Ok(self.holds(Some(a.cmp(b))).into()),
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

impl Number {
    pub fn key(&self) -> Key {
        let mut key = Key::default();
        self.add_to(&mut key);
        key
    }

    pub fn add_to(&self, key: &mut Key) {
        match self {
            Number::Integer(integer) => key.integer(integer),
            Number::Float(float) => key.float(*float),
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Number::Integer(integer) => integer.is_zero(),
            Number::Float(float) => *float == 0.0,
        }
    }

    pub(crate) fn to_float(&self) -> f64 {
        match self {
            Number::Integer(integer) => float::nearest(integer),
            Number::Float(float) => *float,
        }
    }

    /// Reads a literal of C that has no sign and no suffix, and a digit before any point.
    pub fn literal(text: &str) -> Option<Number> {
        let digits = |text: &str, radix| {
            let is_digits = text.chars().all(|digit| digit.is_digit(radix));
            IBig::from_str_radix(text, radix).ok().filter(|_| is_digits).map(Number::Integer)
        };
        match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => digits(&text[2..], 16),
            [b'0'..=b'9', ..] if text.contains(['.', 'e', 'E']) => {
                match scanning::whole_number(&text.replace('−', "-"))? {
                    Datum::Float(float) => Some(Number::Float(float)),
                    _ => None,
                }
            }
            [b'0', ..] => digits(text, 8),
            _ => digits(text, 10),
        }
    }

    /// Reads a [`literal`](Self::literal) that may have a sign.
    pub fn signed(text: &str) -> Option<Number> {
        let Some(digits) = text.strip_prefix(['-', '−']) else {
            return Number::literal(text.strip_prefix('+').unwrap_or(text));
        };
        Some(match Number::literal(digits)? {
            Number::Integer(integer) => Number::Integer(-integer),
            Number::Float(float) => Number::Float(-float),
        })
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number::Integer(integer.into())
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Integer(integer) => write!(f, "{integer}"),
            Number::Float(number) => f.write_str(&float::text(*number)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_literals_of_c() {
        let read = |text| Number::signed(text).map(|number| number.to_string());
        let cases =
            [("0", "0"), ("-017", "-15"), ("+0xfF", "255"), ("09.", "9.0"), ("1e3", "1000.0")];
        for (text, value) in cases {
            assert_eq!(read(text).as_deref(), Some(value));
        }
        for text in ["", "-", "09", "0x", ".5", "1_0", "--1", "1e", "10L", "inf", "0x-1"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
