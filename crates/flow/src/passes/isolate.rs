//! Keeps rare paths from coming back into the middle of an innermost loop.
//!
//! They go on in a cold copy of the rest of the loop, and come back through a block before its head.
//! So what the usual path has tested stays known, and the loop holds none of their calls: what it
//! does not change can be hoisted, and is worked out again after each.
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
use crate::{Block, BlockData, Builder, Function, Op, Operand};

/// The most instructions that one loop may have, and that may be copied for one function.
const LARGEST_LOOP: usize = 1200;
const BUDGET: usize = 4000;

pub fn run(function: &mut Function) {
    let (usual, all) = (Cfg::without_cold(function), Cfg::new(function));
    // For a block of an isolated loop: its head, and where the edges from outside are to go instead.
    let mut detours: IndexVec<Block, Option<(Block, Block)>> = function.per_block(None);
    let mut budget = BUDGET;
    for &head in usual.order.iter().filter(|&&block| usual.is_header(block)) {
        let Some((body, size)) = innermost_body(function, &usual, head) else { continue };
        let is_rejoined = |&block: &Block| {
            all.predecessors[block].iter().any(|&source| function.blocks[source].cold)
        };
        if size > budget || !body.iter().any(is_rejoined) {
            continue;
        }
        budget -= size;
        detours[head] = Some((head, preheader(function, head)));
        for &block in &body[1..] {
            let copy = BlockData { cold: true, ..function.blocks[block].clone() };
            detours[block] = Some((head, function.blocks.push(copy)));
        }
    }
    if budget == BUDGET {
        return;
    }
    let mut is_preheader = function.per_block(false);
    detours
        .iter_enumerated()
        .filter_map(|(block, detour)| detour.filter(|&(head, _)| head == block))
        .for_each(|(_, before)| is_preheader[before] = true);
    for (source, data) in
        function.blocks.iter_mut_enumerated().filter(|(source, _)| !is_preheader[*source])
    {
        let own = detours.get(source).copied().flatten().map(|(head, _)| head);
        for edge in data.terminator.edges_mut() {
            if let Some((_, detour)) = detours[edge.target].filter(|&(head, _)| Some(head) != own) {
                edge.target = detour;
            }
        }
    }
    ssa::restore(function);
    simplify::run(function);
}

/// The head and the other usual blocks of its loop, and their size, if it is worth isolating.
fn innermost_body(function: &Function, cfg: &Cfg, head: Block) -> Option<(Vec<Block>, usize)> {
    let (mut body, mut size) = (vec![head], function.blocks[head].insts.len() + 1);
    let mut pending: Vec<Block> = cfg.latches(head).collect();
    while let Some(block) = pending.pop() {
        if body.contains(&block) {
            continue;
        }
        size += function.blocks[block].insts.len() + 1;
        if cfg.position[block] < cfg.position[head] || cfg.is_header(block) || size > LARGEST_LOOP {
            return None;
        }
        body.push(block);
        pending.extend(&cfg.predecessors[block]);
    }
    let calls = body
        .iter()
        .flat_map(|&block| &function.blocks[block].insts)
        .any(|inst| matches!(inst.op, Op::Call(_) | Op::CallTable));
    (!calls).then_some((body, size))
}

/// A new block that passes its parameters on to `head`.
pub(super) fn preheader(function: &mut Function, head: Block) -> Block {
    let mut builder = Builder::new(function);
    let block = builder.function.blocks.push(BlockData::default());
    let params = builder.function.blocks[head].params.clone();
    let args: Vec<Operand> =
        params.iter().map(|&param| builder.param(block, builder.function.types[param])).collect();
    builder.switch_to(block);
    builder.jump(head, &args);
    block
}
