//! The binary operators, on what their operands can be.

use quartet_flow::{
    Block, Edge, Form, Held, Op, Operand, Type, WordOp, small_arithmetic, small_bits, small_bitwise,
};
use quartet_jolt::Operator::{self, Add, Div, Eq, Mul, Ne, Sub};
use quartet_jolt_support as support;
use quartet_values::layout::Class;
use quartet_values::{Arith, Cond, FloatOp, Value};

use super::held::{self, Typed};
use super::{Lowering, ZERO};
use crate::kinds::Kinds;

fn cond(operator: Operator) -> Cond {
    operator.cond().unwrap_or_else(|| unreachable!("the other operators have been dealt with"))
}

impl Lowering<'_, '_> {
    /// `kinds` are those of the result.
    pub(super) fn binary(&mut self, operator: Operator, a: Typed, b: Typed, kinds: Kinds) -> Held {
        let both = a.kinds | b.kinds;
        let is = |value: Typed, sorts| value.kinds != Kinds::NONE && value.kinds.is_only(sorts);
        let are = |left, right| is(a, left) && is(b, right);
        let has_float = is(a, Kinds::FLOAT) || is(b, Kinds::FLOAT);
        if both.is_only(Kinds::INTEGER) {
            let a = self.boxed(a);
            let b = self.boxed(b);
            Held::Value(self.on_integers(operator, a, b))
        } else if both.is_only(Kinds::NUMBER) && operator.takes_floats() && has_float {
            let a = self.as_float(a);
            let b = self.as_float(b);
            self.on_floats(operator, a, b)
        } else if both.is_only(Kinds::NUMBER)
            && operator.takes_floats()
            && let Some(result) = self.on_floats_or_zeros(operator, a, b)
        {
            result
        } else if matches!(operator, Eq | Ne) && both.is_only(Kinds::INTEGER | Kinds::ARRAY) {
            let operands = [self.boxed(a), self.boxed(b)];
            let is_equal = self.op(Op::Equal, &operands);
            Held::Value(self.outcome(operator, is_equal))
        } else if are(Kinds::ELEMENT, Kinds::INTEGER) && matches!(operator, Add | Sub) {
            self.offset(a, operator, b)
        } else if are(Kinds::INTEGER, Kinds::ELEMENT) && operator == Add {
            self.offset(b, operator, a)
        } else if are(Kinds::ELEMENT, Kinds::ELEMENT) && (operator.compares() || operator == Sub)
            || matches!(operator, Eq | Ne) && both.is_element_or_zero()
        {
            Held::Value(self.on_cursors(operator, a, b))
        } else if self.is_hot {
            self.on_any(operator, a, b, kinds)
        } else {
            Held::Value(self.in_runtime(operator, a, b))
        }
    }

    pub(super) fn in_runtime(&mut self, operator: Operator, a: Typed, b: Typed) -> Operand {
        let operands = [Operand::Word(operator as i64), self.boxed(a), self.boxed(b), self.place()];
        self.builder.runtime(support::OPERATE, &operands)
    }

    /// Unless the condition holds, lets the operator fail on these operands.
    pub(super) fn require(
        &mut self,
        condition: Operand,
        operator: Operator,
        operands: [Operand; 2],
    ) {
        let onward = self.builder.block();
        self.usually_leave_if(condition, onward.into());
        let [a, b] = operands.map(|operand| Typed::value(operand, Kinds::NONE));
        self.in_runtime(operator, a, b);
        self.builder.switch_to(onward);
    }

    /// The value of `==` or `!=`.
    fn outcome(&mut self, operator: Operator, is_equal: Operand) -> Operand {
        let holds = if operator == Eq { is_equal } else { self.builder.not(is_equal) };
        self.op(Op::Tag, &[holds])
    }

