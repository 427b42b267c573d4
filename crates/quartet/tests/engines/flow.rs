//! Recursion and tail calls, in modules that are built by hand.

use quartet_flow::{Builder, FuncId, Function, Module, Op, Operand, Terminator, Type};
use quartet_runtime::Settings;
use quartet_values::{Arith, Datum, IBig, Stop, Value};

use crate::compile;

const STEP: FuncId = FuncId::from_raw_unchecked(1);
const ZERO: Operand = Operand::Value(Value::ZERO);

/// Runs `step(n, x)`, which is `x` if `n` is 0, and otherwise ends as `rest` says, given `n - 1`
/// and `x`.
fn run(
    n: u32,
    x: Datum,
    settings: Settings,
    rest: impl FnOnce(&mut Builder, Operand, Operand) -> Terminator,
) -> Result<Datum, Stop> {
    let mut step = Function::new("step", &[Type::Value; 2], Type::Value);
    let params = [0, 1].map(|index| Operand::from(step.params()[index]));
    let mut builder = Builder::new(&mut step);
    let is_zero = builder.op(Op::Identical, &[params[0], ZERO]);
    let base = builder.block();
    builder.leave_if(is_zero, base);
    let one = builder.op(Op::Tag, &[Operand::Word(1)]);
    let less = builder.op(Op::Exact(Arith::Sub), &[params[0], one]);
    let end = rest(&mut builder, less, params[1]);
    builder.terminate(end);
    builder.switch_to(base);
    builder.terminate(Terminator::Return(params[1..].into()));

    let mut module = Module::new(2);
    Builder::new(&mut module.functions[module.entry])
        .terminate(Terminator::TailCall(STEP, params[..].into()));
    module.functions.push(step);
    crate::value_of(&compile(module.into(), &[], None), &[Datum::integer(n), x], settings)
}

/// `x + step(n - 1, x + 1)`, which holds a big number in every frame if `x` is big.
fn sum(builder: &mut Builder, less: Operand, x: Operand) -> Terminator {
    let one = builder.op(Op::Tag, &[Operand::Word(1)]);
    let next = builder.op(Op::Exact(Arith::Add), &[x, one]);
    let rest = builder.call(STEP, &[less, next], Type::Value);
    Terminator::Return([builder.op(Op::Exact(Arith::Add), &[x, rest])][..].into())
}

fn within(max_memory: usize) -> Settings {
    Settings { max_memory, stress: false }
}

#[test]
fn recursion_is_bounded_only_by_memory() {
    let zero = || Datum::integer(0);
    assert_eq!(
        run(10_000_000, zero(), within(4 << 30), sum),
        Ok(Datum::integer(50_000_005_000_000u64))
    );
    assert_eq!(run(10_000_000, zero(), within(16 << 20), sum), Err(Stop::OutOfMemory));
}

#[test]
fn the_collector_finds_values_in_every_frame() {
    let big = IBig::ONE << 70;
    let found =
        run(500, Datum::Integer(big.clone()), Settings { max_memory: 64 << 20, stress: true }, sum);
    assert_eq!(found, Ok(Datum::Integer(big * 501 + 125_250)));
}

#[test]
fn tail_calls_take_no_stack() {
    let count = |_: &mut Builder, less, x| Terminator::TailCall(STEP, [less, x][..].into());
    assert_eq!(run(50_000_000, Datum::Empty, within(1 << 20), count), Ok(Datum::Empty));
}
