//! The code that gives one element its value: an assignment, the call of a block, or that of a lagging loop.

use quartet_source::nesting::deeper;
use quartet_source::render::excerpt;
use quartet_values::Cond;

use super::equations::{Element, Rule, Time, is_alike};
use super::needs::time_under;
use super::state::{Fact, Mover};
use super::{Checker, Owner, Property, Shown, Unit, require};
use crate::expr::{Binary, Expr, Node, Unary};
use crate::object::{Access, CatchUp, Condition, Duty, Index, Procedure, Statement, Variable};
use crate::program::Stream;

pub struct Defined {
    target: Variable,
    element: Element,
    risk: Risk,
}

/// What may happen in place of a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Risk {
    None,
    /// A failure that becomes the value.
    Carried,
    Failure,
    /// A failure, or no end.
    Call,
}

impl Checker<'_> {
    /// The element that the compiler says the variable is for.
    pub(super) fn claimed(&self, unit: &Unit, variable: Variable) -> Shown<Element> {
        let flaw = || format!("`{}` is for no element", self.name(variable));
        let claim = self.object.variables[variable].claim.ok_or_else(flaw)?;
        Ok(self.equations.element(unit.block, claim.stream, unit.state.time(claim.index)?))
    }

    /// Returns whether it may hold the element's failure instead.
    fn carries(&self, unit: &Unit, variable: Variable, element: Element) -> Shown<bool> {
        let name = self.name(variable);
        let wanted = || self.text(element);
        match unit.state.facts.get(&variable).filter(|fact| fact.is_held) {
            Some(fact) if fact.element == element => Ok(fact.may_fail),
            Some(fact) => {
                let held = self.text(fact.element);
                Err(format!("`{name}` holds {held} where {} is needed", wanted()))
            }
            None => Err(format!("`{name}` is not known to hold {}", wanted())),
        }
    }

    pub(super) fn holds(&self, unit: &Unit, variable: Variable, element: Element) -> Shown {
        require(!self.carries(unit, variable, element)?, || {
            format!("a failure in `{}` is overlooked", self.name(variable))
        })
    }

    fn has_room(&self, variable: Variable, element: Element, may_fail: bool) -> bool {
        let data = &self.object.variables[variable];
        data.ty == Some(self.equations.0.streams[element.stream].ty) && (data.carries || !may_fail)
    }

    pub(super) fn store(&mut self, unit: &mut Unit, target: Variable, fact: Option<Fact>) -> Shown {
        let fitting = fact.filter(|fact| self.has_room(target, fact.element, fact.may_fail));
        unit.state.set(target, fitting);
        self.own(Property::Variable(target), unit.owner())
    }

    pub(super) fn assign(&mut self, unit: &mut Unit, defined: Defined) -> Shown {
        let Defined { target, element, risk } = defined;
        if risk >= Risk::Failure {
            self.is_needed(unit, element)?;
        }
        let old = unit.state.facts.get(&target).filter(|old| old.element == element);
        let promise = old.and_then(|old| old.promise);
        let fact = Fact { element, is_held: true, may_fail: risk == Risk::Carried, promise };
        self.store(unit, target, Some(fact))
    }

    fn is_needed(&self, unit: &mut Unit, element: Element) -> Shown {
        let sought =
            |&stream: &Stream| self.equations.element(unit.block, stream, unit.state.sought);
        let roots: Vec<Element> = unit.aims.iter().map(sought).collect();
        self.equations.add_plain_needs(unit.block, &roots, &mut unit.state.needed);
        let is_needed = unit.state.needed.contains(&element)
            || self.equations.needs(unit.block, &roots, element);
        require(is_needed, || {
            let element = self.text(element);
            format!("{element} may fail or not end, and is computed where it may not be needed")
        })
    }

    /// If the statements start with a definition, checks it and takes it off.
    pub(super) fn definition(
        &mut self,
        unit: &mut Unit,
        rest: &mut &[Statement],
    ) -> Shown<Option<Defined>> {
        use Statement::{Assign, AssignAhead, Call, Copy, Count};
        let is_argument = |statement: &&Statement| match statement {
            Copy(target, _) => self.parameters.contains(target),
            _ => false,
        };
        let (arguments, statements) = rest.split_at(rest.iter().take_while(is_argument).count());
        let (target, risk) = match (arguments, statements) {
            ([], [first @ (Assign(target, term) | AssignAhead(target, term)), after @ ..]) => {
                *rest = after;
                match (first, self.equation(unit, self.claimed(unit, *target)?, *term)?) {
                    (AssignAhead(..), Risk::Call) => {
                        return Err("what may not end is computed ahead".into());
                    }
                    (AssignAhead(..), Risk::Failure) => (*target, Risk::Carried),
                    (_, risk) => (*target, risk),
                }
            }
            (_, [Call(procedure), Copy(target, value), after @ ..])
                if *value == self.object.procedures[*procedure].value =>
            {
                *rest = after;
                self.call(unit, self.claimed(unit, *target)?, *procedure, arguments)?;
                (*target, Risk::Call)
            }
            ([], [Count(wanted, index), Call(procedure), Copy(target, latest), after @ ..])
                if let Duty::CatchUp(duty) = &self.object.procedures[*procedure].duty
                    && *wanted == duty.wanted
                    && duty.history.first() == Some(latest) =>
            {
                *rest = after;
                self.catch_up(unit, (*procedure, duty), *target, *index, rest)?;
                (*target, Risk::Call)
            }
            _ => return Ok(None),
        };
        Ok(Some(Defined { target, element: self.claimed(unit, target)?, risk }))
    }

    fn equation(&mut self, unit: &mut Unit, element: Element, term: Expr) -> Shown<Risk> {
        match (self.equations.rule(unit.block, element), &self.object.terms[term]) {
            (Rule::Formula(formula, time), _) => self.term(unit, term, formula, time),
            (Rule::Input, &Node::Leaf(Access::Read(index, cursor)))
                if unit.state.time(index)? == element.time =>
            {
                let pinned = Time::fixed(self.object.input.pinned as i64);
                let is_kept = match cursor {
                    Some(cursor) => self.advance(unit, cursor)?.is_at_most(element.time),
                    None => element.time.plus(1).is_at_most(pinned),
                };
                require(is_kept, || format!("{} may have been let go", self.text(element)))?;
                Ok(Risk::Failure)
            }
            _ => Err(format!("an assignment is not the equation of {}", self.text(element))),
        }
    }

    fn term(&mut self, unit: &mut Unit, term: Expr, formula: Expr, time: Time) -> Shown<Risk> {
        let terms = &self.object.terms;
        let source = &self.equations.0.exprs[formula];
        deeper(|| match (source, &terms[term]) {
            (&Node::Unary(Unary::First | Unary::Next, operand), _) => {
                self.term(unit, term, operand, time_under(source, time))
            }
            (Node::Leaf(leaf), &Node::Leaf(access)) => {
                self.operand(unit, access, self.equations.element(unit.block, leaf.stream, time))
            }
            (_, node) if is_alike(source, node) && !source.ends_formula() => {
                let may_divide_by_zero = match *node {
                    Node::Binary(Binary::Arith(arith), _, divisor) if arith.divides() => {
                        !matches!(&terms[divisor], Node::Number(number) if !number.is_zero())
                    }
                    _ => false,
                };
                let own = if may_divide_by_zero { Risk::Failure } else { Risk::None };
                let mut operands = node.operands().zip(source.operands());
                operands.try_fold(own, |risk, (term, formula)| {
                    Ok(risk.max(self.term(unit, term, formula, time)?))
                })
            }
            _ => {
                let formula = self.equations.0.text(formula);
                Err(format!("an assignment differs from `{}`", excerpt(&formula)))
            }
        })
    }

    fn operand(&mut self, unit: &mut Unit, access: Access, element: Element) -> Shown<Risk> {
        let is_parameter = |stream, own| stream == element.stream && own == access;
        let may_fail = match access {
            Access::Need(procedure) if self.need(unit, procedure)? == element => {
                return Ok(Risk::Call);
            }
            Access::Variable(variable) if self.global(unit, is_parameter).is_some() => {
                self.object.variables[variable].carries
            }
            Access::Variable(variable) => self.carries(unit, variable, element)?,
            _ => return Err(format!("something else is used for {}", self.text(element))),
        };
        Ok(if may_fail { Risk::Failure } else { Risk::None })
    }

    /// A global name of the unit's block, or of one around it.
    fn global(&self, unit: &Unit, is_wanted: impl Fn(Stream, Access) -> bool) -> Option<Stream> {
        let instances =
            std::iter::successors(Some(unit.instance), |inner| self.instances[inner].outer);
        let mut globals =
            instances.flat_map(|instance| self.object.procedures[instance].duty.globals());
        globals.find(|&&(stream, access)| is_wanted(stream, access)).map(|&(stream, _)| stream)
    }

    /// The procedure may run now. Returns the element that its value then holds.
    fn need(&mut self, unit: &mut Unit, procedure: Procedure) -> Shown<Element> {
        let data = &self.object.procedures[procedure];
        let promised =
            unit.state.facts.get(&data.value).filter(|fact| fact.promise == Some(procedure));
        let is_passed = |_, access| access == Access::Need(procedure);
        let program = self.equations.0;
        let stream = match (promised, &data.duty) {
            (Some(&Fact { element, .. }), _) => {
                return self.postponed(unit, procedure, element).map(|()| element);
            }
            _ if let Some(stream) = self.global(unit, is_passed) => stream,
            (_, &Duty::Goal(goal))
                if program.streams[goal].block == unit.block && program.is_goal(goal) =>
            {
                self.goal(unit, procedure, goal).map(|()| goal)?
            }
            _ => return Err(format!("`{}` may be left from an earlier pass", data.name)),
        };
        Ok(Element { stream, time: Time::ZERO })
    }

    pub(super) fn test(&mut self, unit: &mut Unit, procedure: Procedure) -> Shown {
        let element = self.need(unit, procedure)?;
        let value = self.object.procedures[procedure].value;
        let old = unit.state.facts.get(&value).filter(|old| old.element == element);
        let fact = Fact { is_held: true, ..old.copied().unwrap_or(Fact::held(element)) };
        unit.state.facts.insert(value, fact);
        self.is_needed(unit, element)
    }

    fn postponed(&mut self, unit: &mut Unit, procedure: Procedure, element: Element) -> Shown {
        let data = &self.object.procedures[procedure];
        let changes = unit.state.changes;
        let flaw = || format!("`{}` does not just compute its element", data.name);
        if unit.state.checked.contains(&procedure) {
            return Ok(());
        }
        let [Statement::Set(set), rest @ ..] = &data.body[..] else { return Err(flaw()) };
        require(*set == procedure && unit.running.insert(procedure), flaw)?;
        let mut rest = rest;
        if let [Statement::Advance(cursor), after @ ..] = rest {
            self.advance(unit, *cursor)?;
            rest = after;
        }
        let defined = deeper(|| self.definition(unit, &mut rest))?.ok_or_else(flaw)?;
        let is_own = defined.target == data.value && defined.element == element;
        require(rest.is_empty() && is_own && defined.risk != Risk::Carried, flaw)?;
        unit.running.remove(&procedure);
        unit.state.checked.extend((unit.state.changes == changes).then_some(procedure));
        Ok(())
    }

    /// Definitions (8) and (9): the block gets each global name's element at the same time.
    fn call(
        &mut self,
        unit: &mut Unit,
        element: Element,
        procedure: Procedure,
        arguments: &[Statement],
    ) -> Shown {
        let data = &self.object.procedures[procedure];
        let flaw =
            || format!("`{}` is called for another element, or with other arguments", data.name);
        let Rule::Block(block) = self.equations.rule(unit.block, element) else {
            return Err(flaw());
        };
        let Duty::Block(own, globals) = &data.duty else { return Err(flaw()) };
        let is_local =
            |&(stream, _): &(Stream, Access)| self.equations.0.streams[stream].block == unit.block;
        require(block == *own && globals.iter().all(is_local), flaw)?;
        require(arguments.len() == data.duty.parameters().count(), flaw)?;
        let distinct: rustc_hash::FxHashSet<Variable> = data.duty.parameters().collect();
        require(distinct.len() == arguments.len(), flaw)?;
        // It may need the postponed ones in any order.
        let mut changes = None;
        while changes.replace(unit.state.changes) != Some(unit.state.changes) {
            let mut arguments = arguments.iter();
            for &(stream, access) in globals {
                let wanted = self.equations.element(unit.block, stream, element.time);
                match access {
                    Access::Need(postponed) if self.need(unit, postponed)? == wanted => {}
                    Access::Variable(parameter)
                        if let Some(&Statement::Copy(target, source)) = arguments.next()
                            && target == parameter =>
                    {
                        let may_fail = self.carries(unit, source, wanted)?;
                        require(self.has_room(parameter, wanted, may_fail), flaw)?;
                        self.own(Property::Variable(parameter), Owner::CallersOf(procedure))?;
                    }
                    _ => return Err(flaw()),
                }
            }
        }
        self.block(procedure, block, Some(unit.instance))
    }

    /// The loop may be past the element already, and then the tests that follow fetch it from the history.
    fn catch_up(
        &mut self,
        unit: &mut Unit,
        (procedure, duty): (Procedure, &CatchUp),
        target: Variable,
        index: Index,
        rest: &mut &[Statement],
    ) -> Shown {
        self.own(Property::Variable(duty.wanted), unit.owner())?;
        let wanted = unit.state.time(index)?;
        let first = self.lagging(unit, procedure, duty)?;
        let mut back = 0;
        while let [Statement::If(Condition::Order(a, Cond::Eq, b), yes, no), after @ ..] = rest
            && *a == Index::after(duty.reached, 0)
            && *b == Index::after(duty.wanted, back + 1)
            && let ([Statement::Copy(to, from)], []) = (&yes[..], &no[..])
            && *to == target
            && duty.history.get(back as usize + 1) == Some(from)
        {
            *rest = after;
            back += 1;
        }
        let element = self.claimed(unit, target)?;
        let is_kept = Time::fixed(first).is_at_most(wanted)
            && unit.state.raise(Mover::Lagging(procedure), wanted).is_at_most(wanted.plus(back));
        let is_right = element == Element { stream: duty.stream, time: wanted };
        require(is_kept && is_right && !unit.state.counts.contains_key(&duty.wanted), || {
            format!("the lagging loop may not have {}", self.text(element))
        })
    }
}
