//! `lazy`, a small lazy lambda calculus, with a whole-program optimiser and a lowering to `flow`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod arity;
mod check;
mod free;
mod fuse;
mod heat;
mod instances;
pub mod intrinsic;
mod ir;
mod kinds;
mod lower;
mod occurrences;
mod pipeline;
mod rename;
mod selection;
mod simplify;
mod specialise;
mod strictness;
mod text;
mod tuning;
mod unbox;

pub use check::check;
pub use ir::{
    Atom, Body, Call, Demand, Lambda, Literal, MOST_PARAMS, Place, Prim, Program, Stmt, Tail,
    Unpack, Var, VarData,
};
pub use lower::lower;
pub use occurrences::run as drop_unused;
pub use pipeline::{Effort, PASSES, Pass, find_strictness, optimise, run_passes};
pub use text::parse;
