//! The routines that make arrays, and read and write their elements.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_jolt::Number;
use quartet_runtime::arrays::{ABSENT, Array, Side};
use quartet_runtime::{Outcome, arithmetic, objects};
use quartet_values::layout::Kind;
use quartet_values::{Key, Stop, Value};

use crate::Machine;
use crate::calls::keep_in_bounds;
use crate::layout::{
    self, BRACES, FIRST_LENGTH, FLOATS, MOST_OWN, OMITTED, PLAIN, RAW_FLOAT_BIAS, STRING, WORDS,
};
use crate::pointers::{Thing, indices, thing};

fn zeros(
    machine: &mut Machine,
    flavour: u32,
    length: usize,
    held: &mut [Value],
) -> Result<Array, Stop> {
    let is_own = length <= MOST_OWN || flavour == BRACES;
    if !is_own {
        keep_in_bounds(machine, held)?;
    }
    let header = layout::array(flavour, if is_own { length } else { 0 });
    // SAFETY: the object has the room that its header asks for.
    let array = unsafe { Array::write(machine.allocate(header.words(), held)?, header) };
    if !is_own {
        array.grow(Side::Above, length, machine.owners())?;
    }
    Ok(array)
}

pub(crate) unsafe fn new_array(machine: &mut Machine, flavour: u64, length: u64) -> Outcome {
    Ok(zeros(machine, flavour as u32, length as usize, &mut [])?.value().bits())
}

pub(crate) unsafe fn new_string(machine: &mut Machine, codes: Value) -> Outcome {
    let length = indices(&codes).len();
    let mut held = [codes];
    // The 0 at its end is read as often as the rest.
    let string = zeros(machine, STRING, length + 1, &mut held)?;
    string.values(Side::Above)[..length].copy_from_slice(indices(&held[0]));
    Ok(string.value().bits())
}

pub(crate) unsafe fn argument(machine: &mut Machine, given: Value) -> Outcome {
    // SAFETY: the argument is live, and a structure is one of these two.
    unsafe {
        match objects::header(given) {
            Some(OMITTED) => new_array(machine, PLAIN.into(), FIRST_LENGTH as u64),
            Some(header) if header.is(Kind::Structure) => new_string(machine, given),
            _ => Ok(given.bits()),
        }
    }
}

pub(crate) unsafe fn copy_array(machine: &mut Machine, array: Value) -> Outcome {
    // SAFETY: the value is a live array, and is held while the copy is allocated.
    let elements = |array: Value| unsafe { Array::at(array.object()) }.values(Side::Above);
    let mut held = [array];
    let copy = zeros(machine, PLAIN, elements(array).len(), &mut held)?;
    copy.values(Side::Above).copy_from_slice(elements(held[0]));
    Ok(copy.value().bits())
}

pub(crate) unsafe fn locate(
    machine: &mut Machine,
    base: Value,
    index: Value,
    place: u64,
) -> Outcome {
    let pointer = machine.locate(base, index).map_err(|stop| stop.at(place))?;
    machine.value(pointer).map(Value::bits)
}

/// An array that is missing: the rows of this one, or else its element with this index.
type Gap = (Array, Option<Value>);

/// The array that holds an element, and the element's key there.
#[inline]
fn in_rows(mut array: Array, key: Key) -> Result<(Array, Key), Gap> {
    let Some([outer @ .., last]) = key.as_several().filter(|_| array.arity().is_none()) else {
        return Ok((array, key));
    };
    for index in outer.iter().map(|&bits| Value::from_bits(bits)) {
        // SAFETY: what a live array holds is live.
        unsafe {
            let rows = Array::of(*array.rows()).ok_or((array, None))?;
            array = Array::of(rows.get(&Key::small(index))).ok_or((rows, Some(index)))?;
        }
    }
    Ok((array, Key::small(Value::from_bits(*last))))
}

/// An empty row changes no element, so this need never be undone. `whole` is the array that has the rows.
fn fill(
    machine: &mut Machine,
    whole: Array,
    (array, index): Gap,
    held: &mut [Value; 4],
) -> Result<(), Stop> {
    let mut all = [held[0], held[1], held[2], held[3], array.value()];
    let flavour = if whole.is_raw() && index.is_some() { whole.flavour() } else { PLAIN };
    let new = zeros(machine, flavour, FIRST_LENGTH, &mut all)?.value();
    held.copy_from_slice(&all[..4]);
    // SAFETY: the array was held while the other was made.
    let array = unsafe { Array::at(all[4].object()) };
    match index {
        Some(index) => array.set(&Key::small(index), new, machine.owners())?,
        None => {
            *array.rows() = new;
            machine.remember(array.rows());
        }
    }
    Ok(())
}

/// The array that holds an element, and the index there, in the usual case that needs no [`Key`]: the
/// base is an array, the indices are small integers, and no row on the way is missing.
#[inline(always)]
unsafe fn by_small_indices(base: Value, index: Value) -> Option<(Array, i64)> {
    // SAFETY: the base is live, and so is what a live array holds.
    let array_of = |value| unsafe { Array::of(value) };
    let mut array = array_of(base)?;
    let (last, outer) = indices(&index).split_last()?;
    if array.arity().is_some_and(|arity| arity != 1 || !outer.is_empty()) {
        return None;
    }
    for index in outer {
        array = array_of(array_of(*array.rows())?.get_small(index.as_small()?))?;
    }
    Some((array, last.as_small()?))
}

