//! The routines that compiled Lucid calls, in either dialect: its input, its output, and the operators on pLucid's
//! data.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "routines work on the heap of native code")]

mod calls;
mod heap;
mod maps;
mod operators;
mod output;
mod stations;
mod strings;
mod tuning;

use std::ops::Range;
use std::rc::Rc;

use output::Output;
use quartet_runtime::Support;
use quartet_runtime::outbox::Writer;
use quartet_streams_data::Ports;
use quartet_streams_data::network::Network;
use quartet_values::layout::WORD;
use quartet_values::{Input, InputPlan, Value};
use stations::Stations;

pub struct State {
    /// For the Lucid of 1976.
    input: Input<'static>,
    /// For pLucid.
    ports: Option<Box<Ports>>,
    stations: Stations,
    output: Option<Output>,
    found: Option<maps::Found>,
    /// Room for the operators on strings to work in.
    scratch: String,
    ranges: Vec<Range<usize>>,
}

impl State {
    pub fn of_integers(mut input: Input<'static>, plan: InputPlan) -> State {
        input.plan(plan);
        let stations = Stations::new(Network::default(), 0);
        State {
            input,
            ports: None,
            stations,
            output: None,
            found: None,
            scratch: String::new(),
            ranges: Vec::new(),
        }
    }

    /// `writer` is the one that the host writes to, if it has one.
    pub fn of_filter(ports: Ports, network: Network, writer: Option<Rc<Writer>>) -> State {
        State {
            stations: Stations::new(network, ports.context.max_memory),
            output: writer.map(|writer| Output::new(writer, &ports)),
            ports: Some(ports.into()),
            ..State::of_integers(Input::new(std::io::empty(), 0), InputPlan::default())
        }
    }
}

impl Support for State {
    fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.found = None;
        self.stations.each(visit);
    }

    fn size(&self) -> usize {
        self.stations.bytes() / WORD
    }

    fn bytes(&self) -> usize {
        self.input.bytes_held() + self.stations.bytes()
    }
}

quartet_runtime::machine!(State);

quartet_runtime::routines! {
    in crate::calls;

    /// Given an index, a reader and its new cursor: that element of the input if it is at hand and
    /// small, and else the empty list.
    PEEK = peek(index: Word, reader: Word, cursor: Word) -> Value, Acts;
    /// The element of the input at an index, or the empty list if it is missing or no integer.
    READ = read(index: Word) -> Value, Acts, collects;
    /// Given a reader and an index: moves the reader's cursor there.
    ADVANCE = advance(reader: Word, cursor: Word) -> Unit, Acts;
    /// Given a place and the index of an element of the input: fails for want of it. An index of -1
    /// means a division by zero instead.
    UNDEFINED = undefined(place: Word, index: Word) -> Unit, Stops;

    /// Given the number of a `Primitive`: its result.
    PRIMITIVE = primitive(primitive: Word, a: Value, b: Value, c: Value, place: Word) -> Value, Pure, collects, backs_hot_code;
    /// The same if that takes little time and room, and else `UNBOXED`.
    QUICKLY = quickly(primitive: Word, a: Value, b: Value, c: Value, place: Word) -> Value, Pure, collects;
    /// The same if the fuel pays for it.
    ATTEMPT = attempt(primitive: Word, a: Value, b: Value, c: Value, place: Word) -> Value, Acts, collects, backs_hot_code;
    /// What an operand of the wrong kind comes to: `eod` and `error` as they are, and else a new error.
    REJECT = reject(value: Value, place: Word) -> Value, Pure, backs_hot_code;
    /// Whether the operand at this position settles the primitive's result.
    DECIDES = decides(primitive: Word, position: Word, value: Value) -> Word, Pure, backs_hot_code;

    /// The address of the [board](quartet_streams_data::network).
    BOARD = board() -> Word, Pure;
    /// The element of a member in a row, or a hole if a speculation is to give up, or else a job that must be done first.
    REQUEST = request(member: Word, row: Word) -> Value, Acts, collects, backs_hot_code;
    /// The same, given the result of that job.
    RESUME = resume(result: Value) -> Value, Acts, collects;
    /// Prints a member's element at a reader's cursor, which is given, and the solid ones after it. Returns the next
    /// row, or 0 if no more are wanted.
    PRINT = print(reader: Word, member: Word, first: Value) -> Word, Acts;

    /// The next value of an input, or of a command's output.
    NEXT_VALUE = next_value(reader: Word) -> Value, Acts, collects;
    /// Given a reader, and the cell of its latest value: that list, with the values that have
    /// arrived since put in after the first.
    READ_ON = read_on(reader: Word, cell: Value) -> Value, Acts, collects;
    /// The address of the [output's lane](quartet_runtime::outbox).
    LANE = lane() -> Word, Pure;
    /// Writes the output's lane, and then an element. Returns 0 if no more are wanted, and else 2n + 1, where
    /// the lane has room for n integers, or for -n characters.
    EMIT = emit(value: Value) -> Word, Acts;

    /// The number of the reader of a new command's output, or else `eod` or `error`.
    START_COMMAND = start_command(command: Value, options: Value, place: Word) -> Value, Acts;
    /// Whether the command must be fed before its output is read.
    IS_HUNGRY = is_hungry(reader: Word) -> Word, Acts;
    FEED = feed(reader: Word, value: Value) -> Unit, Acts;
}
