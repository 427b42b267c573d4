//! Reads and writes the elements at small integers outside an array's dense part.
//!
//! These are rare paths, but in some programs half of all accesses take them. So they call routines that save only a
//! few registers, and build nothing for a pair of indices.

use quartet_flow::{Block, Op, Operand, WordOp};
use quartet_jolt_support::layout::RAW_FLOAT_BIAS;
use quartet_runtime::routines;
use quartet_values::layout::Class;
use smallvec::smallvec;

use super::Lowering;
use super::arrays::Loaded;
use super::held::Typed;
use super::pointers::Access;
use crate::kinds::Kinds;
use crate::storage::Layout;

impl Lowering<'_, '_> {
    /// Whether the functions here can deal with the access, and are worth their code. A counter soon makes its
    /// elements dense.
    pub(super) fn may_be_outlying(&self, access: &Access) -> bool {
        self.unit.analysis.lambdas(access.pointer).is_empty()
            && self.unit.storage.layout(access.pointer) != Layout::Record
            && !matches!(access.indices[..], [index] if self.counters.contains(&index.held.tag()))
            && access.indices.len() <= 2
    }

    fn expect_small(&mut self, value: Typed, otherwise: Block) -> Operand {
        if value.kinds.bounds().is_none() {
            self.builder.require_class(Class::Small, value.held.tag(), otherwise);
        }
        value.held.tag()
    }

    /// The array that would hold the element, or 0, and the index there. Leaves unless the indices are small.
    fn holder(&mut self, array: Operand, access: &Access, slow: Block) -> [Operand; 2] {
        let indices = access.indices.iter().map(|&index| self.expect_small(index, slow));
        match Vec::from_iter(indices)[..] {
            [outer, index] => {
                let rows = self.op(Op::Rows, &[array]);
                [self.builder.runtime(routines::ELEMENT, &[rows, outer]), index]
            }
            ref indices => [array, indices[0]],
        }
    }

    fn outlying_contents(&mut self, layout: Layout, holder: [Operand; 2]) -> Operand {
        let routine = if layout.is_raw() { routines::RAW_ELEMENT } else { routines::ELEMENT };
        self.builder.runtime(routine, &holder)
    }

    pub(super) fn read_outlying(&mut self, array: Operand, access: &Access, slow: Block) -> Loaded {
        let layout = self.unit.storage.layout(access.pointer);
        let holder = self.holder(array, access, slow);
        let contents = self.outlying_contents(layout, holder);
        if layout != Layout::Floats {
            return smallvec![contents];
        }
        let bits = self.builder.word(WordOp::Sub, contents, Operand::Word(RAW_FLOAT_BIAS as i64));
        let bits = self.op(Op::Select, &[contents, bits, Operand::Word(0)]);
        smallvec![self.float_tag(contents), self.op(Op::FloatFromBits, &[bits])]
    }

    /// Whether the value may be one that the collector need not be told of.
    pub(super) fn may_write_outlying(&self, access: &Access, value: Typed) -> bool {
        let is_raw = self.unit.storage.layout(access.pointer).is_raw();
        self.may_be_outlying(access) && (is_raw || value.kinds.may_be(Kinds::INTEGER))
    }

    /// Leaves unless the element has a place already.
    pub(super) fn write_outlying(
        &mut self,
        array: Operand,
        access: &Access,
        value: Typed,
        slow: Block,
    ) {
        let layout = self.unit.storage.layout(access.pointer);
        let bits = match layout {
            Layout::Floats => self.raw_float_or_zero(value),
            Layout::Words => self.op(Op::LowBits, &[value.held.tag()]),
            Layout::Tagged | Layout::Record => {
                let integer = self.expect_small(value, slow);
                self.op(Op::Bits, &[integer])
            }
        };
        let holder = self.holder(array, access, slow);
        let [array, index] = holder;
        if self.unit.analysis.has_choices {
            self.builder.require_class(Class::Object, array, slow);
            let old = self.outlying_contents(layout, holder);
            let index = self.op(Op::Untag, &[index]);
            self.record(array, index, old, slow);
        }
        let has_place = self.builder.runtime(routines::REPLACE_ELEMENT, &[array, index, bits]);
        self.builder.leave_unless(has_place, slow);
    }
}
