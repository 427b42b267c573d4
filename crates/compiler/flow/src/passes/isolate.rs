//! Keeps rare paths from coming back into the middle of a loop.
//!
//! They go on in a cold copy of the usual blocks, and come back through a block before the next
//! loop's head. So what the usual path has tested stays known, and an innermost loop holds none of
//! their calls: what it does not change can be hoisted, and is worked out again after each.
//!
//! ```text
//! b1: branch c, b2, b3              b0: jump b1
//! b2: …; jump b4                    b1: branch c, b2, b3
//! b3: cold; call; jump b4           b2: …; jump b4
//! b4: …; jump b1                    b4: …; jump b1
//!                                   b3: cold; call; jump b5
//!                                   b5: cold; …; jump b0
//! ```

use index_vec::IndexVec;

use super::{simplify, ssa};
use crate::analysis::cfg::Cfg;
use crate::analysis::loops::approximate_depths;
use crate::tuning::{COST_OF_CALL, ISOLATION_BUDGET};
use crate::{Block, BlockData, Builder, Function, Inst, Op, Operand};

pub fn run(function: &mut Function) {
    if function.is_baseline {
        return;
    }
    let all = Cfg::new(function);
    thaw(function, &all);
    let usual = Cfg::without_cold(function);
    let is_isolated = choose(function, &usual);
    let is_rejoined = |&block: &Block| {
        is_isolated[block]
            && all.predecessors[block].iter().any(|&source| function.blocks[source].cold)
    };
    if !usual.order.iter().any(is_rejoined) {
        return;
    }
    // Where the edges to each block are to go, unless they stay among the usual blocks of its loop.
    let mut detours: IndexVec<Block, Option<Block>> = function.per_block(None);
    let mut copies = Vec::new();
    for &block in usual.order.iter().filter(|&&block| is_isolated[block]) {
        detours[block] = Some(if usual.is_header(block) {
            preheader(function, block)
        } else {
            let copy = BlockData { cold: true, ..function.blocks[block].clone() };
            *copies.push_mut(function.blocks.push(copy))
        });
    }
    for source in detours.indices().chain(copies) {
        let position = usual.position.get(source).filter(|&&position| position != usize::MAX);
        for edge in function.blocks[source].terminator.edges_mut() {
            let stays = position.is_some_and(|&position| {
                !usual.is_header(edge.target) || position >= usual.position[edge.target]
            });
            edge.target = detours[edge.target].filter(|_| !stays).unwrap_or(edge.target);
        }
    }
    ssa::restore(function);
    simplify::and_renumber(function);
}

/// Folding can leave a usual block that only rare paths lead to. The cheapest of them is then usual too.
fn thaw(function: &mut Function, cfg: &Cfg) {
    let mut costs = function.per_block(0);
    let mut best = function.per_block(Function::ENTRY);
    for &block in &cfg.order[1..] {
        let is_earlier = |source: &Block| cfg.position[*source] < cfg.position[block];
        let sources = cfg.predecessors[block].iter().copied().filter(is_earlier);
        best[block] = sources.min_by_key(|&source| costs[source]).unwrap_or(Function::ENTRY);
        let data = &function.blocks[block];
        if data.cold {
            let calls = data.insts.iter().filter(|inst| matches!(inst.op, Op::Runtime(_))).count();
            costs[block] = costs[best[block]] + 1 + calls * COST_OF_CALL;
            continue;
        }
        let mut source = best[block];
        while source != Function::ENTRY && std::mem::take(&mut function.blocks[source].cold) {
            costs[source] = 0;
            source = best[source];
        }
    }
}

/// The usual blocks that are deepest in loops, as far as the budget goes. A call ends what is known anyway, so rare
/// paths may come back there.
fn choose(function: &Function, usual: &Cfg) -> IndexVec<Block, bool> {
    let depths = approximate_depths(function, usual);
    let mut runs: Vec<&[Block]> =
        usual.order[1..].chunk_by(|&a, &b| depths[a] == depths[b] && !usual.is_header(b)).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(depths[run[0]]));
    let is_busy = function.is_hot && function.has_elements();
    let calls = |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallTable);
    let mut is_chosen = function.per_block(false);
    let mut budget = ISOLATION_BUDGET;
    for run in runs.into_iter().filter(|run| depths[run[0]] > 0 || is_busy) {
        let blocks =
            || run.iter().filter(|&&block| !function.blocks[block].insts.iter().any(calls));
        let size: usize = blocks().map(|&block| function.blocks[block].insts.len() + 1).sum();
        if let Some(left) = budget.checked_sub(size) {
            budget = left;
            blocks().for_each(|&block| is_chosen[block] = true);
        }
    }
    is_chosen
}

/// A new block that passes its parameters on to `head`.
pub(super) fn preheader(function: &mut Function, head: Block) -> Block {
    let mut builder = Builder::new(function);
    let block = builder.function.blocks.push(BlockData::default());
    let args = params_like(&mut builder, block, head);
    builder.switch_to(block);
    builder.jump(head, &args);
    block
}

/// Gives a block new parameters, with the types of those of `model`.
pub(super) fn params_like(builder: &mut Builder, block: Block, model: Block) -> Vec<Operand> {
    let params = builder.function.blocks[model].params.clone();
    params.iter().map(|&param| builder.param(block, builder.function.types[param])).collect()
}
