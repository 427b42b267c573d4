//! Moves what does not change in a loop to before the loop.
//!
//! An instruction that cannot fail moves out of the innermost loop around it, and then out of the
//! next, as long as its operands are defined outside. It lands at the end of the immediate
//! dominator of the last loop's header. Only natural loops count: those that have one way in.

use index_vec::IndexVec;

use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::{Block, Function, Inst, Op, Reg};

/// Each word that is hoisted takes a register for the whole loop.
const MOST_FOR_ONE_LOOP: usize = 6;

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let headers = innermost_headers(function, &cfg, &dominators);
    let mut homes: IndexVec<Reg, Block> = function.per_reg(Function::ENTRY);
    let mut hoisted = function.per_block(0);
    for &block in &cfg.order {
        function.blocks[block].params.iter().for_each(|&param| homes[param] = block);
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let mut home = block;
            while let Some(header) =
                headers[home].filter(|_| can_move(&inst) && !function.blocks[block].cold)
                && hoisted[header] < MOST_FOR_ONE_LOOP
                && inst
                    .args
                    .iter()
                    .filter_map(|arg| arg.reg())
                    .all(|reg| !dominators.dominates(header, homes[reg]))
            {
                hoisted[header] += 1;
                home = dominators.parent[header];
            }
            homes[inst.dest] = home;
            function.blocks[home].insts.push(inst);
        }
    }
}

/// A comparison stays, so that it can fuse with its branch.
fn can_move(inst: &Inst) -> bool {
    match inst.op {
        Op::Word(op) => !op.divides(),
        op => matches!(op, Op::Tag | Op::Untag),
    }
}

/// The header of the innermost natural loop that each block is in.
fn innermost_headers(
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
