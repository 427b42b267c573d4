//! Reads the language of §2.1.1 and §2.2.1.

pub mod habits;
mod lexer;
mod parser;
pub mod tree;

use quartet_source::{Diagnostics, Source};
use quartet_streams::format::Token;

/// After an error the tree has what could be parsed. `None` means that nothing could.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Program<'s>> {
    parser::parse(source.text(), lexer::tokens(source, diagnostics), strict, diagnostics)
}

/// For the formatter. `None` means that they do not parse.
pub fn written_tokens(source: &Source, diagnostics: &mut Diagnostics) -> Option<Vec<Token>> {
    parse(source, false, diagnostics).filter(|_| !diagnostics.has_errors())?;
    let mut tokens = lexer::tokens(source, diagnostics);
    tokens.pop();
    Some(tokens.iter().map(|token| Token { span: token.span, fixed: token.fixed() }).collect())
}
