//! Reads the language of §2.1.1 and §2.2.1.

mod lexer;
mod parser;
pub mod tree;

pub use lexer::RESERVED;
use quartet_source::{Diagnostics, Source};

use crate::format::Token;

/// `None` means that there were errors after which the tree cannot be trusted.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Program<'s>> {
    let tokens = lexer::tokens(source, diagnostics)?;
    parser::parse(tokens, strict, diagnostics)
}

/// For the formatter. `None` means that they do not parse.
pub fn written_tokens(source: &Source, diagnostics: &mut Diagnostics) -> Option<Vec<Token>> {
    const MARKS: [&str; 9] = ["+", "-", "*", "/", "(", ")", "=", ";", ","];
    parse(source, false, diagnostics).filter(|_| !diagnostics.has_errors())?;
    let tokens = lexer::tokens(source, diagnostics)?
        .into_iter()
        .filter(|token| token.kind != lexer::Kind::End);
    let fixed =
        |text: &str| MARKS.into_iter().chain(RESERVED).find(|&own| own == text).unwrap_or("");
    Some(tokens.map(|token| Token { span: token.span, fixed: fixed(token.text) }).collect())
}
