//! Arithmetic on integers and reals, which mix freely.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, LOG10_2};

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, Sign};
use quartet_values::{Arith, Datum, Stop, float};

use crate::{Data, Primitive};

/// The real nearest to a number. That of a huge integer is infinite.
pub fn real(number: &Datum) -> f64 {
    match number {
        Datum::Integer(integer) => float::nearest(integer),
        Datum::Float(real) => *real,
        _ => f64::NAN,
    }
}

/// The integer part of a number.
pub fn whole(number: &Datum) -> Option<IBig> {
    match number {
        Datum::Integer(integer) => Some(integer.clone()),
        _ => float::truncate(real(number)),
    }
}

/// A position that is counted from 1, as an index.
pub fn position(number: &Datum) -> Option<usize> {
    usize::try_from(whole(number)?).ok()?.checked_sub(1)
}

/// The order of two numbers, by their exact values.
pub fn compare(a: &Datum, b: &Datum) -> Option<Ordering> {
    match (a, b) {
        (Datum::Integer(a), Datum::Integer(b)) => Some(a.cmp(b)),
        (Datum::Float(a), Datum::Float(b)) => a.partial_cmp(b),
        (Datum::Integer(a), Datum::Float(real)) => {
            Some(a.cmp(&whole(b)?).then(0.0.partial_cmp(&real.fract())?))
        }
        (Datum::Float(_), Datum::Integer(_)) => compare(b, a).map(Ordering::reverse),
        _ => None,
    }
}

/// The real nearest to the quotient. The divisor is not 0.
fn quotient(a: &IBig, b: &IBig) -> f64 {
    /// A quotient of so many bits, with one more for any remainder, rounds as the true one does.
    const BITS: isize = 66;
    let dividend = a.unsigned_abs();
    let divisor = b.unsigned_abs();
    if dividend.bit_len().max(divisor.bit_len()) <= f64::MANTISSA_DIGITS as usize {
        return float::nearest(a) / float::nearest(b);
    }
    let scale = BITS + divisor.bit_len() as isize - dividend.bit_len() as isize;
    let (whole, rest) =
        (dividend << scale.max(0) as usize).div_rem(divisor << (-scale).max(0) as usize);
    let magnitude = whole << 1 | u8::from(!rest.is_zero());
    let scaled = float::nearest(&IBig::from_parts(a.sign() * b.sign(), magnitude));
    let exponent = (-scale - 1).clamp(-2000, 2000) as i32;
    scaled * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

fn power(base: &IBig, exponent: &IBig, max_memory: usize) -> Result<IBig, Stop> {
    let bits = base.unsigned_abs().bit_len();
    if bits <= 1 && !exponent.is_zero() {
        return Ok(base.pow(if exponent.bit(0) { 1 } else { 2 }));
    }
    // As for a product, the result may take an eighth of the memory.
    match usize::try_from(exponent) {
        Ok(exponent) if exponent.saturating_mul(bits) <= max_memory => Ok(base.pow(exponent)),
        _ => Err(Stop::OutOfMemory),
    }
}

/// A number as a numerator and a denominator.
fn ratio(number: &Datum) -> Option<(IBig, IBig)> {
    let Datum::Float(real) = number else { return Some((whole(number)?, IBig::ONE)) };
    let mut scaled = *real;
    let mut shift = 0;
    while scaled.fract() != 0.0 {
        scaled *= 2.0;
        shift += 1;
    }
    Some((float::truncate(scaled)?, IBig::ONE << shift))
}

/// Arithmetic with a real, where to round an operand or a quotient first would lose whole digits.
fn exactly(primitive: Primitive, a: &Datum, b: &Datum, place: u64) -> Option<Datum> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let x = real(a).abs();
    let y = real(b).abs();
    let is_lossy = match primitive {
        Primitive::Power => false,
        Primitive::Divide if matches!(a, Datum::Integer(_)) => x >= EXACT,
        Primitive::Divide => matches!(b, Datum::Integer(_)) && y >= EXACT,
        Primitive::Div | Primitive::Mod => x.max(y).max(x / y) >= EXACT,
        _ => x.max(y).is_infinite(),
    };
    let (a, a_under) = ratio(Some(a).filter(|_| is_lossy)?)?;
    let (b, b_under) = ratio(b)?;
    let a = a * &b_under;
    let b = b * &a_under;
    let under = a_under * b_under;
    let (over, under) = match primitive {
        Primitive::Div => return Some(Datum::Integer(a / b)),
        Primitive::Divide => (a, b),
        Primitive::Mod => (a % b, under),
        Primitive::Add => (a + b, under),
        Primitive::Sub => (a - b, under),
        _ => (a * b, under.sqr().into()),
    };
    Some(Datum::real(quotient(&over, &under), place))
}

