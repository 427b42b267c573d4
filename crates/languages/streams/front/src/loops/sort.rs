//! Algorithm A4.2: sorts an operand list so that each name follows those that it depends on.
//!
//! ```text
//! y = x + 1,  x = input      x = input,  y = x + 1
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::operands::List;

/// The places of the list's entries, in sorted order.
pub fn sort(list: &List) -> Vec<usize> {
    let count = list.entries.len();
    let item = |place: usize| list.entries[place].item;
    let mut arcs: Vec<(usize, usize)> = Vec::new();
    for (place, entry) in list.entries.iter().enumerate() {
        let operands = entry.operands.iter().filter_map(|&operand| list.place(operand));
        arcs.extend(operands.map(|operand| (operand, place)));
    }
    // Criterion 4.2: the elements of one stream come in order of their indices.
    let mut moving: Vec<usize> = (0..count).filter(|&place| item(place).moves()).collect();
    moving.sort_by_key(|&place| item(place));
    let neighbours = moving.windows(2).map(|pair| (pair[0], pair[1]));
    arcs.extend(neighbours.filter(|&(earlier, later)| item(earlier).stream == item(later).stream));

    let mut followers = vec![Vec::new(); count];
    let mut awaited = vec![0; count];
    for (before, after) in arcs {
        followers[before].push(after);
        awaited[after] += 1;
    }
    // Criterion 4.1: a fixed name goes first. Otherwise the first in the list does.
    let rank = |place: usize| Reverse((item(place).moves(), place));
    let mut admissible: BinaryHeap<_> =
        (0..count).filter(|&place| awaited[place] == 0).map(rank).collect();
    let mut order = Vec::with_capacity(count);
    while let Some(Reverse((_, place))) = admissible.pop() {
        order.push(place);
        for &follower in &followers[place] {
            awaited[follower] -= 1;
            admissible.extend((awaited[follower] == 0).then(|| rank(follower)));
        }
    }
    order
}
