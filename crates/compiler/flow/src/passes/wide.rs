//! Takes the remainder of a product that outgrows a word, with no big number in between.
//!
//! ```text
//! p = exact.mul a, b      r = runtime.wide_rem a, b, 0, m
//! r = exact.rem p, m
//! ```
//!
//! With a modulus above 2³², `(a * b + c) % m` is work for the [general version](super::version).
//! There it becomes one call, on words, if all four operands are small.

use index_vec::IndexVec;
use quartet_runtime::routines;
use quartet_values::Arith;

use super::expand::small_bits;
use crate::analysis::cfg::Cfg;
use crate::tuning::FARTHEST_PRODUCT;
use crate::{Block, Builder, Function, Inst, Op, Operand, Reg, Terminator, Type, WordOp};

/// Moves each such product and sum to just before its remainder, past the test of the divisor. No
/// checkpoint then lies between them.
pub fn gather(function: &mut Function) {
    if !function.insts().any(is_remainder) {
        return;
    }
    let cfg = Cfg::new(function);
    let mut uses = function.uses();
    for &block in &cfg.order {
        let &[before] = &cfg.predecessors[block][..] else { continue };
        let first = function.blocks[block].insts.first();
        let Some(remainder) = first.filter(|inst| is_remainder(inst)) else { continue };
        let Terminator::Branch(_, edges) = &function.blocks[before].terminator else { continue };
        let [Operand::Reg(dividend), _] = remainder.args[..] else { continue };
        // The dividend may be the result where the divisor is 0.
        let side = usize::from(edges[0].target == block);
        let passed = edges[side].args.iter().filter(|&&arg| arg == dividend.into()).count();
        uses[dividend] -= passed;
        let steps = steps(&function.blocks[before].insts, remainder, &uses);
        uses[dividend] += passed;
        if passed > 0 && !steps.is_empty() {
            repeat_on_edge(&mut Builder::new(function), before, side, &steps);
        }
        remove(&mut function.blocks[before].insts, &steps);
        function.blocks[block].insts.splice(..0, steps);
    }
}

/// Gives an edge its own copy of the steps, whose result it passes on.
fn repeat_on_edge(builder: &mut Builder, source: Block, side: usize, steps: &[Inst]) {
    let between = builder.cold_block();
    let edges = builder.function.blocks[source].terminator.edges_mut();
    let onward = std::mem::replace(&mut edges[side], between.into());
    let copy = &mut builder.function.blocks[between];
    copy.insts = steps.to_vec();
    copy.terminator = Terminator::Jump(onward);
    for step in steps {
        let fresh = builder.reg(Type::Value);
        builder.function.blocks[between].rename(|reg| if reg == step.dest { fresh } else { reg });
    }
}

pub fn fuse(function: &mut Function) {
    let uses = function.uses();
    let mut builder = Builder::new(function);
    builder.rewrite_all(|builder, inst| {
        let current = builder.current();
        let insts = &mut builder.function.blocks[current].insts;
        let steps = steps(insts, &inst, &uses);
        if steps.is_empty() {
            return builder.push(inst);
        }
        remove(insts, &steps);
        let slow = builder.cold_block();
        let join = builder.block();
        let rest = on_words(builder, &steps, &inst, slow);
        builder.jump(join, &[rest]);
        builder.switch_to(slow);
        steps.into_iter().for_each(|step| builder.push(step));
        let rest = builder.typed(Type::Value, inst.op, &inst.args);
        builder.function.blocks[join].params.push(inst.dest);
        builder.enter(join, &[rest]);
    });
}

fn remove(insts: &mut Vec<Inst>, steps: &[Inst]) {
    insts.retain(|inst| steps.iter().all(|step| step.dest != inst.dest));
}

fn is_remainder(inst: &Inst) -> bool {
    matches!(inst.op, Op::Exact(Arith::Rem | Arith::Mod))
}

/// The product, and any sum, that only this remainder uses, if they are among the last of `earlier`.
fn steps(earlier: &[Inst], remainder: &Inst, uses: &IndexVec<Reg, usize>) -> Vec<Inst> {
    let made_by = |operand: Operand, arith: Arith| {
        let reg = operand.reg().filter(|&reg| uses[reg] == 1)?;
        let mut near = earlier.iter().rev().take(FARTHEST_PRODUCT);
        near.find(|inst| inst.dest == reg && inst.op == Op::Exact(arith)).cloned()
    };
    if !is_remainder(remainder) {
        return Vec::new();
    }
    let dividend = remainder.args[0];
    let shapes = [(Arith::Add, 0), (Arith::Add, 1), (Arith::Sub, 0)];
    let with_sum = shapes.into_iter().find_map(|(arith, side)| {
        let sum = made_by(dividend, arith)?;
        Some(vec![made_by(sum.args[side], Arith::Mul)?, sum])
    });
    with_sum.unwrap_or_else(|| Vec::from_iter(made_by(dividend, Arith::Mul)))
}

/// The remainder, after leaving for `slow` unless all the operands are small.
fn on_words(builder: &mut Builder, steps: &[Inst], remainder: &Inst, slow: Block) -> Operand {
    let product = &steps[0];
    let sum = steps.get(1);
    let term = sum.map_or(Operand::zero(Type::Value), |sum| {
        sum.args[usize::from(sum.args[0] == product.dest.into())]
    });
    let values = [product.args[0], product.args[1], term, remainder.args[1]];
    for pair in values.chunks(2) {
        small_bits(builder, pair[0], pair[1], slow);
    }
    let [a, b, mut c, divisor] = values.map(|value| builder.op(Op::Untag, &[value]));
    if sum.is_some_and(|sum| sum.op == Op::Exact(Arith::Sub)) {
        c = builder.word(WordOp::Sub, Operand::Word(0), c);
    }
    let is_floored = Operand::truth(remainder.op == Op::Exact(Arith::Mod));
    let rest = builder.runtime(routines::WIDE_REM, &[a, b, c, divisor, is_floored]);
    builder.op(Op::Tag, &[rest])
}
