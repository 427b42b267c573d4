//! Where registers are live, one register at a time.
//!
//! A register is *live into* a block if some path from the block's start reads it before writing
//! it. The block's own parameters count as written at its start. A register may have several
//! definitions, so this also serves functions that are not in SSA form. The cost is the size of
//! the answer.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::cfg::Cfg;
use crate::{Block, Function, Operand, Reg};

type Blocks = SmallVec<[Block; 4]>;

pub struct Liveness<'a> {
    cfg: &'a Cfg,
    /// The blocks that write each register.
    writers: IndexVec<Reg, Blocks>,
    /// The blocks that read each register before they write it.
    readers: IndexVec<Reg, Blocks>,
    /// The number of the latest walk for whose register the block is a writer, or is live.
    writes: IndexVec<Block, u32>,
    lives: IndexVec<Block, u32>,
    walks: u32,
}

impl<'a> Liveness<'a> {
    pub fn new(function: &Function, cfg: &'a Cfg) -> Liveness<'a> {
        let mut liveness = Liveness {
            cfg,
            writers: function.per_reg(Blocks::new()),
            readers: function.per_reg(Blocks::new()),
            writes: function.per_block(0),
            lives: function.per_block(0),
            walks: 0,
        };
        for &block in &cfg.order {
            let data = &function.blocks[block];
            data.params.iter().for_each(|&param| liveness.write(param, block));
            for inst in &data.insts {
                inst.args.iter().for_each(|&arg| liveness.read(arg, block));
                liveness.write(inst.dest, block);
            }
            data.terminator.operands().for_each(|operand| liveness.read(operand, block));
        }
        liveness
    }

    fn write(&mut self, reg: Reg, block: Block) {
        if self.writers[reg].last() != Some(&block) {
            self.writers[reg].push(block);
        }
    }

    fn read(&mut self, operand: Operand, block: Block) {
        if let Operand::Reg(reg) = operand
            && self.writers[reg].last() != Some(&block)
            && self.readers[reg].last() != Some(&block)
        {
            self.readers[reg].push(block);
        }
    }

    pub fn writers(&self, reg: Reg) -> &[Block] {
        &self.writers[reg]
    }

    /// Gives `visit` each block that `reg` is live into, until it returns false. Returns whether
    /// the walk came to its end.
    pub fn walk(&mut self, reg: Reg, mut visit: impl FnMut(Block) -> bool) -> bool {
        self.walks += 1;
        self.writers[reg].iter().for_each(|&block| self.writes[block] = self.walks);
        let mut pending = self.readers[reg].clone();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut self.lives[block], self.walks) == self.walks {
                continue;
            }
            if !visit(block) {
                return false;
            }
            let sources = self.cfg.predecessors[block].iter().copied();
            pending.extend(sources.filter(|&source| self.writes[source] != self.walks));
        }
        true
    }

    /// For each block, those of `regs` that are live into it.
    pub fn live_in(&mut self, regs: impl Iterator<Item = Reg>) -> IndexVec<Block, Vec<Reg>> {
        let mut live = index_vec::index_vec![Vec::new(); self.lives.len()];
        for reg in regs {
            self.walk(reg, |block| {
                live[block].push(reg);
                true
            });
        }
        live
    }
}
