//! What each routine does.
//!
//! Each is unsafe because its arguments must have the types of its signature, and its values must be live.

use quartet_runtime::{Outcome, Parts, objects};
use quartet_streams_data::layout::{EOD, UNBOXED};
use quartet_streams_data::network::{Mark, UNLIMITED};
use quartet_streams_data::{Data, Ports, Primitive};
use quartet_values::layout::BARE_PAIR;
use quartet_values::{Fault, Host, Problem, Stop, Value};

use crate::heap::{Live, field, is_list, outline, text};
use crate::operators::cost;
use crate::output::Output;
use crate::tuning::{BATCH, QUICK_COST};
use crate::{Machine, State};

impl Machine<'_> {
    /// The ports, and where they write.
    #[inline]
    fn ports_and_host(&mut self) -> (&mut Ports, &mut dyn Host) {
        let Parts { state, host, .. } = self.parts();
        (state.ports.as_mut().unwrap_or_else(|| unreachable!("a filter is run with ports")), host)
    }

    #[inline]
    pub(crate) fn ports(&mut self) -> &mut Ports {
        self.ports_and_host().0
    }

    #[inline(always)]
    fn attempt(&mut self, primitive: Primitive, operands: [Value; 3], place: u64) -> Outcome {
        let fuel = self.state().stations.fuel();
        let left = *fuel as i64;
        if left < UNLIMITED {
            let cost = cost(primitive, operands, left.max(0) as usize);
            *fuel = (left - cost.min(UNLIMITED as usize) as i64).max(-1) as u64;
            if (*fuel as i64) < 0 {
                return Ok(UNBOXED.bits());
            }
        }
        self.apply(primitive, operands, place).map(Value::bits)
    }

    /// Returns whether more is wanted.
    #[inline]
    fn write(&mut self, element: Live) -> Result<bool, Stop> {
        if let State { ports: Some(ports), output: Some(output), .. } = self.state()
            && output.write([element.value].into_iter(), ports) > 0
        {
            return Ok(ports.room > 0);
        }
        let (ports, host) = self.ports_and_host();
        ports.write(&element, host)
    }
}

pub(crate) unsafe fn primitive(
    machine: &mut Machine,
    number: u64,
    a: Value,
    b: Value,
    c: Value,
    place: u64,
) -> Outcome {
    machine.apply(Primitive::ALL[number as usize], [a, b, c], place).map(Value::bits)
}

pub(crate) unsafe fn quickly(
    machine: &mut Machine,
    number: u64,
    a: Value,
    b: Value,
    c: Value,
    place: u64,
) -> Outcome {
    if cost(Primitive::ALL[number as usize], [a, b, c], QUICK_COST) > QUICK_COST {
        return Ok(UNBOXED.bits());
    }
    // SAFETY: the operands are live.
    unsafe { primitive(machine, number, a, b, c, place) }
}

/// The commonest operators get code of their own, which need not ask which they are.
pub(crate) unsafe fn attempt(
    machine: &mut Machine,
    number: u64,
    a: Value,
    b: Value,
    c: Value,
    place: u64,
) -> Outcome {
    #[inline(never)]
    fn known<const NUMBER: usize>(
        machine: &mut Machine,
        a: Value,
        b: Value,
        c: Value,
        place: u64,
    ) -> Outcome {
        machine.attempt(Primitive::ALL[NUMBER], [a, b, c], place)
    }
    #[inline(never)]
    fn any(
        machine: &mut Machine,
        primitive: Primitive,
        operands: [Value; 3],
        place: u64,
    ) -> Outcome {
        machine.attempt(primitive, operands, place)
    }
    macro_rules! dispatch {
        ($($name:ident)*) => {
            match Primitive::ALL[number as usize] {
                $(Primitive::$name => known::<{ Primitive::$name as usize }>(machine, a, b, c, place),)*
                other => any(machine, other, [a, b, c], place),
            }
        };
    }
    dispatch!(Eq Ne Join Substr Length Nth Get Put Number Lower)
}

pub(crate) unsafe fn decides(_: &mut Machine, number: u64, position: u64, value: Value) -> Outcome {
    use Primitive::{Append, Join, Match, Nth, Split, Substr};
    let primitive = Primitive::ALL[number as usize];
    let is_usual = match primitive {
        Join | Split | Match | Substr if position == 0 => {
            text(value).is_some_and(|own| !own.is_word)
        }
        Append | Nth => is_list(value),
        _ => false,
    };
    Ok((!is_usual && primitive.is_decided_by(position as usize, &outline(value))).into())
}

pub(crate) unsafe fn reject(machine: &mut Machine, value: Value, place: u64) -> Outcome {
    Ok(machine.rejected(value, place).bits())
}

