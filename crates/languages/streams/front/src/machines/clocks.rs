//! Decides which streams share a loop, and which are kept in a ring.
//!
//! Streams that use one another in step have the same *clock*. But a loop cannot wait for its own later rows, so
//! whatever looks at a stream at another time gets a higher *level* than that has, and a clock of its own.
//!
//! A delay is always kept. Any other stream is computed where it is used, unless it is used in several places and is not
//! *light*, which means cheaper to compute again than to keep.

use std::hash::BuildHasher;

use index_vec::{IndexVec, index_vec};
use quartet_graphs::Components;
use quartet_source::Label;
use quartet_source::nesting::deeper;
use quartet_streams_data::Primitive;
use rustc_hash::FxBuildHasher;

use super::{obstacle, offsets};
use crate::net::{Facts, Id, Kind, Net, Operator};
use crate::tuning::{CYCLE_ROUNDS, HEAVIEST, SHORTEST_DELAY_LINE};

pub struct Clocks {
    /// Each node's clock, as one node that has it.
    clocks: IndexVec<Id, Id>,
    /// For each clock.
    has_delay: IndexVec<Id, bool>,
    /// Among the operands, apart from calls.
    pub cycles: Components,
    pub is_shared: IndexVec<Id, bool>,
    /// Whether the output is likely to need all its elements.
    pub is_dense: IndexVec<Id, bool>,
}

/// Which element of an operand a node uses.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// Its own, or the one before.
    InStep(i64),
    /// One that is at most so much later.
    Within(i64),
    Any,
}

/// Where the elements of a stream are used.
#[derive(Clone, Copy, PartialEq)]
enum Places {
    None,
    /// By a hash of the station and of the way from its time.
    One(u64),
    Several,
}

fn uses<'n>(net: &'n Net, facts: &'n Facts, id: Id) -> impl Iterator<Item = (Id, Use)> + 'n {
    use Operator::{Asa, Attime, Fby, Filter, First, Next, Upon, Whenever};
    net[id].operands.iter().enumerate().map(move |(position, &operand)| {
        let how = match (&net[id].kind, position) {
            (Kind::Operator(First | Fby), 0) => return (net.start_of(operand), Use::Any),
            (Kind::Operator(Asa | Whenever | Filter), _) => Use::Any,
            _ if facts.is_quiescent[operand] => Use::Any,
            (Kind::Operator(Fby | Upon), 1) => Use::InStep(-1),
            (Kind::Operator(Upon), _) => Use::Within(0),
            (Kind::Operator(Next), _) => Use::Within(1),
            (Kind::Operator(Attime), 0) => offsets::from_index(net, net[id].operands[1])
                .map_or(Use::Any, |[_, high]| Use::Within(high)),
            _ => Use::InStep(0),
        };
        (operand, how)
    })
}

/// If the node ends a long chain of delays that start alike and that nothing else uses: the first of them, and how many
/// follow that.
pub fn delay_line(net: &Net, facts: &Facts, id: Id) -> Option<(Id, i64)> {
    let start = |delay: Id| net[delay].operands[0];
    let starts_alike = |a: Id, b: Id| match (&net[start(a)].kind, &net[start(b)].kind) {
        (Kind::Constant(a), Kind::Constant(b)) => a == b && a.to_string() == b.to_string(),
        _ => start(a) == start(b),
    };
    let mut first = Some(id).filter(|&id| net[id].is(Operator::Fby))?;
    let mut length = 0;
    while let inner = net[first].operands[1]
        && net[inner].is(Operator::Fby)
        && net[inner].scope == Net::PROGRAM
        && (first == id || facts.users[first].len() == 1)
        && inner != id
        && inner != first
        && starts_alike(id, inner)
    {
        first = inner;
        length += 1;
    }
    (length >= SHORTEST_DELAY_LINE && net[id].scope == Net::PROGRAM).then_some((first, length))
}

