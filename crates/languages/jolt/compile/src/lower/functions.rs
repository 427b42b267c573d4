//! The predefined macros on numbers.

use quartet_flow::{Builder, Held, Op, Operand, Type, WordOp};
use quartet_jolt::Function;
use quartet_jolt_support as support;
use quartet_runtime::routines;
use quartet_values::{Arith, Cond, FloatOp};

use super::held::Typed;
use super::{Lowering, ZERO};
use crate::kinds::Kinds;

/// A float below this in size has a small integer on each side.
const MODERATE: i64 = 1 << 61;

impl Lowering<'_, '_> {
    pub(super) fn function(&mut self, function: Function, args: &[Typed]) -> Held {
        let value = args[0];
        let kinds = value.kinds;
        let are_numbers = args.iter().all(|arg| arg.kinds.is_only(Kinds::NUMBER));
        match function {
            _ if !are_numbers => Held::Value(self.function_in_runtime(function, args)),
            _ if function.gives_float() => Held::Float(self.float_function(function, args)),
            Function::Abs if kinds.is_only(Kinds::INTEGER) => {
                let integer = self.boxed(value);
                let is_negative = self.op(Op::ExactCompare(Cond::Lt), &[integer, ZERO]);
                let negate =
                    |builder: &mut Builder| builder.op(Op::Exact(Arith::Sub), &[ZERO, integer]);
                Held::Value(self.builder.when(is_negative, negate, integer))
            }
            Function::Abs if kinds.has_only_zero() => {
                let float = self.as_float(value);
                let float = self.op(Op::Float(FloatOp::Abs), &[float]);
                if !kinds.is_float_or_zero() {
                    return Held::Float(float);
                }
                Held::Mixed { tag: self.mixed(value)[0], float }
            }
            Function::Abs => Held::Value(self.function_in_runtime(function, args)),
            _ if kinds.is_only(Kinds::INTEGER) => value.held,
            _ => Held::Value(self.rounded(function, value)),
        }
    }

    fn function_in_runtime(&mut self, function: Function, args: &[Typed]) -> Operand {
        let [a, b] = [0, args.len() - 1].map(|at| self.boxed(args[at]));
        self.builder
            .runtime(support::FUNCTION, &[Operand::Word(function as i64), a, b, self.place()])
    }

    fn float_function(&mut self, function: Function, args: &[Typed]) -> Operand {
        let floats: Vec<Operand> = args.iter().map(|&arg| self.as_float(arg)).collect();
        let Some(math) = function.math() else { return self.op(Op::Float(FloatOp::Sqrt), &floats) };
        let [a, b] = [0, floats.len() - 1].map(|at| self.op(Op::FloatBits, &[floats[at]]));
        let bits = self.builder.runtime(routines::MATH, &[Operand::Word(math as i64), a, b]);
        self.op(Op::FloatFromBits, &[bits])
    }

    /// `floor` or `trunc`, of a number that may be a float.
    fn rounded(&mut self, function: Function, value: Typed) -> Operand {
        let [slow, join] = [self.builder.cold_block(), self.builder.block()];
        let float = if value.kinds.has_only_zero() {
            self.as_float(value)
        } else {
            self.any_float(value, slow)
        };
        let size = self.op(Op::Float(FloatOp::Abs), &[float]);
        let limit = Operand::Float((MODERATE as f64).to_bits());
        let is_moderate = self.op(Op::FloatCompare(Cond::Lt), &[size, limit]);
        self.builder.leave_unless(is_moderate, slow);
        let mut word = self.op(Op::Truncate, &[float]);
        if function == Function::Floor {
            let whole = self.op(Op::ToFloat, &[word]);
            let has_risen = self.op(Op::FloatCompare(Cond::Lt), &[float, whole]);
            word = self.builder.word(WordOp::Sub, word, has_risen);
        }
        let integer = self.op(Op::Tag, &[word]);
        let integer = self.op(Op::Bounded(-MODERATE, MODERATE), &[integer]);
        self.builder.jump(join, &[integer]);
        self.builder.switch_to(slow);
        let integer = self.function_in_runtime(function, &[value]);
        self.builder.enter(join, &[integer]);
        self.builder.param(join, Type::Value)
    }
}
