//! `flow`, the flow-graph IR in SSA form through which every language reaches machine code.
//!
//! A front end builds a [`Module`] with a [`Builder`]. It computes with exact integers and keeps
//! its variables in globals. [`optimise`] puts the variables in registers, and the integers in
//! machine words, and leaves only operations that the code generator knows.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod analysis;
mod builder;
mod check;
mod held;
mod ir;
mod op;
mod passes;
mod pipeline;
mod text;
mod tuning;

pub use analysis::interval::Interval;
pub use builder::Builder;
pub use check::{Level, check};
pub use held::{Boxing, Form, Held};
pub use ir::{
    Args, Block, BlockData, Constant, Edge, FuncId, Function, Global, GlobalData, Inst, Module,
    Notation, Operand, Reg, Terminator,
};
pub use op::{LaneOp, Op, Stored, WordOp};
pub use passes::expand::{small_arithmetic, small_bits, small_bitwise};
pub use passes::ssa::restore as restore_ssa;
pub use pipeline::{PASSES, Pass, expand_only, optimise, prepare};
pub use quartet_runtime::Type;
pub use text::parse;
