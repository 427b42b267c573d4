//! Finds counters, which cannot get far from where they start.
//!
//! A *counter* is a cycle of registers whose only arithmetic adds a small step. No run takes
//! [`MOST_STEPS`] steps: at four thousand million a second, that is nine years. So `i` in
//!
//! ```text
//! b1(i):  j = checked.add i, 1
//!         jump b1(j)
//! ```
//!
//! needs no test for overflow, if it starts as a small integer.

use index_vec::IndexVec;
use quartet_graphs::Components;
use quartet_values::Arith;

use super::interval::Interval;
use crate::{Function, Op, Operand, Reg};

const MOST_STEPS: i128 = 1 << 60;

pub struct Counters {
    /// The counter that each register is part of.
    pub of: IndexVec<Reg, Option<usize>>,
    /// For each counter, the steps that it can take.
    steps: Vec<Interval>,
}

impl Counters {
    pub fn new(function: &Function) -> Counters {
        let mut is_truth = function.per_reg(false);
        function.insts().for_each(|inst| is_truth[inst.dest] = matches!(inst.op, Op::Compare(_)));
        let step = |operand: Operand| match operand {
            Operand::Word(step @ -4..=4) => Some(Interval::new(step, step)),
            Operand::Reg(reg) if is_truth[reg] => Some(Interval::TRUTH),
            _ => None,
        };
        // Only steps and bindings are edges. Anything else that reaches a cycle is a start.
        let mut steps: Vec<(Reg, Reg, Interval)> = Vec::new();
        for inst in function.insts() {
            let Op::Checked(arith @ (Arith::Add | Arith::Sub)) = inst.op else { continue };
            let [a, b] = inst.args[..] else { continue };
            let found = match (a.reg().zip(step(b)), b.reg().zip(step(a))) {
                (Some((from, step)), _) => Some((from, Interval::ZERO.apply(arith, step))),
                (None, found) => found.filter(|_| arith == Arith::Add),
            };
            steps.extend(found.map(|(from, step)| (from, inst.dest, step)));
        }
        let bindings = function.bindings().filter_map(|(param, arg, _)| Some((arg.reg()?, param)));
        let edges = steps.iter().map(|&(from, to, _)| (from, to)).chain(bindings);
        let cycles =
            Components::new(function.types.len(), edges.map(|(a, b)| (a.index(), b.index())));

        let mut counters = Counters { of: function.per_reg(None), steps: Vec::new() };
        for members in cycles.members.iter().filter(|members| cycles.is_cyclic(members[0])) {
            members.iter().for_each(|&reg| counters.of[reg] = Some(counters.steps.len()));
            counters.steps.push(Interval::ZERO);
        }
        for (_, to, step) in steps {
            if let Some(counter) = counters.of[to] {
                counters.steps[counter] = counters.steps[counter].join(step);
            }
        }
        counters
    }

    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// Where a counter can get to, given every value that enters its cycle from outside.
    pub fn reach(&self, counter: usize, starts: Interval) -> Interval {
        let steps = self.steps[counter];
        let low = starts.low + steps.low * MOST_STEPS;
        Interval { low, high: starts.high + steps.high * MOST_STEPS }.meet(Interval::WORD)
    }
}
