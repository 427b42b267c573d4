//! Speeds up the divisions whose divisors are not constants.
//!
//! ```text
//! b1(a): q = unsigned_quot a, d             m = unsigned_quot -1, d
//!                                    b1(a): g = mul_high a, m
//!                                           q = g, or g + 1 if a - g * d >= d
//! ```
//!
//! Where a divisor `d` stays the same for many rounds of a loop, its reciprocal `m = (2⁶⁴ - 1) / d` is
//! worked out before the loop. The upper half of `a * m` is then `a / d` or one less, and the
//! remainder shows which.
//!
//! Any other division first asks whether both operands fit in half a word, which processors divide
//! sooner. A remainder comes from its quotient, where that is needed too. That of a plain sum is first tried by
//! one subtraction, as its terms are often remainders themselves.

use index_vec::IndexVec;
use quartet_values::{Arith, Cond};
use rustc_hash::FxHashMap;

use super::division::reduced;
use super::simplify;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::natural::innermost_headers;
use crate::{Block, Builder, Edge, Function, Inst, Op, Operand, Reg, WordOp};

const ZERO: Operand = Operand::Word(0);

fn divisor_of(inst: &Inst) -> Option<(WordOp, Reg)> {
    let Op::Word(op) = inst.op else { return None };
    inst.args[1].reg().filter(|_| op.divides()).map(|divisor| (op, divisor))
}

fn is_signed(op: WordOp) -> bool {
    matches!(op, WordOp::Quot | WordOp::Rem)
}

fn is_quotient(op: WordOp) -> bool {
    matches!(op, WordOp::Quot | WordOp::UnsignedQuot)
}

pub fn run(function: &mut Function) {
    if function.is_fallback || function.insts().all(|inst| divisor_of(inst).is_none()) {
        return;
    }
    share_quotients(function);
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let headers = innermost_headers(function, &cfg, &dominators);
    let homes = function.homes();
    let mut invariant: IndexVec<Reg, Option<Operand>> = function.per_reg(None);
    let is_hot = function.is_hot;
    let is_busy =
        |&block: &Block| !function.blocks[block].cold && (is_hot || headers[block].is_some());
    let blocks: Vec<Block> = cfg.order.iter().copied().filter(is_busy).collect();
    let is_plain_sum = plain_sums(function);
    let mut prepared = FxHashMap::default();
    let mut builder = Builder::new(function);
    for &block in &blocks {
        let insts = builder.function.blocks[block].insts.iter();
        let divisions = insts.filter_map(|inst| Some((inst.dest, divisor_of(inst)?)));
        for (dest, (_, divisor)) in divisions.collect::<Vec<_>>() {
            let mut home = block;
            let mut loops = 0;
            while let Some(header) = headers[home]
                && !dominators.dominates(header, homes[divisor])
            {
                home = dominators.parent[header];
                loops += 1;
            }
            // One loop by itself may well end at once, as in `while n % p = 0`.
            if loops > 1 || loops == 1 && headers[home].is_none() && !is_hot {
                builder.switch_to(home);
                let make = || reciprocal(&mut builder, divisor.into());
                invariant[dest] = Some(*prepared.entry((home, divisor)).or_insert_with(make));
            }
        }
    }
    let is_original = |inst: &Inst| inst.dest < homes.len_idx();
    for block in blocks {
        builder.rewrite(block, |builder, inst| {
            let Some((op, _)) = divisor_of(&inst).filter(|_| is_original(&inst)) else {
                return builder.push(inst);
            };
            let is_sum = inst.args[0].reg().is_some_and(|reg| is_plain_sum[reg]);
            divide(builder, op, &inst, invariant[inst.dest], is_sum && !is_quotient(op));
        });
    }
    simplify::tidy(function);
}

