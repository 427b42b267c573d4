//! Keeps a word that is [linear](crate::analysis::induction) in a loop's variable in a variable of its own,
//! where one addition then does for several operations.
//!
//! ```text
//! b1(k):  a = mul k, n          b1(k, b):  v = element p, b
//!         b = add a, j                     c = add b, n
//!         v = element p, b
//! ```
//!
//! An index that runs beside its variable needs not even that: the offset goes into the address.

use quartet_values::layout::WORD;

use super::simplify;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::induction::{self, Loop};
use crate::tuning::MOST_REDUCED;
use crate::{Builder, Function, Inst, Op, Operand, Type, WordOp};

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let loops = induction::loops(function, &cfg, &Dominators::new(function, &cfg));
    let uses = function.uses();
    let is_used_once = |word: Operand| word.reg().is_some_and(|reg| uses[reg] == 1);
    let mut is_changed = false;
    for each in &loops {
        let insts: Vec<&Inst> = each.insts(function).collect();
        let words = || insts.iter().map(|inst| Operand::from(inst.dest));
        let is_linear = |word: Operand| each.linear(word).is_some();
        let is_end = |word: Operand| {
            let goes_on = |user: &&Inst| user.args.contains(&word) && is_linear(user.dest.into());
            !is_used_once(word) || !insts.iter().any(goes_on)
        };
        let ends = words().filter(|&word| is_linear(word) && is_end(word));
        let costly: Vec<Operand> =
            ends.filter(|&word| cost(each, word, &is_used_once) > 1).take(MOST_REDUCED).collect();
        let is_far = |inst: &Inst| inst.args.iter().all(|arg| arg.reg().is_some());
        let is_offset = |&word: &Operand| {
            let is_index = |user: &&&Inst| {
                user.op.is_access() && user.args[1] == word && each.is_invariant(user.args[0])
            };
            each.definition(word).is_some_and(is_far)
                && each.linear(word).is_some_and(|linear| linear.is_parallel)
                && !costly.contains(&word)
                && word.reg().is_some_and(|reg| uses[reg] == insts.iter().filter(is_index).count())
        };
        let offsets: Vec<Operand> = words().filter(is_offset).collect();
        if !costly.is_empty() || !offsets.is_empty() {
            reduce(&mut Builder::new(function), each, &costly, &offsets);
            is_changed = true;
        }
    }
    if is_changed {
        simplify::run(function);
    }
}

/// What is spared if the word need not be worked out, in simple instructions.
fn cost(each: &Loop, word: Operand, is_used_once: &impl Fn(Operand) -> bool) -> usize {
    let Some(inst) = each.definition(word) else { return 0 };
    let own = if inst.op == Op::Word(WordOp::Mul) && inst.args[1].word().is_none() { 2 } else { 1 };
    let spared = inst.args.iter().filter(|&&arg| is_used_once(arg));
    own + spared.map(|&arg| cost(each, arg, is_used_once)).sum::<usize>()
}

fn reduce(builder: &mut Builder, each: &Loop, costly: &[Operand], offsets: &[Operand]) {
    let mut entry = each.intercept(builder);
    let start = builder.current();
    let mut params = Vec::new();
    for (&word, linear) in costly.iter().filter_map(|word| Some((word, each.linear(*word)?))) {
        builder.switch_to(start);
        entry.args.push(each.value_at(builder, word, linear.variable.first));
        let step = each.moved(builder, word, linear.variable.step);
        let param = builder.param(each.header(), Type::Word);
        params.push((word, param));
        for &latch in &each.latches {
            builder.switch_to(latch);
            let next = builder.word(WordOp::Add, param, step);
            let edges = builder.function.blocks[latch].terminator.edges_mut().iter_mut();
            edges.filter(|edge| edge.target == each.header()).for_each(|edge| edge.args.push(next));
        }
    }
    builder.switch_to(start);
    for &block in &each.blocks {
        let mut insts = std::mem::take(&mut builder.function.blocks[block].insts);
        for inst in &mut insts {
            if let Some(&(_, param)) = params.iter().find(|(word, _)| *word == inst.dest.into()) {
                inst.op = Op::Copy;
                inst.args = [param][..].into();
            } else if inst.op.is_access()
                && offsets.contains(&inst.args[1])
                && let Some(linear) = each.linear(inst.args[1])
            {
                let offset = each.value_at(builder, inst.args[1], Operand::Word(0));
                let bytes = builder.word(WordOp::Mul, offset, Operand::Word(WORD as i64));
                inst.args[0] = builder.word(WordOp::Add, inst.args[0], bytes);
                inst.args[1] = linear.variable.param.into();
            }
        }
        builder.function.blocks[block].insts = insts;
    }
    builder.jump(entry.target, &entry.args);
}
