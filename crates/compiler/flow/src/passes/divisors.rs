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
//! sooner.

use index_vec::IndexVec;
use quartet_values::Cond;
use rustc_hash::FxHashMap;

use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::natural::innermost_headers;
use crate::{Block, Builder, Function, Inst, Op, Operand, Reg, WordOp};

const ZERO: Operand = Operand::Word(0);

#[derive(Clone, Copy)]
struct Divisor {
    word: Operand,
    /// Without its sign, if the division is signed.
    size: Operand,
    reciprocal: Operand,
}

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
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let headers = innermost_headers(function, &cfg, &dominators);
    let homes = function.homes();
    let mut invariant: IndexVec<Reg, Option<Divisor>> = function.per_reg(None);
    let is_hot = function.is_hot;
    let is_busy =
        |&block: &Block| !function.blocks[block].cold && (is_hot || headers[block].is_some());
    let blocks: Vec<Block> = cfg.order.iter().copied().filter(is_busy).collect();
    let mut prepared = FxHashMap::default();
    let mut builder = Builder::new(function);
    for &block in &blocks {
        let insts = builder.function.blocks[block].insts.iter();
        let divisions = insts.filter_map(|inst| Some((inst.dest, divisor_of(inst)?)));
        for (dest, (op, divisor)) in divisions.collect::<Vec<_>>() {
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
                let key = (home, divisor, is_signed(op));
                let make = || prepare(&mut builder, divisor.into(), is_signed(op));
                invariant[dest] = Some(*prepared.entry(key).or_insert_with(make));
            }
        }
    }
    let is_original = |inst: &Inst| inst.dest < homes.len_idx();
    for block in blocks {
        builder.rewrite(block, |builder, inst| {
            match divisor_of(&inst).filter(|_| is_original(&inst)) {
                Some((op, _)) if let Some(divisor) = invariant[inst.dest] => {
                    let result = by_reciprocal(builder, op, inst.args[0], divisor);
                    builder.define(inst.dest, Op::Copy, &[result]);
                }
                Some((op, _)) => short_first(builder, op, &inst),
                None => builder.push(inst),
            }
        });
    }
}

/// `word`, negated if `sign` is negative.
fn signed_as(builder: &mut Builder, word: Operand, sign: Operand) -> Operand {
    let negated = builder.word(WordOp::Sub, ZERO, word);
    let is_negative = builder.compare(Cond::Lt, sign, ZERO);
    builder.op(Op::Select, &[is_negative, negated, word])
}

/// The divisor may still be 0 here.
fn prepare(builder: &mut Builder, word: Operand, is_signed: bool) -> Divisor {
    let size = if is_signed { signed_as(builder, word, word) } else { word };
    let safe = builder.op(Op::Select, &[size, size, Operand::Word(1)]);
    Divisor { word, size, reciprocal: builder.word(WordOp::UnsignedQuot, Operand::Word(-1), safe) }
}

/// The divisor's size is at most 2⁶³, so a remainder that is too large by that still fits in a word.
fn by_reciprocal(builder: &mut Builder, op: WordOp, a: Operand, divisor: Divisor) -> Operand {
    let size = if is_signed(op) { signed_as(builder, a, a) } else { a };
    let guess = builder.word(WordOp::MulHigh, size, divisor.reciprocal);
    let multiple = builder.word(WordOp::Mul, guess, divisor.size);
    let rest = builder.word(WordOp::Sub, size, multiple);
    let is_short = builder.compare(Cond::AtMost, divisor.size, rest);
    let result = if is_quotient(op) {
        builder.word(WordOp::Add, guess, is_short)
    } else {
        let less = builder.word(WordOp::Sub, rest, divisor.size);
        builder.op(Op::Select, &[is_short, less, rest])
    };
    match op {
        WordOp::Rem => signed_as(builder, result, a),
        WordOp::Quot => {
            let signs = builder.word(WordOp::Xor, a, divisor.word);
            signed_as(builder, result, signs)
        }
        _ => result,
    }
}

fn short_first(builder: &mut Builder, op: WordOp, inst: &Inst) {
    let a = inst.args[0];
    let b = inst.args[1];
    let long = builder.cold_block();
    let join = builder.block();
    let either = builder.word(WordOp::Or, a, b);
    let is_long = builder.compare(Cond::Above, either, Operand::Word(i32::MAX.into()));
    builder.leave_if(is_long, long);
    let result =
        builder.word(if is_quotient(op) { WordOp::ShortQuot } else { WordOp::ShortRem }, a, b);
    builder.jump(join, &[result]);
    builder.switch_to(long);
    let result = builder.word(op, a, b);
    builder.enter(join, &[result]);
    builder.function.blocks[join].params.push(inst.dest);
}