    fn on_integers(&mut self, operator: Operator, a: Operand, b: Operand) -> Operand {
        let minus_one = Value::small(-1).map_or(ZERO, Operand::Value);
        match (operator.arith(), operator.bitwise()) {
            (Some(Arith::Mul), _) if b == minus_one => self.op(Op::Exact(Arith::Sub), &[ZERO, a]),
            (Some(arith), _) => {
                if arith.divides() && b.small().is_none_or(|divisor| divisor == 0) {
                    let is_not_zero = self.op(Op::ExactCompare(Cond::Ne), &[b, ZERO]);
                    self.require(is_not_zero, operator, [ZERO, ZERO]);
                }
                self.op(Op::Exact(arith), &[a, b])
            }
            (_, Some(op)) => {
                if op.shifts() && b.small().is_none_or(|places| places < 0) {
                    let is_natural = self.op(Op::ExactCompare(Cond::Ge), &[b, ZERO]);
                    self.require(is_natural, operator, [ZERO, minus_one]);
                }
                self.op(Op::ExactBits(op), &[a, b])
            }
            _ => {
                let holds = self.op(Op::ExactCompare(cond(operator)), &[a, b]);
                self.op(Op::Tag, &[holds])
            }
        }
    }

    pub(super) fn on_floats(&mut self, operator: Operator, a: Operand, b: Operand) -> Held {
        let op = match operator {
            Add => FloatOp::Add,
            Sub => FloatOp::Sub,
            Mul => FloatOp::Mul,
            Div => FloatOp::Div,
            _ => {
                let holds = self.op(Op::FloatCompare(cond(operator)), &[a, b]);
                return Held::Value(self.op(Op::Tag, &[holds]));
            }
        };
        Held::Float(self.op(Op::Float(op), &[a, b]))
    }

    /// The float nearest to a number.
    pub(super) fn as_float(&mut self, number: Typed) -> Operand {
        if let Held::Float(float) = number.held {
            return float;
        } else if number.kinds.is_float_or_zero() {
            return self.unboxed(number);
        }
        let tag = number.held.tag();
        let join = self.builder.block();
        if let Some(integer) = tag.small() {
            return Operand::Float((integer as f64).to_bits());
        } else if number.kinds.may_be(Kinds::FLOAT) {
            let integer = self.builder.cold_block();
            let float = self.any_float(number, integer);
            self.builder.jump(join, &[float]);
            self.builder.switch_to(integer);
        }
        let is_small = self.is(Class::Small, tag);
        let word = self.op(Op::Untag, &[tag]);
        let converted = self.op(Op::ToFloat, &[word]);
        let converted = self.unless_rare(is_small, converted, |lowering| {
            let one =
                Typed { held: Held::Float(Operand::Float(1f64.to_bits())), kinds: Kinds::FLOAT };
            let product = lowering.in_runtime(Mul, Typed::value(tag, number.kinds), one);
            lowering.unboxed(Typed::value(product, Kinds::FLOAT))
        });
        self.builder.enter(join, &[converted]);
        self.builder.param(join, Type::Float)
    }

    pub(super) fn offset(&mut self, pointer: Typed, operator: Operator, by: Typed) -> Held {
        let [array, index] = self.cursor(pointer);
        let by = self.boxed(by);
        let is_first = index == ZERO && operator == Add;
        let index = if is_first { by } else { self.on_integers(operator, index, by) };
        Held::Cursor { array, index }
    }

    fn on_cursors(&mut self, operator: Operator, a: Typed, b: Typed) -> Operand {
        let [left, i] = self.cursor(a);
        let [right, j] = self.cursor(b);
        let is_same = self.op(Op::Identical, &[left, right]);
        if !matches!(operator, Eq | Ne) {
            self.require(is_same, operator, [left, right]);
            return self.on_integers(operator, i, j);
        }
        let has_same_index = self.op(Op::ExactCompare(Cond::Eq), &[i, j]);
        let is_equal = self.builder.word(WordOp::And, is_same, has_same_index);
        self.outcome(operator, is_equal)
    }

