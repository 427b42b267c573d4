//! Reads the three notations into one [`tree`].

pub mod data;
mod format;
mod hatcliff;
mod lexer;
mod parser;
pub mod tree;

pub use format::format;
pub use lexer::RESERVED;
use quartet_source::characters::skip_blanks;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};

/// After an error the tree has what could be parsed. `None` means that nothing could.
pub fn parse<'s>(
    source: &'s Source,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Program<'s>> {
    if !is_hatcliffs(source) {
        return parser::parse(source, strict, diagnostics);
    }
    if strict {
        let start = skip_blanks(source.text(), source.start(), "//");
        let span = Span::new(start, start + 1);
        let standard = "write the program in the article's notation";
        diagnostics.push(Diagnostic::extension("Hatcliff's notation", span, standard));
        return None;
    }
    hatcliff::parse(source, diagnostics)
}

fn is_hatcliffs(source: &Source) -> bool {
    let text = source.text();
    let start = skip_blanks(source.text(), source.start(), "//");
    let after_bracket =
        text[start..].strip_prefix('(').map(|_| &text[skip_blanks(text, start + 1, "//")..]);
    after_bracket.unwrap_or(&text[start..]).starts_with(['(', '[', '{', ';'])
}
