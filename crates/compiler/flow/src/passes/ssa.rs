//! Restores SSA form after a pass has given some registers several definitions.
//!
//! ```text
//!     x = copy '0                   x1 = copy '0
//!     branch c, b1, b2              branch c, b1, b2(x1)
//! b1: x = copy v            b1:     x2 = copy v
//!     jump b2                       jump b2(x2)
//! b2: return x              b2(x3): return x3
//! ```
//!
//! Such a register is a *variable*. Each of its definitions gets a register of its own, and so
//! does each block that it is live into, as a parameter. Most of those parameters are redundant,
//! and [`simplify`](super::simplify) removes them. A variable that is read before any definition
//! is 0.

use index_vec::IndexVec;

use super::straighten;
use crate::analysis::cfg::Cfg;
use crate::analysis::liveness::Liveness;
use crate::{Function, Operand, Reg};

pub fn restore(function: &mut Function) {
    straighten::drop_unreachable(function);
    let mut definitions = function.per_reg(0);
    for block in &function.blocks {
        let defined = block.params.iter().chain(block.insts.iter().map(|inst| &inst.dest));
        defined.for_each(|&reg| definitions[reg] += 1);
    }
    let variables = definitions.indices().filter(|&reg| definitions[reg] > 1);
    let cfg = Cfg::new(function);
    let live_in = Liveness::new(function, &cfg).live_in(variables);

    // What stands for each register at the present point of the present block.
    let mut current: IndexVec<Reg, Operand> = definitions.indices().map(Operand::Reg).collect();
    let Function { blocks, types, .. } = function;
    for (block, data) in blocks.iter_mut_enumerated() {
        if block == Function::ENTRY {
            live_in[block].iter().for_each(|&reg| current[reg] = Operand::zero(types[reg]));
        } else {
            data.params.extend(&live_in[block]);
        }
        let mut define = |reg: &mut Reg, current: &mut IndexVec<Reg, Operand>| {
            if definitions[*reg] > 1 {
                let fresh = types.push(types[*reg]);
                current[std::mem::replace(reg, fresh)] = fresh.into();
            }
        };
        let rename = |operand: &mut Operand, current: &IndexVec<Reg, Operand>| {
            *operand = operand.reg().map_or(*operand, |reg| current[reg]);
        };
        data.params.iter_mut().for_each(|param| define(param, &mut current));
        for inst in &mut data.insts {
            inst.args.iter_mut().for_each(|arg| rename(arg, &current));
            define(&mut inst.dest, &mut current);
        }
        for edge in data.terminator.edges_mut() {
            edge.args.extend(live_in[edge.target].iter().map(|&reg| Operand::Reg(reg)));
        }
        data.terminator.operands_mut().for_each(|operand| rename(operand, &current));
    }
}