/// The value for what a cell of the array holds.
#[inline(always)]
fn cooked(machine: &mut Machine, array: Array, cell: Value) -> Outcome {
    let value = match array.flavour() {
        FLOATS if cell != Value::ZERO => {
            let float = f64::from_bits(cell.bits() - RAW_FLOAT_BIAS);
            machine.value(Thing::Number(Number::Float(float)))?
        }
        WORDS => arithmetic::from_double_word(machine, cell.bits().into())?,
        _ => cell,
    };
    Ok(value.bits())
}

/// What a cell of the array holds for the value, which is live, and of a kind that the array takes.
#[inline(always)]
fn uncooked(array: Array, value: Value) -> Value {
    Value::from_bits(match array.flavour() {
        FLOATS if let Thing::Number(Number::Float(float)) = thing(value) => {
            float.to_bits().wrapping_add(RAW_FLOAT_BIAS)
        }
        // SAFETY: the value is a live integer.
        WORDS => unsafe { arithmetic::low_bits(value) },
        _ => value.bits(),
    })
}

#[inline(always)]
pub(crate) unsafe fn fetch(
    machine: &mut Machine,
    base: Value,
    index: Value,
    environment: Value,
    place: u64,
) -> Outcome {
    // SAFETY: the values are live.
    let found = unsafe { by_small_indices(base, index) };
    match found.map(|(array, index)| (array, array.get_small(index))) {
        Some((array, cell)) if cell != ABSENT => cooked(machine, array, cell),
        _ => fetch_by_key(machine, [base, index, environment], place),
    }
}

#[inline(never)]
fn fetch_by_key(
    machine: &mut Machine,
    [base, index, environment]: [Value; 3],
    place: u64,
) -> Outcome {
    let (array, key) = machine.element(base, index, environment).map_err(|stop| stop.at(place))?;
    let element = in_rows(array, key).map_or(Value::ZERO, |(array, key)| array.get(&key));
    if element != ABSENT || array.is_raw() {
        return cooked(machine, array, element);
    }
    let [lambda, index] = match machine.locate(base, index)? {
        Thing::Element(_, index) => machine.with_index(array, &index)?,
        Thing::Keyed(_, index) => [array.value(), index],
        Thing::Number(_) | Thing::Variable(_) => unreachable!("only a lambda lacks an element"),
    };
    machine.pair(lambda, index).map(Value::bits)
}

#[inline(always)]
pub(crate) unsafe fn assign(
    machine: &mut Machine,
    base: Value,
    index: Value,
    value: Value,
    environment: Value,
    place: u64,
) -> Outcome {
    let held = [base, index, value, environment];
    if assign_in_place(machine, held).is_none() {
        assign_by_key(machine, held, place)?;
    }
    keep_in_bounds(machine, &mut []).map(|()| 0)
}

/// Does nothing unless the indices are small integers, and the element has a place.
#[inline(always)]
fn assign_in_place(machine: &mut Machine, [base, index, value, _]: [Value; 4]) -> Option<()> {
    // SAFETY: the values are live.
    let (array, index) = unsafe { by_small_indices(base, index) }?;
    let cell = array.find_small(index)?;
    machine.state().trail.record_small(array, index);
    array.fill(cell, uncooked(array, value), machine.owners());
    Some(())
}

#[inline(never)]
fn assign_by_key(machine: &mut Machine, mut held: [Value; 4], place: u64) -> Result<(), Stop> {
    spill(machine, &mut held)?;
    if assign_in_place(machine, held).is_some() {
        return Ok(());
    }
    let (array, key) = loop {
        let (array, key) =
            machine.element(held[0], held[1], held[3]).map_err(|stop| stop.at(place))?;
        match in_rows(array, key) {
            Ok(found) => break found,
            Err(gap) => fill(machine, array, gap, &mut held)?,
        }
    };
    machine.state().trail.record(array, &key);
    array.set(&key, uncooked(array, held[2]), machine.owners())
}

/// Lets a young array grow in the nursery, if it is about to be assigned just past its end.
fn spill(machine: &mut Machine, held: &mut [Value; 4]) -> Result<(), Stop> {
    let wanted = |machine: &mut Machine, held: &[Value; 4]| {
        // SAFETY: the values are live.
        let (array, index) = unsafe { by_small_indices(held[0], held[1]) }?;
        let length = array.spilled_length(index, machine.owners())?;
        (array.flavour() != BRACES).then_some((array, length))
    };
    let Some((_, length)) = wanted(machine, held) else { return Ok(()) };
    let words = machine.allocate(length, held)?;
    // A collection may have made it old.
    if let Some((array, _)) = wanted(machine, held) {
        // SAFETY: a collection does not change its length, so the words are as many as it needs.
        unsafe { array.spill(words, length) };
    }
    Ok(())
}

pub(crate) unsafe fn stored(
    machine: &mut Machine,
    array: Value,
    index: u64,
    value: Value,
) -> Outcome {
    // SAFETY: the value is a live array.
    let array = unsafe { Array::at(array.object()) };
    machine.owners().note_from_barrier(array, (Side::Above, index as usize), value);
    keep_in_bounds(machine, &mut []).map(|()| 0)
}
