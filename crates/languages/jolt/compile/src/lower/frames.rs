//! Moves the frames of code that may be set aside to the heap.
//!
//! A function is *resumable* if it hands a frame to the runtime, or calls one that does. It takes
//! its caller's frame as a parameter, and makes only tail calls to its like, so the stack holds
//! nothing of it when it stops. At each such call, a *point*, it puts its live registers in a new
//! frame. To return is to resume the caller's frame. No other function changes.
//!
//! ```text
//! f(x):  y = call g x          f(x, k, value, point):  point 0:  tail_call g x, <f: 1, k, x>, 0, 0
//!        return x + y                                  point 1:  k, x = the fields of k
//!                                                                resume k, x + value
//! ```

use index_vec::{IndexVec, index_vec};
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::analysis::liveness::Liveness;
use quartet_flow::{
    Args, Block, Builder, Edge, FuncId, Function, Inst, Module, Op, Operand, Reg, Terminator, Type,
    WordOp, restore_ssa,
};
use quartet_jolt_support::{self as support, Reason};
use quartet_values::layout::{Class, Header};

use super::{ZERO, small};

const FIRST_POINT: Operand = Operand::Word(0);

/// A call or a hand-over, which has been taken from the end of a block.
struct Point {
    block: Block,
    inst: Inst,
    /// The block that takes its result, unless it never has one.
    onward: Option<Block>,
}

fn is_handed_over_for(inst: &Inst, reasons: &[Reason]) -> bool {
    inst.op == Op::Runtime(support::HAND_OVER)
        && reasons.iter().any(|&reason| inst.args[0] == Operand::Word(reason as i64))
}

/// To wait with nothing to go on with is a certain deadlock, which needs no frame.
fn stops(function: &Function) -> bool {
    function.blocks.iter().any(|block| {
        let is_end = matches!(block.terminator, Terminator::Unreachable);
        block.insts.iter().any(|inst| {
            inst.op == Op::Runtime(support::HAND_OVER)
                && !(is_end && is_handed_over_for(inst, &[Reason::Wait]))
        })
    })
}

/// Returns whether each function takes part.
pub fn move_to_heap(module: &mut Module) -> IndexVec<FuncId, bool> {
    let mut callers: IndexVec<FuncId, Vec<FuncId>> = index_vec![Vec::new(); module.functions.len()];
    for (id, function) in module.functions.iter_enumerated() {
        function.callees().for_each(|callee| callers[callee].push(id));
    }
    let mut is_resumable: IndexVec<FuncId, bool> = index_vec![false; callers.len()];
    let mut pending: Vec<FuncId> =
        callers.indices().filter(|&id| stops(&module.functions[id])).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_resumable[id], true) {
            pending.extend(&callers[id]);
        }
    }
    for id in callers.indices().filter(|&id| is_resumable[id]) {
        let code = module.table.len() as u32;
        let resumer = resumer(&module.functions[id], id);
        transform(&mut module.functions[id], code, &is_resumable);
        module.table.push((module.functions.push(resumer), 0));
    }
    if is_resumable[module.entry] {
        start_with_a_frame(module);
    }
    is_resumable.resize(module.functions.len(), true);
    is_resumable
}

fn params(function: &Function) -> Args {
    function.params().iter().map(|&param| param.into()).collect()
}

/// What the table holds for a function's frames. It takes one, and a value.
fn resumer(function: &Function, id: FuncId) -> Function {
    let mut resumer =
        Function::new(format!("{}.resume", function.name), &[Type::Value; 2], Type::Value);
    let own = params(&resumer);
    let mut builder = Builder::new(&mut resumer);
    let point = builder.op(Op::Field(Class::Object, 0), &own[..1]);
    let point = builder.op(Op::Untag, &[point]);
    let args = function.param_types().map(Operand::zero).chain(own).chain([point]).collect();
    builder.terminate(Terminator::TailCall(id, args));
    resumer
}

/// Makes a new entry function, which gives the old one a frame that ends the run.
fn start_with_a_frame(module: &mut Module) {
    let mut end = Function::new("end", &[Type::Value; 2], Type::Value);
    Builder::new(&mut end).terminate(Terminator::Return([ZERO][..].into()));
    module.table.push((module.functions.push(end), 0));
    let arguments = module.functions[module.entry].params().len() - 3;
    let mut start = Function::new("start", &vec![Type::Value; arguments], Type::Value);
    let mut args = params(&start);
    let mut builder = Builder::new(&mut start);
    let header = Header::function(1, 1, module.table.len() as u32 - 1);
    args.extend([builder.op(Op::New(header), &[ZERO]), ZERO, FIRST_POINT]);
    builder.terminate(Terminator::TailCall(module.entry, args));
    module.entry = module.functions.push(start);
}

fn resume(builder: &mut Builder, frame: Operand, value: Operand) {
    let header = builder.op(Op::Header(Class::Object), &[frame]);
    let code = builder.word(WordOp::ShiftRight, header, Operand::Word(Header::INFO_SHIFT.into()));
    builder.terminate(Terminator::TailCallTable([code, frame, value][..].into()));
}

