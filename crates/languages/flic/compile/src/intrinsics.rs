//! Printing the result, and `INPUT`. Each is a function that drives a routine, and evaluates what that asks for.

use quartet_flic_support as support;
use quartet_flow::{Builder, Edge, FuncId, Function, Module, Op, Operand, Type};
use quartet_lazy::Prim;
use quartet_lazy::intrinsic::{
    Family, Intrinsic, Speed, drive, evaluated, finish, function, table_index,
};
use quartet_values::layout::{Class, Header, Kind};

/// Prints its operand as the program's output.
pub const PRINT: Prim = Prim::Intrinsic(Intrinsic { family: &FAMILY, code: 0 });
/// The characters of the file that a text names.
pub const INPUT: Prim = Prim::Intrinsic(Intrinsic { family: &FAMILY, code: 1 });

/// Each takes the operand and the place.
type Maker = fn(&mut Module, FuncId) -> Function;
const FUNCTIONS: [(&str, Maker); 2] = [("print", printer), ("input", opener)];

static FAMILY: Family = Family {
    name: |code| FUNCTIONS[code as usize].0.to_owned(),
    is_total: false,
    is_test: false,
    speed: |_| Speed::Unbounded,
    lower: |code, mut site, operands| {
        let (name, make) = FUNCTIONS[code as usize];
        let callee = site.shared(name, make);
        site.builder.call(callee, &[operands[0], Operand::Word(site.place as i64)], Type::Value)
    },
};

fn printer(_: &mut Module, force: FuncId) -> Function {
    function("print", &[Type::Value, Type::Word], Type::Value, |builder, params| {
        print(builder, force, params[0], params[1]);
    })
}

fn opener(module: &mut Module, force: FuncId) -> Function {
    let more = module.functions.next_idx();
    let header = Header::new(Kind::Suspension, 1, table_index(module, more, 0));
    let read = |builder: &mut Builder, file: Operand| {
        let text = builder.runtime(support::READ_TEXT, &[file, Operand::Word(header.0 as i64)]);
        finish(builder, text);
    };
    module.functions.push(function(
        "more_input",
        &[Type::Value],
        Type::Value,
        |builder, params| {
            let file = builder.op(Op::Field(Class::Suspension, 0), params);
            read(builder, file);
        },
    ));
    function("input", &[Type::Value, Type::Word], Type::Value, |builder, params| {
        let file = drive(builder, force, support::OPEN, &params[..1], params[1]);
        read(builder, file);
    })
}

fn print(builder: &mut Builder, force: FuncId, value: Operand, place: Operand) {
    let [start, text, done] = [(); 3].map(|()| builder.block());
    let [whole, list] = [start, text].map(|block| builder.param(block, Type::Value));
    builder.enter(start, &[value]);
    let result = drive(builder, force, support::PRINT, &[whole], place);
    let is_text = builder.op(Op::Is(Class::Pair), &[result]);
    builder.leave_unless(is_text, done);

    builder.enter(text, &[result]);
    let cell = evaluated(builder, force, list);
    let goes_on = builder.op(Op::Is(Class::Pair), &[cell]);
    builder.leave_unless(goes_on, Edge::new(start, &[cell]));
    let [first, rest] = [0, 1].map(|index| builder.op(Op::Field(Class::Pair, index), &[cell]));
    let character = evaluated(builder, force, first);
    builder.runtime(support::PUT_CHARACTER, &[character, place]);
    builder.jump(text, &[rest]);

    builder.switch_to(done);
    finish(builder, result);
}