pub(crate) unsafe fn board(machine: &mut Machine) -> Outcome {
    Ok(machine.state().stations.board() as u64)
}

pub(crate) unsafe fn request(machine: &mut Machine, member: u64, row: u64) -> Outcome {
    machine.request(member as usize, row).map(Value::bits)
}

pub(crate) unsafe fn resume(machine: &mut Machine, result: Value) -> Outcome {
    machine.resume(result).map(Value::bits)
}

pub(crate) unsafe fn print(
    machine: &mut Machine,
    reader: u64,
    member: u64,
    first: Value,
) -> Outcome {
    let [reader, member] = [reader, member].map(|number| number as usize);
    let mut row = machine.state().stations.mark(reader, Mark::Cursor) + 1;
    let mut wants_more = machine.write(first.into())?;
    while wants_more
        && let Parts { state: State { stations, ports: Some(ports), output, .. }, host, .. } =
            machine.parts()
        && row < stations.mark(stations.station_of(member), Mark::Solid)
    {
        let element = stations.get(member, row);
        let mut count = 0;
        if let Some(output) =
            output.as_mut().filter(|_| !element.value.is_pointer() && element.value != UNBOXED)
        {
            output.make_room(host)?;
            count = output.write(stations.run_from(member, row), ports);
        }
        wants_more = if count == 0 { ports.write(&element, host)? } else { ports.room > 0 };
        row += count.max(1) as u64;
    }
    machine.state().stations.set_mark(reader, Mark::Cursor, row);
    Ok(if wants_more { row } else { 0 })
}

pub(crate) unsafe fn next_value(machine: &mut Machine, reader: u64) -> Outcome {
    let reader = reader as usize;
    let stations = &mut machine.state().stations;
    let inputs = stations.inputs();
    if reader >= inputs {
        let (ports, host) = machine.ports_and_host();
        let answer = ports.read(reader, host)?;
        return machine.imported(&answer).map(Value::bits);
    }
    let row = stations.mark(inputs + reader, Mark::Cursor);
    let value = machine.request(reader, row)?;
    machine.state().stations.set_mark(inputs + reader, Mark::Cursor, row + 1);
    Ok(value.bits())
}

pub(crate) unsafe fn read_on(machine: &mut Machine, input: u64, cell: Value) -> Outcome {
    let input = input as usize;
    let start = machine.work.len();
    let reader = machine.state().stations.inputs() + input;
    let first = machine.state().stations.mark(reader, Mark::Cursor);
    let count = machine
        .state()
        .stations
        .run_from(input, first)
        .take(BATCH)
        .take_while(|&value| value != EOD)
        .count();
    machine.work.extend([field(cell, 1), field(cell, 0)]);
    for row in first..first + count as u64 {
        let element = machine.state().stations.get(input, row);
        let value = machine.boxed(element)?;
        machine.work.push(value);
    }
    machine.state().stations.set_mark(reader, Mark::Cursor, first + count as u64);
    let pairs = machine.allocate((1 + count) * BARE_PAIR, &mut [])?;
    let mut values = machine.work.drain(start..);
    let rest = values.next().unwrap_or(Value::EMPTY);
    // SAFETY: the new words are exactly filled by pairs.
    Ok(unsafe { objects::write_list(pairs, values, rest) }.bits())
}

pub(crate) unsafe fn lane(machine: &mut Machine) -> Outcome {
    Ok(machine.state().output.as_ref().map_or(0, |output| output.lane))
}

pub(crate) unsafe fn emit(machine: &mut Machine, value: Value) -> Outcome {
    if let Parts { state: State { ports: Some(ports), output: Some(output), .. }, host, .. } =
        machine.parts()
    {
        output.empty_lane(ports, host)?;
    }
    if !machine.write(value.into())? {
        return Ok(0);
    }
    let room = if machine.state().output.is_some() { Output::room(machine.ports()) } else { 0 };
    Ok((2 * room + 1) as u64)
}

pub(crate) unsafe fn start_command(
    machine: &mut Machine,
    command: Value,
    options: Value,
    place: u64,
) -> Outcome {
    let reader = machine.ports().start(outline(command), outline(options), place)?;
    Ok(reader.immediate().unwrap_or(EOD).bits())
}

pub(crate) unsafe fn is_hungry(machine: &mut Machine, reader: u64) -> Outcome {
    let (ports, host) = machine.ports_and_host();
    ports.is_hungry(reader as usize, host).map(u64::from)
}

pub(crate) unsafe fn feed(machine: &mut Machine, reader: u64, value: Value) -> Outcome {
    machine.ports().feed(reader as usize, &Live::from(value)).map(|()| 0)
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
