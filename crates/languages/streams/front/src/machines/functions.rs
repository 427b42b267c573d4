//! What a recursive function or a clause takes, and which of that it is sure to demand.
//!
//! Its *parameters* are its own, and then the values that it uses from outside. It is given them evaluated. That is
//! right if it is sure to demand them, or if they are *tame*: if they call nothing, and cannot grow fast from one call to
//! the next.

use index_vec::{IndexVec, index_vec};
use quartet_graphs::Components;
use quartet_source::Label;
use quartet_streams_data::Primitive;
use quartet_values::Datum;
use rustc_hash::FxHashSet;

use super::obstacle;
use crate::net::{Ending, Facts, Id, Kind, Net, Operator, Scope, ScopeData};
use crate::program::Type;
use crate::tuning::{DEEPEST_ARMS, MOST_ARGUMENTS, RECURRENCE_FUEL};

pub struct Signatures {
    pub parameters: IndexVec<Scope, Vec<Id>>,
    pub is_sure: IndexVec<Scope, Vec<bool>>,
    /// Among the operands and the calls.
    pub recursion: Components,
    /// Whether a parameter may get another value in a recursive call.
    pub changes: IndexVec<Id, bool>,
    /// Whether a stream holds no integers, strings or lists, and so nothing that can grow.
    pub is_inexact: IndexVec<Id, bool>,
}

impl Signatures {
    pub fn new(net: &Net, facts: &Facts) -> Result<Signatures, Label> {
        let arcs = |&id: &Id| net.uses(id).map(move |used| (id.index(), used.index()));
        let recursion = Components::new(net.nodes.len(), facts.live.iter().flat_map(arcs));
        let mut changes = index_vec![false; net.nodes.len()];
        for &id in facts
            .live
            .iter()
            .filter(|&&id| recursion.is_cyclic(id.index()) && net[id].scope != Net::PROGRAM)
        {
            net.arguments(id)
                .for_each(|(parameter, argument)| changes[parameter] |= parameter != argument);
        }
        let parameters = parameters(net, facts)?;
        let is_sure = parameters.iter().map(|all| vec![true; all.len()]).collect();
        let mut signatures =
            Signatures { parameters, is_sure, recursion, changes, is_inexact: inexact(net, facts) };
        while signatures.refute(net, facts) {}
        Ok(signatures)
    }

    /// Those of a call or a clause, one for each parameter.
    pub fn arguments<'a>(&'a self, net: &'a Net, id: Id) -> impl Iterator<Item = Id> + 'a {
        let all = net[id].inner().map_or(&[][..], |scope| &self.parameters[scope]);
        let operands = &net[id].operands;
        operands.iter().chain(all.iter().skip(operands.len())).copied()
    }

    /// Returns whether some parameter has turned out not to be sure.
    fn refute(&mut self, net: &Net, facts: &Facts) -> bool {
        let mut has_changed = false;
        for (scope, data) in net.scopes.iter_enumerated().skip(1) {
            let demanded = self.demanded(net, facts, data.result, DEEPEST_ARMS);
            for (parameter, is_sure) in self.parameters[scope].iter().zip(&mut self.is_sure[scope])
            {
                has_changed |= *is_sure && !demanded.contains(parameter);
                *is_sure &= demanded.contains(parameter);
            }
        }
        has_changed
    }

    /// The nodes that an element of `start` is sure to demand at its own time, as far as they are found.
    pub fn demanded(&self, net: &Net, facts: &Facts, start: Id, depth: u32) -> FxHashSet<Id> {
        let mut found = FxHashSet::default();
        let mut seen = FxHashSet::default();
        // With whether only its first element is demanded, by a search.
        let mut pending = vec![(start, false)];
        while let Some((id, is_first)) = pending.pop().filter(|_| seen.len() < RECURRENCE_FUEL) {
            if !seen.insert((id, is_first)) {
                continue;
            }
            found.extend((!is_first || facts.is_quiescent[id]).then_some(id));
            let operands = &net[id].operands;
            let mut next = operands[..facts.sure_operands(net, id, Ending::Never)].to_vec();
            match net[id].kind {
                _ if net[id].scope != net[start].scope => next.clear(),
                Kind::Call(scope) | Kind::Clause(scope) => {
                    let given = self.arguments(net, id).zip(&self.is_sure[scope]);
                    next.extend(
                        given.filter(|(_, is_sure)| **is_sure).map(|(argument, _)| argument),
                    );
                }
                Kind::Operator(Operator::Asa) => pending.push((operands[1], true)),
                Kind::Operator(Operator::Fby) if is_first => next.push(operands[0]),
                Kind::Operator(Operator::If)
                    if depth > 0 && facts.types[operands[0]] == Type::Boolean =>
                {
                    let [yes, no] =
                        [1, 2].map(|arm| self.demanded(net, facts, operands[arm], depth - 1));
                    next.extend(yes.intersection(&no));
                }
                _ => {}
            }
            pending.extend(next.into_iter().map(|operand| (operand, is_first)));
        }
        found
    }
}

