//! Puts a loop before a counting loop, which does four of its rounds at once, in two vectors.
//!
//! ```text
//! b1(i): c = lt i, n                b4(k): x = lanes.load a, k
//!        branch c, b2, done                y = lanes.word.add x, step
//! b2:    v = element a, i                  branch (lanes.any failures), b1(first + k), b5
//!        w = add v, step            b5:    lanes.store b, k, y
//!        branch (fits w), b3, cold         branch (k + 4 < count), b4(k + 4), b1(first + k + 4)
//! b3:    set_element b, i, w
//! ```
//!
//! The loop as it was does the last few rounds. It also takes over as soon as a lane would leave for a rare path,
//! which is known before anything is stored. So the results are exactly as before.
//!
//! The loop must be one straight path, whose indices all step by 1 or all by -1, and which carries only its
//! [variables](crate::analysis::induction) and [reductions]. Whether its arrays overlap is tested before it starts.

mod lanes;
mod reductions;

use lanes::{HALVES, Lanes, WIDTH};
use quartet_values::Cond;
use quartet_values::layout::WORD;
use reductions::Reduction;

use super::isolate::preheader;
use super::narrow::within;
use super::simplify;
use crate::analysis::cfg::Cfg;
use crate::analysis::control::{Control, Exit};
use crate::analysis::dominators::Dominators;
use crate::analysis::induction::{self, Loop};
use crate::tuning::{LEAST_VECTORISED, MOST_OVERLAPS, VECTORISED_BUDGET};
use crate::{Block, Builder, Edge, Function, Inst, LaneOp, Op, Operand, Terminator, Type, WordOp};

/// A longer loop is left alone, so that no [reduction](reductions) overflows.
const MOST_ROUNDS: i64 = 1 << 28;

pub fn run(function: &mut Function) {
    if !function.has_elements() {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let loops = induction::loops(function, &cfg, &dominators);
    let plans = loops.iter().filter_map(|each| {
        Plan::new(function, each, Control::of(function, &cfg, &dominators, each)?)
    });
    let mut budget = VECTORISED_BUDGET;
    for mut plan in plans.collect::<Vec<Plan>>() {
        let blocks = function.blocks.len();
        plan.entry.target = preheader(function, plan.each.header());
        match budget.checked_sub(plan.steps.len()) {
            Some(left) if plan.build(&mut Builder::new(function)).is_some() => budget = left,
            _ => function.blocks.truncate(blocks),
        }
    }
    if budget < VECTORISED_BUDGET {
        simplify::run(function);
    }
}

enum Step {
    Inst(Inst),
    Exit(Exit),
}

struct Plan<'a> {
    each: &'a Loop,
    control: Control,
    /// 1 or -1.
    direction: i64,
    /// One round, without its control.
    steps: Vec<Step>,
    /// The edge into the loop.
    entry: Edge,
    reductions: Vec<Reduction>,
}

/// A read or a write of an element, with the address of the lowest one that the first four rounds use.
struct Access<'a> {
    inst: &'a Inst,
    address: Operand,
    is_invariant: bool,
}

impl Access<'_> {
    fn stores(&self) -> bool {
        matches!(self.inst.op, Op::SetElement(_))
    }
}

