//! Arithmetic on integer values of the heap.

use dashu_int::{IBig, Sign};
use quartet_values::layout::{Class, Header, Kind, Value};
use quartet_values::{Arith, Stop};

use crate::{Machine, magnitude, objects};

/// The sign and the magnitude of a live integer. `spare` holds that of a small one.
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
#[inline]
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
            Arith::Quot if let Some(quotient) = magnitude::short_quotient(words_a, words_b) => {
                IBig::from_parts(sign_a * sign_b, quotient)
            }
            _ => arith.apply(&objects::integer(a), &objects::integer(b), machine.max_memory())?,
        };
        machine.integer(&result)
    }
}

/// A sum, a difference, or a product with one word. `length` is one more than the longer operand's.
#[inline]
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
        let is_negative =
            if arith == Arith::Mul { long.0 != short.0 } else { long.0 == Sign::Negative };
        let used = out.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        let word = i64::try_from(out[0]).ok().filter(|_| used <= 1);
        if let Some(small) =
            word.and_then(|word| Value::small(if is_negative { -word } else { word }))
        {
            return Ok(small);
        }
        object.write(
            Header::new(if is_negative { Kind::Negative } else { Kind::Positive }, used, 0).0,
        );
        Ok(Value::pointer(object, Class::Object))
    }
}
