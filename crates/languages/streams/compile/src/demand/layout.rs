//! Decides which streams are lists. Each of the others lives in the one machine that uses it.
//!
//! ```text
//! n = 0 fby n + 1               in the machine of `odd`, its one user
//! odd = n whenever n mod 2 eq 1
//! result = odd upon p           so `odd` is a list: `upon` reads it at its own pace
//! ```
//!
//! A stream must be a list if something reads it at a pace of its own, or from another scope. So must one that two
//! machines use, or that would make its machine too wide. But a *light* stream, such as `index + 2`, is cheaper to
//! compute again in each machine.

use index_vec::{IndexVec, index_vec};
use quartet_graphs::Components;
use quartet_streams::net::{Facts, Id, Kind, Net, Operator};
use quartet_streams::tuning::HEAVIEST;
use quartet_streams_data::Primitive;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tuning::LAYOUT_ROUNDS;

/// The most variables in a state, besides the time.
const WIDEST: usize = quartet_lazy::MOST_PARAMS - 1;

pub struct Layout {
    pub is_list: IndexVec<Id, bool>,
    pub is_light: IndexVec<Id, bool>,
    /// Whether any one element can be computed from the time, with no need to go through those before.
    pub is_direct: IndexVec<Id, bool>,
    pub cycles: Components,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Once,
    InStep,
    AsList,
    AtAnyTime,
}

/// What computes a stream's elements.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Output,
    Machine(Id),
}

impl Layout {
    pub fn new(net: &Net, facts: &Facts) -> Layout {
        let arcs = |&id: &Id| net.uses(id).map(move |used| (id.index(), used.index()));
        let cycles = Components::new(net.nodes.len(), facts.live.iter().flat_map(arcs));
        let is_direct = net.nodes.iter_enumerated().map(|(id, node)| match node.kind {
            Kind::Operator(Operator::Index | Operator::Next | Operator::Attime) => true,
            Kind::Operator(Operator::Fby) => !cycles.is_cyclic(id.index()),
            // It would be computed both ways, and its commands started twice.
            Kind::Clause(_) if facts.is_ordered => false,
            ref kind => facts.is_in_step(kind),
        });
        let mut layout = Layout {
            is_list: index_vec![false; net.nodes.len()],
            is_light: lights(net, facts),
            is_direct: is_direct.collect(),
            cycles,
        };
        let is_stepped = layout.follow_uses(net, facts);
        if !(0..LAYOUT_ROUNDS).any(|_| layout.assign_owners(net, facts, &is_stepped)) {
            facts.live.iter().for_each(|&id| layout.is_list[id] |= facts.users[id].len() > 1);
            while !layout.assign_owners(net, facts, &is_stepped) {}
        }
        layout
    }

    /// Marks what must be a list. Returns which nodes have their elements computed one after another.
    fn follow_uses(&mut self, net: &Net, facts: &Facts) -> IndexVec<Id, bool> {
        let mut seen = index_vec![[false; 2]; net.nodes.len()];
        let mut pending = vec![(net.root(), Use::InStep)];
        while let Some((id, how)) = pending.pop() {
            let node = &net[id];
            let is_sampled = how == Use::AtAnyTime && self.is_direct[id] && !facts.is_quiescent[id];
            let is_whole = how == Use::AsList || how == Use::AtAnyTime;
            self.is_list[id] |= !is_sampled && (is_whole || is_always_list(facts, &node.kind));
            if std::mem::replace(&mut seen[id][usize::from(is_sampled)], true) {
                continue;
            }
            let mut others = Vec::new();
            for (position, used) in net.uses(id).enumerate() {
                pending.push(match (&node.kind, position) {
                    (Kind::Operator(Operator::First | Operator::Fby | Operator::Filter), 0)
                    | (Kind::Operator(Operator::Filter), 2) => {
                        let start = net.start_of(used);
                        let is_index = net[start].is(Operator::Index);
                        (start, if is_index { Use::Once } else { Use::AsList })
                    }
                    (Kind::Operator(Operator::Attime), 0) => (used, Use::AtAnyTime),
                    (Kind::Clause(_), _) if position == node.operands.len() => {
                        (used, Use::AtAnyTime)
                    }
                    _ if is_sampled => (used, Use::AtAnyTime),
                    (Kind::Operator(Operator::Upon), 0) => {
                        let (source, applied) = paced(net, facts, id);
                        let operands = applied.iter().flat_map(|&outer| &net[outer].operands);
                        let constants = operands.filter(|&&operand| facts.is_quiescent[operand]);
                        others.extend(constants.map(|&constant| (constant, Use::Once)));
                        (source, Use::AsList)
                    }
                    (Kind::Operator(Operator::Next | Operator::Filter), _) => (used, Use::AsList),
                    (kind @ Kind::Call(_), _) if !facts.is_in_step(kind) => (used, Use::AsList),
                    _ if net[used].scope != node.scope && !self.is_light[used] => {
                        (used, Use::AsList)
                    }
                    _ => (used, Use::InStep),
                });
            }
            pending.append(&mut others);
        }
        seen.iter().map(|[is_stepped, _]| *is_stepped).collect()
    }

