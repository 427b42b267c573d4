//! What can be told of each stream from its form.
//!
//! A stream is *quiescent* if it is the same at every time (§2.4). A function is *pointwise* if each
//! element of its result depends on the same elements of its arguments, and not on the time:
//!
//! ```text
//! fac(n) = if n < 2 then 1 else n * fac(n - 1) fi;
//! ```
//!
//! It then works on single values like any operator, and its parameters count as quiescent. So does
//! a parameter of any other function, if all its arguments are.

use index_vec::{IndexVec, index_vec};
use quartet_streams_data::Primitive;
use quartet_values::Datum;

use super::{Dialect, Id, Kind, Net, Operator, Scope};
use crate::expr::Likely;
use crate::program::Type;
use crate::tuning::POINTWISE_ROUNDS;

/// When a stream can hold `eod`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    Never,
    /// Only once an input has ended.
    WithInput,
    AnyTime,
}

pub struct Facts {
    /// The nodes that the output can depend on, each before its operands unless it is on a cycle.
    pub live: Vec<Id>,
    /// Among those, with a user for each use. A call or a clause uses its scope's result.
    pub users: IndexVec<Id, Vec<Id>>,
    pub is_quiescent: IndexVec<Id, bool>,
    pub is_pointwise: IndexVec<Scope, bool>,
    pub ending: IndexVec<Id, Ending>,

    pub types: IndexVec<Id, Type>,
    /// Whether the order of evaluation can be seen.
    pub is_ordered: bool,
}

impl Facts {
    /// For pLucid, this first improves the net.
    pub fn new(net: &mut Net) -> Facts {
        let mut facts = Facts::of(net);
        for pass in [super::thaw::run, super::sorts::drop_checks, super::recurrences::keep_up] {
            if net.dialect == Dialect::PLucid && pass(net, &facts) {
                facts = Facts::of(net);
            }
        }
        facts
    }

    fn of(net: &Net) -> Facts {
        let live = reverse_postorder(net);
        let count = net.nodes.len();
        let mut users = index_vec![Vec::new(); count];
        live.iter().for_each(|&id| net.uses(id).for_each(|used| users[used].push(id)));
        let inputs = live.iter().filter(|&&id| matches!(net[id].kind, Kind::Input(_))).count();
        let mut facts = Facts {
            is_ordered: inputs > 1 || live.iter().any(|&id| net[id].is(Operator::Filter)),
            is_quiescent: IndexVec::new(),
            is_pointwise: net.scopes.iter().map(|scope| scope.is_function).collect(),
            ending: index_vec![Ending::Never; count],

            types: IndexVec::new(),
            live,
            users,
        };
        facts.find_pointwise(net);
        if net.dialect == Dialect::PLucid {
            facts.find_endings(net);
        }
        let is_real = facts.spread(net, makes_reals, |user, used| passes_on(net, user, used));
        let declared: Option<_> = net.nodes.iter().map(|node| node.ty).collect();
        facts.types = declared.unwrap_or_else(|| super::sorts::types(net, &facts, &is_real));
        facts
    }

    /// Whether the element of a node comes from the same elements of its operands.
    pub fn is_in_step(&self, kind: &Kind) -> bool {
        match *kind {
            Kind::Call(function) => self.is_pointwise[function],
            Kind::Operator(operator) => matches!(operator, Operator::If | Operator::Data(_)),
            Kind::Clause(_) | Kind::Mention => true,
            _ => false,
        }
    }

    /// Whether an operator is one of 1976 here: on integers or booleans, and sure to give one.
    pub fn is_typed(&self, net: &Net, id: Id) -> bool {
        let is_typed = |&id: &Id| matches!(self.types[id], Type::Integer | Type::Boolean);
        is_typed(&id) && net[id].operands.iter().all(is_typed)
    }

    pub fn likely(&self, net: &Net, id: Id) -> Likely {
        let types = || net[id].operands.iter().map(|&operand| self.types[operand]);
        if types().all(|ty| ty == Type::Integer) {
            Likely::OnlyIntegers
        } else if types().any(|ty| ty == Type::Real) {
            Likely::Reals
        } else {
            Likely::Integers
        }
    }

