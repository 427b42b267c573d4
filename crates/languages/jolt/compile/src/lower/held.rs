//! The ways in which a value is held in registers, and the moves between them.

use quartet_flow::{Block, Edge, Op, Operand, Type, WordOp};
use quartet_jolt_support::layout::{self, FLOAT_BIAS, FLOAT_ROTATION};
use quartet_values::layout::{Class, Header};
use quartet_values::{Cond, Value};
use smallvec::{SmallVec, smallvec};

use super::{Lowering, ZERO};
use crate::kinds::Kinds;

/// The tag of a [`Held::Mixed`] that is a float. Any immediate would do.
pub const IS_FLOAT: Operand = Operand::Value(Value::EMPTY);

#[derive(Clone, Copy)]
pub enum Held {
    /// As it would be in the heap.
    Value(Operand),
    Float(Operand),
    /// The float if the tag is an immediate, and else the tag itself.
    Mixed {
        tag: Operand,
        float: Operand,
    },
    /// An array and an integer.
    Cursor {
        array: Operand,
        index: Operand,
    },
}

/// How a parameter is held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Value,
    Float,
    Mixed,
    Cursor,
}

#[derive(Clone, Copy)]
pub struct Typed {
    pub held: Held,
    pub kinds: Kinds,
}

impl Form {
    pub fn of(kinds: Kinds) -> Form {
        match (kinds.may_be(Kinds::FLOAT), kinds.may_be(Kinds::OFFSET)) {
            (true, _) if kinds.is_only(Kinds::FLOAT) => Form::Float,
            (true, _) if kinds.is_only(Kinds::NUMBER) => Form::Mixed,
            (_, true) if kinds.is_only(Kinds::ELEMENT) => Form::Cursor,
            _ => Form::Value,
        }
    }

    pub fn types(self) -> &'static [Type] {
        match self {
            Form::Value => &[Type::Value],
            Form::Float => &[Type::Float],
            Form::Mixed => &[Type::Value, Type::Float],
            Form::Cursor => &[Type::Value, Type::Value],
        }
    }

    fn holding(self, operands: &[Operand]) -> Held {
        match self {
            Form::Value => Held::Value(operands[0]),
            Form::Float => Held::Float(operands[0]),
            Form::Mixed => Held::Mixed { tag: operands[0], float: operands[1] },
            Form::Cursor => Held::Cursor { array: operands[0], index: operands[1] },
        }
    }
}

