//! Leaves to the cold blocks what only they need.
//!
//! ```text
//! w = untag v       w = bits v
//! c = lt w, 10      c = lt w, (bits '10)
//! ```
//!
//! Small integers are in the order of their bits, so such a comparison needs no word. And a test that the usual path
//! only branches on needs no register. The cold blocks that do need either work it out for themselves.

use index_vec::IndexVec;
use quartet_values::layout::Class;
use quartet_values::{Cond, Value};

use super::prune;
use crate::{Args, Builder, Function, Inst, Op, Operand, Reg, Terminator};

/// The instructions that are to be sunk, by their results.
type Sunk = IndexVec<Reg, Option<(Op, Args)>>;

pub fn run(function: &mut Function) {
    let mut sunk: Sunk = function.per_reg(None);
    for inst in function.insts() {
        if matches!(inst.op, Op::Untag | Op::Is(_) | Op::Identical)
            && inst.op != Op::Is(Class::Suspension)
        {
            sunk[inst.dest] = Some((inst.op, inst.args.clone()));
        }
    }
    usually_needed(function, &sunk).into_iter().for_each(|reg| sunk[reg] = None);
    if sunk.iter().all(Option::is_none) {
        return;
    }

    let of = |word: Operand| sunk.get(word.reg()?)?.as_ref();
    let afresh = |builder: &mut Builder, word: &mut Operand| {
        *word = of(*word).map_or(*word, |(op, args)| builder.op(*op, args));
    };
    let mut builder = Builder::new(function);
    for block in builder.function.blocks.indices() {
        for side in 0..builder.function.blocks[block].terminator.edges().len() {
            let data = &builder.function.blocks[block];
            if !data.cold && data.terminator.edges()[side].args.iter().any(|&arg| of(arg).is_some())
            {
                builder.split_edge(block, side, true);
            }
        }
    }
    for block in builder.function.blocks.indices() {
        let is_cold = builder.function.blocks[block].cold;
        builder.rewrite(block, |builder, mut inst| {
            if is_cold {
                inst.args.iter_mut().for_each(|word| afresh(builder, word));
            } else if let Some(values) = compared(&sunk, &inst) {
                inst.args =
                    values.into_iter().map(|value| builder.op(Op::Bits, &[value])).collect();
            }
            builder.push(inst);
        });
        let mut terminator = std::mem::take(&mut builder.function.blocks[block].terminator);
        for word in terminator.operands_mut() {
            match of(*word) {
                Some((Op::Untag, args)) if !is_cold => *word = builder.op(Op::Bits, args),
                _ if is_cold => afresh(&mut builder, word),
                _ => {}
            }
        }
        builder.terminate(terminator);
    }
    prune::dead_code(function);
}

/// The two values, if the instruction is a signed comparison of their words.
fn compared(sunk: &Sunk, inst: &Inst) -> Option<[Operand; 2]> {
    let value = |word: Operand| match word {
        Operand::Word(constant) => Value::small(constant).map(Operand::Value),
        _ => sunk
            .get(word.reg()?)?
            .as_ref()
            .filter(|(op, _)| *op == Op::Untag)
            .map(|(_, args)| args[0]),
    };
    match inst.op {
        Op::Compare(Cond::AtMost | Cond::Above) => None,
        Op::Compare(_) => Some([value(inst.args[0])?, value(inst.args[1])?]),
        _ => None,
    }
}

/// The registers that the usual path does more with than to compare them, or to branch on them.
fn usually_needed(function: &Function, sunk: &Sunk) -> Vec<Reg> {
    let mut needed: Vec<Operand> = Vec::new();
    for block in function.blocks.iter().filter(|block| !block.cold) {
        let others = block.insts.iter().filter(|inst| compared(sunk, inst).is_none());
        needed.extend(others.flat_map(|inst| &inst.args));
        let usual =
            block.terminator.edges().iter().filter(|edge| !function.blocks[edge.target].cold);
        let is_branch = matches!(block.terminator, Terminator::Branch(..));
        let own = block.terminator.own_operands().iter().skip(is_branch.into());
        needed.extend(usual.flat_map(|edge| &edge.args).chain(own));
    }
    needed.into_iter().filter_map(Operand::reg).collect()
}
