//! Notes each assignment to an element on the [trail](quartet_jolt_support::trail), and undoes those of an
//! alternative that has failed.

use quartet_flow::{Block, Op, Operand, Stored, Terminator, Type, WordOp};
use quartet_jolt_support::{self as support, trail};
use quartet_values::Cond;

use super::Lowering;
use super::choices::CHOICE;

impl Lowering<'_, '_> {
    fn trail(&mut self) -> Operand {
        self.builder.load(self.unit.trail, Type::Word)
    }

    /// The element at this index is about to be assigned, and its cell holds `old`. Leaves if the trail is full.
    pub(super) fn record(&mut self, array: Operand, index: Operand, old: Operand, full: Block) {
        let address = self.trail();
        let length = self.peek(address, trail::LENGTH);
        let room = self.peek(address, trail::ROOM);
        let has_room = self.builder.compare(Cond::Ne, length, room);
        self.builder.leave_unless(has_room, full);
        let is_raw = self.builder.function.type_of(old) == Type::Word;
        let stored = if is_raw { Stored::Word } else { Stored::Value };
        let start = self.peek(address, trail::START);
        let offset = self.builder.word(WordOp::Mul, length, Operand::Word(trail::ENTRY_BYTES));
        let entry = self.builder.word(WordOp::Add, start, offset);
        let fields = [
            (trail::OLD, stored, old),
            (trail::ARRAY, Stored::Value, array),
            (trail::INDEX, Stored::Word, index),
        ];
        for (field, stored, content) in fields {
            self.op(Op::SetElement(stored), &[entry, Operand::Word(field), content]);
        }
        let length = self.builder.word(WordOp::Add, length, Operand::Word(1));
        self.poke(address, trail::LENGTH, length);
    }

    /// Ends the block with a choice. Returns the blocks in which its two alternatives start.
    pub(super) fn choose(&mut self) -> [Block; 2] {
        let address = self.trail();
        let mark = self.peek(address, trail::LENGTH);
        let outer = self.peek(address, trail::LATEST);
        self.poke(address, trail::LATEST, mark);
        let [first, back, undoing, second] = [(); 4].map(|()| self.builder.block());
        self.builder.terminate(Terminator::Branch(CHOICE, [first.into(), back.into()]));

        self.builder.switch_to(back);
        let address = self.trail();
        self.poke(address, trail::LATEST, outer);
        let length = self.peek(address, trail::LENGTH);
        let has_assigned = self.builder.compare(Cond::Ne, length, mark);
        self.builder.branch(has_assigned, undoing, second);
        self.builder.switch_to(undoing);
        self.builder.runtime(support::UNDO, &[mark]);
        self.builder.jump(second, &[]);
        [first, second]
    }
}
