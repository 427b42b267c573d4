//! Finds the reads of raw floats that should test at once whether their element has been assigned.
//!
//! An element that has not is the integer 0, and so is a sum or a product of only such. That seldom shows, but must be
//! tracked wherever a result is stored or passed on. One float operand settles it, so the first that is read is
//! tested, and the usual path tracks nothing.
//!
//! ```text
//! c[i] = a[i] * b[i] + d[i]       only a[i] is tested
//! e = 0.5 * (a[i] + b[i])         nothing is
//! ```

use index_vec::{IndexVec, index_vec};

use crate::ir::{Code, Inst, Op, Temp, Way};
use crate::kinds::Analysis;

pub fn tested_reads(code: &Code, analysis: &Analysis) -> IndexVec<Temp, bool> {
    let mut is_tested = index_vec![false; code.temps];
    let mut definitions: IndexVec<Temp, Option<&Inst>> = index_vec![None; code.temps];
    let mut pending: Vec<Temp> = Vec::new();
    let is_in_doubt = |temp: &Temp| analysis.temps[*temp].is_float_or_zero();
    // For each temporary, when the first read that goes into it is made.
    let mut times = index_vec![usize::MAX; code.temps];
    let in_order = code.procedures.iter().flat_map(|procedure| {
        procedure.order().into_iter().flat_map(|block| &procedure.blocks[block].insts)
    });
    for (time, inst) in in_order.enumerate() {
        definitions[inst.result()] = Some(inst);
        times[inst.result()] = match inst.op {
            Op::Read => time,
            _ => inst
                .args
                .iter()
                .filter(|arg| is_in_doubt(arg))
                .map(|&arg| times[arg])
                .min()
                .unwrap_or(usize::MAX),
        };
        if !matches!(inst.op, Op::Binary(_) | Op::Function(_) | Op::Given(_) | Op::Indexed) {
            pending.extend(&inst.args);
        }
    }
    let mut given: IndexVec<Temp, Vec<Temp>> = index_vec![Vec::new(); code.temps];
    for procedure in &code.procedures {
        for end in procedure.blocks.iter().map(|block| &block.end) {
            pending.extend(end.args.iter().filter(|_| end.way == Way::Return));
            for edge in &end.edges {
                let params = procedure.blocks[edge.target].params.iter();
                params.zip(&edge.args).for_each(|(&param, &arg)| given[param].push(arg));
            }
        }
    }
    while let Some(temp) = pending.pop() {
        if !is_in_doubt(&temp) || std::mem::replace(&mut is_tested[temp], true) {
            continue;
        }
        match definitions[temp] {
            Some(Inst { op: Op::Binary(_) | Op::Function(_), args, .. }) => {
                let operands = args.iter().copied().filter(is_in_doubt);
                pending.extend(operands.min_by_key(|&operand| times[operand]));
            }
            Some(Inst { op: Op::Given(_), args, .. }) => pending.push(args[0]),
            _ => pending.append(&mut given[temp]),
        }
    }
    is_tested
}
