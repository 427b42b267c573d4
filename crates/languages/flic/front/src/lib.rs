//! FLIC, the Functional Language Intermediate Code of Peyton Jones and Joy.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod arguments;
mod captures;
mod front;
mod habits;
mod layout;
mod picture;
pub mod primitive;
pub mod printer;
pub mod program;
pub mod reference;
mod resolve;
pub mod show;
mod syntax;
mod text_files;
mod unbound;

use quartet_source::{Diagnostics, Source};

pub use program::Program;
pub use text_files::TextFiles;

/// Reads and checks a program, which may be several files. `None` means that there were errors.
pub fn read(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Option<Program> {
    let (mut program, doubts) = syntax::parse(source, strict, diagnostics)?;
    resolve::resolve(&mut program, source, &doubts, diagnostics);
    (!diagnostics.has_errors()).then_some(program)
}