    /// Tries floats, then small integers, and leaves the rest to the runtime.
    fn on_any(&mut self, operator: Operator, a: Typed, b: Typed, kinds: Kinds) -> Held {
        let join = self.builder.block();
        let slow = self.builder.cold_block();
        let form = if held::form(kinds) == Form::Mixed { Form::Mixed } else { Form::Value };
        let arrive = |lowering: &mut Self, held: Held, kinds: Kinds| {
            let operands = lowering.convert(Typed { held, kinds }, form);
            lowering.builder.jump(join, &operands);
        };
        let on_floats = |lowering: &mut Self, [a, b]: [Operand; 2]| {
            let result = lowering.on_floats(operator, a, b);
            arrive(
                lowering,
                result,
                if operator.compares() { Kinds::INTEGER } else { Kinds::FLOAT },
            );
        };
        if operator.takes_floats() && (a.kinds | b.kinds).may_be(Kinds::FLOAT) {
            let (floats, otherwise) = self.floats(a, b, slow);
            on_floats(self, floats);
            self.builder.switch_to(otherwise);
        }
        let left = a.held.tag();
        let right = b.held.tag();
        let may_be_small = |kinds: Kinds| kinds.may_be(Kinds::INTEGER) && !kinds.is_float_or_zero();
        if matches!(operator, Eq | Ne)
            && (left.small().is_some() || right.small().is_some())
            && !(a.kinds | b.kinds).may_be(Kinds::FLOAT)
        {
            let is_equal = self.op(Op::Identical, &[left, right]);
            let result = self.outcome(operator, is_equal);
            arrive(self, Held::Value(result), Kinds::INTEGER);
        } else if may_be_small(a.kinds) && may_be_small(b.kinds) {
            let result = self.on_small(operator, left, right, slow);
            arrive(self, Held::Value(result), Kinds::INTEGER);
        } else {
            self.builder.jump(slow, &[]);
        }
        self.builder.switch_to(slow);
        if operator.takes_floats() && [a, b].iter().all(|it| it.kinds.may_be(Kinds::FLOAT)) {
            let slower = self.builder.cold_block();
            let floats = [a, b].map(|value| self.any_float(value, slower));
            on_floats(self, floats);
            self.builder.switch_to(slower);
        }
        if operator == Add && a.kinds.may_be(Kinds::ELEMENT) && b.kinds.may_be(Kinds::INTEGER) {
            let slower = self.builder.block();
            let pointer = self.moved(a, b, slower);
            arrive(self, Held::Value(pointer), kinds);
            self.builder.switch_to(slower);
        }
        let result = self.in_runtime(operator, a, b);
        arrive(self, Held::Value(result), kinds);
        self.builder.switch_to(join);
        form.parameter(&mut self.builder, join)
    }

    /// Goes on with both operands as floats if one is a float and the other a float or a small
    /// integer. Also returns the block for when neither is a float.
    fn floats(&mut self, a: Typed, b: Typed, slow: Block) -> ([Operand; 2], Block) {
        let join = self.builder.block();
        let operands = [self.mixed(a), self.mixed(b)];
        for (side, value) in [a, b].iter().enumerate() {
            if !value.kinds.may_be(Kinds::FLOAT) {
                continue;
            }
            let [tag, _] = operands[side];
            let [other, _] = operands[1 - side];
            let is_float = self.is(Class::Immediate, tag);
            let is_likely = value.kinds.is_only(Kinds::NUMBER) && value.kinds.has_only_zero();
            let otherwise =
                if is_likely { self.builder.cold_block() } else { self.builder.block() };
            self.builder.leave_unless(is_float, otherwise);
            let mut floats = operands.map(|[_, float]| float);
            if side == 0 && b.kinds.may_be(Kinds::FLOAT) {
                let is_float = self.is(Class::Immediate, other);
                self.usually_leave_if(is_float, Edge::new(join, &floats));
            }
            self.builder.require_class(Class::Small, other, slow);
            let word = self.op(Op::Untag, &[other]);
            floats[1 - side] = self.op(Op::ToFloat, &[word]);
            self.builder.jump(join, &floats);
            self.builder.switch_to(otherwise);
        }
        let otherwise = self.builder.current();
        self.builder.switch_to(join);
        ([(); 2].map(|()| self.builder.param(join, Type::Float)), otherwise)
    }

    fn on_small(&mut self, operator: Operator, a: Operand, b: Operand, slow: Block) -> Operand {
        match (operator.arith(), operator.bitwise()) {
            (Some(arith), _) => {
                if arith.divides() {
                    let is_zero = self.op(Op::Identical, &[b, ZERO]);
                    self.builder.leave_if(is_zero, slow);
                }
                small_arithmetic(&mut self.builder, arith, a, b, slow)
            }
            (_, Some(op)) => small_bitwise(&mut self.builder, op, a, b, slow),
            _ => {
                let (a, b) = small_bits(&mut self.builder, a, b, slow);
                let holds = self.builder.compare(cond(operator), a, b);
                self.op(Op::Tag, &[holds])
            }
        }
    }
}
