//! Facts about functions and modules. Nothing here changes them.

pub mod calls;
pub mod cfg;
pub(crate) mod control;
pub(crate) mod counters;
pub(crate) mod dominators;
mod drift;
pub(crate) mod expectations;
pub(crate) mod induction;
pub(crate) mod interval;
pub mod liveness;
pub(crate) mod loops;
pub(crate) mod low_bits;
pub mod natural;
pub(crate) mod origins;
pub(crate) mod ranges;
pub(crate) mod unsigned;
