//! JOLT, C's expressions with infinite syntax trees: its syntax, its checks and its abstract machine. Native code
//! shares its numbers, its channels and its ports.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod arguments;
mod check;
pub mod failure;
mod front;
mod function;
mod habits;
mod mistake;
mod number;
mod ports;
pub mod print;
pub mod program;
pub mod reference;
mod scheduler;
pub mod show;
mod syntax;

use arguments::Argument;
pub use check::Heads;
pub use failure::Places;
pub use front::Invoked;
pub use function::Function;
pub use mistake::Mistake;
pub use number::{Number, Operator};
pub use ports::{Look, Ports};
pub use program::Program;
use quartet_source::{Diagnostics, Source};
pub use scheduler::{Channel, SLICE, Scheduler};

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