fn share_quotients(function: &mut Function) {
    let key = |inst: &Inst, op| (is_signed(op), inst.args[0], inst.args[1]);
    let quotient = |inst: &Inst| {
        let (op, _) = divisor_of(inst).filter(|&(op, _)| is_quotient(op))?;
        Some((key(inst, op), op))
    };
    let usual = function.blocks.iter().filter(|block| !block.cold);
    let quotients: FxHashMap<_, _> =
        usual.flat_map(|block| &block.insts).filter_map(quotient).collect();
    let mut is_changed = false;
    Builder::new(function).rewrite_all(|builder, inst| match divisor_of(&inst) {
        Some((op, _))
            if !is_quotient(op)
                && let Some(&divide) = quotients.get(&key(&inst, op)) =>
        {
            let quotient = builder.op(Op::Word(divide), &inst.args);
            let multiple = builder.word(WordOp::Mul, quotient, inst.args[1]);
            builder.define(inst.dest, Op::Word(WordOp::Sub), &[inst.args[0], multiple]);
            is_changed = true;
        }
        _ => builder.push(inst),
    });
    if is_changed {
        simplify::run(function);
    }
}

/// The sums of two registers that are neither products nor sums.
fn plain_sums(function: &Function) -> IndexVec<Reg, bool> {
    let mut is_computed = function.per_reg(false);
    let mut is_plain_sum = function.per_reg(false);
    for inst in function.insts() {
        is_computed[inst.dest] =
            matches!(inst.op, Op::Word(op) if !op.divides()) || matches!(inst.op, Op::Flagged(_));
        is_plain_sum[inst.dest] =
            matches!(inst.op, Op::Word(WordOp::Add) | Op::Flagged(Arith::Add))
                && inst.args.iter().all(|arg| arg.reg().is_none_or(|reg| !is_computed[reg]));
    }
    is_plain_sum
}

/// The divisor may still be 0 here.
fn reciprocal(builder: &mut Builder, divisor: Operand) -> Operand {
    let safe = builder.op(Op::Select, &[divisor, divisor, Operand::Word(1)]);
    builder.word(WordOp::UnsignedQuot, Operand::Word(-1), safe)
}

/// What is negative or long goes to the processor's own division.
fn divide(
    builder: &mut Builder,
    op: WordOp,
    inst: &Inst,
    reciprocal: Option<Operand>,
    may_subtract: bool,
) {
    let [a, b] = [inst.args[0], inst.args[1]];
    let long = builder.cold_block();
    let join = builder.block();
    let either = builder.word(WordOp::Or, a, b);
    if is_signed(op) && (may_subtract || reciprocal.is_some()) {
        let is_negative = builder.compare(Cond::Lt, either, ZERO);
        builder.leave_if(is_negative, long);
    }
    if may_subtract {
        let rest = reduced(builder, a, b);
        let is_reduced = builder.compare(Cond::Above, b, rest);
        builder.leave_if(is_reduced, Edge::new(join, &[rest]));
    }
    let result = match reciprocal {
        Some(reciprocal) => by_reciprocal(builder, op, [a, b], reciprocal),
        None => {
            let is_long = builder.compare(Cond::Above, either, Operand::Word(i32::MAX.into()));
            builder.leave_if(is_long, long);
            builder.word(if is_quotient(op) { WordOp::ShortQuot } else { WordOp::ShortRem }, a, b)
        }
    };
    builder.jump(join, &[result]);
    builder.switch_to(long);
    let result = builder.word(op, a, b);
    builder.enter(join, &[result]);
    builder.function.blocks[join].params.push(inst.dest);
}

/// The guess is never too large, so what it leaves is at most `a`, and does not wrap.
fn by_reciprocal(
    builder: &mut Builder,
    op: WordOp,
    [a, divisor]: [Operand; 2],
    reciprocal: Operand,
) -> Operand {
    let guess = builder.word(WordOp::MulHigh, a, reciprocal);
    let multiple = builder.word(WordOp::Mul, guess, divisor);
    let rest = builder.word(WordOp::Sub, a, multiple);
    if is_quotient(op) {
        let is_short = builder.compare(Cond::AtMost, divisor, rest);
        builder.word(WordOp::Add, guess, is_short)
    } else {
        reduced(builder, rest, divisor)
    }
}
