//! Replaces the exact operations that are left by operations on words and calls to the runtime.
//!
//! ```text
//! v1 = exact.add v0, '1          w = bits v0
//!                                branch (and w, 1), slow, b1
//!                            b1: s = flagged.add w, 2
//!                                branch (overflowed s), slow, b2(from_bits.small s)
//! ```
//!
//! In code that may run often, small operands are dealt with in place, and only the rest go to the
//! runtime. Code that runs once just calls it, which compiles faster.

use std::cmp::Reverse;

use quartet_runtime::routines;
use quartet_values::layout::{Class, SMALL_MAX, SMALL_MIN};
use quartet_values::{Arith, Bitwise, Cond};
use rustc_hash::FxHashSet;

use super::division::divide_any;
use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::loops::approximate_depths;
use crate::tuning::MOST_IN_PLACE;
use crate::{Block, Builder, Edge, FuncId, Function, Inst, Module, Op, Operand, Type, WordOp};

pub fn run(module: &mut Module, _: &CallGraph, functions: &[FuncId]) {
    let mut hot = Vec::new();
    for &id in functions {
        let function = &module.functions[id];
        hot.extend(
            hot_blocks(function, module.is_optimised(function))
                .map(|(depth, block)| (depth, id, block)),
        );
    }
    // Whoever has prepared a module has kept what is hot in bounds.
    if !module.is_prepared {
        hot.sort_by_key(|&(depth, id, _)| (module.functions[id].is_fallback, Reverse(depth)));
        let mut count = 0;
        hot.retain(|&(_, id, block)| {
            count += module.functions[id].blocks[block]
                .insts
                .iter()
                .filter(|inst| inst.op.computes())
                .count();
            count <= MOST_IN_PLACE
        });
    }
    let hot: FxHashSet<(FuncId, Block)> =
        hot.into_iter().map(|(_, id, block)| (id, block)).collect();
    for &id in functions {
        in_function(&mut module.functions[id], |block| hot.contains(&(id, block)));
    }
}

/// Those that may run often, each with the number of loops that it seems to be in.
fn hot_blocks(function: &Function, is_optimised: bool) -> impl Iterator<Item = (u32, Block)> {
    let cfg = (is_optimised && function.has_loop()).then(|| Cfg::new(function));
    let depths = cfg.map(|cfg| approximate_depths(function, &cfg));
    function.blocks.iter_enumerated().filter_map(move |(block, data)| {
        let depth = depths.as_ref().map_or(0, |depths| depths[block]) + u32::from(function.is_hot);
        (depth > 0 && !(function.is_fallback && data.cold)).then_some((depth, block))
    })
}

pub fn in_function(function: &mut Function, is_hot: impl Fn(Block) -> bool) {
    let blocks = function.blocks.indices();
    let mut builder = Builder::new(function);
    for block in blocks {
        let is_hot = is_hot(block);
        builder.rewrite(block, |builder, inst| match inst.op {
            Op::Bounded(..) => builder.push(Inst { op: Op::Copy, ..inst }),
            Op::Index => {
                // The tag of anything but a small integer becomes the highest bit.
                let bits = builder.op(Op::Bits, &inst.args);
                builder.define(inst.dest, Op::Word(WordOp::RotateRight), &[bits, Operand::Word(1)]);
            }
            op if op.is_exact() && is_hot => in_place(builder, &inst),
            op if op.is_exact() => {
                if let Some(result) = call(builder, &inst) {
                    builder.define(inst.dest, Op::Copy, &[result]);
                }
            }
            _ => builder.push(inst),
        });
    }
}

/// Returns the result, if the operation has one.
fn call(builder: &mut Builder, inst: &Inst) -> Option<Operand> {
    let place = Operand::Word(inst.place as i64);
    let routine = match inst.op {
        Op::ExpectInteger => {
            builder.runtime(routines::EXPECT_INTEGER, &[place, inst.args[0]]);
            return None;
        }
        Op::ExactCompare(cond) => {
            let order = builder.runtime(routines::COMPARE, &[inst.args[0], inst.args[1], place]);
            return Some(builder.compare(cond, order, Operand::Word(0)));
        }
        Op::ExactBits(op) => {
            let args = [Operand::Word(op as i64), inst.args[0], inst.args[1]];
            return Some(builder.runtime(routines::BITWISE, &args));
        }
        Op::FromUnsigned => return Some(builder.runtime(routines::UNSIGNED_INTEGER, &inst.args)),
        Op::LowBits => return Some(builder.runtime(routines::LOW_BITS, &inst.args)),
        Op::Exact(Arith::Add) => routines::ADD,
        Op::Exact(Arith::Sub) => routines::SUB,
        Op::Exact(Arith::Mul) => routines::MUL,
        Op::Exact(Arith::Quot) => routines::QUOT,
        Op::Exact(Arith::Rem) => routines::REM,
        Op::Exact(Arith::Mod) => routines::MOD,
        _ => return Some(builder.runtime(routines::EQUAL, &inst.args)),
    };
    Some(builder.runtime(routine, &[inst.args[0], inst.args[1], place]))
}

