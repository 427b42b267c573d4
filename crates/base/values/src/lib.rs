//! What every engine of every language computes with: exact numbers, symbolic data, input and output, and the ways
//! in which a run ends. It also has the [`layout`] of values in memory, as plain numbers.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod abridge;
mod datum;
pub mod float;
pub mod graph;
mod host;
mod input;
pub mod integer;
mod key;
pub mod layout;
pub mod meter;
mod object;
mod operations;
pub mod scanning;
mod stop;
mod symbols;

pub use abridge::abridged;
pub use dashu_int::IBig;
pub use datum::Datum;
pub use host::{Command, Host, MemoryHost, Outside};
pub use input::{Input, InputPlan};
pub use integer::{Arith, Bitwise};
pub use key::Key;
pub use layout::Value;
pub use meter::Stats;
pub use object::{Attachments, Object, Piece};
pub use operations::{Cond, FloatOp};
pub use stop::{Fault, Problem, Stop};
pub use symbols::Symbols;
