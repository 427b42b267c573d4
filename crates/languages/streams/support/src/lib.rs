//! The routines that compiled Lucid calls, in either dialect: its input, its output, and the operators on pLucid's
//! data.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "routines work on the heap of native code")]

mod calls;
mod heap;
mod lane;
mod tuning;
mod window;

use std::rc::Rc;

use lane::Lane;
use quartet_runtime::Support;
use quartet_runtime::outbox::Writer;
use quartet_streams_data::Ports;
use quartet_values::{Input, InputPlan};
use window::Window;

pub struct State {
    /// For the Lucid of 1976.
    input: Input<'static>,
    /// For pLucid.
    ports: Option<Ports>,
    window: Window,
    lane: Option<Lane>,
}

impl State {
    pub fn of_integers(mut input: Input<'static>, plan: InputPlan) -> State {
        input.plan(plan);
        State { input, ports: None, window: Window::default(), lane: None }
    }

    /// `writer` is the one that the host writes to, if it has one.
    pub fn of_filter(ports: Ports, plan: InputPlan, writer: Option<Rc<Writer>>) -> State {
        State {
            input: Input::new(std::io::empty(), 0),
            ports: Some(ports),
            window: Window::new(plan),
            lane: writer.map(Lane::new),
        }
    }
}

impl Support for State {
    fn bytes(&self) -> usize {
        self.input.bytes_held() + self.window.bytes_held()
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
    /// Whether the operand at this position settles the primitive's result.
    DECIDES = decides(primitive: Word, position: Word, value: Value) -> Word, Pure, backs_hot_code;

    /// The next value of an input, or of a command's output.
    NEXT_VALUE = next_value(reader: Word) -> Value, Acts, collects;
    /// Given a reader, and the cell of its latest value: that list, with the short integers and characters
    /// that have arrived since put in after the first.
    READ_ON = read_on(reader: Word, cell: Value) -> Value, Acts, collects;
    /// Given an index of the only input, a loop's reader and its new cursor: fills that reader's lane with
    /// the elements from there on, and returns how many. One that is an object stands there as
    /// `UNBOXED`.
    FILL_LANE = fill_lane(index: Word, reader: Word, cursor: Word) -> Word, Acts;
    /// The address of a reader's lane, or for -1 that of the [output](crate::outbox).
    LANE = lane(reader: Word) -> Word, Pure;
    /// An element of the only input.
    READ_VALUE = read_value(index: Word) -> Value, Acts, collects, backs_hot_code;
    /// Writes the output's lane, and then an element. Returns 0 if no more are wanted, and else 2n + 1, where
    /// the lane has room for n integers, or for -n characters.
    EMIT = emit(value: Value) -> Word, Acts;

    /// The number of the reader of a new command's output, or else `eod` or `error`.
    START_COMMAND = start_command(command: Value, options: Value, place: Word) -> Value, Acts;
    /// Whether the command must be fed before its output is read.
    IS_HUNGRY = is_hungry(reader: Word) -> Word, Acts;
    FEED = feed(reader: Word, value: Value) -> Unit, Acts;
}
