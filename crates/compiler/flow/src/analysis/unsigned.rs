//! The integers that fill a whole word, because a mask of 64 bits has made them.
//!
//! ```text
//! s = (s * 6364136223846793005 + 1) & 0xFFFFFFFFFFFFFFFF      s is unsigned
//! x = s ^ s >> 7                                              so is x
//! r = x % 10                                                  r is an ordinary word again
//! ```
//!
//! Half of such numbers do not fit in a signed word, so the fast version keeps them as *unsigned* ones, from 0 to
//! 2⁶⁴ - 1. It all starts from a constant that needs the 64th bit, or from an [`Op::FromUnsigned`].

use index_vec::IndexVec;
use quartet_values::{Arith, Bitwise, Object};

use crate::{Constant, Function, Inst, Op, Operand, Reg};

/// The constant's bits, if it is an integer that fits in an unsigned word.
pub fn constant_bits(constant: &Object) -> Option<u64> {
    u64::try_from(constant.as_integer()?).ok()
}

/// Only the registers that `may_be` unsigned are.
pub fn unsigned(
    function: &Function,
    constants: &IndexVec<Constant, Object>,
    may_be: impl Fn(Reg) -> bool,
) -> IndexVec<Reg, bool> {
    let mut is_unsigned = function.per_reg(false);
    let is_full = |inst: &&Inst| match inst.op {
        Op::Constant(id) => constant_bits(&constants[id]).is_some_and(|bits| bits >> 63 == 1),
        op => op == Op::FromUnsigned,
    };
    let mut pending: Vec<Reg> = function.insts().filter(is_full).map(|inst| inst.dest).collect();
    if pending.is_empty() {
        return is_unsigned;
    }
    let mut feeds = function.per_reg(Vec::new());
    for inst in function.insts() {
        sources(inst)
            .iter()
            .filter_map(|source| source.reg())
            .for_each(|reg| feeds[reg].push(inst.dest));
    }
    for (param, arg, _) in function.bindings() {
        if let Some(reg) = arg.reg() {
            feeds[reg].push(param);
        }
    }
    while let Some(reg) = pending.pop() {
        if may_be(reg) && !std::mem::replace(&mut is_unsigned[reg], true) {
            pending.append(&mut feeds[reg]);
        }
    }
    is_unsigned
}

/// The operands that make the result unsigned if they are.
fn sources(inst: &Inst) -> &[Operand] {
    let is_at_least =
        |operand: &Operand, least| operand.small().is_some_and(|number| number >= least);
    match (inst.op, &inst.args[..]) {
        (Op::ExactBits(Bitwise::And), args) if args.iter().any(|arg| is_at_least(arg, 0)) => &[],
        (Op::ExactBits(Bitwise::And | Bitwise::Or | Bitwise::Xor), args) => args,
        (Op::ExactBits(Bitwise::Right), [_, places]) if is_at_least(places, 1) => &[],
        (Op::Exact(Arith::Quot), [_, divisor]) if is_at_least(divisor, 2) => &[],
        (Op::ExactBits(Bitwise::Right) | Op::Exact(Arith::Quot), args) => &args[..1],
        (Op::Exact(Arith::Rem | Arith::Mod), args) => &args[1..],
        _ => &[],
    }
}
