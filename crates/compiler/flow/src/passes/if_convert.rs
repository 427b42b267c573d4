//! Replaces a branch around a few cheap instructions by a `select`, which cannot be mispredicted.
//! A branch that stays, on the `and` or `or` of two comparisons, becomes two branches.
//!
//! ```text
//!     branch c, b1, b2                  w1 = shift_right w0, 1
//! b1: w1 = shift_right w0, 1            w2 = add w0, 1
//!     jump b3(w1)                       w3 = select c, w1, w2
//! b2: w2 = add w0, 1                    jump b3(w3)
//!     jump b3(w2)
//! ```
//!
//! A guard may move up with its arm: if it fails needlessly, the general version takes over at the
//! branch, and is still right.

use index_vec::IndexVec;
use quartet_values::Arith;

use super::simplify;
use crate::analysis::cfg::Cfg;
use crate::tuning::{COSTLIEST_SELECT, MOST_SPLITS, SELECT_ROUNDS};
use crate::{Block, Builder, Edge, Function, Inst, Op, Operand, Reg, Terminator, WordOp};

pub fn run(function: &mut Function) {
    for _ in 0..SELECT_ROUNDS {
        let cfg = Cfg::new(function);
        let loads = Loads::new(function);
        let mut builder = Builder::new(function);
        let converted =
            cfg.order.iter().rev().filter(|&&block| convert(&mut builder, &cfg, &loads, block));
        if converted.count() == 0 {
            break;
        }
        simplify::tidy(function);
    }
    split_tests(function);
}

/// The cost of running the instruction needlessly, or `None` if it must not be.
fn cost(inst: &Inst) -> Option<usize> {
    match inst.op {
        Op::Checkpoint(_) | Op::Guard => Some(0),
        Op::Word(op) if op.divides() => None,
        Op::Word(WordOp::Mul | WordOp::MulHigh | WordOp::SignedMulHigh) => Some(2),
        Op::Checked(Arith::Add | Arith::Sub) => Some(3),
        Op::Word(_) | Op::Compare(_) | Op::Select | Op::Tag | Op::Identical => Some(1),
        _ => None,
    }
}

/// A `select` from one element to the index of another would make the second load wait for the
/// first. A branch lets both miss the cache at once.
struct Loads {
    /// Whether an element goes into the register.
    feeds: IndexVec<Reg, bool>,
    is_index: IndexVec<Reg, bool>,
}

impl Loads {
    fn new(function: &Function) -> Loads {
        let mut loads = Loads { feeds: function.per_reg(false), is_index: function.per_reg(false) };
        for inst in function.insts() {
            loads.feeds[inst.dest] = matches!(inst.op, Op::Element(_))
                || inst.args.iter().filter_map(|arg| arg.reg()).any(|reg| loads.feeds[reg]);
            if let (Op::Element(_), &[_, Operand::Reg(index)]) = (inst.op, &inst.args[..]) {
                loads.is_index[index] = true;
            }
        }
        loads
    }
}

/// One side of a branch.
struct Arm {
    /// The block that the side has to itself, if any.
    block: Option<Block>,
    onward: Edge,
    cost: usize,
}

fn arm(function: &Function, cfg: &Cfg, edge: &Edge) -> Arm {
    let data = &function.blocks[edge.target];
    let is_private =
        cfg.predecessors[edge.target].len() == 1 && data.params.is_empty() && !data.cold;
    match (&data.terminator, data.insts.iter().map(cost).sum()) {
        (Terminator::Jump(onward), Some(cost)) if is_private => {
            Arm { block: Some(edge.target), onward: onward.clone(), cost }
        }
        _ => Arm { block: None, onward: edge.clone(), cost: 0 },
    }
}

fn convert(builder: &mut Builder, cfg: &Cfg, loads: &Loads, block: Block) -> bool {
    let Terminator::Branch(test, edges) = &builder.function.blocks[block].terminator else {
        return false;
    };
    let test = *test;
    let [yes, no] = edges.each_ref().map(|edge| arm(builder.function, cfg, edge));
    let pairs = || yes.onward.args.iter().zip(&no.onward.args);
    let selects = pairs().filter(|(yes, no)| yes != no).count();
    if yes.onward.target != no.onward.target || yes.cost + no.cost + selects > COSTLIEST_SELECT {
        return false;
    }
    let params = &builder.function.blocks[yes.onward.target].params;
    let tests_element = test.reg().is_some_and(|test| loads.feeds[test]);
    if tests_element && params.iter().any(|&param| loads.is_index[param]) {
        return false;
    }
    builder.switch_to(block);
    for arm in yes.block.into_iter().chain(no.block) {
        let insts = std::mem::take(&mut builder.function.blocks[arm].insts);
        let kept = insts.into_iter().filter(|inst| !matches!(inst.op, Op::Checkpoint(_)));
        kept.for_each(|inst| builder.push(inst));
    }
    let args: Vec<Operand> = pairs()
        .map(|(&yes, &no)| if yes == no { yes } else { builder.op(Op::Select, &[test, yes, no]) })
        .collect();
    builder.jump(yes.onward.target, &args);
    true
}

fn split_tests(function: &mut Function) {
    let mut is_comparison = function.per_reg(false);
    let mut connectives: IndexVec<_, Option<(WordOp, Operand, Operand)>> = function.per_reg(None);
    for inst in function.insts() {
        is_comparison[inst.dest] = matches!(inst.op, Op::Compare(_) | Op::Identical | Op::Is(_));
        let is_test = |arg: &Operand| {
            arg.reg().is_some_and(|reg| is_comparison[reg] || connectives[reg].is_some())
        };
        if let Op::Word(op @ (WordOp::And | WordOp::Or)) = inst.op
            && inst.args.iter().all(is_test)
        {
            connectives[inst.dest] = Some((op, inst.args[0], inst.args[1]));
        }
    }
    let mut builder = Builder::new(function);
    let mut pending: Vec<_> = builder.function.blocks.indices().map(|block| (block, 0)).collect();
    while let Some((block, splits)) = pending.pop() {
        let terminator = builder.function.blocks[block].terminator.clone();
        let Terminator::Branch(Operand::Reg(test), [yes, no]) = terminator else { continue };
        let connective = connectives[test].filter(|_| splits < MOST_SPLITS);
        let Some((op, first, second)) = connective else { continue };
        builder.switch_to(block);
        if op == WordOp::And {
            builder.leave_unless(first, no.clone());
        } else {
            builder.leave_if(first, yes.clone());
        }
        builder.branch(second, yes, no);
        pending.extend([(block, splits + 1), (builder.current(), splits + 1)]);
    }
}
