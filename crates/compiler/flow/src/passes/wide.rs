//! Takes the remainder of a product that outgrows a word, with no big number in between.
//!
//! ```text
//! p = exact.mul a, b      r = wide_rem a, b, 0, m
//! r = exact.rem p, m
//! ```
//!
//! With a modulus above 2³², `(a * b + c) % m` needs two words on the way. The [fast version](super::version) divides
//! those by multiplying with a reciprocal, as Möller and Granlund do (2011), and keeps that for as long as the
//! modulus stays the same. The general version makes one call, if all four operands are small.

use index_vec::IndexVec;
use quartet_runtime::routines;
use quartet_values::{Arith, Cond};

use super::division::{divide, reduced};
use super::expand::small_bits;
use crate::analysis::cfg::Cfg;
use crate::analysis::interval::Interval;
use crate::tuning::FARTHEST_PRODUCT;
use crate::{
    Block, BlockData, Builder, Function, Global, Inst, Op, Operand, Reg, Terminator, Type, WordOp,
};

/// With such a modulus, a product is expected to fit in a word.
pub const SHORT: Interval = Interval::new(-(1 << 31), 3_037_000_500);

/// A remainder, with the product and any sum that go only into it.
pub struct Product {
    steps: Vec<Inst>,
    pub remainder: Inst,
}

impl Product {
    /// Whether the instruction is one of its own.
    pub fn has(&self, inst: &Inst) -> bool {
        self.steps.iter().chain([&self.remainder]).any(|own| own.dest == inst.dest)
    }

    /// The factors, the term and the divisor.
    pub fn operands(&self) -> [Operand; 4] {
        let product = &self.steps[0];
        let term = self.steps.get(1).map_or(Operand::zero(Type::Value), |sum| {
            sum.args[usize::from(sum.args[0] == product.dest.into())]
        });
        [product.args[0], product.args[1], term, self.remainder.args[1]]
    }

    pub fn subtracts(&self) -> bool {
        self.steps.iter().any(|step| step.op == Op::Exact(Arith::Sub))
    }
}

/// Those in a block whose modulus may be large.
pub fn products(block: &BlockData, uses: &IndexVec<Reg, usize>) -> Vec<Product> {
    let all = block.insts.iter().enumerate().filter(|(_, inst)| may_be_wide(inst)).filter_map(
        |(at, inst)| {
            let steps = steps(&block.insts[..at], inst, uses);
            (!steps.is_empty()).then(|| Product { steps, remainder: inst.clone() })
        },
    );
    all.collect()
}