impl Clocks {
    pub fn new(net: &Net, facts: &Facts) -> Result<Clocks, Label> {
        let arcs = |&id: &Id| uses(net, facts, id).map(move |(used, _)| (id.index(), used.index()));
        let cycles = Components::new(net.nodes.len(), facts.live.iter().flat_map(arcs));
        looks_only_back(net, facts, &cycles)?;
        let mut weights = index_vec![None; net.nodes.len()];
        let is_light = net.nodes.indices().map(|id| {
            !facts.users[id].is_empty() && weight(net, facts, &mut weights, id) <= HEAVIEST
        });
        let is_light: IndexVec<Id, bool> = is_light.collect();
        let mut clocks = Clocks {
            clocks: net.nodes.indices().collect(),
            has_delay: index_vec![false; net.nodes.len()],
            is_shared: index_vec![false; net.nodes.len()],
            is_dense: dense(net, facts, &cycles),
            cycles,
        };
        clocks.join_those_in_step(net, facts, &is_light);
        for &id in facts.live.iter().filter(|&&id| net[id].is(Operator::Fby)) {
            let clock = clocks.of(id);
            clocks.has_delay[clock] = true;
        }
        let mut places = index_vec![None; net.nodes.len()];
        for &id in facts.live.iter().filter(|&&id| net[id].scope == Net::PROGRAM && !is_light[id]) {
            clocks.place(net, facts, &mut places, id);
        }
        Ok(clocks)
    }

    pub fn of(&self, mut id: Id) -> Id {
        while self.clocks[id] != id {
            id = self.clocks[id];
        }
        id
    }

    fn join_those_in_step(&mut self, net: &Net, facts: &Facts, is_light: &IndexVec<Id, bool>) {
        // A plain stream needs no ring of its own, nor does any that it uses.
        let mut is_plain = index_vec![false; net.nodes.len()];
        let mut levels = index_vec![0; net.nodes.len()];
        for members in &self.cycles.members {
            let members = || members.iter().map(|&member| Id::new(member));
            let is_outside = |&(used, _): &(Id, Use)| {
                members()
                    .take(1)
                    .all(|own| self.cycles.of(own.index()) != self.cycles.of(used.index()))
            };
            let outside = || members().flat_map(|id| uses(net, facts, id)).filter(is_outside);
            let step = |(used, how): (Id, Use)| {
                levels[used] + usize::from(!is_plain[used] && !matches!(how, Use::InStep(_)))
            };
            let level = outside().map(step).max().unwrap_or(0);
            let has_only_plain = outside().all(|(used, _)| is_plain[used]);
            for id in members() {
                levels[id] = level;
                is_plain[id] = has_only_plain
                    && (is_light[id] || facts.is_quiescent[id])
                    && !net[id].is(Operator::Fby)
                    && !net[id].is(Operator::Upon);
            }
        }
        for &id in &facts.live {
            for (used, how) in uses(net, facts, id) {
                if matches!(how, Use::InStep(_)) && levels[used] == levels[id] && !is_plain[used] {
                    let [own, other] = [id, used].map(|id| self.of(id));
                    self.clocks[other] = own;
                    self.clocks[id] = own;
                    self.clocks[used] = own;
                }
            }
        }
    }

    /// Where a stream that is not light is computed. What is used only once in a run counts for nothing.
    fn place(
        &mut self,
        net: &Net,
        facts: &Facts,
        known: &mut IndexVec<Id, Option<Places>>,
        id: Id,
    ) -> Places {
        use Operator::{Asa, Attime, Fby, Next, Upon, Whenever};
        if let Some(places) = known[id].replace(Places::None) {
            known[id] = Some(places);
            return places;
        }
        let one = |way: (u64, usize)| Places::One(FxBuildHasher.hash_one(way));
        let in_loop_of = |clocks: &Clocks, id: Id| one((0, clocks.of(id).index()));
        let mut places = if id == net.root() { in_loop_of(self, id) } else { Places::None };
        for &user in facts.users[id].iter().filter(|&&user| net[user].scope == Net::PROGRAM) {
            for position in (0..net[user].operands.len()).filter(|&at| net[user].operands[at] == id)
            {
                let place = match (&net[user].kind, position) {
                    // It then sees each map while that is the latest, and its operands need no rings.
                    (Kind::Operator(Whenever), 1) if self.has_delay[self.of(id)] => Places::Several,
                    (Kind::Operator(Asa | Whenever), 1) => one((1, user.index())),
                    (Kind::Operator(Fby), 0) => Places::None,
                    _ if facts.is_quiescent[user] => Places::None,
                    (Kind::Operator(Fby | Upon), 1) => in_loop_of(self, user),
                    (Kind::Operator(Upon | Attime), 0) => Places::Several,
                    (kind, _) => match (kind, deeper(|| self.place(net, facts, known, user))) {
                        (Kind::Operator(Next), Places::One(way)) => one((way, 0)),
                        (Kind::Operator(Whenever), Places::One(way)) => {
                            one((way, 1 + user.index()))
                        }
                        (_, same) => same,
                    },
                };
                places = match (places, place) {
                    (Places::None, only) | (only, Places::None) => only,
                    _ if places == place => place,
                    _ => Places::Several,
                };
            }
        }
        if places == Places::Several {
            self.is_shared[id] = true;
            places = in_loop_of(self, id);
        }
        *known[id].insert(places)
    }
}

