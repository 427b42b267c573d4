//! Finds an interval for every word, at every instruction that uses it.
//!
//! A *pass* walks the dominator tree. Each instruction gets an interval from those of its
//! operands, and each branch and guard narrows the words that it tests, for the blocks that it
//! dominates. In
//!
//! ```text
//! b1(i):  c = le i, n         n is small
//!         branch c, b2, b3
//! b2:     j = checked.add i, 1
//! ```
//!
//! `i` is small in `b2`, so the sum cannot overflow.
//!
//! What comes along a backward edge is not known when its target is visited, so each pass works
//! from a *guess* at that, and records what it then *sees*. Guesses grow until a pass sees nothing
//! outside them. The intervals of that pass are true, and so are those of a further pass that
//! guesses just what the last one saw.

use index_vec::IndexVec;
use quartet_values::{Arith, Cond};
use rustc_hash::FxHashMap;

use super::cfg::Cfg;
use super::counters::Counters;
use super::dominators::Dominators;
use super::drift::{self, Drifts};
use super::interval::Interval;
use crate::tuning::{EXACT_GROWTHS, MOST_RANGE_PASSES, STOPS, TEST_DEPTH};
use crate::{Block, Edge, Function, Inst, Op, Operand, Reg, Terminator, WordOp};

/// What is known at one instruction.
#[derive(Clone)]
pub struct Fact {
    pub args: smallvec::SmallVec<[Interval; 2]>,
    pub result: Interval,
}

/// What is known in a block that can be reached.
#[derive(Clone)]
pub struct BlockFacts {
    pub insts: Vec<Fact>,
    /// Whether each of the terminator's edges can be taken.
    pub edges: [bool; 2],
}

pub fn ranges(function: &Function) -> IndexVec<Block, Option<BlockFacts>> {
    let cfg = Cfg::new(function);
    let mut definitions = function.per_reg(None);
    function.insts().for_each(|inst| definitions[inst.dest] = Some(inst));
    let dominators = Dominators::new(function, &cfg);
    let shape = Shape { function, dominators, cfg, counters: Counters::new(function), definitions };

    let mut guess = Arrivals::all(&shape, Interval::EMPTY);
    let mut growths = vec![0; guess.intervals.len()];
    for passes in 1.. {
        let seen = Pass::run(&shape, &guess, false).seen;
        if !guess.grow(&seen, &mut growths) {
            guess = seen;
            break;
        }
        if passes == MOST_RANGE_PASSES {
            guess = Arrivals::all(&shape, Interval::WORD);
        }
    }
    let tighter = Pass::run(&shape, &guess, false).seen;
    Pass::run(&shape, &tighter, true).facts
}

struct Shape<'a> {
    function: &'a Function,
    cfg: Cfg,
    dominators: Dominators,
    counters: Counters,
    definitions: IndexVec<Reg, Option<&'a Inst>>,
}

impl Shape<'_> {
    fn latches(&self, block: Block) -> impl Iterator<Item = Block> {
        let sources = self.cfg.predecessors[block].iter().copied();
        let position = |block| self.dominators.position(block);
        sources.filter(move |&source| position(source) >= position(block))
    }

    fn is_head(&self, block: Block) -> bool {
        self.latches(block).next().is_some()
    }

    /// Rare paths come back to a loop through a block before its head, and the two count as one
    /// loop. For that block: each parameter of the head, and which of the block's own it is given.
    fn passed_on(&self, block: Block) -> impl Iterator<Item = (Reg, Option<usize>)> {
        let blocks = &self.function.blocks;
        let data = &self.function.blocks[block];
        let is_way_back = |edge: &&Edge| {
            self.is_head(block)
                && self.latches(block).all(|latch| blocks[latch].cold)
                && edge.target != block
                && self.is_head(edge.target)
                && self.cfg.predecessors[edge.target].len() == 1 + self.latches(edge.target).count()
                && self.dominators.parent[edge.target] == block
        };
        let edge = if let [edge] = data.terminator.edges() { Some(edge) } else { None };
        let ways_back = edge.filter(is_way_back).into_iter();
        let bindings = ways_back.flat_map(|edge| blocks[edge.target].params.iter().zip(&edge.args));
        let place_of = |arg: &Operand| data.params.iter().position(|&own| arg.reg() == Some(own));
        bindings.map(move |(&inner, arg)| (inner, place_of(arg)))
    }
}

