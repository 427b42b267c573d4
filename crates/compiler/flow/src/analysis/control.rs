//! The test that ends a counting loop, which tells how many rounds it has.

use quartet_values::Cond;

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::induction::{Loop, Variable};
use crate::{Block, Function, Op, Operand, Terminator};

/// The loop goes on while `low + gap <= high`. Each is invariant, or a variable.
pub struct Control {
    pub block: Block,
    /// Only this test leads there.
    pub onward: Block,
    pub low: Operand,
    pub high: Operand,
    pub gap: i64,
}

/// A branch with one edge that stays in its loop.
#[derive(Clone, Copy)]
pub struct Exit {
    pub test: Operand,
    /// The outcome of the test on that edge.
    pub stays_if: bool,
    pub onward: Block,
    pub outside: Block,
}

impl Exit {
    pub fn of(function: &Function, each: &Loop, block: Block) -> Option<Exit> {
        let Terminator::Branch(test, [yes, no]) = &function.blocks[block].terminator else {
            return None;
        };
        let stays_if = each.blocks.contains(&yes.target);
        let [onward, outside] = if stays_if { [yes, no] } else { [no, yes] }.map(|it| it.target);
        (stays_if != each.blocks.contains(&no.target)).then_some(Exit {
            test: *test,
            stays_if,
            onward,
            outside,
        })
    }

    /// The comparison that keeps it in the loop.
    pub fn comparison(self, each: &Loop) -> Option<(Cond, Operand, Operand)> {
        let inst = each.definition(self.test)?;
        let Op::Compare(cond) = inst.op else { return None };
        Some((if self.stays_if { cond } else { cond.negated() }, inst.args[0], inst.args[1]))
    }
}

impl Control {
    pub fn of(
        function: &Function,
        cfg: &Cfg,
        dominators: &Dominators,
        each: &Loop,
    ) -> Option<Control> {
        let is_in_every_round =
            |&&block: &&Block| each.latches.iter().all(|&latch| dominators.dominates(block, latch));
        let mut usual = each.blocks.iter().filter(is_in_every_round);
        let found = usual.find_map(|&block| Control::at(function, each, block));
        found.filter(|control| cfg.predecessors[control.onward].len() == 1)
    }

    fn at(function: &Function, each: &Loop, block: Block) -> Option<Control> {
        let exit = Exit::of(function, each, block)?;
        let (low, high, gap) = match exit.comparison(each)? {
            (Cond::Lt, a, b) | (Cond::Gt, b, a) => (a, b, 1),
            (Cond::Le, a, b) | (Cond::Ge, b, a) => (a, b, 0),
            _ => return None,
        };
        let is_simple = |end| each.is_invariant(end) || each.variable(end).is_some();
        (is_simple(low) && is_simple(high) && !(each.is_invariant(low) && each.is_invariant(high)))
            .then_some(Control { block, onward: exit.onward, low, high, gap })
    }

    /// Whether it is known how far the variable can get.
    pub fn bounds(&self, each: &Loop, variable: Variable) -> bool {
        let is_own = [self.low, self.high].contains(&variable.param.into());
        let creeps = |variable: Variable| matches!(variable.step, Operand::Word(-1 | 1));
        let mut ends = [self.low, self.high].into_iter().filter_map(|end| each.variable(end));
        is_own || creeps(variable) && ends.all(creeps)
    }
}
