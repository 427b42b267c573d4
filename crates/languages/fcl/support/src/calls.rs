//! What each routine does. A *table* is a list of pairs, each a key and its value.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_runtime::{Machine, Outcome, objects};
use quartet_values::layout::{BARE_PAIR as PAIR, Class};
use quartet_values::{Datum, Fault, Stop, Value};

pub(crate) unsafe fn length(_: &mut Machine, list: Value) -> Outcome {
    // SAFETY: the list is live, and nothing allocates.
    Ok(unsafe { objects::items(list) }.count() as u64)
}

pub(crate) unsafe fn append(machine: &mut Machine, front: Value, back: Value) -> Outcome {
    // SAFETY: the lists are live.
    unsafe { machine.append(front, back) }.map(Value::bits)
}

/// Whether an item of a table is the pair with this key.
#[inline(always)]
unsafe fn has_key(item: Value, key: Value) -> bool {
    // SAFETY: the values are live, and so are their parts.
    item.is(Class::Pair)
        && unsafe {
            let own = objects::field(item, 0);
            if key.is_pointer() { objects::equal(own, key) } else { own == key }
        }
}

pub(crate) unsafe fn lookup(
    _: &mut Machine,
    key: Value,
    table: Value,
    otherwise: Value,
) -> Outcome {
    // SAFETY: the values are live, and an entry is a pair.
    unsafe {
        let entry = objects::items(table).find(|&item| has_key(item, key));
        Ok(entry.map_or(otherwise, |entry| objects::field(entry, 1)).bits())
    }
}

/// Builds a list of unknown length in one pass. `write` is given the machine's room and the values, and returns the
/// list and its words, if they fit. If not, it is given room for two pairs more than the last value has items.
#[inline(always)]
unsafe fn build<const N: usize>(
    machine: &mut Machine,
    mut held: [Value; N],
    write: impl Fn(*mut u64, usize, [Value; N]) -> Option<(Value, usize)>,
) -> Outcome {
    loop {
        let (start, room) = machine.room();
        if let Some((list, words)) = write(start, room, held) {
            machine.allocate(words, &mut [])?;
            return Ok(list.bits());
        }
        // SAFETY: the values are live.
        let items = unsafe { objects::items(held[N - 1]) }.count();
        machine.collect((items + 2) * PAIR, &mut held)?;
    }
}

pub(crate) unsafe fn update(
    machine: &mut Machine,
    key: Value,
    value: Value,
    table: Value,
) -> Outcome {
    // SAFETY: the values are live, and each pair is written only where there is room for it and the last two.
    unsafe {
        build(machine, [key, value, table], |start, room, [key, value, mut rest]| {
            let last = room.checked_sub(2 * PAIR)?;
            let mut words = 0;
            let end = loop {
                let Some([item, tail]) = objects::as_pair(rest) else { break Value::EMPTY };
                if has_key(item, key) {
                    break tail;
                } else if words + PAIR > last {
                    return None;
                }
                let next = objects::pair_at(start.add(words + PAIR));
                objects::write_pair(start.add(words), item, next);
                words += PAIR;
                rest = tail;
            };
            let entry = objects::write_pair(start.add(words + PAIR), key, value);
            objects::write_pair(start.add(words), entry, end);
            Some((objects::pair_at(start), words + 2 * PAIR))
        })
    }
}

pub(crate) unsafe fn find(_: &mut Machine, key: Value, mut rest: Value) -> Outcome {
    // SAFETY: the values are live, and so are their parts.
    unsafe {
        while let Some([item, tail]) = objects::as_pair(rest)
            && !has_key(item, key)
        {
            rest = tail;
        }
    }
    Ok(rest.bits())
}

pub(crate) unsafe fn replace(
    machine: &mut Machine,
    cell: Value,
    key: Value,
    value: Value,
    table: Value,
) -> Outcome {
    // SAFETY: the values are live, and are held while the entry is allocated. The cell is a pair.
    unsafe {
        if !cell.is(Class::Pair) {
            return update(machine, key, value, table);
        }
        let mut held = [cell, key, value, table];
        let entry = machine.allocate(PAIR, &mut held)?;
        let [cell, key, value, table] = held;
        let head = cell.object().add(1).cast::<Value>();
        head.write(objects::write_pair(entry, key, value));
        machine.remember(head);
        Ok(table.bits())
    }
}

pub(crate) unsafe fn adopt(machine: &mut Machine, table: Value, updates: u64) -> Outcome {
    /// The fewest updates that pay for a copy, and how many of its pairs each pays for.
    const FEWEST: u64 = 8;
    const PAIRS_FOR_ONE: usize = 2;
    if updates < FEWEST || !updates.is_power_of_two() {
        return Ok(table.bits());
    }
    let mut end = table;
    for _ in 0..=PAIRS_FOR_ONE * updates as usize {
        // SAFETY: the table is live, and so are its tails.
        unsafe {
            let Some([_, tail]) = objects::as_pair(end) else { return append(machine, table, end) };
            end = tail;
        }
    }
    Ok(table.bits())
}

pub(crate) unsafe fn is_member(_: &mut Machine, wanted: Value, list: Value) -> Outcome {
    // SAFETY: the values are live, and nothing allocates.
    Ok(unsafe { objects::items(list).any(|item| objects::equal(item, wanted)) }.into())
}

pub(crate) unsafe fn reverse(machine: &mut Machine, list: Value) -> Outcome {
    // SAFETY: the list is live, and each pair is written only where there is room for it.
    unsafe {
        build(machine, [list], |start, room, [list]| {
            objects::items(list).try_fold((Value::EMPTY, 0), |(reversed, words), item| {
                let fits = words + PAIR <= room;
                fits.then(|| (objects::write_pair(start.add(words), item, reversed), words + PAIR))
            })
        })
    }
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
