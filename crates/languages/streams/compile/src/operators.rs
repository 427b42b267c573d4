//! The operators of stream filters, in `flow`. Both ways of compiling a filter use these.
//!
//! The usual cases are done in place: small integers, reals, booleans, and the parts of a list. The
//! rest go to the runtime.

use quartet_flow::{
    Block, Builder, Edge, Form, Held, Op, Operand, Type, WordOp, small_arithmetic, small_bits,
};
use quartet_lazy::intrinsic::Speculation;
use quartet_streams::expr::Likely;
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::{self, EOD, FALSE, TRUE, UNBOXED};
use quartet_streams_support as support;
use quartet_values::layout::{Class, Header, PAYLOAD_SHIFT};
use quartet_values::{Arith, Cond, FloatOp, Value};

const ZERO: Operand = Operand::Value(Value::ZERO);
/// Every integer up to this size is a real too.
const EXACT: i64 = 1 << f64::MANTISSA_DIGITS;

/// Where an operator is applied.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: u64,
    pub likely: Likely,
    pub is_hot: bool,
    pub speculation: Option<Speculation>,
}

pub fn is(builder: &mut Builder, value: Operand, constant: Value) -> Operand {
    builder.op(Op::Identical, &[value, Operand::Value(constant)])
}

pub fn truth(builder: &mut Builder, holds: Operand) -> Held {
    builder.op(Op::Select, &[holds, Operand::Value(TRUE), Operand::Value(FALSE)]).into()
}

pub fn has_tag(builder: &mut Builder, value: Operand, tag: u64) -> Operand {
    let bits = builder.op(Op::Bits, &[value]);
    let low = builder.word(WordOp::And, bits, Operand::Word(u8::MAX.into()));
    builder.compare(Cond::Eq, low, Operand::Word(tag as i64))
}

fn is_error(builder: &mut Builder, value: Operand) -> Operand {
    has_tag(builder, value, layout::ERROR_TAG)
}

/// Whether the operand is a constant that is equal only to itself: a character, a boolean or `nil`.
fn is_atom(operand: Held) -> bool {
    let Operand::Value(value) = operand.tag() else { return false };
    layout::as_character(value).is_some() || [TRUE, FALSE, Value::EMPTY].contains(&value)
}

fn cond(primitive: Primitive) -> Option<Cond> {
    use Primitive::*;
    Some(match primitive {
        Lt => Cond::Lt,
        Le => Cond::Le,
        Gt => Cond::Gt,
        Ge => Cond::Ge,
        Eq => Cond::Eq,
        Ne => Cond::Ne,
        _ => return None,
    })
}

fn float_op(primitive: Primitive) -> Option<FloatOp> {
    use Primitive::*;
    Some(match primitive {
        Add => FloatOp::Add,
        Sub => FloatOp::Sub,
        Mul => FloatOp::Mul,
        Divide => FloatOp::Div,
        Minus => FloatOp::Neg,
        Sqrt => FloatOp::Sqrt,
        _ => return None,
    })
}

/// Whether the operand at this position settles the result.
pub fn decides(
    builder: &mut Builder,
    primitive: Primitive,
    position: usize,
    value: Operand,
) -> Operand {
    match primitive {
        Primitive::And => is(builder, value, FALSE),
        Primitive::Or => is(builder, value, TRUE),
        Primitive::Eq | Primitive::Ne | Primitive::Cons => {
            let is_eod = is(builder, value, EOD);
            let is_error = is_error(builder, value);
            builder.word(WordOp::Or, is_eod, is_error)
        }
        _ if primitive.stops_only_at_eod() => is(builder, value, EOD),
        _ => builder.runtime(
            support::DECIDES,
            &[Operand::Word(primitive as i64), Operand::Word(position as i64), value],
        ),
    }
}

/// The operands after one that [`decides`] may be anything. That of [`Primitive::Test`] must be no boolean.
pub fn apply(builder: &mut Builder, primitive: Primitive, operands: &[Held], site: Site) -> Held {
    match primitive {
        Primitive::Plus | Primitive::Then => return operands[operands.len() - 1],
        Primitive::IsEod => {
            let is_eod = is(builder, operands[0].tag(), EOD);
            return truth(builder, is_eod);
        }
        Primitive::Test => return failed_test(builder, operands[0].tag(), site.place).into(),
        _ if !site.is_hot || !primitive.has_quick_case() => {
            return in_runtime(builder, primitive, operands, site);
        }
        _ => {}
    }
    let done = builder.block();
    let slow = builder.cold_block();
    let takes_reals =
        (float_op(primitive).is_some() || cond(primitive).is_some() || primitive == Primitive::Abs)
            && !operands.iter().copied().any(is_atom);
    let is_real =
        site.likely == Likely::Reals || matches!(primitive, Primitive::Divide | Primitive::Sqrt);
    let ways: &[Way] = match (takes_reals, is_real) {
        (true, true) => &[on_reals, on_others],
        (true, false) if site.likely != Likely::OnlyIntegers => &[on_others, on_reals],
        _ => &[on_others],
    };
    for (index, way) in ways.iter().enumerate() {
        let otherwise = if index + 1 == ways.len() { slow } else { builder.cold_block() };
        match way(builder, primitive, operands, otherwise) {
            // Where reals are not expected, they are not kept apart.
            Some(result) if !is_real => {
                let value = result.boxed(builder);
                builder.jump(done, &[value]);
            }
            Some(result) => builder.jump(done, &result.parts()),
            None => builder.jump(otherwise, &[]),
        }
        builder.switch_to(otherwise);
    }
    match site.speculation {
        Some(Speculation { give_up, may_call: false }) => builder.jump(give_up, &[]),
        _ => {
            let result = in_runtime(builder, primitive, operands, site);
            builder.jump(done, &result.parts()[..1 + usize::from(is_real)]);
        }
    }
    builder.switch_to(done);
    match is_real {
        true if cond(primitive).is_some() => Form::Mixed.parameter(builder, done).tag().into(),
        true => Form::Mixed.parameter(builder, done),
        false => builder.param(done, Type::Value).into(),
    }
}

