//! What each [`Routine`](crate::Routine) does.
//!
//! All of these are unsafe for one reason: the arguments must have the types of the routine's
//! signature, and the values among them must be live values of this machine.

use crate::integer::{Arith, Bitwise};
use crate::layout::Value;
use crate::{Fault, Machine, Problem, Stop, float, objects};

pub(crate) use crate::lazy_calls::{open, order, print, push, put_character, read_text};

pub(crate) use crate::dynamic::calls::*;
pub(crate) use crate::lists::*;
pub(crate) use crate::streams::calls::*;

pub(crate) type Outcome = Result<u64, Stop>;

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

pub(crate) unsafe fn integer(machine: &mut Machine, word: u64) -> Outcome {
    Ok(machine.integer(&(word as i64).into())?.bits())
}

unsafe fn expect_integers(a: Value, b: Value, place: u64) -> Result<(), Stop> {
    // SAFETY: the operands are live.
    let are_integers = unsafe { objects::is_integer(a) && objects::is_integer(b) };
    if are_integers { Ok(()) } else { Err(Problem::NotAnInteger.at(place)) }
}

#[inline]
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
        crate::arithmetic::apply(machine, arith, a, b).map(Value::bits)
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

pub(crate) unsafe fn bitwise(machine: &mut Machine, op: u64, a: Value, b: Value) -> Outcome {
    // SAFETY: the operands are live integers.
    let (a, b) = unsafe { (objects::integer(a), objects::integer(b)) };
    let result = Bitwise::ALL[op as usize].apply(&a, &b, machine.max_memory())?;
    machine.integer(&result).map(Value::bits)
}

pub(crate) unsafe fn compare(_: &mut Machine, a: Value, b: Value, place: u64) -> Outcome {
    // SAFETY: the operands are live.
    unsafe { expect_integers(a, b, place).map(|()| objects::compare(a, b) as i64 as u64) }
}

pub(crate) unsafe fn equal(_: &mut Machine, a: Value, b: Value) -> Outcome {
    // SAFETY: the operands are live.
    Ok(unsafe { objects::equal(a, b) }.into())
}

pub(crate) unsafe fn peek(machine: &mut Machine, index: u64, reader: u64, cursor: u64) -> Outcome {
    machine.input.advance(reader as usize, cursor);
    Ok(machine.input.at_hand(index).and_then(Value::small).unwrap_or(Value::EMPTY).bits())
}

pub(crate) unsafe fn read(machine: &mut Machine, index: u64) -> Outcome {
    Ok(match machine.input.element(index)? {
        Some(number) => machine.integer(&number)?.bits(),
        None => Value::EMPTY.bits(),
    })
}

pub(crate) unsafe fn advance(machine: &mut Machine, reader: u64, cursor: u64) -> Outcome {
    machine.input.advance(reader as usize, cursor);
    machine.window.advance(reader as usize, cursor);
    Ok(0)
}

pub(crate) unsafe fn expect_integer(machine: &mut Machine, place: u64, value: Value) -> Outcome {
    // SAFETY: the value is live.
    if unsafe { objects::is_integer(value) } {
        return Ok(0);
    }
    // SAFETY: the value is live.
    Err(Fault::NotANumber(unsafe { machine.export(value) }).at(place))
}

pub(crate) unsafe fn fail(machine: &mut Machine, place: u64, value: Value) -> Outcome {
    // SAFETY: the value is live.
    Err(Fault::Requested(unsafe { machine.export(value) }).at(place))
}

pub(crate) unsafe fn undefined(machine: &mut Machine, place: u64, index: u64) -> Outcome {
    let fault = if index == u64::MAX {
        Fault::Problem(Problem::DivisionByZero)
    } else {
        machine.input.fault(index)
    };
    Err(fault.at(place))
}

pub(crate) unsafe fn raise(_: &mut Machine, place: u64, problem: u64) -> Outcome {
    Err(Problem::ALL[problem as usize].at(place))
}

pub(crate) unsafe fn circular(machine: &mut Machine, code: u64) -> Outcome {
    Err(Fault::Circular.at(machine.program.table[code as usize].place))
}

pub(crate) unsafe fn math(_: &mut Machine, function: u64, a: u64, b: u64) -> Outcome {
    Ok(float::Math::ALL[function as usize].apply(f64::from_bits(a), f64::from_bits(b)).to_bits())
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
