//! The branches that pLucid's operators take, and where they meet. A boolean that is sure to be one may be a word.

use quartet_flow::{Block, Builder, Form, Held, Operand, Type};
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::{FALSE, TRUE};

use crate::operators;

/// The last block of a branch, and its result.
pub type End = (Block, Held);

/// A boolean as a word or as a value. Anything else is as it is wanted already.
pub fn convert(builder: &mut Builder, held: Held, wanted: Type) -> Held {
    match (builder.function.type_of(held.tag()), wanted) {
        (Type::Word, Type::Value) => operators::truth(builder, held.tag()),
        (Type::Value, Type::Word) => operators::is(builder, held.tag(), TRUE).into(),
        _ => held,
    }
}

/// Goes on in one block, from the ends of several.
pub fn meet(builder: &mut Builder, ends: Vec<End>) -> Held {
    let after = builder.block();
    let has_real = ends.iter().any(|(_, result)| result.float().is_some());
    let is_word = |result: &Held| builder.function.type_of(result.tag()) == Type::Word;
    let ty = if ends.iter().all(|(_, result)| is_word(result)) { Type::Word } else { Type::Value };
    for (end, result) in ends {
        builder.switch_to(end);
        let result = convert(builder, result, ty);
        builder.jump(after, &result.parts()[..1 + usize::from(has_real)]);
    }
    builder.switch_to(after);
    if has_real { Form::Mixed.parameter(builder, after) } else { builder.param(after, ty).into() }
}

/// Returns the blocks for a true test and a false one, and the end for a test that may be neither.
pub fn on_test(builder: &mut Builder, test: Operand, place: u64) -> ([Block; 2], Option<End>) {
    let sides = [builder.block(), builder.block()];
    if builder.function.type_of(test) == Type::Word {
        builder.branch(test, sides[0], sides[1]);
        return (sides, None);
    }
    let is_true = operators::is(builder, test, TRUE);
    let neither = builder.cold_block();
    builder.leave_if(is_true, sides[0]);
    let is_false = operators::is(builder, test, FALSE);
    builder.branch(is_false, sides[1], neither);
    builder.switch_to(neither);
    let outcome = operators::failed_test(builder, test, place);
    (sides, Some((builder.current(), outcome.into())))
}

/// Leaves if one of the operands so far decides the operator. Returns an end for each.
pub fn short_circuits(
    builder: &mut Builder,
    primitive: Primitive,
    operands: &[Held],
    place: u64,
) -> Vec<End> {
    let each = operands.iter().enumerate().map(|(position, &operand)| {
        let operand = convert(builder, operand, Type::Value);
        short_circuit(builder, primitive, position, operand, place)
    });
    each.collect()
}

fn short_circuit(
    builder: &mut Builder,
    primitive: Primitive,
    position: usize,
    operand: Held,
    place: u64,
) -> End {
    let is_logical = matches!(primitive, Primitive::And | Primitive::Or);
    let decided = if is_logical { builder.block() } else { builder.cold_block() };
    let decides = operators::decides(builder, primitive, position, operand.tag());
    builder.leave_if(decides, decided);
    let here = builder.current();
    builder.switch_to(decided);
    let result = if is_logical {
        Operand::truth(primitive == Primitive::Or)
    } else {
        operators::failed_test(builder, operand.tag(), place)
    };
    builder.switch_to(here);
    (decided, result.into())
}