/// Gives the result for some operands, and leaves for the block on any others.
type Way = fn(&mut Builder, Primitive, &[Held], Block) -> Option<Held>;

fn in_runtime(builder: &mut Builder, primitive: Primitive, operands: &[Held], site: Site) -> Held {
    let mut args =
        [Operand::Word(primitive as i64), ZERO, ZERO, ZERO, Operand::Word(site.place as i64)];
    args[1..].iter_mut().zip(operands).for_each(|(arg, operand)| *arg = operand.boxed(builder));
    let Some(Speculation { give_up, .. }) = site.speculation else {
        return builder.runtime(support::PRIMITIVE, &args).into();
    };
    let result = builder.runtime(support::QUICKLY, &args);
    let is_refused = is(builder, result, UNBOXED);
    builder.leave_if(is_refused, give_up);
    result.into()
}

/// What a test comes to that is no boolean: `eod` and `error` as they are, and else a new error.
pub fn failed_test(builder: &mut Builder, test: Operand, place: u64) -> Operand {
    builder.runtime(support::REJECT, &[test, Operand::Word(place as i64)])
}

/// Whether a boolean is true.
fn boolean(builder: &mut Builder, value: Operand, otherwise: Block) -> Operand {
    let is_true = is(builder, value, TRUE);
    let is_false = is(builder, value, FALSE);
    let is_either = builder.word(WordOp::Or, is_true, is_false);
    builder.leave_unless(is_either, otherwise);
    is_true
}

/// Whether a list has items.
fn list(builder: &mut Builder, value: Operand, otherwise: Block) -> Operand {
    let is_pair = builder.op(Op::Is(Class::Pair), &[value]);
    let is_nil = is(builder, value, Value::EMPTY);
    let is_either = builder.word(WordOp::Or, is_pair, is_nil);
    builder.leave_unless(is_either, otherwise);
    is_pair
}

fn on_others(
    builder: &mut Builder,
    primitive: Primitive,
    operands: &[Held],
    otherwise: Block,
) -> Option<Held> {
    let a = operands[0].tag();
    let b = operands[operands.len() - 1].tag();
    let holds = match primitive {
        _ if let Some(arith) = primitive.arith() => {
            if arith.divides() {
                let is_zero = is(builder, b, Value::ZERO);
                builder.leave_if(is_zero, otherwise);
            }
            return Some(small_arithmetic(builder, arith, a, b, otherwise).into());
        }
        Primitive::Eq | Primitive::Ne if operands.iter().copied().any(is_atom) => {
            let [atom, other] = if is_atom(operands[0]) { [a, b] } else { [b, a] };
            if matches!(atom, Operand::Value(value) if layout::as_character(value).is_some()) {
                // A cell of one character is an object.
                let is_character = has_tag(builder, other, layout::CHARACTER_TAG);
                builder.leave_unless(is_character, otherwise);
            } else {
                let is_decided = decides(builder, primitive, 0, other);
                builder.leave_if(is_decided, otherwise);
            }
            let are_same = builder.op(Op::Identical, &[a, b]);
            if primitive == Primitive::Eq { are_same } else { builder.not(are_same) }
        }
        Primitive::Min | Primitive::Max => {
            let (left, right) = small_bits(builder, a, b, otherwise);
            let cond = if primitive == Primitive::Min { Cond::Lt } else { Cond::Gt };
            let takes_right = builder.compare(cond, right, left);
            return Some(builder.op(Op::Select, &[takes_right, b, a]).into());
        }
        Primitive::Lasting => boolean(builder, a, otherwise),
        Primitive::IsSomething => {
            let is_nil = is(builder, a, Value::EMPTY);
            builder.not(is_nil)
        }
        Primitive::IsLast => {
            builder.require_class(Class::Pair, a, otherwise);
            let tail = builder.op(Op::Field(Class::Pair, 1), &[a]);
            is(builder, tail, Value::EMPTY)
        }
        Primitive::Ord => return Some(ord(builder, a, otherwise).into()),
        Primitive::Chr => return Some(chr(builder, a, otherwise).into()),
        _ if let Some(cond) = cond(primitive) => {
            let (a, b) = small_bits(builder, a, b, otherwise);
            builder.compare(cond, a, b)
        }
        Primitive::Minus | Primitive::Abs | Primitive::Time => {
            let negated = small_arithmetic(builder, Arith::Sub, ZERO, a, otherwise);
            let bits = builder.op(Op::Bits, &[a]);
            let is_negative = builder.compare(Cond::Lt, bits, Operand::Word(0));
            if primitive == Primitive::Time {
                builder.leave_if(is_negative, otherwise);
            }
            if primitive == Primitive::Minus {
                return Some(negated.into());
            }
            return Some(builder.op(Op::Select, &[is_negative, negated, a]).into());
        }
        Primitive::And | Primitive::Or => {
            let [a, b] = [a, b].map(|value| boolean(builder, value, otherwise));
            builder.word(if primitive == Primitive::And { WordOp::And } else { WordOp::Or }, a, b)
        }
        Primitive::Not | Primitive::IsNull => {
            let test = if primitive == Primitive::Not { boolean } else { list };
            let holds = test(builder, a, otherwise);
            builder.not(holds)
        }
        Primitive::Hd | Primitive::Tl => {
            builder.require_class(Class::Pair, a, otherwise);
            let field = Op::Field(Class::Pair, (primitive == Primitive::Tl).into());
            return Some(builder.op(field, &[a]).into());
        }
        Primitive::Cons => {
            let is_decided = decides(builder, primitive, 0, a);
            builder.leave_if(is_decided, otherwise);
            list(builder, b, otherwise);
            let head = operands[0].boxed(builder);
            return Some(builder.op(Op::Pair, &[head, b]).into());
        }
        Primitive::IsError => {
            let is_eod = is(builder, a, EOD);
            builder.leave_if(is_eod, otherwise);
            is_error(builder, a)
        }
        Primitive::IsNumber => {
            builder.require_class(Class::Small, a, otherwise);
            Operand::truth(true)
        }
        _ => return None,
    };
    Some(truth(builder, holds))
}

