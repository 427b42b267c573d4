//! The operators of stream filters, in `flow`. Both ways of compiling a filter use these.
//!
//! The usual cases are done in place: small integers, reals, booleans, and the parts of a list. The
//! rest go to the runtime.

mod reals;
mod strings;

use quartet_flow::{
    Block, Builder, Form, Held, Module, Op, Operand, Type, WordOp, small_arithmetic, small_bits,
};
use quartet_lazy::intrinsic::Speculation;
use quartet_streams::expr::Likely;
use quartet_streams_data::layout::{self, EOD, FALSE, TRUE, UNBOXED};
use quartet_streams_data::{Data, Primitive};
use quartet_streams_support as support;
use quartet_values::layout::{Class, PAYLOAD_SHIFT};
use quartet_values::{Arith, Cond, Datum, Value};

use crate::branches::convert;

const ZERO: Operand = Operand::Value(Value::ZERO);

/// Where an operator is applied.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: u64,
    pub likely: Likely,
    pub is_hot: bool,
    pub speculation: Option<Speculation>,
    /// Whether a speculation goes on while the fuel lasts, and not only if it is quick.
    pub has_fuel: bool,
}

/// A real is kept out of the heap if the code `is_hot`.
pub fn constant(
    builder: &mut Builder,
    module: &mut Module,
    constant: &Datum,
    is_hot: bool,
) -> Held {
    match (constant, constant.immediate()) {
        (Datum::Float(real), _) if is_hot => Held::Float(Operand::Float(real.to_bits())),
        (_, Some(immediate)) => Operand::Value(immediate).into(),
        _ => builder.op(Op::Constant(module.constants.push(constant.constant())), &[]).into(),
    }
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

pub fn cond(primitive: Primitive) -> Option<Cond> {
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
        Primitive::Join if site.is_hot => {
            let [other, done] = [builder.block(), builder.block()];
            strings::add_character(builder, operands[0].tag(), operands[1].tag(), done, other);
            builder.switch_to(other);
            let joined = in_runtime(builder, primitive, operands, site);
            builder.enter(done, &[joined.tag()]);
            return builder.param(done, Type::Value).into();
        }
        _ if !site.is_hot || !primitive.has_quick_case() => {
            return in_runtime(builder, primitive, operands, site);
        }
        _ => {}
    }
    let done = builder.block();
    let slow = builder.cold_block();
    let takes_reals = reals::are_taken_by(primitive) && !operands.iter().copied().any(is_atom);
    let is_real = site.likely == Likely::Reals || reals::are_made_by(primitive);
    let ways: &[Way] = match (takes_reals, is_real) {
        (true, true) => &[reals::apply, on_others],
        (true, false) if site.likely != Likely::OnlyIntegers => &[on_others, reals::apply],
        _ => &[on_others],
    };
    for (index, way) in ways.iter().enumerate() {
        let otherwise = if index + 1 == ways.len() { slow } else { builder.cold_block() };
        match way(builder, primitive, operands, otherwise)
            .map(|result| convert(builder, result, Type::Value))
        {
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

/// The result for the operands that are most likely. For any others it leaves for `otherwise`. `None` means that no
/// operands are worth that.
pub fn apply_to_usual(
    builder: &mut Builder,
    primitive: Primitive,
    operands: &[Held],
    likely: Likely,
    otherwise: Block,
) -> Option<Held> {
    use Primitive::{Eq, IsEod, Lasting, Ne, Plus, Test, Then};
    let has_atom = operands.iter().copied().any(is_atom);
    let is_number =
        |operand: &Held| operand.tag().small().is_some() || matches!(operand, Held::Float(_));
    let may_be_text = matches!(primitive, Eq | Ne)
        && likely != Likely::OnlyIntegers
        && !has_atom
        && !operands.iter().any(is_number);
    match primitive {
        Plus | Then | Test => None,
        IsEod => Some(is(builder, operands[0].tag(), EOD).into()),
        Lasting => Some(boolean(builder, operands[0].tag(), otherwise).into()),
        _ if !primitive.has_quick_case() || may_be_text => None,
        _ if reals::are_made_by(primitive)
            || likely == Likely::Reals && reals::are_taken_by(primitive) && !has_atom =>
        {
            reals::apply(builder, primitive, operands, otherwise)
        }
        _ if likely == Likely::Reals && primitive.arith().is_some() => None,
        _ => on_others(builder, primitive, operands, otherwise),
    }
}

/// Gives the result for some operands, and leaves for the block on any others. A boolean is a word.
type Way = fn(&mut Builder, Primitive, &[Held], Block) -> Option<Held>;

fn in_runtime(builder: &mut Builder, primitive: Primitive, operands: &[Held], site: Site) -> Held {
    let mut args =
        [Operand::Word(primitive as i64), ZERO, ZERO, ZERO, Operand::Word(site.place as i64)];
    args[1..].iter_mut().zip(operands).for_each(|(arg, operand)| *arg = operand.boxed(builder));
    let Some(Speculation { give_up, .. }) = site.speculation else {
        return builder.runtime(support::PRIMITIVE, &args).into();
    };
    let result =
        builder.runtime(if site.has_fuel { support::ATTEMPT } else { support::QUICKLY }, &args);
    let is_refused = is(builder, result, UNBOXED);
    builder.leave_if(is_refused, give_up);
    result.into()
}

/// What a test comes to that is no boolean: `eod` and `error` as they are, and else a new error.
pub fn failed_test(builder: &mut Builder, test: Operand, place: u64) -> Operand {
    builder.runtime(support::REJECT, &[test, Operand::Word(place as i64)])
}

/// Whether a boolean is true.
pub fn boolean(builder: &mut Builder, value: Operand, otherwise: Block) -> Operand {
    let is_true = is(builder, value, TRUE);
    let is_false = is(builder, value, FALSE);
    let is_either = builder.word(WordOp::Or, is_true, is_false);
    builder.leave_unless(is_either, otherwise);
    is_true
}

/// Leaves if the value is `eod` or `error`.
fn require_ordinary(builder: &mut Builder, value: Operand, otherwise: Block) {
    let is_eod = is(builder, value, EOD);
    builder.leave_if(is_eod, otherwise);
    let is_error = is_error(builder, value);
    builder.leave_if(is_error, otherwise);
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
                require_ordinary(builder, other, otherwise);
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
        Primitive::Floor | Primitive::Ceil | Primitive::Round => {
            builder.require_class(Class::Small, a, otherwise);
            return Some(a.into());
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
        Primitive::Eq | Primitive::Ne if [a, b].iter().all(|value| value.small().is_none()) => {
            // Two values that are no objects are equal only if they are the same word.
            for value in [a, b] {
                let plain = builder.block();
                let is_small = builder.op(Op::Is(Class::Small), &[value]);
                builder.leave_if(is_small, plain);
                let is_character = has_tag(builder, value, layout::CHARACTER_TAG);
                builder.branch(is_character, plain, otherwise);
                builder.switch_to(plain);
            }
            let are_same = builder.op(Op::Identical, &[a, b]);
            if primitive == Primitive::Eq { are_same } else { builder.not(are_same) }
        }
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
            require_ordinary(builder, a, otherwise);
            let is_pair = builder.op(Op::Is(Class::Pair), &[b]);
            let is_list = builder.block();
            builder.leave_if(is_pair, is_list);
            let is_nil = is(builder, b, Value::EMPTY);
            builder.branch(is_nil, is_list, otherwise);
            builder.switch_to(is_list);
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
    Some(holds.into())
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
