//! Reads the three notations into one [`tree`].

pub mod data;
mod hatcliff;
mod lexer;
mod parser;
pub mod tree;

pub use lexer::RESERVED;
use quartet_source::characters::skip_blanks;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

/// `None` means that there were errors.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Program<'s>> {
    let text = source.text();
    let start = skip_blanks(text, source.start(), "//");
    let after_bracket =
        text[start..].strip_prefix('(').map(|_| &text[skip_blanks(text, start + 1, "//")..]);
    let is_hatcliffs = after_bracket.unwrap_or(&text[start..]).starts_with(['(', '[', '{', ';']);
    if is_hatcliffs && strict {
        let standard = "write the program in the article's notation";
        diagnostics.push(Diagnostic::extension(
            "Hatcliff's notation",
            Span::new(start, start + 1),
            standard,
        ));
        return None;
    }
    let errors = diagnostics.errors();
    let tree = if is_hatcliffs {
        hatcliff::parse(source, diagnostics)
    } else {
        parser::parse(source, strict, diagnostics)
    };
    tree.filter(|_| diagnostics.errors() == errors)
}
