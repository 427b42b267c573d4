//! Channels, and the points at which a component or an alternative is set aside. Code that no
//! component can run has none of a component's.

use quartet_flow::{Block, Edge, Op, Operand, Stored, Terminator, Type, WordOp};
use quartet_jolt::arguments::Literal;
use quartet_jolt::{Channel, SLICE};
use quartet_jolt_support::{self as support, Reason, lanes};
use quartet_values::Cond;
use quartet_values::layout::Class;

use super::held::Typed;
use super::{Lowering, ZERO};
use crate::kinds::Kinds;

fn number(channel: Channel) -> Operand {
    Operand::Word(channel.0 as i64)
}

impl Lowering<'_, '_> {
    fn is_concurrent(&self) -> bool {
        self.own.is_some_and(|(id, _)| self.unit.analysis.is_concurrent[id])
    }

    /// A channel that a literal names is looked up only until that gives a number other than 0.
    pub(super) fn channel(&mut self, literal: Option<&Literal>, name: Option<Typed>) -> Operand {
        let look_up = |lowering: &mut Self, name: Typed| {
            let operands = [lowering.boxed(name), lowering.place()];
            lowering.builder.runtime(support::CHANNEL, &operands)
        };
        let channel = match (literal, name) {
            (Some(literal), _) => self.cached("channel", Type::Word, |lowering| {
                let name = Typed { held: lowering.literal(literal), kinds: Kinds::NONE };
                look_up(lowering, name)
            }),
            (None, name) => look_up(self, name.unwrap_or(Typed::value(ZERO, Kinds::NONE))),
        };
        self.op(Op::Tag, &[channel])
    }

    fn send_to(&mut self, channel: Operand, value: Typed) -> Operand {
        let operands = [channel, self.boxed(value), self.place()];
        self.builder.runtime(support::SEND, &operands)
    }

    pub(super) fn print(&mut self, value: Typed) -> Operand {
        self.send_to(number(Channel::STDOUT), value);
        ZERO
    }

    pub(super) fn input(&mut self) -> Operand {
        self.builder.runtime(support::INPUT, &[self.place()])
    }

    fn untagged(&mut self, channel: Typed) -> Operand {
        let channel = self.boxed(channel);
        self.op(Op::Untag, &[channel])
    }

    /// Uses the next cell of one side of the channel's [lane](lanes), or leaves if it has none.
    fn next_in_lane(
        &mut self,
        channel: Operand,
        [left, values]: [i64; 2],
        slow: Block,
        use_cell: impl FnOnce(&mut Self, &[Operand]) -> Operand,
    ) -> Operand {
        let all = self.builder.load(self.unit.lanes, Type::Word);
        let index = self.builder.word(WordOp::And, channel, Operand::Word(lanes::COUNT as i64 - 1));
        let offset = self.builder.word(WordOp::Mul, index, Operand::Word(lanes::BYTES));
        let lane = self.builder.word(WordOp::Add, all, offset);
        let user = self.peek(lane, lanes::CHANNEL);
        let is_own = self.builder.compare(Cond::Eq, user, channel);
        self.builder.leave_unless(is_own, slow);
        let count = self.peek(lane, left);
        self.builder.leave_unless(count, slow);
        let position = self.builder.word(WordOp::Add, count, Operand::Word(values - 1));
        let result = use_cell(self, &[lane, position]);
        let count = self.builder.word(WordOp::Sub, count, Operand::Word(1));
        self.poke(lane, left, count);
        result
    }

    pub(super) fn send(&mut self, channel: Typed, value: Typed) -> Operand {
        let channel = self.untagged(channel);
        let value = Typed::value(self.boxed(value), value.kinds);
        let done = self.builder.block();
        if self.is_hot {
            let slow = self.builder.cold_block();
            self.next_in_lane(channel, lanes::OUTGOING, slow, |lowering, cell| {
                lowering.op(Op::SetElement(Stored::Value), &[cell[0], cell[1], value.held.tag()])
            });
            self.builder.jump(done, &[]);
            self.builder.switch_to(slow);
        }
        let is_held = self.send_to(channel, value);
        if self.is_concurrent() {
            let goes_on = self.builder.not(is_held);
            self.unless_rare(goes_on, ZERO, |it| it.hand_over(Reason::Hold, channel));
        }
        self.builder.enter(done, &[]);
        ZERO
    }

    /// `may_be_input` says whether the channel may be that of standard input, whatever has been put there.
    pub(super) fn receive(&mut self, channel: Typed, may_be_input: bool) -> Operand {
        let word = self.untagged(channel);
        let done = self.builder.block();
        if may_be_input {
            let is_other = self.builder.compare(Cond::Ne, word, number(Channel::STDIN));
            let other = self.builder.block();
            self.builder.leave_if(is_other, other);
            let number = self.input();
            self.builder.jump(done, &[number]);
            self.builder.switch_to(other);
        }
        if self.is_hot {
            let slow = self.builder.cold_block();
            let value = self.next_in_lane(word, lanes::INCOMING, slow, |lowering, cell| {
                lowering.op(Op::Element(Stored::Value), cell)
            });
            self.builder.jump(done, &[value]);
            self.builder.switch_to(slow);
        }
        let value = self.builder.runtime(support::TAKE, &[word]);
        let is_missing = self.is(Class::Pair, value);
        let is_there = self.builder.not(is_missing);
        self.usually_leave_if(is_there, Edge::new(done, &[value]));
        self.hand_over(Reason::Wait, word);
        if self.is_concurrent() {
            let word = self.untagged(channel);
            let value = self.builder.runtime(support::TAKE, &[word]);
            self.builder.jump(done, &[value]);
        } else {
            self.builder.terminate(Terminator::Unreachable);
        }
        self.builder.switch_to(done);
        self.builder.param(done, Type::Value)
    }

    pub(super) fn tick(&mut self) -> Operand {
        if self.is_concurrent() {
            let fuel = self.builder.load(self.unit.fuel, Type::Word);
            let left = self.builder.word(WordOp::Sub, fuel, Operand::Word(1));
            self.builder.store(self.unit.fuel, left);
            self.unless_rare(left, ZERO, |lowering| {
                lowering.builder.store(lowering.unit.fuel, Operand::Word(SLICE));
                lowering.hand_over(Reason::GiveWay, Operand::Word(0))
            });
        }
        ZERO
    }

    /// [`frames`](super::frames) supplies the frame, and does the rest.
    pub(super) fn hand_over(&mut self, reason: Reason, channel: Operand) -> Operand {
        if reason == Reason::Join {
            let is_alone = self.builder.runtime(support::IS_ALONE, &[]);
            let fuel = self.builder.load(self.unit.fuel, Type::Word);
            let fuel = self.op(Op::Select, &[is_alone, Operand::Word(SLICE), fuel]);
            self.builder.store(self.unit.fuel, fuel);
        }
        let operands = [Operand::Word(reason as i64), channel, self.place(), ZERO];
        self.builder.runtime(support::HAND_OVER, &operands)
    }
}
