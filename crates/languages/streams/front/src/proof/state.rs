//! What is known at one point of a unit, and how that becomes a loop's invariant.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::equations::{Element, Time};
use super::{Shown, require};
use crate::object::{Index, Procedure, Variable};

#[derive(Clone, Copy, PartialEq)]
pub struct Fact {
    pub element: Element,
    pub is_held: bool,
    /// Whether a failure may stand in its place.
    pub may_fail: bool,
    /// A postponed assignment. If that has run, the variable holds the element.
    pub promise: Option<Procedure>,
}

/// What moves along a stream, and cannot go back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mover {
    Lagging(Procedure),
    Reader(usize),
}

#[derive(Clone, Default)]
pub struct State {
    pub facts: BTreeMap<Variable, Fact>,
    pub counts: BTreeMap<Variable, Time>,
    /// The furthest that each may have got, if it may have started.
    ceilings: BTreeMap<Mover, Time>,
    /// The index of the elements that the unit is working toward.
    pub sought: Time,
    /// Some of what those, or earlier ones, need.
    pub needed: FxHashSet<Element>,
    /// The postponed assignments that are known to be right if they run now.
    pub checked: FxHashSet<Procedure>,
    /// How often something that was known has ceased to be.
    pub changes: usize,
}

impl Fact {
    pub fn held(element: Element) -> Fact {
        Fact { element, is_held: true, may_fail: false, promise: None }
    }

    /// What both say, if `other` is about this fact's element at `time`.
    fn and(self, other: Option<&Fact>, time: Time) -> Option<Fact> {
        let other = other.filter(|other| other.element == Element { time, ..self.element })?;
        Some(Fact {
            is_held: self.is_held && other.is_held,
            may_fail: self.may_fail || other.may_fail,
            promise: self.promise.filter(|_| self.promise == other.promise),
            ..self
        })
    }
}

impl State {
    fn change(&mut self) {
        self.checked.clear();
        self.changes += 1;
    }

    pub fn set(&mut self, variable: Variable, fact: Option<Fact>) {
        let old = match fact {
            Some(fact) => self.facts.insert(variable, fact),
            None => self.facts.remove(&variable),
        };
        if old.is_some() {
            self.change();
        }
    }

    pub fn set_count(&mut self, count: Variable, time: Time) {
        self.counts.insert(count, time);
        self.change();
    }

    pub fn time(&self, index: Index) -> Shown<Time> {
        let base = index.count.map_or(Some(&Time::ZERO), |count| self.counts.get(&count));
        Ok(base.ok_or("a count is used whose value is not known")?.plus(index.offset))
    }

    /// The mover may go on to `time`. Returns the furthest that it can then be.
    pub fn raise(&mut self, mover: Mover, time: Time) -> Time {
        let old = self.ceilings.get(&mover).copied().unwrap_or(time);
        let new = Time { moves: old.moves || time.moves, offset: old.offset.max(time.offset) };
        if self.ceilings.insert(mover, new) != Some(new) {
            self.change();
        }
        new
    }

    /// A guess at the invariant of a loop that starts in this state, and is in `next` after one pass. It holds
    /// for n = 0.
    pub fn generalise(mut self, next: &State) -> State {
        let moving =
            |time: Time, next: Option<Time>| Time { moves: next == Some(time.plus(1)), ..time };
        for (variable, Fact { element, .. }) in &mut self.facts {
            element.time =
                moving(element.time, next.facts.get(variable).map(|fact| fact.element.time));
        }
        for (count, time) in &mut self.counts {
            *time = moving(*time, next.counts.get(count).copied());
        }
        for (&mover, &time) in &next.ceilings {
            self.raise(mover, Time { moves: true, offset: time.offset - 1 });
        }
        self.sought.moves = true;
        self.change();
        self
    }

    /// Keeps what holds again in `next`, a pass later. Returns whether that is all of it.
    pub fn survives(&mut self, next: &State) -> Shown<bool> {
        require(next.sought == self.sought.plus(1), || {
            "a pass through the loop does not deal with one element".into()
        })?;
        let is_kept = |(mover, time): (&Mover, &Time)| {
            self.ceilings.get(mover).is_some_and(|old| time.is_at_most(old.plus(1)))
        };
        require(next.ceilings.iter().all(is_kept), || {
            "a cursor or a lagging loop outruns its user".into()
        })?;
        let facts = self.facts.clone();
        let counts = self.counts.len();
        let surviving = |(&variable, fact): (&Variable, &Fact)| {
            Some((variable, fact.and(next.facts.get(&variable), fact.element.time.a_pass_later())?))
        };
        self.facts = facts.iter().filter_map(surviving).collect();
        self.counts.retain(|count, time| next.counts.get(count) == Some(&time.a_pass_later()));
        Ok(self.facts == facts && self.counts.len() == counts)
    }
}
