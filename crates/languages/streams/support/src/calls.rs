//! What each routine does.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_runtime::{Outcome, Parts, objects};
use quartet_streams_data::layout::{self, EOD, FALSE, TRUE};
use quartet_streams_data::{Data, Ports, Primitive};
use quartet_values::layout::BARE_PAIR;
use quartet_values::{Datum, Fault, Host, Problem, Stop, Value};

use crate::heap::{are_equal, export, outline, split, text};
use crate::lane::Lane;
use crate::tuning::MOST_WORDS;
use crate::window::Window;
use crate::{Machine, State};

/// The ports, and where they write.
#[inline]
fn ports<'m>(machine: &'m mut Machine) -> (&'m mut Ports, &'m mut dyn Host) {
    let Parts { state, host, .. } = machine.parts();
    (state.ports.as_mut().unwrap_or_else(|| unreachable!("a filter is run with ports")), host)
}

/// What works on lists, and some of what works on strings, is done in the heap, so that they are not copied.
unsafe fn in_heap(
    machine: &mut Machine,
    primitive: Primitive,
    [a, b, c]: [Value; 3],
) -> Result<Option<Value>, Stop> {
    let is_list = |value: Value| value == Value::EMPTY || split(value).is_some();
    let is_ordinary = |value: Value| value != EOD && layout::error_place(value).is_none();
    let truth = |holds: bool| if holds { TRUE } else { FALSE };
    Ok(match (primitive, split(a)) {
        (Primitive::Eq | Primitive::Ne, _) if is_ordinary(a) && is_ordinary(b) => {
            Some(truth(are_equal(a, b) == (primitive == Primitive::Eq)))
        }
        (Primitive::Cons, _) if is_ordinary(a) && is_list(b) => Some(machine.pair(a, b)?),
        (Primitive::Append, _) if is_list(a) && is_list(b) => {
            // SAFETY: the operands are live.
            Some(unsafe { machine.append(a, b) }?)
        }
        // SAFETY: the list is live.
        (Primitive::Length, Some(_)) => Value::small(unsafe { objects::items(a) }.count() as i64),
        (Primitive::Hd, Some([part, _])) | (Primitive::Tl, Some([_, part])) => Some(part),
        (Primitive::IsNull, Some(_)) => Some(FALSE),
        (Primitive::Length, _) => text(a).and_then(|text| Value::small(text.length() as i64)),
        (Primitive::Substr, _) if let Some(part) = text(a).and_then(|text| text.part(b, c)) => {
            Some(machine.imported(&part)?)
        }
        (Primitive::Join, _) => machine.joined([a, b])?,
        _ => None,
    })
}

pub(crate) unsafe fn primitive(
    machine: &mut Machine,
    primitive: u64,
    a: Value,
    b: Value,
    c: Value,
    place: u64,
) -> Outcome {
    let primitive = Primitive::ALL[primitive as usize];
    // SAFETY: the operands are live, and are not used again if anything is allocated.
    unsafe {
        if let Some(result) = in_heap(machine, primitive, [a, b, c])? {
            return Ok(result.bits());
        }
        if let Some(arith) = primitive.arith()
            && objects::is_integer(a)
            && objects::is_integer(b)
            && !(arith.divides() && b == Value::ZERO)
        {
            return quartet_runtime::arithmetic::apply(machine, arith, a, b).map(Value::bits);
        }
    }
    let operands = &[a, b, c].map(outline)[..primitive.arity()];
    let result = match &machine.state().ports {
        Some(ports) => ports.apply(primitive, operands, place),
        None => primitive.apply(operands, place, &[], machine.max_memory()),
    }?;
    machine.imported(&result).map(Value::bits)
}

pub(crate) unsafe fn quickly(
    machine: &mut Machine,
    number: u64,
    a: Value,
    b: Value,
    c: Value,
    place: u64,
) -> Outcome {
    use Primitive::{Cons, Hd, IsAtom, IsList, IsNumber, Power, Tl};
    let is_brief = |value: Value| {
        // SAFETY: the operands are live.
        split(value).is_none()
            && unsafe { objects::header(value) }.is_none_or(|header| header.words() <= MOST_WORDS)
    };
    let is_large = |exponent: Value| match exponent.as_small() {
        Some(small) => small.abs() > 64,
        None => matches!(outline(exponent), Datum::Integer(_)),
    };
    let is_quick = match Primitive::ALL[number as usize] {
        Power if is_large(b) => false,
        Cons | Hd | Tl | IsList | IsAtom | IsNumber => true,
        _ => [a, b, c].into_iter().all(is_brief),
    };
    if !is_quick {
        return Ok(layout::UNBOXED.bits());
    }
    // SAFETY: the operands are live.
    unsafe { primitive(machine, number, a, b, c, place) }
}

pub(crate) unsafe fn decides(
    _: &mut Machine,
    primitive: u64,
    position: u64,
    value: Value,
) -> Outcome {
    Ok(Primitive::ALL[primitive as usize].is_decided_by(position as usize, &outline(value)).into())
}

