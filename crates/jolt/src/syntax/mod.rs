//! Reads the concrete syntax, and resolves its names.

mod bodies;
mod expressions;
mod format;
mod lexer;
mod operands;
mod parser;
mod paths;
mod quoted;

pub use expressions::precedence;
pub use format::format;
use quartet_source::{Diagnostics, Source};

use crate::Program;

/// `None` means that there were errors.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Program> {
    let (tokens, has_choice) = lexer::tokens(source, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let program = parser::Parser::new(tokens, has_choice, diagnostics).program();
    (!diagnostics.has_errors()).then_some(program)
}
