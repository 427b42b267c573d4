//! Reads the language of §2.1.1 and §2.2.1.

mod lexer;
mod parser;
pub mod tree;

pub use lexer::RESERVED;
use quartet_source::{Diagnostics, Source};

/// `None` means that there were errors after which the tree cannot be trusted.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Program<'s>> {
    let tokens = lexer::tokens(source, diagnostics)?;
    parser::parse(tokens, strict, diagnostics)
}
