//! The stages that `show` prints.

mod automaton;
mod control;
mod tree;

pub use automaton::{automaton, control};
pub use tree::tree;
