//! Registers that have been found to equal other operands.

use index_vec::IndexVec;

use crate::{Function, Operand, Reg};

pub struct Substitution {
    equals: IndexVec<Reg, Option<Operand>>,
    is_empty: bool,
}

impl Substitution {
    pub fn new(function: &Function) -> Substitution {
        Substitution { equals: function.per_reg(None), is_empty: true }
    }

    /// `operand` must not stand for `reg`.
    pub fn set(&mut self, reg: Reg, operand: Operand) {
        self.equals[reg] = Some(operand);
        self.is_empty = false;
    }

    pub fn replaces(&self, reg: Reg) -> bool {
        self.equals[reg].is_some()
    }

    /// What the operand finally stands for.
    pub fn resolve(&mut self, start: Operand) -> Operand {
        let mut end = start;
        while let Some(next) = end.reg().and_then(|reg| self.equals[reg]) {
            end = next;
        }
        // Shorten the chain for next time.
        let mut link = start;
        while let Some(next) = link.reg().and_then(|reg| self.equals[reg].as_mut()) {
            link = std::mem::replace(next, end);
        }
        end
    }

    pub fn apply(&mut self, function: &mut Function) {
        if self.is_empty {
            return;
        }
        for operand in function.blocks.iter_mut().flat_map(|block| block.operands_mut()) {
            *operand = self.resolve(*operand);
        }
    }
}
