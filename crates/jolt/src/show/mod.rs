//! The stages that `show` prints.

mod control;
mod procedures;
mod tree;

pub use control::control;
pub use procedures::procedures;
pub use tree::tree;