/// `sqrt`, `log` or `log10`, also of an integer that is too large for a real.
pub fn of_magnitude(primitive: Primitive, number: &Datum) -> f64 {
    let (part, halvings) = match number {
        Datum::Integer(integer) if real(number).is_infinite() => {
            let halvings = (integer.unsigned_abs().bit_len() - 128) & !1;
            (float::nearest(&(integer >> halvings)), halvings as f64)
        }
        _ => (real(number), 0.0),
    };
    match primitive {
        Primitive::Sqrt => part.sqrt() * (halvings / 2.0).exp2(),
        Primitive::Log => part.ln() + halvings * LN_2,
        _ => part.log10() + halvings * LOG10_2,
    }
}

/// A binary operator on two numbers.
pub fn apply(
    primitive: Primitive,
    a: &Datum,
    b: &Datum,
    place: u64,
    max_memory: usize,
) -> Result<Datum, Stop> {
    let x = real(a);
    let y = real(b);
    if y == 0.0 && matches!(primitive, Primitive::Divide | Primitive::Div | Primitive::Mod) {
        return Ok(Datum::Error(place));
    }
    if let (Datum::Integer(a), Datum::Integer(b)) = (a, b) {
        match (primitive, primitive.arith()) {
            (_, Some(arith)) => return arith.apply(a, b, max_memory).map(Datum::Integer),
            (Primitive::Divide, _) => return Ok(Datum::real(quotient(a, b), place)),
            _ if b.sign() == Sign::Positive => return power(a, b, max_memory).map(Datum::Integer),
            _ => {}
        }
    }
    if let Some(exact) = exactly(primitive, a, b, place) {
        return Ok(exact);
    }
    let result = match primitive.arith() {
        Some(Arith::Add) => x + y,
        Some(Arith::Sub) => x - y,
        Some(Arith::Mul) => x * y,
        Some(Arith::Quot) => {
            return Ok(float::truncate(x / y).map_or(Datum::Error(place), Datum::Integer));
        }
        Some(Arith::Rem | Arith::Mod) => x - y * (x / y).trunc(),
        None if primitive == Primitive::Divide => x / y,
        // An odd exponent may be nearest to an even real.
        None if matches!(b, Datum::Integer(exponent) if exponent.bit(0)) => {
            x.abs().powf(y).copysign(x)
        }
        None => x.powf(y),
    };
    Ok(Datum::real(result, place))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quotient_is_the_nearest_real() {
        let ten = |power| IBig::from(10).pow(power);
        assert_eq!(quotient(&ten(400), &(ten(399) * -3)), -10.0 / 3.0);
        assert_eq!(quotient(&IBig::ONE, &ten(30)), 1e-30);
        // Rounding the dividend first would give the even neighbour below.
        assert_eq!(quotient(&((IBig::ONE << 54) + 3), &IBig::from(2)), 9007199254740994.0);
        assert_eq!(quotient(&ten(700), &ten(1)), f64::INFINITY);
    }
}
