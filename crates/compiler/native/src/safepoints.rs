//! Finds the instructions during which objects may move, and the values that are live across them.
//!
//! Allocations with no other safepoint between them form a *group*, whose first takes room for all.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::analysis::liveness::Liveness;
use quartet_flow::{Block, BlockData, Function, Inst, Op, Operand, Reg, Type};
use quartet_values::layout::Header;
use rustc_hash::FxHashMap;

use crate::tuning::LARGEST_GROUP;

#[derive(Default)]
pub struct Safepoint {
    /// In order.
    pub live: Vec<Reg>,
    /// For an allocation, the words of its group.
    pub words: usize,
}

pub struct Safepoints {
    /// By the register that the instruction defines.
    pub at: FxHashMap<Reg, Safepoint>,
    /// Whether each register is live across any.
    pub crosses: IndexVec<Reg, bool>,
    /// The values that are live into each block, in order.
    pub live_in: IndexVec<Block, Vec<Reg>>,
}

pub fn header_of(op: Op) -> Option<Header> {
    match op {
        Op::Pair => Some(Header::PAIR),
        Op::New(header) => Some(header),
        _ => None,
    }
}

/// A rare call counts although it cannot collect: a value that stayed in a register across it would
/// need one that the whole function has to save.
fn interrupts(inst: &Inst, data: &BlockData) -> bool {
    inst.op.collects() || data.cold && matches!(inst.op, Op::Runtime(_))
}

pub fn find(function: &Function, cfg: &Cfg) -> Safepoints {
    let mut at: FxHashMap<Reg, Safepoint> = FxHashMap::default();
    for data in cfg.order.iter().map(|&block| &function.blocks[block]) {
        let mut leader = None;
        for inst in data.insts.iter().filter(|inst| interrupts(inst, data)) {
            let words = header_of(inst.op).map_or(0, Header::new_words);
            match leader.and_then(|leader| at.get_mut(&leader)) {
                Some(group) if words > 0 && group.words + words <= LARGEST_GROUP => {
                    group.words += words
                }
                _ => {
                    at.insert(inst.dest, Safepoint { live: Vec::new(), words });
                    leader = (words > 0).then_some(inst.dest);
                }
            }
        }
    }
    let mut found = Safepoints {
        at,
        crosses: function.per_reg(false),
        live_in: function.per_block(Vec::new()),
    };
    if found.at.is_empty() {
        return found;
    }
    let is_value = |reg: &Reg| function.types[*reg] == Type::Value;
    let value = |operand: Operand| operand.reg().filter(is_value);
    found.live_in = Liveness::new(function, cfg).live_in(function.types.indices().filter(is_value));
    for data in cfg.order.iter().map(|&block| &function.blocks[block]) {
        if !data.insts.iter().any(|inst| interrupts(inst, data)) {
            continue;
        }
        let onward = data.terminator.successors().flat_map(|next| &found.live_in[next]).copied();
        let mut live: BTreeSet<Reg> =
            onward.chain(data.terminator.operands().filter_map(value)).collect();
        for inst in data.insts.iter().rev() {
            live.remove(&inst.dest);
            let args = inst.args.iter().copied().filter_map(value);
            if let Some(safepoint) = found.at.get_mut(&inst.dest) {
                // An object's fields are written after its room is found.
                live.extend(args.clone().filter(|_| safepoint.words > 0));
                safepoint.live = live.iter().copied().collect();
                live.iter().for_each(|&reg| found.crosses[reg] = true);
            }
            live.extend(args);
        }
    }
    found
}
