//! What native code stands on: the heap and its collector, the stack, the buffer for output, and the limit on
//! memory.
//!
//! Native code runs on a [`Machine`], and calls it through a [`Routine`]. The core [`routines`] serve every
//! language. A language declares its own with [`routines!`], and keeps their state in a [`Support`].
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate owns the heap and the stack of native code")]

pub mod allocator;
pub mod arithmetic;
pub mod arrays;
mod calls;
mod collector;
mod frames;
mod heap;
mod import;
mod machine;
mod magnitude;
pub mod objects;
pub mod outbox;
mod routine;
pub mod routines;
pub mod signals;
mod space;
mod stack;
mod support;
mod tuning;

pub use frames::StackMaps;
pub use machine::{Code, MOST_ROUTINES, Machine, Program, Settings, Surroundings, abandon, offset};
pub use routine::{Effect, Outcome, Routine, Signature, Type};
pub use support::{Parts, Support};
