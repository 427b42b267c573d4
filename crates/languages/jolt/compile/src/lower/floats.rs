//! Computes with values that are floats, but for the integer 0 that variables and elements start as.
//!
//! Such a value is [held](Held::Mixed) with the tag 0 or [`UNBOXED`](Held::UNBOXED), and with a float that is its
//! value in either case. So the floats are worked out with no test. The tags are too, and are dead code where the
//! result meets a true float.
//!
//! ```text
//! 0.25 * (a[i] + b[i])        two loads, a sum and a product
//! ```

use quartet_flow::{Edge, Held, Op, Operand, Type, WordOp};
use quartet_jolt::Operator::{self, Div, Mul};
use quartet_jolt_support::layout::RAW_FLOAT_BIAS;
use quartet_values::Cond;
use quartet_values::layout::Class;

use super::held::Typed;
use super::{Lowering, ZERO};
use crate::kinds::Kinds;

const FLOAT_ZERO: Operand = Operand::Float(0);

impl Lowering<'_, '_> {
    pub(super) fn float_tag(&mut self, is_float: Operand) -> Operand {
        self.op(Op::Select, &[is_float, Held::UNBOXED, ZERO])
    }

    /// The tag and the float, for such a value in the heap's form.
    pub(super) fn float_or_zero(&mut self, value: Operand) -> [Operand; 2] {
        if value == ZERO {
            return [ZERO, FLOAT_ZERO];
        }
        let join = self.builder.block();
        let is_zero = self.op(Op::Identical, &[value, ZERO]);
        self.builder.leave_if(is_zero, Edge::new(join, &[ZERO, FLOAT_ZERO]));
        let float = self.unboxed(Typed::value(value, Kinds::FLOAT));
        self.builder.enter(join, &[Held::UNBOXED, float]);
        [Type::Value, Type::Float].map(|ty| self.builder.param(join, ty))
    }

    /// The bits that a raw array holds for it.
    pub(super) fn raw_float_or_zero(&mut self, value: Typed) -> Operand {
        let [tag, float] = self.mixed(value);
        let is_float = self.is(Class::Immediate, tag);
        let bits = self.op(Op::FloatBits, &[float]);
        let biased = self.builder.word(WordOp::Add, bits, Operand::Word(RAW_FLOAT_BIAS as i64));
        self.op(Op::Select, &[is_float, biased, Operand::Word(0)])
    }

    /// The result, if one operand is such a value, and the result of integers could only be a truth or 0.
    pub(super) fn on_floats_or_zeros(
        &mut self,
        operator: Operator,
        a: Typed,
        b: Typed,
    ) -> Option<Held> {
        let [left, right] = [a, b].map(|value| value.kinds.has_only_zero());
        let applies = (a.kinds.is_float_or_zero() || b.kinds.is_float_or_zero())
            && [a, b].iter().all(|it| it.kinds.has_only_zero() || it.kinds.is_only(Kinds::INTEGER))
            && (left && right || operator.compares() || operator == Mul || operator == Div && left);
        if !applies {
            return None;
        }
        let [x, y] = [a, b].map(|value| self.as_float(value));
        let result = self.on_floats(operator, x, y);
        let Held::Float(mut float) = result else { return Some(result) };
        let [is_left, is_right] = [a, b].map(|value| match value.kinds.may_be(Kinds::FLOAT) {
            true => {
                let [tag, _] = self.mixed(value);
                self.is(Class::Immediate, tag)
            }
            false => Operand::truth(false),
        });
        let is_float = self.builder.word(WordOp::Or, is_left, is_right);
        let least = (if left { b } else { a }).kinds.bounds().map(|(low, _)| low);
        if operator == Div && least.is_none_or(|least| least <= 0) {
            let is_not_zero = self.op(Op::FloatCompare(Cond::Ne), &[y, FLOAT_ZERO]);
            let is_defined = self.builder.word(WordOp::Or, is_float, is_not_zero);
            self.require(is_defined, Div, [ZERO, ZERO]);
        }
        // 0.0 times a negative or a huge integer is not 0.0.
        if !(left && right) && least.is_none_or(|least| least < 0) {
            float = self.op(Op::Select, &[is_float, float, FLOAT_ZERO]);
        }
        Some(Held::Mixed { tag: self.float_tag(is_float), float })
    }
}
