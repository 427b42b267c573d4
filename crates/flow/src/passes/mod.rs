//! The optimiser. Each pass is one file, and [`optimise`](crate::optimise) gives their order.

pub mod demote;
pub mod expand;
mod fold;
mod if_convert;
pub mod inline;
mod narrow;
pub mod promote;
mod prune;
pub mod rotate;
mod share;
pub mod simplify;
mod speculate;
pub mod ssa;
mod straighten;
mod substitution;
mod transfer;
pub mod version;
