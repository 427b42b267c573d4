//! What each of the core [routines](crate::routines) does.
//!
//! All of these are unsafe for one reason: the arguments must have the types of the routine's
//! signature, and the values among them must be live values of this machine.

use std::cmp::Ordering;

use quartet_values::graph::{Graph, View};
use quartet_values::layout::Value;
use quartet_values::{Arith, Bitwise, Fault, Problem, Stop, float};
use strum::VariantArray;

use crate::arrays::Array;
use crate::objects::{self, Live};
use crate::{Machine, Outcome, arithmetic};

pub(crate) unsafe fn make_room(machine: &mut Machine, words: u64) -> Outcome {
    machine.collect(words as usize, &mut []).map(|()| 0)
}

pub(crate) unsafe fn remember(machine: &mut Machine, address: u64) -> Outcome {
    machine.heap.remember(address as *mut Value);
    Ok(0)
}

pub(crate) unsafe fn grow_stack(machine: &mut Machine, pointer: u64) -> Outcome {
    machine.grow_stack(pointer as usize).map(|()| 0)
}

unsafe fn cell<'a>(array: Value, index: Value) -> Option<&'a mut Value> {
    // SAFETY: what is not 0 is a live array, or zeros that read as an array without elements.
    let array = (array != Value::ZERO).then(|| unsafe { Array::at(array.object()) })?;
    array.cell(array.find_small(index.as_small()?)?)
}

pub(crate) unsafe fn element(_: &mut Machine, array: Value, index: Value) -> Outcome {
    // SAFETY: the array is live.
    Ok(unsafe { cell(array, index) }.map_or(0, |cell| cell.bits()))
}

pub(crate) use element as raw_element;

pub(crate) unsafe fn replace_element(
    _: &mut Machine,
    array: Value,
    index: Value,
    bits: u64,
) -> Outcome {
    // SAFETY: the array is live.
    let cell = unsafe { cell(array, index) };
    Ok(cell.map(|cell| *cell = Value::from_bits(bits)).is_some().into())
}

pub(crate) unsafe fn integer(machine: &mut Machine, word: u64) -> Outcome {
    Ok(machine.integer(&(word as i64).into())?.bits())
}

pub(crate) unsafe fn unsigned_integer(machine: &mut Machine, word: u64) -> Outcome {
    arithmetic::from_double_word(machine, word.into()).map(Value::bits)
}

pub(crate) unsafe fn is_unsigned(_: &mut Machine, value: Value) -> Outcome {
    // SAFETY: the value is live.
    Ok(unsafe { arithmetic::double_word(value) }.is_some_and(|it| u64::try_from(it).is_ok()).into())
}

pub(crate) unsafe fn low_bits(_: &mut Machine, value: Value) -> Outcome {
    // SAFETY: the value is live.
    Ok(unsafe { arithmetic::low_bits(value) })
}

#[inline]
unsafe fn expect_integers(a: Value, b: Value, place: u64) -> Result<(), Stop> {
    // SAFETY: the operands are live.
    let are_integers = unsafe { objects::is_integer(a) && objects::is_integer(b) };
    if are_integers { Ok(()) } else { Err(Problem::NotAnInteger.at(place)) }
}

#[inline(always)]
unsafe fn arithmetic(
    machine: &mut Machine,
    arith: Arith,
    a: Value,
    b: Value,
    place: u64,
) -> Outcome {
    let words = a.as_small().zip(b.as_small());
    if let Some(small) = words.and_then(|(a, b)| Value::small(arith.on_words(a, b)?)) {
        return Ok(small.bits());
    }
    // SAFETY: the operands are live.
    unsafe {
        expect_integers(a, b, place)?;
        arithmetic::apply(machine, arith, a, b).map(Value::bits)
    }
}

macro_rules! arithmetic_routines {
    ($($name:ident: $arith:ident),*) => {$(
        pub(crate) unsafe fn $name(machine: &mut Machine, a: Value, b: Value, place: u64) -> Outcome {
            // SAFETY: the same contract.
            unsafe { arithmetic(machine, Arith::$arith, a, b, place) }
        }
    )*};
}

arithmetic_routines!(add: Add, sub: Sub, mul: Mul, quot: Quot, rem: Rem, modulo: Mod);

