//! Finds the streams that hold only integers, or only booleans. Their operators need no tests of kind, and
//! make no `error`.
//!
//! ```text
//! n = 0 fby n + 1       integers
//! small = n < 10        booleans
//! sum = n + x           anything, since the input x may be
//! ```
//!
//! Each stream starts with nothing in it, and gets what its operands can give it until that settles.

use std::mem::replace;

use index_vec::{IndexVec, index_vec};
use quartet_streams_data::{Data, Primitive};
use quartet_values::Datum;

use super::{ALIAS, Facts, Id, Kind, Net, Operator};
use crate::program::Type;

/// Among the integers, each holds those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Nothing,
    Positive,
    Natural,
    Integer,
    Boolean,
    Any,
}

impl Sort {
    fn or(self, other: Sort) -> Sort {
        match (self.min(other), self.max(other)) {
            (Sort::Positive | Sort::Natural | Sort::Integer, Sort::Boolean) => Sort::Any,
            (_, wider) => wider,
        }
    }

    fn is_boolean(self) -> bool {
        matches!(self, Sort::Nothing | Sort::Boolean)
    }
}

/// `is_real` says where reals are to be expected. They may turn up in any stream of no sort.
pub fn types(net: &Net, facts: &Facts, is_real: &IndexVec<Id, bool>) -> IndexVec<Id, Type> {
    let mut sorts = index_vec![Sort::Nothing; net.nodes.len()];
    let mut pending = facts.live.clone();
    let mut is_pending = index_vec![true; net.nodes.len()];
    while let Some(id) = pending.pop() {
        is_pending[id] = false;
        let given = net.arguments(id).map(|(parameter, argument)| (parameter, sorts[argument]));
        for (id, sort) in given.chain([(id, sort(net, id, &sorts))]).collect::<Vec<_>>() {
            if sorts[id].or(sort) != sorts[id] {
                sorts[id] = sorts[id].or(sort);
                let users = facts.users[id].iter();
                pending.extend(users.filter(|&&user| !replace(&mut is_pending[user], true)));
            }
        }
    }
    let each = sorts.iter_enumerated().map(|(id, sort)| match sort {
        Sort::Positive | Sort::Natural | Sort::Integer => Type::Integer,
        Sort::Boolean => Type::Boolean,
        _ if is_real[id] => Type::Real,
        _ => Type::Data,
    });
    each.collect()
}

/// Takes away [`Primitive::Lasting`] where the test is sure to be a boolean. Returns whether it did.
pub fn drop_checks(net: &mut Net, facts: &Facts) -> bool {
    let is_idle =
        |&&id: &&Id| net[id].is(Operator::Data(Primitive::Lasting)) && facts.is_typed(net, id);
    let idle: Vec<Id> = facts.live.iter().filter(is_idle).copied().collect();
    if idle.is_empty() {
        return false;
    }
    idle.into_iter().for_each(|id| net.nodes[id].kind = ALIAS);
    net.skip_aliases();
    true
}

fn sort(net: &Net, id: Id, sorts: &IndexVec<Id, Sort>) -> Sort {
    use Operator::{Asa, Attime, Fby, Filter, First, If, Index, Next, Upon, Whenever};
    let of = |position: usize| sorts[net[id].operands[position]];
    let provided = |condition: bool, sort: Sort| if condition { sort } else { Sort::Any };
    match net[id].kind {
        Kind::Constant(Datum::Integer(ref integer)) if integer.is_zero() => Sort::Natural,
        Kind::Constant(Datum::Integer(ref integer)) if *integer > 0.into() => Sort::Positive,
        Kind::Constant(Datum::Integer(_)) => Sort::Integer,
        Kind::Constant(ref constant) => provided(constant.as_truth().is_some(), Sort::Boolean),
        Kind::Parameter => Sort::Nothing,
        Kind::Call(scope) | Kind::Clause(scope) => sorts[net.scopes[scope].result],
        Kind::Input(_) | Kind::Mention | Kind::Operator(Filter) => Sort::Any,
        Kind::Operator(Index) => Sort::Natural,
        Kind::Operator(First | Next) => of(0),
        Kind::Operator(Fby) => of(0).or(of(1)),
        Kind::Operator(Whenever | Asa | Upon) => provided(of(1).is_boolean(), of(0)),
        Kind::Operator(Attime) => provided(of(1) <= Sort::Natural, of(0)),
        Kind::Operator(If) => provided(of(0).is_boolean(), of(1).or(of(2))),
        Kind::Operator(Operator::Data(primitive)) => {
            result(primitive, of(0), of(net[id].operands.len() - 1))
        }
    }
}

/// With one operand, `b` is `a`.
fn result(primitive: Primitive, a: Sort, b: Sort) -> Sort {
    use Primitive::{Abs, Add, And, Div, Eq, Ge, Gt, IsEod, IsLast, IsSomething, Lasting, Le, Lt};
    use Primitive::{Max, Min, Minus, Mod, Mul, Ne, Not, Or, Sub, Then};
    match primitive {
        IsEod | IsSomething | IsLast => Sort::Boolean,
        Then => b,
        And | Or | Not | Lasting if a.is_boolean() && b.is_boolean() => Sort::Boolean,
        And | Or | Not | Lasting => Sort::Any,
        _ if a.max(b) > Sort::Integer => Sort::Any,
        _ if a.min(b) == Sort::Nothing => Sort::Nothing,
        Add if a.max(b) <= Sort::Natural => a.min(b),
        Add | Mul | Min | Max => a.max(b),
        Sub | Minus => Sort::Integer,
        Abs => a.min(Sort::Natural),
        Div | Mod if b == Sort::Positive => a.max(Sort::Natural),
        Lt | Le | Gt | Ge | Eq | Ne => Sort::Boolean,
        _ => Sort::Any,
    }
}
