//! Tidies the graph: edges skip empty blocks, a block swallows a successor that is only its own,
//! and unreachable blocks go.
//!
//! ```text
//!        jump b1         return v
//! b1:    jump b2(v)
//! b2(x): return x
//! ```

use super::substitution::Substitution;
use crate::analysis::cfg::Cfg;
use crate::{Block, Edge, Function, Terminator};

pub fn run(function: &mut Function) {
    skip_empty_blocks(function);
    drop_unreachable(function);
    join_chains(function);
    drop_unreachable(function);
}

/// Also numbers the blocks that stay in reverse postorder.
pub fn drop_unreachable(function: &mut Function) {
    let order = Cfg::order_of(function);
    if order.len() == function.blocks.len() && order.is_sorted() {
        return;
    }
    let mut position = function.per_block(0);
    order.iter().enumerate().for_each(|(index, &block)| position[block] = index);
    let kept = order.iter().map(|&block| std::mem::take(&mut function.blocks[block]));
    function.blocks = kept.collect();
    for edge in function.blocks.iter_mut().flat_map(|block| block.terminator.edges_mut()) {
        edge.target = Block::new(position[edge.target]);
    }
}

/// Goes from the last block to the first, so that a chain of empty blocks collapses at once.
fn skip_empty_blocks(function: &mut Function) {
    for block in function.blocks.indices().rev() {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let target = &function.blocks[edge.target];
            if let Terminator::Jump(onward) = &target.terminator
                && target.insts.is_empty()
                && target.params.is_empty()
                && (!target.cold || function.blocks[onward.target].cold)
            {
                *edge = onward.clone();
            }
        }
        function.blocks[block].terminator = match terminator {
            Terminator::Branch(_, [yes, no]) if yes == no => Terminator::Jump(yes),
            other => other,
        };
    }
}

fn join_chains(function: &mut Function) {
    let mut edges_into = function.per_block(0);
    for next in function.blocks.iter().flat_map(|block| block.terminator.successors()) {
        edges_into[next] += 1;
    }
    let mut substitution = Substitution::new(function);
    for block in function.blocks.indices() {
        while let Terminator::Jump(Edge { target, args }) = &function.blocks[block].terminator
            && edges_into[*target] == 1
        {
            let target = *target;
            let args = args.clone();
            let next = std::mem::take(&mut function.blocks[target]);
            next.params.into_iter().zip(args).for_each(|(param, arg)| substitution.set(param, arg));
            let data = &mut function.blocks[block];
            data.insts.extend(next.insts);
            data.terminator = next.terminator;
        }
    }
    substitution.apply(function);
}
