//! Copies a test into a path that has just chosen the value that it tests, so that one branch does
//! for both.
//!
//! ```text
//! b1:    v = select c, 'T, 'F          b1: branch c, b3, b4
//!        jump b2(v)
//! b2(u): t = identical u, 'T
//!        branch t, b3, b4
//! ```

use index_vec::IndexVec;

use super::{simplify, ssa};
use crate::analysis::cfg::Cfg;
use crate::tuning::FARTHEST_THREADED;
use crate::{Block, Builder, Edge, Function, Inst, Op, Operand, Reg, Terminator};

pub fn run(function: &mut Function) {
    let mut is_chosen = function.per_reg(false);
    for inst in function.insts().filter(|inst| inst.op == Op::Select) {
        is_chosen[inst.dest] = matches!(inst.args[..], [_, Operand::Value(_), Operand::Value(_)]);
    }
    if function.insts().all(|inst| inst.op != Op::Identical) {
        return;
    }
    let cfg = Cfg::new(function);
    let mut plans = Vec::new();
    for &source in cfg.order.iter().filter(|&&block| !function.blocks[block].cold) {
        for (side, edge) in function.blocks[source].terminator.edges().iter().enumerate() {
            let distance = distance_to_test(function, &cfg, &is_chosen, edge);
            plans.extend(distance.map(|blocks| (source, side, blocks)));
        }
    }
    let mut builder = Builder::new(function);
    // Earlier edges go first, so that each copies its blocks as they were.
    for &(source, side, blocks) in &plans {
        let path = builder.split_edge(source, side, false);
        (0..blocks).for_each(|_| copy_target(&mut builder, path));
    }
    if !plans.is_empty() {
        ssa::restore(function);
        simplify::run(function);
    }
}

/// How many blocks lie on the way from an edge to a test of what it has chosen, that test's included.
fn distance_to_test<'f>(
    function: &'f Function,
    cfg: &Cfg,
    is_chosen: &IndexVec<Reg, bool>,
    mut edge: &'f Edge,
) -> Option<usize> {
    let mut known: Vec<Operand> = Vec::new();
    for blocks in 1..=FARTHEST_THREADED {
        let target = Some(&function.blocks[edge.target])
            .filter(|target| !target.cold && !cfg.is_header(edge.target))?;
        let is_known = |arg: &Operand| {
            matches!(arg, Operand::Value(_))
                || arg.reg().is_some_and(|reg| is_chosen[reg])
                || known.contains(arg)
        };
        let given = target.params.iter().zip(&edge.args).filter(|(_, arg)| is_known(arg));
        known = given.map(|(&param, _)| param.into()).collect();
        let tests_known = |test: &Inst| test.op == Op::Identical && known.contains(&test.args[0]);
        match (&target.insts[..], &target.terminator) {
            ([], Terminator::Jump(onward)) => edge = onward,
            ([test], Terminator::Branch(..)) if tests_known(test) => return Some(blocks),
            _ => break,
        }
    }
    None
}

/// Puts a copy of the block that `source` jumps to in place of the jump. That leaves SSA form.
pub(super) fn copy_target(builder: &mut Builder, source: Block) {
    let Terminator::Jump(edge) = builder.function.blocks[source].terminator.clone() else { return };
    let target = builder.function.blocks[edge.target].clone();
    builder.switch_to(source);
    let args: Vec<Operand> = edge.args.iter().map(|&arg| builder.op(Op::Copy, &[arg])).collect();
    for (&param, arg) in target.params.iter().zip(args) {
        builder.define(param, Op::Copy, &[arg]);
    }
    target.insts.into_iter().for_each(|inst| builder.push(inst));
    builder.terminate(target.terminator);
}
