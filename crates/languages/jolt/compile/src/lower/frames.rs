//! Moves the frames of code that may be set aside to the heap.
//!
//! A function is *resumable* if it hands a frame to the runtime, [chooses or fails](super::choices), or calls one
//! that does. It takes its caller's frame as a parameter, and makes only tail calls to its like, so the stack holds
//! nothing of it when it stops. At each such call, a *point*, it puts its live registers in a new frame. A second
//! function goes on from those. To return is to resume the caller's frame. No other function changes.
//!
//! ```text
//! f(x):  y = call g x          f(x, k):                  tail_call g x, <f.resumed: 0, k, x>
//!        return x + y          f.resumed(frame, value):  k, x = the fields of frame
//!                                                        resume k, x + value
//! ```

use index_vec::{IndexVec, index_vec};
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::analysis::liveness::Liveness;
use quartet_flow::{
    Args, Block, Builder, FuncId, Function, Inst, Module, Op, Operand, Reg, Terminator, Type,
    WordOp, restore_ssa,
};
use quartet_jolt_support::{self as support, Reason};
use quartet_values::layout::{Class, Header};
use rustc_hash::FxHashMap;

use super::{ZERO, choices, small};
use crate::tuning::{ALTERNATIVES_BUDGET, LARGEST_SHARED};

/// The ranges of some of a function's registers that hold small integers, which would be lost in a frame.
pub type Bounds = FxHashMap<Reg, (i64, i64)>;

/// A call or a hand-over, which has been taken from the end of a block.
struct Point {
    block: Block,
    inst: Inst,
    /// The block that takes its result, unless it never has one.
    onward: Option<Block>,
}

/// The ways into one function from its frames.
struct Resumptions<'a> {
    bounds: &'a Bounds,
    /// The function that they lead to, and its index in the table.
    resumed: FuncId,
    code: u32,
    /// Its parameters.
    frame: Reg,
    value: Reg,
    /// By the number that a frame starts with: the block that takes it apart.
    stubs: Vec<(i64, Block)>,
}

fn is_handed_over_for(inst: &Inst, reason: Reason) -> bool {
    inst.op == Op::Runtime(support::HAND_OVER) && inst.args[0] == Operand::Word(reason as i64)
}

fn backtracks(function: &Function) -> bool {
    let mut ends = function.blocks.iter().map(|block| &block.terminator);
    ends.any(|end| choices::is_failure(end) || choices::alternatives(end).is_some())
}

/// To wait with nothing to go on with is a certain deadlock, which needs no frame.
fn hands_over(function: &Function) -> bool {
    function.blocks.iter().any(|block| {
        let is_end = matches!(block.terminator, Terminator::Unreachable);
        block.insts.iter().any(|inst| {
            inst.op == Op::Runtime(support::HAND_OVER)
                && !(is_end && is_handed_over_for(inst, Reason::Wait))
        })
    })
}

/// Returns whether each function takes part.
pub fn move_to_heap(
    module: &mut Module,
    bounds: &FxHashMap<FuncId, Bounds>,
) -> IndexVec<FuncId, bool> {
    let mut callers: IndexVec<FuncId, Vec<FuncId>> = index_vec![Vec::new(); module.functions.len()];
    for (id, function) in module.functions.iter_enumerated() {
        function.callees().for_each(|callee| callers[callee].push(id));
    }
    let may_fail = module.functions.iter().any(backtracks);
    let stops = |function: &Function| hands_over(function) || backtracks(function);
    let mut is_resumable: IndexVec<FuncId, bool> = index_vec![false; callers.len()];
    let mut pending: Vec<FuncId> =
        callers.indices().filter(|&id| stops(&module.functions[id])).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_resumable[id], true) {
            pending.extend(&callers[id]);
        }
    }
    for id in callers.indices().filter(|&id| is_resumable[id]) {
        transform(module, id, &bounds[&id], &is_resumable);
    }
    if is_resumable[module.entry] {
        start_with_a_frame(module, may_fail);
    }
    is_resumable.resize(module.functions.len(), true);
    is_resumable
}

