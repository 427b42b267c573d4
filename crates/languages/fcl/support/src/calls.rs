//! What each routine does. A *table* is a list of pairs, each a key and its value.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_runtime::{Machine, Outcome, objects};
use quartet_values::layout::{Class, Header};
use quartet_values::{Datum, Fault, Stop, Value};

const PAIR: usize = Header::PAIR.words();

pub(crate) unsafe fn length(_: &mut Machine, list: Value) -> Outcome {
    // SAFETY: the list is live, and nothing allocates.
    Ok(unsafe { objects::items(list) }.count() as u64)
}

pub(crate) unsafe fn append(machine: &mut Machine, front: Value, back: Value) -> Outcome {
    // SAFETY: the lists are live.
    unsafe { machine.append(front, back) }.map(Value::bits)
}

/// The table's first pair with this key, and its position.
unsafe fn entry(key: Value, table: Value) -> Option<(usize, Value)> {
    // SAFETY: the values are live, and so are their parts.
    unsafe {
        objects::items(table)
            .enumerate()
            .find(|&(_, item)| item.is(Class::Pair) && objects::equal(objects::field(item, 0), key))
    }
}

pub(crate) unsafe fn lookup(
    _: &mut Machine,
    key: Value,
    table: Value,
    otherwise: Value,
) -> Outcome {
    // SAFETY: the values are live, and an entry is a pair.
    Ok(unsafe { entry(key, table).map_or(otherwise, |(_, entry)| objects::field(entry, 1)) }.bits())
}

pub(crate) unsafe fn update(
    machine: &mut Machine,
    key: Value,
    value: Value,
    table: Value,
) -> Outcome {
    let mut held = [key, value, table];
    // SAFETY: the values are live, and are held while the pairs are allocated: one for the entry, and
    // one for each item up to its place.
    unsafe {
        let position = entry(key, table).map(|(position, _)| position);
        let before = position.unwrap_or_else(|| objects::items(table).count());
        let pairs = machine.allocate((before + 2) * PAIR, &mut held)?;
        let [key, value, table] = held;
        let rest = position.map_or(Value::EMPTY, |position| {
            (0..=position).fold(table, |list, _| objects::field(list, 1))
        });
        let entry = objects::write_pair(pairs, key, value);
        let heads = objects::items(table).take(before).chain([entry]);
        Ok(objects::write_list(pairs.add(PAIR), heads, rest).bits())
    }
}

pub(crate) unsafe fn is_member(_: &mut Machine, wanted: Value, list: Value) -> Outcome {
    // SAFETY: the values are live, and nothing allocates.
    Ok(unsafe { objects::items(list).any(|item| objects::equal(item, wanted)) }.into())
}

pub(crate) unsafe fn reverse(machine: &mut Machine, list: Value) -> Outcome {
    let mut rest = list;
    let mut reversed = Value::EMPTY;
    while rest.is(Class::Pair) {
        let mut held = [rest, reversed];
        let pair = machine.allocate(PAIR, &mut held)?;
        // SAFETY: both lists were held, the first is a pair, and there is room for another.
        unsafe {
            reversed = objects::write_pair(pair, objects::field(held[0], 0), held[1]);
            rest = objects::field(held[0], 1);
        }
    }
    Ok(reversed.bits())
}

pub(crate) unsafe fn symbol(machine: &mut Machine, parts: Value) -> Outcome {
    // SAFETY: the list is live.
    let parts = unsafe { machine.export(parts) };
    let name = Datum::joined_name(parts.items()).ok_or(Stop::OutOfMemory)?;
    let symbol = machine.symbols.intern(&name);
    let fits = machine.symbols.bytes() <= machine.max_memory();
    if fits { Ok(symbol.bits()) } else { Err(Stop::OutOfMemory) }
}

pub(crate) unsafe fn fail(machine: &mut Machine, place: u64, value: Value) -> Outcome {
    // SAFETY: the value is live.
    Err(Fault::Requested(unsafe { machine.export(value) }).at(place))
}