/// What a pass needs before it can know it.
struct Arrivals {
    /// For each register, what backward edges give it. Then for each, how far they move it. Then
    /// for each counter, its starts.
    intervals: Vec<Interval>,
    /// The blocks that a backward edge reaches.
    blocks: IndexVec<Block, bool>,
}

impl Arrivals {
    fn all(shape: &Shape, interval: Interval) -> Arrivals {
        Arrivals {
            intervals: vec![interval; 2 * shape.function.types.len() + shape.counters.count()],
            blocks: shape.function.per_block(!interval.is_empty()),
        }
    }

    fn add(&mut self, index: usize, interval: Interval) {
        self.intervals[index] = self.intervals[index].join(interval);
    }

    /// Takes in what was seen, and returns whether any of it was new.
    fn grow(&mut self, seen: &Arrivals, growths: &mut [u8]) -> bool {
        let mut grew = false;
        let pairs = self.intervals.iter_mut().zip(&seen.intervals);
        for ((guess, &seen), growths) in pairs.zip(growths) {
            if !seen.is_within(*guess) {
                *growths += 1;
                let is_exact = *growths <= EXACT_GROWTHS;
                *guess = if is_exact { guess.join(seen) } else { guess.widen(seen, &STOPS) };
                grew = true;
            }
        }
        for (guess, &seen) in self.blocks.iter_mut().zip(&seen.blocks) {
            grew |= seen && !*guess;
            *guess |= seen;
        }
        grew
    }
}

struct Pass<'a> {
    shape: &'a Shape<'a>,
    guess: &'a Arrivals,
    seen: Arrivals,
    /// The interval of each word at the present point. For a parameter of a block that is still to
    /// be visited, what forward edges have given it.
    known: IndexVec<Reg, Interval>,
    /// The earlier intervals of the words that tests have narrowed.
    undo: Vec<(Reg, Interval)>,
    drifts: Drifts,
    /// For a parameter that is [passed on](Shape::passed_on), what forward edges gave the first block.
    starts: FxHashMap<Reg, Interval>,
    reached: IndexVec<Block, bool>,
    /// Empty but in the last pass.
    facts: IndexVec<Block, Option<BlockFacts>>,
}

