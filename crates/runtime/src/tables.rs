//! The routines on lists that are searched. A *table* is a list of pairs, each a key and its value. They are
//! unsafe for the reason that [`crate::calls`] gives.

use crate::calls::Outcome;
use crate::layout::Class;
use crate::{Datum, Machine, Stop, Value, objects};

/// The table's first pair with this key, and its position.
unsafe fn entry(key: Value, table: Value) -> Option<(usize, Value)> {
    // SAFETY: the values are live, and so are their parts.
    unsafe {
        objects::items(table)
            .enumerate()
            .find(|&(_, item)| item.is(Class::Pair) && objects::equal(objects::field(item, 0), key))
    }
}

/// Makes a list of the work from `start` on, whose last value is the list's end.
fn chain(machine: &mut Machine, start: usize) -> Outcome {
    while machine.work.len() > start + 1 {
        machine.join_last_two()?;
    }
    Ok(machine.work.pop().unwrap_or(Value::EMPTY).bits())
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
    let start = machine.work.len();
    // SAFETY: the values are live, and nothing is allocated until all that is needed of them is work.
    unsafe {
        let position = entry(key, table).map(|(position, _)| position);
        let rest = position.map_or(Value::EMPTY, |position| {
            (0..=position).fold(table, |list, _| objects::field(list, 1))
        });
        machine.work.extend(
            objects::items(table).take(position.unwrap_or(usize::MAX)).chain([rest, key, value]),
        );
    }
    machine.join_last_two()?;
    let last = machine.work.len() - 1;
    machine.work.swap(last - 1, last);
    chain(machine, start)
}

pub(crate) unsafe fn is_member(_: &mut Machine, wanted: Value, list: Value) -> Outcome {
    // SAFETY: the values are live, and nothing allocates.
    Ok(unsafe { objects::items(list).any(|item| objects::equal(item, wanted)) }.into())
}

pub(crate) unsafe fn reverse(machine: &mut Machine, list: Value) -> Outcome {
    let start = machine.work.len();
    // SAFETY: the list is live.
    machine.work.extend(std::iter::once(Value::EMPTY).chain(unsafe { objects::items(list) }));
    machine.work[start..].reverse();
    chain(machine, start)
}

pub(crate) unsafe fn symbol(machine: &mut Machine, parts: Value) -> Outcome {
    // SAFETY: the list is live.
    let parts = unsafe { machine.export(parts) };
    let name = Datum::joined_name(parts.items()).ok_or(Stop::OutOfMemory)?;
    let symbol = machine.symbols.intern(&name);
    if machine.symbols.bytes() > machine.max_memory() {
        Err(Stop::OutOfMemory)
    } else {
        Ok(symbol.bits())
    }
}
