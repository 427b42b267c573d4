//! Spares a function most of the calls that it makes of itself.
//!
//! A small one is *unrolled*: copies of its body take the place of those calls. And where the calls
//! form a tree, half of them are leaves, so the caller tests for the base case first.
//!
//! ```text
//! r = call f(k)              c = lt k, 2
//!                            branch c, b2(k), b1
//!                        b1: v = call f(k)
//!                            jump b2(v)
//!                        b2(r):
//! ```

use super::inline::splice;
use super::version::is_arithmetic;
use super::{simplify, straighten};
use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::loops::Loops;
use crate::tuning::{GROWTH_FOR_BASES, LARGEST_BASE, LARGEST_UNROLLED, MOST_UNROLLINGS};
use crate::{
    Block, BlockData, Builder, FuncId, Function, Inst, Module, Op, Operand, Terminator, Type,
};

pub fn run(module: &mut Module, _: &CallGraph, functions: &[FuncId]) {
    for &id in functions {
        let function = &mut module.functions[id];
        spare_calls(function, id, is_arithmetic(function));
    }
}

pub(super) fn spare_calls(function: &mut Function, id: FuncId, may_unroll: bool) {
    let calls = self_calls(function, id).count();
    if calls == 0 || function.is_baseline {
        return;
    }
    let base = base_cases(function, id).filter(|_| calls_form_tree(function, id));
    if may_unroll && function.size() <= LARGEST_UNROLLED && !function.calls_in_tail() {
        let original = function.clone();
        for _ in 0..MOST_UNROLLINGS {
            let growth = self_calls(function, id).count() * original.size();
            if function.size() + growth <= LARGEST_UNROLLED {
                replace_calls(function, id, &original);
            }
        }
    }
    let growth = |base: &Function| self_calls(function, id).count() * base.size();
    if let Some(base) = base.filter(|base| growth(base) <= GROWTH_FOR_BASES) {
        replace_calls(function, id, &base);
    }
    simplify::run(function);
}

/// The block of each call.
fn self_calls(function: &Function, id: FuncId) -> impl Iterator<Item = Block> {
    function.blocks.iter_enumerated().flat_map(move |(block, data)| {
        data.insts.iter().filter(move |inst| inst.op == Op::Call(id)).map(move |_| block)
    })
}

fn replace_calls(function: &mut Function, id: FuncId, body: &Function) {
    Builder::new(function).rewrite_all(|builder, inst| match inst.op {
        Op::Call(callee) if callee == id => splice(builder, body, inst),
        _ => builder.push(inst),
    });
    straighten::run(function);
}

/// Whether one call may be followed by another.
fn calls_form_tree(function: &Function, id: FuncId) -> bool {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let loops = Loops::new(function, &cfg);
    let mut calls = function.per_block(0);
    self_calls(function, id).for_each(|block| calls[block] += 1);
    cfg.order.iter().skip(1).for_each(|&block| calls[block] += calls[dominators.parent[block]]);
    self_calls(function, id).any(|block| calls[block] > 1 || loops.outermost[block].is_some())
}

/// A function that does the same, and calls the original unless it can return almost at once.
fn base_cases(function: &Function, id: FuncId) -> Option<Function> {
    let cfg = Cfg::new(function);
    let mut is_kept = function.per_block(false);
    for &block in &cfg.order {
        let is_reached = block == Function::ENTRY
            || cfg.predecessors[block].iter().any(|&source| is_kept[source]);
        is_kept[block] = is_reached && can_run_first(&function.blocks[block]);
    }
    let goes_on = |from: Block, to: Block| cfg.position[to] > cfg.position[from];
    for &block in cfg.order.iter().rev() {
        let terminator = &function.blocks[block].terminator;
        is_kept[block] &= matches!(terminator, Terminator::Return(_))
            || terminator.successors().any(|next| goes_on(block, next) && is_kept[next]);
    }
    if !is_kept[Function::ENTRY] {
        return None;
    }
    let mut base = function.clone();
    let args: Vec<Operand> = base.params().iter().map(|&param| param.into()).collect();
    let mut builder = Builder::new(&mut base);
    let in_full = builder.block();
    builder.switch_to(in_full);
    let result = builder.call(id, &args, function.result);
    let results = (function.result != Type::Unit).then_some(result);
    builder.terminate(Terminator::Return(results.into_iter().collect()));
    for &block in &cfg.order {
        for edge in base.blocks[block].terminator.edges_mut() {
            if !is_kept[edge.target] || !goes_on(block, edge.target) {
                *edge = in_full.into();
            }
        }
    }
    simplify::tidy(&mut base);
    (base.size() <= LARGEST_BASE).then_some(base)
}

/// Whether the block is quick, and does nothing that matters if the call is made after all.
fn can_run_first(block: &BlockData) -> bool {
    let is_last = matches!(block.terminator, Terminator::Return(_));
    let is_harmless = |inst: &Inst| match inst.op {
        Op::Store(_) | Op::New(_) | Op::Pair => is_last,
        Op::Runtime(_) | Op::ReturnsToUpdater => false,
        op => !op.has_effect(),
    };
    !block.cold && block.insts.iter().all(is_harmless)
}
