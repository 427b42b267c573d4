//! Reads and writes the elements of arrays.
//!
//! The dense part is dealt with in place: one comparison with its length, and a load or a store.
//! The rest is for the runtime, unless a read is known to give 0 or to apply a lambda.

use quartet_flow::{Block, Edge, Held, Op, Operand, Type, WordOp, small_arithmetic};
use quartet_jolt::Operator;
use quartet_jolt_support::{self as support, layout};
use quartet_values::layout::{Class, Header, Kind};
use quartet_values::{Arith, Cond};

use super::held::Typed;
use super::{Lowering, ZERO, small};
use crate::kinds::Kinds;

/// A base and its indices, with a cursor's own index added in.
struct Access {
    base: Operand,
    kinds: Kinds,
    indices: Vec<Typed>,
}

/// The index, if it is one integer and the base a pointer that can be offset.
fn offset_by(base: Typed, indices: &[Typed]) -> Option<Typed> {
    let &[index] = indices else { return None };
    (base.kinds.is_only(Kinds::ELEMENT) && index.kinds.is_only(Kinds::INTEGER)).then_some(index)
}

impl Lowering<'_, '_> {
    pub(super) fn new_array(&mut self, flavour: u32, length: usize) -> Operand {
        let operands = [Operand::Word(flavour.into()), Operand::Word(length as i64)];
        self.builder.runtime(support::NEW_ARRAY, &operands)
    }

    pub(super) fn braces(&mut self, components: &[Typed]) -> Operand {
        let array = self.new_array(layout::BRACES, components.len());
        for (index, &component) in (0..).zip(components) {
            let value = self.boxed(component);
            if value != ZERO {
                self.store(array, Operand::Word(index), Typed::value(value, component.kinds));
            }
        }
        array
    }

    fn load(&mut self, array: Operand, index: Operand) -> Operand {
        let data = self.op(Op::RawField(layout::DATA), &[array]);
        self.op(Op::Element, &[data, index])
    }

    /// Stores a value that is in the heap's form in the dense part.
    fn store(&mut self, array: Operand, index: Operand, value: Typed) {
        let kinds = value.kinds;
        let value = self.boxed(value);
        let data = self.op(Op::RawField(layout::DATA), &[array]);
        self.op(Op::SetElement, &[data, index, value]);
        if let Operand::Value(_) = value {
            return;
        }
        let done = self.builder.block();
        let rare = self.builder.cold_block();
        for (class, sorts) in [(Class::Immediate, Kinds::FLOAT), (Class::Small, Kinds::INTEGER)] {
            if kinds.may_be(sorts) {
                let is_no_pointer = self.is(class, value);
                self.builder.leave_if(is_no_pointer, done);
            }
        }
        if kinds.is_only(Kinds::NUMBER) {
            self.builder.jump(rare, &[]);
        } else {
            let is_young = self.op(Op::IsYoung, &[array]);
            self.builder.branch(is_young, done, rare);
        }
        self.builder.switch_to(rare);
        self.builder.runtime(support::STORED, &[array, index, value]);
        self.builder.enter(done, &[]);
    }

    pub(super) fn load_variable(&mut self, environment: Typed, index: usize) -> Operand {
        let environment = self.boxed(environment);
        self.load(environment, Operand::Word(index as i64))
    }

    pub(super) fn store_variable(&mut self, environment: Typed, index: usize, value: Typed) {
        let environment = self.boxed(environment);
        if self.is_hot && !self.unit.analysis.has_choices {
            self.store(environment, Operand::Word(index as i64), value);
        } else {
            let operands = [environment, small(index), self.boxed(value), ZERO, self.place()];
            self.builder.runtime(support::ASSIGN, &operands);
        }
    }

    /// The one value that stands for the indices.
    pub(super) fn index_value(&mut self, indices: &[Typed]) -> Operand {
        let values: Vec<Operand> = indices.iter().map(|&index| self.boxed(index)).collect();
        match values[..] {
            [index] => index,
            _ => self.op(Op::New(Header::structure(layout::INDICES, values.len())), &values),
        }
    }

    pub(super) fn locate(&mut self, base: Typed, indices: &[Typed]) -> Held {
        if let Some(index) = offset_by(base, indices) {
            return self.offset(base, Operator::Add, index);
        }
        let done = self.builder.block();
        if let &[index] = indices
            && self.is_hot
            && base.kinds.may_be(Kinds::ELEMENT)
            && index.kinds.may_be(Kinds::INTEGER)
        {
            let slow = self.builder.cold_block();
            let pointer = self.moved(base, index, slow);
            self.builder.jump(done, &[pointer]);
            self.builder.switch_to(slow);
        }
        let pointer = self.locate_in_runtime(base, indices);
        self.builder.enter(done, &[pointer]);
        Held::Value(self.builder.param(done, Type::Value))
    }

