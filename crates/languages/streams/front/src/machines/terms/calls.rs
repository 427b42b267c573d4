//! The terms for calls, and for the searches in functions. Both pass on values before they are demanded.

use quartet_source::Label;
use quartet_source::nesting::deeper;
use quartet_streams_data::Primitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loop, Manner, Writer, Written};
use crate::machines::code::{Node, Search, Term, Time, Variable};
use crate::machines::obstacle;
use crate::net::{Id, Kind, Net, Operator, Scope};
use crate::program::Type;
use crate::tuning::DEEPEST_ARMS;

const UNSURE: &str =
    "this may be costly, and would have to be computed before it is known to be needed";

impl Writer<'_, '_> {
    pub(super) fn call(&mut self, id: Id, scope: Scope, time: Time) -> Written {
        let net = self.net;
        let signatures = self.builder.signatures;
        let given: Vec<(Id, bool)> =
            signatures.arguments(net, id).zip(signatures.is_sure[scope].iter().copied()).collect();
        let is_at_hand = |&(argument, is_sure): &(Id, bool)| {
            is_sure || matches!(net[argument].kind, Kind::Constant(_))
        };
        if self.manner == Manner::Exact && !given.iter().all(is_at_hand) {
            let mut arguments = Vec::new();
            for given @ &(argument, _) in &given {
                arguments.push(if is_at_hand(given) {
                    (self.term(argument, time)?, None)
                } else {
                    self.guess(argument, time)?
                });
            }
            let function = self.builder.function(scope, true);
            return Ok(self.push(Node::CallAsNeeded(function, arguments)));
        }
        let is_recursive = self.scope != Net::PROGRAM && signatures.recursion.is_cyclic(id.index());
        let own = signatures.parameters[self.scope].iter().zip(&signatures.is_sure[self.scope]);
        let carried =
            own.filter(|&(&own, &is_sure)| is_recursive && signatures.changes[own] && !is_sure);
        let carried: FxHashSet<Id> = carried.map(|(&own, _)| own).collect();
        let mut arguments = Vec::new();
        for (argument, is_sure) in given {
            arguments.push(self.passed(argument, time, is_sure, &carried)?);
        }
        let function = self.builder.function(scope, self.manner == Manner::Careful);
        Ok(self.push(Node::Call(function, arguments)))
    }

    /// A speculative term, and an exact one.
    fn guess(&mut self, id: Id, time: Time) -> Result<(Term, Option<Term>), Label> {
        self.manner = Manner::Speculative;
        let guess = self.apart(|this| this.term(id, time));
        self.manner = Manner::Exact;
        Ok((guess?, Some(self.apart(|this| this.term(id, time))?)))
    }

    /// An argument, or the next value of a variable. `carried` are those passed on before, that may not be needed.
    fn passed(&mut self, id: Id, time: Time, is_sure: bool, carried: &FxHashSet<Id>) -> Written {
        let wild = self.wild;
        let learnt = self.learnt.len();
        let term = self.term(id, time)?;
        let is_tame = self.wild == wild && self.degree(id, carried, &mut FxHashMap::default()) <= 1;
        match self.manner {
            Manner::Speculative | Manner::Exact => Ok(term),
            _ if !is_tame && !is_sure => Err(obstacle(self.net, id, UNSURE)),
            Manner::Careful if is_tame => {
                self.unlearn(learnt);
                Ok(self.push(Node::Catch(term)))
            }
            _ => Ok(term),
        }
    }