/// Makes a new entry function, which gives the old one a frame that ends the run.
fn start_with_a_frame(module: &mut Module, may_fail: bool) {
    let mut end = Function::new("end", &[Type::Value; 2], Type::Value);
    Builder::new(&mut end).terminate(give_up());
    module.table.push((module.functions.push(end), 0));
    let arguments = module.functions[module.entry].params().len() - 1;
    let mut start = Function::new("start", &vec![Type::Value; arguments], Type::Value);
    start.is_hot = false;
    let mut args: Args = start.params().iter().map(|&param| param.into()).collect();
    let mut builder = Builder::new(&mut start);
    let header = Header::function(1, 1, module.table.len() as u32 - 1);
    args.push(builder.op(Op::New(header), &[ZERO]));
    if may_fail {
        builder.call(module.entry, &args, Type::Value);
        builder.runtime(support::EXPECT_SOLUTION, &[]);
        builder.terminate(give_up());
    } else {
        builder.terminate(Terminator::TailCall(module.entry, args));
    }
    module.entry = module.functions.push(start);
}

/// Goes back to the latest choice, or ends the run.
fn give_up() -> Terminator {
    Terminator::Return([ZERO][..].into())
}

fn resume(builder: &mut Builder, frame: Operand, value: Operand) {
    let header = builder.op(Op::Header(Class::Object), &[frame]);
    let code = builder.word(WordOp::ShiftRight, header, Operand::Word(Header::INFO_SHIFT.into()));
    builder.terminate(Terminator::TailCallTable([code, frame, value][..].into()));
}

impl Resumptions<'_> {
    /// A new frame that holds the `live` registers, and goes on at `onward`. The value that it is resumed with is
    /// that block's parameter, if it has one.
    fn frame(&mut self, builder: &mut Builder, live: &[Reg], onward: Block) -> Operand {
        let mut fields = vec![small(self.stubs.len())];
        fields.extend(live.iter().map(|&reg| saved(builder, reg)));
        let frame = builder.op(Op::New(Header::function(1, fields.len(), self.code)), &fields);
        let here = builder.current();
        let stub = builder.block();
        self.stubs.push((self.stubs.len() as i64, stub));
        builder.switch_to(stub);
        for (index, &reg) in (1..).zip(live) {
            let field = builder.op(Op::Field(Class::Object, index), &[self.frame.into()]);
            match self.bounds.get(&reg) {
                Some(&(low, high)) => builder.define(reg, Op::Bounded(low, high), &[field]),
                None => restore(builder, reg, field),
            }
        }
        let params = builder.function.blocks[onward].params.len();
        builder.jump(onward, &[self.value.into()][..params]);
        builder.switch_to(here);
        frame
    }

    /// A copy of the function that starts at its stubs.
    fn function(&self, original: &Function) -> Function {
        let mut function = original.clone();
        function.name += ".resumed";
        function.blocks[Function::ENTRY] = Default::default();
        function.blocks[Function::ENTRY].params = vec![self.frame, self.value];
        let mut builder = Builder::new(&mut function);
        let point = builder.op(Op::Field(Class::Object, 0), &[self.frame.into()]);
        let point = builder.op(Op::Untag, &[point]);
        builder.dispatch(point, &self.stubs);
        function
    }
}

