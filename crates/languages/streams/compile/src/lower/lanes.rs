//! pLucid's input and output, in loops. A *lane* is a short array of values that the runtime fills or
//! empties, so that most elements pass with no call.

use quartet_flow::{Edge, Global, Module, Op, Operand, Stored, Type, WordOp};
use quartet_streams::object::Cursor;
use quartet_streams_data::layout::{CHARACTER_TAG, UNBOXED};
use quartet_streams_support as support;
use quartet_values::Cond;
use quartet_values::layout::Class;

use super::{Lowering, NONE};
use crate::operators;

#[derive(Clone, Copy)]
pub struct Lane {
    address: Global,
    /// For the input, the index of its first element. For the output, how many it holds.
    mark: Global,
    /// For the output, as [`support::EMIT`] gives it.
    length: Global,
}

impl Lane {
    pub fn new(module: &mut Module, name: &str) -> Lane {
        let [address, mark, length] = ["address", "mark", "length"]
            .map(|part| module.global(format!("{name}.{part}"), Type::Word));
        Lane { address, mark, length }
    }
}

impl Lowering<'_> {
    fn load_lane(&mut self, lane: Lane) -> [Operand; 3] {
        [lane.address, lane.mark, lane.length].map(|global| self.builder.load(global, Type::Word))
    }

    /// Returns its address.
    fn renew_lane(
        &mut self,
        lane: Lane,
        reader: Operand,
        mark: Operand,
        length: Operand,
    ) -> Operand {
        let address = self.builder.runtime(support::LANE, &[reader]);
        self.builder.store(lane.address, address);
        self.builder.store(lane.mark, mark);
        self.builder.store(lane.length, length);
        address
    }

    pub(super) fn read_value(&mut self, index: Operand, cursor: Option<Cursor>) -> Operand {
        let Some(lane) = cursor.map(|cursor| self.tables.lanes[cursor.reader]) else {
            return self.builder.runtime(support::READ_VALUE, &[index]);
        };
        let outside = self.builder.cold_block();
        let found = self.builder.block();
        let done = self.builder.block();
        let [address, start, length] = self.load_lane(lane);
        let offset = self.builder.word(WordOp::Sub, index, start);
        let is_outside = self.builder.compare(Cond::AtMost, length, offset);
        self.builder.leave_if(is_outside, outside);
        let element = self.builder.op(Op::Element(Stored::Value), &[address, offset]);
        self.builder.jump(found, &[element]);

        self.builder.switch_to(outside);
        let [reader, cursor] = self.cursor(cursor);
        let length = self.builder.runtime(support::FILL_LANE, &[index, reader, cursor]);
        let address = self.renew_lane(lane, reader, index, length);
        let element = self.builder.op(Op::Element(Stored::Value), &[address, Operand::Word(0)]);
        self.builder.enter(found, &[element]);

        let element = self.builder.param(found, Type::Value);
        let elsewhere = self.builder.cold_block();
        let is_elsewhere = operators::is(&mut self.builder, element, UNBOXED);
        self.builder.branch(is_elsewhere, elsewhere, Edge::new(done, &[element]));
        self.builder.switch_to(elsewhere);
        let object = self.builder.runtime(support::READ_VALUE, &[index]);
        self.builder.enter(done, &[object]);
        self.builder.param(done, Type::Value)
    }

    /// Leaves if no more is wanted.
    pub(super) fn print(&mut self, value: Operand) {
        let (Some(&lane), Some(end)) = (self.tables.lanes.last(), self.label) else { return };
        let by_call = self.builder.cold_block();
        let done = self.builder.block();
        let [address, held, length] = self.load_lane(lane);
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
        self.renew_lane(lane, NONE, Operand::Word(0), length);
        self.builder.enter(done, &[]);
    }
}
