//! Folds constants, shares repeated computations, and decides the branches that it can.
//!
//! ```text
//!     c = is.pair v             c = is.pair v
//!     branch c, b1, b3          branch c, b1, b3
//! b1: d = is.pair v         b1: jump b2
//!     branch d, b2, b3
//! ```
//!
//! One walk down the dominator tree does all three. An instruction is first [folded](super::fold).
//! If the same instruction then stands in a dominating place, its result is used again. Inside a
//! branch, the outcome of its test is known. An edge that cannot be taken gives nothing to its
//! target's parameters, so constants flow on through a chain of decided branches.
//!
//! A read of an array is shared only within one *epoch*, which ends at whatever may change the array. In the epoch
//! that a store begins, its element is known.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::fold::{Definitions, Folded};
use super::substitution::Substitution;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::tuning::FARTHEST_SHARED;
use crate::{Args, Block, Function, Inst, Op, Operand, Reg, Stored, Terminator, Type};

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut sharer = Sharer {
        dominators: Dominators::new(function, &cfg),
        definitions: Definitions::new(function),
        substitution: Substitution::new(function),
        computed: FxHashMap::default(),
        outcomes: function.per_reg(None),
        clock: 0,
        epochs: function.per_block(None),
        epoch: Epoch::default(),
    };
    for index in 0..cfg.order.len() {
        let block = sharer.dominators.preorder[index];
        if block == Function::ENTRY || sharer.enter(function, &cfg, block) {
            sharer.epoch = sharer.first_epoch(&cfg, block);
            sharer.block(function, block);
            sharer.epochs[block] = Some(sharer.epoch);
        } else {
            function.blocks[block].terminator = Terminator::Unreachable;
        }
    }
    sharer.substitution.apply(function);
}

struct Computed {
    result: Operand,
    block: Block,
    time: usize,
}

/// When the lengths and rows may last have changed, and when the elements that are values, or raw.
#[derive(Clone, Copy, Default, PartialEq)]
struct Epoch {
    shapes: usize,
    values: usize,
    raw: usize,
}

impl Epoch {
    fn at(time: usize) -> Epoch {
        Epoch { shapes: time, values: time, raw: time }
    }
}

struct Sharer {
    dominators: Dominators,
    definitions: Definitions,
    substitution: Substitution,
    computed: FxHashMap<(Op, Args), Computed>,
    /// For a test, a block in and below which its outcome is known.
    outcomes: IndexVec<Reg, Option<(Block, bool)>>,
    clock: usize,
    /// At the end of each block that has been visited.
    epochs: IndexVec<Block, Option<Epoch>>,
    epoch: Epoch,
}

impl Sharer {
    /// Learns what holds at the start of a block. Returns whether it may be reached.
    fn enter(&mut self, function: &Function, cfg: &Cfg, block: Block) -> bool {
        let terminator = |source: Block| &function.blocks[source].terminator;
        let mut entries = cfg.predecessors[block].iter().filter(|&&source| {
            !self.dominators.dominates(block, source)
                && terminator(source).successors().any(|next| next == block)
        });
        let Some(&source) = entries.next() else { return false };
        let is_visited = self.dominators.position(source) < self.dominators.position(block);
        if entries.next().is_some() || !is_visited {
            return true;
        }
        match terminator(source) {
            Terminator::Branch(Operand::Reg(test), [yes, _]) => {
                self.outcomes[*test] = Some((block, yes.target == block));
            }
            Terminator::Jump(edge) if !cfg.is_header(block) => {
                for (&param, &arg) in function.blocks[block].params.iter().zip(&edge.args) {
                    self.substitution.set(param, arg);
                }
            }
            _ => {}
        }
        true
    }

    fn first_epoch(&mut self, cfg: &Cfg, block: Block) -> Epoch {
        self.clock += 1;
        let fresh = Epoch::at(self.clock);
        let meet = |a: usize, b: usize| if a == b { a } else { self.clock };
        let join = |a: Epoch, b: Epoch| Epoch {
            shapes: meet(a.shapes, b.shapes),
            values: meet(a.values, b.values),
            raw: meet(a.raw, b.raw),
        };
        let before = cfg.predecessors[block].iter().map(|&source| self.epochs[source]);
        before.map(|epoch| epoch.unwrap_or(fresh)).reduce(join).unwrap_or(fresh)
    }

