//! Puts the bodies of functions in place of their calls, and removes the functions that nothing
//! calls then.
//!
//! ```text
//! v1 = call double v0            v1 = exact.add v0, v0
//!
//! function double
//! b0(x): y = exact.add x, x
//!        return y
//! ```
//!
//! Callees are settled before their callers. One that is called once moves into its caller. One
//! that is called more often is copied while that costs little, so the innermost go first.

use index_vec::{IndexVec, index_vec};

use super::{recursion, straighten};
use crate::analysis::calls::CallGraph;
use crate::tuning::{DEEPEST_INLINING, GROWTH_FOR_ALL, GROWTH_FOR_ONE, LARGEST_CALLER};
use crate::{
    Block, BlockData, Builder, Edge, FuncId, Function, Inst, Module, Op, Terminator, Type,
};

pub fn run(module: &mut Module) {
    drop_uncalled(module);
    let graph = CallGraph::new(module);
    let mut calls: IndexVec<FuncId, usize> = index_vec![0; module.functions.len()];
    module.functions.iter().flat_map(Function::callees).for_each(|callee| calls[callee] += 1);

    // For each function that is to be inlined, how many levels of calls it has taken in.
    let mut inlined: IndexVec<FuncId, Option<usize>> = index_vec![None; module.functions.len()];
    let mut budget = GROWTH_FOR_ALL;
    for id in graph.bottom_up() {
        let mut function = std::mem::replace(&mut module.functions[id], placeholder());
        let mut depth = 0;
        Builder::new(&mut function).rewrite_all(|builder, inst| {
            let has_room =
                builder.function.types.len() < LARGEST_CALLER && !builder.function.is_baseline;
            match inst.op {
                Op::Call(callee) if has_room && let Some(inner) = inlined[callee] => {
                    depth = depth.max(inner + 1);
                    splice(builder, &module.functions[callee], inst);
                }
                _ => builder.push(inst),
            }
        });
        straighten::run(&mut function);
        let growth = function.size() * calls[id].saturating_sub(1);
        recursion::spare_calls(&mut function, id, true);
        if growth <= GROWTH_FOR_ONE.min(budget)
            && depth < DEEPEST_INLINING
            && !function.calls_in_tail()
            && !graph.is_recursive(id)
        {
            inlined[id] = Some(depth);
            budget -= growth;
        }
        module.functions[id] = function;
    }
    drop_uncalled(module);
}

fn placeholder() -> Function {
    Function::new("", &[], Type::Unit)
}

/// Appends a copy of `callee` in place of `call`.
pub(super) fn splice(builder: &mut Builder, callee: &Function, call: Inst) {
    let after = builder.block();
    if callee.result != Type::Unit {
        builder.function.blocks[after].params.push(call.dest);
    }
    let first_reg = builder.function.types.len();
    let first_block = builder.function.blocks.len();
    let is_cold = builder.function.blocks[after].cold;
    builder.function.types.extend(callee.types.iter().copied());
    builder.jump(Block::new(first_block), &call.args);
    for data in &callee.blocks {
        let mut copy = BlockData { cold: data.cold || is_cold, ..data.clone() };
        copy.rename(|reg| reg + first_reg);
        copy.terminator.edges_mut().iter_mut().for_each(|edge| edge.target += first_block);
        if let Terminator::Return(args) = copy.terminator {
            copy.terminator = Terminator::Jump(Edge { target: after, args });
        }
        builder.function.blocks.push(copy);
    }
    builder.switch_to(after);
}

fn drop_uncalled(module: &mut Module) {
    let mut numbers: IndexVec<FuncId, Option<FuncId>> = index_vec![None; module.functions.len()];
    let mut kept: IndexVec<FuncId, FuncId> = IndexVec::new();
    let mut pending: Vec<FuncId> =
        module.table.iter().map(|&(id, _)| id).chain([module.entry]).collect();
    while let Some(id) = pending.pop() {
        if numbers[id].is_none() {
            numbers[id] = Some(kept.push(id));
            pending.extend(module.functions[id].callees());
        }
    }

    let functions =
        kept.iter().map(|&id| std::mem::replace(&mut module.functions[id], placeholder()));
    module.functions = functions.collect();
    module.entry = FuncId::new(0);
    let renumber = |callee: &mut FuncId| *callee = numbers[*callee].unwrap_or(*callee);
    module.table.iter_mut().for_each(|(id, _)| renumber(id));
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for inst in &mut block.insts {
            if let Op::Call(callee) = &mut inst.op {
                renumber(callee);
            }
        }
        if let Terminator::TailCall(callee, _) = &mut block.terminator {
            renumber(callee);
        }
    }
}
