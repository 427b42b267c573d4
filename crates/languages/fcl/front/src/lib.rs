//! FCL, the flow chart language of Gomard and Jones: its three notations, its checks and its
//! reference engine.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod arguments;
pub mod article;
pub mod chart;
mod check;
mod front;
mod habits;
mod operator;
mod picture;
mod print;
mod program;
pub mod reference;
mod syntax;

pub use operator::Operator;
pub use program::{Application, Block, Expr, Jump, Label, Node, Program, Variable};
use quartet_source::{Diagnostics, Source};

/// Reads and checks a program in any of the notations. `None` means that there were errors.
pub fn read(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Option<Program> {
    let tree = syntax::parse(source, strict, diagnostics)?;
    let program = check::check(tree, strict, diagnostics);
    (!diagnostics.has_errors()).then_some(program)
}
