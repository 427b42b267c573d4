//! Definitions and the main expression. Each is a *body*, with labels of its own.

use std::ops::Range;

use quartet_source::cursor::{Doubts, Parsed, bracket};
use quartet_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{starts_definition, starts_expression};
use super::parser::{Marks, Parser};
use super::paths::Guard;
use crate::program::{
    Expr, Label, Macro, MacroData, Node, Parameter, Program, Variable, VariableData,
};

/// What can be settled only at the end of a body.
#[derive(Default)]
pub struct Body<'s> {
    pub owner: Option<Macro>,
    /// The labels, and the macro's parameters.
    meanings: FxHashMap<&'s str, (Meaning, Span)>,
    pub names: Vec<(Expr, &'s str)>,
    pub lambda_parameters: Vec<(&'s str, Span)>,
    /// Each `C ? T` that no path has taken.
    pub guards: FxHashMap<Expr, Guard>,
    /// Those that a path would have taken, had its `*` not been a multiplication.
    pub products: FxHashSet<Expr>,
    /// The nodes of the parts that had errors, in order. A guard there may have been meant as an exit.
    lost: Vec<Range<Expr>>,
}

impl Body<'_> {
    pub fn lose(&mut self, nodes: Range<Expr>) {
        while self.lost.pop_if(|inner| inner.start >= nodes.start).is_some() {}
        self.lost.push(nodes);
    }

    pub fn is_lost(&self, expr: Expr) -> bool {
        let next = self.lost.partition_point(|nodes| nodes.end <= expr);
        self.lost.get(next).is_some_and(|nodes| nodes.contains(&expr))
    }
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Label(Label),
    Parameter(Macro, usize),
}