    /// How many of its first operands an element of a data operator or an `if` is sure to demand,
    /// provided that an `eod` of the `ignored` kind does not occur.
    pub fn sure_operands(&self, net: &Net, id: Id, ignored: Ending) -> usize {
        let operands = &net[id].operands;
        let decides = |primitive: Primitive, position: usize| match &net[operands[position]].kind {
            _ if net.dialect == Dialect::Hoffmann || primitive == Primitive::Then => false,
            Kind::Constant(constant) => primitive.is_decided_by(position, constant),
            _ if self.types[operands[position]] == Type::Integer
                && !matches!(primitive, Primitive::And | Primitive::Or) =>
            {
                primitive.is_decided_by(position, &Datum::Integer(0.into()))
            }
            _ => !primitive.stops_only_at_eod() || self.ending[operands[position]] > ignored,
        };
        match net[id].kind {
            Kind::Operator(Operator::Data(primitive)) => (1..operands.len())
                .find(|&later| decides(primitive, later - 1))
                .unwrap_or(operands.len()),
            Kind::Operator(Operator::If) | Kind::Mention => 1,
            _ => 0,
        }
    }

    /// The seeds, and each node that gets the property from one that it uses, or from an argument.
    fn spread(
        &self,
        net: &Net,
        is_seed: impl Fn(&Kind) -> bool,
        inherits: impl Fn(Id, Id) -> bool,
    ) -> IndexVec<Id, bool> {
        let mut has = index_vec![false; net.nodes.len()];
        let mut pending = self.live.clone();
        pending.retain(|&id| is_seed(&net[id].kind));
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut has[id], true) {
                continue;
            }
            for &user in &self.users[id] {
                let given = net.arguments(user).filter(|&(_, argument)| argument == id);
                let heirs = given.map(|(parameter, _)| parameter).chain([user]);
                pending.extend(heirs.filter(|&heir| inherits(heir, id)));
            }
        }
        has
    }

    fn find_endings(&mut self, net: &Net) {
        use Primitive::{IsEod, IsLast, IsSomething};
        let inherits = |user: Id, _| {
            !matches!(net[user].kind, Kind::Operator(Operator::Data(IsEod | IsLast | IsSomething)))
        };
        let with_input = self.spread(net, |kind| matches!(kind, Kind::Input(_)), inherits);
        let any_time = self.spread(net, may_end_at_any_time, inherits);
        for (id, ending) in self.ending.iter_mut_enumerated() {
            *ending = if any_time[id] {
                Ending::AnyTime
            } else if with_input[id] {
                Ending::WithInput
            } else {
                Ending::Never
            };
        }
    }

    /// Takes all functions to be pointwise and all parameters to be quiescent, and drops what is shown not to be.
    fn find_pointwise(&mut self, net: &Net) {
        let mut varies = index_vec![false; net.nodes.len()];
        for round in 1.. {
            self.find_quiescent(net, &varies);
            let refuted = self.refuted(net);
            let mut varying = Vec::new();
            for &id in &self.live {
                if matches!(net[id].kind, Kind::Call(function) if !self.is_pointwise[function]) {
                    let changing =
                        net.arguments(id).filter(|&(_, given)| !self.is_quiescent[given]);
                    varying.extend(changing.map(|(parameter, _)| parameter));
                }
            }
            varying.retain(|&parameter| !varies[parameter]);
            if refuted.is_empty() && varying.is_empty() {
                return;
            } else if round == POINTWISE_ROUNDS {
                self.is_pointwise.iter_mut().for_each(|is| *is = false);
                varies.iter_mut().for_each(|varies| *varies = true);
            }
            refuted.into_iter().for_each(|function| self.is_pointwise[function] = false);
            varying.into_iter().for_each(|parameter| varies[parameter] = true);
        }
    }

    /// The least set that the rules give.
    fn find_quiescent(&mut self, net: &Net, varies: &IndexVec<Id, bool>) {
        let conditions = |id: Id| -> Option<Vec<Id>> {
            match net[id].kind {
                Kind::Constant(_) | Kind::Operator(Operator::First | Operator::Asa) => {
                    Some(Vec::new())
                }
                Kind::Parameter => {
                    (!net.scopes[net[id].scope].is_function || !varies[id]).then(Vec::new)
                }
                Kind::Operator(Operator::Attime) => Some(vec![net[id].operands[1]]),
                Kind::Clause(_) => Some(net.uses(id).collect()),
                ref kind => (self.is_in_step(kind) || net[id].is(Operator::Next))
                    .then(|| net[id].operands.clone()),
            }
        };
        let mut waiting = index_vec![Vec::new(); net.nodes.len()];
        let mut unmet = index_vec![0; net.nodes.len()];
        let mut ready = Vec::new();
        let parameters = net.scopes.iter().flat_map(|scope| &scope.parameters);
        let unused = parameters.filter(|&&id| self.users[id].is_empty());
        for &id in self.live.iter().chain(unused) {
            let Some(conditions) = conditions(id) else { continue };
            unmet[id] = conditions.len();
            ready.extend(conditions.is_empty().then_some(id));
            conditions.into_iter().for_each(|condition| waiting[condition].push(id));
        }
        self.is_quiescent = index_vec![false; net.nodes.len()];
        while let Some(id) = ready.pop() {
            self.is_quiescent[id] = true;
            for &waiter in &waiting[id] {
                unmet[waiter] -= 1;
                ready.extend((unmet[waiter] == 0).then_some(waiter));
            }
        }
    }

    /// The functions that were taken to be pointwise, and whose result changes with time, or in which
    /// something looks at another element of what comes from a parameter.
    fn refuted(&self, net: &Net) -> Vec<Scope> {
        // For each scope, the innermost pointwise function that it is or lies in.
        let mut nearest: IndexVec<Scope, Option<Scope>> = IndexVec::new();
        for (scope, data) in net.scopes.iter_enumerated() {
            nearest
                .push(self.is_pointwise[scope].then_some(scope).or_else(|| nearest[data.outer?]));
        }
        let mut pending = self.live.clone();
        pending.retain(|&id| match net[id].kind {
            Kind::Parameter => self.is_pointwise[net[id].scope],
            // Such a function may use the parameters of the one around it.
            Kind::Call(function) if self.is_pointwise[function] => {
                net.scopes[function].outer.is_some_and(|outer| nearest[outer].is_some())
            }
            _ => false,
        });
        let changes = |&scope: &Scope| {
            let result = net.scopes[scope].result;
            self.is_pointwise[scope] && !self.users[result].is_empty() && !self.is_quiescent[result]
        };
        let mut refuted: Vec<Scope> = net.scopes.indices().filter(changes).collect();
        let mut is_seen = index_vec![false; net.nodes.len()];
        while let Some(id) = pending.pop() {
            for &user in self.users[id].iter().filter(|_| !is_seen[id]) {
                let node = &net[user];
                let is_result = net[user].inner().filter(|&inner| net.scopes[inner].result == id);
                if !self.is_in_step(&node.kind)
                    || is_result.is_some_and(|inner| !self.is_pointwise[inner])
                {
                    refuted.extend(nearest[is_result.unwrap_or(node.scope)]);
                } else if node.operands.contains(&id) {
                    pending.push(user);
                }
            }
            is_seen[id] = true;
        }
        refuted
    }
}