/// Moves each such product and sum to just before its remainder, past the test of the divisor. No
/// checkpoint then lies between them.
pub fn gather(function: &mut Function) {
    if !function.insts().any(is_remainder) {
        return;
    }
    let cfg = Cfg::new(function);
    let mut uses = function.uses();
    function.blocks.iter_mut().for_each(|block| add_products_last(&mut block.insts, &uses));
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

/// Turns `(a * b + c) + d` into `a * b + (c + d)`, where a remainder is taken of it by a modulus that may be large.
fn add_products_last(insts: &mut [Inst], uses: &IndexVec<Reg, usize>) {
    let made_by = |insts: &[Inst], operand: Operand, arith: Arith| {
        let reg = operand.reg().filter(|&reg| uses[reg] == 1)?;
        let mut near = insts.iter().enumerate().rev().take(FARTHEST_PRODUCT);
        near.find(|(_, inst)| inst.dest == reg && inst.op == Op::Exact(arith)).map(|(at, _)| at)
    };
    for at in 0..insts.len() {
        if !may_be_wide(&insts[at]) {
            continue;
        }
        let mut sums = Vec::from_iter(made_by(&insts[..at], insts[at].args[0], Arith::Add));
        while let Some(&outer) = sums.last()
            && let Some(inner) = made_by(&insts[..outer], insts[outer].args[0], Arith::Add)
        {
            sums.push(inner);
        }
        let Some(&first) = sums.last() else { continue };
        if made_by(&insts[..first], insts[first].args[0], Arith::Mul).is_none() {
            continue;
        }
        for pair in sums.windows(2).rev() {
            let [outer, inner] = [pair[0], pair[1]];
            let product = insts[inner].args[0];
            insts[inner].args[0] = insts[outer].args[1];
            insts[outer].args = [product, insts[inner].dest.into()].into();
            // Its new operand may be defined after it.
            insts[inner..outer].rotate_left(1);
        }
    }
}

fn may_be_wide(inst: &Inst) -> bool {
    let is_short = |divisor: i64| Interval::new(divisor, divisor).is_within(SHORT);
    is_remainder(inst) && !inst.args[1].small().is_some_and(is_short)
}

/// Gives an edge its own copy of the steps, whose result it passes on.
fn repeat_on_edge(builder: &mut Builder, source: Block, side: usize, steps: &[Inst]) {
    let between = builder.split_edge(source, side, true);
    builder.function.blocks[between].insts = steps.to_vec();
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
        let product = Product { steps, remainder: inst.clone() };
        let rest = on_words(builder, &product, slow);
        builder.jump(join, &[rest]);
        builder.switch_to(slow);
        product.steps.into_iter().for_each(|step| builder.push(step));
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
fn on_words(builder: &mut Builder, product: &Product, slow: Block) -> Operand {
    let values = product.operands();
    for pair in values.chunks(2) {
        small_bits(builder, pair[0], pair[1], slow);
    }
    let [a, b, mut c, divisor] = values.map(|value| builder.op(Op::Untag, &[value]));
    if product.subtracts() {
        c = builder.word(WordOp::Sub, Operand::Word(0), c);
    }
    let is_floored = Operand::truth(product.remainder.op == Op::Exact(Arith::Mod));
    let rest = builder.runtime(routines::WIDE_REM, &[a, b, c, divisor, is_floored]);
    builder.op(Op::Tag, &[rest])
}

/// Stands for an [`Op::WideRem`]. The `cache` is for a modulus, its leading zeros and its reciprocal.
pub fn in_place(builder: &mut Builder, inst: &Inst, cache: [Global; 3]) {
    let (Op::WideRem(arith, is_natural), &[a, b, c, divisor]) = (inst.op, &inst.args[..]) else {
        return;
    };
    let [long, rare] = [builder.cold_block(), builder.cold_block()];
    let join = builder.block();
    let mut dividend = a;
    for (arith, operand) in [(Arith::Mul, b), (Arith::Add, c)] {
        if (arith, operand) != (Arith::Add, Operand::Word(0)) {
            dividend = builder.op(Op::Flagged(arith), &[dividend, operand]);
            let overflowed = builder.op(Op::Overflowed, &[dividend]);
            builder.leave_if(overflowed, long);
        }
    }
    let range = if is_natural { Interval::new(0, i64::MAX) } else { Interval::WORD };
    let rest = divide(builder, arith, (dividend, range), (divisor, range));
    builder.jump(join, &[rest]);

    builder.switch_to(long);
    if !is_natural {
        let signs =
            [b, c, divisor].into_iter().fold(a, |all, it| builder.word(WordOp::Or, all, it));
        let is_negative = builder.compare(Cond::Lt, signs, Operand::Word(0));
        builder.leave_if(is_negative, rare);
    }
    let [high, low] = multiply_add(builder, a, b, c);
    let is_too_long = builder.compare(Cond::AtMost, divisor, high);
    builder.leave_if(is_too_long, rare);
    let rest = long_remainder(builder, [high, low], divisor, cache);
    builder.jump(join, &[rest]);

    builder.switch_to(rare);
    let is_floored = Operand::truth(arith == Arith::Mod);
    let rest = builder.runtime(routines::WIDE_REM, &[a, b, c, divisor, is_floored]);
    builder.enter(join, &[rest]);
    builder.function.blocks[join].params.push(inst.dest);
}

/// The upper and the lower word of `a * b + c`, without signs.
fn multiply_add(builder: &mut Builder, a: Operand, b: Operand, c: Operand) -> [Operand; 2] {
    let product = builder.word(WordOp::Mul, a, b);
    let low = builder.word(WordOp::Add, product, c);
    let carry = builder.compare(Cond::Above, product, low);
    let high = builder.word(WordOp::MulHigh, a, b);
    [builder.word(WordOp::Add, high, carry), low]
}

/// The divisor is positive, and above the upper word.
fn long_remainder(
    builder: &mut Builder,
    [high, low]: [Operand; 2],
    divisor: Operand,
    [modulus, zeros, reciprocal]: [Global; 3],
) -> Operand {
    let known = builder.load(modulus, Type::Word);
    let is_known = builder.compare(Cond::Eq, known, divisor);
    let [miss, ready] = [builder.cold_block(), builder.block()];
    builder.branch(is_known, ready, miss);
    builder.switch_to(miss);
    builder.store(modulus, divisor);
    for (global, routine) in [(zeros, routines::LEADING_ZEROS), (reciprocal, routines::RECIPROCAL)]
    {
        let word = builder.runtime(routine, &[divisor]);
        builder.store(global, word);
    }
    builder.enter(ready, &[]);

    // All is shifted until the divisor's highest bit is set.
    let [places, reciprocal] = [zeros, reciprocal].map(|global| builder.load(global, Type::Word));
    let others = builder.word(WordOp::Sub, Operand::Word(64), places);
    let carried = builder.word(WordOp::ShiftRight, low, others);
    let [high, low, divisor] =
        [high, low, divisor].map(|it| builder.word(WordOp::ShiftLeft, it, places));
    let high = builder.word(WordOp::Or, high, carried);
    let [excess, fraction] = multiply_add(builder, high, reciprocal, low);
    let next = builder.word(WordOp::Sub, high, Operand::Word(-1));
    let quotient = builder.word(WordOp::Add, excess, next);
    let multiple = builder.word(WordOp::Mul, quotient, divisor);
    // That quotient is right, or one too large, or seldom one too small.
    let rest = builder.word(WordOp::Sub, low, multiple);
    let more = builder.word(WordOp::Add, rest, divisor);
    let has_wrapped = builder.compare(Cond::Above, rest, fraction);
    let rest = builder.op(Op::Select, &[has_wrapped, more, rest]);
    let rest = reduced(builder, rest, divisor);
    builder.word(WordOp::ShiftRight, rest, places)
}
