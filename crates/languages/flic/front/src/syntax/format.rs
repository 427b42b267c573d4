//! The formatter. Each top-level binding starts a line, and a line in brackets is indented from the one that
//! opened them. An argument is indented from its function.

use quartet_source::layout::{Formatted, Gap, Layout};
use quartet_source::{Diagnostics, Source, Span};
use rustc_hash::FxHashSet;

use super::lexer;

const STEP: usize = 2;

/// What is known of the inside of a pair of brackets, or of the top level.
#[derive(Default)]
struct Level {
    /// Of the line on which it opened.
    indent: usize,
    /// Whether its items stand side by side, as the names and the values of a let do.
    is_list: bool,
    /// How many of the next items belong to a `\`, `=` or `&`.
    bound: usize,
    /// Of the line with the function that is being applied.
    function_indent: Option<usize>,
}

impl Level {
    /// Returns whether the item belongs to a binder.
    fn add_item(&mut self, indent: usize) -> bool {
        let is_bound = self.bound > 0;
        if is_bound {
            self.bound -= 1;
        } else if !self.is_list {
            self.function_indent.get_or_insert(indent);
        }
        is_bound
    }
}

/// `None` means that it does not parse.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> Option<Formatted> {
    let (program, _) =
        super::parse(source, false, diagnostics).filter(|_| !diagnostics.has_errors())?;
    let names: FxHashSet<Span> =
        program.top.iter().map(|&(binder, _)| program.binders[binder].1).collect();
    let mut tokens = lexer::tokens(source.text(), source.start()..source.text().len(), diagnostics);
    tokens.pop();
    let mut layout = Layout::new(source);
    let mut level = Level { is_list: true, ..Level::default() };
    let mut outer = Vec::new();
    let mut is_attached = false;
    for token in tokens {
        let indent = level.function_indent.unwrap_or(0).max(level.indent) + STEP;
        let gap = match token.fixed() {
            ")" | "]" => Gap { comment_indent: indent, ..Gap::new(level.indent, false) },
            _ if names.contains(&token.span) => Gap::on_new_line(0),
            _ => Gap::new(indent, !is_attached),
        };
        layout.token(token.span, gap);
        match token.fixed() {
            ")" | "]" => level = outer.pop().unwrap_or_default(),
            mark @ ("(" | "[") => {
                let is_list = mark == "(" && level.add_item(layout.indent());
                let inner = Level { indent: layout.indent(), is_list, ..Level::default() };
                outer.push(std::mem::replace(&mut level, inner));
            }
            "\\" => level.bound = 1,
            "=" | "&" => level.bound = 2,
            _ => _ = level.add_item(layout.indent()),
        }
        is_attached = matches!(token.fixed(), "(" | "[" | "\\");
    }
    Some(layout.finish(()))
}