    /// How many times as large as the carried values it may be.
    fn degree(&self, id: Id, carried: &FxHashSet<Id>, known: &mut FxHashMap<Id, u32>) -> u32 {
        use Primitive::{Append, Join, Mod, Mul, Power};
        let node = &self.net[id];
        let is_bounded =
            self.builder.signatures.is_inexact[id] || self.builder.facts.types[id] == Type::Boolean;
        if is_bounded || carried.is_empty() || node.scope != self.scope {
            return 0;
        } else if carried.contains(&id) || node.is(Operator::Fby) {
            return carried.contains(&id).into();
        } else if let Some(&degree) = known.get(&id) {
            return degree;
        }
        let mut of = |&operand: &Id| deeper(|| self.degree(operand, carried, known));
        let degree = match node.kind {
            Kind::Operator(Operator::Data(Mul | Join | Append)) => {
                node.operands.iter().map(of).fold(0, u32::saturating_add)
            }
            Kind::Operator(Operator::Data(Power)) => of(&node.operands[0]).saturating_mul(2),
            Kind::Operator(Operator::Data(Mod)) => of(&node.operands[1]),
            // It may be any function of the present state.
            Kind::Operator(Operator::Next) => 2,
            _ => node.operands.iter().map(of).max().unwrap_or(0),
        };
        *known.entry(id).or_insert(degree)
    }

    /// The present element of a `fby`, in the search whose clock this is.
    pub(super) fn variable(&mut self, id: Id, time: Time) -> Term {
        let fresh = self.code.terms.next_idx();
        let own = self.loops.iter_mut().rfind(|own| Some(own.clock) == time.clock);
        let state = &mut own
            .unwrap_or_else(|| unreachable!("only a search has a clock in a function"))
            .state;
        let variable =
            state.iter().find(|(own, _)| *own == id).map_or(fresh, |&(_, variable)| variable);
        if variable == fresh {
            state.push((id, fresh));
            self.push(Node::Bound);
        }
        self.bound(variable)
    }

    pub(super) fn search(&mut self, id: Id) -> Written {
        let net = self.net;
        let facts = self.builder.facts;
        let [found, test] = [0, 1].map(|side| net[id].operands[side]);
        let (delays, constants) = self.parts_of_search(id);
        let before =
            if self.manner == Manner::Fast { self.tame_ones(&constants)? } else { Vec::new() };
        let demanded = self.builder.signatures.demanded(net, facts, test, DEEPEST_ARMS);
        let carried = delays.into_iter().filter(|delay| !demanded.contains(delay)).collect();

        let outside = self.learnt.len();
        let clock = self.push(Node::Bound);
        let time = Time::of(clock);
        self.loops.push(Loop { clock, state: Vec::new() });
        let test = self.term(test, time)?;
        let found = self.apart(|this| this.term(found, time))?;
        let mut steps = Vec::new();
        while let Some(&(delay, own)) = self.loops.last().and_then(|own| own.state.get(steps.len()))
        {
            steps.push((
                delay,
                own,
                self.passed(net[delay].operands[1], time, demanded.contains(&delay), &carried)?,
            ));
        }
        self.loops.pop();
        self.unlearn(outside);

        let mut state = Vec::new();
        for (delay, own, next) in steps {
            let start = net.start_of(delay);
            let first =
                self.passed(start, Time::ZERO, demanded.contains(&delay), &FxHashSet::default())?;
            state.push(Variable { own, has_real: facts.types[delay] == Type::Real, first, next });
        }
        Ok(self.push(Node::Search(
            Search { before, clock, state, test, found, place: net[id].span.pack() }.into(),
        )))
    }

    /// The delays that a search steps through, and the operands in it that are the same at every time.
    fn parts_of_search(&self, id: Id) -> (Vec<Id>, Vec<Id>) {
        let mut delays = Vec::new();
        let mut constants = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self.net[id].operands[1]];
        let mut found = Some(self.net[id].operands[0]);
        while let Some(id) = pending.pop().or_else(|| found.take()) {
            let is_delay = self.net[id].is(Operator::Fby);
            if !seen.insert(id) {
                continue;
            } else if self.builder.facts.is_quiescent[id] {
                constants.extend(found.is_some().then_some(id));
                continue;
            }
            delays.extend(is_delay.then_some(id));
            pending.extend(&self.net[id].operands[usize::from(is_delay)..]);
        }
        (delays, constants)
    }

    fn tame_ones(&mut self, all: &[Id]) -> Result<Vec<Term>, Label> {
        let mut terms = Vec::new();
        for &id in all {
            let wild = self.wild;
            let learnt = self.learnt.len();
            let term = self.term(id, Time::ZERO)?;
            if self.wild == wild { terms.push(term) } else { self.unlearn(learnt) }
        }
        Ok(terms)
    }
}
