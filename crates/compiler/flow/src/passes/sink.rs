//! Leaves values tagged where the usual path only compares them.
//!
//! ```text
//! w = untag v       w = bits v
//! c = lt w, 10      c = lt w, (bits '10)
//! ```
//!
//! Small integers are in the order of their bits, so such a comparison needs no word. The cold blocks
//! that do need it work it out for themselves.

use index_vec::IndexVec;
use quartet_values::{Cond, Value};

use super::prune;
use crate::{Builder, Function, Inst, Op, Operand, Reg, Terminator};

pub fn run(function: &mut Function) {
    let mut sources: IndexVec<Reg, Option<Operand>> = function.per_reg(None);
    for inst in function.insts().filter(|inst| inst.op == Op::Untag) {
        sources[inst.dest] = Some(inst.args[0]);
    }
    let source = |sources: &IndexVec<Reg, Option<Operand>>, word: Operand| match word {
        Operand::Word(constant) => Value::small(constant).map(Operand::Value),
        _ => *sources.get(word.reg()?)?,
    };
    let compares = |sources: &IndexVec<Reg, Option<Operand>>, inst: &Inst| {
        matches!(inst.op, Op::Compare(cond) if !matches!(cond, Cond::AtMost | Cond::Above))
            && inst.args.iter().all(|&arg| source(sources, arg).is_some())
    };
    let mut needed: Vec<Reg> = Vec::new();
    for block in function.blocks.iter().filter(|block| !block.cold) {
        for inst in block.insts.iter().filter(|inst| !compares(&sources, inst)) {
            needed.extend(inst.args.iter().filter_map(|arg| arg.reg()));
        }
        let usual =
            block.terminator.edges().iter().filter(|edge| !function.blocks[edge.target].cold);
        let is_branch = matches!(block.terminator, Terminator::Branch(..));
        let own = block.terminator.own_operands().iter().skip(is_branch.into());
        needed.extend(usual.flat_map(|edge| &edge.args).chain(own).filter_map(|arg| arg.reg()));
    }
    needed.into_iter().for_each(|reg| sources[reg] = None);
    if sources.iter().all(Option::is_none) {
        return;
    }

    let mut builder = Builder::new(function);
    for block in builder.function.blocks.indices() {
        let is_sunk = |arg: &Operand| arg.reg().is_some_and(|reg| sources[reg].is_some());
        for side in 0..builder.function.blocks[block].terminator.edges().len() {
            let data = &builder.function.blocks[block];
            if !data.cold && data.terminator.edges()[side].args.iter().any(is_sunk) {
                builder.split_edge(block, side, true);
            }
        }
    }
    for block in builder.function.blocks.indices() {
        let op = if builder.function.blocks[block].cold { Op::Untag } else { Op::Bits };
        let afresh = |builder: &mut Builder, word: &mut Operand| {
            *word = source(&sources, *word).map_or(*word, |value| builder.op(op, &[value]))
        };
        builder.rewrite(block, |builder, mut inst| {
            if op == Op::Untag || compares(&sources, &inst) {
                let words =
                    inst.args.iter_mut().filter(|arg| op == Op::Bits || arg.reg().is_some());
                words.for_each(|word| afresh(builder, word));
            }
            builder.push(inst);
        });
        let mut terminator = std::mem::take(&mut builder.function.blocks[block].terminator);
        let words = terminator.operands_mut().filter(|operand| operand.reg().is_some());
        words.for_each(|word| afresh(&mut builder, word));
        builder.terminate(terminator);
    }
    prune::dead_code(function);
}
