//! Moves what does not change in a loop to before the loop.
//!
//! ```text
//! b1(i): a = mul n, n             a = mul n, n
//!        j = add i, a      b1(i): j = add i, a
//!        jump b1(j)               jump b1(j)
//! ```
//!
//! An instruction that cannot fail moves out of the innermost loop around it, and then out of the
//! next, as long as its operands are defined outside. It lands at the end of the immediate
//! dominator of the last loop's header. Only natural loops count.
//! A field that only calls can change moves out of one loop, if that has none.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::substitution::Substitution;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::natural::{innermost_headers, leaf_loops};
use crate::tuning::MOST_HOISTED;
use crate::{Block, Function, Inst, Op, Operand, Reg};

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let headers = innermost_headers(function, &cfg, &dominators);
    let is_leaf = leaf_loops(function, &cfg, &headers, &dominators);
    let mut homes: IndexVec<Reg, Block> = function.per_reg(Function::ENTRY);
    let mut hoisted = function.per_block(0);
    let mut fields = FxHashMap::default();
    let mut substitution = Substitution::new(function);
    for &block in &cfg.order {
        function.blocks[block].params.iter().for_each(|&param| homes[param] = block);
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            inst.args.iter_mut().for_each(|arg| *arg = substitution.resolve(*arg));
            // Code that never runs may have a constant in place of an array.
            let is_field = inst.op.reads_shape() && inst.args[0].reg().is_some();
            let field =
                (is_field || can_move(&inst)).then(|| (headers[block], inst.op, inst.args.clone()));
            if let Some(&earlier) = field.as_ref().and_then(|field| fields.get(field)) {
                substitution.set(inst.dest, Operand::Reg(earlier));
                continue;
            }
            let is_defined_in = |header: Block| {
                let mut regs = inst.args.iter().filter_map(|arg| arg.reg());
                regs.any(|reg| dominators.dominates(header, homes[reg]))
            };
            let mut home = block;
            while let Some(header) = headers[home].filter(|_| !function.blocks[block].cold)
                && (can_move(&inst) || is_field && home == block && is_leaf[header])
                && (is_field || hoisted[header] < MOST_HOISTED)
                && !is_defined_in(header)
            {
                hoisted[header] += usize::from(!is_field);
                home = dominators.parent[header];
            }
            fields.extend(field.filter(|_| home != block).map(|field| (field, inst.dest)));
            homes[inst.dest] = home;
            function.blocks[home].insts.push(inst);
        }
    }
    substitution.apply(function);
}

/// A comparison stays, so that it can fuse with its branch.
fn can_move(inst: &Inst) -> bool {
    match inst.op {
        Op::Word(op) => !op.divides(),
        op => matches!(op, Op::Tag | Op::Untag),
    }
}
