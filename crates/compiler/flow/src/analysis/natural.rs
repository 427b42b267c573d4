//! Natural loops: those that have one way in.

use index_vec::IndexVec;

use super::cfg::Cfg;
use super::dominators::Dominators;
use crate::{Block, Function, Inst, Op};

/// The innermost loop of each block, in a function whose loops are worth the look.
pub struct Nest(IndexVec<Block, Option<Block>>);

impl Nest {
    pub fn new(function: &Function, cfg: &Cfg) -> Nest {
        if function.is_fallback || function.is_baseline || !cfg.has_loop() {
            return Nest(function.per_block(None));
        }
        Nest(innermost_headers(function, cfg, &Dominators::new(function, cfg)))
    }

    /// Whether an edge is known to stay in its loop.
    pub fn holds(&self, source: Block, target: Block) -> bool {
        self.0[source].is_some() && self.0[source] == self.0[target]
    }
}

/// For each header, whether its loop is a *leaf*: an innermost one in which nothing collects or calls, and
/// which is entered straight from the header's dominator.
pub(crate) fn leaf_loops(
    function: &Function,
    cfg: &Cfg,
    headers: &IndexVec<Block, Option<Block>>,
    dominators: &Dominators,
) -> IndexVec<Block, bool> {
    let mut is_leaf = function.per_block(true);
    for &block in &cfg.order {
        let Some(header) = headers[block] else { continue };
        let is_inside = |source: Block| {
            headers[source] == Some(header)
                || block == header && source == dominators.parent[header]
        };
        let calls = |inst: &Inst| {
            let is_harmless = function.blocks[block].cold && !inst.op.has_effect();
            inst.op.collects() || matches!(inst.op, Op::Runtime(_)) && !is_harmless
        };
        is_leaf[header] &= cfg.predecessors[block].iter().all(|&source| is_inside(source))
            && !function.blocks[block].insts.iter().any(calls);
    }
    is_leaf
}

/// The header of the innermost natural loop that each block is in.
pub(crate) fn innermost_headers(
    function: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
) -> IndexVec<Block, Option<Block>> {
    let mut innermost = function.per_block(None);
    // For a block in a loop that has been found, a header further out.
    let mut outward: IndexVec<Block, Block> = function.blocks.indices().collect();
    for &header in cfg.order.iter().rev() {
        let mut pending: Vec<Block> =
            cfg.latches(header).filter(|&latch| dominators.dominates(header, latch)).collect();
        while let Some(mut block) = pending.pop() {
            while outward[block] != block {
                outward[block] = outward[outward[block]];
                block = outward[block];
            }
            innermost[block].get_or_insert(header);
            if block != header {
                outward[block] = header;
                pending.extend(&cfg.predecessors[block]);
            }
        }
    }
    innermost
}
