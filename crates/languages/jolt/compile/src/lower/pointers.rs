//! Finds the array and the index that a base and its indices stand for, and makes pointers to elements.

use quartet_flow::{Block, Held, Op, Operand, Type, WordOp, small_arithmetic};
use quartet_jolt::Operator;
use quartet_jolt_support::{self as support, layout};
use quartet_values::layout::{Class, Header, Kind};
use quartet_values::{Arith, Cond};

use super::held::Typed;
use super::{Lowering, ZERO};
use crate::kinds::Kinds;
use crate::storage::Layout;

/// A base and its indices, with a cursor's own index added in.
pub struct Access {
    pub base: Operand,
    pub kinds: Kinds,
    pub indices: Vec<Typed>,
    /// Those of the element's address.
    pub pointer: Kinds,
}

/// The index, if it is one integer and the base a pointer that can be offset.
fn offset_by(base: Typed, indices: &[Typed]) -> Option<Typed> {
    let &[index] = indices else { return None };
    (base.kinds.is_only(Kinds::ELEMENT) && index.kinds.is_only(Kinds::INTEGER)).then_some(index)
}

impl Lowering<'_, '_> {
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

    pub(super) fn access(&mut self, base: Typed, indices: &[Typed]) -> Access {
        let pointer = base.kinds.locate(&Vec::from_iter(indices.iter().map(|index| index.kinds)));
        // With any integer, 0 fails as a base, as it does with 0.
        let is_cursor = matches!(base.held, Held::Cursor { .. });
        let proper = Typed {
            kinds: if is_cursor { base.kinds & Kinds::ELEMENT } else { base.kinds },
            ..base
        };
        let cursor =
            offset_by(proper, indices).map(|index| self.offset(base, Operator::Add, index));
        if let Some(Held::Cursor { array, index }) = cursor {
            let kinds = (base.kinds | Kinds::ARRAY) & (Kinds::ARRAY | Kinds::INTEGER);
            let indices = vec![Typed::value(index, Kinds::INTEGER)];
            return Access { base: array, kinds, indices, pointer };
        }
        let access = Access {
            base: self.boxed(base),
            kinds: base.kinds,
            indices: indices.to_vec(),
            pointer,
        };
        let may_be_integer = matches!(indices, [index] if index.kinds.may_be(Kinds::INTEGER));
        let may_be_offset = base.kinds.may_be(Kinds::OFFSET) && may_be_integer;
        if self.is_hot && may_be_offset { self.without_offset(access) } else { access }
    }

    /// The same access, through the array itself if the base turns out to be a pointer into one.
    fn without_offset(&mut self, Access { base, kinds, indices, pointer }: Access) -> Access {
        let index = self.boxed(indices[0]);
        let [same, join] = [self.builder.block(), self.builder.block()];
        self.builder.require_class(Class::Object, base, same);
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
        Access { base, kinds: kinds | Kinds::ARRAY, indices: vec![index], pointer }
    }

    /// `base + index`, after leaving unless that is a pointer into an array, with a small index.
    pub(super) fn moved(&mut self, base: Typed, index: Typed, otherwise: Block) -> Operand {
        let access = self.access(base, &[index]);
        let array = self.expect_array(&access, otherwise);
        let index = access.indices[0].held.tag();
        self.builder.require_class(Class::Small, index, otherwise);
        self.boxed(Typed { held: Held::Cursor { array, index }, kinds: Kinds::ELEMENT })
    }

    /// The base, after leaving unless it is an array.
    pub(super) fn expect_array(&mut self, access: &Access, otherwise: Block) -> Operand {
        let Access { base, kinds, .. } = *access;
        if kinds.is_only(Kinds::ARRAY) {
            return base;
        } else if kinds.is_only(Kinds::ARRAY | Kinds::INTEGER) && kinds.has_only_zero() {
            let is_zero = self.op(Op::Identical, &[base, ZERO]);
            self.builder.leave_if(is_zero, otherwise);
            return self.op(Op::Pin, &[base]);
        }
        self.builder.require_class(Class::Object, base, otherwise);
        let header = self.header(base);
        let is_record = self.unit.storage.layout(kinds) == Layout::Record;
        let kind = self.builder.word(WordOp::And, header, Operand::Word(Header::KIND_MASK as i64));
        let wanted = if is_record { Kind::Structure } else { Kind::Array };
        let is_wanted = self.builder.compare(Cond::Eq, kind, Operand::Word(wanted as i64));
        self.builder.leave_unless(is_wanted, otherwise);
        if is_record {
            let least = Operand::Word(layout::record(layout::PLAIN, 0).0 as i64);
            let has_tag = self.builder.compare(Cond::Ge, header, least);
            self.builder.leave_unless(has_tag, otherwise);
        }
        self.op(Op::Pin, &[base])
    }
}
