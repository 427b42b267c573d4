//! The function that compares two values of any type. It gives -1, 0 or 1, or 2 if they have no order.
//!
//! It deals with small integers, and with structures of few fields, by itself. It loops on the last
//! field, so a long list takes no stack. The rest it leaves to the runtime.

use quartet_flow::{Block, Builder, Edge, FuncId, Op, Operand, Type, WordOp, small_bits};
use quartet_runtime::routines;
use quartet_values::Cond;
use quartet_values::layout::{Class, Header, PAYLOAD_SHIFT};

use super::force::evaluated;
use super::support::{drive, finish, require, require_fields};
use crate::tuning::MOST_COMPARED_FIELDS;

/// The tags of two structures, after leaving for `otherwise` unless both have no fields.
pub fn tags(builder: &mut Builder, a: Operand, b: Operand, otherwise: Block) -> (Operand, Operand) {
    let each = [a, b].map(|value| {
        require(builder, Class::Immediate, &[value], otherwise);
        let bits = builder.op(Op::Bits, &[value]);
        builder.word(WordOp::ShiftRight, bits, Operand::Word(PAYLOAD_SHIFT.into()))
    });
    each.into()
}

fn finish_by_words(builder: &mut Builder, (a, b): (Operand, Operand)) {
    let is_above = builder.compare(Cond::Gt, a, b);
    let is_below = builder.compare(Cond::Lt, a, b);
    let order = builder.word(WordOp::Sub, is_above, is_below);
    finish(builder, order);
}

/// As [`evaluated`], but with no call for an indirection. A key is compared many times over, soon after
/// it has been evaluated.
fn value_of(builder: &mut Builder, force: FuncId, value: Operand) -> Operand {
    let join = builder.block();
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[value]);
    builder.leave_unless(is_suspended, Edge::new(join, &[value]));
    let header = builder.op(Op::Header(Class::Suspension), &[value]);
    let is_indirect =
        builder.compare(Cond::Eq, header, Operand::Word(Header::INDIRECTION.0 as i64));
    builder.leave_unless(is_indirect, Edge::new(join, &[value]));
    let target = builder.op(Op::Field(Class::Suspension, 0), &[value]);
    builder.enter(join, &[target]);
    let value = builder.param(join, Type::Value);
    evaluated(builder, force, value)
}

/// Writes the function `own`, which takes the two values and a place.
pub fn order(builder: &mut Builder, params: &[Operand], own: FuncId, force: FuncId) {
    let [start, not_pairs, not_small, not_nullary, decided, general] =
        [(); 6].map(|()| builder.block());
    let given = [(); 2].map(|()| builder.param(start, Type::Value));
    let place = params[2];
    let decision = builder.param(decided, Type::Word);
    builder.enter(start, &params[..2]);
    let values @ [a, b] = given.map(|value| value_of(builder, force, value));
    let by_fields = |builder: &mut Builder, class: Class, count: u32| {
        let fields: Vec<[Operand; 2]> = (0..count)
            .map(|index| values.map(|value| builder.op(Op::Field(class, index), &[value])))
            .collect();
        for pair in &fields[..fields.len() - 1] {
            let [a, b] = pair.map(|field| value_of(builder, force, field));
            // The same word is the same value only if it is no pointer, for that may hide a NaN or ⊥.
            let [next, same, call] = [(); 3].map(|()| builder.block());
            let is_same = builder.op(Op::Identical, &[a, b]);
            builder.branch(is_same, same, call);
            builder.switch_to(same);
            for class in [Class::Small, Class::Immediate] {
                let is_plain = builder.op(Op::Is(class), &[a]);
                builder.leave_if(is_plain, next);
            }
            builder.enter(call, &[]);
            let order = builder.call(own, &[a, b, place], Type::Word);
            builder.leave_if(order, Edge::new(decided, &[order]));
            builder.enter(next, &[]);
        }
        builder.jump(start, &fields[fields.len() - 1]);
    };
    require(builder, Class::Pair, &values, not_pairs);
    by_fields(builder, Class::Pair, 2);

    builder.switch_to(not_pairs);
    let bits = small_bits(builder, a, b, not_small);
    finish_by_words(builder, bits);

    builder.switch_to(not_small);
    let tags = tags(builder, a, b, not_nullary);
    finish_by_words(builder, tags);

    builder.switch_to(not_nullary);
    for (empty, pair, order) in [(a, b, -1), (b, a, 1)] {
        let next = builder.block();
        let is_empty =
            builder.op(Op::Identical, &[empty, Operand::Value(quartet_values::Value::EMPTY)]);
        builder.leave_unless(is_empty, next);
        require(builder, Class::Pair, &[pair], next);
        finish(builder, Operand::Word(order));
        builder.switch_to(next);
    }
    require(builder, Class::Object, &values, general);
    let [header, other] = values.map(|value| builder.op(Op::Header(Class::Object), &[value]));
    let is_alike = builder.compare(Cond::Eq, header, other);
    builder.leave_unless(is_alike, general);
    for count in 1..=MOST_COMPARED_FIELDS {
        let next = builder.block();
        require_fields(builder, header, count, next);
        by_fields(builder, Class::Object, count);
        builder.switch_to(next);
    }

    builder.enter(general, &[]);
    let order = drive(builder, force, routines::ORDER, &values, place);
    let order = builder.op(Op::Untag, &[order]);
    builder.enter(decided, &[order]);
    finish(builder, decision);
}
