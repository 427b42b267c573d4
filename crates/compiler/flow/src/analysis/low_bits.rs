//! The integers of which only the low bits matter, because a mask follows.
//!
//! In `(s * 6364136223846793005 + 1) & 0xFFFFFFFFFFFF` any number will do for the product and the
//! sum that is the same modulo 2⁶⁴. So the fast version lets them wrap, and the general one can go
//! on from what that gives.

use index_vec::IndexVec;
use quartet_values::{Arith, Bitwise};

use super::cfg::Cfg;
use crate::{Function, Inst, Op, Operand, Reg};

/// For each register, whether no use of it looks past its lowest 64 bits.
pub fn low_bits(function: &Function, cfg: &Cfg) -> IndexVec<Reg, bool> {
    let mut other_uses = function.uses();
    // An instruction comes after those that define its operands.
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts).rev() {
        let operands = &inst.args[..tolerant_operands(inst, other_uses[inst.dest] == 0)];
        operands.iter().filter_map(|arg| arg.reg()).for_each(|reg| other_uses[reg] -= 1);
    }
    other_uses.into_iter().map(|uses| uses == 0).collect()
}

/// How many of the operands, from the first, matter only in their low bits.
fn tolerant_operands(inst: &Inst, is_low: bool) -> usize {
    let is_mask = |arg: &Operand| arg.small().is_some_and(|mask| mask >= 0);
    match inst.op {
        Op::ExactBits(Bitwise::And) if inst.args.iter().any(is_mask) => 2,
        _ if !is_low => 0,
        Op::Exact(Arith::Add | Arith::Sub | Arith::Mul) => 2,
        Op::ExactBits(Bitwise::And | Bitwise::Or | Bitwise::Xor) => 2,
        Op::ExactBits(Bitwise::Left) => 1,
        _ => 0,
    }
}