    fn locate_in_runtime(&mut self, base: Typed, indices: &[Typed]) -> Operand {
        let operands = [self.boxed(base), self.index_value(indices), self.place()];
        self.builder.runtime(support::LOCATE, &operands)
    }

    /// An array can be indexed by anything.
    pub(super) fn check(&mut self, base: Typed, indices: &[Typed]) -> Operand {
        if offset_by(base, indices).is_none() && !base.kinds.is_only(Kinds::ARRAY) {
            let access = self.access(base, indices);
            let done = self.builder.block();
            let rare = self.builder.cold_block();
            self.expect_array(&access, rare);
            self.builder.jump(done, &[]);
            self.builder.switch_to(rare);
            self.locate_in_runtime(Typed::value(access.base, access.kinds), &access.indices);
            self.builder.enter(done, &[]);
        }
        ZERO
    }

    fn access(&mut self, base: Typed, indices: &[Typed]) -> Access {
        let pointer = offset_by(base, indices).map(|index| self.offset(base, Operator::Add, index));
        if let Some(Held::Cursor { array, index }) = pointer {
            let kinds = (base.kinds | Kinds::ARRAY) & Kinds::ARRAY;
            let indices = vec![Typed::value(index, Kinds::INTEGER)];
            return Access { base: array, kinds, indices };
        }
        let access =
            Access { base: self.boxed(base), kinds: base.kinds, indices: indices.to_vec() };
        let may_be_integer = matches!(indices, [index] if index.kinds.may_be(Kinds::INTEGER));
        let may_be_offset = base.kinds.may_be(Kinds::OFFSET) && may_be_integer;
        if self.is_hot && may_be_offset { self.without_offset(access) } else { access }
    }

    /// The same access, through the array itself if the base turns out to be a pointer into one.
    fn without_offset(&mut self, Access { base, kinds, indices }: Access) -> Access {
        let index = self.boxed(indices[0]);
        let [same, join] = [self.builder.block(), self.builder.block()];
        self.expect_class(Class::Object, base, same);
        let header = self.header(base);
        let is_offset = self.is_offset(header);
        self.builder.leave_unless(is_offset, same);
        let [array, offset] = [0, 1].map(|field| self.field(base, field));
        let sum = small_arithmetic(&mut self.builder, Arith::Add, offset, index, same);
        self.builder.jump(join, &[array, sum]);
        self.builder.switch_to(same);
        self.builder.enter(join, &[base, index]);
        let [base, index] = [(); 2].map(|()| self.builder.param(join, Type::Value));
        let index = Typed::value(index, indices[0].kinds | Kinds::INTEGER);
        Access { base, kinds: kinds | Kinds::ARRAY, indices: vec![index] }
    }

    /// `base + index`, after leaving unless that is a pointer into an array, with a small index.
    pub(super) fn moved(&mut self, base: Typed, index: Typed, otherwise: Block) -> Operand {
        let access = self.access(base, &[index]);
        let array = self.expect_array(&access, otherwise);
        let index = access.indices[0].held.tag();
        self.expect_class(Class::Small, index, otherwise);
        self.boxed(Typed { held: Held::Cursor { array, index }, kinds: Kinds::ELEMENT })
    }

    /// The base, after leaving unless it is an array.
    fn expect_array(&mut self, access: &Access, otherwise: Block) -> Operand {
        if access.kinds.is_only(Kinds::ARRAY) {
            return access.base;
        }
        self.expect_class(Class::Object, access.base, otherwise);
        let header = self.header(access.base);
        let kind = self.builder.word(WordOp::And, header, Operand::Word(Header::KIND_MASK as i64));
        let is_array = self.builder.compare(Cond::Eq, kind, Operand::Word(Kind::Array as i64));
        self.builder.leave_unless(is_array, otherwise);
        self.op(Op::Pin, &[access.base])
    }

    fn may_be_dense(&self, access: &Access) -> bool {
        access.indices.iter().all(|index| index.kinds.may_be(Kinds::INTEGER))
            && self.unit.analysis.may_be_plain(access.kinds)
    }

