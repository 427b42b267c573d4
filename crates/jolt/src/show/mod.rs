//! The stages that `show` prints.

mod automaton;
mod control;
mod procedures;
mod tree;

pub use automaton::{automaton, control};
pub use procedures::procedures;
pub use tree::tree;
