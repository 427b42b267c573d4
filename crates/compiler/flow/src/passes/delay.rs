//! Moves the step of a loop's variable after the last use of its old value in the block, so that
//! both can have one register, and the loop needs no copy and no second jump.
//!
//! ```text
//! b1(i):  j = add i, 1        b1(i):  k = mul i, 2
//!         k = mul i, 2                j = add i, 1
//! ```

use crate::tuning::FARTHEST_DELAY;
use crate::{Function, Inst, Op, Operand, WordOp};

pub fn run(function: &mut Function) {
    for block in &mut function.blocks {
        for at in (0..block.insts.len()).rev() {
            let step = &block.insts[at];
            let (Op::Word(WordOp::Add | WordOp::Sub), &[old @ Operand::Reg(_), Operand::Word(_)]) =
                (step.op, &step.args[..])
            else {
                continue;
            };
            let later = block.insts[at + 1..].iter().take(FARTHEST_DELAY);
            let is_passable = |inst: &&Inst| {
                matches!(inst.op, Op::Word(_)) && !inst.args.contains(&step.dest.into())
            };
            let passable: Vec<_> = later.take_while(is_passable).collect();
            if let Some(last) = passable.iter().rposition(|inst| inst.args.contains(&old)) {
                block.insts[at..=at + 1 + last].rotate_left(1);
            }
        }
    }
}