impl<'a> Plan<'a> {
    fn new(function: &Function, each: &'a Loop, control: Control) -> Option<Plan<'a>> {
        let mut steps = Vec::new();
        for &block in &each.blocks {
            let data = &function.blocks[block];
            steps.extend(data.insts.iter().cloned().map(Step::Inst));
            if block != control.block && !matches!(data.terminator, Terminator::Jump(_)) {
                let exit = Exit::of(function, each, block)?;
                let is_bound = matches!(exit.comparison(each), Some((Cond::Above, ..)));
                let is_rare = function.blocks[exit.outside].cold && !is_bound;
                steps.push(is_rare.then_some(Step::Exit(exit))?);
            }
        }
        let is_counted = |end: Operand, step: i64| {
            each.variable(end).is_some_and(|variable| variable.step == Operand::Word(step))
        };
        let is_unit = is_counted(control.low, 1) && each.is_invariant(control.high)
            || is_counted(control.high, -1) && each.is_invariant(control.low);
        let direction = each.insts(function).find_map(|inst| match inst.op {
            Op::Element(_) | Op::SetElement(_) => each.linear(inst.args[1])?.variable.step.word(),
            _ => None,
        });
        let direction = direction.filter(|step| is_unit && step.abs() == 1)?;

        let edge_from = |source: Block| {
            let mut edges = function.blocks[source].terminator.edges().iter();
            edges.find(|edge| edge.target == each.header()).cloned()
        };
        let [latch] = each.latches[..] else { return None };
        let carried = function.blocks[each.header()].params.iter().zip(edge_from(latch)?.args);
        let others =
            carried.enumerate().filter(|(_, (param, _))| each.variable((**param).into()).is_none());
        let reductions = others.map(|(at, (&param, next))| Reduction::new(each, at, param, next));
        let reductions = reductions.collect::<Option<_>>()?;
        Some(Plan { each, control, direction, steps, entry: edge_from(each.before)?, reductions })
    }

    /// Nothing leads to the new blocks until all has gone well.
    fn build(&self, builder: &mut Builder) -> Option<()> {
        builder.switch_to(self.each.header());
        let [start, head, after] = [(); 3].map(|()| builder.block());
        builder.switch_to(start);
        let count = self.count(builder);
        let mut lanes = Lanes::new(builder, self.each, &self.entry, head, self.direction);
        let states: Vec<[Operand; 2]> =
            self.reductions.iter().map(|it| it.begin(&mut lanes)).collect();
        let accesses = self.round(&mut lanes)?;
        lanes.before(|builder| self.require_apart(builder, &accesses, count))?;

        let index = lanes.index;
        let stores = accesses.iter().filter(|access| access.stores());
        let stores = stores.map(|access| Some((access, lanes.bits(access.inst.args[2])?)));
        let stores = stores.collect::<Option<Vec<_>>>()?;
        let nexts = self.reductions.iter().map(|reduction| lanes.bits(reduction.next));
        let nexts = nexts.collect::<Option<Vec<_>>>()?;
        lanes.leave_on_failure(Edge::new(after, &[&[index], states.as_flattened()].concat()));
        for (access, halves) in stores {
            let Op::SetElement(stored) = access.inst.op else { continue };
            for (places, half) in HALVES.into_iter().zip(halves) {
                lanes.op(LaneOp::Store(stored, places), &[access.address, index, half]);
            }
        }
        let end = lanes.before(|builder| {
            let whole = builder.word(WordOp::And, count, Operand::Word(-WIDTH));
            builder.word(WordOp::Mul, whole, Operand::Word(self.direction))
        });
        // The code generator would merge a sum into its later uses, and so keep the old index alive.
        let index = lanes.builder.word(WordOp::Sub, index, Operand::Word(-self.direction * WIDTH));
        let state = [&[index], nexts.as_flattened()].concat();
        let again = lanes.close(&state);
        let goes_on = builder.compare(Cond::Ne, index, end);
        builder.branch(goes_on, again, Edge::new(after, &state));

        builder.switch_to(after);
        self.resume(builder);
        let edges = builder.function.blocks[self.each.before].terminator.edges_mut().iter_mut();
        edges
            .filter(|edge| edge.target == self.each.header())
            .for_each(|edge| *edge = start.into());
        Some(())
    }

    /// How many rounds the loop has, after leaving for it unless they are enough.
    fn count(&self, builder: &mut Builder) -> Operand {
        let first = |end| self.each.variable(end).map_or(end, |variable| variable.first);
        let [low, high] = [self.control.low, self.control.high].map(first);
        let distance = builder.word(WordOp::Sub, high, low);
        let count = builder.word(WordOp::Add, distance, Operand::Word(1 - self.control.gap));
        let is_enough = within(builder, count, LEAST_VECTORISED, MOST_ROUNDS);
        builder.leave_unless(is_enough, self.entry.clone());
        let is_in_order = builder.compare(Cond::Lt, low, high);
        builder.leave_unless(is_in_order, self.entry.clone());
        count
    }

    /// Makes the loads, and notes what would leave the loop. Returns all the accesses, in order.
    fn round(&self, lanes: &mut Lanes) -> Option<Vec<Access<'_>>> {
        let mut accesses = Vec::new();
        for step in &self.steps {
            match step {
                Step::Exit(exit) => {
                    match self.reductions.iter().find(|it| it.is_tested(self.each, *exit)) {
                        Some(reduction) => reduction.rule_out(lanes, *exit)?,
                        None => lanes.require(exit.test, exit.stays_if)?,
                    }
                }
                Step::Inst(inst) if inst.op.is_access() => {
                    let is_invariant = lanes.is_invariant(inst.args[1]);
                    let address = lanes.address(inst)?;
                    if let Op::Element(stored) = inst.op {
                        lanes.load(inst.dest, stored, address, is_invariant)?;
                    }
                    accesses.push(Access { inst, address, is_invariant });
                }
                Step::Inst(inst) if inst.op.is_essential() => return None,
                Step::Inst(_) => {}
            }
        }
        // Nothing but a reduction's own steps may look at what only its lanes hold together.
        let stored = accesses.iter().filter(|it| it.stores()).map(|it| it.inst.args[2]);
        let tests = self.steps.iter().filter_map(|step| match step {
            Step::Exit(exit)
                if !self.reductions.iter().any(|it| it.is_tested(self.each, *exit)) =>
            {
                Some(exit.test)
            }
            _ => None,
        });
        let inputs = self.reductions.iter().flat_map(|reduction| reduction.inputs.iter().copied());
        let is_partial =
            |word| self.reductions.iter().any(|it| self.each.depends(word, &|on| on == it.param));
        (!stored.chain(tests).chain(inputs).any(is_partial)).then_some(accesses)
    }

