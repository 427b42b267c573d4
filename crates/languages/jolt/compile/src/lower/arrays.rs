//! Makes arrays, and gets at their dense parts, in each [`Layout`].

use quartet_flow::{Held, Op, Operand, Stored, Type, WordOp};
use quartet_jolt_support::{self as support, layout};
use quartet_values::layout::{Class, Header};
use smallvec::{SmallVec, smallvec};

use super::held::Typed;
use super::{Lowering, ZERO, small};
use crate::kinds::Kinds;
use crate::literals;
use crate::storage::Layout;
use crate::tuning::MOST_WRITTEN_OUT;

/// The operands that hold an element as it has just been read.
pub type Loaded = SmallVec<[Operand; 2]>;

impl Lowering<'_, '_> {
    /// An array of zeros that is no record.
    pub(super) fn new_array(&mut self, flavour: u32, length: usize) -> Operand {
        if self.is_written_out(length) {
            return self.array_of(flavour, &vec![ZERO; length]);
        }
        let operands = [Operand::Word(flavour.into()), Operand::Word(length as i64)];
        self.builder.runtime(support::NEW_ARRAY, &operands)
    }

    fn is_written_out(&self, length: usize) -> bool {
        self.is_hot && length <= MOST_WRITTEN_OUT
    }

    fn array_of(&mut self, flavour: u32, elements: &[Operand]) -> Operand {
        let words = [&[ZERO; layout::FIXED_WORDS], elements].concat();
        self.op(Op::New(layout::array(flavour, elements.len())), &words)
    }

    pub(super) fn new_of(&mut self, made: Kinds) -> Operand {
        let length = self.unit.storage.first_length(made);
        match self.unit.storage.layout(made) {
            Layout::Tagged => self.new_array(layout::PLAIN, length),
            Layout::Floats => self.new_array(layout::FLOATS, length),
            Layout::Words => self.new_array(layout::WORDS, length),
            Layout::Record => {
                self.op(Op::New(layout::record(layout::PLAIN, length)), &vec![ZERO; length])
            }
        }
    }

    pub(super) fn braces(&mut self, components: &[Typed], made: Kinds) -> Operand {
        let length = components.len();
        let is_record = self.unit.storage.layout(made) == Layout::Record;
        if is_record || self.is_written_out(length) {
            let values: Vec<Operand> = components.iter().map(|&it| self.boxed(it)).collect();
            return match is_record {
                true => self.op(Op::New(layout::record(layout::BRACES, length)), &values),
                false => self.array_of(layout::BRACES, &values),
            };
        }
        let array = self.new_array(layout::BRACES, length);
        for (index, &component) in (0..).zip(components) {
            if !matches!(component.held, Held::Value(ZERO)) {
                self.store(Layout::Tagged, array, Operand::Word(index), component);
            }
        }
        array
    }

    pub(super) fn string(&mut self, codes: &[u32], made: Kinds) -> Operand {
        if self.is_hot && self.unit.storage.is_constant(made) {
            let string =
                self.cached("string", Type::Value, |lowering| lowering.fresh_string(codes));
            self.op(Op::Pin, &[string])
        } else if self.is_written_out(codes.len()) {
            let ended = codes.iter().chain(&[0]).map(|&code| small(code as usize));
            self.array_of(layout::STRING, &Vec::from_iter(ended))
        } else {
            self.fresh_string(codes)
        }
    }

    pub(super) fn fresh_string(&mut self, codes: &[u32]) -> Operand {
        let constant = self.unit.module.constants.push(literals::text(codes));
        let codes = self.op(Op::Constant(constant), &[]);
        self.builder.runtime(support::NEW_STRING, &[codes])
    }

    /// The length of the dense part of an array that the pointer may point into.
    pub(super) fn length(&mut self, array: Operand, pointer: Kinds) -> Operand {
        if self.unit.storage.layout(pointer) != Layout::Record {
            return self.op(Op::Length(layout::LENGTH), &[array]);
        }
        let (least, most) = self.unit.storage.lengths(pointer);
        if least == most {
            return Operand::Word(least as i64);
        }
        let header = self.header(array);
        let shift = Operand::Word(Header::COUNT_SHIFT.into());
        let rest = self.builder.word(WordOp::ShiftRight, header, shift);
        self.builder.word(WordOp::And, rest, Operand::Word(Header::MOST_FIELDS as i64))
    }

