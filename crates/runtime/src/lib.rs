//! What a running program stands on: values, exact integers, the heap and its collector, the
//! stack, input, and the limit on memory.
//!
//! The reference engines use [`Datum`], [`integer`], [`Input`] and [`Stop`]. Native code runs on a
//! [`Machine`], and calls it through a [`Routine`].
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate owns the heap and the stack of native code")]

mod abridge;
mod arithmetic;
mod calls;
mod collector;
mod constant;
mod datum;
mod digits;
pub mod dynamic;
pub mod float;
mod frames;
pub mod graph;
mod heap;
mod host;
mod input;
pub mod integer;
pub mod layout;
mod lazy_calls;
mod lists;
mod machine;
mod magnitude;
pub mod meter;
mod objects;
pub mod outbox;
pub mod printer;
mod routine;
pub mod signals;
mod space;
mod stack;
mod stop;
pub mod streams;
mod symbols;
mod text;

pub use abridge::abridged;
pub use constant::{Field, Object};
pub use dashu_int::IBig;
pub use datum::Datum;
pub use frames::StackMaps;
pub use heap::Stats;
pub use host::{Host, MemoryHost};
pub use input::{Input, InputPlan};
pub use layout::Value;
pub use machine::{Code, Machine, Program, Settings, Surroundings, offset};
pub use routine::{Effect, Routine, Signature, Type};
pub use stop::{Fault, Problem, Stop};
pub use symbols::Symbols;
pub use text::TextFiles;
