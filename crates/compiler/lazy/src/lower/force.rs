//! Evaluates a suspension, and updates it with its value.

use quartet_flow::{Block, Builder, Edge, FuncId, Op, Operand, Type, WordOp};
use quartet_runtime::routines;
use quartet_values::Cond;
use quartet_values::layout::{Class, Header, Kind};

use super::support::{finish, info, kind_of};

/// The value, evaluated by `force` if it is a suspension.
pub fn evaluated(builder: &mut Builder, force: FuncId, value: Operand) -> Operand {
    let suspended = builder.cold_block();
    let join = builder.block();
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[value]);
    builder.branch(is_suspended, suspended, Edge::new(join, &[value]));
    builder.switch_to(suspended);
    let result = builder.call(force, &[value], Type::Value);
    builder.enter(join, &[result]);
    builder.param(join, Type::Value)
}

/// The same, but a suspension is [run in place](run_in_place).
pub fn evaluated_in_place(builder: &mut Builder, force: FuncId, value: Operand) -> Operand {
    let suspended = builder.cold_block();
    let join = builder.block();
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[value]);
    builder.branch(is_suspended, suspended, Edge::new(join, &[value]));
    builder.switch_to(suspended);
    run_in_place(builder, force, value, join);
    builder.switch_to(join);
    builder.param(join, Type::Value)
}

/// Jumps to `onward` with a suspension's value. One that has not begun is run from here, which
/// saves a call and a return.
pub fn run_in_place(builder: &mut Builder, force: FuncId, suspension: Operand, onward: Block) {
    let header = builder.op(Op::Header(Class::Suspension), &[suspension]);
    let begun = builder.cold_block();
    // This is not the updater, so the code hands back no suspension.
    let result = begin(builder, suspension, header, begun);
    update(builder, suspension, result);
    builder.jump(onward, &[result]);
    builder.switch_to(begun);
    let result = builder.call(force, &[suspension], Type::Value);
    builder.jump(onward, &[result]);
}

/// Runs a suspension's code, unless it has been run. Returns a value, or another suspension that
/// stands for the same. What an indirection holds goes to `indirect` instead.
fn run(builder: &mut Builder, suspension: Operand, indirect: Block) -> Operand {
    let header = builder.op(Op::Header(Class::Suspension), &[suspension]);
    let begun = builder.block();
    let circular = builder.cold_block();
    let result = begin(builder, suspension, header, begun);
    let here = builder.current();
    builder.switch_to(begun);
    let kind = kind_of(builder, header);
    let is_underway = builder.compare(Cond::Eq, kind, Operand::Word(Kind::Underway as i64));
    builder.leave_if(is_underway, circular);
    let value = builder.op(Op::Field(Class::Suspension, 0), &[suspension]);
    builder.jump(indirect, &[value]);
    builder.switch_to(circular);
    let code = info(builder, header);
    builder.runtime(routines::CIRCULAR, &[code]);
    builder.switch_to(here);
    result
}

/// Marks the suspension as under way and calls its code, or leaves for `begun` if that has been done.
fn begin(builder: &mut Builder, suspension: Operand, header: Operand, begun: Block) -> Operand {
    let kind = kind_of(builder, header);
    let has_begun = builder.compare(Cond::Ge, kind, Operand::Word(Kind::Underway as i64));
    builder.leave_if(has_begun, begun);
    let without_kind = builder.word(WordOp::Sub, header, kind);
    let underway = builder.word(WordOp::Add, without_kind, Operand::Word(Kind::Underway as i64));
    builder.op(Op::SetHeader(Class::Suspension), &[suspension, underway]);
    let code = info(builder, header);
    builder.op(Op::CallTable, &[code, suspension])
}

pub fn update(builder: &mut Builder, suspension: Operand, value: Operand) {
    builder.op(
        Op::SetHeader(Class::Suspension),
        &[suspension, Operand::Word(Header::INDIRECTION.0 as i64)],
    );
    builder.op(Op::SetField(Class::Suspension, 0), &[suspension, value]);
}

/// The body of the updater.
pub fn force(builder: &mut Builder, first: Operand) {
    let [start, indirect, chain, done, next] = [(); 5].map(|()| builder.block());
    let [suspension, target, link, value, found] =
        [start, indirect, chain, done, next].map(|block| builder.param(block, Type::Value));
    let sort = |builder: &mut Builder, result: Operand, suspended: Block, evaluated: Block| {
        let is_suspended = builder.op(Op::Is(Class::Suspension), &[result]);
        builder.branch(
            is_suspended,
            Edge::new(suspended, &[result]),
            Edge::new(evaluated, &[result]),
        );
    };
    builder.enter(start, &[first]);
    let result = run(builder, suspension, indirect);
    sort(builder, result, chain, done);

    builder.switch_to(done);
    update(builder, suspension, value);
    finish(builder, value);

    builder.switch_to(indirect);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[target]);
    builder.leave_if(is_suspended, Edge::new(start, &[target]));
    finish(builder, target);

    // Each further link is made to stand for the first suspension, and then forgotten.
    builder.switch_to(chain);
    let result = run(builder, link, next);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[result]);
    let stands_for = builder.op(Op::Select, &[is_suspended, suspension, result]);
    update(builder, link, stands_for);
    builder.enter(next, &[result]);
    sort(builder, found, chain, done);
}