fn reverse_postorder(net: &Net) -> Vec<Id> {
    let mut order = Vec::new();
    let mut is_seen = index_vec![false; net.nodes.len()];
    let mut pending = vec![(net.root(), false)];
    while let Some((id, is_finished)) = pending.pop() {
        if is_finished {
            order.push(id);
        } else if !std::mem::replace(&mut is_seen[id], true) {
            pending.push((id, true));
            pending.extend(net.uses(id).map(|used| (used, false)));
        }
    }
    order.reverse();
    order
}

fn may_end_at_any_time(kind: &Kind) -> bool {
    matches!(kind, Kind::Constant(Datum::End) | Kind::Operator(Operator::Filter))
}

fn makes_reals(kind: &Kind) -> bool {
    use Primitive::*;
    matches!(
        kind,
        Kind::Constant(Datum::Float(_))
            | Kind::Operator(Operator::Data(
                Divide | Sqrt | Sin | Cos | Tan | Log | Log10 | Exp | Atan2
            ))
    )
}

/// Whether a real in `used` is likely to make one in `user`.
fn passes_on(net: &Net, user: Id, used: Id) -> bool {
    use Primitive::*;
    match net[user].kind {
        Kind::Operator(Operator::Data(primitive)) => {
            matches!(primitive, Add | Sub | Mul | Mod | Power | Minus | Abs | Min | Max)
        }
        Kind::Operator(Operator::Attime) => net[user].operands[0] == used,
        Kind::Call(inner) | Kind::Clause(inner) => net.scopes[inner].result == used,
        _ => true,
    }
}
