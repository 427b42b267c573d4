//! Reorders a sum that a loop accumulates, so that one addition is all that the next iteration
//! waits for.
//!
//! ```text
//! b1(y):  a = add y, x              b1(y):  a = sub x, -3
//!         b = add a, 3                      b = add y, a
//!         jump b1(b)                        jump b1(b)
//! ```
//!
//! A constant is subtracted, because the code generator would merge two additions into one
//! three-part address computation, which is slower.

use index_vec::IndexVec;

use crate::tuning::MOST_TERMS;
use crate::{Builder, Function, Op, Operand, Reg, WordOp};

pub fn run(function: &mut Function) {
    let uses = function.uses();
    let mut sums: IndexVec<Reg, Option<[Operand; 2]>> = function.per_reg(None);
    for inst in function.insts().filter(|inst| inst.op == Op::Word(WordOp::Add)) {
        sums[inst.dest] = Some([inst.args[0], inst.args[1]]);
    }
    // For a sum that is given back to one of its terms: that term, and the others.
    let mut accumulations = function.per_reg(None);
    for (param, arg, _) in function.bindings() {
        let Some(sum) = arg.reg() else { continue };
        let Some(parts) = sums[sum] else { continue };
        let mut terms = parts.to_vec();
        let inner =
            |term: &Operand| term.reg().filter(|&reg| uses[reg] == 1).and_then(|reg| sums[reg]);
        while terms.len() < MOST_TERMS
            && let Some(at) = terms.iter().position(|term| inner(term).is_some())
        {
            let parts = inner(&terms.swap_remove(at));
            terms.extend(parts.into_iter().flatten());
        }
        if let Some(at) =
            terms.iter().position(|&term| term == param.into()).filter(|_| terms.len() > 2)
        {
            let own = terms.swap_remove(at);
            terms.sort_by_key(|term| term.word().is_some());
            accumulations[sum] = Some((own, terms));
        }
    }
    Builder::new(function).rewrite_all(|builder, inst| {
        let Some((own, terms)) = accumulations[inst.dest].take() else { return builder.push(inst) };
        let rest = terms[1..].iter().fold(terms[0], |sum, &term| match term {
            Operand::Word(constant) => {
                builder.word(WordOp::Sub, sum, Operand::Word(constant.wrapping_neg()))
            }
            _ => builder.word(WordOp::Add, sum, term),
        });
        builder.define(inst.dest, inst.op, &[own, rest]);
    });
    super::prune::dead_code(function);
}
