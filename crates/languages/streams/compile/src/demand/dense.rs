//! Finds the *dense* streams: those of which an element is demanded only if all before it are.
//!
//! That holds if each element needs the one before, as in `n = 0 fby n + 1`. It also holds if all that
//! use the stream go through it in order, as the output does, and a search does through its test.

use index_vec::{IndexVec, index_vec};
use quartet_streams::net::{Dialect, Ending, Facts, Id, Kind, Net, Operator};

pub fn find(net: &Net, facts: &Facts) -> IndexVec<Id, bool> {
    // For each node, those that are dense for its sake only if it is.
    let mut followers = index_vec![Vec::new(); net.nodes.len()];
    let mut pending = Vec::new();
    for &id in &facts.live {
        let node = &net[id];
        let operands = &net[id].operands[..];
        let following = match node.kind {
            Kind::Call(function) if !facts.is_pointwise[function] => {
                for (parameter, argument) in net.arguments(id) {
                    followers[parameter].push(argument);
                }
                followers[id].push(net.scopes[function].result);
                continue;
            }
            Kind::Operator(Operator::First | Operator::Filter) => continue,
            Kind::Operator(Operator::Asa) if net.dialect == Dialect::Hoffmann => continue,
            Kind::Operator(Operator::Whenever | Operator::Asa) => {
                pending.push(operands[0]);
                continue;
            }
            Kind::Operator(Operator::If) if facts.is_quiescent[operands[0]] => 0..3,
            Kind::Operator(Operator::Fby | Operator::Upon) => {
                followers[id].push(operands[usize::from(node.is(Operator::Fby))]);
                continue;
            }
            Kind::Operator(Operator::Attime) => 1..2,
            _ => 0..facts.sure_operands(net, id, Ending::Never),
        };
        for (position, used) in net.uses(id).enumerate() {
            if following.contains(&position) {
                followers[id].push(used)
            } else {
                pending.push(used)
            }
        }
    }
    let mut is_dense = index_vec![true; net.nodes.len()];
    let mut is_seen = index_vec![false; net.nodes.len()];
    while let Some(id) = pending.pop() {
        // Where the order can be seen, even an element that is sure to be needed must wait its turn.
        if !std::mem::replace(&mut is_seen[id], true)
            && (facts.is_ordered || !facts.needs_previous(net, id))
        {
            is_dense[id] = false;
            pending.extend(&followers[id]);
        }
    }
    is_dense
}
