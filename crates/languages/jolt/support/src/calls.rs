//! What each routine does.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_jolt::{Channel, Operator};
use quartet_runtime::arrays::{ABSENT, Array, Side};
use quartet_runtime::{Outcome, Parts, objects};
use quartet_values::layout::Kind;
use quartet_values::{Key, Stop, Value};

use crate::layout::{self, BRACES, FIRST_LENGTH, OMITTED, PLAIN, STRING};
use crate::pointers::{Thing, indices, look};
use crate::{Machine, Reason};

/// An array has at most so many elements in its own object, unless it is a brace value.
const MOST_OWN: usize = 256;

/// Collects if much has gathered outside the heap, which also holds the run to its limit.
#[inline]
fn keep_in_bounds(machine: &mut Machine, held: &mut [Value]) -> Result<(), Stop> {
    if machine.owners().wants_collection() || machine.state().has_grown() {
        machine.collect(0, held)?;
    }
    Ok(())
}

pub(crate) unsafe fn operate(
    machine: &mut Machine,
    operator: u64,
    a: Value,
    b: Value,
    place: u64,
) -> Outcome {
    let operator = Operator::ALL[operator as usize];
    let result = machine.operate(operator, a, b).map_err(|stop| stop.at(place))?;
    machine.value(result).map(Value::bits)
}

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
    let string = zeros(machine, STRING, length, &mut held)?;
    string.values(Side::Above).copy_from_slice(indices(&held[0]));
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

/// An empty row changes no element, so this need never be undone.
fn fill(machine: &mut Machine, (array, index): Gap, held: &mut [Value; 4]) -> Result<(), Stop> {
    let mut all = [held[0], held[1], held[2], held[3], array.value()];
    let new = zeros(machine, PLAIN, FIRST_LENGTH, &mut all)?.value();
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

#[inline(always)]
pub(crate) unsafe fn fetch(
    machine: &mut Machine,
    base: Value,
    index: Value,
    environment: Value,
    place: u64,
) -> Outcome {
    // SAFETY: the values are live.
    match unsafe { by_small_indices(base, index) }.map(|(array, index)| array.get_small(index)) {
        Some(element) if element != ABSENT => Ok(element.bits()),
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
    if element != ABSENT {
        return Ok(element.bits());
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
    // SAFETY: the values are live.
    if let Some((array, index)) = unsafe { by_small_indices(base, index) }
        && let Some(cell) = array.find_small(index)
    {
        machine.state().trail.record_small(array, index);
        array.fill(cell, value, machine.owners());
    } else {
        assign_by_key(machine, [base, index, value, environment], place)?;
    }
    keep_in_bounds(machine, &mut []).map(|()| 0)
}

#[inline(never)]
fn assign_by_key(machine: &mut Machine, mut held: [Value; 4], place: u64) -> Result<(), Stop> {
    let (array, key) = loop {
        let (array, key) =
            machine.element(held[0], held[1], held[3]).map_err(|stop| stop.at(place))?;
        match in_rows(array, key) {
            Ok(found) => break found,
            Err(gap) => fill(machine, gap, &mut held)?,
        }
    };
    machine.state().trail.record(array, &key);
    array.set(&key, held[2], machine.owners())
}

pub(crate) unsafe fn stored(
    machine: &mut Machine,
    array: Value,
    index: u64,
    value: Value,
) -> Outcome {
    // SAFETY: the value is a live array.
    let array = unsafe { Array::at(array.object()) };
    machine.owners().note(array, (Side::Above, index as usize), value);
    keep_in_bounds(machine, &mut []).map(|()| 0)
}

pub(crate) unsafe fn channel(machine: &mut Machine, name: Value, place: u64) -> Outcome {
    let name = match name.as_small() {
        Some(_) => Key::small(name),
        None => look(&name).and_then(|look| look.channel()).map_err(|mistake| mistake.at(place))?,
    };
    Ok(machine.state().scheduler.channel(name).0 as u64)
}

pub(crate) unsafe fn send(
    machine: &mut Machine,
    channel: u64,
    value: Value,
    place: u64,
) -> Outcome {
    let channel = Channel(channel as usize);
    if channel == Channel::STDOUT {
        let Parts { state, host, .. } = machine.parts();
        let written = state.ports.write(value, look, host);
        return written.map(|()| 0).map_err(|stop| stop.at(place));
    }
    let is_held = machine.state().scheduler.put(channel, value);
    keep_in_bounds(machine, &mut []).map(|()| is_held.into())
}

pub(crate) unsafe fn can_receive(machine: &mut Machine, channel: u64) -> Outcome {
    let channel = Channel(channel as usize);
    Ok((channel == Channel::STDIN || machine.state().scheduler.can_get(channel)).into())
}

pub(crate) unsafe fn receive(machine: &mut Machine, channel: u64, place: u64) -> Outcome {
    let channel = Channel(channel as usize);
    if channel != Channel::STDIN {
        return Ok(machine.state().scheduler.get(channel).unwrap_or(Value::ZERO).bits());
    }
    let Parts { state, host, .. } = machine.parts();
    let number = state.ports.read(&mut state.input, host);
    machine.value(Thing::Number(number.map_err(|stop| stop.at(place))?)).map(Value::bits)
}

pub(crate) unsafe fn is_alone(machine: &mut Machine) -> Outcome {
    Ok(machine.state().scheduler.is_alone().into())
}

pub(crate) unsafe fn hand_over(
    machine: &mut Machine,
    reason: u64,
    channel: u64,
    place: u64,
    frame: Value,
) -> Outcome {
    let reason = Reason::ALL[reason as usize];
    let channel = Channel(channel as usize);
    let Parts { state, owners, .. } = machine.parts();
    let mut next = [state.hand_over(reason, channel, (frame, place), owners)?];
    if machine.owners().wants_collection() {
        machine.collect(0, &mut next)?;
    }
    Ok(next[0].bits())
}
