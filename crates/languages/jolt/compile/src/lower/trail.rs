//! Notes each assignment to an element on the [trail](quartet_jolt_support::trail), and undoes those of an
//! alternative that has failed.

use quartet_flow::{Block, Op, Operand, Stored, Terminator, Type, WordOp};
use quartet_jolt_support::{self as support, trail};
use quartet_values::Cond;

use super::Lowering;
use super::arrays::Cell;
use super::choices::CHOICE;

impl Lowering<'_, '_> {
    pub(super) fn find_trail(&mut self) {
        let address = self.builder.runtime(support::TRAIL, &[]);
        self.builder.store(self.unit.trail, address);
    }

    fn trail_word(&mut self, field: i64) -> Operand {
        let address = self.builder.load(self.unit.trail, Type::Word);
        self.op(Op::Element(Stored::Word), &[address, Operand::Word(field)])
    }

    fn set_trail_word(&mut self, field: i64, word: Operand) {
        let address = self.builder.load(self.unit.trail, Type::Word);
        self.op(Op::SetElement(Stored::Word), &[address, Operand::Word(field), word]);
    }

    /// The element at this index is about to be assigned, and lies in `cell`. Leaves if the trail is full.
    pub(super) fn record(&mut self, array: Operand, index: Operand, cell: Cell, full: Block) {
        let length = self.trail_word(trail::LENGTH);
        let room = self.trail_word(trail::ROOM);
        let has_room = self.builder.compare(Cond::Ne, length, room);
        self.builder.leave_unless(has_room, full);
        let stored = if cell.layout.is_raw() { Stored::Word } else { Stored::Value };
        let place = self.place_of(cell);
        let old = self.op(Op::Element(stored), &place);
        let start = self.trail_word(trail::START);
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
        self.set_trail_word(trail::LENGTH, length);
    }

    /// Ends the block with a choice. Returns the blocks in which its two alternatives start.
    pub(super) fn choose(&mut self) -> [Block; 2] {
        let mark = self.trail_word(trail::LENGTH);
        let outer = self.trail_word(trail::LATEST);
        self.set_trail_word(trail::LATEST, mark);
        let [first, back, undoing, second] = [(); 4].map(|()| self.builder.block());
        self.builder.terminate(Terminator::Branch(CHOICE, [first.into(), back.into()]));

        self.builder.switch_to(back);
        self.set_trail_word(trail::LATEST, outer);
        let length = self.trail_word(trail::LENGTH);
        let has_assigned = self.builder.compare(Cond::Ne, length, mark);
        self.builder.branch(has_assigned, undoing, second);
        self.builder.switch_to(undoing);
        self.builder.runtime(support::UNDO, &[mark]);
        self.builder.jump(second, &[]);
        [first, second]
    }
}
