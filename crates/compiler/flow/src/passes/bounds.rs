//! Tests a loop's indices once, before it starts.
//!
//! ```text
//! b1(i): c = lt i, n                b0:    t = above length, n - 1
//!        branch c, b2, done                branch t, b4(0), b1(0)
//! b2:    t = above length, i        b4(i): c = lt i, n
//!        branch t, b3, outside             branch c, b5, done
//! b3:    v = element data, i        b5:    v = element data, i
//! ```
//!
//! The loop's own test gives the ends between which its [variables](crate::analysis::induction) move.
//! If an invariant or linear index is inside its array at both ends, it is inside all the way, and a copy of the
//! loop runs that does not test it. If not, the loop runs as it was. A loop that only fills an array
//! is left to the runtime.
//!
//! Words wrap, so the argument needs the distance between the ends and the slope to be moderate. That
//! is tested too. A variable itself does not wrap, as exact arithmetic has guarded its step.

use quartet_runtime::routines;
use quartet_values::Cond;

use super::narrow::within;
use super::{simplify, ssa};
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::induction::{self, Loop, Variable};
use crate::tuning::{LEAST_FILL, UNTESTED_COPIES_BUDGET};
use crate::{Block, Builder, Edge, Function, Inst, Op, Operand, Terminator, WordOp};

const MODERATE: i64 = (1 << 30) - 1;

/// The loop goes on while `low + gap <= high`. Each is invariant, or moves toward the other.
struct Control {
    block: Block,
    onward: Block,
    low: Operand,
    high: Operand,
    gap: i64,
}

/// A branch that stays in the loop if `index` is below `length`.
struct Test {
    block: Block,
    index: Operand,
    length: Operand,
    /// `None` if the index is invariant.
    variable: Option<Variable>,
}

