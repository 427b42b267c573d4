//! Prepares innermost loops for the register allocator, which favours registers that are used often
//! for the length of their lives, and knows nothing of what is cold.
//!
//! A word that such a loop only reads gets a copy that lives no longer than the loop. And a branch
//! that closes a loop is turned so that any moves on the way back follow it directly.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::natural::{innermost_headers, quiet_loops};
use crate::{Block, Builder, Function, Op, Operand, Reg, Terminator, Type};

/// A function with fewer registers has room for them all.
const CROWDED: usize = 100;

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    if function.types.len() >= CROWDED {
        copy_invariants(function, &cfg);
    }
    cfg.order.iter().for_each(|&block| turn(function, &cfg, block));
}

fn copy_invariants(function: &mut Function, cfg: &Cfg) {
    let dominators = Dominators::new(function, cfg);
    let headers = innermost_headers(function, cfg, &dominators);
    let is_quiet = quiet_loops(function, cfg, &headers, &dominators);
    let mut homes: IndexVec<Reg, Block> = function.per_reg(Function::ENTRY);
    for (block, data) in function.blocks.iter_enumerated() {
        data.params
            .iter()
            .chain(data.insts.iter().map(|inst| &inst.dest))
            .for_each(|&reg| homes[reg] = block);
    }
    let (mut copies, mut builder) = (FxHashMap::default(), Builder::new(function));
    for &block in &cfg.order {
        let Some(header) = headers[block].filter(|&header| is_quiet[header]) else { continue };
        let mut insts = std::mem::take(&mut builder.function.blocks[block].insts);
        builder.switch_to(dominators.parent[header]);
        for arg in insts.iter_mut().flat_map(|inst| &mut inst.args) {
            if let Operand::Reg(reg) = *arg
                && builder.function.types[reg] == Type::Word
                && homes.get(reg).is_some_and(|&home| headers[home] != Some(header))
            {
                *arg = *copies
                    .entry((header, reg))
                    .or_insert_with(|| builder.op(Op::Duplicate, &[reg.into()]));
            }
        }
        builder.function.blocks[block].insts = insts;
    }
}

/// The code generator puts the second way of a branch first.
fn turn(function: &mut Function, cfg: &Cfg, block: Block) {
    let data = &function.blocks[block];
    let Terminator::Branch(Operand::Reg(test), [back, onward]) = data.terminator.clone() else {
        return;
    };
    let comparison = data.insts.iter().rfind(|inst| inst.dest == test);
    if let Some((Op::Compare(cond), args)) = comparison.map(|inst| (inst.op, inst.args.clone()))
        && cfg.position[back.target] <= cfg.position[block]
    {
        let mut builder = Builder::new(function);
        builder.switch_to(block);
        let leaves = builder.op(Op::Compare(cond.negated()), &args);
        builder.branch(leaves, onward, back);
    }
}
