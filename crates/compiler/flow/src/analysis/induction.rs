//! The variables that move by the same step in each round of a loop, and the words that follow them.
//!
//! In
//!
//! ```text
//! b1(i):  a = mul i, n        n and j are defined before the loop
//!         b = add a, j
//!         k = add i, 1
//!         jump b1(k)
//! ```
//!
//! `i` is a *variable* with the step 1, and `a` and `b` are *linear* in it, with the slope `n`.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::natural::{innermost_headers, leaf_loops};
use crate::tuning::{LARGEST_LOOP, LONGEST_LINEAR};
use crate::{Block, Builder, Edge, Function, Inst, Op, Operand, Reg, WordOp};

/// A [leaf](leaf_loops) loop, with one edge into it.
pub struct Loop {
    /// In order, so the header is the first.
    pub blocks: Vec<Block>,
    pub before: Block,
    pub latches: Vec<Block>,
    pub variables: Vec<Variable>,
    /// The instructions in the loop, and `None` for the parameters there.
    definitions: FxHashMap<Reg, Option<Inst>>,
    linear: FxHashMap<Reg, Linear>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub param: Reg,
    pub first: Operand,
    /// Defined before the loop.
    pub step: Operand,
}

#[derive(Clone, Copy)]
pub struct Linear {
    pub variable: Variable,
    /// Whether the slope is 1.
    pub is_parallel: bool,
    length: usize,
}

