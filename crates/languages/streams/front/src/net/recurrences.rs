//! Finds the streams in which each element needs the one before, and makes searches keep up with them.
//!
//! ```text
//! total asa iseod x where total = 0 fby total + f(x); end
//! ```
//!
//! This search ends only by finding an element, and that needs all of `total` up to there. So it may as
//! well compute each element of `total` as it passes, and need not keep x for later.

use quartet_streams_data::Primitive;

use super::{Ending, Facts, Id, Kind, Net, Operator};
use crate::program::Type;
use crate::tuning::RECURRENCE_FUEL;

impl Facts {
    /// The nodes that an element of `start` is sure to need at its own time, as far as they are found.
    pub fn needed_with(&self, net: &Net, start: Id) -> Vec<Id> {
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&id) = found.get(next).filter(|_| found.len() < RECURRENCE_FUEL) {
            for &operand in &net[id].operands[..self.sure_operands(net, id, Ending::Never)] {
                found.extend((!found.contains(&operand)).then_some(operand));
            }
            next += 1;
        }
        found
    }

    pub fn needs_previous(&self, net: &Net, stream: Id) -> bool {
        let looks_back = |&id: &Id| net[id].is(Operator::Fby) || net[id].is(Operator::Upon);
        let mut delays =
            self.needed_with(net, stream).into_iter().filter(looks_back).take(RECURRENCE_FUEL / 10);
        delays.any(|delay| self.needed_with(net, net[delay].operands[1]).contains(&stream))
    }
}

/// Makes the test of each such search demand those streams first. Returns whether there was one.
pub fn keep_up(net: &mut Net, facts: &Facts) -> bool {
    let count = net.nodes.len();
    for &id in facts.live.iter().filter(|_| !facts.is_ordered) {
        let is_search = net[id].is(Operator::Asa)
            || net[id].is(Operator::Whenever) && id == net.root() && facts.users[id].is_empty();
        let (&[found, test], true) = (&net[id].operands[..], is_search) else { continue };
        if facts.types[test] != Type::Boolean {
            continue;
        }
        let tested = facts.needed_with(net, test);
        let lags = |&stream: &Id| !tested.contains(&stream) && facts.needs_previous(net, stream);
        for stream in facts.needed_with(net, found).into_iter().filter(lags).collect::<Vec<_>>() {
            let then = Kind::Operator(Operator::Data(Primitive::Then));
            let both = net.add(then, net[id].scope, net[id].span);
            net.nodes[both].operands =
                vec![stream, std::mem::replace(&mut net.nodes[id].operands[1], both)];
        }
    }
    net.nodes.len() > count
}