pub(crate) unsafe fn wide_rem(
    _: &mut Machine,
    a: u64,
    b: u64,
    c: u64,
    divisor: u64,
    is_floored: u64,
) -> Outcome {
    let [a, b, c, divisor] = [a, b, c, divisor].map(|word| i128::from(word as i64));
    let rest = (a * b + c).checked_rem(divisor).unwrap_or(0);
    let is_beyond = is_floored != 0 && rest != 0 && (rest < 0) != (divisor < 0);
    Ok(if is_beyond { rest + divisor } else { rest } as u64)
}

pub(crate) unsafe fn leading_zeros(_: &mut Machine, word: u64) -> Outcome {
    Ok(word.leading_zeros().into())
}

pub(crate) unsafe fn reciprocal(_: &mut Machine, word: u64) -> Outcome {
    let shifted = word.unbounded_shl(word.leading_zeros());
    Ok(u128::MAX.checked_div(shifted.into()).unwrap_or(0) as u64)
}

pub(crate) unsafe fn bitwise(machine: &mut Machine, op: u64, a: Value, b: Value) -> Outcome {
    // SAFETY: the operands are live integers.
    unsafe { arithmetic::bitwise(machine, Bitwise::VARIANTS[op as usize], a, b) }.map(Value::bits)
}

pub(crate) unsafe fn compare(_: &mut Machine, a: Value, b: Value, place: u64) -> Outcome {
    // SAFETY: the operands are live.
    unsafe { expect_integers(a, b, place).map(|()| objects::compare(a, b) as i64 as u64) }
}

pub(crate) unsafe fn equal(_: &mut Machine, a: Value, b: Value) -> Outcome {
    // SAFETY: the operands are live.
    Ok(unsafe { objects::equal(a, b) }.into())
}

pub(crate) unsafe fn expect_integer(machine: &mut Machine, place: u64, value: Value) -> Outcome {
    // SAFETY: the value is live.
    if unsafe { objects::is_integer(value) } {
        return Ok(0);
    }
    // SAFETY: the value is live.
    Err(Fault::NotANumber(unsafe { machine.export(value) }).at(place))
}

pub(crate) unsafe fn raise(_: &mut Machine, place: u64, problem: u64) -> Outcome {
    Err(Problem::VARIANTS[problem as usize].at(place))
}

pub(crate) unsafe fn circular(machine: &mut Machine, code: u64) -> Outcome {
    Err(Fault::Circular.at(machine.program.table[code as usize].place))
}

pub(crate) unsafe fn math(_: &mut Machine, function: u64, a: u64, b: u64) -> Outcome {
    Ok(float::Math::VARIANTS[function as usize]
        .apply(f64::from_bits(a), f64::from_bits(b))
        .to_bits())
}

pub(crate) unsafe fn to_float(_: &mut Machine, integer: Value, place: u64) -> Outcome {
    // SAFETY: the value is live.
    unsafe {
        expect_integers(integer, integer, place)
            .map(|()| float::nearest(&objects::integer(integer)).to_bits())
    }
}

pub(crate) unsafe fn truncate(machine: &mut Machine, bits: u64, place: u64) -> Outcome {
    let number = float::truncate(f64::from_bits(bits)).ok_or(Problem::NotFinite.at(place))?;
    Ok(machine.integer(&number)?.bits())
}

fn small(number: i64) -> Outcome {
    Ok(Value::small(number).unwrap_or(Value::ZERO).bits())
}

pub(crate) unsafe fn push(machine: &mut Machine, value: Value) -> Outcome {
    machine.work.push(value);
    Ok(machine.work.len() as u64 - 1)
}

/// The work is pairs of values that are still to be compared, the next pair last.
pub(crate) unsafe fn order(machine: &mut Machine, height: u64, place: u64) -> Outcome {
    let most = machine.max_memory() / size_of::<Value>();
    let work = &mut machine.work;
    while let [.., a, b] = &mut work[height as usize..] {
        let (order, fields) = match (Live.view(a), Live.view(b)) {
            (View::Suspended, _) => return Ok(a.bits()),
            (_, View::Suspended) => return Ok(b.bits()),
            (a, b) => (
                a.compare(&b).map_err(|problem| problem.at(place))?,
                if let View::Structure { fields, .. } = a { fields } else { 0 },
            ),
        };
        if order != Some(Ordering::Equal) {
            work.truncate(height as usize);
            return small(order.map_or(2, |order| order as i64));
        }
        let a = *a;
        let b = *b;
        if work.len() > most {
            return Err(Stop::OutOfMemory);
        }
        work.truncate(work.len() - 2);
        work.extend(
            (0..fields).rev().flat_map(|index| [Live.field(&a, index), Live.field(&b, index)]),
        );
    }
    small(0)
}