/// `code` is the index of the function's resumer in the table.
fn transform(function: &mut Function, code: u32, is_resumable: &IndexVec<FuncId, bool>) {
    let mut builder = Builder::new(function);
    let mut own = params(builder.function);
    let entry = std::mem::take(&mut builder.function.blocks[Function::ENTRY]);
    let start = builder.function.blocks.push(entry);
    let caller = builder.param(start, Type::Value);
    for param in &mut own {
        *param = builder.param(Function::ENTRY, builder.function.type_of(*param));
    }
    let [frame, value, point] =
        [Type::Value, Type::Value, Type::Word].map(|ty| builder.param(Function::ENTRY, ty));
    own.push(frame);
    builder.jump(start, &own);

    return_to(&mut builder, caller, is_resumable);
    let points = cut_at_points(&mut builder, is_resumable);
    let cfg = Cfg::new(builder.function);
    let live_in = Liveness::new(builder.function, &cfg).live_in(builder.function.types.indices());
    let mut cases = Vec::new();
    for Point { block, inst, onward } in points {
        builder.switch_to(block);
        let Some(onward) = onward else {
            leave(&mut builder, inst, ZERO, None);
            continue;
        };
        let mut fields = vec![small(cases.len() + 1)];
        fields.extend(live_in[onward].iter().map(|&reg| saved(&mut builder, reg)));
        let kept = builder.op(Op::New(Header::function(1, fields.len(), code)), &fields);
        leave(&mut builder, inst, kept, Some(onward));

        let stub = builder.block();
        cases.push((cases.len() as i64 + 1, stub));
        builder.switch_to(stub);
        for (index, &reg) in (1..).zip(&live_in[onward]) {
            let field = builder.op(Op::Field(Class::Object, index), &[frame]);
            restore(&mut builder, reg, field);
        }
        builder.jump(onward, &[value]);
    }
    builder.switch_to(Function::ENTRY);
    let is_new = builder.not(point);
    builder.leave_if(is_new, Edge::new(start, &own));
    builder.dispatch(point, &cases);
    restore_ssa(function);
}

fn return_to(builder: &mut Builder, caller: Operand, is_resumable: &IndexVec<FuncId, bool>) {
    for block in builder.function.blocks.indices() {
        builder.switch_to(block);
        match builder.function.blocks[block].terminator.clone() {
            Terminator::Return(value) => resume(builder, caller, value[0]),
            Terminator::TailCall(callee, mut args) if is_resumable[callee] => {
                args.extend([caller, ZERO, FIRST_POINT]);
                builder.terminate(Terminator::TailCall(callee, args));
            }
            Terminator::TailCall(callee, args) => {
                let value = builder.call(callee, &args, Type::Value);
                resume(builder, caller, value);
            }
            _ => {}
        }
    }
}

/// Ends a block at each point. Its operands stay in use there, and its result is a parameter.
fn cut_at_points(builder: &mut Builder, is_resumable: &IndexVec<FuncId, bool>) -> Vec<Point> {
    let mut points = Vec::new();
    builder.rewrite_all(|builder, inst| match inst.op {
        Op::Call(callee) if !is_resumable[callee] => builder.push(inst),
        op if matches!(op, Op::Call(_)) || op == Op::Runtime(support::HAND_OVER) => {
            inst.args.iter().for_each(|&arg| _ = builder.op(Op::Copy, &[arg]));
            let block = builder.current();
            let onward = builder.block();
            builder.function.blocks[onward].params.push(inst.dest);
            builder.enter(onward, &[ZERO]);
            let is_end = is_handed_over_for(&inst, &[Reason::Fail, Reason::Finish]);
            points.push(Point { block, inst, onward: (!is_end).then_some(onward) });
        }
        _ => builder.push(inst),
    });
    points
}

/// Ends the block with a point's instruction, given the frame that goes on from there.
fn leave(builder: &mut Builder, mut inst: Inst, frame: Operand, onward: Option<Block>) {
    if let Op::Call(callee) = inst.op {
        inst.args.extend([frame, ZERO, FIRST_POINT]);
        return builder.terminate(Terminator::TailCall(callee, inst.args));
    }
    inst.args[3] = frame;
    let next = builder.op(inst.op, &inst.args);
    let goes_on = is_handed_over_for(&inst, &[Reason::Choose, Reason::Spawn]);
    if goes_on && let Some(onward) = onward {
        return builder.jump(onward, &[ZERO]);
    }
    let is_over = builder.op(Op::Identical, &[next, ZERO]);
    let over = builder.cold_block();
    builder.leave_if(is_over, over);
    resume(builder, next, small(1));
    builder.switch_to(over);
    builder.terminate(Terminator::Return([ZERO][..].into()));
}

/// A register as a value that the collector can look at.
fn saved(builder: &mut Builder, reg: Reg) -> Operand {
    let float = match builder.function.types[reg] {
        Type::Float => reg.into(),
        Type::Word => builder.op(Op::FloatFromBits, &[reg.into()]),
        _ => return reg.into(),
    };
    builder.op(Op::New(Header::FLOAT), &[float])
}

fn restore(builder: &mut Builder, reg: Reg, field: Operand) {
    match builder.function.types[reg] {
        Type::Float => builder.define(reg, Op::FloatField, &[field]),
        Type::Word => {
            let float = builder.op(Op::FloatField, &[field]);
            builder.define(reg, Op::FloatBits, &[float]);
        }
        _ => builder.define(reg, Op::Copy, &[field]),
    }
}
