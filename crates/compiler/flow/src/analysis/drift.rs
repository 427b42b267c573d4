//! Bounds a sum by the number of times that its loop can go round.
//!
//! A register's *drift* is how far it is from a parameter of a block, its *base*. In
//!
//! ```text
//! b1(i, s):  t = checked.add s, x        x is within ±100
//!            j = checked.add i, 1        i is within 0..1000
//!            jump b1(j, t)
//! ```
//!
//! the backward edge gives `i` a drift of 1 from itself, so it is taken at most 1000 times in a
//! row. It gives `s` one of ±100, so `s` stays within 100,000 of where it started.

use index_vec::IndexVec;
use quartet_values::Arith;

use super::interval::Interval;
use crate::{Function, Inst, Op, Operand, Reg};

#[derive(Clone, Copy)]
struct Drift {
    base: Reg,
    /// Within the small integers, so that no product with it leaves an interval's bounds.
    by: Interval,
}

#[derive(Clone, Copy)]
enum State {
    Unknown,
    /// It is its own base.
    Base,
    Drifted(Drift),
}

pub struct Drifts(IndexVec<Reg, State>);

impl Drifts {
    pub fn new(function: &Function) -> Drifts {
        Drifts(function.per_reg(State::Unknown))
    }

    fn of(&self, operand: Operand) -> Option<Drift> {
        match self.0[operand.reg()?] {
            State::Unknown => None,
            State::Base => Some(Drift { base: operand.reg()?, by: Interval::ZERO }),
            State::Drifted(drift) => Some(drift),
        }
    }

    /// For a parameter of a block that a backward edge reaches.
    pub fn make_base(&mut self, param: Reg) {
        self.0[param] = State::Base;
    }

    /// `ranges` are those of the operands.
    pub fn inst(&mut self, inst: &Inst, ranges: &[Interval]) {
        if let Op::Assume(..) = inst.op {
            self.0[inst.dest] = self.of(inst.args[0]).map_or(State::Unknown, State::Drifted);
        }
        let Op::Checked(arith @ (Arith::Add | Arith::Sub)) = inst.op else { return };
        let (&[a, b], &[left, right]) = (&inst.args[..], ranges) else { return };
        let moved = |from: Operand, step: Interval| {
            let drift = self.of(from)?;
            Some(Drift { by: drift.by.apply(arith, step), ..drift })
                .filter(|drift| drift.by.is_within(Interval::SMALL))
        };
        let found = moved(a, right).or_else(|| moved(b, left).filter(|_| arith == Arith::Add));
        self.0[inst.dest] = found.map_or(State::Unknown, State::Drifted);
    }

    /// A forward edge gives `arg` to `param`.
    pub fn bind(&mut self, param: Reg, arg: Operand) {
        self.0[param] = match (self.0[param], self.of(arg)) {
            (State::Unknown, Some(drift)) => State::Drifted(drift),
            (State::Drifted(old), Some(new)) if old.base == new.base => {
                State::Drifted(Drift { by: old.by.join(new.by), ..old })
            }
            _ => State::Base,
        };
    }

    /// How far a backward edge that gives `arg` to `param` moves it.
    pub fn step(&self, param: Reg, arg: Operand) -> Interval {
        self.of(arg).filter(|drift| drift.base == param).map_or(Interval::WORD, |drift| drift.by)
    }
}

/// How often in a row a parameter that stays in `range` can take such steps, if they all go one way.
pub fn most_rounds(range: Interval, steps: Interval) -> Option<i128> {
    let goes_one_way = steps.low > 0 || steps.high < 0;
    (goes_one_way && steps.is_within(Interval::SMALL)).then(|| (range.high - range.low).max(0))
}

/// Where a parameter can get to in so many rounds.
pub fn reach(starts: Interval, steps: Interval, rounds: i128) -> Interval {
    if !steps.is_within(Interval::SMALL) {
        return Interval::WORD;
    }
    let steps = steps.join(Interval::ZERO);
    Interval { low: starts.low + steps.low * rounds, high: starts.high + steps.high * rounds }
}
