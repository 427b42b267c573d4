//! Chooses how a value is [held](Held) in registers, and moves it between those forms.

use quartet_flow::{Block, Boxing, Builder, Edge, Form, Held, Op, Operand, Type, WordOp};
use quartet_jolt_support::layout::{self, FLOAT_BIAS, FLOAT_ROTATION};
use quartet_values::Cond;
use quartet_values::layout::{Class, Header};
use smallvec::{SmallVec, smallvec};

use super::{Lowering, ZERO};
use crate::kinds::Kinds;

#[derive(Clone, Copy)]
pub struct Typed {
    pub held: Held,
    pub kinds: Kinds,
}

/// How a parameter is held. A cursor for 0 has 0 as its array and its index.
pub fn form(kinds: Kinds) -> Form {
    match (kinds.may_be(Kinds::FLOAT), kinds.may_be(Kinds::OFFSET)) {
        (true, _) if kinds.is_only(Kinds::FLOAT) => Form::Float,
        (true, _) if kinds.is_only(Kinds::NUMBER) => Form::Mixed,
        (_, true) if kinds.is_element_or_zero() => Form::Cursor,
        _ => Form::Value,
    }
}

impl Typed {
    pub fn value(operand: Operand, kinds: Kinds) -> Typed {
        Typed { held: Held::Value(operand), kinds }
    }
}

/// Most floats are immediates, and every immediate is a float.
struct Layout;

impl Boxing for Layout {
    fn is_float(&self, builder: &mut Builder, tag: Operand) -> Operand {
        builder.op(Op::Is(Class::Immediate), &[tag])
    }

    fn box_float(&self, builder: &mut Builder, float: Operand) -> Operand {
        if let Operand::Float(bits) = float {
            let immediate = layout::immediate_float(f64::from_bits(bits));
            return immediate
                .map_or_else(|| builder.op(Op::New(Header::FLOAT), &[float]), Operand::Value);
        }
        let bits = builder.op(Op::FloatBits, &[float]);
        let biased = builder.word(WordOp::Add, bits, Operand::Word(FLOAT_BIAS as i64));
        let rotated =
            builder.word(WordOp::RotateRight, biased, Operand::Word((64 - FLOAT_ROTATION).into()));
        // Until the test has passed, these bits must not be taken for a value.
        let untagged =
            builder.word(WordOp::Sub, rotated, Operand::Word(Class::Immediate.tag() as i64));
        let misfit =
            builder.word(WordOp::And, untagged, Operand::Word(Class::Immediate.mask() as i64));
        let join = builder.block();
        let cold = builder.cold_block();
        builder.leave_if(misfit, cold);
        let immediate = builder.op(Op::FromBits(Class::Immediate), &[rotated]);
        builder.jump(join, &[immediate]);
        builder.switch_to(cold);
        let object = builder.op(Op::New(Header::FLOAT), &[float]);
        builder.enter(join, &[object]);
        builder.param(join, Type::Value)
    }

    fn box_cursor(&self, builder: &mut Builder, array: Operand, index: Operand) -> Operand {
        let is_start = builder.op(Op::Identical, &[index, ZERO]);
        let is_offset = builder.not(is_start);
        let offset = |builder: &mut Builder| builder.op(Op::New(layout::OFFSET), &[array, index]);
        builder.when(is_offset, offset, array)
    }
}

