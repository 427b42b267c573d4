//! The routines that work on lazy values. They are unsafe as those in [`calls`](crate::calls) are.
//!
//! None of them calls native code. One that meets a suspension returns it, with its own state left
//! on the machine's stack of work, where the collector finds it.

use std::cmp::Ordering;

use crate::calls::Outcome;
use crate::graph::{Graph, View};
use crate::layout::{Class, Header, Value};
use crate::objects::{self, Live};
use crate::{Machine, Problem, Stop};

/// How many characters of a file are made into a list at once.
const CHARACTERS: usize = 256;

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
        let (a, b) = (*a, *b);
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

/// The work is the characters of the name so far, and then the rest of it.
pub(crate) unsafe fn open(machine: &mut Machine, height: u64, place: u64) -> Outcome {
    let work = &mut machine.work;
    while let Some(rest) = work.last_mut() {
        match Live.view(rest) {
            View::Suspended => return Ok(rest.bits()),
            view if view.is_nil() => break,
            view if view.is_cons() => {
                let (mut head, tail) = (Live.field(rest, 0), Live.field(rest, 1));
                if let View::Suspended = Live.view(&mut head) {
                    return Ok(head.bits());
                }
                *rest = head;
                work.push(tail);
            }
            _ => return Err(Problem::NotText.at(place)),
        }
    }
    work.pop();
    let name: Option<String> =
        work.drain(height as usize..).map(|mut head| Live.view(&mut head).character()).collect();
    small(machine.files.open(name.ok_or(Problem::NotText.at(place))?, place, machine.host)? as i64)
}

pub(crate) unsafe fn print(machine: &mut Machine, height: u64, place: u64) -> Outcome {
    if machine.work.len() > height as usize
        && let Some(value) = machine.work.pop()
    {
        machine.printer.hands_over_text = true;
        machine.printer.start(value);
    }
    Ok(machine.printer.resume(&Live, machine.host, place)?.unwrap_or(Value::ZERO).bits())
}

pub(crate) unsafe fn put_character(machine: &mut Machine, value: Value, place: u64) -> Outcome {
    let character =
        value.as_nullary().filter(|&(_, is_enum)| is_enum).and_then(|(tag, _)| char::from_u32(tag));
    machine.host.write_character(character.ok_or_else(|| Problem::NotText.at(place))?).map(|()| 0)
}

pub(crate) unsafe fn read_text(machine: &mut Machine, file: Value, header: u64) -> Outcome {
    const PAIR: usize = Header::PAIR.words();
    let number = file.as_small().unwrap_or(0) as usize;
    let mut characters = [Value::ZERO; CHARACTERS];
    let text = machine.files.read(number, CHARACTERS, machine.host)?;
    let filled = characters
        .iter_mut()
        .zip(text.chars())
        .map(|(slot, next)| *slot = Value::nullary(next.into(), true));
    let count = filled.count();
    if count == 0 {
        return Ok(Value::EMPTY.bits());
    }
    let pairs = machine.allocate(count * PAIR + 2, &mut [])?;
    // SAFETY: the new words are exactly filled by the pairs and a suspension of one word.
    unsafe {
        let suspension = pairs.add(count * PAIR);
        suspension.cast::<[u64; 2]>().write([header, file.bits()]);
        let end = Value::pointer(suspension, Class::Suspension);
        Ok(objects::write_list(pairs, characters[..count].iter().copied(), end).bits())
    }
}
