//! Turns slots into temporaries.
//!
//! ```text
//! procedure count           procedure count(n)
//!   set n, (get n) + 1        t = n + 1
//!   return 0                  return 0, t
//! ```
//!
//! A procedure's *inputs* are the slots that it may read before it sets them: they become
//! parameters, and are what a lambda captures. Its *outputs* are those that it may set and that some
//! caller then needs: they become results. So no variable lives anywhere but in the registers and
//! frames of the code that uses it, and a frame that is kept holds them as they were.
//!
//! A procedure that another ends in must return all the outputs of that one, so it counts as setting
//! them.
//!
//! After a branch on a variable, or a read through it, the variable has a new temporary, whose kinds say what that has
//! shown.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use quartet_jolt::arguments::Literal;
use quartet_values::Cond;
use rustc_hash::FxHashMap;

use crate::ir::{
    self, Block, BlockData, Code, Inst, Op, Proc, Procedure, Role, Slot, Temp, Temps, Way,
};

/// Sets of slots.
#[derive(Clone)]
struct Traffic {
    inputs: FixedBitSet,
    outputs: FixedBitSet,
    /// What it may set.
    sets: FixedBitSet,
    live_in: IndexVec<Block, FixedBitSet>,
}

pub fn remove(code: &mut Code) {
    let orders: IndexVec<Proc, Vec<Block>> = code.procedures.iter().map(Procedure::order).collect();
    let traffic = traffic(code, &orders);
    let mut renamer = Renamer {
        replacements: (0..code.temps).map(Temp::new).collect(),
        temps: &mut code.temps,
        traffic: &traffic,
        current: index_vec![Temp::new(0); code.slots],
        fresh_lambdas: FxHashMap::default(),
        sources: FxHashMap::default(),
    };
    for (id, procedure) in code.procedures.iter_mut_enumerated() {
        renamer.procedure(id, procedure, &orders[id]);
    }
}

/// Adds to a set, and returns whether that was news.
fn grow(set: &mut FixedBitSet, more: &FixedBitSet) -> bool {
    let is_news = !more.is_subset(set);
    set.union_with(more);
    is_news
}

fn traffic(code: &Code, orders: &IndexVec<Proc, Vec<Block>>) -> IndexVec<Proc, Traffic> {
    let none = FixedBitSet::with_capacity(code.slots);
    let no_traffic = |procedure: &Procedure| Traffic {
        inputs: none.clone(),
        outputs: none.clone(),
        sets: none.clone(),
        live_in: procedure.per_block(none.clone()),
    };
    let mut all: IndexVec<Proc, Traffic> = code.procedures.iter().map(no_traffic).collect();
    // For each procedure: those that count as setting what it sets, and those that need its inputs.
    let mut heirs = index_vec![Vec::new(); all.len()];
    let mut users: IndexVec<Proc, Vec<Proc>> = index_vec![Vec::new(); all.len()];
    for (id, procedure) in code.procedures.iter_enumerated() {
        for inst in procedure.insts() {
            match inst.op {
                Op::Set(slot) if slot >= code.first_variable => all[id].sets.insert(slot.index()),
                Op::Call(callee) => {
                    heirs[callee].push(id);
                    heirs[id]
                        .extend((inst.is_tail && procedure.role == Role::Part).then_some(callee));
                    users[callee].push(id);
                }
                Op::Lambda { code, .. } => users[code].push(id),
                _ => {}
            }
        }
    }
    let mut pending: Vec<Proc> = all.indices().collect();
    while let Some(id) = pending.pop() {
        let sets = all[id].sets.clone();
        pending.extend(heirs[id].iter().filter(|&&heir: &&Proc| grow(&mut all[heir].sets, &sets)));
    }

    let mut is_stale: IndexVec<Proc, bool> = index_vec![true; all.len()];
    while is_stale.iter().any(|&is_stale| is_stale) {
        for id in all.indices().rev().chain(all.indices()) {
            if std::mem::take(&mut is_stale[id])
                && liveness(&code.procedures[id], id, &orders[id], &mut all, &mut is_stale)
            {
                users[id].iter().for_each(|&user| is_stale[user] = true);
            }
        }
    }
    all
}

