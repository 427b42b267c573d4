//! Connects the two versions of a function: see [`version`](super::version).
//!
//! ```text
//! checkpoint b1, w0                 w1 = flagged.add w0, 1
//! w1 = checked.add w0, 1            branch (overflowed w1), exit, onward
//!                             exit: store @transfer.0, w0
//!                                   tail_call f.general 1
//! ```
//!
//! One version hands over by storing the state of a checkpoint in globals, in the form that the
//! fast version has it, and making a tail call. The last argument of the call is the number of the
//! block at which to go on. Neither function is in SSA form afterwards.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use quartet_runtime::routines;
use quartet_values::layout::Class;
use rustc_hash::FxHashMap;

use super::division::divide_any;
use super::isolate::{params_like, preheader};
use super::narrow::within;
use super::speculate::Twin;
use super::wide;
use crate::analysis::interval::Interval;
use crate::analysis::loops::Loops;
use crate::tuning::ROUNDS_BEFORE_RETURN;
use crate::{
    Args, Block, Builder, Edge, FuncId, Function, Global, GlobalData, Inst, Op, Operand, Reg,
    Terminator, Type, WordOp,
};

/// A place where the fast version can take over again.
pub struct Reentry {
    pub head: Block,
    /// For each register of the state, the range that it must be in if it is a word.
    pub ranges: Vec<Interval>,
}

pub struct Transfer<'a> {
    globals: &'a mut IndexVec<Global, GlobalData>,
    /// The global for each type and position in a state.
    slots: FxHashMap<(Type, usize), Global>,
    states: IndexVec<Block, Vec<Twin>>,
}

fn number(block: Block) -> i64 {
    block.index() as i64
}

impl<'a> Transfer<'a> {
    pub fn new(
        globals: &'a mut IndexVec<Global, GlobalData>,
        states: IndexVec<Block, Vec<Twin>>,
    ) -> Self {
        Transfer { globals, slots: FxHashMap::default(), states }
    }

    fn global(&mut self, ty: Type) -> Global {
        self.globals.push(GlobalData { name: format!("transfer.{}", self.globals.len()), ty })
    }

    fn slot(&mut self, ty: Type, position: usize) -> Global {
        let slot = self.slots.get(&(ty, position)).copied().unwrap_or_else(|| self.global(ty));
        self.slots.insert((ty, position), slot);
        slot
    }

    fn hand_over(&mut self, builder: &mut Builder, state: &[Operand], callee: FuncId, args: Args) {
        for (position, &operand) in state.iter().enumerate() {
            let slot = self.slot(builder.function.type_of(operand), position);
            builder.store(slot, operand);
        }
        builder.terminate(Terminator::TailCall(callee, args));
    }

    /// Loads a state, and leaves no pointer behind to keep garbage alive.
    fn take_over(&mut self, builder: &mut Builder, block: Block) -> Vec<(Twin, Operand)> {
        let state = self.states[block].clone().into_iter().enumerate();
        let loaded = state.map(|(position, twin)| {
            let slot = self.slot(twin.ty, position);
            let operand = builder.load(slot, twin.ty);
            if twin.ty == Type::Value {
                builder.store(slot, Operand::zero(twin.ty));
            }
            (twin, operand)
        });
        loaded.collect()
    }

    /// Gives the fast version its last parameter, and a way in at each of the `reentries`.
    pub fn add_reentries(&mut self, fast: &mut Function, loops: &Loops, reentries: &[Reentry]) {
        let mut builder = Builder::new(fast);
        // With one way into each loop, what does not change in it is not a parameter of its head.
        let is_outside = |source: Block, head| loops.outermost[source] != Some(head);
        let ways_in = interpose(&mut builder, reentries, is_outside);
        let start = move_entry(&mut builder);
        let params = params_like(&mut builder, Function::ENTRY, start);
        let point = builder.param(Function::ENTRY, Type::Word);
        let at_start = builder.not(point);
        let elsewhere = builder.cold_block();
        builder.branch(at_start, Edge::new(start, &params), elsewhere);

        let mut cases = Vec::new();
        for (reentry, way_in) in reentries.iter().zip(ways_in) {
            let stub = builder.cold_block();
            cases.push((number(reentry.head), stub));
            builder.switch_to(stub);
            let mut state = self.take_over(&mut builder, reentry.head);
            for ((twin, operand), range) in state.iter_mut().zip(&reentry.ranges) {
                if twin.ty == Type::Word {
                    let assumption = Op::Assume(range.low as i64, range.high as i64);
                    *operand = builder.op(assumption, &[*operand]);
                }
            }
            resume(&mut builder, way_in, &state, |twin| twin.fast);
        }
        builder.switch_to(elsewhere);
        builder.dispatch(point, &cases);
    }

