//! Calls a function that is not known, by eval/apply: the caller looks at its arity.

use quartet_flow::{Block, Builder, FuncId, Module, Op, Operand, Terminator, Type};
use quartet_values::layout::{Class, Header};
use quartet_values::{Cond, Problem};

use super::force::run_in_place;
use super::support::{failure, finish, function, info, kind_of, table_index};

/// The header of a closure that holds a function and `held` arguments, and takes `missing` more.
pub fn partial(module: &mut Module, held: usize, missing: usize) -> Header {
    let code = function(
        &format!("partial{held}_{missing}"),
        &vec![Type::Value; 1 + missing],
        Type::Value,
        |builder, params| {
            let fields: Vec<Operand> = (0..=held as u32)
                .map(|index| builder.op(Op::Field(Class::Object, index), &params[..1]))
                .collect();
            let header = builder.op(Op::Header(Class::Object), &fields[..1]);
            let code = info(builder, header);
            builder.terminate(Terminator::TailCallTable(
                [&[code], &fields[..], &params[1..]].concat().into(),
            ));
        },
    );
    let id = module.functions.push(code);
    Header::function(missing, 1 + held, table_index(module, id, 0))
}

/// `partials` are for the arities above the number of arguments, in order.
pub fn apply(
    builder: &mut Builder,
    params: &[Operand],
    force: FuncId,
    applies: &[FuncId],
    partials: &[Header],
) {
    let [callee, args @ .., place] = params else { return };
    let [start, other] = [(); 2].map(|()| builder.block());
    let function = builder.param(start, Type::Value);
    let not_a_function = failure(builder, Problem::NotAFunction, *place);
    builder.enter(start, &[*callee]);
    let is_object = builder.op(Op::Is(Class::Object), &[function]);
    builder.leave_unless(is_object, other);
    let header = builder.op(Op::Header(Class::Object), &[function]);
    let code = info(builder, header);
    let others = (1..=args.len() + partials.len()).filter(|&arity| arity != args.len());
    for arity in std::iter::once(args.len()).chain(others) {
        let next = builder.block();
        require_arity(builder, header, arity, next);
        let (now, later) = args.split_at(arity.min(args.len()));
        let operands = [&[code, function], now].concat();
        if arity > args.len() {
            let partial = builder.op(Op::New(partials[arity - args.len() - 1]), &operands[1..]);
            finish(builder, partial);
        } else if later.is_empty() {
            builder.terminate(Terminator::TailCallTable(operands.into()));
        } else {
            let result = builder.op(Op::CallTable, &operands);
            builder.terminate(Terminator::TailCall(
                applies[later.len() - 1],
                [&[result], later, &[*place]].concat().into(),
            ));
        }
        builder.switch_to(next);
    }
    builder.jump(not_a_function, &[]);

    builder.switch_to(other);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[function]);
    builder.leave_unless(is_suspended, not_a_function);
    run_in_place(builder, force, function, start);
}

fn require_arity(builder: &mut Builder, header: Operand, arity: usize, otherwise: Block) {
    let kind = kind_of(builder, header);
    let wanted = Header::function(arity, 0, 0).0;
    let has_arity = builder.compare(Cond::Eq, kind, Operand::Word(wanted as i64));
    builder.leave_unless(has_arity, otherwise);
}
