//! Expressions, from labels and commas down to the binary operators.

use quartet_source::cursor::Parsed;
use quartet_source::{Diagnostic, Span};

use super::bodies::Meaning;
use super::lexer::{Token, starts_expression};
use super::parser::{Marks, Parser};
use crate::Operator;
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
    Operator::ALL.iter().copied().find(|operator| operator.symbol() == symbol)
}

fn infix_precedence(token: &Token) -> Option<u8> {
    match token.fixed() {
        "||" => Some(1),
        "&&" => Some(2),
        symbol => operator(symbol).map(precedence),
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
        self.tokens.take();
        let first = self.program.nodes.len();
        let body = self.nested(self.marks, Self::sequence)?;
        let size = self.program.nodes.len() - first;
        let data =
            LabelData { name: name.into(), span, body, size, cycle: None, owner: self.body.owner };
        let label = self.program.labels.push(data);
        self.bind(name, span, Meaning::Label(label));
        Ok(label)
    }

    /// The `;` after a proc that is a whole part of the sequence is one more comma.
    pub fn sequence(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let mut parts = Vec::new();
        loop {
            let first = self.tokens.at;
            self.part_start = first;
            let (part, goes_on) = self.part().unwrap_or_else(|error| {
                let unknown = self.give_up(first, error);
                let has_comma = !self.marks.comma_separates && self.tokens.eat(",");
                let has_next = self.tokens.at > first && starts_expression(self.tokens.peek());
                (unknown, has_comma || has_next)
            });
            parts.push(part);
            match parts[..] {
                _ if goes_on => {}
                [only] => return Ok(only),
                _ => return Ok(self.node(start, Node::Sequence(parts.into()))),
            }
        }
    }

    /// A part of a sequence, and whether another follows it.
    fn part(&mut self) -> Parsed<(Expr, bool)> {
        let part = self.assignment()?;
        let has_hole = self.has_hole(part) && !self.bracketed.contains(part.index());
        if !self.marks.comma_separates && self.tokens.eat(",") || has_hole && self.tokens.eat(";") {
            return Ok((part, true));
        }
        let is_stray = match self.tokens.peek().fixed() {
            ";" => !self.marks.semicolon_separates,
            "." => true,
            _ if self.marks.is_open_ended => false,
            _ => starts_expression(self.tokens.peek()) && !self.is_label(0),
        };
        if is_stray { Err(self.expected("`,` or an operator")) } else { Ok((part, false)) }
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
        let start = self.tokens.span();
        let target = self.conditional()?;
        let Some(symbol) = self.tokens.peek().fixed().strip_suffix('=') else { return Ok(target) };
        self.tokens.take();
        let value = self.nested(self.marks, Self::assignment)?;
        self.warn_of_swallowed_comma(value);
        let node = operator(symbol)
            .map_or(Node::Assign(target, value), |operator| Node::Update(operator, target, value));
        Ok(self.node(start, node))
    }

    fn warn_of_swallowed_comma(&mut self, lambda: Expr) {
        let nodes = &self.program.nodes;
        let is_bare = |expr: Expr| !self.bracketed.contains(expr.index());
        let mut body = lambda;
        while let (Node::Lambda(_, inner), true) = (&nodes[body], is_bare(body)) {
            body = *inner;
        }
        let (Node::Sequence(parts), true) = (&nodes[body], body != lambda && is_bare(body)) else {
            return;
        };
        if let Some(pair) = parts.windows(2).find(|pair| !self.has_hole(pair[0])) {
            let spans = &self.program.spans;
            let backslash = Span { end: spans[lambda].start + 1, ..spans[lambda] };
            let warning = Diagnostic::warning("this lambda swallows the comma after it")
                .at(backslash, "it reaches as far right as it can")
                .at(spans[pair[1]], "so this is part of it")
                .help("put the lambda in brackets, as in `f = (\\x. x + 1), f[2]`");
            self.diagnostics.push(warning);
        }
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let test = self.binary(1)?;
        let mark = self.tokens.span();
        if !self.tokens.eat("?") {
            return Ok(test);
        }
        let middle = if self.tokens.is(")") {
            None
        } else {
            Some(self.nested(Marks { colon_closes: true, ..self.marks }, Self::sequence)?)
        };
        match middle {
            Some(yes) if self.tokens.eat(":") => {
                let no = self.nested(self.marks, Self::conditional)?;
                Ok(self.node(start, Node::Conditional(test, yes, no)))
            }
            _ => Ok(self.guard(start, mark, test, middle)),
        }
    }

    /// For `x ** 2`, which multiplies by what 2 points to.
    fn warn_of_power(&mut self, mark: Span, right: Expr) {
        let span = self.program.spans[right];
        if let Node::Follow(operand) = self.program.nodes[right]
            && matches!(self.program.nodes[operand], Node::Number(_))
            && span.start == mark.end
        {
            let warning = Diagnostic::warning("`**` is not a power")
                .at(span, "this follows a number, as if it were a pointer");
            self.diagnostics.push(warning.help("multiply, or write `1 << n` for a power of 2"));
        }
    }

    fn binary(&mut self, least: u8) -> Parsed<Expr> {
        let start = self.tokens.span();
        let mut left = self.prefixed()?;
        while let Some(precedence) = infix_precedence(self.tokens.peek())
            && precedence >= least
        {
            let symbol = self.tokens.peek().fixed();
            self.tokens.take();
            let mark = self.tokens.last().span;
            let right = self.binary(precedence + 1)?;
            if symbol == "*" {
                self.warn_of_power(mark, right);
            }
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