impl<'a> Pass<'a> {
    fn run(shape: &'a Shape, guess: &'a Arrivals, is_last: bool) -> Pass<'a> {
        let function = shape.function;
        let mut pass = Pass {
            shape,
            guess,
            seen: Arrivals::all(shape, Interval::EMPTY),
            known: function.per_reg(Interval::EMPTY),
            undo: Vec::new(),
            drifts: Drifts::new(function),
            starts: FxHashMap::default(),
            reached: guess.blocks.clone(),
            facts: if is_last { function.per_block(None) } else { IndexVec::new() },
        };
        pass.reached[Function::ENTRY] = true;
        function.params().iter().for_each(|&param| pass.known[param] = Interval::WORD);
        let mut undo_at_end = function.per_block(0);
        for &block in &shape.dominators.preorder {
            pass.undo_to(undo_at_end[shape.dominators.parent[block]]);
            if pass.reached[block] {
                pass.block(block);
            }
            undo_at_end[block] = pass.undo.len();
        }
        pass
    }

    fn undo_to(&mut self, length: usize) {
        for (reg, interval) in self.undo.drain(length..).rev() {
            self.known[reg] = interval;
        }
    }

    fn block(&mut self, block: Block) {
        let blocks = &self.shape.function.blocks;
        let data = &blocks[block];
        if let [source] = self.shape.cfg.predecessors[block][..]
            && let Terminator::Branch(test, [yes, _]) = &blocks[source].terminator
        {
            self.assume(*test, yes.target == block, TEST_DEPTH);
        }
        self.parameters(block);
        let mut insts = Vec::new();
        for inst in &data.insts {
            if !self.facts.is_empty() {
                insts.push(self.inst(inst));
            } else if !matches!(inst.op, Op::Checkpoint(_)) {
                self.inst(inst);
            }
        }
        let mut edges = [true; 2];
        for (index, edge) in data.terminator.edges().iter().enumerate() {
            let length = self.undo.len();
            if let Terminator::Branch(test, _) = data.terminator {
                edges[index] = self.assume(test, index == 0, TEST_DEPTH);
            }
            if edges[index] {
                self.follow(block, edge);
            }
            self.undo_to(length);
        }
        if let Some(facts) = self.facts.get_mut(block) {
            *facts = Some(BlockFacts { insts, edges });
        }
    }

    fn steps_index(&self, param: Reg) -> usize {
        self.known.len() + param.index()
    }

    fn starts_index(&self, counter: usize) -> usize {
        2 * self.known.len() + counter
    }

    fn parameters(&mut self, block: Block) {
        let params = &self.shape.function.blocks[block].params;
        let is_head = self.shape.is_head(block);
        for (inner, place) in self.shape.passed_on(block) {
            self.starts.extend(place.map(|place| (inner, self.known[params[place]])));
        }
        let steps = |pass: &Pass, param: Reg| pass.guess.intervals[pass.steps_index(param)];
        let most_rounds = |&param| drift::most_rounds(self.parameter(param), steps(self, param));
        let rounds = params.iter().filter(|_| is_head).filter_map(most_rounds).min();
        for &param in params {
            let starts = self.starts.get(&param).copied().unwrap_or(self.known[param]);
            let reach = rounds.map(|rounds| drift::reach(starts, steps(self, param), rounds));
            self.known[param] = self.parameter(param).meet(reach.unwrap_or(Interval::WORD));
            if is_head {
                self.drifts.make_base(param);
            }
        }
    }

    fn see_step(&mut self, param: Reg, arg: Option<Operand>) {
        let step = arg.map_or(Interval::WORD, |arg| self.drifts.step(param, arg));
        self.seen.add(self.steps_index(param), step);
    }

    fn parameter(&self, param: Reg) -> Interval {
        let interval = self.known[param].join(self.guess.intervals[param.index()]);
        let Some(counter) = self.shape.counters.of[param] else { return interval };
        let index = self.starts_index(counter);
        let starts = self.guess.intervals[index].join(self.seen.intervals[index]);
        interval.meet(self.shape.counters.reach(counter, starts))
    }

    fn follow(&mut self, source: Block, edge: &Edge) {
        let Shape { function, dominators, counters, .. } = self.shape;
        let is_backward = dominators.position(edge.target) <= dominators.position(source);
        let reached = if is_backward { &mut self.seen.blocks } else { &mut self.reached };
        reached[edge.target] = true;
        for (inner, place) in self.shape.passed_on(edge.target).filter(|_| is_backward) {
            self.see_step(inner, place.map(|place| edge.args[place]));
        }
        for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args) {
            let interval = self.of(arg);
            if is_backward {
                self.seen.add(param.index(), interval);
                self.see_step(param, Some(arg));
            } else {
                self.known[param] = self.known[param].join(interval);
                self.drifts.bind(param, arg);
            }
            if let Some(counter) = counters.of[param]
                && arg.reg().is_none_or(|reg| counters.of[reg] != Some(counter))
            {
                self.seen.add(self.starts_index(counter), interval);
            }
        }
    }

    fn of(&self, operand: Operand) -> Interval {
        match operand {
            Operand::Reg(reg) => self.known[reg],
            Operand::Word(word) => Interval::new(word, word),
            Operand::Value(_) | Operand::Float(_) => Interval::WORD,
        }
    }

    fn inst(&mut self, inst: &Inst) -> Fact {
        let args: smallvec::SmallVec<_> = inst.args.iter().map(|&arg| self.of(arg)).collect();
        let result = result(inst.op, &args);
        self.known[inst.dest] = result;
        self.drifts.inst(inst, &args);
        if inst.op == Op::Guard {
            self.assume(inst.args[0], true, TEST_DEPTH);
        }
        Fact { args, result }
    }

    /// Narrows what is known by the outcome of a test. Returns whether the outcome is possible.
    fn assume(&mut self, test: Operand, outcome: bool, depth: usize) -> bool {
        let cond = if outcome { Cond::Ne } else { Cond::Eq };
        if !self.narrow(test, self.of(test).given(cond, Interval::ZERO).0) {
            return false;
        }
        let definition = test.reg().and_then(|reg| self.shape.definitions[reg]);
        let Some(inst) = definition.filter(|_| depth > 0) else { return true };
        match (inst.op, &inst.args[..], outcome) {
            (Op::Compare(cond @ (Cond::Eq | Cond::Ne)), &[word, Operand::Word(0)], _) => {
                self.assume(word, outcome == (cond == Cond::Ne), depth - 1)
            }
            (Op::Compare(cond), &[a, b], _) => {
                let cond = if outcome { cond } else { cond.negated() };
                let (left, right) = self.of(a).given(cond, self.of(b));
                self.narrow(a, left) && self.narrow(b, right)
            }
            (Op::Within(low, high), &[word], true) => self.narrow(word, Interval::new(low, high)),
            (Op::Word(WordOp::And), &[a, b], true) | (Op::Word(WordOp::Or), &[a, b], false) => {
                self.assume(a, outcome, depth - 1) && self.assume(b, outcome, depth - 1)
            }
            _ => true,
        }
    }

    /// Returns whether anything is left.
    fn narrow(&mut self, operand: Operand, interval: Interval) -> bool {
        let narrowed = self.of(operand).meet(interval);
        if let Operand::Reg(reg) = operand {
            self.undo.push((reg, std::mem::replace(&mut self.known[reg], narrowed)));
        }
        !narrowed.is_empty()
    }
}