pub fn loops(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Vec<Loop> {
    let headers = innermost_headers(function, cfg, dominators);
    let is_leaf: IndexVec<Block, bool> = leaf_loops(function, cfg, &headers, dominators);
    let mut members: BTreeMap<Block, Vec<Block>> = BTreeMap::new();
    for &block in &cfg.order {
        let Some(header) = headers[block] else { continue };
        if is_leaf[header] && !function.blocks[header].cold {
            members.entry(header).or_default().push(block);
        }
    }
    let found = members.into_values().map(|blocks| Loop::new(function, cfg, dominators, blocks));
    found.flatten().collect()
}

impl Loop {
    fn new(
        function: &Function,
        cfg: &Cfg,
        dominators: &Dominators,
        blocks: Vec<Block>,
    ) -> Option<Loop> {
        let header = blocks[0];
        let before = dominators.parent[header];
        let latches = cfg.latches(header).collect();
        let mut definitions = FxHashMap::default();
        for data in blocks.iter().map(|&block| &function.blocks[block]) {
            definitions.extend(data.params.iter().map(|&param| (param, None)));
            definitions.extend(data.insts.iter().map(|inst| (inst.dest, Some(inst.clone()))));
        }
        let linear = FxHashMap::default();
        let mut this = Loop { blocks, before, latches, variables: Vec::new(), definitions, linear };
        let edges_from = |source: Block| {
            let edges = function.blocks[source].terminator.edges().iter();
            edges.filter(move |edge| edge.target == header)
        };
        let [entry] = edges_from(before).collect::<Vec<&Edge>>()[..] else { return None };
        if this.definitions.len() > LARGEST_LOOP {
            return None;
        }
        for (index, &param) in function.blocks[header].params.iter().enumerate() {
            let back = this.latches.iter().flat_map(|&latch| edges_from(latch));
            let mut steps = back.map(|edge| this.step(param, edge.args[index]));
            let Some(Some(step)) = steps.next() else { continue };
            if steps.all(|other| other == Some(step)) {
                let variable = Variable { param, first: entry.args[index], step };
                this.variables.push(variable);
                this.linear.insert(param, Linear { variable, is_parallel: true, length: 0 });
            }
        }
        for inst in this.blocks.iter().flat_map(|&block| &function.blocks[block].insts) {
            let linear = this.follows(inst);
            this.linear.extend(linear.map(|linear| (inst.dest, linear)));
        }
        Some(this)
    }

    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    pub fn insts<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Inst> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].insts)
    }

    /// Whether the operand is the same in every round.
    pub fn is_invariant(&self, operand: Operand) -> bool {
        operand.reg().is_none_or(|reg| !self.definitions.contains_key(&reg))
    }

    pub fn definition(&self, operand: Operand) -> Option<&Inst> {
        self.definitions.get(&operand.reg()?)?.as_ref()
    }

    pub fn variable(&self, operand: Operand) -> Option<Variable> {
        self.variables.iter().copied().find(|variable| operand == variable.param.into())
    }

    pub fn linear(&self, operand: Operand) -> Option<Linear> {
        self.linear.get(&operand.reg()?).copied()
    }

    /// Whether the operand is worked out from a parameter in the loop of which `is_it` holds.
    pub fn depends(&self, operand: Operand, is_it: &dyn Fn(Reg) -> bool) -> bool {
        self.reaches(operand, is_it, true)
    }

    /// Whether it is worked out from one of the loop's variables, other than as the index of an element.
    pub fn counts(&self, operand: Operand) -> bool {
        self.reaches(operand, &|param| self.variable(param.into()).is_some(), false)
    }

    fn reaches(
        &self,
        operand: Operand,
        is_it: &dyn Fn(Reg) -> bool,
        through_indices: bool,
    ) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(operand.reg());
        while let Some(reg) = pending.pop() {
            match self.definitions.get(&reg).filter(|_| seen.insert(reg)) {
                Some(None) if is_it(reg) => return true,
                Some(Some(inst)) if through_indices || !matches!(inst.op, Op::Element(_)) => {
                    pending.extend(inst.args.iter().filter_map(|arg| arg.reg()))
                }
                _ => {}
            }
        }
        false
    }

    fn step(&self, param: Reg, next: Operand) -> Option<Operand> {
        let inst = self.definition(next)?;
        let own = Operand::from(param);
        match (inst.op, &inst.args[..]) {
            (Op::Word(WordOp::Add), &[a, step] | &[step, a]) if a == own => {
                Some(step).filter(|&step| self.is_invariant(step))
            }
            (Op::Word(WordOp::Sub), &[a, Operand::Word(step)]) if a == own => {
                Some(Operand::Word(step.wrapping_neg()))
            }
            _ => None,
        }
    }

    fn follows(&self, inst: &Inst) -> Option<Linear> {
        let Op::Word(op @ (WordOp::Add | WordOp::Sub | WordOp::Mul)) = inst.op else { return None };
        let side = usize::from(self.is_invariant(inst.args[0]));
        let inner = self.linear(inst.args[side]).filter(|inner| {
            inner.length < LONGEST_LINEAR && self.is_invariant(inst.args[1 - side])
        })?;
        let keeps_slope = op == WordOp::Add || op == WordOp::Sub && side == 0;
        let is_parallel = inner.is_parallel && keeps_slope;
        Some(Linear { is_parallel, length: inner.length + 1, ..inner })
    }

    /// Works out what a linear word is when its variable is `value`.
    pub fn value_at(&self, builder: &mut Builder, word: Operand, value: Operand) -> Operand {
        match self.definition(word) {
            Some(inst) => {
                let args = [0, 1].map(|side| self.value_at(builder, inst.args[side], value));
                builder.op(inst.op, &args)
            }
            None if self.is_invariant(word) => word,
            None => value,
        }
    }

    /// Works out how far a linear word moves when its variable moves by `distance`.
    pub fn moved(&self, builder: &mut Builder, word: Operand, distance: Operand) -> Operand {
        let Some(inst) = self.definition(word) else { return distance };
        let side = usize::from(self.is_invariant(inst.args[0]));
        let inner = self.moved(builder, inst.args[side], distance);
        match inst.op {
            Op::Word(WordOp::Mul) => builder.word(WordOp::Mul, inner, inst.args[1 - side]),
            Op::Word(WordOp::Sub) if side == 1 => {
                builder.word(WordOp::Sub, Operand::Word(0), inner)
            }
            _ => inner,
        }
    }

    /// Sends the edge into the loop to a new block, and goes on there. Returns the edge as it was.
    pub fn intercept(&self, builder: &mut Builder) -> Edge {
        builder.switch_to(self.header());
        let start = builder.block();
        builder.switch_to(start);
        let edges = builder.function.blocks[self.before].terminator.edges_mut().iter_mut();
        let mut entries = edges.filter(|edge| edge.target == self.header());
        let Some(edge) = entries.next() else { unreachable!("a loop has a way in") };
        std::mem::replace(edge, start.into())
    }
}
