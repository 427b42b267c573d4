//! The formatter, for both dialects. Each definition has a line, and is indented from the line that opened its
//! clause.

use quartet_source::layout::{Formatted, Gap, Layout};
use quartet_source::{Source, Span};

use crate::net::Dialect;

/// The reserved words that end an operand.
const CLOSERS: [&str; 12] =
    [")", "%]", "end", "fi", "true", "false", "nil", "eod", "error", "index", "result", "default"];

#[derive(Clone, Copy)]
pub struct Token {
    pub span: Span,
    /// A reserved word or a mark, or else nothing.
    pub fixed: &'static str,
}

/// Lays out the tokens that stand in the source itself.
pub fn format(source: &Source, tokens: Vec<Token>, dialect: Dialect) -> Formatted {
    let mut layout = Layout::new(source);
    // For each clause, bracket and `if` that is open, the indent of the line that opened it.
    let mut open: Vec<(&str, usize)> = Vec::new();
    let mut last = ";";
    let mut is_sign = false;
    for Token { span, fixed } in tokens {
        let (opener, outer) = open.last().copied().unwrap_or_default();
        let is_in_clause = matches!(opener, "where" | "of" | "cond");
        let inner = if opener.is_empty() { 0 } else { outer + 2 };
        let onward = inner + if is_in_clause || opener.is_empty() { 2 } else { 0 };
        let gap = match fixed {
            "end" => Gap { comment_indent: inner, ..Gap::on_new_line(outer) },
            _ if matches!(last, ";" | "where" | "of" | "cond") => Gap::on_new_line(inner),
            "compute" => Gap::on_new_line(inner),
            ";" | "," | ":" => Gap::attached(onward),
            ")" | "%]" | "fi" => Gap::new(outer, fixed != ")"),
            "then" | "else" | "elseif" if opener == "if" => Gap::new(outer, true),
            "where" if open.is_empty() => Gap::new(0, true),
            "(" if last.is_empty() || is_like_function(last) && layout.touches(span) => {
                Gap::new(onward, false)
            }
            _ => Gap::new(onward, last != "(" && !is_sign),
        };
        layout.token(span, gap);
        match fixed {
            "where" | "of" | "cond" | "(" | "[%" => open.push((fixed, layout.indent())),
            "if" if dialect != Dialect::Hoffmann => open.push((fixed, layout.indent())),
            "end" | ")" | "%]" | "fi" => _ = open.pop(),
            _ => {}
        }
        is_sign = matches!(fixed, "-" | "+") && !last.is_empty() && !CLOSERS.contains(&last);
        last = fixed;
    }
    layout.finish(())
}

/// Whether it is a word that can be written like a call.
fn is_like_function(word: &str) -> bool {
    const KEYWORDS: [&str; 23] = [
        "if", "then", "else", "elseif", "case", "current", "fby", "asa", "whenever", "wvr", "upon",
        "attime", "and", "or", "eq", "ne", "lt", "le", "gt", "ge", "rem", "div", "mod",
    ];
    word.starts_with(char::is_alphabetic) && !KEYWORDS.contains(&word)
}