/// Of a string of one character.
fn ord(builder: &mut Builder, value: Operand, otherwise: Block) -> Operand {
    let is_character = has_tag(builder, value, layout::CHARACTER_TAG);
    let bits = builder.op(Op::Bits, &[value]);
    builder.leave_unless(is_character, otherwise);
    let code = builder.word(WordOp::ShiftRight, bits, Operand::Word(PAYLOAD_SHIFT.into()));
    builder.op(Op::Tag, &[code])
}

/// Of a code below the surrogates.
fn chr(builder: &mut Builder, value: Operand, otherwise: Block) -> Operand {
    const SURROGATES: i64 = 0xD800;
    builder.require_class(Class::Small, value, otherwise);
    let code = builder.op(Op::Untag, &[value]);
    let is_plain = builder.compare(Cond::AtMost, code, Operand::Word(SURROGATES - 1));
    builder.leave_unless(is_plain, otherwise);
    let payload = builder.word(WordOp::Mul, code, Operand::Word(1 << PAYLOAD_SHIFT));
    let bits = builder.word(WordOp::Or, payload, Operand::Word(layout::CHARACTER_TAG as i64));
    builder.op(Op::FromBits(Class::Immediate), &[bits])
}

/// The real that a number is exactly, and whether it is a real itself.
fn exact_real(builder: &mut Builder, number: Held, otherwise: Block) -> [Operand; 2] {
    let value = number.tag();
    let join = builder.block();
    if let Some(integer) = value.small().filter(|integer| integer.abs() <= EXACT) {
        return [Operand::Float((integer as f64).to_bits()), Operand::truth(false)];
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

fn on_reals(
    builder: &mut Builder,
    primitive: Primitive,
    operands: &[Held],
    otherwise: Block,
) -> Option<Held> {
    let parts: Vec<[Operand; 2]> =
        operands.iter().map(|&operand| exact_real(builder, operand, otherwise)).collect();
    let reals: Vec<Operand> = parts.iter().map(|[real, _]| *real).collect();
    if let Some(cond) = cond(primitive) {
        let holds = builder.op(Op::FloatCompare(cond), &reals);
        return Some(truth(builder, holds));
    }
    if !matches!(primitive, Primitive::Divide | Primitive::Sqrt) {
        let has_real = builder.word(WordOp::Or, parts[0][1], parts[parts.len() - 1][1]);
        builder.leave_unless(has_real, otherwise);
    }
    let magnitude = |builder: &mut Builder, real| {
        let bits = builder.op(Op::FloatBits, &[real]);
        builder.word(WordOp::And, bits, Operand::Word(i64::MAX))
    };
    let Some(op) = float_op(primitive) else {
        let bits = magnitude(builder, reals[0]);
        return Some(Held::Float(builder.op(Op::FloatFromBits, &[bits])));
    };
    let result = builder.op(Op::Float(op), &reals);
    let bits = magnitude(builder, result);
    let is_finite = builder.compare(Cond::Lt, bits, Operand::Word(f64::INFINITY.to_bits() as i64));
    builder.leave_unless(is_finite, otherwise);
    Some(Held::Float(result))
}
