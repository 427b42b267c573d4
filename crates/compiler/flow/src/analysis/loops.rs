//! The outermost loops of a function, reducible or not, and a guess at how deep a block is nested.

use index_vec::IndexVec;
use quartet_graphs::Components;

use super::cfg::Cfg;
use crate::{Block, Function};

pub struct Loops {
    /// For a block on a cycle, the first block of its outermost loop.
    pub outermost: IndexVec<Block, Option<Block>>,
}

impl Loops {
    pub fn new(function: &Function, cfg: &Cfg) -> Loops {
        let edges = cfg.order.iter().flat_map(|&block| {
            let successors = function.blocks[block].terminator.successors();
            successors.map(move |next| (block.index(), next.index()))
        });
        let components = Components::new(function.blocks.len(), edges);
        let mut first = vec![None; components.members.len()];
        let mut outermost = function.per_block(None);
        for &block in cfg.order.iter().filter(|block| components.is_cyclic(block.index())) {
            outermost[block] = Some(*first[components.of(block.index())].get_or_insert(block));
        }
        Loops { outermost }
    }
}

/// How many loops each block seems to be in: it lies between their headers and last latches.
pub fn approximate_depths(function: &Function, cfg: &Cfg) -> IndexVec<Block, u32> {
    let mut ending = function.per_block(0);
    let mut depths = function.per_block(0);
    let mut depth = 0;
    for &block in &cfg.order {
        if let Some(latch) = cfg.latches(block).last() {
            ending[latch] += 1;
            depth += 1;
        }
        depths[block] = depth;
        depth -= ending[block];
    }
    depths
}