impl Lowering<'_, '_> {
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
        match (form(value.kinds), value.held) {
            (Form::Mixed, Held::Value(_)) => value.held,
            (Form::Cursor, Held::Value(_)) if value.kinds.may_be(Kinds::INTEGER) => value.held,
            (Form::Value, Held::Mixed { tag, .. }) if value.kinds.is_only(Kinds::INTEGER) => {
                Held::Value(tag)
            }
            (Form::Value, Held::Cursor { array, .. }) if value.kinds.is_only(Kinds::ARRAY) => {
                Held::Value(array)
            }
            (form, _) => form.holding(&self.convert(value, form)),
        }
    }

    /// What was not known to be an array must not be read as one any earlier.
    pub(super) fn narrowed(&mut self, value: Typed, kinds: Kinds) -> Held {
        match value.held {
            _ if !kinds.may_be(Kinds::ARRAY) || kinds == value.kinds => value.held,
            Held::Cursor { array, index } => {
                Held::Cursor { array: self.op(Op::Pin, &[array]), index }
            }
            _ => {
                let value = self.boxed(value);
                Held::Value(self.op(Op::Pin, &[value]))
            }
        }
    }

    pub(super) fn boxed(&mut self, value: Typed) -> Operand {
        value.held.boxed_as(&mut self.builder, &Layout)
    }

    /// Leaves if the condition holds, and else goes on in a cold block.
    pub(super) fn usually_leave_if(&mut self, condition: Operand, edge: Edge) {
        let cold = self.builder.cold_block();
        self.builder.branch(condition, edge, cold);
        self.builder.switch_to(cold);
    }

    /// `usual` if the condition holds, and else the result of some cold code.
    pub(super) fn unless_rare(
        &mut self,
        condition: Operand,
        usual: Operand,
        rare: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let join = self.builder.block();
        self.usually_leave_if(condition, Edge::new(join, &[usual]));
        let result = rare(self);
        self.builder.enter(join, &[result]);
        self.builder.param(join, self.builder.function.type_of(usual))
    }

    /// The float that a value is if it is an immediate.
    fn decoded(&mut self, value: Operand) -> Operand {
        let bits = self.op(Op::Bits, &[value]);
        let rotated =
            self.builder.word(WordOp::RotateRight, bits, Operand::Word(FLOAT_ROTATION.into()));
        let plain = self.builder.word(WordOp::Sub, rotated, Operand::Word(FLOAT_BIAS as i64));
        self.op(Op::FloatFromBits, &[plain])
    }

    /// For a value that is a float, or [a float or 0](super::floats).
    pub(super) fn unboxed(&mut self, value: Typed) -> Operand {
        if let Held::Float(float) = value.held {
            return float;
        }
        let [tag, float] = self.mixed(value);
        if value.kinds.may_be(Kinds::INTEGER) {
            return float;
        }
        let is_immediate = self.is(Class::Immediate, tag);
        self.unless_rare(is_immediate, float, |lowering| lowering.op(Op::FloatField, &[tag]))
    }

    /// The float that a value is, whether immediate or not, after leaving if it is none.
    pub(super) fn any_float(&mut self, value: Typed, otherwise: Block) -> Operand {
        let [tag, float] = self.mixed(value);
        let is_immediate = self.is(Class::Immediate, tag);
        self.unless_rare(is_immediate, float, |lowering| {
            lowering.builder.require_header(tag, Header::FLOAT, otherwise);
            lowering.op(Op::FloatField, &[tag])
        })
    }

    /// The tag and the float of a [`Held::Mixed`].
    pub(super) fn mixed(&mut self, value: Typed) -> [Operand; 2] {
        match value.held {
            Held::Mixed { tag, float } => [tag, float],
            Held::Float(float) => [value.held.tag(), float],
            Held::Value(boxed) if value.kinds.is_float_or_zero() => self.float_or_zero(boxed),
            _ => {
                let tag = self.boxed(value);
                let may_be_float = value.kinds.may_be(Kinds::FLOAT);
                [tag, if may_be_float { self.decoded(tag) } else { Operand::Float(0) }]
            }
        }
    }

    pub(super) fn is_offset(&mut self, header: Operand) -> Operand {
        self.builder.compare(Cond::Eq, header, Operand::Word(layout::OFFSET.0 as i64))
    }

    /// The array and the index of a pointer that has them, or of 0.
    pub(super) fn cursor(&mut self, value: Typed) -> [Operand; 2] {
        if let Held::Cursor { array, index } = value.held {
            return [array, index];
        }
        let pointer = self.boxed(value);
        if !value.kinds.may_be(Kinds::OFFSET) {
            return [pointer, ZERO];
        }
        let join = self.builder.block();
        if value.kinds.may_be(Kinds::INTEGER) {
            let is_zero = self.op(Op::Identical, &[pointer, ZERO]);
            self.builder.leave_if(is_zero, Edge::new(join, &[ZERO, ZERO]));
        }
        let header = self.header(pointer);
        let is_offset = self.is_offset(header);
        self.builder.leave_unless(is_offset, Edge::new(join, &[pointer, ZERO]));
        let fields = [0, 1].map(|index| self.field(pointer, index));
        self.builder.enter(join, &fields);
        [(); 2].map(|()| self.builder.param(join, Type::Value))
    }

    /// Whether the value is not 0.
    pub(super) fn truth(&mut self, value: Typed) -> Operand {
        let is_not_zero = |builder: &mut Builder, float| {
            builder.op(Op::FloatCompare(Cond::Ne), &[float, Operand::Float(0)])
        };
        if let Held::Float(float) = value.held {
            return is_not_zero(&mut self.builder, float);
        } else if !value.kinds.may_be(Kinds::NUMBER) {
            return Operand::truth(true);
        } else if let Held::Cursor { array, .. } = value.held {
            return self.truth(Typed::value(array, value.kinds));
        }
        let [tag, float] = self.mixed(value);
        if value.kinds.is_float_or_zero() {
            return is_not_zero(&mut self.builder, float);
        }
        let is_zero = self.op(Op::Identical, &[tag, ZERO]);
        let truth = self.builder.not(is_zero);
        if !value.kinds.may_be(Kinds::FLOAT) {
            return truth;
        }
        // A float that is 0 is always an immediate.
        let is_float = self.is(Class::Immediate, tag);
        self.builder.when(is_float, |builder| is_not_zero(builder, float), truth)
    }
}
