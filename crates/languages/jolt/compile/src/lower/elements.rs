//! Reads and writes the elements of arrays.
//!
//! The dense part is dealt with in place: one comparison with its length, and a load or a store.
//! Other small indices are [outlying](super::outlying). The rest is for the runtime, unless a read is known to give 0
//! or to apply a lambda.

use quartet_flow::{Block, Edge, Held, Op, Operand, WordOp};
use quartet_jolt_support::{self as support, layout};
use quartet_values::Cond;
use quartet_values::layout::Class;

use super::held::Typed;
use super::pointers::Access;
use super::{Lowering, ZERO};
use crate::ir::Inst;
use crate::kinds::Kinds;
use crate::storage::Layout;

impl Lowering<'_, '_> {
    fn may_be_dense(&self, access: &Access) -> bool {
        access.indices.iter().all(|index| index.kinds.may_be(Kinds::INTEGER))
            && self.unit.analysis.may_be_plain(access.kinds)
    }

    /// The array that holds the element, and the index there, after leaving unless all on the way to it
    /// is dense.
    fn dense_cell(&mut self, mut array: Operand, access: &Access, slow: Block) -> [Operand; 2] {
        let mut words = Vec::from_iter(access.indices.iter().map(|&index| self.index_word(index)));
        let index = words.pop().unwrap_or(Operand::Word(0));
        for outer in words {
            let rows = self.op(Op::Rows, &[array]);
            array = self.op(Op::Row, &[rows, outer]);
        }
        let (least, _) = self.unit.storage.lengths(access.pointer);
        if access.pointer.indices_below(least).is_none() {
            let length = self.length(array, access.pointer);
            let is_inside = self.builder.compare(Cond::Above, length, index);
            self.builder.leave_unless(is_inside, slow);
        }
        [array, index]
    }

    /// A word that is past every length unless the index is a small integer, and not negative.
    fn index_word(&mut self, index: Typed) -> Operand {
        let tag = index.held.tag();
        if index.kinds.is_only(Kinds::INTEGER) {
            return self.op(Op::Index, &[tag]);
        }
        let bits = self.op(Op::Bits, &[tag]);
        self.builder.word(WordOp::RotateRight, bits, Operand::Word(1))
    }

    pub(super) fn write(
        &mut self,
        value: Typed,
        base: Typed,
        indices: &[Typed],
        environment: Operand,
    ) -> Operand {
        let access = self.access(base, indices);
        let layout = self.unit.storage.layout(access.pointer);
        let value = match layout {
            Layout::Floats => value,
            _ => Typed::value(self.boxed(value), value.kinds),
        };
        let done = self.builder.block();
        if self.is_hot && access.kinds.may_be(Kinds::ARRAY) && self.may_be_dense(&access) {
            let slow = self.builder.cold_block();
            self.write_in_place(&access, value, done, slow);
            self.builder.switch_to(slow);
        }
        let index = self.index_value(&access.indices);
        let operands = [access.base, index, self.boxed(value), environment, self.place()];
        self.builder.runtime(support::ASSIGN, &operands);
        self.builder.enter(done, &[]);
        ZERO
    }

    fn write_in_place(&mut self, access: &Access, value: Typed, done: Block, slow: Block) {
        let layout = self.unit.storage.layout(access.pointer);
        let array = self.expect_array(access, slow);
        let is_searched = self.may_write_outlying(access, value);
        let outside = if is_searched { self.builder.cold_block() } else { slow };
        let [row, index] = self.dense_cell(array, access, outside);
        if self.unit.analysis.has_choices {
            let old = self.contents(layout, row, index);
            self.record(row, index, old, slow);
        }
        self.store(layout, row, index, value);
        self.builder.jump(done, &[]);
        if is_searched {
            self.builder.switch_to(outside);
            self.write_outlying(array, access, value, slow);
            self.builder.jump(done, &[]);
        }
    }

