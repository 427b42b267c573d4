//! The words that a loop gathers in an order which does not matter: sums, bits, and the least or the greatest.
//!
//! Each lane gathers a part, and the parts are put together afterwards. No lane has the whole of a sum, so the
//! test that it does not overflow gives way to one that each term is short, which is enough.

use quartet_values::{Arith, Cond};

use super::lanes::{Halves, Lanes};
use crate::analysis::control::Exit;
use crate::analysis::induction::Loop;
use crate::passes::narrow::within;
use crate::{Builder, LaneOp, Op, Operand, Reg, WordOp};

/// With so many short terms in each of the [most rounds](super::MOST_ROUNDS), a sum that starts within
/// [`LARGEST_START`] stays in a word.
const MOST_TERMS: usize = 4;
const LARGEST_START: i64 = 1 << 61;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Word(WordOp),
    /// It takes a word that compares so with what it has.
    Extreme(Cond),
}

pub struct Reduction {
    /// Among the parameters of the loop's head.
    pub position: usize,
    pub param: Reg,
    pub next: Operand,
    way: Way,
    /// What the steps from `param` to `next` take in: their terms, and the tests that choose between them.
    pub inputs: Vec<Operand>,
    steps: Vec<Step>,
}

struct Step {
    result: Operand,
    earlier: Operand,
    term: Operand,
    subtracts: bool,
}

impl Reduction {
    pub fn new(each: &Loop, position: usize, param: Reg, next: Operand) -> Option<Reduction> {
        let with =
            |way| Reduction { position, param, next, way, inputs: Vec::new(), steps: Vec::new() };
        if let Some((cond, word)) = extreme(each, param.into(), next) {
            return Some(Reduction { inputs: vec![word], ..with(Way::Extreme(cond)) });
        }
        [WordOp::Add, WordOp::Xor, WordOp::Or, WordOp::And].into_iter().find_map(|op| {
            let mut reduction = with(Way::Word(op));
            (reduction.trace(each, next) && !reduction.steps.is_empty()).then_some(reduction)
        })
    }

    /// Whether the word is the parameter after some steps, which it notes.
    fn trace(&mut self, each: &Loop, result: Operand) -> bool {
        let Some(inst) = each.definition(result) else { return result == self.param.into() };
        if self.steps.iter().any(|step| step.result == result) {
            return true;
        }
        let (op, a, b) = match (inst.op, &inst.args[..]) {
            (Op::Select, &[test, yes, no]) if self.inputs.len() < 2 * MOST_TERMS => {
                self.inputs.push(test);
                return self.trace(each, yes) && self.trace(each, no);
            }
            (Op::Word(op), &[a, b]) => (op, a, b),
            (Op::Flagged(arith @ (Arith::Add | Arith::Sub)), &[a, b]) => (arith.into(), a, b),
            _ => return false,
        };
        let subtracts = op == WordOp::Sub;
        let is_first = subtracts || each.depends(a, &|on| on == self.param);
        let [earlier, term] = if is_first { [a, b] } else { [b, a] };
        self.inputs.push(term);
        self.steps.push(Step { result, earlier, term, subtracts });
        self.way == Way::Word(if subtracts { WordOp::Add } else { op })
            && self.steps.len() <= MOST_TERMS
            && self.trace(each, earlier)
    }

    /// Returns its vectors.
    pub fn begin(&self, lanes: &mut Lanes) -> Halves {
        // Taking these in again would change the result.
        let is_counted = matches!(self.way, Way::Word(WordOp::Add | WordOp::Xor));
        let first = if is_counted { Operand::Word(0) } else { lanes.entry.args[self.position] };
        lanes.carry(self.param, first)
    }

    /// The step of a sum that an exit looks at.
    fn tested(&self, each: &Loop, exit: Exit) -> Option<&Step> {
        let tested = *each.definition(exit.test)?.args.first()?;
        self.steps.iter().find(|step| step.result == tested && self.way == Way::Word(WordOp::Add))
    }

    pub fn is_tested(&self, each: &Loop, exit: Exit) -> bool {
        self.tested(each, exit).is_some()
    }

    /// Requires what is sure to keep a test of the sum from failing, if it is one for overflow.
    pub fn rule_out(&self, lanes: &mut Lanes, exit: Exit) -> Option<()> {
        let step = self.tested(lanes.each, exit)?;
        let must_rise = match exit.comparison(lanes.each) {
            Some((Cond::Ge, _, least))
                if [Operand::Word(0), step.earlier, step.term].contains(&least) =>
            {
                true
            }
            None if lanes.each.definition(exit.test)?.op == Op::Overflowed && !exit.stays_if => {
                false
            }
            _ => return None,
        };
        if must_rise && self.steps.iter().any(|step| step.subtracts) {
            return None;
        }
        let entry = lanes.entry.clone();
        lanes.before(|builder| {
            let least = if must_rise { 0 } else { -LARGEST_START };
            let has_room = within(builder, entry.args[self.position], least, LARGEST_START);
            builder.leave_unless(has_room, entry);
        });
        let least = if must_rise { 0 } else { i32::MIN.into() };
        self.steps.iter().try_for_each(|step| lanes.require_short(step.term, least))
    }

    /// The whole, given what it started as and its vectors.
    pub fn end(&self, builder: &mut Builder, first: Operand, halves: Halves) -> Operand {
        let mut whole = first;
        for (half, lane) in halves.into_iter().flat_map(|half| [(half, 0), (half, 1)]) {
            let part = builder.op(Op::Lanes(LaneOp::Lane(lane)), &[half]);
            whole = match self.way {
                Way::Word(op) => builder.word(op, whole, part),
                Way::Extreme(cond) => {
                    let is_better = builder.compare(cond, part, whole);
                    builder.op(Op::Select, &[is_better, part, whole])
                }
            };
        }
        whole
    }
}

/// If `next` is the lesser or the greater of `own` and another word: how that must compare to be taken, and the word.
fn extreme(each: &Loop, own: Operand, next: Operand) -> Option<(Cond, Operand)> {
    let select = each.definition(next).filter(|inst| inst.op == Op::Select)?;
    let test = each.definition(select.args[0])?;
    let Op::Compare(cond @ (Cond::Lt | Cond::Le | Cond::Gt | Cond::Ge)) = test.op else {
        return None;
    };
    let (cond, word) = match select.args[1..] {
        [word, kept] if kept == own => (cond, word),
        [kept, word] if kept == own => (cond.negated(), word),
        _ => return None,
    };
    match test.args[..] {
        [a, b] if [a, b] == [word, own] => Some((cond, word)),
        [a, b] if [a, b] == [own, word] => Some((cond.swapped(), word)),
        _ => None,
    }
}
