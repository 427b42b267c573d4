//! What each routine does. None of them calls native code. One that meets a suspension returns it, with its own
//! state left where the collector finds it.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_runtime::objects::{self, Live};
use quartet_runtime::{Outcome, Parts};
use quartet_values::graph::{Graph, View};
use quartet_values::layout::{BARE_PAIR, Class};
use quartet_values::{Problem, Value};

use crate::Machine;

/// How many characters of a file are made into a list at once.
const CHARACTERS: usize = 256;

fn small(number: i64) -> Outcome {
    Ok(Value::small(number).unwrap_or(Value::ZERO).bits())
}

/// The work is the characters of the name so far, and then the rest of it.
pub(crate) unsafe fn open(machine: &mut Machine, height: u64, place: u64) -> Outcome {
    let work = &mut machine.work;
    while let Some(rest) = work.last_mut() {
        match Live.view(rest) {
            View::Suspended => return Ok(rest.bits()),
            view if view.is_nil() => break,
            view if view.is_cons() => {
                let mut head = Live.field(rest, 0);
                let tail = Live.field(rest, 1);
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
    small(machine.state().files.open(name.ok_or(Problem::NotText.at(place))?, place)? as i64)
}

pub(crate) unsafe fn print(machine: &mut Machine, height: u64, place: u64) -> Outcome {
    let Parts { state, host, work, .. } = machine.parts();
    if work.len() > height as usize
        && let Some(value) = work.pop()
    {
        state.printer.hands_over_text = true;
        state.printer.start(value);
    }
    Ok(state.printer.resume(&Live, host, place)?.unwrap_or(Value::ZERO).bits())
}

pub(crate) unsafe fn put_character(machine: &mut Machine, value: Value, place: u64) -> Outcome {
    let character =
        value.as_nullary().filter(|&(_, is_enum)| is_enum).and_then(|(tag, _)| char::from_u32(tag));
    machine.host.write_character(character.ok_or_else(|| Problem::NotText.at(place))?).map(|()| 0)
}

pub(crate) unsafe fn read_text(machine: &mut Machine, file: Value, header: u64) -> Outcome {
    let number = file.as_small().unwrap_or(0) as usize;
    let mut characters = [Value::ZERO; CHARACTERS];
    let Parts { state, host, .. } = machine.parts();
    let text = state.files.read(number, CHARACTERS, host)?;
    let filled = characters
        .iter_mut()
        .zip(text.chars())
        .map(|(slot, next)| *slot = Value::nullary(next.into(), true));
    let count = filled.count();
    if count == 0 {
        return Ok(Value::EMPTY.bits());
    }
    let pairs = machine.allocate(count * BARE_PAIR + 2, &mut [])?;
    // SAFETY: the new words are exactly filled by the pairs and a suspension of one word.
    unsafe {
        let suspension = pairs.add(count * BARE_PAIR);
        suspension.cast::<[u64; 2]>().write([header, file.bits()]);
        let end = Value::pointer(suspension, Class::Suspension);
        Ok(objects::write_list(pairs, characters[..count].iter().copied(), end).bits())
    }
}
