//! The optimiser. Each pass is one file, and [`optimise`](crate::optimise) gives their order.

pub mod delay;
pub mod demote;
mod division;
pub mod expand;
mod fold;
pub mod hoist;
mod if_convert;
pub mod inline;
pub mod isolate;
mod narrow;
pub mod promote;
mod prune;
pub mod reassociate;
pub mod rotate;
mod share;
pub mod simplify;
pub mod sink;
mod speculate;
pub mod split;
pub mod ssa;
mod straighten;
mod substitution;
pub mod tighten;
mod transfer;
pub mod version;
