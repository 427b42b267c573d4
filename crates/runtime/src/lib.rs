//! What a running program stands on: values, exact integers, the heap and its collector, the
//! stack, input, and the limit on memory.
//!
//! The reference engines use [`Datum`], [`integer`], [`Input`] and [`Stop`]. Native code runs on a
//! [`Machine`], and calls it through a [`Routine`].
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate owns the heap and the stack of native code")]

mod calls;
mod collector;
mod datum;
mod decoding;
mod frames;
mod heap;
mod input;
pub mod integer;
pub mod layout;
mod machine;
pub mod meter;
mod objects;
mod routine;
mod space;
mod stack;
mod stop;
mod symbols;

pub use dashu_int::IBig;
pub use datum::Datum;
pub use frames::StackMaps;
pub use input::{Input, InputPlan};
pub use layout::Value;
pub use machine::{Machine, Program, Settings, offset};
pub use routine::{Effect, Routine, Signature, Type};
pub use stop::{Fault, Stop};
pub use symbols::Symbols;