    /// The operands that tell whether an earlier instance can stand in for the instruction, if any can.
    fn key(&self, op: Op, args: &[Operand]) -> Option<Args> {
        let during = |args: &[Operand], epoch: usize| {
            Some([args, &[Operand::Word(epoch as i64)]].concat().into())
        };
        match op {
            Op::Length(_) | Op::Rows | Op::Row => during(args, self.epoch.shapes),
            Op::Element(stored) => {
                let epoch =
                    if stored == Stored::Value { self.epoch.values } else { self.epoch.raw };
                during(&[self.definitions.array_of(args[0])?, args[1]], epoch)
            }
            op => op.is_shareable().then(|| args.into()),
        }
    }

    fn block(&mut self, function: &mut Function, block: Block) {
        let is_cold = function.blocks[block].cold;
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain_mut(|inst| match self.inst(inst, function.types[inst.dest], block, is_cold) {
            Some(operand) => {
                self.substitution.set(inst.dest, operand);
                false
            }
            None => true,
        });
        let data = &mut function.blocks[block];
        data.insts = insts;
        for operand in data.terminator.operands_mut() {
            *operand = self.substitution.resolve(*operand);
            // A comparison that only its branch uses needs no register.
            if self.definitions.is_comparison(*operand) {
                *operand = self.outcome(*operand, block).map_or(*operand, Operand::truth);
            }
        }
        if let Terminator::Branch(test, edges) = &mut data.terminator {
            if self.definitions.is_comparison(*test) {
                for (edge, outcome) in edges.iter_mut().zip([true, false]) {
                    let passed = edge.args.iter_mut().filter(|arg| *arg == test);
                    passed.for_each(|arg| *arg = Operand::truth(outcome));
                }
            }
            while let Some((inner, is_negated)) = self.definitions.tested_word(*test) {
                *test = inner;
                if is_negated {
                    edges.swap(0, 1);
                }
            }
            if let Some(outcome) = self.outcome(*test, block) {
                data.terminator = Terminator::Jump(edges[usize::from(!outcome)].clone());
            }
        }
    }

    fn outcome(&self, test: Operand, at: Block) -> Option<bool> {
        let Operand::Reg(reg) = test else { return test.word().map(|word| word != 0) };
        let (block, outcome) = self.outcomes[reg]?;
        self.dominators.dominates(block, at).then_some(outcome)
    }

    fn note_store(&mut self, stored: Stored, args: &[Operand], block: Block) {
        let time = self.clock;
        *(if stored == Stored::Value { &mut self.epoch.values } else { &mut self.epoch.raw }) =
            time;
        let read = Op::Element(stored);
        if let Some(key) = self.key(read, args) {
            self.computed.insert((read, key), Computed { result: args[2], block, time });
        }
    }

    /// Improves the instruction, or returns the operand that replaces it.
    fn inst(&mut self, inst: &mut Inst, ty: Type, block: Block, is_cold: bool) -> Option<Operand> {
        self.clock += 1;
        inst.args.iter_mut().for_each(|arg| *arg = self.substitution.resolve(*arg));
        while let Some(folded) = self.definitions.fold(inst.op, &inst.args) {
            match folded {
                Folded::Operand(operand) => return Some(operand),
                Folded::Inst(op, args) => (inst.op, inst.args) = (op, args),
            }
        }
        if let (Op::Guard, &[Operand::Reg(test)]) = (inst.op, &inst.args[..]) {
            if self.outcome(test.into(), block).is_none() {
                self.outcomes[test] = Some((block, true));
            }
        } else if let Op::SetElement(stored) = inst.op {
            self.note_store(stored, &inst.args, block);
        } else if inst.op.has_effect() {
            self.epoch = Epoch::at(self.clock);
        }
        // Sharing a comparison with cold code would make hot code keep its outcome in a register.
        let is_cold_comparison = is_cold && matches!(inst.op, Op::Compare(_));
        if !is_cold_comparison && let Some(args) = self.key(inst.op, &inst.args) {
            let key = (inst.op, args);
            if let Some(earlier) = self.computed.get(&key)
                && self.dominators.dominates(earlier.block, block)
                && (ty == Type::Unit || self.clock - earlier.time <= FARTHEST_SHARED)
            {
                return Some(earlier.result);
            }
            self.computed
                .insert(key, Computed { result: inst.dest.into(), block, time: self.clock });
        }
        self.definitions.record(inst);
        None
    }
}
