//! The operators on reals, and on the integers that are reals exactly.

use quartet_flow::{Block, Builder, Edge, Held, Op, Operand, Type, WordOp};
use quartet_runtime::routines::MATH;
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::UNBOXED;
use quartet_values::float::Math;
use quartet_values::layout::{Class, Header};
use quartet_values::{Cond, FloatOp};

use super::{cond, is};

/// Every integer up to this size is a real too.
const EXACT: i64 = 1 << f64::MANTISSA_DIGITS;

fn float_op(primitive: Primitive) -> Option<FloatOp> {
    use Primitive::*;
    Some(match primitive {
        Add => FloatOp::Add,
        Sub => FloatOp::Sub,
        Mul => FloatOp::Mul,
        Divide => FloatOp::Div,
        Minus => FloatOp::Neg,
        Abs => FloatOp::Abs,
        Sqrt => FloatOp::Sqrt,
        _ => return None,
    })
}

fn function(primitive: Primitive) -> Option<Math> {
    use Primitive::*;
    Some(match primitive {
        Sin => Math::Sin,
        Cos => Math::Cos,
        Tan => Math::Tan,
        Atan2 => Math::Atan2,
        Exp => Math::Exp,
        Log => Math::Ln,
        _ => return None,
    })
}

/// Whether [`apply`] has a way for it.
pub fn are_taken_by(primitive: Primitive) -> bool {
    use Primitive::{Ceil, Floor, IsNumber, Max, Min, Round};
    float_op(primitive).is_some()
        || function(primitive).is_some()
        || cond(primitive).is_some()
        || matches!(primitive, Min | Max | Floor | Ceil | Round | IsNumber)
}

/// Whether it gives a real even for integers.
pub fn are_made_by(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::Divide | Primitive::Sqrt) || function(primitive).is_some()
}

/// The real that a number is exactly, and whether it is a real itself.
fn exact_real(builder: &mut Builder, number: Held, otherwise: Block) -> [Operand; 2] {
    let value = number.tag();
    let join = builder.block();
    if let Some(integer) = value.small().filter(|integer| integer.abs() <= EXACT) {
        return [Operand::Float((integer as f64).to_bits()), Operand::truth(false)];
    }
    if let Held::Float(real) = number {
        return [real, Operand::truth(true)];
    }
    let arrive =
        |builder: &mut Builder, real, is_real| builder.jump(join, &[real, Operand::truth(is_real)]);
    if let Some(real) = number.float() {
        let is_unboxed = is(builder, value, UNBOXED);
        let rare = builder.cold_block();
        builder.branch(is_unboxed, Edge::new(join, &[real, Operand::truth(true)]), rare);
        builder.switch_to(rare);
    }
    let is_small = builder.op(Op::Is(Class::Small), &[value]);
    let small = builder.block();
    builder.leave_if(is_small, small);
    builder.require_header(value, Header::FLOAT, otherwise);
    let real = builder.op(Op::FloatField, &[value]);
    arrive(builder, real, true);

    builder.switch_to(small);
    let word = builder.op(Op::Untag, &[value]);
    let above_least = builder.word(WordOp::Add, word, Operand::Word(EXACT));
    let is_exact = builder.compare(Cond::AtMost, above_least, Operand::Word(2 * EXACT));
    builder.leave_unless(is_exact, otherwise);
    let real = builder.op(Op::ToFloat, &[word]);
    arrive(builder, real, false);
    builder.switch_to(join);
    [Type::Float, Type::Word].map(|ty| builder.param(join, ty))
}

/// Whether the result may be infinite or no number.
fn may_leave_the_reals(primitive: Primitive, operands: &[Operand]) -> bool {
    /// Less than half the step between the largest reals.
    const NEGLIGIBLE: f64 = 1e290;
    let size = |operand: &Operand| {
        if let Operand::Float(bits) = operand { Some(f64::from_bits(*bits).abs()) } else { None }
    };
    let has_constant_up_to = |most: f64| operands.iter().filter_map(size).any(|size| size <= most);
    match primitive {
        Primitive::Minus | Primitive::Abs | Primitive::Sin | Primitive::Cos | Primitive::Atan2 => {
            false
        }
        Primitive::Add | Primitive::Sub => !has_constant_up_to(NEGLIGIBLE),
        Primitive::Mul => !has_constant_up_to(1.0),
        Primitive::Divide => size(&operands[1]).is_none_or(|size| size < 1.0),
        _ => true,
    }
}

