//! Examines structures.
//!
//! An alternative that takes its structure apart is chosen by one test, of its tag and its number of
//! fields together. No field is read without that number having been checked, so an ill-typed
//! program may take the wrong branch, but stays safe.

use quartet_flow::{Block, Op, Operand, Type, WordOp};
use quartet_values::Problem;
use quartet_values::layout::{Class, Header, PAYLOAD_SHIFT};

use super::coder::Coder;
use super::support;
use crate::tuning::MOST_IN_TURN;
use crate::{Atom, Body, Place, Stmt, Unpack};

impl<'p> Coder<'_, 'p> {
    pub(super) fn switch(&mut self, atom: Atom, alts: &'p [Body], place: Place) {
        let operand = self.evaluated(atom);
        if let (Type::Word, [no, yes, ..]) = (self.builder.function.type_of(operand), alts) {
            let sides = [self.builder.block(), self.builder.block()];
            self.builder.branch(operand, sides[0], sides[1]);
            for (side, alt) in sides.into_iter().zip([yes, no]) {
                self.builder.switch_to(side);
                self.body(alt);
            }
            return;
        }
        let value = self.convert(operand, Type::Value, place);
        let unpacks = |alt: &'p Body| match alt.stmts.first() {
            Some(Stmt::Unpack(unpack)) if unpack.structure == atom => Some(unpack),
            _ => None,
        };
        let in_turn = alts.iter().filter_map(unpacks).count() <= MOST_IN_TURN;
        let mut by_tag: Vec<(i64, Block)> = Vec::new();
        let mut pending = Vec::new();
        for (alt, tag) in alts.iter().zip(0..) {
            let block = self.builder.block();
            let unpack = unpacks(alt);
            match unpack.filter(|_| in_turn) {
                Some(unpack) => {
                    let next = self.builder.block();
                    self.builder.require_header(
                        value,
                        Header::structure(tag, unpack.count as usize),
                        next,
                    );
                    self.builder.jump(block, &[]);
                    self.builder.switch_to(next);
                }
                None => by_tag.push((tag.into(), block)),
            }
            pending.push((alt, tag, block, unpack));
        }
        let failure =
            support::failure(&mut self.builder, Problem::WrongShape, Operand::Word(place as i64));
        match by_tag[..] {
            [] => self.builder.jump(failure, &[]),
            [(_, only)] => self.builder.jump(only, &[]),
            _ => {
                if let [_, (1, cell)] = by_tag[..] {
                    let is_cell = self.builder.op(Op::Is(Class::Pair), &[value]);
                    self.builder.leave_if(is_cell, cell);
                }
                let tag = self.tag(value);
                self.builder.dispatch(tag, &by_tag);
            }
        }
        for (alt, tag, block, unpack) in pending {
            self.builder.switch_to(block);
            if let Some(unpack) = unpack {
                let header = Header::structure(tag, unpack.count as usize);
                if !in_turn {
                    self.builder.require_header(value, header, failure);
                }
                self.fields(unpack, value, header.class());
            }
            self.rest(&alt.stmts[usize::from(unpack.is_some())..], &alt.tail);
        }
    }

    /// The tag of a structure, as a word. For anything else it is some small number.
    pub(super) fn tag(&mut self, value: Operand) -> Operand {
        if !self.builder.function.is_hot {
            return self.builder.call(self.unit.support.tag, &[value], Type::Word);
        }
        tag(&mut self.builder, value)
    }

    fn fields(&mut self, unpack: &Unpack, value: Operand, class: Class) {
        for &(index, var) in &unpack.fields {
            let field = self.builder.op(Op::Field(class, index), &[value]);
            self.bind(var, field);
        }
    }

    /// Takes apart a structure whose tag is not known.
    pub(super) fn unpack(&mut self, unpack: &Unpack) {
        let structure = self.evaluated(unpack.structure);
        let value = self.convert(structure, Type::Value, unpack.place);
        let failure = support::failure(
            &mut self.builder,
            Problem::WrongShape,
            Operand::Word(unpack.place as i64),
        );
        let indices: Vec<u32> = unpack.fields.iter().map(|&(index, _)| index).collect();
        let fields = self.read_fields(value, unpack.count, &indices, failure);
        unpack.fields.iter().zip(fields).for_each(|(&(_, var), field)| self.bind(var, field));
    }

    /// Leaves for `otherwise` unless the value is an evaluated structure of `count` fields.
    pub(super) fn read_fields(
        &mut self,
        value: Operand,
        count: u32,
        indices: &[u32],
        otherwise: Block,
    ) -> Vec<Operand> {
        if count == 2 && self.unit.program.has_only_pairs {
            self.builder.require_header(value, Header::PAIR, otherwise);
            return indices
                .iter()
                .map(|&index| self.builder.op(Op::Field(Class::Pair, index), &[value]))
                .collect();
        }
        let join = self.builder.block();
        let read = |this: &mut Self, class: Class| {
            let fields: Vec<Operand> = indices
                .iter()
                .map(|&index| this.builder.op(Op::Field(class, index), &[value]))
                .collect();
            this.builder.jump(join, &fields);
        };
        // A list's cell has nearly always been found by a `switch`, so a pair is the less likely.
        let other = if count == 2 { self.builder.block() } else { otherwise };
        support::require(&mut self.builder, Class::Object, &[value], other);
        let header = self.builder.op(Op::Header(Class::Object), &[value]);
        support::require_fields(&mut self.builder, header, count, otherwise);
        read(self, Class::Object);
        if count == 2 {
            self.builder.switch_to(other);
            self.builder.require_header(value, Header::PAIR, otherwise);
            read(self, Class::Pair);
        }
        self.builder.switch_to(join);
        indices.iter().map(|_| self.builder.param(join, Type::Value)).collect()
    }
}

/// See [`Coder::tag`].
pub fn tag(builder: &mut quartet_flow::Builder, value: Operand) -> Operand {
    let join = builder.block();
    let is_immediate = builder.op(Op::Is(Class::Immediate), &[value]);
    let tag = builder.param(join, Type::Word);
    let bits = builder.op(Op::Bits, &[value]);
    let payload = builder.word(WordOp::ShiftRight, bits, Operand::Word(PAYLOAD_SHIFT.into()));
    builder.leave_if(is_immediate, quartet_flow::Edge::new(join, &[payload]));
    let is_object = builder.op(Op::Is(Class::Object), &[value]);
    builder.leave_unless(
        is_object,
        quartet_flow::Edge::new(join, &[Operand::Word(Header::PAIR.info().into())]),
    );
    let header = builder.op(Op::Header(Class::Object), &[value]);
    let info = support::info(builder, header);
    builder.enter(join, &[info]);
    tag
}
