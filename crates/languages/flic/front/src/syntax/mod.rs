//! The report's section 4: text to a tree.

mod format;
mod lexer;
mod parser;

pub use format::format;
pub use lexer::spelling;
pub use parser::parse;