/// By `floor`, `ceil` or `round`.
fn rounded(
    builder: &mut Builder,
    primitive: Primitive,
    real: Operand,
    otherwise: Block,
) -> Operand {
    let size = builder.op(Op::Float(FloatOp::Abs), &[real]);
    let fits =
        builder.op(Op::FloatCompare(Cond::Lt), &[size, Operand::Float((EXACT as f64).to_bits())]);
    builder.leave_unless(fits, otherwise);
    let whole = builder.op(Op::Truncate, &[real]);
    let back = builder.op(Op::ToFloat, &[whole]);
    let fraction = builder.op(Op::Float(FloatOp::Sub), &[real, back]);
    let steps: &[(Cond, f64, WordOp)] = match primitive {
        Primitive::Floor => &[(Cond::Lt, 0.0, WordOp::Sub)],
        Primitive::Ceil => &[(Cond::Gt, 0.0, WordOp::Add)],
        _ => &[(Cond::Le, -0.5, WordOp::Sub), (Cond::Ge, 0.5, WordOp::Add)],
    };
    let word = steps.iter().fold(whole, |word, &(cond, bound, op)| {
        let moves =
            builder.op(Op::FloatCompare(cond), &[fraction, Operand::Float(bound.to_bits())]);
        builder.word(op, word, moves)
    });
    builder.op(Op::Tag, &[word])
}

pub fn apply(
    builder: &mut Builder,
    primitive: Primitive,
    operands: &[Held],
    otherwise: Block,
) -> Option<Held> {
    let parts: Vec<[Operand; 2]> =
        operands.iter().map(|&operand| exact_real(builder, operand, otherwise)).collect();
    let reals: Vec<Operand> = parts.iter().map(|[real, _]| *real).collect();
    let result = match primitive {
        _ if let Some(cond) = cond(primitive) => {
            return Some(builder.op(Op::FloatCompare(cond), &reals).into());
        }
        Primitive::IsNumber => return Some(Operand::truth(true).into()),
        Primitive::Floor | Primitive::Ceil | Primitive::Round => {
            return Some(rounded(builder, primitive, reals[0], otherwise).into());
        }
        Primitive::Min | Primitive::Max => {
            let cond = if primitive == Primitive::Min { Cond::Lt } else { Cond::Gt };
            let takes_right = builder.op(Op::FloatCompare(cond), &[reals[1], reals[0]]);
            let tag = builder.op(Op::Select, &[takes_right, operands[1].tag(), operands[0].tag()]);
            return Some(Held::Mixed {
                tag,
                float: builder.op(Op::Select, &[takes_right, reals[1], reals[0]]),
            });
        }
        _ if let Some(function) = function(primitive) => {
            let [a, b] =
                [reals[0], reals[reals.len() - 1]].map(|real| builder.op(Op::FloatBits, &[real]));
            let bits = builder.runtime(MATH, &[Operand::Word(function as i64), a, b]);
            builder.op(Op::FloatFromBits, &[bits])
        }
        _ => {
            if !are_made_by(primitive) {
                let has_real = builder.word(WordOp::Or, parts[0][1], parts[parts.len() - 1][1]);
                builder.leave_unless(has_real, otherwise);
            }
            builder.op(Op::Float(float_op(primitive)?), &reals)
        }
    };
    if may_leave_the_reals(primitive, &reals) {
        let zero = builder.op(Op::Float(FloatOp::Sub), &[result, result]);
        let is_lost = builder.op(Op::FloatCompare(Cond::Ne), &[zero, zero]);
        builder.leave_if(is_lost, otherwise);
    }
    Some(Held::Float(result))
}
