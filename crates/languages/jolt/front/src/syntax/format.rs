//! The formatter. Line ends can matter, so they all stay. What is in brackets, in a macro, or after a label that
//! starts a line, is indented. So is a line that starts with `?` or `:`.

use quartet_source::layout::{Formatted, Gap, Layout};
use quartet_source::{Diagnostics, Source};
use rustc_hash::FxHashSet;

use super::lexer::{self, starts_definition};
use crate::program::Node;

const STEP: usize = 4;

/// `None` means that it does not parse.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<Formatted> {
    let (program, _) = super::parse(source, diagnostics).filter(|_| !diagnostics.has_errors())?;
    let (tokens, _) = lexer::tokens(source, diagnostics);
    let labels: FxHashSet<u32> = program.labels.iter().map(|label| label.span.start).collect();
    let paths =
        program.nodes.iter().zip(&program.spans).filter(|(node, _)| matches!(node, Node::Path(_)));
    let stars: FxHashSet<u32> = paths.map(|(_, span)| span.end).collect();
    let mut ends: Vec<u32> =
        program.macros.iter().map(|data| program.spans[data.body].end).collect();
    for (label, owner) in program.labels.iter().filter_map(|label| Some((label, label.owner?))) {
        ends[owner.index()] = ends[owner.index()].max(program.spans[label.body].end);
    }
    ends.sort_by(|a, b| b.cmp(a));

    let mut layout = Layout::new(source);
    let mut open: Vec<usize> = Vec::new();
    let mut margin = 0;
    let mut macro_end = 0;
    let mut last = &tokens[tokens.len() - 1];
    let mut follows_operand = false;
    let mut follows_prefix = false;
    for token in &tokens[..tokens.len() - 1] {
        let mark = token.fixed();
        let is_postfix = follows_operand
            && matches!(mark, "++" | "--")
            && !(token.starts_line && last.span.end == macro_end)
            || mark == "*" && last.is(")") && stars.contains(&token.span.end);
        let is_heading = open.is_empty() && token.starts_line && labels.contains(&token.span.start);
        let indent = match open.last() {
            Some(&outer) => outer + STEP,
            None if starts_definition(token) => 0,
            None if token.span.start < macro_end => STEP,
            None if is_heading => 0,
            None => margin,
        };
        let indent = if matches!(mark, "?" | ":") { indent + STEP } else { indent };
        let is_attached = match mark {
            ")" | "]" | "}" | "," | ";" | "." | "[" => true,
            ":" => labels.contains(&last.span.start),
            "(" if last.is_name() => layout.touches(token.span),
            _ => is_postfix,
        };
        let would_fuse = follows_prefix
            && last.fixed().ends_with(&mark[..mark.len().min(1)])
            && mark.starts_with(['+', '-', '&']);
        let has_space = !is_attached
            && !["(", "[", "{"].iter().any(|opener| last.is(opener))
            && (!follows_prefix || would_fuse);
        let is_closer = matches!(mark, ")" | "]" | "}");
        let own_indent = is_closer.then(|| open.pop()).flatten().unwrap_or(indent);
        layout.token(token.span, Gap { comment_indent: indent, ..Gap::new(own_indent, has_space) });

        open.extend(matches!(mark, "(" | "[" | "{").then_some(layout.indent()));
        if starts_definition(token) {
            macro_end = ends.pop().unwrap_or(macro_end);
        } else if is_heading && token.span.start >= macro_end {
            margin = STEP;
        }
        follows_prefix = matches!(mark, "!" | "~" | "\\")
            || !is_postfix
                && (!follows_operand || matches!(mark, "++" | "--"))
                && matches!(mark, "+" | "-" | "*" | "&" | "++" | "--");
        follows_operand = mark.is_empty() || mark == "new" || is_closer || is_postfix;
        last = token;
    }
    let shape = program.nodes.iter().map(|node| (std::mem::discriminant(node), node.children()));
    let bodies: Vec<_> = program.macros.iter().map(|data| data.body).collect();
    Some(layout.finish((shape.collect::<Vec<_>>(), bodies)))
}
