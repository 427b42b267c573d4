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
//! loop runs that does not test it. If not, the loop runs as it was. The same goes for a guard on such a word.
//!
//! Words wrap, so the argument needs the distance between the ends and the slope to be moderate. That
//! is tested too. A variable itself does not wrap, as exact arithmetic has guarded its step.

use quartet_values::Cond;

use super::narrow::within;
use super::{simplify, ssa};
use crate::analysis::cfg::Cfg;
use crate::analysis::control::{Control, Exit};
use crate::analysis::dominators::Dominators;
use crate::analysis::induction::{self, Loop, Variable};
use crate::tuning::UNTESTED_COPIES_BUDGET;
use crate::{Block, Builder, Edge, Function, Operand, Terminator, WordOp};

const MODERATE: i64 = (1 << 30) - 1;
/// From within this, a moderate slope over a moderate distance does not wrap.
const FAR_FROM_WRAPPING: i64 = 1 << 62;

/// A branch that stays in the loop if `word cond limit`, and whose limit is invariant.
struct Test {
    block: Block,
    word: Operand,
    cond: Cond,
    limit: Operand,
    /// `None` if the word is invariant too.
    variable: Option<Variable>,
}

pub fn run(function: &mut Function) {
    if !function.has_elements() {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let mut plans = Vec::new();
    let mut budget = UNTESTED_COPIES_BUDGET;
    for each in induction::loops(function, &cfg, &dominators) {
        let Some(control) = Control::of(function, &cfg, &dominators, &each) else { continue };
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

fn test(function: &Function, each: &Loop, block: Block) -> Option<Test> {
    let exit = Exit::of(function, each, block).filter(|it| function.blocks[it.outside].cold)?;
    let (word, cond, limit) = match exit.comparison(each)? {
        (Cond::Above, length, index) if each.is_invariant(length) => (index, Cond::Above, length),
        (Cond::Above | Cond::Eq | Cond::Ne, ..) => return None,
        (cond, word, limit) => (word, cond, limit),
    };
    let variable = each.linear(word).map(|linear| linear.variable);
    (each.is_invariant(limit) && (variable.is_some() || each.is_invariant(word))).then_some(Test {
        block,
        word,
        cond,
        limit,
        variable,
    })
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
    let span = builder.word(WordOp::Sub, distance, Operand::Word(control.gap));
    require(builder, span, 0, MODERATE);
    for &Test { word, cond, limit, variable, .. } in tests {
        let require_at = |builder: &mut Builder, word| {
            let holds = match cond {
                Cond::Above => builder.compare(cond, limit, word),
                _ => builder.compare(cond, word, limit),
            };
            builder.leave_unless(holds, entry.clone());
        };
        let Some(variable) = variable else {
            require_at(builder, word);
            continue;
        };
        let is_falling = match Operand::from(variable.param) {
            own if own == control.low || own == control.high => own == control.high,
            _ => variable.step == Operand::Word(-1),
        };
        let slope = each.moved(builder, word, Operand::Word(1));
        require(builder, slope, -MODERATE, MODERATE);
        let last =
            builder.word(if is_falling { WordOp::Sub } else { WordOp::Add }, variable.first, span);
        let ends = [variable.first, last].map(|end| each.value_at(builder, word, end));
        ends.into_iter().for_each(|end| require_at(builder, end));
        match cond {
            // A length is far below the end of the unsigned words.
            Cond::Above => {}
            Cond::AtMost => require(builder, limit, 0, i64::MAX),
            _ => require(builder, ends[0], -FAR_FROM_WRAPPING, FAR_FROM_WRAPPING),
        }
    }
    let copy = copy_without(builder.function, each, tests);
    builder.terminate(Terminator::Jump(Edge { target: copy, ..entry }));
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
