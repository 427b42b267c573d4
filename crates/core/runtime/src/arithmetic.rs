//! Arithmetic on integer values of the heap.

use dashu_int::{IBig, Sign};
use quartet_values::layout::{Class, Header, Kind, Value};
use quartet_values::{Arith, Bitwise, Stop};

use crate::tuning::{FEW_WORDS, SOME_WORDS};
use crate::{Machine, magnitude, objects};

/// The sign and the magnitude of a live integer. `spare` holds that of a small one.
#[inline(always)]
unsafe fn parts(value: Value, spare: &mut u64) -> (Sign, &[u64]) {
    let small = value.bits() as i64 >> 1;
    *spare = small.unsigned_abs();
    // SAFETY: the value is live.
    unsafe { objects::as_big(value) }
        .unwrap_or((Sign::from(small < 0), &std::slice::from_ref(spare)[..usize::from(small != 0)]))
}

/// # Safety
///
/// The operands are live integers. A divisor is not 0.
#[inline(always)]
pub unsafe fn apply(
    machine: &mut Machine,
    arith: Arith,
    a: Value,
    b: Value,
) -> Result<Value, Stop> {
    let mut spare = [0; 2];
    let [spare_a, spare_b] = &mut spare;
    // SAFETY: the operands are live until something is allocated, and are not read after that.
    unsafe {
        let (sign_a, words_a) = parts(a, spare_a);
        let (sign_b, words_b) = parts(b, spare_b);
        let longer = words_a.len().max(words_b.len());
        let shorter = words_a.len().min(words_b.len());
        let result = match arith {
            Arith::Add | Arith::Sub => return in_one_pass(machine, arith, [a, b], longer + 1),
            Arith::Mul if shorter == 1 => return in_one_pass(machine, arith, [a, b], longer + 1),
            _ if longer <= FEW_WORDS => {
                return on_stack::<{ 2 * FEW_WORDS }>(
                    machine,
                    arith,
                    (sign_a, words_a),
                    (sign_b, words_b),
                );
            }
            Arith::Quot if let Some(quotient) = magnitude::short_quotient(words_a, words_b) => {
                IBig::from_parts(sign_a * sign_b, quotient)
            }
            _ if longer <= SOME_WORDS => {
                return on_stack::<{ 2 * SOME_WORDS }>(
                    machine,
                    arith,
                    (sign_a, words_a),
                    (sign_b, words_b),
                );
            }
            _ => arith.apply(&objects::integer(a), &objects::integer(b), machine.max_memory())?,
        };
        machine.integer(&result)
    }
}

/// A product or a division, of operands that have at most half of `ROOM` words. They are read before anything is
/// allocated.
fn on_stack<const ROOM: usize>(
    machine: &mut Machine,
    arith: Arith,
    (sign_a, a): (Sign, &[u64]),
    (sign_b, b): (Sign, &[u64]),
) -> Result<Value, Stop> {
    let mut room = [0; ROOM];
    if arith == Arith::Mul {
        let product = &mut room[..a.len() + b.len()];
        ruint::algorithms::addmul(product, a, b);
        return from_words(machine, sign_a * sign_b, product);
    }
    let (quotient, rest) = room[..a.len() + b.len()].split_at_mut(a.len());
    quotient.copy_from_slice(a);
    rest.copy_from_slice(b);
    ruint::algorithms::div(quotient, rest);
    match arith {
        Arith::Quot => from_words(machine, sign_a * sign_b, quotient),
        Arith::Mod if sign_a != sign_b && rest.iter().any(|&word| word != 0) => {
            let mut borrow = false;
            rest.iter_mut()
                .zip(b)
                .for_each(|(word, &b)| (*word, borrow) = b.borrowing_sub(*word, borrow));
            from_words(machine, sign_b, rest)
        }
        _ => from_words(machine, sign_a, rest),
    }
}

/// The words must not lie in the heap. The last ones may be 0.
#[inline]
fn from_words(machine: &mut Machine, sign: Sign, words: &[u64]) -> Result<Value, Stop> {
    let words = magnitude::trimmed(words);
    if let Some(small) = as_small(sign, words) {
        return Ok(small);
    }
    let object = machine.allocate(1 + words.len(), &mut [])?;
    // SAFETY: the object has just that room.
    Ok(unsafe { objects::write_big(object, sign, words) })
}

