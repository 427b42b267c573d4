//! Uses the ranges of words to remove tests, and to pick cheaper forms of those that stay and of
//! divisions.
//!
//! ```text
//! guard (within 0..1000, i)        i is within 0..99      (no guard)
//! j = checked.add i, 1                                    j = add i, 1
//! r = checked.rem j, 8                                    r = and j, 7
//! ```

use quartet_values::{Arith, Cond};

use super::division::{Ranged, divide, is_power_of_two};
use super::wide;
use crate::analysis::interval::Interval;
use crate::analysis::ranges::{Fact, ranges};
use crate::{Builder, Function, Inst, Op, Operand, Terminator, Type, WordOp};

const ZERO: Operand = Operand::Word(0);

pub fn run(function: &mut Function) {
    let all_facts = ranges(function);
    let mut remainders = function.per_reg(None);
    for inst in function.insts() {
        if let Op::Checked(Arith::Rem | Arith::Mod) = inst.op {
            let power = inst.args[1].word().filter(|&divisor| is_power_of_two(divisor));
            remainders[inst.dest] = power.map(|divisor| (inst.args[0], divisor));
        }
    }
    // Whether a remainder by a power of two is 0 shows in the low bits, whatever the sign.
    let for_zero_test = |builder: &mut Builder, word: Operand| {
        let remainder = word.reg().and_then(|reg| *remainders.get(reg)?);
        let Some((dividend, divisor)) = remainder else { return word };
        builder.word(WordOp::And, dividend, Operand::Word(divisor - 1))
    };
    let mut builder = Builder::new(function);
    for (block, facts) in all_facts.into_iter_enumerated() {
        let Some(facts) = facts else { continue };
        let mut each = facts.insts.iter();
        builder.rewrite(block, |builder, mut inst| {
            if let (Op::Compare(Cond::Eq | Cond::Ne), &[word, ZERO]) = (inst.op, &inst.args[..]) {
                inst.args[0] = for_zero_test(builder, word);
            }
            match each.next().and_then(|fact| cheaper(builder, &inst, fact)) {
                Some(operand) => builder.define(inst.dest, Op::Copy, &[operand]),
                None => builder.push(inst),
            }
        });
        let mut terminator = std::mem::take(&mut builder.function.blocks[block].terminator);
        if let Terminator::Branch(test, _) = &mut terminator {
            *test = match facts.edges {
                [true, true] => for_zero_test(&mut builder, *test),
                [is_taken, _] => Operand::truth(is_taken),
            };
        }
        builder.terminate(terminator);
    }
}

/// Appends a cheaper way to the instruction's result, if there is one.
fn cheaper(builder: &mut Builder, inst: &Inst, fact: &Fact) -> Option<Operand> {
    match (inst.op, &inst.args[..], &fact.args[..]) {
        (Op::Checked(arith), &[a, b], &[left, right]) if arith.divides() => {
            Some(divide(builder, arith, (a, left), (b, right)))
        }
        (Op::Checked(arith), &[a, b], &[left, right]) => {
            checked(builder, arith, (a, left), (b, right))
        }
        (Op::WideRem(arith, _), &[a, b, c, divisor], &[left, right, term, range]) => {
            let product = left.apply(Arith::Mul, right);
            let sum = product.apply(Arith::Add, term);
            if !product.join(sum).is_within(Interval::WORD) && !range.is_within(wide::SHORT) {
                let is_natural = fact.args.iter().all(|arg| arg.low >= 0);
                return Some(builder.op(Op::WideRem(arith, is_natural), &inst.args));
            }
            let mut step = |arith, a: Ranged, b: Ranged| {
                let result = checked(builder, arith, a, b);
                let result = result.unwrap_or_else(|| builder.op(Op::Checked(arith), &[a.0, b.0]));
                (result, a.1.apply(arith, b.1).meet(Interval::WORD))
            };
            let product = step(Arith::Mul, (a, left), (b, right));
            let sum = step(Arith::Add, product, (c, term));
            Some(divide(builder, arith, sum, (divisor, range)))
        }
        (Op::Assume(..), &[word], _) => Some(word),
        _ if builder.function.types[inst.dest] == Type::Word && fact.result.only().is_some() => {
            fact.result.only().map(Operand::Word)
        }
        (Op::Within(low, high), &[word], &[range]) => Some(if range.low >= low.into() {
            builder.compare(Cond::Le, word, Operand::Word(high))
        } else if range.high <= high.into() {
            builder.compare(Cond::Ge, word, Operand::Word(low))
        } else {
            within(builder, word, low, high)
        }),
        _ => None,
    }
}

/// Tests both bounds with one comparison.
pub fn within(builder: &mut Builder, word: Operand, low: i64, high: i64) -> Operand {
    let above_low = builder.word(WordOp::Sub, word, Operand::Word(low));
    builder.compare(Cond::AtMost, above_low, Operand::Word(high.wrapping_sub(low)))
}

/// A sum or difference that can overflow in only one direction shows it by a comparison, which
/// fuses with its branch where the processor's overflow flag would not.
fn checked(
    builder: &mut Builder,
    arith: Arith,
    (a, left): Ranged,
    (b, right): Ranged,
) -> Option<Operand> {
    let exact = left.apply(arith, right);
    let test = match arith {
        _ if exact.is_within(Interval::WORD) => None,
        Arith::Mul => return None,
        _ if exact.low >= 0 => Some((Cond::Ge, ZERO)),
        _ if exact.high < 0 => Some((Cond::Lt, ZERO)),
        Arith::Add if right.low >= 0 => Some((Cond::Ge, a)),
        Arith::Add if right.high <= 0 => Some((Cond::Le, a)),
        Arith::Add if left.low >= 0 => Some((Cond::Ge, b)),
        Arith::Sub if right.low >= 0 => Some((Cond::Le, a)),
        Arith::Sub if right.high <= 0 => Some((Cond::Ge, a)),
        _ => return None,
    };
    let result = builder.word(arith.into(), a, b);
    if let Some((cond, bound)) = test {
        let fits = builder.compare(cond, result, bound);
        builder.op(Op::Guard, &[fits]);
    }
    Some(result)
}