pub fn run(function: &mut Function) {
    if function.is_fallback || !function.insts().any(|inst| matches!(inst.op, Op::Length(_))) {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let mut plans = Vec::new();
    let mut budget = UNTESTED_COPIES_BUDGET;
    for each in induction::loops(function, &cfg, &dominators) {
        let is_in_every_round =
            |&&block: &&Block| each.latches.iter().all(|&latch| dominators.dominates(block, latch));
        let mut usual = each.blocks.iter().filter(is_in_every_round);
        let found = usual.find_map(|&block| control(function, &each, block));
        let is_only_way = |control: &Control| cfg.predecessors[control.onward].len() == 1;
        let Some(control) = found.filter(is_only_way) else { continue };
        let controlled =
            each.blocks.iter().filter(|&&block| dominators.dominates(control.onward, block));
        let tests: Vec<Test> = controlled
            .filter_map(|&block| test(function, &each, block))
            .filter(|test| test.variable.is_none_or(|variable| control.bounds(&each, variable)))
            .collect();
        let size: usize =
            each.blocks.iter().map(|&block| function.blocks[block].insts.len() + 1).sum();
        if !tests.is_empty() && size <= budget {
            budget -= size;
            plans.push((each, control, tests));
        }
    }
    // A loop may be entered straight from an earlier one, whose copy must then lead to its tests too.
    for (each, control, tests) in plans.iter().rev() {
        test_first(&mut Builder::new(function), each, control, tests);
    }
    if !plans.is_empty() {
        ssa::restore(function);
        simplify::run(function);
    }
}

/// The comparison that keeps the block's branch in the loop, and where that leads.
fn staying(
    function: &Function,
    each: &Loop,
    block: Block,
) -> Option<(Cond, Operand, Operand, Block)> {
    let Terminator::Branch(test, [yes, no]) = &function.blocks[block].terminator else {
        return None;
    };
    let inst = each.definition(*test)?;
    let Op::Compare(cond) = inst.op else { return None };
    match [yes, no].map(|edge| each.blocks.contains(&edge.target)) {
        [true, false] => Some((cond, inst.args[0], inst.args[1], yes.target)),
        [false, true] => Some((cond.negated(), inst.args[0], inst.args[1], no.target)),
        _ => None,
    }
}

fn control(function: &Function, each: &Loop, block: Block) -> Option<Control> {
    let (cond, a, b, onward) = staying(function, each, block)?;
    let (low, high, gap) = match cond {
        Cond::Lt => (a, b, 1),
        Cond::Le => (a, b, 0),
        Cond::Gt => (b, a, 1),
        Cond::Ge => (b, a, 0),
        _ => return None,
    };
    let is_simple = |end| each.is_invariant(end) || each.variable(end).is_some();
    (is_simple(low) && is_simple(high) && !(each.is_invariant(low) && each.is_invariant(high)))
        .then_some(Control { block, onward, low, high, gap })
}

fn test(function: &Function, each: &Loop, block: Block) -> Option<Test> {
    let (Cond::Above, length, index, _) = staying(function, each, block)? else { return None };
    let variable = each.linear(index).map(|linear| linear.variable);
    (each.is_invariant(length) && (variable.is_some() || each.is_invariant(index)))
        .then_some(Test { block, index, length, variable })
}

impl Control {
    /// Whether it is known how far the variable can get.
    fn bounds(&self, each: &Loop, variable: Variable) -> bool {
        let is_own = [self.low, self.high].contains(&variable.param.into());
        let creeps = |variable: Variable| matches!(variable.step, Operand::Word(-1 | 1));
        let mut ends = [self.low, self.high].into_iter().filter_map(|end| each.variable(end));
        is_own || creeps(variable) && ends.all(creeps)
    }
}

fn test_first(builder: &mut Builder, each: &Loop, control: &Control, tests: &[Test]) {
    let entry = each.intercept(builder);
    let require = |builder: &mut Builder, word, low, high| {
        let holds = within(builder, word, low, high);
        builder.leave_unless(holds, entry.clone());
    };
    let [low, high] =
        [(control.low, 1, MODERATE), (control.high, -MODERATE, -1)].map(|(end, least, most)| {
            let Some(variable) = each.variable(end) else { return end };
            require(builder, variable.step, least, most);
            variable.first
        });
    let distance = builder.word(WordOp::Sub, high, low);
    let filled = filled(builder.function, each, control, tests);
    let span = builder.word(WordOp::Sub, distance, Operand::Word(control.gap));
    require(builder, span, if filled.is_some() { LEAST_FILL } else { 0 }, MODERATE);
    for &Test { index, length, variable, .. } in tests {
        let require_inside = |builder: &mut Builder, index| {
            let is_inside = builder.compare(Cond::Above, length, index);
            builder.leave_unless(is_inside, entry.clone());
        };
        let Some(variable) = variable else {
            require_inside(builder, index);
            continue;
        };
        let is_falling = match Operand::from(variable.param) {
            own if own == control.low || own == control.high => own == control.high,
            _ => variable.step == Operand::Word(-1),
        };
        let slope = each.moved(builder, index, Operand::Word(1));
        require(builder, slope, -MODERATE, MODERATE);
        let last =
            builder.word(if is_falling { WordOp::Sub } else { WordOp::Add }, variable.first, span);
        for end in [variable.first, last] {
            let index = each.value_at(builder, index, end);
            require_inside(builder, index);
        }
    }
    match filled {
        Some(store) => {
            let is_in_order = builder.compare(Cond::Le, low, high);
            builder.leave_unless(is_in_order, entry.clone());
            let start = each.value_at(builder, store.args[1], low);
            let count = builder.word(WordOp::Add, span, Operand::Word(1));
            builder.runtime(routines::FILL, &[store.args[0], start, count, store.args[2]]);
            let after = builder.word(WordOp::Add, low, count);
            builder.jump(entry.target, &[after]);
        }
        None => {
            let copy = copy_without(builder.function, each, tests);
            builder.terminate(Terminator::Jump(Edge { target: copy, ..entry }));
        }
    }
}

/// The store, if all that the loop does is to put one value in element after element.
fn filled(function: &Function, each: &Loop, control: &Control, tests: &[Test]) -> Option<Inst> {
    let ([test], [_]) = (tests, &function.blocks[each.header()].params[..]) else { return None };
    let others: Vec<&Inst> = each.insts(function).filter(|inst| inst.op.is_essential()).collect();
    let [store] = others[..] else { return None };
    let is_straight = |&block: &Block| {
        [control.block, test.block].contains(&block)
            || matches!(function.blocks[block].terminator, Terminator::Jump(_))
    };
    let is_fill = store.op == Op::SetElement(crate::Stored::Value)
        && each.is_invariant(store.args[0])
        && store.args[1] == test.index
        && each.is_invariant(store.args[2])
        && each.linear(test.index)?.is_parallel
        && control.low == test.variable?.param.into()
        && test.variable?.step == Operand::Word(1)
        && control.block == each.header()
        && function.blocks[each.header()].insts.iter().all(|inst| !inst.op.is_essential())
        && each.blocks.iter().all(is_straight);
    is_fill.then(|| store.clone())
}

/// Returns the header of the copy, which defines the same registers.
fn copy_without(function: &mut Function, each: &Loop, tests: &[Test]) -> Block {
    let first = function.blocks.next_idx();
    let copy_of =
        |block: Block| each.blocks.iter().position(|&own| own == block).map(|index| first + index);
    for &block in &each.blocks {
        let mut copy = function.blocks[block].clone();
        if tests.iter().any(|test| test.block == block)
            && let Some(onward) =
                copy.terminator.edges().iter().find(|edge| copy_of(edge.target).is_some())
        {
            copy.terminator = Terminator::Jump(onward.clone());
        }
        for edge in copy.terminator.edges_mut() {
            edge.target = copy_of(edge.target).unwrap_or(edge.target);
        }
        function.blocks.push(copy);
    }
    first
}