fn transform(
    module: &mut Module,
    id: FuncId,
    bounds: &Bounds,
    is_resumable: &IndexVec<FuncId, bool>,
) {
    let resumed = module.functions.next_idx();
    let code = module.table.len() as u32;
    let mut builder = Builder::new(&mut module.functions[id]);
    let [frame, value] = [Type::Value; 2].map(|ty| builder.reg(ty));
    let mut resumptions = Resumptions { bounds, resumed, code, frame, value, stubs: Vec::new() };
    let caller = builder.param(Function::ENTRY, Type::Value);
    let mut entry = std::mem::take(&mut builder.function.blocks[Function::ENTRY]);
    builder.function.blocks[Function::ENTRY].params = std::mem::take(&mut entry.params);
    let start = builder.function.blocks.push(entry);
    builder.jump(start, &[]);

    return_to(&mut builder, caller, is_resumable);
    let points = cut_at_points(&mut builder, is_resumable);
    let cfg = Cfg::new(builder.function);
    let live_in = Liveness::new(builder.function, &cfg).live_in(builder.function.types.indices());
    for Point { block, inst, onward } in points {
        builder.switch_to(block);
        let kept = onward.map(|onward| resumptions.frame(&mut builder, &live_in[onward], onward));
        leave(&mut builder, inst, kept.unwrap_or(ZERO), onward);
    }
    // A later choice is done first, so that an earlier one can copy it.
    let mut budget = ALTERNATIVES_BUDGET;
    for &block in cfg.order.iter().rev() {
        let Some(both) = choices::alternatives(&builder.function.blocks[block].terminator) else {
            continue;
        };
        let [first, second] = both;
        builder.switch_to(block);
        if !choices::copy_first(&mut builder, both, &live_in[first], &mut budget) {
            let kept = resumptions.frame(&mut builder, &live_in[first], first);
            builder.call(resumptions.resumed, &[kept, ZERO], Type::Value);
            builder.jump(second, &[]);
        }
    }
    if shared_size(builder.function, &resumptions) > LARGEST_SHARED {
        builder.switch_to(Function::ENTRY);
        let kept = resumptions.frame(&mut builder, &live_in[start], start);
        builder.terminate(Terminator::TailCall(resumed, [kept, ZERO][..].into()));
    }
    if !resumptions.stubs.is_empty() {
        let mut function = resumptions.function(builder.function);
        restore_ssa(&mut function);
        module.table.push((module.functions.push(function), 0));
    }
    restore_ssa(&mut module.functions[id]);
}

/// How much of the function both a call and a resumption can reach.
fn shared_size(function: &Function, resumptions: &Resumptions) -> usize {
    let mut is_resumed = function.per_block(false);
    let mut pending: Vec<Block> = resumptions.stubs.iter().map(|&(_, stub)| stub).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_resumed[block], true) {
            pending.extend(function.blocks[block].terminator.successors());
        }
    }
    let shared = Cfg::new(function).order.into_iter().filter(|&block| is_resumed[block]);
    shared.map(|block| function.blocks[block].insts.len() + 1).sum()
}

fn return_to(builder: &mut Builder, caller: Operand, is_resumable: &IndexVec<FuncId, bool>) {
    for block in builder.function.blocks.indices() {
        builder.switch_to(block);
        match builder.function.blocks[block].terminator.clone() {
            end if choices::is_failure(&end) => builder.terminate(give_up()),
            Terminator::Return(value) => resume(builder, caller, value[0]),
            Terminator::TailCall(callee, mut args) if is_resumable[callee] => {
                args.push(caller);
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
            let is_end = is_handed_over_for(&inst, Reason::Finish);
            points.push(Point { block, inst, onward: (!is_end).then_some(onward) });
        }
        _ => builder.push(inst),
    });
    points
}

/// Ends the block with a point's instruction, given the frame that goes on from there.
fn leave(builder: &mut Builder, mut inst: Inst, frame: Operand, onward: Option<Block>) {
    if let Op::Call(callee) = inst.op {
        inst.args.push(frame);
        return builder.terminate(Terminator::TailCall(callee, inst.args));
    }
    inst.args[3] = frame;
    let next = builder.op(inst.op, &inst.args);
    match onward {
        Some(onward) if is_handed_over_for(&inst, Reason::Spawn) => builder.jump(onward, &[ZERO]),
        _ => resume(builder, next, small(1)),
    }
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
