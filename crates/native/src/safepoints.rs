//! Finds the values that are live across each instruction during which objects may move.
//!
//! They are stored in the frame just before the call and loaded again just after, and nowhere
//! else. So a value that crosses only a rare call stays in its register on the common path.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::analysis::liveness::Liveness;
use quartet_flow::{Function, Op, Operand, Reg, Type};

/// For the instruction that defines each register, the values to save if it collects.
pub fn saved_values(function: &Function, cfg: &Cfg) -> IndexVec<Reg, Vec<Reg>> {
    let mut saved = function.per_reg(Vec::new());
    if !function.insts().any(|inst| inst.op.collects()) {
        return saved;
    }
    let is_value = |reg: &Reg| function.types[*reg] == Type::Value;
    let value = |operand: Operand| operand.reg().filter(is_value);
    let live_in = Liveness::new(function, cfg).live_in(function.types.indices().filter(is_value));
    for data in
        function.blocks.iter().filter(|data| data.insts.iter().any(|inst| inst.op.collects()))
    {
        let onward = data.terminator.successors().flat_map(|next| &live_in[next]).copied();
        let mut live: BTreeSet<Reg> =
            onward.chain(data.terminator.operands().filter_map(value)).collect();
        for inst in data.insts.iter().rev() {
            live.remove(&inst.dest);
            let args = inst.args.iter().copied().filter_map(value);
            // A pair's fields are written after its room is found.
            if inst.op == Op::Pair {
                live.extend(args.clone());
            }
            if inst.op.collects() {
                saved[inst.dest] = live.iter().copied().collect();
            }
            live.extend(args);
        }
    }
    saved
}