    /// Turns guards into branches, to blocks that hand over to `general`. Returns the blocks of the
    /// general version at which those go on.
    pub fn add_exits(&mut self, fast: &mut Function, general: FuncId) -> Vec<Block> {
        let mut exits: Vec<(Block, Block, Args)> = Vec::new();
        let mut comparisons = fast.per_reg(None);
        for inst in fast.insts().filter(|inst| matches!(inst.op, Op::Compare(_))) {
            comparisons[inst.dest] = Some(inst.clone());
        }
        let mut builder = Builder::new(fast);
        // Each checkpoint's state, until a guard needs its exit, and then that exit.
        let mut unused = FxHashMap::default();
        let mut made = FxHashMap::default();
        let mut latest = Function::ENTRY;
        builder.rewrite_all(|builder, inst: Inst| {
            let mut exit = |builder: &mut Builder| {
                *made.entry(latest).or_insert_with(|| {
                    let block = builder.cold_block();
                    exits.push((latest, block, unused.remove(&latest).unwrap_or_default()));
                    block
                })
            };
            match inst.op {
                Op::Checkpoint(point) => {
                    latest = point;
                    unused.entry(point).or_insert(inst.args);
                }
                Op::Guard => {
                    let exit = exit(builder);
                    builder.leave_unless(inst.args[0], exit);
                }
                Op::Checked(arith) if arith.divides() => {
                    let result = divide_any(builder, arith, inst.args[0], inst.args[1]);
                    builder.define(inst.dest, Op::Copy, &[result])
                }
                Op::Checked(arith) => {
                    builder.define(inst.dest, Op::Flagged(arith), &inst.args);
                    let overflowed = builder.op(Op::Overflowed, &[inst.dest.into()]);
                    let exit = exit(builder);
                    builder.leave_if(overflowed, exit);
                }
                Op::WideRem(..) => {
                    let cache = [(); 3].map(|()| self.global(Type::Word));
                    wide::in_place(builder, &inst, cache);
                }
                Op::Within(low, high) => {
                    let test = within(builder, inst.args[0], low, high);
                    builder.define(inst.dest, Op::Copy, &[test]);
                }
                Op::Assume(..) => builder.push(Inst { op: Op::Copy, ..inst }),
                _ => builder.push(inst),
            }
        });
        for (point, exit, state) in &mut exits {
            builder.switch_to(*exit);
            // A comparison that only branches use needs no register, so the exit does its own.
            for operand in state.iter_mut() {
                if let Some(inst) = operand.reg().and_then(|reg| comparisons[reg].as_ref()) {
                    *operand = builder.op(inst.op, &inst.args);
                }
            }
            let args = [Operand::Word(number(*point))][..].into();
            self.hand_over(&mut builder, state, general, args);
        }
        let mut points: Vec<Block> = exits.into_iter().map(|(point, ..)| point).collect();
        points.sort();
        points
    }

