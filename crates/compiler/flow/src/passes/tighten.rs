//! Gives each word that an innermost loop only reads a copy that lives no longer than the loop. The
//! register allocator favours what is used often for the length of its life.
//!
//! ```text
//! b1(i): j = add i, n             m = duplicate n
//!        jump b1(j)        b1(i): j = add i, m
//!                                 jump b1(j)
//! ```

use rustc_hash::FxHashMap;

use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::natural::{innermost_headers, leaf_loops};
use crate::tuning::CROWDED;
use crate::{Builder, Function, Op, Operand, Type};

pub fn run(function: &mut Function) {
    if function.types.len() < CROWDED {
        return;
    }
    let cfg = &Cfg::new(function);
    let dominators = Dominators::new(function, cfg);
    let headers = innermost_headers(function, cfg, &dominators);
    let is_leaf = leaf_loops(function, cfg, &headers, &dominators);
    let homes = function.homes();
    let mut copies = FxHashMap::default();
    let mut builder = Builder::new(function);
    for &block in &cfg.order {
        let Some(header) = headers[block].filter(|&header| is_leaf[header]) else { continue };
        let mut insts = std::mem::take(&mut builder.function.blocks[block].insts);
        builder.switch_to(dominators.parent[header]);
        for arg in insts.iter_mut().flat_map(|inst| &mut inst.args) {
            if let Operand::Reg(reg) = *arg
                && builder.function.types[reg] == Type::Word
                && homes.get(reg).is_some_and(|&home| headers[home] != Some(header))
            {
                let duplicate = || builder.op(Op::Duplicate, &[reg.into()]);
                *arg = *copies.entry((header, reg)).or_insert_with(duplicate);
            }
        }
        builder.function.blocks[block].insts = insts;
    }
}