/// Checks that each cycle goes back in time, so that no element can need itself.
fn looks_only_back(net: &Net, facts: &Facts, cycles: &Components) -> Result<(), Label> {
    let scale = net.nodes.len() as i64 + 1;
    // How far ahead each node can look. With 1 more for each arc, a cycle that stays in its time grows too.
    let mut leads = index_vec![0; net.nodes.len()];
    let mut culprit = None;
    for _ in 0..CYCLE_ROUNDS {
        culprit = None;
        for &id in facts.live.iter().rev().filter(|id| cycles.is_cyclic(id.index())) {
            let is_tied = |(used, _): &(Id, Use)| cycles.of(used.index()) == cycles.of(id.index());
            for (used, how) in uses(net, facts, id).filter(is_tied) {
                let (Use::InStep(distance) | Use::Within(distance)) = how else {
                    return Err(obstacle(
                        net,
                        id,
                        "this may look at any element of a stream that depends on it",
                    ));
                };
                if leads[used] + distance * scale + 1 > leads[id] {
                    leads[id] = leads[used] + distance * scale + 1;
                    culprit = Some(id);
                }
            }
        }
        if culprit.is_none() {
            break;
        }
    }
    culprit.map_or(Ok(()), |id| {
        Err(obstacle(net, id, "this may depend on its own present or later elements"))
    })
}

/// About how many operations it takes to compute an element from those in rings.
fn weight(net: &Net, facts: &Facts, known: &mut IndexVec<Id, Option<u8>>, id: Id) -> u8 {
    use Operator::{Data, Fby, If, Index, Next, Upon, Whenever};
    if let Some(weight) = known[id] {
        return weight;
    }
    let mut of = |operand: Id| deeper(|| weight(net, facts, known, operand));
    let operands = &net[id].operands;
    let weight = match net[id].kind {
        _ if facts.is_quiescent[id] => 0,
        Kind::Input(_) | Kind::Operator(Index | Fby) => 1,
        Kind::Operator(Next) => of(operands[0]),
        Kind::Operator(Whenever) => of(operands[0]).saturating_add(1),
        Kind::Operator(Upon) => {
            Some(of(operands[0])).filter(|&own| own <= HEAVIEST).unwrap_or(1) + 1
        }
        Kind::Operator(Data(primitive)) if !primitive.is_light() => u8::MAX,
        Kind::Operator(If | Data(_)) => {
            operands.iter().map(|&operand| of(operand)).fold(1, u8::saturating_add)
        }
        _ => u8::MAX,
    };
    *known[id].insert(weight)
}

fn dense(net: &Net, facts: &Facts, cycles: &Components) -> IndexVec<Id, bool> {
    use Operator::{Asa, Data, If, Upon, Whenever};
    let mut pending = vec![net.root()];
    for &id in &facts.live {
        pending.extend(cycles.is_cyclic(id.index()).then_some(id));
        pending.extend(
            matches!(net[id].kind, Kind::Operator(Asa | Whenever | Upon))
                .then(|| net[id].operands[1]),
        );
    }
    let mut is_dense = index_vec![false; net.nodes.len()];
    while let Some(id) = pending.pop() {
        let count = match net[id].kind {
            _ if std::mem::replace(&mut is_dense[id], true) || facts.is_quiescent[id] => 0,
            Kind::Operator(Whenever) => 0,
            Kind::Operator(If | Data(Primitive::And | Primitive::Or)) => 1,
            _ => net[id].operands.len(),
        };
        pending.extend(&net[id].operands[..count]);
    }
    is_dense
}
