//! Moves the test of a loop from its top to its bottom, which saves a jump each time round.
//!
//! ```text
//! b1(i): c = lt i, n               b1(i): c = lt i, n
//!        branch c, b2, b3                 branch c, b2, b3
//! b2:    j = add i, 1              b2:    j = add i, 1
//!        jump b1(j)                       i = copy j
//!                                         c = lt i, n
//!                                         branch c, b2, b3
//! ```

use super::thread::copy_target;
use super::{simplify, ssa};
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::tuning::LARGEST_ROTATED;
use crate::{Block, Builder, Function, Terminator};

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let rotatable = |&header: &Block| can_rotate(function, &cfg, &dominators, header);
    let headers: Vec<Block> = cfg.order.iter().copied().filter(rotatable).collect();
    let mut builder = Builder::new(function);
    for &header in &headers {
        cfg.latches(header).for_each(|latch| copy_target(&mut builder, latch));
    }
    if !headers.is_empty() {
        ssa::restore(function);
        simplify::run(function);
    }
}

/// Whether the block is a small header with an exit, whose other successor can head the loop.
fn can_rotate(function: &Function, cfg: &Cfg, dominators: &Dominators, header: Block) -> bool {
    let data = &function.blocks[header];
    let latches = || cfg.latches(header);
    let heads_loop = |body: Block| {
        cfg.predecessors[body].len() == 1
            && latches().all(|latch| dominators.dominates(body, latch))
    };
    cfg.is_header(header)
        && (data.insts.len() + 1) * latches().count() <= LARGEST_ROTATED
        && latches().all(|latch| matches!(function.blocks[latch].terminator, Terminator::Jump(_)))
        && matches!(data.terminator, Terminator::Branch(..))
        && data.terminator.successors().all(|next| !function.blocks[next].cold)
        && data.terminator.successors().any(heads_loop)
}