    /// Leaves for the loop as it was if one of four rounds might use what an earlier one has stored.
    fn require_apart(
        &self,
        builder: &mut Builder,
        accesses: &[Access],
        count: Operand,
    ) -> Option<()> {
        let group = WIDTH * WORD as i64;
        let mut overlaps = 0;
        for (at, store) in accesses.iter().enumerate().filter(|(_, access)| access.stores()) {
            for (other_at, other) in accesses.iter().enumerate() {
                let is_later_load = other_at > at && !other.stores();
                if store.is_invariant {
                    return None;
                } else if other.inst.args[..2] == store.inst.args[..2] && !is_later_load {
                    continue;
                }
                overlaps += 1;
                let [to, from] = if self.direction > 0 { [store, other] } else { [other, store] };
                let ahead = builder.word(WordOp::Sub, to.address, from.address);
                let overlap = if other.is_invariant {
                    let bytes = builder.word(WordOp::Mul, count, Operand::Word(WORD as i64));
                    let behind = builder.word(WordOp::Sub, Operand::Word(group), ahead);
                    let reach = builder.word(WordOp::Add, bytes, Operand::Word(group));
                    builder.compare(Cond::AtMost, behind, reach)
                } else {
                    within(builder, ahead, (!is_later_load).into(), group - 1)
                };
                builder.leave_if(overlap, self.entry.clone());
            }
        }
        (overlaps <= MOST_OVERLAPS).then_some(())
    }

    /// Goes on in the loop as it was. The present block takes the index and the reductions' vectors.
    fn resume(&self, builder: &mut Builder) {
        let after = builder.current();
        let index = builder.param(after, Type::Word);
        let rounds = builder.word(WordOp::Mul, index, Operand::Word(self.direction));
        let mut args = self.entry.args.clone();
        for reduction in &self.reductions {
            let halves = [(); 2].map(|()| builder.param(after, Type::Vector));
            args[reduction.position] = reduction.end(builder, args[reduction.position], halves);
        }
        for (at, param) in
            builder.function.blocks[self.each.header()].params.clone().into_iter().enumerate()
        {
            if let Some(variable) = self.each.variable(param.into()) {
                let distance = builder.word(WordOp::Mul, rounds, variable.step);
                args[at] = builder.word(WordOp::Add, args[at], distance);
            }
        }
        builder.jump(self.entry.target, &args);
    }
}