    fn data(&mut self, layout: Layout, array: Operand) -> Operand {
        let op = if layout == Layout::Record { Op::Interior } else { Op::RawField(layout::DATA) };
        self.op(op, &[array])
    }

    pub(super) fn load(&mut self, layout: Layout, array: Operand, index: Operand) -> Loaded {
        let cell = [self.data(layout, array), index];
        match layout {
            Layout::Tagged | Layout::Record => {
                smallvec![self.op(Op::Element(Stored::Value), &cell)]
            }
            Layout::Words => smallvec![self.op(Op::Element(Stored::Word), &cell)],
            Layout::Floats => {
                let bits = self.op(Op::Element(Stored::Word), &cell);
                smallvec![self.float_tag(bits), self.op(Op::Element(Stored::Float), &cell)]
            }
        }
    }

    /// What a cell holds: a value, or a word if the array is raw.
    pub(super) fn contents(&mut self, layout: Layout, array: Operand, index: Operand) -> Operand {
        let stored = if layout.is_raw() { Stored::Word } else { Stored::Value };
        let data = self.data(layout, array);
        self.op(Op::Element(stored), &[data, index])
    }

    /// What [`load`](Self::load) would give for an element that is this value.
    pub(super) fn as_loaded(&mut self, layout: Layout, value: Operand) -> Loaded {
        match layout {
            Layout::Tagged | Layout::Record => smallvec![value],
            Layout::Words => smallvec![self.op(Op::LowBits, &[value])],
            Layout::Floats => self.mixed(Typed::value(value, Kinds::FLOAT | Kinds::ZERO)).into(),
        }
    }

    pub(super) fn element(&mut self, layout: Layout, loaded: &[Operand]) -> Held {
        match layout {
            Layout::Tagged | Layout::Record => Held::Value(loaded[0]),
            Layout::Words => Held::Value(self.op(Op::FromUnsigned, loaded)),
            Layout::Floats => Held::Mixed { tag: loaded[0], float: loaded[1] },
        }
    }

    pub(super) fn store(&mut self, layout: Layout, array: Operand, index: Operand, value: Typed) {
        let (stored, element) = match (layout, value.held) {
            (Layout::Floats, Held::Float(float)) => (Stored::Float, float),
            (Layout::Floats, _) => (Stored::Word, self.raw_float_or_zero(value)),
            (Layout::Words, _) => {
                let integer = self.boxed(value);
                (Stored::Word, self.op(Op::LowBits, &[integer]))
            }
            (Layout::Tagged | Layout::Record, _) => {
                let boxed = self.boxed(value);
                (Stored::Value, self.bounded(boxed, value.kinds))
            }
        };
        let is_constant = matches!(element, Operand::Value(_));
        let may_point = stored == Stored::Value && value.kinds.bounds().is_none() && !is_constant;
        // So the fast version guards that it is small, and needs no barrier.
        if may_point && self.is_hot && value.kinds.is_only(Kinds::INTEGER) {
            self.op(Op::ExpectInteger, &[element]);
        }
        let data = self.data(layout, array);
        self.op(Op::SetElement(stored), &[data, index, element]);
        if may_point {
            self.barrier(array, index, element, value.kinds);
        }
    }

    /// Tells the collector if a pointer that is not old has been stored in an array that is not young.
    fn barrier(&mut self, array: Operand, index: Operand, value: Operand, kinds: Kinds) {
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
            self.builder.leave_if(is_young, done);
            let is_old = self.op(Op::IsOld, &[value]);
            self.builder.branch(is_old, done, rare);
        }
        self.builder.switch_to(rare);
        self.builder.runtime(support::STORED, &[array, index, value]);
        self.builder.enter(done, &[]);
    }

    pub(super) fn load_variable(&mut self, environment: Typed, index: usize) -> Operand {
        let environment = self.boxed(environment);
        self.load(Layout::Tagged, environment, Operand::Word(index as i64))[0]
    }

    pub(super) fn store_variable(&mut self, environment: Typed, index: usize, value: Typed) {
        let environment = self.boxed(environment);
        if self.is_hot && !self.unit.analysis.has_choices {
            self.store(Layout::Tagged, environment, Operand::Word(index as i64), value);
        } else {
            let operands = [environment, small(index), self.boxed(value), ZERO, self.place()];
            self.builder.runtime(support::ASSIGN, &operands);
        }
    }
}