#[inline]
fn as_small(sign: Sign, magnitude: &[u64]) -> Option<Value> {
    match *magnitude {
        [] => Some(Value::ZERO),
        [word] => i64::try_from(word)
            .ok()
            .and_then(|size| Value::small(if sign == Sign::Negative { -size } else { size })),
        _ => None,
    }
}

/// A sum, a difference, or a product with one word. `length` is one more than the longer operand's.
#[inline(always)]
unsafe fn in_one_pass(
    machine: &mut Machine,
    arith: Arith,
    mut operands: [Value; 2],
    length: usize,
) -> Result<Value, Stop> {
    let object = machine.allocate(1 + length, &mut operands)?;
    let mut spare = [0; 2];
    let [spare_a, spare_b] = &mut spare;
    // SAFETY: the operands were roots of the allocation. The new words are mapped memory that nothing
    // else refers to, and the collector never looks at those that the object does not use.
    unsafe {
        let out = std::slice::from_raw_parts_mut(object.add(1), length);
        let mut long = parts(operands[0], spare_a);
        let mut short = parts(operands[1], spare_b);
        short.0 *= Sign::from(arith == Arith::Sub);
        if magnitude::compare(long.1, short.1).is_lt() {
            (long, short) = (short, long);
        }
        match arith {
            Arith::Mul => magnitude::scale(out, long.1, short.1[0]),
            _ if long.0 == short.0 => magnitude::combine(out, long.1, short.1, u64::carrying_add),
            _ => magnitude::combine(out, long.1, short.1, u64::borrowing_sub),
        }
        let sign = if arith == Arith::Mul { long.0 * short.0 } else { long.0 };
        let used = magnitude::trimmed(out);
        if let Some(small) = as_small(sign, used) {
            return Ok(small);
        }
        let kind = if sign == Sign::Negative { Kind::Negative } else { Kind::Positive };
        object.write(Header::new(kind, used.len(), 0).0);
        Ok(Value::pointer(object, Class::Object))
    }
}

/// The value, if it is an integer that fits in two words.
///
/// # Safety
///
/// The value is live.
#[inline]
pub unsafe fn double_word(value: Value) -> Option<i128> {
    if let Some(small) = value.as_small() {
        return Some(small.into());
    }
    // SAFETY: the value is live.
    let (sign, words) = unsafe { objects::as_big(value) }?;
    let size = match *words {
        [low] => low.into(),
        [low, high] => i128::try_from(u128::from(high) << 64 | u128::from(low)).ok()?,
        _ => return None,
    };
    Some(if sign == Sign::Negative { -size } else { size })
}

#[inline]
pub fn from_double_word(machine: &mut Machine, number: i128) -> Result<Value, Stop> {
    let size = number.unsigned_abs();
    from_words(machine, Sign::from(number < 0), &[size as u64, (size >> 64) as u64])
}

/// The integer modulo 2⁶⁴.
///
/// # Safety
///
/// The value is a live integer.
pub unsafe fn low_bits(value: Value) -> u64 {
    let mut spare = 0;
    // SAFETY: the value is live.
    let (sign, words) = unsafe { parts(value, &mut spare) };
    let low = words.first().copied().unwrap_or(0);
    if sign == Sign::Negative { low.wrapping_neg() } else { low }
}

/// # Safety
///
/// The operands are live integers. A shift is not negative.
pub unsafe fn bitwise(
    machine: &mut Machine,
    op: Bitwise,
    a: Value,
    b: Value,
) -> Result<Value, Stop> {
    // SAFETY: the operands are live, and are read before anything is allocated.
    unsafe {
        let short = double_word(a).zip(double_word(b)).and_then(|(a, b)| match op {
            Bitwise::And => Some(a & b),
            Bitwise::Or => Some(a | b),
            Bitwise::Xor => Some(a ^ b),
            Bitwise::Right => Some(a >> b.min(127)),
            Bitwise::Left => (b < 127 && a << b >> b == a).then(|| a << b),
        });
        match short {
            Some(result) => from_double_word(machine, result),
            None => machine.integer(&op.apply(
                &objects::integer(a),
                &objects::integer(b),
                machine.max_memory(),
            )?),
        }
    }
}
