//! FLIC, the Functional Language Intermediate Code of Peyton Jones and Joy.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod arguments;
mod captures;
mod desugar;
mod habits;
mod layout;
mod picture;
mod primitive;
mod program;
pub mod reference;
mod resolve;
pub mod show;
mod syntax;
mod unbound;

use quartet_source::{Diagnostics, Source};

pub use arguments::argument;
pub use desugar::desugar;
pub use program::Program;
pub use syntax::format;

/// Reads and checks a program, which may be several files. `None` means that there were errors.
pub fn read(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Option<Program> {
    let (mut program, doubts) = syntax::parse(source, strict, diagnostics)?;
    resolve::resolve(&mut program, source, &doubts, diagnostics);
    (!diagnostics.has_errors()).then_some(program)
}

/// The program as a `flow` module, for a run with so many arguments. The effort suits its size, unless one is `chosen`.
pub fn lower(
    program: &Program,
    arguments: usize,
    chosen: Option<quartet_lazy::Effort>,
) -> quartet_flow::Module {
    let mut lazy = desugar(program, arguments);
    let effort = quartet_lazy::optimise(&mut lazy, chosen);
    quartet_lazy::lower(lazy, effort)
}