impl Typed {
    pub fn value(operand: Operand, kinds: Kinds) -> Typed {
        Typed { held: Held::Value(operand), kinds }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn parameter(&mut self, block: Block, form: Form) -> Held {
        let params: SmallVec<[Operand; 2]> =
            form.types().iter().map(|&ty| self.builder.param(block, ty)).collect();
        form.holding(&params)
    }

    /// The operands that hold the value in a form which its kinds allow.
    pub(super) fn convert(&mut self, value: Typed, form: Form) -> SmallVec<[Operand; 2]> {
        match form {
            _ if value.kinds == Kinds::NONE => {
                form.types().iter().map(|&ty| Operand::zero(ty)).collect()
            }
            Form::Value => smallvec![self.boxed(value)],
            Form::Float => smallvec![self.unboxed(value)],
            Form::Mixed => self.mixed(value).into(),
            Form::Cursor => self.cursor(value).into(),
        }
    }

    /// Takes a value out of the heap's form at once if each use would have to.
    pub(super) fn settled(&mut self, value: Typed) -> Held {
        match (Form::of(value.kinds), value.held) {
            (Form::Mixed, Held::Value(_)) => value.held,
            (Form::Value, Held::Mixed { tag, .. }) if value.kinds.is_only(Kinds::INTEGER) => {
                Held::Value(tag)
            }
            (Form::Value, Held::Cursor { array, .. }) if value.kinds.is_only(Kinds::ARRAY) => {
                Held::Value(array)
            }
            (form, _) => form.holding(&self.convert(value, form)),
        }
    }

    /// Something that is a small integer, or a thunk, just when the value is, and then the same.
    pub(super) fn tag(&mut self, value: Typed) -> Operand {
        match value.held {
            Held::Value(tag) | Held::Mixed { tag, .. } => tag,
            Held::Float(_) | Held::Cursor { .. } => IS_FLOAT,
        }
    }

    pub(super) fn boxed(&mut self, value: Typed) -> Operand {
        match value.held {
            Held::Value(operand) => operand,
            Held::Float(float) => self.box_float(float),
            Held::Mixed { tag, float } => {
                let is_float = self.op(Op::Is(Class::Immediate), &[tag]);
                self.when(is_float, |lowering| lowering.box_float(float), tag)
            }
            Held::Cursor { array, index } => {
                let is_start = self.op(Op::Identical, &[index, ZERO]);
                let is_offset = self.builder.not(is_start);
                self.builder.when(
                    is_offset,
                    |builder| builder.op(Op::New(layout::OFFSET), &[array, index]),
                    array,
                )
            }
        }
    }

    fn when(
        &mut self,
        condition: Operand,
        work: impl FnOnce(&mut Self) -> Operand,
        otherwise: Operand,
    ) -> Operand {
        let join = self.builder.block();
        self.builder.leave_unless(condition, Edge::new(join, &[otherwise]));
        let result = work(self);
        self.builder.enter(join, &[result]);
        self.builder.param(join, self.builder.function.type_of(otherwise))
    }

    /// `usual` if the condition holds, and else the result of some cold code.
    pub(super) fn unless_rare(
        &mut self,
        condition: Operand,
        usual: Operand,
        rare: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (join, cold) = (self.builder.block(), self.builder.cold_block());
        self.builder.branch(condition, Edge::new(join, &[usual]), cold);
        self.builder.switch_to(cold);
        let result = rare(self);
        self.builder.enter(join, &[result]);
        self.builder.param(join, self.builder.function.type_of(usual))
    }

    fn box_float(&mut self, float: Operand) -> Operand {
        if let Operand::Float(bits) = float {
            let immediate = layout::immediate_float(f64::from_bits(bits));
            return immediate
                .map_or_else(|| self.op(Op::New(Header::FLOAT), &[float]), Operand::Value);
        }
        let bits = self.op(Op::FloatBits, &[float]);
        let biased = self.builder.word(WordOp::Add, bits, Operand::Word(FLOAT_BIAS as i64));
        let rotated = self.builder.word(
            WordOp::RotateRight,
            biased,
            Operand::Word((64 - FLOAT_ROTATION).into()),
        );
        // Until the test has passed, these bits must not be taken for a value.
        let untagged =
            self.builder.word(WordOp::Sub, rotated, Operand::Word(Class::Immediate.tag() as i64));
        let misfit =
            self.builder.word(WordOp::And, untagged, Operand::Word(Class::Immediate.mask() as i64));
        let (join, cold) = (self.builder.block(), self.builder.cold_block());
        self.builder.leave_if(misfit, cold);
        let immediate = self.op(Op::FromBits(Class::Immediate), &[rotated]);
        self.builder.jump(join, &[immediate]);
        self.builder.switch_to(cold);
        let object = self.op(Op::New(Header::FLOAT), &[float]);
        self.builder.enter(join, &[object]);
        self.builder.param(join, Type::Value)
    }

    /// The float that a value is if it is an immediate.
    fn decoded(&mut self, value: Operand) -> Operand {
        let bits = self.op(Op::Bits, &[value]);
        let rotated =
            self.builder.word(WordOp::RotateRight, bits, Operand::Word(FLOAT_ROTATION.into()));
        let plain = self.builder.word(WordOp::Sub, rotated, Operand::Word(FLOAT_BIAS as i64));
        self.op(Op::FloatFromBits, &[plain])
    }

    /// For a value that is a float.
    pub(super) fn unboxed(&mut self, value: Typed) -> Operand {
        if let Held::Float(float) = value.held {
            return float;
        }
        let [tag, float] = self.mixed(value);
        let is_immediate = self.op(Op::Is(Class::Immediate), &[tag]);
        self.unless_rare(is_immediate, float, |lowering| lowering.op(Op::FloatField, &[tag]))
    }

    /// The tag and the float of a [`Held::Mixed`].
    pub(super) fn mixed(&mut self, value: Typed) -> [Operand; 2] {
        match value.held {
            Held::Mixed { tag, float } => [tag, float],
            Held::Float(float) => [IS_FLOAT, float],
            _ => {
                let tag = self.boxed(value);
                [
                    tag,
                    if value.kinds.may_be(Kinds::FLOAT) {
                        self.decoded(tag)
                    } else {
                        Operand::Float(0)
                    },
                ]
            }
        }
    }

    /// The array and the index of a pointer that has them.
    pub(super) fn cursor(&mut self, value: Typed) -> [Operand; 2] {
        if let Held::Cursor { array, index } = value.held {
            return [array, index];
        }
        let pointer = self.boxed(value);
        if !value.kinds.may_be(Kinds::OFFSET) {
            return [pointer, ZERO];
        }
        let (header, join) = (self.op(Op::Header(Class::Object), &[pointer]), self.builder.block());
        let is_offset =
            self.builder.compare(Cond::Eq, header, Operand::Word(layout::OFFSET.0 as i64));
        self.builder.leave_unless(is_offset, Edge::new(join, &[pointer, ZERO]));
        let fields = [0, 1].map(|index| self.op(Op::Field(Class::Object, index), &[pointer]));
        self.builder.enter(join, &fields);
        [(); 2].map(|()| self.builder.param(join, Type::Value))
    }

    /// Whether the value is not 0.
    pub(super) fn truth(&mut self, value: Typed) -> Operand {
        let is_not_zero = |lowering: &mut Self, float| {
            lowering.op(Op::FloatCompare(Cond::Ne), &[float, Operand::Float(0)])
        };
        if let Held::Float(float) = value.held {
            return is_not_zero(self, float);
        } else if !value.kinds.may_be(Kinds::NUMBER) {
            return Operand::truth(true);
        }
        let [tag, float] = self.mixed(value);
        let is_zero = self.op(Op::Identical, &[tag, ZERO]);
        let truth = self.builder.not(is_zero);
        if !value.kinds.may_be(Kinds::FLOAT) {
            return truth;
        }
        // A float that is 0 is always an immediate.
        let is_float = self.op(Op::Is(Class::Immediate), &[tag]);
        self.when(is_float, |lowering| is_not_zero(lowering, float), truth)
    }
}