    /// Whether the node's list is made of its operands' lists, with no machine.
    pub fn joins_lists(&self, net: &Net, facts: &Facts, id: Id) -> bool {
        let is_switch = net[id].is(Operator::If) && facts.is_quiescent[net[id].operands[0]];
        self.is_list[id] && (net[id].is(Operator::Fby) || is_switch)
    }

    /// Gives each node the owner of its first user, and makes it a list if another user has another, or if
    /// the owner has no room for it. Returns whether those lists left the owners as they were.
    fn assign_owners(&mut self, net: &Net, facts: &Facts, is_stepped: &IndexVec<Id, bool>) -> bool {
        let mut owners: IndexVec<Id, Option<Owner>> = index_vec![None; net.nodes.len()];
        let mut is_done = index_vec![false; net.nodes.len()];
        let mut is_settled = true;
        // For each owner, how many variables its state would have if it took in no more.
        let mut widths = FxHashMap::from_iter([(Owner::Output, 1)]);
        let mut uses = FxHashSet::default();
        owners[net.root()] = Some(Owner::Output);
        let takes_steps = |id: Id| !facts.is_quiescent[id] || net[id].is(Operator::Asa);
        for &id in facts.live.iter().filter(|&&id| is_stepped[id] && takes_steps(id)) {
            is_done[id] = true;
            let mut operands = stepped_operands(net, id).to_vec();
            operands.retain(|&operand| !facts.is_quiescent[operand]);
            operands.dedup();
            let own = usize::from(net[id].is(Operator::Fby))
                + 2 * usize::from(net[id].is(Operator::Upon));
            let width_in = |owner: Owner| {
                let others = widths.get(&owner).map_or(0, |width: &usize| width.saturating_sub(1));
                let heavy = operands.iter().filter(|&&operand| !self.is_light[operand]);
                others + own + heavy.filter(|&&operand| !uses.contains(&(owner, operand))).count()
            };
            let user = owners[id].filter(|_| !self.is_list[id] && !net[id].is(Operator::Asa));
            self.is_list[id] |=
                !self.is_light[id] && user.is_some_and(|user| width_in(user) > WIDEST);
            let owner = user.filter(|_| !self.is_list[id]).unwrap_or(Owner::Machine(id));
            if !self.is_light[id] {
                widths.insert(owner, width_in(owner));
            }
            owners[id] = Some(owner);
            let joins_lists = self.joins_lists(net, facts, id);
            for operand in operands {
                uses.insert((owner, operand));
                let is_shared =
                    !self.is_light[operand] && *owners[operand].get_or_insert(owner) != owner;
                if (joins_lists || is_shared) && !self.is_list[operand] {
                    self.is_list[operand] = true;
                    is_settled &= !is_done[operand];
                }
            }
        }
        is_settled
    }
}

/// Whether its elements come from something other than a step of a machine.
fn is_always_list(facts: &Facts, kind: &Kind) -> bool {
    match kind {
        Kind::Operator(operator) => {
            matches!(operator, Operator::Next | Operator::Whenever | Operator::Filter)
        }
        _ => !facts.is_in_step(kind),
    }
}

/// The operands whose elements a machine takes in step with the node's own, or with its search.
pub fn stepped_operands(net: &Net, id: Id) -> &[Id] {
    let operands = &net[id].operands;
    match net[id].kind {
        Kind::Operator(Operator::Fby | Operator::Upon | Operator::Attime) => &operands[1..],
        Kind::Operator(Operator::First | Operator::Next | Operator::Filter) => &[],
        _ => operands,
    }
}

/// The stream that an `upon` has a cursor on, and the arithmetic that makes its left operand from that,
/// outermost first. In `2 * h upon p`, it costs less to double each element again than to keep a list.
pub fn paced(net: &Net, facts: &Facts, upon: Id) -> (Id, Vec<Id>) {
    let mut source = net[upon].operands[0];
    let mut applied = Vec::new();
    while let (Kind::Operator(Operator::Data(primitive)), &[a, b]) =
        (&net[source].kind, &net[source].operands[..])
        && primitive.stops_only_at_eod()
        && facts.is_quiescent[a] != facts.is_quiescent[b]
        && facts.users[source].len() == 1
        && applied.len() < 3
    {
        applied.push(std::mem::replace(&mut source, if facts.is_quiescent[a] { b } else { a }));
    }
    (source, applied)
}

fn lights(net: &Net, facts: &Facts) -> IndexVec<Id, bool> {
    let mut weights = index_vec![u8::MAX; net.nodes.len()];
    for &id in facts.live.iter().rev() {
        let operands = || net[id].operands.iter().map(|&operand| weights[operand]);
        weights[id] = match net[id].kind {
            _ if facts.is_quiescent[id] => 0,
            Kind::Operator(Operator::Index) => 0,
            Kind::Operator(Operator::Data(primitive))
                if primitive.stops_only_at_eod()
                    || matches!(primitive, Primitive::Eq | Primitive::Ne) =>
            {
                operands().fold(1, u8::saturating_add)
            }
            _ => u8::MAX,
        };
    }
    weights.iter().map(|&weight| weight <= HEAVIEST).collect()
}
