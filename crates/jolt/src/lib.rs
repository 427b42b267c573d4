//! JOLT, C's expressions with infinite syntax trees: its syntax, its checks, its abstract machine,
//! and its compiler to `flow`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod arguments;
mod check;
mod expand;
mod failure;
mod habits;
mod homes;
mod inputs;
mod ir;
mod kinds;
mod lower;
mod print;
mod program;
pub mod reference;
pub mod show;
mod syntax;
mod variables;

pub use failure::Places;
pub use print::string_literal;
pub use program::Program;
use quartet_flow::Module;
use quartet_source::{Diagnostics, Source};
pub use syntax::format;

use arguments::Argument;

/// Reads and checks a program, for a run with these arguments. `None` means that there were errors.
pub fn read(
    source: &Source,
    arguments: &[Argument],
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let (mut program, doubts) = syntax::parse(source, diagnostics)?;
    check::run(&mut program, &doubts, arguments, diagnostics);
    (!diagnostics.has_errors()).then_some(program)
}

/// The program as finite code, with what each of its values can be.
fn analyse(program: &Program, arguments: &[Argument]) -> (ir::Code, kinds::Analysis) {
    let mut code = expand::run(program, arguments);
    homes::assign(&mut code);
    variables::remove(&mut code);
    let analysis = kinds::analyse(&code);
    (code, analysis)
}

/// A module that takes arguments of the same names, kinds and rough sizes as these, and the places of its
/// failures.
pub fn lower(program: &Program, arguments: &[Argument]) -> (Module, Places) {
    let (code, analysis) = analyse(program, arguments);
    (lower::run(&code, &analysis, arguments.len()), code.places)
}
