//! Takes away the clauses that freeze for nothing.
//!
//! ```text
//! X + s where X is current x; s = 0 fby s + 1; end
//! ```
//!
//! Element t of this needs X only at time t, where it is x(t) anyway. As a plain `where` it gives the same,
//! and s is not computed from its start for each t.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{ALIAS, Facts, Id, Kind, Net, Operator, Scope};

/// Returns whether there was one.
pub fn run(net: &mut Net, facts: &Facts) -> bool {
    // Each start of a clause has commands of its own.
    if facts.live.iter().any(|&id| net[id].is(Operator::Filter)) {
        return false;
    }
    let idle_clause = |&id: &Id| match net[id].kind {
        Kind::Clause(scope) if stays_in_step(net, facts, scope) => Some((id, scope)),
        _ => None,
    };
    let idle: Vec<(Id, Scope)> = facts.live.iter().filter_map(idle_clause).collect();
    let mut is_gone = index_vec::index_vec![false; net.scopes.len()];
    for &(id, scope) in &idle {
        let frozen = std::mem::replace(&mut net.nodes[id].operands, vec![net.scopes[scope].result]);
        let parameters = std::mem::take(&mut net.scopes[scope].parameters);
        for (parameter, operand) in parameters.into_iter().zip(frozen) {
            net.nodes[parameter].kind = ALIAS;
            net.nodes[parameter].operands = vec![operand];
        }
        net.nodes[id].kind = ALIAS;
        is_gone[scope] = true;
    }
    let mut heirs: IndexVec<Scope, Scope> = IndexVec::new();
    for (scope, data) in net.scopes.iter_mut_enumerated() {
        data.outer = data.outer.map(|outer| heirs[outer]);
        heirs.push(data.outer.filter(|_| is_gone[scope]).unwrap_or(scope));
    }
    net.nodes.iter_mut().for_each(|node| node.scope = heirs[node.scope]);
    net.skip_aliases();
    !idle.is_empty()
}

/// Whether all that depends on the clause's parameters works element by element.
fn stays_in_step(net: &Net, facts: &Facts, clause: Scope) -> bool {
    let mut pending = net.scopes[clause].parameters.clone();
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        for &user in facts.users[id].iter().filter(|&&user| net[user].inner() != Some(clause)) {
            let is_result = net[user].inner().is_some_and(|inner| net.scopes[inner].result == id);
            if is_result || net[user].scope != clause || !facts.is_in_step(&net[user].kind) {
                return false;
            }
            pending.extend(seen.insert(user).then_some(user));
        }
    }
    true
}
