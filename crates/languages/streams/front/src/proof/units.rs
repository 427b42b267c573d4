//! The control of blocks, goals and lagging loops.

use quartet_source::nesting::deeper;
use quartet_values::Cond;

use super::equations::{Element, Rule, Time};
use super::state::{Fact, Mover, State};
use super::{Checker, Instance, Owner, Property, Shown, Unit, Visit, require};
use crate::object::{CatchUp, Condition, Cursor, Duty, Index, Procedure, Statement, Variable};
use crate::program::{Block, Stream};

/// Past every element of the input.
const NEVER: Time = Time { moves: true, offset: i64::MAX / 2 };

impl Checker<'_> {
    /// Does `check` the first time. Nothing is recursive, so no variable has two uses at once.
    fn once(
        &mut self,
        procedure: Procedure,
        user: Option<Procedure>,
        check: impl FnOnce(&mut Self) -> Shown<i64>,
    ) -> Shown<i64> {
        let name = &self.object.procedures[procedure].name;
        if let Some(visit) = self.visits.get(&procedure) {
            let is_fair = visit.is_finished && visit.user == user;
            require(is_fair, || format!("`{name}` calls itself, or is called from another block"))?;
            return Ok(visit.first);
        }
        self.visits.insert(procedure, Visit { user, is_finished: false, first: 0 });
        let first = deeper(|| check(self)).map_err(|flaw| {
            if flaw.starts_with("in `") { flaw } else { format!("in `{name}`, {flaw}") }
        })?;
        self.visits.insert(procedure, Visit { user, is_finished: true, first });
        Ok(first)
    }

    /// The procedure leaves the block's result in its value.
    pub(super) fn block(
        &mut self,
        procedure: Procedure,
        block: Block,
        outer: Option<Procedure>,
    ) -> Shown {
        let data = &self.object.procedures[procedure];
        self.once(procedure, outer, |checker| {
            let mut body = &data.body[..];
            let mut goals = rustc_hash::FxHashSet::default();
            while let [Statement::Reset(goal), rest @ ..] = body
                && let Duty::Goal(_) = checker.object.procedures[*goal].duty
            {
                let value = checker.object.procedures[*goal].value;
                checker.own(Property::Variable(value), Owner::Unit(*goal, *goal))?;
                goals.insert(*goal);
                body = rest;
            }
            for variable in data.duty.parameters() {
                checker.own(Property::Variable(variable), Owner::CallersOf(procedure))?;
            }
            checker.instances.insert(procedure, Instance { outer, goals });
            let result = checker.equations.0.blocks[block].result;
            checker.value(procedure, (procedure, block), result, body).map(|()| 0)
        })
        .map(drop)
    }

    /// The procedure leaves the goal's value in its own, and runs at most once for each run of its block.
    pub(super) fn goal(&mut self, unit: &Unit, procedure: Procedure, goal: Stream) -> Shown {
        self.once(procedure, Some(unit.instance), |checker| {
            if let [Statement::Set(set), body @ ..] = &checker.object.procedures[procedure].body[..]
                && *set == procedure
                && checker.instances[&unit.instance].goals.contains(set)
            {
                return checker
                    .value(procedure, (unit.instance, unit.block), goal, body)
                    .map(|()| 0);
            }
            Err("nothing keeps track of whether the goal has run".into())
        })
        .map(drop)
    }

    fn value(
        &mut self,
        procedure: Procedure,
        (instance, block): (Procedure, Block),
        stream: Stream,
        body: &[Statement],
    ) -> Shown {
        let element = Element { stream, time: Time::ZERO };
        let mut unit = Unit {
            procedure,
            root: procedure,
            instance,
            block,
            aims: vec![stream],
            state: State::default(),
            running: Default::default(),
        };
        if let Rule::Goal(sides) = self.equations.rule(block, element) {
            unit.aims = sides.into();
            return self.search(&mut unit, body);
        }
        self.statements(&mut unit, body)?;
        self.holds(&unit, self.object.procedures[procedure].value, element)
    }

    /// Counts are set, then comes a loop that only a test leaves, and then the input is let go.
    fn search(&mut self, unit: &mut Unit, mut body: &[Statement]) -> Shown {
        let mut counts = Vec::new();
        while let [Statement::Count(count, Index { count: None, offset }), rest @ ..] = body {
            self.own(Property::Variable(*count), unit.owner())?;
            self.fresh.insert(*counts.push_mut(*count), *offset);
            body = rest;
        }
        counts.iter().take(1).try_for_each(|&count| self.take_over(unit, count).map(drop))?;
        let [Statement::Labelled(search), after @ ..] = body else {
            return Err("the goal has no loop".into());
        };
        let [prelude @ .., Statement::RepeatForever(pass)] = &search[..] else {
            return Err("the goal has no loop".into());
        };
        self.statements(unit, prelude)?;
        self.repeat(unit, |checker, unit| checker.statements(unit, pass))?;
        let is_last_word = |statement: &Statement| match statement {
            Statement::Advance(Cursor { reader, index: None }) => {
                let owner = self.owners.entry(Property::Reader(*reader)).or_insert(unit.owner());
                matches!(owner, Owner::Unit(_, root) if *root == unit.root)
            }
            _ => false,
        };
        require(after.iter().all(is_last_word), || "something follows the goal's loop".into())
    }

    /// The count is the unit's from now on. Returns the value that its goal gave it.
    fn take_over(&mut self, unit: &mut Unit, count: Variable) -> Shown<i64> {
        let former = self.owners.insert(Property::Variable(count), unit.owner());
        let start =
            self.fresh.remove(&count).filter(|_| former == Some(Owner::Unit(unit.root, unit.root)));
        let start = start.ok_or_else(|| format!("the goal does not set `{}`", self.name(count)))?;
        unit.state.set_count(count, Time::fixed(start));
        Ok(start)
    }

    /// Guesses an invariant from one pass, and weakens it until it survives another.
    fn repeat(&mut self, unit: &mut Unit, pass: impl Fn(&mut Self, &mut Unit) -> Shown) -> Shown {
        let start = unit.state.clone();
        pass(self, unit)?;
        let mut invariant = start.generalise(&unit.state);
        loop {
            unit.state = invariant.clone();
            pass(self, unit)?;
            if invariant.survives(&unit.state)? {
                self.record_invariant(unit, &invariant);
                return Ok(());
            }
        }
    }

    /// After a call, `reached` is the greater of itself and `wanted`, and the history holds the elements up to
    /// there. Returns the first that it ever holds.
    pub(super) fn lagging(
        &mut self,
        user: &Unit,
        procedure: Procedure,
        duty: &CatchUp,
    ) -> Shown<i64> {
        use Statement::{Count, If, Labelled, Leave, RepeatForever};
        self.once(procedure, Some(user.procedure), |checker| {
            if let [Labelled(inner)] = &checker.object.procedures[procedure].body[..]
                && let [RepeatForever(pass)] = &inner[..]
                && let [test, Count(count, next), pass @ ..] = &pass[..]
                && let If(Condition::Order(a, Cond::Ge, b), yes, no) = test
                && matches!((&yes[..], &no[..]), ([Leave], []))
                && *a == Index::after(duty.reached, 0)
                && *b == Index::after(duty.wanted, 0)
                && *count == duty.reached
                && *next == Index::after(duty.reached, 1)
            {
                let mut unit = Unit {
                    procedure,
                    aims: vec![duty.stream],
                    state: State::default(),
                    running: Default::default(),
                    ..*user
                };
                checker.take_over(&mut unit, duty.count)?;
                let first = checker.take_over(&mut unit, duty.reached)? + 1;
                unit.state.sought = Time::fixed(first - 1);
                let pass_at = |checker: &mut Self, unit: &mut Unit| {
                    checker.lagging_pass(unit, duty, first, pass)
                };
                // From here on, no test in it comes out differently, and the history is full.
                let steady = largest_constant(pass).max(first) + duty.history.len() as i64;
                (first..=steady).try_for_each(|_| pass_at(checker, &mut unit))?;
                return checker.repeat(&mut unit, pass_at).map(|()| first);
            }
            Err("the loop does not go on until it reaches what is wanted".into())
        })
    }

    fn lagging_pass(
        &mut self,
        unit: &mut Unit,
        duty: &CatchUp,
        first: i64,
        pass: &[Statement],
    ) -> Shown {
        let now = unit.state.time(Index::after(duty.reached, 1))?;
        unit.state.set_count(duty.reached, now);
        unit.state.sought = now;
        self.statements(unit, pass)?;
        let is_there = unit.state.counts.get(&duty.reached) == Some(&now);
        require(is_there, || "a pass skips elements".into())?;
        let is_next = now == Time::fixed(first)
            || self.equations.needs(unit.block, &[unit.aim(0, now)], unit.aim(0, now.plus(-1)));
        require(is_next, || {
            format!("{} may not need the element before it", self.text(unit.aim(0, now)))
        })?;
        for (&variable, offset) in duty.history.iter().zip((first..=now.offset).rev()) {
            self.holds(unit, variable, unit.aim(0, Time { offset, ..now }))?;
        }
        Ok(())
    }

    fn statements(&mut self, unit: &mut Unit, mut rest: &[Statement]) -> Shown {
        while let [first, others @ ..] = rest {
            match self.definition(unit, &mut rest)? {
                Some(defined) => self.assign(unit, defined)?,
                None => {
                    self.statement(unit, first)?;
                    rest = others;
                }
            }
        }
        Ok(())
    }

    fn statement(&mut self, unit: &mut Unit, statement: &Statement) -> Shown {
        match *statement {
            Statement::Copy(target, source) => {
                let fact = unit.state.facts.get(&source).filter(|fact| fact.is_held);
                self.store(unit, target, fact.map(|&fact| Fact { promise: None, ..fact }))
            }
            Statement::Count(count, index) => {
                unit.state.set_count(count, unit.state.time(index)?);
                self.own(Property::Variable(count), unit.owner())
            }
            Statement::Reset(procedure)
                if matches!(self.object.procedures[procedure].duty, Duty::Postponed) =>
            {
                let value = self.object.procedures[procedure].value;
                let element = self.claimed(unit, value)?;
                let fact = Fact { is_held: false, promise: Some(procedure), ..Fact::held(element) };
                self.store(unit, value, Some(fact))
            }
            Statement::Test(procedure) => self.test(unit, procedure),
            Statement::Advance(cursor) => self.advance(unit, cursor).map(drop),
            Statement::If(Condition::Holds(test), ref yes, ref no) if no.is_empty() => {
                self.stop_if(unit, test, yes)
            }
            Statement::If(Condition::Order(a, cond, b), ref yes, ref no) => {
                let a = unit.state.time(a)?;
                let b = unit.state.time(b)?;
                let is_known = a.moves == b.moves || b.plus(1).is_at_most(a);
                require(is_known, || "a test of the count may go either way".into())?;
                self.statements(unit, if cond.holds(a.offset, b.offset) { yes } else { no })
            }
            _ => Err("a statement is out of place".into()),
        }
    }

    /// One iteration of definition (7).
    fn stop_if(&mut self, unit: &mut Unit, test: Variable, then: &[Statement]) -> Shown {
        let value = self.object.procedures[unit.procedure].value;
        let sought = unit.state.sought;
        let (&[Statement::Copy(target, found), Statement::Leave], 2) = (then, unit.aims.len())
        else {
            return Err("a test does not end its goal".into());
        };
        require(target == value, || "a test does not give the goal its value".into())?;
        for (variable, &side) in [found, test].into_iter().zip(&unit.aims) {
            self.holds(unit, variable, self.equations.element(unit.block, side, sought))?;
        }
        unit.state.sought = sought.plus(1);
        self.own(Property::Variable(value), unit.owner())
    }

    /// Returns the first element that the cursor is sure to have kept.
    pub(super) fn advance(&mut self, unit: &mut Unit, cursor: Cursor) -> Shown<Time> {
        let Cursor { reader, index } = cursor;
        require(reader < self.object.input.readers, || "a cursor is not declared".into())?;
        self.own(Property::Reader(reader), unit.owner())?;
        let time = index.map_or(Ok(NEVER), |index| unit.state.time(index))?;
        Ok(unit.state.raise(Mover::Reader(reader), time))
    }
}

fn largest_constant(statements: &[Statement]) -> i64 {
    let each = statements.iter().map(|statement| match statement {
        Statement::If(Condition::Order(_, _, bound), yes, no) => {
            bound.offset.max(largest_constant(yes)).max(largest_constant(no))
        }
        _ => 0,
    });
    each.max().unwrap_or(0)
}
