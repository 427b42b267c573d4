//! The formatter. Labels stand in the margin, and each statement has a line. A program as data has a line for
//! each block.

use quartet_source::characters::{plain, skip_blanks};
use quartet_source::layout::{Break, Formatted, Gap, Layout};
use quartet_source::{Diagnostics, Source, Span};
use quartet_values::Datum;
use rustc_hash::FxHashSet;

use super::lexer::{self, Token};
use super::tree::{Node, Program};
use super::{data, is_hatcliffs};
use crate::article;

/// `None` means that it does not parse.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<Formatted> {
    let tree = super::parse(source, false, diagnostics).filter(|_| !diagnostics.has_errors())?;
    let mut layout = Layout::new(source);
    if is_hatcliffs(source) {
        lists(source, &mut layout);
    } else {
        statements(&tree, &lexer::tokens(source, diagnostics), &mut layout);
    }
    let exprs = tree.blocks.iter().flat_map(|block| {
        let assigned = block.assignments.iter().map(|(_, expr)| expr);
        assigned.chain(block.jump.iter().filter_map(|jump| jump.expr()))
    });
    let shape = exprs.flatten().map(|node| match node {
        Node::Apply { operator, operands, .. } => Some((operator.text, *operands)),
        _ => None,
    });
    Some(layout.finish(shape.collect::<Vec<_>>()))
}

fn statements(tree: &Program, tokens: &[Token], layout: &mut Layout) {
    let labels: FxHashSet<Span> = tree.blocks.iter().map(|block| block.label.span).collect();
    let assignments = tree.blocks.iter().flat_map(|block| &block.assignments);
    let targets: FxHashSet<Span> = assignments.map(|(name, _)| name.span).collect();
    let margin = article::margin(tree.blocks.iter().map(|block| block.label.text));
    let mut depth = 0;
    let mut indent = 0;
    let mut is_in_test = false;
    let mut is_prefix = false;
    let mut last: Option<&Token> = None;
    for pair in tokens.windows(2) {
        let token = &pair[0];
        let after = |mark| last.is_some_and(|last| last.is(mark));
        let is_jump = token.is("if") || token.is("return") || token.is("goto") && !is_in_test;
        let starts = targets.contains(&token.span) || is_jump;
        let gap = match token.fixed() {
            _ if labels.contains(&token.span) => Gap::on_new_line(0),
            _ if starts && after(":") && layout.column() < margin => {
                Gap { spaces: margin - layout.column(), ..Gap::attached(margin) }
            }
            _ if starts => Gap::on_new_line(margin),
            ":" | ";" | "," => Gap::attached(indent),
            ")" => Gap::new(indent + 2 * depth - 2, false),
            // Whether a bracket touches what is before it can decide what the two mean.
            "(" if is_prefix => Gap::new(indent + 2 * depth, false),
            "(" if depth == 0 && indent == 0 && after(")") => Gap::on_new_line(0),
            _ => Gap::new(indent + 2 * depth, !after("(")),
        };
        let follows_operand = layout.touches(token.span)
            && last.is_some_and(|last| last.is(")") || last.fixed().is_empty());
        let may_apply = match token.fixed() {
            "not" => true,
            "(" | ")" | "," | ":=" | "if" | "return" => false,
            "=" if last.is_some_and(|last| targets.contains(&last.span)) => false,
            _ => token.is_name() || !token.fixed().is_empty() && !follows_operand,
        };
        is_prefix = may_apply && pair[1].span.start == token.span.end;
        layout.token(token.span, gap);
        depth = depth + usize::from(token.is("(")) - usize::from(token.is(")"));
        indent = if starts { margin + 2 } else { indent };
        is_in_test = token.is("if") || is_in_test && !labels.contains(&token.span);
        last = Some(token);
    }
}

/// An item that starts a line stands under the first of its list.
fn lists(source: &Source, layout: &mut Layout) {
    let text = source.text();
    let mut at = source.start();
    let mut last = '(';
    // For each open list, the column of its items and how many it has had.
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        at = skip_blanks(text, at, ";");
        let Some(first) = text[at..].chars().next() else { return };
        let end = match first {
            '(' | ')' | '[' | ']' | '{' | '}' | '\'' | ',' => at + 1,
            '"' => {
                data::read_at(text, at).map_or(text.len(), |data| data.root().span().range().end)
            }
            _ => text[at..]
                .find(|next| !Datum::is_symbol_character(plain(next)))
                .map_or(text.len(), |length| at + length),
        };
        let (column, items) = open.last().copied().unwrap_or_default();
        let starts_block = matches!(open[..], [(_, 2)] | [(_, 3), (_, 1..)]);
        let gap = match first {
            ')' | ']' | '}' | ',' => Gap::attached(column),
            _ if starts_block => Gap::on_new_line(column),
            _ if items == 0 || last == '\'' => Gap::attached(column),
            _ => Gap { line_break: Break::AsWritten, ..Gap::new(column, true) },
        };
        layout.token(Span::new(at, end), gap);
        match (first, open.last_mut()) {
            (')' | ']' | '}', _) => _ = open.pop(),
            (_, Some((_, items))) if first != ',' && last != '\'' => *items += 1,
            _ => {}
        }
        open.extend(matches!(first, '(' | '[' | '{').then_some((layout.column(), 0)));
        at = end;
        last = first;
    }
}
