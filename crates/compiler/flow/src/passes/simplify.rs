//! The clean-ups that every other pass leans on, repeated while they help one another.

use super::{prune, share, straighten};
use crate::Function;

const MOST_ROUNDS: usize = 4;

/// Leaves no unreachable block, and the others numbered in reverse postorder.
pub fn run(function: &mut Function) {
    tidy(function);
    for _ in 0..MOST_ROUNDS {
        let blocks = function.blocks.len();
        share::run(function);
        tidy(function);
        if function.blocks.len() == blocks {
            break;
        }
    }
}

pub(super) fn tidy(function: &mut Function) {
    straighten::drop_unreachable(function);
    prune::redundant_params(function);
    prune::dead_code(function);
    straighten::run(function);
}