    pub(super) fn read(
        &mut self,
        base: Typed,
        indices: &[Typed],
        environment: Operand,
        inst: &Inst,
    ) -> Held {
        let access = self.access(base, indices);
        let lambdas = self.unit.analysis.lambdas(access.pointer);
        let layout = self.unit.storage.layout(access.pointer);
        let done = self.builder.block();
        let has_fast_path = self.may_be_dense(&access) || !lambdas.is_empty();
        if self.is_hot && access.kinds.may_be(Kinds::ARRAY) && has_fast_path {
            let slow = self.builder.cold_block();
            self.read_in_place(&access, inst, done, slow);
            self.builder.switch_to(slow);
        }
        let operands = [access.base, self.index_value(&access.indices), environment, self.place()];
        let mut element = self.builder.runtime(support::FETCH, &operands);
        if !lambdas.is_empty() {
            self.builder.require_class(Class::Pair, element, Edge::new(done, &[element]));
            let [lambda, index] =
                [0, 1].map(|field| self.op(Op::Field(Class::Pair, field), &[element]));
            element = self.apply_any(lambdas, lambda, &[index], inst.is_tail);
        }
        let mut loaded = self.as_loaded(layout, element);
        self.builder.enter(done, &loaded);
        for operand in &mut loaded {
            *operand = self.builder.param(done, self.builder.function.type_of(*operand));
        }
        self.element(layout, &loaded)
    }

    fn read_in_place(&mut self, access: &Access, inst: &Inst, done: Block, slow: Block) {
        let analysis = self.unit.analysis;
        let layout = self.unit.storage.layout(access.pointer);
        let array = self.expect_array(access, slow);
        let lambdas = analysis.lambdas(access.kinds);
        if self.may_be_dense(access) {
            let outside =
                if lambdas.is_empty() { self.builder.cold_block() } else { self.builder.block() };
            let [row, index] = self.dense_cell(array, access, outside);
            let mut loaded = self.load(layout, row, index);
            if layout == Layout::Floats && self.unit.is_tested[inst.result()] {
                let is_float = self.is(Class::Immediate, loaded[0]);
                self.builder.leave_unless(is_float, outside);
                loaded[0] = Held::UNBOXED;
            }
            self.builder.jump(done, &loaded);
            self.builder.switch_to(outside);
        }
        // A float may be equal to an index in the dense part, and a row may be sparse.
        let is_in_doubt = access.indices.len() > 1 || access.indices[0].kinds.may_be(Kinds::FLOAT);
        let is_searched = self.may_be_dense(access) && self.may_be_outlying(access);
        let sparse = if is_searched { self.builder.cold_block() } else { slow };
        if is_searched {
            let here = self.builder.current();
            self.builder.switch_to(sparse);
            let loaded = self.read_outlying(array, access, slow);
            self.builder.jump(done, &loaded);
            self.builder.switch_to(here);
        }
        if is_in_doubt && lambdas.is_empty() {
            return self.builder.jump(sparse, &[]);
        }
        if analysis.may_be_assigned(access.kinds) && layout != Layout::Record {
            let body = self.op(Op::RawField(layout::BODY), &[array]);
            let is_sparse =
                self.builder.word(WordOp::And, body, Operand::Word(layout::IS_SPARSE as i64));
            self.builder.leave_if(is_sparse, sparse);
        }
        if !lambdas.is_empty() {
            let plain = self.builder.cold_block();
            if analysis.may_be_plain(access.kinds) {
                let flavour = self.flavour(array);
                let is_lambda =
                    self.builder.compare(Cond::Ge, flavour, Operand::Word(layout::LAMBDA.into()));
                self.builder.leave_unless(is_lambda, plain);
            }
            let element = self.apply(lambdas, array, &access.indices, inst.is_tail, slow);
            self.builder.jump(done, &[element]);
            self.builder.switch_to(plain);
        }
        if is_in_doubt {
            return self.builder.jump(slow, &[]);
        }
        let zero = self.as_loaded(layout, ZERO);
        self.builder.jump(done, &zero);
    }
}
