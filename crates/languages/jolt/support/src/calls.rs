//! What each routine does.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_jolt::{Channel, Function, Mistake, Operator};
use quartet_runtime::arrays::ABSENT;
use quartet_runtime::{Outcome, Parts};
use quartet_values::{Key, Stop, Value};

pub(crate) use crate::arrays::*;
use crate::pointers::{Thing, look, thing};
use crate::{Machine, Reason};

/// Collects if much has gathered outside the heap, which also holds the run to its limit.
#[inline]
pub(crate) fn keep_in_bounds(machine: &mut Machine, held: &mut [Value]) -> Result<(), Stop> {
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

pub(crate) unsafe fn function(
    machine: &mut Machine,
    function: u64,
    a: Value,
    b: Value,
    place: u64,
) -> Outcome {
    let (Thing::Number(a), Thing::Number(b)) = (thing(a), thing(b)) else {
        return Err(Mistake::NotANumber.at(place));
    };
    let result = Function::ALL[function as usize].apply(&a, &b).map_err(|stop| stop.at(place))?;
    machine.value(Thing::Number(result)).map(Value::bits)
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
    let is_held = machine.state().put(channel, value);
    keep_in_bounds(machine, &mut []).map(|()| is_held.into())
}

pub(crate) unsafe fn lanes(machine: &mut Machine) -> Outcome {
    Ok(machine.state().lanes.address() as u64)
}

#[inline(always)]
pub(crate) unsafe fn take(machine: &mut Machine, channel: u64) -> Outcome {
    Ok(machine.state().get(Channel(channel as usize)).unwrap_or(ABSENT).bits())
}

pub(crate) unsafe fn input(machine: &mut Machine, place: u64) -> Outcome {
    let Parts { state, host, .. } = machine.parts();
    let number = state.ports.read(&mut state.input, host);
    machine.value(Thing::Number(number.map_err(|stop| stop.at(place))?)).map(Value::bits)
}

pub(crate) unsafe fn is_alone(machine: &mut Machine) -> Outcome {
    Ok(machine.state().scheduler.is_alone().into())
}

#[inline(always)]
pub(crate) unsafe fn hand_over(
    machine: &mut Machine,
    reason: u64,
    channel: u64,
    place: u64,
    frame: Value,
) -> Outcome {
    let reason = Reason::ALL[reason as usize];
    let channel = Channel(channel as usize);
    let mut next = [machine.state().hand_over(reason, channel, (frame, place))?];
    if machine.owners().wants_collection() {
        machine.collect(0, &mut next)?;
    }
    Ok(next[0].bits())
}

pub(crate) unsafe fn trail(machine: &mut Machine) -> Outcome {
    Ok(&raw mut machine.state().trail as u64)
}

#[inline(always)]
pub(crate) unsafe fn undo(machine: &mut Machine, length: u64) -> Outcome {
    let Parts { state, owners, .. } = machine.parts();
    state.trail.undo(length as usize, owners).map(|()| 0)
}

pub(crate) unsafe fn expect_solution(machine: &mut Machine) -> Outcome {
    if machine.state().ports.has_written() { Ok(0) } else { Err(Mistake::NoSolution.at(0)) }
}
