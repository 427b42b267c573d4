//! Expressions, from labels and commas down to the binary operators.

use quartet_runtime::dynamic::Operator;
use quartet_source::{Diagnostic, Span};

use super::lexer::{Kind, Token};
use super::parser::{Marks, Parsed, Parser};
use crate::program::{Expr, Label, LabelData, Node};

/// As in C. `||` has 1, and `&&` has 2.
pub fn precedence(operator: Operator) -> u8 {
    match operator {
        Operator::Or => 3,
        Operator::Xor => 4,
        Operator::And => 5,
        Operator::Eq | Operator::Ne => 6,
        Operator::Lt | Operator::Le | Operator::Gt | Operator::Ge => 7,
        Operator::Left | Operator::Right => 8,
        Operator::Add | Operator::Sub => 9,
        Operator::Mul | Operator::Div | Operator::Rem => 10,
    }
}

fn operator(symbol: &str) -> Option<Operator> {
    Operator::ALL.into_iter().find(|operator| operator.symbol() == symbol)
}

fn infix_precedence(token: &Token) -> Option<u8> {
    match (&token.kind, token.text) {
        (Kind::Fixed, "||") => Some(1),
        (Kind::Fixed, "&&") => Some(2),
        (Kind::Fixed, symbol) => operator(symbol).map(precedence),
        _ => None,
    }
}

impl Parser<'_, '_> {
    /// `E q1: E1 q2: E2`, which stands for `E`.
    pub fn expression(&mut self) -> Parsed<Expr> {
        let expr = self.sequence()?;
        while self.is_label(0) {
            self.label()?;
        }
        Ok(expr)
    }

    pub fn label(&mut self) -> Parsed<Label> {
        let (name, span) = self.name("a label")?;
        self.pass();
        let first = self.program.nodes.len();
        let body = self.nested(self.marks, Self::sequence)?;
        let (size, owner) = (self.program.nodes.len() - first, self.body.owner);
        let label = self.program.labels.push(LabelData {
            name: name.into(),
            span,
            body,
            size,
            cycle: None,
            owner,
        });
        self.bind_label(name, span, label);
        Ok(label)
    }

    /// The `;` after a proc that is a whole part of the sequence is one more comma.
    pub fn sequence(&mut self) -> Parsed<Expr> {
        let (start, mut parts) = (self.next().span, Vec::new());
        loop {
            self.part_start = self.at;
            let part = *parts.push_mut(self.assignment()?);
            let has_hole = self.has_hole(part) && !self.bracketed.contains(part.index());
            if !(!self.marks.comma_separates && self.eat(",") || has_hole && self.eat(";")) {
                return Ok(if parts.len() == 1 {
                    part
                } else {
                    self.node(start, Node::Sequence(parts.into()))
                });
            }
        }
    }

    pub fn has_hole(&self, expr: Expr) -> bool {
        let is_proc = match self.program.nodes[expr] {
            Node::Call(id, _) => self.program.macros[id].is_proc,
            Node::Put(..) => true,
            _ => false,
        };
        is_proc && !self.marks.semicolon_separates
    }

    fn assignment(&mut self) -> Parsed<Expr> {
        let start = self.next().span;
        let target = self.conditional()?;
        let Token { kind: Kind::Fixed, text, .. } = *self.next() else { return Ok(target) };
        let Some(symbol) = text.strip_suffix('=') else { return Ok(target) };
        self.pass();
        let value = self.nested(self.marks, Self::assignment)?;
        self.warn_of_swallowed_comma(value);
        let node = operator(symbol)
            .map_or(Node::Assign(target, value), |operator| Node::Update(operator, target, value));
        Ok(self.node(start, node))
    }

    fn warn_of_swallowed_comma(&mut self, lambda: Expr) {
        let (nodes, is_bare) =
            (&self.program.nodes, |expr: Expr| !self.bracketed.contains(expr.index()));
        let mut body = lambda;
        while let (Node::Lambda(_, inner), true) = (&nodes[body], is_bare(body)) {
            body = *inner;
        }
        let (Node::Sequence(parts), true) = (&nodes[body], body != lambda && is_bare(body)) else {
            return;
        };
        if let Some(pair) = parts.windows(2).find(|pair| !self.has_hole(pair[0])) {
            let spans = &self.program.spans;
            let warning = Diagnostic::warning("this lambda swallows the comma after it")
                .at(
                    Span { end: spans[lambda].start + 1, ..spans[lambda] },
                    "it reaches as far right as it can",
                )
                .at(spans[pair[1]], "so this is part of it");
            self.diagnostics
                .push(warning.help("put the lambda in brackets, as in `f = (\\x. x + 1), f[2]`"));
        }
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.next().span;
        let test = self.binary(1)?;
        let mark = self.next().span;
        if !self.eat("?") {
            return Ok(test);
        }
        let middle = if self.next().is(")") {
            None
        } else {
            Some(self.nested(Marks { colon_closes: true, ..self.marks }, Self::sequence)?)
        };
        match middle {
            Some(yes) if self.eat(":") => {
                let no = self.nested(self.marks, Self::conditional)?;
                Ok(self.node(start, Node::Conditional(test, yes, no)))
            }
            _ => Ok(self.guard(start, mark, test, middle)),
        }
    }

    fn binary(&mut self, least: u8) -> Parsed<Expr> {
        let start = self.next().span;
        let mut left = self.prefixed()?;
        while let Some(precedence) = infix_precedence(self.next()).filter(|&found| found >= least) {
            let symbol = self.next().text;
            self.pass();
            let right = self.binary(precedence + 1)?;
            let node = match operator(symbol) {
                Some(operator) => Node::Binary(operator, left, right),
                None if symbol == "||" => Node::Or(left, right),
                None => Node::And(left, right),
            };
            left = self.node(start, node);
        }
        Ok(left)
    }
}