/// Marks the callees that gain outputs as stale. Returns whether the procedure has gained inputs.
fn liveness(
    procedure: &Procedure,
    id: Proc,
    order: &[Block],
    all: &mut IndexVec<Proc, Traffic>,
    is_stale: &mut IndexVec<Proc, bool>,
) -> bool {
    // By their positions in the order.
    let mut sources = procedure.per_block(Vec::new());
    for (position, &block) in order.iter().enumerate() {
        let edges = &procedure.blocks[block].end.edges;
        edges.iter().for_each(|edge| sources[edge.target].push(position));
    }
    let mut live = all[id].inputs.clone();
    let mut pending = BTreeSet::from_iter(0..order.len());
    while let Some(block) = pending.pop_last().map(|position| order[position]) {
        let data = &procedure.blocks[block];
        live.clear();
        data.end.edges.iter().for_each(|edge| live.union_with(&all[id].live_in[edge.target]));
        if data.end.way == Way::Return {
            live.union_with(&all[id].outputs);
        }
        for inst in data.insts.iter().rev() {
            match inst.op {
                Op::Get(slot) => live.insert(slot.index()),
                Op::Set(slot) => live.remove(slot.index()),
                Op::Lambda { code, .. } => live.union_with(&all[code].inputs),
                Op::Call(callee) => {
                    let Traffic { inputs, outputs, sets, .. } = &mut all[callee];
                    is_stale[callee] |= grow(outputs, &(&live & &*sets));
                    live.difference_with(sets);
                    live.union_with(inputs);
                }
                _ => {}
            }
        }
        if grow(&mut all[id].live_in[block], &live) {
            pending.extend(&sources[block]);
        }
    }
    let Traffic { inputs, live_in, .. } = &mut all[id];
    grow(inputs, &live_in[Procedure::ENTRY])
}

/// What a branch has shown of two integers.
#[derive(Clone, Copy)]
struct Outcome {
    left: Temp,
    cond: Cond,
    /// `None` is 0.
    right: Option<Temp>,
}

impl Outcome {
    /// That on the block's first edge.
    fn of(data: &BlockData) -> Option<Outcome> {
        let test = *data.end.args.first().filter(|_| data.end.way == Way::Branch)?;
        Some(match data.insts.last().filter(|inst| inst.result() == test) {
            Some(Inst { op: Op::Binary(operator), args, .. })
                if let Some(cond) = operator.cond() =>
            {
                Outcome { left: args[0], cond, right: Some(args[1]) }
            }
            _ => Outcome { left: test, cond: Cond::Ne, right: None },
        })
    }
}

struct Renamer<'a> {
    temps: &'a mut usize,
    traffic: &'a IndexVec<Proc, Traffic>,
    /// What stands for the result of each [`Op::Get`].
    replacements: IndexVec<Temp, Temp>,
    /// The value of each slot that is live at the present point.
    current: IndexVec<Slot, Temp>,
    /// The slot from which each value was last got.
    sources: FxHashMap<Temp, Slot>,
    /// Each with what it captured.
    fresh_lambdas: FxHashMap<Temp, (Proc, Temps)>,
}

