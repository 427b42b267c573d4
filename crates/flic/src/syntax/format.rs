//! The formatter. Each top-level binding starts a line, and a line in brackets is indented from the one that
//! opened them.

use quartet_source::layout::{Formatted, Gap, Layout};
use quartet_source::{Diagnostics, Source, Span};
use rustc_hash::FxHashSet;

use super::lexer::{Kind, Lexer};

/// `None` means that it does not parse.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<Formatted> {
    let program =
        Some(super::parse(source, false, diagnostics)).filter(|_| !diagnostics.has_errors())?;
    let names: FxHashSet<Span> =
        program.top.iter().map(|&(binder, _)| program.binders[binder].1).collect();
    let (mut lexer, mut layout) =
        (Lexer::new(source.text(), source.start()..source.text().len()), Layout::new(source));
    let (mut open, mut is_attached): (Vec<usize>, _) = (Vec::new(), false);
    loop {
        let (token, indent) = (lexer.token(diagnostics), open.last().unwrap_or(&0) + 2);
        let gap = match token.kind {
            Kind::End => return Some(layout.finish(())),
            Kind::Mark(')' | ']') => {
                Gap { comment_indent: indent, ..Gap::new(open.pop().unwrap_or(0), false) }
            }
            _ if names.contains(&token.span) => Gap::on_new_line(0),
            _ => Gap::new(indent, !is_attached),
        };
        layout.token(token.span, gap);
        open.extend(matches!(token.kind, Kind::Mark('(' | '[')).then_some(layout.indent()));
        is_attached = matches!(token.kind, Kind::Mark('(' | '[' | '\\'));
    }
}
