//! Cheaper forms of division: by a constant, or on words that are not negative.
//!
//! ```text
//! q = quot a, 10        a is not negative      h = mul_high a, 2⁶⁷ / 10, rounded up
//!                                              q = shift_right h, 3
//! ```

use quartet_values::{Arith, Cond};

use crate::analysis::interval::Interval;
use crate::{Builder, Op, Operand, WordOp};

/// A word and its range.
pub type Ranged = (Operand, Interval);

/// For words of which nothing is known.
pub fn divide_any(builder: &mut Builder, arith: Arith, a: Operand, b: Operand) -> Operand {
    divide(builder, arith, (a, Interval::WORD), (b, Interval::WORD))
}

/// The quotient or remainder of `a` and `b`, which lie in the given ranges. The quotient must fit
/// in a word.
pub fn divide(
    builder: &mut Builder,
    arith: Arith,
    (a, left): Ranged,
    (b, right): Ranged,
) -> Operand {
    let is_quotient = arith == Arith::Quot;
    let is_natural = left.low >= 0 && right.low >= 0;
    let is_masked = arith == Arith::Mod || !is_quotient && is_natural;
    match b.word().filter(|&divisor| divisor > 0) {
        Some(divisor) if is_masked && is_power_of_two(divisor) => {
            builder.word(WordOp::And, a, Operand::Word(divisor - 1))
        }
        _ if arith == Arith::Mod && !is_natural => {
            let rest = divide(builder, Arith::Rem, (a, left), (b, right));
            toward_divisor(builder, rest, b, right.low >= 0)
        }
        None if !is_natural => builder.word(arith.into(), a, b),
        None if is_quotient => builder.word(WordOp::UnsignedQuot, a, b),
        None => builder.word(WordOp::UnsignedRem, a, b),
        Some(divisor) if is_quotient => quotient(builder, a, left, divisor),
        Some(divisor) if is_natural && left.high < 2 * i128::from(divisor) => {
            reduced(builder, a, b)
        }
        Some(divisor)
            if is_natural && divisor > 1 << 21 && (divisor as u64 + 1).is_power_of_two() =>
        {
            by_digits(builder, a, left.high, divisor)
        }
        Some(divisor) => {
            let multiple = if is_power_of_two(divisor) {
                let biased = toward_zero(builder, a, divisor);
                builder.word(WordOp::And, biased, Operand::Word(-divisor))
            } else {
                let quotient = quotient(builder, a, left, divisor);
                builder.word(WordOp::Mul, quotient, b)
            };
            builder.word(WordOp::Sub, a, multiple)
        }
    }
}

pub fn is_power_of_two(number: i64) -> bool {
    number > 0 && number.count_ones() == 1
}

/// A number from 0 to `most` has the same remainder by 2ᵏ - 1 as the sum of its digits in base 2ᵏ.
fn by_digits(builder: &mut Builder, mut a: Operand, mut most: i128, divisor: i64) -> Operand {
    let places = divisor.count_ones();
    let mask = Operand::Word(divisor);
    while most >= 2 * i128::from(divisor) {
        let upper = shift(builder, WordOp::ShiftRight, a, places);
        let lower = builder.word(WordOp::And, a, mask);
        a = builder.word(WordOp::Add, upper, lower);
        most = (most >> places) + i128::from(divisor);
    }
    reduced(builder, a, mask)
}

/// The remainder of a word that is below twice the divisor.
pub fn reduced(builder: &mut Builder, a: Operand, divisor: Operand) -> Operand {
    let less = builder.word(WordOp::Sub, a, divisor);
    let is_too_large = builder.compare(Cond::AtMost, divisor, a);
    builder.op(Op::Select, &[is_too_large, less, a])
}

/// Gives a remainder the sign of its divisor.
fn toward_divisor(
    builder: &mut Builder,
    rest: Operand,
    divisor: Operand,
    is_positive: bool,
) -> Operand {
    let zero = Operand::Word(0);
    let mut differs = builder.compare(Cond::Lt, rest, zero);
    if !is_positive {
        let is_above = builder.compare(Cond::Gt, rest, zero);
        let is_negative = builder.compare(Cond::Lt, divisor, zero);
        differs = builder.op(Op::Select, &[is_negative, is_above, differs]);
    }
    let moved = builder.word(WordOp::Add, rest, divisor);
    builder.op(Op::Select, &[differs, moved, rest])
}