fn parameters(net: &Net, facts: &Facts) -> Result<IndexVec<Scope, Vec<Id>>, Label> {
    let mut all: IndexVec<Scope, Vec<Id>> =
        net.scopes.iter().map(|data| data.parameters.clone()).collect();
    loop {
        let mut has_grown = false;
        for &id in &facts.live {
            let mut used: Vec<(Scope, Id)> =
                net[id].operands.iter().map(|&operand| (net[id].scope, operand)).collect();
            if let Some(inner) = net[id].inner() {
                let ScopeData { is_function, result, parameters, .. } = &net.scopes[inner];
                if *is_function && !facts.is_pointwise[inner] {
                    return Err(obstacle(
                        net,
                        id,
                        "each call of this recursive function has streams of its own",
                    ));
                } else if !facts.is_quiescent[*result] {
                    return Err(obstacle(net, id, "the subject of this clause changes with time"));
                }
                used.push((inner, *result));
                used.extend(
                    all[inner][parameters.len()..].iter().map(|&outer| (net[id].scope, outer)),
                );
            }
            for (scope, used) in used {
                if net[used].scope == scope
                    || matches!(net[used].kind, Kind::Constant(_))
                    || all[scope].contains(&used)
                {
                    continue;
                } else if !facts.is_quiescent[used] {
                    return Err(obstacle(
                        net,
                        used,
                        "a clause sees all of this stream, from outside",
                    ));
                } else if all[scope].len() >= 2 * MOST_ARGUMENTS {
                    return Err(obstacle(
                        net,
                        used,
                        "a function takes only so many values from outside",
                    ));
                }
                all[scope].push(used);
                has_grown = true;
            }
        }
        if !has_grown {
            return Ok(all);
        }
    }
}

/// The greatest set that the rules allow.
fn inexact(net: &Net, facts: &Facts) -> IndexVec<Id, bool> {
    use Primitive::{
        Abs, Add, Atan2, Cos, Divide, Exp, Log, Log10, Minus, Mul, Sin, Sqrt, Sub, Tan,
    };
    let mut is_inexact = index_vec![true; net.nodes.len()];
    let mut pending = facts.live.clone();
    while let Some(id) = pending.pop() {
        let of = |operand: &Id| is_inexact[*operand];
        let operands = &net[id].operands;
        let holds = match net[id].kind {
            Kind::Constant(ref constant) => matches!(constant, Datum::Float(_)),
            Kind::Parameter => is_inexact[id],
            Kind::Operator(Operator::Data(
                Divide | Sqrt | Sin | Cos | Tan | Log | Log10 | Exp | Atan2,
            )) => true,
            Kind::Operator(Operator::Data(Add | Sub | Mul | Minus | Abs)) => {
                operands.iter().any(of)
            }
            Kind::Operator(Operator::If) => operands[1..].iter().all(of),
            Kind::Operator(Operator::Fby | Operator::First | Operator::Next) => {
                operands.iter().all(of)
            }
            _ => false,
        };
        let exact_arguments = net.arguments(id).filter(|(_, argument)| !of(argument));
        let refuted: Vec<Id> =
            exact_arguments.map(|(parameter, _)| parameter).chain((!holds).then_some(id)).collect();
        for id in refuted {
            if std::mem::take(&mut is_inexact[id]) {
                pending.extend(&facts.users[id]);
            }
        }
    }
    is_inexact
}