pub(crate) unsafe fn next_value(machine: &mut Machine, reader: u64) -> Outcome {
    let (ports, host) = ports(machine);
    let mut next = [Value::ZERO];
    if ports.immediates(reader as usize, &mut next) > 0 {
        return Ok(next[0].bits());
    }
    let value = ports.read(reader as usize, host)?;
    machine.imported(&value).map(Value::bits)
}

pub(crate) unsafe fn read_on(machine: &mut Machine, reader: u64, cell: Value) -> Outcome {
    let mut values = [Value::ZERO; 128];
    let mut cell = [cell];
    let count = 1 + ports(machine).0.immediates(reader as usize, &mut values[1..]);
    let pairs = machine.allocate(count * BARE_PAIR, &mut cell)?;
    // SAFETY: the cell was a root of the allocation, and the new words are exactly filled by pairs.
    unsafe {
        values[0] = objects::field(cell[0], 0);
        let heads = values[..count].iter().copied();
        Ok(objects::write_list(pairs, heads, objects::field(cell[0], 1)).bits())
    }
}

/// The window, once it holds the element at `index`.
fn window_to<'m>(machine: &'m mut Machine, index: u64) -> Result<&'m mut Window, Stop> {
    let max_memory = machine.max_memory();
    let Parts { state, host, .. } = machine.parts();
    if let Some(ports) = &mut state.ports {
        state.window.reach(index, ports, host, max_memory)?;
    }
    Ok(&mut state.window)
}

pub(crate) unsafe fn fill_lane(
    machine: &mut Machine,
    index: u64,
    reader: u64,
    cursor: u64,
) -> Outcome {
    machine.state().window.advance(reader as usize, cursor);
    Ok(window_to(machine, index)?.fill_lane(reader as usize, index) as u64)
}

pub(crate) unsafe fn lane(machine: &mut Machine, reader: u64) -> Outcome {
    let state = machine.state();
    let output = state.lane.as_ref().map(|lane| lane.address);
    Ok(state.window.lane(reader as usize).or(output).unwrap_or(0))
}

pub(crate) unsafe fn read_value(machine: &mut Machine, index: u64) -> Outcome {
    let value = window_to(machine, index)?.get(index);
    machine.imported(&value).map(Value::bits)
}

pub(crate) unsafe fn emit(machine: &mut Machine, value: Value) -> Outcome {
    let max_memory = machine.max_memory();
    let Parts { state: State { ports: Some(ports), lane, .. }, host, .. } = machine.parts() else {
        unreachable!("a filter is run with ports")
    };
    let written = lane.as_mut().map_or(Ok(None), |lane| lane.write(value, ports, host))?;
    let wants_more = written.map_or_else(|| ports.write(&export(value, max_memory)?, host), Ok)?;
    let room = || if lane.is_some() { Lane::room(ports) } else { 0 };
    Ok(if wants_more { (2 * room() + 1) as u64 } else { 0 })
}

pub(crate) unsafe fn start_command(
    machine: &mut Machine,
    command: Value,
    options: Value,
    place: u64,
) -> Outcome {
    let reader = ports(machine).0.start(outline(command), outline(options), place)?;
    Ok(reader.immediate().unwrap_or(EOD).bits())
}

pub(crate) unsafe fn is_hungry(machine: &mut Machine, reader: u64) -> Outcome {
    let (ports, host) = ports(machine);
    ports.is_hungry(reader as usize, host).map(u64::from)
}

pub(crate) unsafe fn feed(machine: &mut Machine, reader: u64, value: Value) -> Outcome {
    let value = export(value, machine.max_memory())?;
    ports(machine).0.feed(reader as usize, &value).map(|()| 0)
}

pub(crate) unsafe fn peek(machine: &mut Machine, index: u64, reader: u64, cursor: u64) -> Outcome {
    machine.state().input.advance(reader as usize, cursor);
    Ok(machine.state().input.at_hand(index).and_then(Value::small).unwrap_or(Value::EMPTY).bits())
}

pub(crate) unsafe fn read(machine: &mut Machine, index: u64) -> Outcome {
    Ok(match machine.state().input.element(index)? {
        Some(number) => machine.integer(&number)?.bits(),
        None => Value::EMPTY.bits(),
    })
}

pub(crate) unsafe fn advance(machine: &mut Machine, reader: u64, cursor: u64) -> Outcome {
    machine.state().input.advance(reader as usize, cursor);
    machine.state().window.advance(reader as usize, cursor);
    Ok(0)
}

pub(crate) unsafe fn undefined(machine: &mut Machine, place: u64, index: u64) -> Outcome {
    let fault = if index == u64::MAX {
        Fault::Problem(Problem::DivisionByZero)
    } else {
        machine.state().input.fault(index)
    };
    Err(fault.at(place))
}
