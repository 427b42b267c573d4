//! Gives a function that has loops, or calls itself, a second version, in which integers are
//! machine words.
//!
//! ```text
//! function f                     function f.fast
//! b1(v): u = exact.add v, v      b1(w): x = add w, w, or leave for f.general
//!        jump b1(u)                     jump b1(x)
//!                                function f.general
//!                                b1(v): u = exact.add v, v
//!                                       jump b1(u), or now and then back to f.fast
//! ```
//!
//! The *general* version is the function as it came: its integers are exact. The *fast* version
//! computes on words, under guards that each operand is small and each result fits. When a guard
//! fails, it hands the registers that were live at its latest checkpoint to the general version,
//! which goes on from there. Nothing with an effect lies between a checkpoint and its guards, so
//! doing that stretch again is harmless. Now and then, at the head of an outermost loop, the
//! general version tries to hand back. So a hot loop holds no call to the runtime, and a big
//! number slows a program only while it is there.

use std::cmp::Reverse;

use index_vec::IndexVec;

use super::speculate::{self, Speculation, Twin};
use super::transfer::{Reentry, Transfer};
use super::{if_convert, narrow, simplify, ssa, wide};
use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::interval::Interval;
use crate::analysis::loops::{Loops, approximate_depths};
use crate::analysis::ranges::ranges;
use crate::tuning::{VERSIONED_BUDGET, VERSIONED_GROWTH};
use crate::{Block, Builder, FuncId, Function, Inst, Module, Op, Operand, Terminator, Type};

/// A variable of a loop comes back only from this range, which leaves a counter room to count.
const REENTRY: Interval = Interval::new(-(1 << 59), 1 << 59);

pub fn run(module: &mut Module, _: &CallGraph, functions: &[FuncId]) {
    let mut budget = VERSIONED_BUDGET;
    let mut functions = functions.to_vec();
    functions.sort_by_cached_key(|&id| Reverse(deepest(&module.functions[id])));
    functions.into_iter().for_each(|id| version(module, id, &mut budget));
}

/// How many loops its busiest code seems to be in. What calls a hot function counts as two.
fn deepest(function: &Function) -> u32 {
    let depths = approximate_depths(function, &Cfg::without_cold(function));
    depths.into_iter().max().unwrap_or(0) + 2 * u32::from(function.is_hot)
}

fn version(module: &mut Module, id: FuncId, budget: &mut usize) {
    let function = &module.functions[id];
    let computes = function.insts().any(|inst| inst.op.computes());
    let has_loop = function.has_loop();
    let repeats = has_loop
        || (!module.is_prepared || is_arithmetic(function))
            && function.callees().any(|callee| callee == id);
    if !computes
        || function.size() * VERSIONED_GROWTH > *budget
        || !repeats
        || is_heap_work(module, function)
    {
        return;
    }
    let mut general = function.clone();
    wide::gather(&mut general);
    let Speculation { mut fast, states } = speculate::run(&mut general, &module.constants);
    let loops = Loops::new(&general, &Cfg::new(&general));
    let general_id = module.functions.next_idx();
    // Without a loop there is no way back in, and the fast version can have the function's place.
    let fast_id = if has_loop { general_id + 1 } else { id };
    let params: Vec<Type> = fast.param_types().collect();

    let reentries = reentries(&fast, &loops, &states);
    let mut transfer = Transfer::new(&mut module.globals, states);
    if has_loop {
        transfer.add_reentries(&mut fast, &loops, &reentries);
    }
    ssa::restore(&mut fast);
    simplify::and_renumber(&mut fast);
    narrow::run(&mut fast);
    simplify::run(&mut fast);
    if_convert::run(&mut fast);
    let exits = transfer.add_exits(&mut fast, general_id);
    transfer.adapt_general(&mut general, &exits, &loops, &reentries, fast_id, &params);
    ssa::restore(&mut general);
    simplify::and_renumber(&mut general);
    wide::fuse(&mut general);

    *budget = budget.saturating_sub(fast.size() + general.size());
    fast.name += ".fast";
    general.name += ".general";
    general.is_fallback = true;
    module.functions.push(general);
    if has_loop {
        skip_starter(&mut fast, id, fast_id);
        module.functions.push(fast);
        fast = starter(&module.functions[id], fast_id);
    }
    module.functions[id] = fast;
}

/// Whether its usual paths neither touch the heap nor call what is unknown.
pub fn is_arithmetic(function: &Function) -> bool {
    let usual = function.blocks.iter().filter(|block| !block.cold);
    let mut ops = usual.flat_map(|block| &block.insts).map(|inst| inst.op);
    !ops.any(|op| matches!(op, Op::CallTable | Op::New(_) | Op::Pair | Op::Field(..) | Op::Is(_)))
}

/// Whether a function of a prepared module spends its time on calls and on the heap, where words would not help.
fn is_heap_work(module: &Module, function: &Function) -> bool {
    if !module.is_prepared {
        return false;
    }
    let loops = Loops::new(function, &Cfg::new(function));
    let is_work = |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallTable | Op::New(_));
    let mut blocks = function.blocks.iter().zip(loops.outermost);
    blocks.any(|(data, head)| head.is_some() && !data.cold && data.insts.iter().any(is_work))
}

/// The heads of the outermost loops, each with the range that every word has there when the fast
/// version has run from its start. Coming back only inside those keeps what they prove.
fn reentries(fast: &Function, loops: &Loops, states: &IndexVec<Block, Vec<Twin>>) -> Vec<Reentry> {
    let mut trial = fast.clone();
    simplify::and_renumber(&mut trial);
    let mut reentries = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    for (data, facts) in trial.blocks.iter().zip(ranges(&trial)) {
        for (inst, fact) in data.insts.iter().zip(facts.into_iter().flat_map(|facts| facts.insts)) {
            let Op::Checkpoint(head) = inst.op else { continue };
            if loops.outermost[head] != Some(head) || !seen.insert(head) {
                continue;
            }
            let ranges =
                inst.args.iter().zip(fact.args).zip(&states[head]).map(|((arg, range), twin)| {
                    let varies = arg.reg().is_some_and(|reg| data.params.contains(&reg));
                    range.meet(if varies && !twin.is_unsigned { REENTRY } else { Interval::WORD })
                });
            reentries.push(Reentry { head, ranges: ranges.collect() });
        }
    }
    reentries.retain(|reentry| reentry.ranges.iter().all(|range| !range.is_empty()));
    reentries.sort_by_key(|reentry| reentry.head);
    reentries
}

/// Lets the fast version call itself directly.
fn skip_starter(fast: &mut Function, starter: FuncId, own: FuncId) {
    let insts = fast.blocks.iter_mut().flat_map(|block| &mut block.insts);
    for inst in insts.filter(|inst| inst.op == Op::Call(starter)) {
        inst.op = Op::Call(own);
        inst.args.push(Operand::Word(0));
    }
}

/// A function like `original` that starts the fast version.
fn starter(original: &Function, fast: FuncId) -> Function {
    let params: Vec<Type> = original.param_types().collect();
    let mut starter = Function::new(original.name.clone(), &params, original.result);
    let args =
        starter.params().iter().map(|&param| param.into()).chain([Operand::Word(0)]).collect();
    Builder::new(&mut starter).terminate(Terminator::TailCall(fast, args));
    starter
}