    /// The array that holds the element, and the index there, after leaving unless all on the way to it
    /// is dense.
    fn dense_cell(&mut self, mut array: Operand, indices: &[Typed], slow: Block) -> [Operand; 2] {
        let mut words: Vec<Operand> = indices.iter().map(|&index| self.index_word(index)).collect();
        let index = words.pop().unwrap_or(Operand::Word(0));
        for outer in words {
            array = self.op(Op::InnerArray(layout::ROWS), &[array, outer]);
        }
        let length = self.op(Op::Length(layout::LENGTH), &[array]);
        let is_inside = self.builder.compare(Cond::Above, length, index);
        self.builder.leave_unless(is_inside, slow);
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
        let value = Typed::value(self.boxed(value), value.kinds);
        let done = self.builder.block();
        let is_in_place = self.is_hot && !self.unit.analysis.has_choices;
        if is_in_place && access.kinds.may_be(Kinds::ARRAY) && self.may_be_dense(&access) {
            let slow = self.builder.cold_block();
            let array = self.expect_array(&access, slow);
            let [array, index] = self.dense_cell(array, &access.indices, slow);
            self.store(array, index, value);
            self.builder.jump(done, &[]);
            self.builder.switch_to(slow);
        }
        let index = self.index_value(&access.indices);
        let operands = [access.base, index, self.boxed(value), environment, self.place()];
        self.builder.runtime(support::ASSIGN, &operands);
        self.builder.enter(done, &[]);
        ZERO
    }

    pub(super) fn read(
        &mut self,
        base: Typed,
        indices: &[Typed],
        environment: Operand,
        is_tail: bool,
    ) -> Operand {
        let kinds: Vec<Kinds> = indices.iter().map(|index| index.kinds).collect();
        let lambdas = self.unit.analysis.lambdas(base.kinds.locate(&kinds));
        let access = self.access(base, indices);
        let done = self.builder.block();
        let has_fast_path = self.may_be_dense(&access) || !lambdas.is_empty();
        if self.is_hot && access.kinds.may_be(Kinds::ARRAY) && has_fast_path {
            let slow = self.builder.cold_block();
            self.read_in_place(&access, is_tail, done, slow);
            self.builder.switch_to(slow);
        }
        let operands = [access.base, self.index_value(&access.indices), environment, self.place()];
        let mut element = self.builder.runtime(support::FETCH, &operands);
        if !lambdas.is_empty() {
            self.expect_class(Class::Pair, element, Edge::new(done, &[element]));
            let [lambda, index] =
                [0, 1].map(|field| self.op(Op::Field(Class::Pair, field), &[element]));
            element = self.apply_any(lambdas, lambda, index, is_tail);
        }
        self.builder.enter(done, &[element]);
        self.builder.param(done, Type::Value)
    }

    fn read_in_place(&mut self, access: &Access, is_tail: bool, done: Block, slow: Block) {
        let analysis = self.unit.analysis;
        let array = self.expect_array(access, slow);
        let lambdas = analysis.lambdas(access.kinds);
        if self.may_be_dense(access) {
            let outside =
                if lambdas.is_empty() { self.builder.cold_block() } else { self.builder.block() };
            let [row, index] = self.dense_cell(array, &access.indices, outside);
            let element = self.load(row, index);
            self.builder.jump(done, &[element]);
            self.builder.switch_to(outside);
        }
        if analysis.may_be_assigned(access.kinds) {
            let body = self.op(Op::RawField(layout::BODY), &[array]);
            let is_sparse =
                self.builder.word(WordOp::And, body, Operand::Word(layout::IS_SPARSE as i64));
            self.builder.leave_if(is_sparse, slow);
        }
        if !lambdas.is_empty() {
            let plain = self.builder.cold_block();
            if analysis.may_be_plain(access.kinds) {
                let flavour = self.flavour(array);
                let is_lambda =
                    self.builder.compare(Cond::Ge, flavour, Operand::Word(layout::LAMBDA.into()));
                self.builder.leave_unless(is_lambda, plain);
            }
            let element = self.apply(lambdas, array, &access.indices, is_tail, slow);
            self.builder.jump(done, &[element]);
            self.builder.switch_to(plain);
        }
        // A float may be equal to an index in the dense part, and a row may be sparse.
        let is_in_doubt = access.indices.len() > 1 || access.indices[0].kinds.may_be(Kinds::FLOAT);
        if is_in_doubt { self.builder.jump(slow, &[]) } else { self.builder.jump(done, &[ZERO]) }
    }
}
