//! The clean-ups that every other pass leans on, repeated while they help one another.
//!
//! ```text
//!     v = exact.add '1, '2      return '3
//!     c = exact.lt v, '5
//!     branch c, b1, b2
//! b1: return v
//! ```
//!
//! [`share`] folds and decides, [`prune`] removes what is then unused, and [`straighten`] joins the blocks.

use super::{prune, share, straighten};
use crate::Function;
use crate::tuning::SIMPLIFYING_ROUNDS;

/// Leaves no unreachable block, and the others numbered in reverse postorder.
pub fn run(function: &mut Function) {
    tidy(function);
    for _ in 0..SIMPLIFYING_ROUNDS {
        let blocks = function.blocks.len();
        share::run(function);
        tidy(function);
        if function.blocks.len() == blocks {
            break;
        }
    }
}

/// The same, where nothing else knows the registers by their numbers.
pub fn and_renumber(function: &mut Function) {
    run(function);
    function.renumber();
}

pub(super) fn tidy(function: &mut Function) {
    straighten::drop_unreachable(function);
    prune::redundant_params(function);
    prune::dead_code(function);
    straighten::run(function);
}
