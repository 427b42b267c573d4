//! Paths, and each `C ? T` that has no `:`.
//!
//! Such a `?` is read as a guard. It becomes an exit if a `*` turns out to follow the brackets that
//! it stands directly in.

use quartet_source::{Diagnostic, Span};

use super::lexer::starts_expression;
use super::parser::Parser;
use crate::program::{Element, Expr, Node};

pub struct Guard {
    mark: Span,
    test: Expr,
    rest: Option<Expr>,
}

impl Parser<'_, '_> {
    pub fn guard(&mut self, start: Span, mark: Span, test: Expr, rest: Option<Expr>) -> Expr {
        let guard = self.node(start, Node::New);
        self.body.guards.insert(guard, Guard { mark, test, rest });
        guard
    }

    /// After a `)`: the path of what it closed, if a postfix `*` follows, and else `inner` itself.
    pub fn maybe_path(&mut self, start: Span, inner: Expr) -> Expr {
        if !self.tokens.is("*") {
            return inner;
        }
        let (elements, exits) = self.elements(inner);
        let after = self.tokens.ahead(1);
        let starts_anew = after.starts_line && (!exits.is_empty() || self.is_label(1));
        if starts_expression(after) && !starts_anew {
            self.body.products.extend(exits);
            return inner;
        }
        exits.iter().for_each(|exit| _ = self.body.guards.remove(exit));
        self.tokens.take();
        self.node(start, Node::Path(elements.into()))
    }

    /// The sequence of a path with this inside, and the guards that would be its exits.
    fn elements(&self, inner: Expr) -> (Vec<Element>, Vec<Expr>) {
        let mut elements = Vec::new();
        let mut exits = Vec::new();
        let mut pending = vec![inner];
        while let Some(expr) = pending.pop() {
            let is_bare = !self.bracketed.contains(expr.index());
            match (&self.program.nodes[expr], self.body.guards.get(&expr)) {
                (Node::Sequence(parts), _) if is_bare => pending.extend(parts.iter().rev()),
                (_, Some(guard)) if is_bare => {
                    elements.push(Element { expr: guard.test, is_exit: true });
                    exits.push(expr);
                    pending.extend(guard.rest);
                }
                _ => elements.push(Element { expr, is_exit: false }),
            }
        }
        (elements, exits)
    }

    pub fn settle_guards(&mut self) {
        let mut guards: Vec<(Expr, Guard)> = self.body.guards.drain().collect();
        guards.sort_by_key(|(_, guard)| guard.mark);
        guards.retain(|&(expr, _)| !self.body.is_lost(expr));
        for (expr, Guard { mark, test, rest }) in guards {
            let error = Diagnostic::error("this `?` has no `:`");
            let error = match rest {
                Some(rest) if self.program.has_choice => {
                    self.program.nodes[expr] = Node::Guard(test, rest);
                    continue;
                }
                None if self.program.has_choice => Diagnostic::error("nothing follows this `?`")
                    .help("write the value for when the test holds, as in `C ? 0`"),
                _ if self.body.products.contains(&expr) => error
                    .note("an operand follows the `*` after its brackets, so that is a multiplication")
                    .help("put `,` after the `*`, or the whole path in brackets"),
                _ => error.help(
                    "add `: E`, or write `C && E`. An exit stands directly in a path, as in `(S, C ? T)*`",
                ),
            };
            self.diagnostics.push(error.at(mark, "and it is not the exit of a path"));
        }
    }
}
