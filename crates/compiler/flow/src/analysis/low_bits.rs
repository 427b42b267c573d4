//! The integers of which only the low bits matter, because a mask follows.
//!
//! In `(s * 6364136223846793005 + 1) & 0xFFFFFFFFFFFF` any number will do for the product and the
//! sum that is the same modulo 2⁶⁴. So the fast version lets them wrap, and the general one can go
//! on from what that gives.

use index_vec::IndexVec;
use quartet_values::{Arith, Bitwise, Object};

use super::cfg::Cfg;
use super::unsigned::constant_bits;
use crate::{Constant, Function, Inst, Op, Operand, Reg};

/// For each instruction's result, whether no use of it looks past its lowest 64 bits. A parameter is never low: it
/// is given a whole value.
pub fn low_bits(
    function: &Function,
    cfg: &Cfg,
    constants: &IndexVec<Constant, Object>,
) -> IndexVec<Reg, bool> {
    let mut is_mask = function.per_reg(false);
    for inst in function.insts() {
        is_mask[inst.dest] = inst.op == Op::FromUnsigned
            || matches!(inst.op, Op::Constant(id) if constant_bits(&constants[id]).is_some());
    }
    let mut other_uses = function.uses();
    let mut is_low = function.per_reg(false);
    // An instruction comes after those that define its operands.
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts).rev() {
        is_low[inst.dest] = other_uses[inst.dest] == 0;
        let operands = tolerant_operands(inst, is_low[inst.dest], &is_mask);
        operands.iter().filter_map(|arg| arg.reg()).for_each(|reg| other_uses[reg] -= 1);
    }
    is_low
}

/// The operands that matter only in their low bits. A mask is not one: its high bits are what clears the other's.
fn tolerant_operands<'a>(
    inst: &'a Inst,
    is_low: bool,
    masks: &IndexVec<Reg, bool>,
) -> &'a [Operand] {
    let is_mask = |arg: Operand| {
        arg.reg().map_or(arg.small().is_some_and(|mask| mask >= 0), |reg| masks[reg])
    };
    match inst.op {
        Op::ExactBits(Bitwise::And) if is_mask(inst.args[1]) => &inst.args[..1],
        Op::ExactBits(Bitwise::And) if is_mask(inst.args[0]) => &inst.args[1..],
        Op::LowBits => &inst.args,
        _ if !is_low => &[],
        Op::Exact(Arith::Add | Arith::Sub | Arith::Mul) => &inst.args,
        Op::ExactBits(Bitwise::And | Bitwise::Or | Bitwise::Xor) => &inst.args,
        Op::ExactBits(Bitwise::Left) => &inst.args[..1],
        _ => &[],
    }
}