fn shift(builder: &mut Builder, op: WordOp, word: Operand, places: u32) -> Operand {
    builder.word(op, word, Operand::Word(places.into()))
}

/// Adds `power - 1` to a negative word, so that rounding it down to a multiple of `power` rounds
/// the word itself toward zero.
fn toward_zero(builder: &mut Builder, a: Operand, power: i64) -> Operand {
    let bias = if power == 2 {
        shift(builder, WordOp::ShiftRight, a, 63)
    } else {
        let sign = shift(builder, WordOp::SignedShiftRight, a, 63);
        builder.word(WordOp::And, sign, Operand::Word(power - 1))
    };
    builder.word(WordOp::Add, a, bias)
}

/// Divides by a positive constant `d`, by multiplying with a reciprocal.
///
/// With `m = ceil(2^k / d)` and `e = m * d - 2^k`, as long as `|a| * e < 2^k`, `a * m >> k` is
/// `a / d`, or one less if `a` is negative. Some `k` gives that with an `m` of 64 bits, and the
/// smaller the range of `a`, the smaller the `k` that will do.
fn quotient(builder: &mut Builder, a: Operand, range: Interval, divisor: i64) -> Operand {
    if is_power_of_two(divisor) {
        let biased = if range.low < 0 { toward_zero(builder, a, divisor) } else { a };
        return shift(builder, WordOp::SignedShiftRight, biased, divisor.ilog2());
    }
    let most = range.high.unsigned_abs().max(range.low.unsigned_abs());
    let d = divisor as u128;
    let reciprocal = |k: u32| (1u128 << k).div_ceil(d);
    let is_exact = |&k: &u32| most * (reciprocal(k) * d - (1 << k)) < 1 << k;
    let k = (64..64 + divisor.ilog2()).find(is_exact).unwrap_or(64 + divisor.ilog2());
    let multiplier = reciprocal(k) as i64;
    if range.low >= 0 {
        let high = builder.word(WordOp::MulHigh, a, Operand::Word(multiplier));
        return shift(builder, WordOp::ShiftRight, high, k - 64);
    }
    let mut high = builder.word(WordOp::SignedMulHigh, a, Operand::Word(multiplier));
    if multiplier < 0 {
        // Read as signed, the multiplier was 2^64 too small.
        high = builder.word(WordOp::Add, high, a);
    }
    let floor = shift(builder, WordOp::SignedShiftRight, high, k - 64);
    let is_negative = shift(builder, WordOp::ShiftRight, a, 63);
    builder.word(WordOp::Add, floor, is_negative)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Function, Type};

    /// Builds the division of a constant, and works its instructions out.
    fn divided(arith: Arith, a: i64, range: Interval, b: i64) -> i64 {
        let mut function = Function::new("test", &[], Type::Word);
        let divisor = (Operand::Word(b), Interval::new(b, b));
        let result =
            divide(&mut Builder::new(&mut function), arith, (Operand::Word(a), range), divisor);
        let mut words = function.per_reg(0);
        for inst in function.insts() {
            let arg = |index: usize| {
                inst.args[index].word().unwrap_or_else(|| words[inst.args[index].reg().unwrap()])
            };
            words[inst.dest] = match inst.op {
                Op::Word(op) => op.apply(arg(0), arg(1)).unwrap(),
                Op::Compare(cond) => cond.holds(arg(0), arg(1)).into(),
                _ => arg(if arg(0) != 0 { 1 } else { 2 }),
            };
        }
        words[result.reg().unwrap()]
    }

    #[test]
    fn division_by_a_constant_is_exact_at_the_ends_of_every_range() {
        let near_powers =
            (1..63).flat_map(|bits| [-1, 0, 1, 7].map(|offset| (1i64 << bits) + offset));
        for divisor in (1..200).chain(near_powers).chain([1_000_000_007, i64::MAX]) {
            for most in (0..63).map(|bits| i64::MAX >> bits) {
                let multiple = most - most % divisor;
                for a in [0, 1, most, multiple, (multiple - 1).max(0)] {
                    let natural = Interval::new(0, most);
                    let signed = Interval::new(-most - 1, most);
                    for (a, range) in [(a, natural), (a, signed), (-a, signed), (-a - 1, signed)] {
                        assert_eq!(divided(Arith::Quot, a, range, divisor), a / divisor);
                        assert_eq!(divided(Arith::Rem, a, range, divisor), a % divisor);
                    }
                }
            }
        }
    }
}
