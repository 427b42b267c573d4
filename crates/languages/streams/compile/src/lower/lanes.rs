//! pLucid's input and output, in loops. Most elements pass with no call: they are read from the input's ring, and
//! written to the output's *lane*, a short array of values that the runtime empties.

use quartet_flow::{Form, Global, Held, Module, Op, Operand, Stored, Type, WordOp};
use quartet_streams::object::Cursor;
use quartet_streams_data::layout::CHARACTER_TAG;
use quartet_streams_data::network::{Mark, NEVER};
use quartet_streams_support as support;
use quartet_values::Cond;
use quartet_values::layout::Class;

use super::Lowering;
use crate::board::Board;
use crate::operators;

/// The only input, as a member and as a station. The stations of its readers follow.
const INPUT: usize = 0;

#[derive(Clone, Copy)]
pub struct Lane {
    address: Global,
    /// How many values it holds.
    mark: Global,
    /// As [`support::EMIT`] gives it.
    length: Global,
}

impl Lane {
    pub fn new(module: &mut Module) -> Lane {
        let [address, mark, length] = ["address", "mark", "length"]
            .map(|part| module.global(format!("output.{part}"), Type::Word));
        Lane { address, mark, length }
    }
}

impl Lowering<'_> {
    fn board(&mut self) -> Board {
        Board(self.builder.load(self.tables.board, Type::Word))
    }

    pub(super) fn move_cursor(&mut self, Cursor { reader, index }: Cursor) {
        let row = index.map_or(Operand::Word(NEVER as i64), |index| self.index(index));
        self.board().store(&mut self.builder, Mark::Cursor.of(INPUT + 1 + reader), row);
    }

    /// With no cursor, the element may have left the ring.
    pub(super) fn read_value(&mut self, index: Operand, cursor: Option<Cursor>) -> Held {
        let request = [Operand::Word(INPUT as i64), index];
        let Some(cursor) = cursor else {
            return self.builder.runtime(support::REQUEST, &request).into();
        };
        self.move_cursor(cursor);
        let absent = self.builder.cold_block();
        let done = self.builder.block();
        let element =
            self.board().read(&mut self.builder, &self.tables.network, INPUT, index, absent);
        self.builder.jump(done, &element.parts());
        self.builder.switch_to(absent);
        let element = Held::from(self.builder.runtime(support::REQUEST, &request));
        self.builder.enter(done, &element.parts());
        Form::Mixed.parameter(&mut self.builder, done)
    }

    /// Leaves if no more is wanted.
    pub(super) fn print(&mut self, value: Operand) {
        let (Some(lane), Some(end)) = (self.tables.lane, self.label) else { return };
        let by_call = self.builder.cold_block();
        let done = self.builder.block();
        let [address, held, length] = [lane.address, lane.mark, lane.length]
            .map(|global| self.builder.load(global, Type::Word));
        let is_small = self.builder.op(Op::Is(Class::Small), &[value]);
        let other = self.builder.block();
        let fits = self.builder.block();
        self.builder.leave_unless(is_small, other);
        let has_room = self.builder.compare(Cond::Lt, held, length);
        self.builder.branch(has_room, fits, by_call);

        self.builder.switch_to(other);
        let is_character = operators::has_tag(&mut self.builder, value, CHARACTER_TAG);
        self.builder.leave_unless(is_character, by_call);
        let room = self.builder.word(WordOp::Sub, Operand::Word(0), length);
        let has_room = self.builder.compare(Cond::Lt, held, room);
        self.builder.branch(has_room, fits, by_call);

        self.builder.switch_to(fits);
        self.builder.op(Op::SetElement(Stored::Value), &[address, held, value]);
        let held = self.builder.word(WordOp::Add, held, Operand::Word(1));
        self.builder.store(lane.mark, held);
        self.builder.jump(done, &[]);

        self.builder.switch_to(by_call);
        let wanted = self.builder.runtime(support::EMIT, &[value]);
        self.builder.leave_unless(wanted, end);
        let length = self.builder.word(WordOp::SignedShiftRight, wanted, Operand::Word(1));
        let address = self.builder.runtime(support::LANE, &[]);
        self.builder.store(lane.address, address);
        self.builder.store(lane.mark, Operand::Word(0));
        self.builder.store(lane.length, length);
        self.builder.enter(done, &[]);
    }
}
