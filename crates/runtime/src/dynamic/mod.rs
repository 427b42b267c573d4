//! What a dynamically typed, imperative program stands on: mixed arithmetic, arrays that are
//! defined at every index, pointers, channels, and backtracking.
//!
//! Both engines use [`Number`], [`Key`], [`Scheduler`] and [`Ports`]. The rest serves native code,
//! whose values look as [`layout`] says.

pub(crate) mod array;
pub(crate) mod calls;
mod cells;
mod key;
pub mod layout;
mod mistake;
mod number;
pub(crate) mod owners;
mod pointers;
mod ports;
mod positions;
mod scheduler;
pub(crate) mod state;
mod trail;

pub use key::Key;
pub use mistake::Mistake;
pub use number::{Number, Operator};
pub use ports::{Look, Ports};
pub use scheduler::{Channel, SLICE, Scheduler};
pub use state::Reason;