    /// Makes the general version start at one of the `exits`, which its only parameter names, and
    /// hand back to `fast`, whose own parameters have the types `params`.
    pub fn adapt_general(
        &mut self,
        general: &mut Function,
        exits: &[Block],
        loops: &Loops,
        reentries: &[Reentry],
        fast: FuncId,
        params: &[Type],
    ) {
        let mut builder = Builder::new(general);
        let countdown = builder.reg(Type::Word);
        let is_inside = |source: Block, head| loops.outermost[source] == Some(head);
        let ways_back = interpose(&mut builder, reentries, is_inside);
        for (reentry, again) in reentries.iter().zip(ways_back) {
            let terminator = builder.function.blocks[again].terminator.clone();
            let Terminator::Jump(onward) = terminator else { continue };
            builder.switch_to(again);
            builder.define(countdown, Op::Word(WordOp::Sub), &[countdown.into(), Operand::Word(1)]);
            let hand_back = builder.cold_block();
            builder.branch(countdown.into(), onward.clone(), hand_back);
            builder.switch_to(hand_back);
            builder.define(countdown, Op::Copy, &[Operand::Word(ROUNDS_BEFORE_RETURN)]);
            let state = self.fast_state(&mut builder, reentry, &onward);
            let zeros = params.iter().map(|&ty| Operand::zero(ty));
            let args = zeros.chain([Operand::Word(number(reentry.head))]);
            self.hand_over(&mut builder, &state, fast, args.collect());
        }

        let start = move_entry(&mut builder);
        let point = builder.param(Function::ENTRY, Type::Word);
        builder.define(countdown, Op::Copy, &[Operand::Word(ROUNDS_BEFORE_RETURN)]);
        let cases: Vec<(i64, Block)> =
            exits.iter().map(|&exit| (number(exit), builder.block())).collect();
        let raw = exits.iter().flat_map(|&exit| {
            self.states[exit].iter().enumerate().filter(|(_, twin)| twin.is_raw())
        });
        let raw: BTreeSet<(usize, bool)> =
            raw.map(|(position, twin)| (position, twin.is_unsigned)).collect();
        // Words become exact integers here, once for all exits, and go back to globals.
        let mut exact = FxHashMap::default();
        for (position, is_unsigned) in raw {
            let word = builder.load(self.slot(Type::Word, position), Type::Word);
            let routine = if is_unsigned { routines::UNSIGNED_INTEGER } else { routines::INTEGER };
            let integer = builder.runtime(routine, &[word]);
            let global = self.global(Type::Value);
            builder.store(global, integer);
            exact.insert((position, is_unsigned), global);
        }
        builder.dispatch(point, &cases);
        for (&exit, (_, stub)) in exits.iter().zip(cases) {
            builder.switch_to(stub);
            let mut state = self.take_over(&mut builder, exit);
            for (position, (twin, operand)) in state.iter_mut().enumerate() {
                if twin.is_raw() {
                    *operand = builder.load(exact[&(position, twin.is_unsigned)], Type::Value);
                }
            }
            let target = if exit == Function::ENTRY { start } else { exit };
            resume(&mut builder, target, &state, |twin| twin.general);
        }
    }

    /// The state at the end of `onward`, for the fast version. Takes that edge instead if a word is
    /// out of its range.
    fn fast_state(&self, builder: &mut Builder, reentry: &Reentry, onward: &Edge) -> Vec<Operand> {
        let state = self.states[reentry.head].iter().zip(&reentry.ranges).enumerate();
        let operands = state.map(|(position, (twin, range))| {
            let mut operand = onward.args.get(position).copied().unwrap_or(twin.general.into());
            if twin.is_unsigned {
                let fits = builder.runtime(routines::IS_UNSIGNED, &[operand]);
                builder.leave_unless(fits, onward.clone());
                operand = builder.runtime(routines::LOW_BITS, &[operand]);
            } else if twin.is_raw() {
                let is_small = builder.op(Op::Is(Class::Small), &[operand]);
                builder.leave_unless(is_small, onward.clone());
                operand = builder.op(Op::Untag, &[operand]);
            }
            if twin.ty == Type::Word {
                let fits = within(builder, operand, range.low as i64, range.high as i64);
                builder.leave_unless(fits, onward.clone());
            }
            operand
        });
        operands.collect()
    }
}

/// Defines one version's registers of a state, and jumps to its block. The block's parameters come first.
fn resume(builder: &mut Builder, block: Block, state: &[(Twin, Operand)], own: fn(Twin) -> Reg) {
    let (params, others) = state.split_at(builder.function.blocks[block].params.len());
    others.iter().for_each(|&(twin, operand)| builder.define(own(twin), Op::Copy, &[operand]));
    builder.jump(block, &params.iter().map(|&(_, operand)| operand).collect::<Vec<_>>());
}

/// Moves the entry block to a new place, which is returned, and goes on in the empty entry.
fn move_entry(builder: &mut Builder) -> Block {
    let entry = std::mem::take(&mut builder.function.blocks[Function::ENTRY]);
    builder.switch_to(Function::ENTRY);
    builder.function.blocks.push(entry)
}

/// Puts a new block before each head, on the edges whose sources `passes` picks.
fn interpose(
    builder: &mut Builder,
    reentries: &[Reentry],
    passes: impl Fn(Block, Block) -> bool,
) -> Vec<Block> {
    let mut before = builder.function.per_block(None);
    let add = |&Reentry { head, .. }| *before[head].insert(preheader(builder.function, head));
    let added = reentries.iter().map(add).collect();
    for source in before.indices() {
        for edge in builder.function.blocks[source].terminator.edges_mut() {
            edge.target =
                before[edge.target].filter(|_| passes(source, edge.target)).unwrap_or(edge.target);
        }
    }
    added
}
