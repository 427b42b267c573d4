//! Algorithm A4.3, and step 3 of A4.4: where in the last list the loop starts, and which windows
//! shift at its end.

use rustc_hash::FxHashSet;

use super::item::Item;
use super::operands::List;

#[derive(Default)]
pub struct Schedule {
    /// How many names of the last sorted list come before the loop.
    pub before_loop: usize,
    /// Each of these takes the value of its successor, in this order.
    pub shifts: Vec<Item>,
}

/// Makes a loop of the last list, given all that is `computed` up to its end.
///
/// Theorem 4.7 promises that each window leads to a name that the loop computes. With postponed
/// names that may take more lists, and then this returns `None`.
pub fn schedule(last: &List, computed: &FxHashSet<Item>) -> Option<Schedule> {
    let is_computed_here = |item| last.get(item).is_some_and(|entry| !entry.is_postponed());
    let is_in_loop = |item: Item| {
        item.moves() && !(is_computed_here(item) && is_computed_here(item.successor()))
    };
    let before_loop = last.sorted().take_while(|entry| !is_in_loop(entry.item)).count();

    let body = || last.sorted().skip(before_loop);
    let in_body: FxHashSet<Item> = body().map(|entry| entry.item).collect();
    let mut shifted = FxHashSet::default();
    let mut shifts = Vec::new();
    for &operand in body().flat_map(|entry| &entry.operands).filter(|operand| operand.moves()) {
        let mut item = operand;
        while !in_body.contains(&item) && shifted.insert(item) {
            shifts.push(item);
            item = item.successor();
            if !computed.contains(&item) {
                return None;
            }
        }
    }
    shifts.sort_by_key(|item| item.time.index);
    Some(Schedule { before_loop, shifts })
}