fn result(op: Op, args: &[Interval]) -> Interval {
    match (op, args) {
        _ if args.iter().any(|arg| arg.is_empty()) => Interval::EMPTY,
        (Op::Copy, &[a]) => a,
        (Op::Untag, _) => Interval::SMALL,
        (Op::Length(_), _) => Interval::new(0, 1 << 48),
        (Op::Assume(low, high), &[a]) => a.meet(Interval::new(low, high)),
        (Op::Checked(arith), &[a, b]) => a.apply(arith, b).meet(Interval::WORD),
        (Op::WideRem(arith, _), &[a, b, c, divisor]) => {
            a.apply(Arith::Mul, b).apply(Arith::Add, c).apply(arith, divisor)
        }
        (Op::Compare(cond), &[a, b]) => {
            let can = |cond| !a.given(cond, b).0.is_empty();
            Interval::truths(can(cond.negated()), can(cond))
        }
        (Op::Within(low, high), &[a]) => {
            let bounds = Interval::new(low, high);
            Interval::truths(!a.is_within(bounds), !a.meet(bounds).is_empty())
        }
        (Op::Word(WordOp::Or), &[a, b]) if a.join(b).is_within(Interval::TRUTH) => {
            Interval { low: a.low | b.low, high: a.high | b.high }
        }
        (Op::Word(op), &[a, b]) => a.on_bits(op, b),
        (Op::Is(_) | Op::Identical | Op::Equal, _) => Interval::TRUTH,
        _ => Interval::WORD,
    }
}
