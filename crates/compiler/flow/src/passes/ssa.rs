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
//! Such a register is a *variable*. Each of its definitions gets a register of its own. So does each block that it is
//! live into and where definitions meet, as a parameter: those are their iterated dominance frontier, as Cytron and
//! others showed (1991). A variable that is read before any definition is 0.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::straighten;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::liveness::Liveness;
use crate::{Block, Function, Operand, Reg};

pub fn restore(function: &mut Function) {
    straighten::drop_unreachable(function);
    let mut definitions = function.per_reg(0u32);
    for block in &function.blocks {
        let defined = block.params.iter().chain(block.insts.iter().map(|inst| &inst.dest));
        defined.for_each(|&reg| definitions[reg] += 1);
    }
    let variables: Vec<Reg> = definitions.indices().filter(|&reg| definitions[reg] > 1).collect();
    if variables.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let added = meetings(function, &cfg, &dominators, &variables);

    // What stands for each register at the present point, and what did before each definition on the way there.
    let mut current: IndexVec<Reg, Operand> = definitions.indices().map(Operand::Reg).collect();
    let mut undo: Vec<(Reg, Operand)> = Vec::new();
    let mut undo_at_end = function.per_block(0);
    let Function { blocks, types, .. } = function;
    variables.iter().for_each(|&reg| current[reg] = Operand::zero(types[reg]));
    for &block in &dominators.preorder {
        let earlier = undo.drain(undo_at_end[dominators.parent[block]]..);
        earlier.rev().for_each(|(reg, operand)| current[reg] = operand);
        let data = &mut blocks[block];
        data.params.extend(&added[block]);
        let mut define = |reg: &mut Reg, current: &mut IndexVec<Reg, Operand>| {
            if definitions[*reg] > 1 {
                let fresh = types.push(types[*reg]);
                undo.push((*reg, std::mem::replace(&mut current[*reg], fresh.into())));
                *reg = fresh;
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
            edge.args.extend(added[edge.target].iter().map(|&reg| Operand::Reg(reg)));
        }
        data.terminator.operands_mut().for_each(|operand| rename(operand, &current));
        undo_at_end[block] = undo.len();
    }
}

/// The variables that each block needs as parameters.
fn meetings(
    function: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
    variables: &[Reg],
) -> IndexVec<Block, Vec<Reg>> {
    let mut frontiers = function.per_block(SmallVec::<[Block; 4]>::new());
    for &block in cfg.order.iter().filter(|&&block| cfg.predecessors[block].len() > 1) {
        for mut above in cfg.predecessors[block].iter().copied() {
            while above != dominators.parent[block] && frontiers[above].last() != Some(&block) {
                frontiers[above].push(block);
                above = dominators.parent[above];
            }
        }
    }
    let mut liveness = Liveness::new(function, cfg);
    let mut added = function.per_block(Vec::new());
    // The latest variable that has been found to be live into each block, and that has been traced to it.
    let mut lives = function.per_block(None);
    let mut traced = function.per_block(None);
    for &variable in variables {
        let mut is_live = false;
        liveness.walk(variable, |block| {
            lives[block] = Some(variable);
            is_live = true;
            true
        });
        let mut pending = if is_live { liveness.writers(variable).to_vec() } else { Vec::new() };
        while let Some(block) = pending.pop() {
            for &meeting in &frontiers[block] {
                if lives[meeting] == Some(variable)
                    && traced[meeting].replace(variable) != Some(variable)
                {
                    added[meeting].push(variable);
                    pending.push(meeting);
                }
            }
        }
    }
    added
}
