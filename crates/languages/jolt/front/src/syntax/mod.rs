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
use quartet_source::cursor::{Cursor, Doubts};
use quartet_source::{Diagnostics, Source};

use crate::{Program, habits};

/// After an error the program has what could be parsed. `None` means that nothing could.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<(Program, Doubts)> {
    let (tokens, has_choice) = lexer::tokens(source, diagnostics);
    let tokens = Cursor::new(source.text(), tokens, habits::SYNTAX);
    parser::Parser::new(tokens, has_choice, diagnostics).program()
}