fn in_place(builder: &mut Builder, inst: &Inst) {
    let slow = builder.cold_block();
    let join = builder.block();
    let result = match (inst.op, &inst.args[..]) {
        (Op::Equal, &[a, b]) => Some(equal(builder, a, b, slow, join)),
        (Op::Exact(arith), &[a, b]) => Some(small_arithmetic(builder, arith, a, b, slow)),
        (Op::ExactBits(op), &[a, b]) => Some(small_bitwise(builder, op, a, b, slow)),
        (Op::ExactCompare(cond), _) => return compare(builder, inst, cond, slow, join),
        (Op::FromUnsigned, &[word]) => {
            let is_big = builder.compare(Cond::Above, word, Operand::Word(SMALL_MAX));
            builder.leave_if(is_big, slow);
            Some(builder.op(Op::Tag, &[word]))
        }
        (op, args) => {
            let is_small = builder.op(Op::Is(Class::Small), args);
            builder.leave_unless(is_small, slow);
            (op == Op::LowBits).then(|| builder.op(Op::Untag, args))
        }
    };
    builder.function.blocks[join].params.extend(result.map(|_| inst.dest));
    builder.jump(join, result.as_slice());
    builder.switch_to(slow);
    let result = call(builder, inst);
    builder.enter(join, result.as_slice());
}

/// Both paths give two words that are in the order of the operands, and those are compared after the
/// paths have met, so that the comparison is next to the branch on it.
fn compare(builder: &mut Builder, inst: &Inst, cond: Cond, slow: Block, join: Block) {
    let (a, b) = small_bits(builder, inst.args[0], inst.args[1], slow);
    let constant = b.word().filter(|&bits| bits != i64::MIN).map(Operand::Word);
    let count = if constant.is_some() { 1 } else { 2 };
    builder.jump(join, &[a, b][..count]);
    builder.switch_to(slow);
    let place = Operand::Word(inst.place as i64);
    let order = builder.runtime(routines::COMPARE, &[inst.args[0], inst.args[1], place]);
    let near = constant.map_or(order, |constant| builder.word(WordOp::Add, order, constant));
    builder.enter(join, &[near, Operand::Word(0)][..count]);
    let a = builder.param(join, Type::Word);
    let b = constant.unwrap_or_else(|| builder.param(join, Type::Word));
    builder.define(inst.dest, Op::Compare(cond), &[a, b]);
}

fn small_from(builder: &mut Builder, bits: Operand) -> Operand {
    let even = builder.op(Op::Even, &[bits]);
    builder.op(Op::FromBits(Class::Small), &[even])
}

/// The bits of two values, after leaving for `slow` unless both are small.
pub fn small_bits(
    builder: &mut Builder,
    a: Operand,
    b: Operand,
    slow: Block,
) -> (Operand, Operand) {
    let [bits_a, bits_b] = [a, b].map(|value| match value {
        Operand::Value(constant) => Operand::Word(constant.bits() as i64),
        _ => builder.op(Op::Bits, &[value]),
    });
    let either = match (a.small(), b.small()) {
        (Some(_), _) => bits_b,
        (_, Some(_)) => bits_a,
        _ => builder.word(WordOp::Or, bits_a, bits_b),
    };
    let tags = builder.word(WordOp::And, either, Operand::Word(Class::Small.mask() as i64));
    builder.leave_if(tags, slow);
    (bits_a, bits_b)
}

/// Leaves for `slow` unless both operands and the result are small. A divisor is not 0.
///
/// The bits of a small integer are twice its number, so most operations work on them as they are.
pub fn small_arithmetic(
    builder: &mut Builder,
    arith: Arith,
    a: Operand,
    b: Operand,
    slow: Block,
) -> Operand {
    let (bits_a, bits_b) = small_bits(builder, a, b, slow);
    let bits = match arith {
        Arith::Add | Arith::Sub | Arith::Mul => {
            let right = if arith == Arith::Mul { builder.op(Op::Untag, &[b]) } else { bits_b };
            let bits = builder.op(Op::Flagged(arith), &[bits_a, right]);
            let overflowed = builder.op(Op::Overflowed, &[bits]);
            builder.leave_if(overflowed, slow);
            bits
        }
        Arith::Rem | Arith::Mod => divide_any(builder, arith, bits_a, bits_b),
        Arith::Quot => {
            let quotient = divide_any(builder, arith, bits_a, bits_b);
            let overflowed = builder.compare(Cond::Eq, quotient, Operand::Word(-SMALL_MIN));
            builder.leave_if(overflowed, slow);
            return builder.op(Op::Tag, &[quotient]);
        }
    };
    small_from(builder, bits)
}

/// Leaves for `slow` unless both operands and the result are small, and a shift is by 0 to 61.
pub fn small_bitwise(
    builder: &mut Builder,
    op: Bitwise,
    a: Operand,
    b: Operand,
    slow: Block,
) -> Operand {
    let (bits_a, bits_b) = small_bits(builder, a, b, slow);
    if !op.shifts() {
        let bits = builder.word(op.into(), bits_a, bits_b);
        return small_from(builder, bits);
    }
    let places = builder.op(Op::Untag, &[b]);
    let is_far = builder.compare(Cond::Above, places, Operand::Word(61));
    builder.leave_if(is_far, slow);
    let mut bits = builder.word(op.into(), bits_a, places);
    if op == Bitwise::Left {
        let back = builder.word(WordOp::SignedShiftRight, bits, places);
        let overflowed = builder.compare(Cond::Ne, back, bits_a);
        builder.leave_if(overflowed, slow);
    } else {
        bits = builder.word(WordOp::And, bits, Operand::Word(!(Class::Small.mask() as i64)));
    }
    small_from(builder, bits)
}

/// Values that are not the same word can be equal only if both are pairs, or both are other objects.
fn equal(builder: &mut Builder, a: Operand, b: Operand, slow: Block, join: Block) -> Operand {
    let is_same = builder.op(Op::Identical, &[a, b]);
    builder.leave_if(is_same, Edge::new(join, &[Operand::truth(true)]));
    for class in [Class::Pair, Class::Object] {
        let may_be_equal = builder.op(Op::Is(class), &[a]);
        builder.leave_if(may_be_equal, slow);
    }
    Operand::truth(false)
}
