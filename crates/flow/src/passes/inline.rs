//! Puts the bodies of functions in place of their calls, and removes the functions that nothing
//! calls then.
//!
//! Callees are settled before their callers. One that is called once moves into its caller. One
//! that is called more often is copied while that costs little, so the innermost go first.

use index_vec::IndexVec;

use super::straighten;
use crate::analysis::calls::CallGraph;
use crate::{
    Block, BlockData, Builder, Edge, FuncId, Function, Inst, Module, Op, Reg, Terminator, Type,
};

/// A chain of single calls is cut where it gets this large, so that no code is moved many times.
const LARGEST_MOVED: usize = 4000;
/// The most instructions that the copies of one function may add, and the copies of all.
const GROWTH_FOR_ONE: usize = 2500;
const GROWTH_FOR_ALL: usize = 15_000;

pub fn run(module: &mut Module) {
    drop_uncalled(module);
    let graph = CallGraph::new(module);
    let mut calls: IndexVec<FuncId, usize> = index_vec::index_vec![0; module.functions.len()];
    module.functions.iter().flat_map(Function::callees).for_each(|callee| calls[callee] += 1);
    let from_entry: rustc_hash::FxHashSet<FuncId> =
        module.functions[module.entry].callees().collect();

    let mut inlined = index_vec::index_vec![false; module.functions.len()];
    let mut budget = GROWTH_FOR_ALL;
    for id in graph.bottom_up() {
        let mut function =
            std::mem::replace(&mut module.functions[id], Function::new("", &[], Type::Unit));
        Builder::new(&mut function).rewrite_all(|builder, inst| match inst.op {
            Op::Call(callee) if inlined[callee] => splice(builder, &module.functions[callee], inst),
            _ => builder.push(inst),
        });
        straighten::run(&mut function);
        let size = function.size();
        let growth = size * calls[id].saturating_sub(1);
        let is_cheap = match calls[id] {
            1 => size <= LARGEST_MOVED || from_entry.contains(&id),
            _ => growth <= GROWTH_FOR_ONE.min(budget),
        };
        if is_cheap && !graph.is_recursive(id) {
            inlined[id] = true;
            budget -= growth;
        }
        module.functions[id] = function;
    }
    drop_uncalled(module);
}

/// Appends a copy of `callee` in place of `call`.
fn splice(builder: &mut Builder, callee: &Function, call: Inst) {
    let after = builder.block();
    if callee.result != Type::Unit {
        builder.function.blocks[after].params.push(call.dest);
    }
    let (first_reg, first_block) = (builder.function.types.len(), builder.function.blocks.len());
    let is_cold = builder.function.blocks[after].cold;
    builder.function.types.extend(callee.types.iter().copied());
    builder.jump(Block::new(first_block), &call.args);
    for data in &callee.blocks {
        let mut copy = BlockData { cold: data.cold || is_cold, ..data.clone() };
        let defined =
            copy.params.iter_mut().chain(copy.insts.iter_mut().map(|inst| &mut inst.dest));
        defined.for_each(|reg| *reg += first_reg);
        for operand in copy.operands_mut() {
            *operand = operand.reg().map_or(*operand, |reg: Reg| (reg + first_reg).into());
        }
        copy.terminator.edges_mut().iter_mut().for_each(|edge| edge.target += first_block);
        let terminator = copy.terminator.clone();
        let block = builder.function.blocks.push(copy);
        builder.switch_to(block);
        match terminator {
            Terminator::Return(args) => {
                builder.terminate(Terminator::Jump(Edge { target: after, args }))
            }
            Terminator::TailCall(next, args) => {
                let result = [builder.call(next, &args, callee.result)];
                builder.jump(after, if callee.result == Type::Unit { &[] } else { &result });
            }
            _ => {}
        }
    }
    builder.switch_to(after);
}

fn drop_uncalled(module: &mut Module) {
    let mut numbers: IndexVec<FuncId, Option<FuncId>> =
        index_vec::index_vec![None; module.functions.len()];
    let mut kept: IndexVec<FuncId, FuncId> = IndexVec::new();
    let mut pending = vec![module.entry];
    while let Some(id) = pending.pop() {
        if numbers[id].is_none() {
            numbers[id] = Some(kept.push(id));
            pending.extend(module.functions[id].callees());
        }
    }
    let placeholder = Function::new("", &[], Type::Unit);
    let functions =
        kept.iter().map(|&id| std::mem::replace(&mut module.functions[id], placeholder.clone()));
    module.functions = functions.collect();
    module.entry = FuncId::new(0);
    let renumber = |callee: &mut FuncId| *callee = numbers[*callee].unwrap_or(*callee);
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