impl Renamer<'_> {
    fn values(&self, slots: &FixedBitSet) -> Temps {
        slots.ones().map(|slot| self.current[slot]).collect()
    }

    /// Gives each of the slots a new value.
    fn define(&mut self, slots: &FixedBitSet) -> Temps {
        slots.ones().for_each(|slot| self.current[slot] = ir::fresh(self.temps));
        self.values(slots)
    }

    /// The result of a new instruction.
    fn add(&mut self, insts: &mut Vec<Inst>, op: Op, args: &[Temp]) -> Temp {
        insts.push_mut(Inst::new(op, args, ir::fresh(self.temps), 0)).result()
    }

    fn narrowed(&mut self, value: Temp, outcome: Option<Outcome>, insts: &mut Vec<Inst>) -> Temp {
        let (cond, other) = match outcome {
            Some(Outcome { left, cond, right }) if left == value => (cond, right),
            Some(Outcome { left, cond, right }) if right == Some(value) => {
                (cond.swapped(), Some(left))
            }
            _ => return value,
        };
        let zero = || self.add(insts, Op::Literal(Literal::Number(0.into())), &[]);
        let other = other.unwrap_or_else(zero);
        self.add(insts, Op::Given(cond), &[value, other])
    }

    fn procedure(&mut self, id: Proc, procedure: &mut Procedure, order: &[Block]) {
        let Traffic { inputs, outputs, live_in, .. } = &self.traffic[id];
        procedure.outputs = outputs.ones().map(Slot::new).collect();
        let mut edges_in = procedure.per_block(0usize);
        for edge in order.iter().flat_map(|&block| &procedure.blocks[block].end.edges) {
            edges_in[edge.target] += 1;
        }
        // For a block with one edge into it, the values of its live slots.
        let mut inherited = procedure.per_block(Temps::new());
        let mut outcomes = procedure.per_block(None);
        for &block in order {
            let data = &mut procedure.blocks[block];
            let mut insts = Vec::new();
            if edges_in[block] == 1 {
                for (slot, &value) in live_in[block].ones().zip(&inherited[block]) {
                    self.current[slot] = self.narrowed(value, outcomes[block], &mut insts);
                }
            } else if edges_in[block] == 0 && id == Code::MAIN {
                let zero = self.add(&mut insts, Op::Literal(Literal::Number(0.into())), &[]);
                inputs.ones().for_each(|slot| self.current[slot] = zero);
            } else {
                data.params.extend(self.define(&live_in[block]));
            }
            let has_own_variables = block == Procedure::ENTRY && procedure.role != Role::Part;
            if has_own_variables && inputs[Code::ENVIRONMENT.index()] {
                self.current[Code::ENVIRONMENT] =
                    self.add(&mut insts, Op::CopyEnvironment, &[self.current[Code::ENVIRONMENT]]);
            }
            for inst in std::mem::take(&mut data.insts) {
                self.inst(inst, &mut insts);
            }
            data.insts = insts;
            let on_edges = data.end.edges.iter_mut().flat_map(|edge| &mut edge.args);
            data.end.args.iter_mut().chain(on_edges).for_each(|arg| *arg = self.replacements[*arg]);
            if data.end.way == Way::Return {
                data.end.args.extend(self.values(outputs));
            }
            if let Some(holds) = Outcome::of(data) {
                outcomes[data.end.edges[0].target] = Some(holds);
                outcomes[data.end.edges[1].target] =
                    Some(Outcome { cond: holds.cond.negated(), ..holds });
            }
            for edge in &mut data.end.edges {
                let values = self.values(&live_in[edge.target]);
                if edges_in[edge.target] == 1 {
                    inherited[edge.target] = values
                } else {
                    edge.args.extend(values)
                }
            }
        }
        let is_unreachable = |&block: &Block| block != Procedure::ENTRY && edges_in[block] == 0;
        for block in edges_in.indices().filter(is_unreachable) {
            procedure.blocks[block] = Default::default();
        }
    }

    fn inst(&mut self, mut inst: Inst, insts: &mut Vec<Inst>) {
        for arg in inst.args.iter_mut().chain(&mut inst.environment) {
            *arg = self.replacements[*arg];
        }
        match inst.op {
            Op::Get(slot) => {
                self.sources.insert(self.current[slot], slot);
                return self.replacements[inst.result()] = self.current[slot];
            }
            Op::Read | Op::Check => {
                let operands = [inst.args[0], inst.args[1]];
                let is_tail = inst.is_tail;
                insts.push(inst);
                let source = self.sources.get(&operands[0]).copied();
                if let Some(slot) =
                    source.filter(|&slot| self.current[slot] == operands[0] && !is_tail)
                {
                    self.current[slot] = self.add(insts, Op::Indexed, &operands);
                }
                return;
            }
            Op::Set(slot) => return self.current[slot] = inst.args[0],
            Op::Call(callee) => {
                inst.args.extend(self.values(&self.traffic[callee].inputs));
                inst.results.extend(self.define(&self.traffic[callee].outputs));
            }
            Op::Lambda { code, is_fresh } => {
                let inputs = &self.traffic[code].inputs;
                inst.args = self.values(inputs);
                if inputs[Code::ENVIRONMENT.index()] {
                    inst.args[0] = self.add(insts, Op::CopyEnvironment, &inst.args[..1]);
                }
                if is_fresh {
                    self.fresh_lambdas.insert(inst.result(), (code, inst.args));
                    return;
                }
            }
            Op::Apply => {
                let (code, captured) = &self.fresh_lambdas[&inst.args.remove(0)];
                inst.args.extend_from_slice(captured);
                inst.op = Op::Call(*code);
            }
            _ => {}
        }
        insts.push(inst);
    }
}
