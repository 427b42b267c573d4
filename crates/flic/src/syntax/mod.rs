//! The report's section 4: text to a tree.

mod lexer;
mod parser;

pub use lexer::spelling;
pub use parser::parse;