impl<'s> Parser<'s, '_> {
    pub fn program(mut self) -> Option<(Program, Doubts)> {
        let end = self.tokens.limit;
        self.declare_macros();
        self.marks.is_open_ended = true;
        while starts_definition(self.tokens.peek()) {
            let start = self.tokens.at;
            self.tokens.limit = self.end_of_definition();
            if let Err(error) = self.definition() {
                self.tokens.recover(start, error, self.diagnostics, |_, _| false);
                self.tokens.doubt_all(start);
                self.settle();
            }
            self.tokens.limit = end;
        }
        self.marks = Marks::default();
        self.program.main = Some(self.main());
        let is_usable = !self.tokens.is_abandoned();
        is_usable.then_some((self.program, self.tokens.doubts))
    }

    fn main(&mut self) -> Expr {
        let start = self.tokens.span();
        if self.tokens.has_ended() && !self.diagnostics.has_errors() {
            let error = Diagnostic::error("the program has no main expression")
                .at(start, "it ends here")
                .help("write one after the definitions, indented no deeper than they are");
            self.diagnostics.push(error);
        }
        // There are several only after an error.
        let mut parts = Vec::new();
        while !self.tokens.has_ended() {
            let first = self.tokens.at;
            let part = self.expression().unwrap_or_else(|error| self.give_up(first, error));
            parts.push(part);
            if !self.tokens.has_ended() {
                self.skip_stray();
            }
        }
        self.settle();
        match parts[..] {
            [] => self.unknown(start),
            [only] => only,
            _ => self.node(start, Node::Sequence(parts.into())),
        }
    }

    /// Gives up what follows the main expression, as far as a comma or a line.
    fn skip_stray(&mut self) {
        let stray = self.tokens.at;
        let error = self.expected("the end of the program");
        self.tokens.recover(stray.saturating_sub(1), error, self.diagnostics, |tokens, _| {
            let is_next = tokens.last().is(",") || tokens.peek().starts_line;
            tokens.at > stray && is_next && starts_expression(tokens.peek())
        });
        self.tokens.doubt_all(stray);
    }

    /// A macro may be used before it is defined, and whether it is a proc decides how its call is read.
    fn declare_macros(&mut self) {
        let pairs = self.tokens.all().windows(2);
        for pair in pairs.filter(|pair| starts_definition(&pair[0]) && pair[1].is_name()) {
            let span = pair[1].span;
            let name = self.tokens.written(span);
            if let Some(error) = self.clash_with_macro(name, span, "another macro") {
                self.diagnostics.push(error);
                continue;
            }
            let data = MacroData {
                name: name.into(),
                span,
                is_proc: pair[0].is("proc"),
                is_whole: false,
                parameters: Vec::new(),
                body: Expr::new(0),
                calls: Vec::new(),
                cycle: None,
            };
            self.macros.insert(name, self.program.macros.push(data));
        }
    }

    pub fn is_macro(&self, name: &str) -> bool {
        name == "put" || name == "get" || self.macros.contains_key(name)
    }

    pub fn clash_with_macro(&self, name: &str, span: Span, what: &str) -> Option<Diagnostic> {
        let error = || {
            Diagnostic::error(format!("`{name}` is a macro, and cannot also be {what}"))
                .at(span, "the name is taken")
                .help("choose another name")
        };
        match self.macros.get(name) {
            Some(&id) => {
                Some(error().at(self.program.macros[id].span, "the macro is defined here"))
            }
            None => self.is_macro(name).then(|| error().note("it is built in")),
        }
    }

    /// The first token that the layout keeps out of the definition that starts here.
    fn end_of_definition(&self) -> usize {
        let start = self.tokens.at;
        let all = self.tokens.all();
        let mut indent = None;
        let mut open = 0;
        let ends = |&index: &usize| {
            let token = &all[index];
            let mut margin = || *indent.get_or_insert_with(|| self.tokens.indent(start));
            let is_outside =
                open <= 0 && token.starts_line && self.tokens.indent(index) <= margin();
            open += bracket(token);
            starts_definition(token) || is_outside
        };
        (start + 1..self.tokens.limit).find(ends).unwrap_or(self.tokens.limit)
    }

    fn definition(&mut self) -> Parsed<()> {
        self.tokens.take();
        let (name, span) = self.name("the macro's name")?;
        let Some(&id) = self.macros.get(name).filter(|&&id| self.program.macros[id].span == span)
        else {
            self.tokens.at = self.tokens.limit;
            return Ok(());
        };
        self.body = Body { owner: Some(id), ..Body::default() };
        if !self.tokens.eat("(") {
            let help = format!("a macro without parameters is written `{name}()`");
            return Err(self.expected("`(`").help(help).into());
        }
        let mut parameters = Vec::new();
        if !self.tokens.is(")") {
            while parameters.is_empty() || self.tokens.eat(",") {
                parameters.push(self.name("a parameter")?);
            }
        }
        for (index, (name, span)) in parameters.into_iter().enumerate() {
            self.bind(name, span, Meaning::Parameter(id, index));
            let parameter = Parameter { name: name.into(), is_written: false };
            self.program.macros[id].parameters.push(parameter);
        }
        self.tokens.expect(")", "separate the parameters with commas")?;
        self.program.macros[id].body = self.expression()?;
        self.program.macros[id].is_whole = true;
        if self.tokens.at < self.tokens.limit && !starts_expression(self.tokens.peek()) {
            return Err(self.expected("the end of the definition"));
        }
        self.settle();
        Ok(())
    }

    pub fn bind(&mut self, name: &'s str, span: Span, meaning: Meaning) {
        let what = if matches!(meaning, Meaning::Label(_)) { "a label" } else { "a parameter" };
        if let Some(error) = self.clash_with_macro(name, span, what) {
            self.diagnostics.push(error);
        } else if let Some((_, other)) = self.body.meanings.insert(name, (meaning, span)) {
            let error = Diagnostic::error(format!("`{name}` is defined twice"))
                .at(span.max(other), "this is the second time")
                .at(span.min(other), "this is the first");
            self.diagnostics.push(error.help("give one of them another name"));
        }
    }

    pub fn variable(&mut self, name: &'s str) -> Variable {
        let data = || VariableData { name: name.into(), ..VariableData::default() };
        *self.variables.entry(name).or_insert_with(|| self.program.variables.push(data()))
    }

    fn settle(&mut self) {
        self.settle_guards();
        let Body { meanings, names, lambda_parameters, .. } = std::mem::take(&mut self.body);
        for (expr, name) in names {
            self.program.nodes[expr] = match meanings.get(name) {
                Some(&(Meaning::Label(label), _)) => Node::Use(label),
                Some(&(Meaning::Parameter(owner, index), _)) => Node::Parameter(owner, index),
                None => Node::Variable(self.variable(name)),
            };
        }
        for (name, span) in lambda_parameters {
            if let Some(&(_, defined)) = meanings.get(name) {
                let message =
                    format!("`{name}` names an expression, so it cannot be a lambda's parameter");
                let error = Diagnostic::error(message)
                    .at(span, "this must be a variable")
                    .at(defined, "it is defined here");
                self.diagnostics.push(error.help("give one of them another name"));
            }
        }
    }
}
