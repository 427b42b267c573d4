//! Definitions and the main expression. Each is a *body*, with labels of its own.

use quartet_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Parsed, Parser};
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
}

#[derive(Clone, Copy)]
enum Meaning {
    Label(Label),
    Parameter(Macro, usize),
}

impl<'s> Parser<'s, '_> {
    pub fn program(mut self) -> Program {
        let end = self.limit;
        self.declare_macros();
        while self.next().starts_definition() {
            self.limit = self.end_of_definition();
            if let Err(error) = self.definition() {
                self.diagnostics.push(*error);
                self.at = self.limit;
            }
            self.limit = end;
        }
        if self.at == end && self.diagnostics.has_errors() {
            return self.program;
        }
        self.body = Body::default();
        match self.main() {
            Ok(main) => self.program.main = Some(main),
            Err(error) => self.diagnostics.push(*error),
        }
        self.program
    }

    fn main(&mut self) -> Parsed<Expr> {
        if self.at == self.limit {
            let error = Diagnostic::error("the program has no main expression")
                .at(self.next().span, "it ends here");
            return Err(error
                .help("write one after the definitions, indented no deeper than they are")
                .into());
        }
        let main = self.expression()?;
        if self.at < self.limit {
            return Err(self.expected("the end of the program"));
        }
        self.settle();
        Ok(main)
    }

    /// A macro may be used before it is defined, and whether it is a proc decides how its call is read.
    fn declare_macros(&mut self) {
        for pair in
            self.tokens.windows(2).filter(|pair| pair[0].starts_definition() && pair[1].is_name())
        {
            let (name, span) = (pair[1].text, pair[1].span);
            if let Some(error) = self.clash_with_macro(name, span, "another macro") {
                self.diagnostics.push(error);
                continue;
            }
            let (parameters, calls, is_proc) = (Vec::new(), Vec::new(), pair[0].is("proc"));
            let data = MacroData {
                name: name.into(),
                span,
                is_proc,
                parameters,
                body: Expr::new(0),
                calls,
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
        let (indent, mut open) = (self.next().indent, 0);
        let ends = |&index: &usize| {
            let token = &self.tokens[index];
            let ends = token.starts_definition()
                || open <= 0 && token.starts_line && token.indent <= indent;
            open += i32::from(["(", "[", "{"].iter().any(|mark| token.is(mark)));
            open -= i32::from([")", "]", "}"].iter().any(|mark| token.is(mark)));
            ends
        };
        (self.at + 1..self.limit).find(ends).unwrap_or(self.limit)
    }

    fn definition(&mut self) -> Parsed<()> {
        self.pass();
        let (name, _) = self.name("the macro's name")?;
        let Some(&id) = self.macros.get(name) else {
            self.at = self.limit;
            return Ok(());
        };
        self.body = Body { owner: Some(id), ..Body::default() };
        let open = self.next().span;
        if !self.eat("(") {
            return Err(self
                .expected("`(`")
                .help(format!("a macro without parameters is written `{name}()`"))
                .into());
        }
        let mut parameters = Vec::new();
        while !parameters.is_empty() && self.eat(",")
            || parameters.is_empty() && !self.next().is(")")
        {
            let (name, span) = self.name("a parameter")?;
            self.bind(name, span, Meaning::Parameter(id, parameters.len()));
            parameters.push(Parameter { name: name.into(), is_written: false });
        }
        self.close(")", open)?;
        self.program.macros[id].parameters = parameters;
        self.program.macros[id].body = self.expression()?;
        if self.at < self.limit && !self.next().starts_expression() {
            return Err(self.expected("the end of the definition"));
        }
        self.settle();
        Ok(())
    }

    pub fn bind_label(&mut self, name: &'s str, span: Span, label: Label) {
        self.bind(name, span, Meaning::Label(label));
    }

    fn bind(&mut self, name: &'s str, span: Span, meaning: Meaning) {
        let what = if matches!(meaning, Meaning::Label(_)) { "a label" } else { "a parameter" };
        if let Some(error) = self.clash_with_macro(name, span, what) {
            self.diagnostics.push(error);
        } else if let Some((_, other)) = self.body.meanings.insert(name, (meaning, span)) {
            let error = Diagnostic::error(format!("`{name}` is defined twice"))
                .at(span.max(other), "this is the second time");
            self.diagnostics.push(
                error
                    .at(span.min(other), "this is the first")
                    .help("give one of them another name"),
            );
        }
    }

    pub fn variable(&mut self, name: &'s str) -> Variable {
        let data = || VariableData { name: name.into(), is_indexed: false, is_addressed: false };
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
                let error = Diagnostic::error(format!(
                    "`{name}` names an expression, so it cannot be a lambda's parameter"
                ));
                let error =
                    error.at(span, "this must be a variable").at(defined, "it is defined here");
                self.diagnostics.push(error.help("give one of them another name"));
            }
        }
    }
}
