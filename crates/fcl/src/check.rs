//! Resolves the names of a parsed program, and finds what is wrong with it.

use index_vec::IndexVec;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Severity, Span};
use rustc_hash::FxHashMap;

use crate::operator::Operator;
use crate::program::{Application, Block, Expr, Jump, Label, Node, Program, Variable};
use crate::syntax::tree::{self, Name};

/// The program is fit to use only if no error was reported.
pub fn check(tree: tree::Program, strict: bool, diagnostics: &mut Diagnostics) -> Program {
    let mut checker = Checker {
        strict,
        diagnostics,
        labels: FxHashMap::default(),
        indices: FxHashMap::default(),
        variables: IndexVec::new(),
    };
    for &parameter in &tree.parameters {
        if let Some(&first) = checker.indices.get(parameter.text) {
            checker.twice("parameter", parameter, checker.variables[first].name.span);
        }
        checker.variable(parameter, true);
    }
    for (index, block) in tree.blocks.iter().enumerate() {
        let (label, first) = *checker
            .labels
            .entry(block.label.text)
            .or_insert((Label::new(index), block.label.span));
        if label != index {
            checker.twice("label", block.label, first);
        }
    }
    let entry = checker.label(tree.entry);
    let last = tree.blocks.len() - 1;
    let blocks =
        tree.blocks.into_iter().enumerate().map(|(index, block)| {
            checker.block(block, (index < last).then(|| Label::new(index + 1)))
        });
    let blocks = blocks.collect();
    checker.warn_of_unassigned();
    let variables =
        checker.variables.iter().map(|variable| variable.name.text.to_owned()).collect();
    Program { variables, parameters: tree.parameters.len(), entry, blocks }
}

struct Seen<'s> {
    /// Its first appearance.
    name: Name<'s>,
    is_assigned: bool,
}

struct Checker<'s, 'd> {
    strict: bool,
    diagnostics: &'d mut Diagnostics,
    labels: FxHashMap<&'s str, (Label, Span)>,
    indices: FxHashMap<&'s str, Variable>,
    variables: IndexVec<Variable, Seen<'s>>,
}

impl<'s> Checker<'s, '_> {
    fn twice(&mut self, kind: &str, name: Name, first: Span) {
        self.diagnostics.push(
            Diagnostic::error(format!("the {kind} `{}` is declared twice", name.text))
                .at(name.span, "declared again here")
                .at(first, "first declared here")
                .help("rename one of them"),
        );
    }

    fn variable(&mut self, name: Name<'s>, is_assigned: bool) -> Variable {
        let new = || self.variables.push(Seen { name, is_assigned });
        let variable = *self.indices.entry(name.text).or_insert_with(new);
        self.variables[variable].is_assigned |= is_assigned;
        variable
    }

    fn label(&mut self, name: Name) -> Label {
        if let Some(&(label, _)) = self.labels.get(name.text) {
            return label;
        }
        self.diagnostics.push_with(Severity::Error, || {
            Diagnostic::error(format!("no block has the label `{}`", name.text))
                .at(name.span, "undefined label")
                .suggest(
                    nearest(name.text, self.labels.keys().copied()),
                    "add a block with this label",
                )
        });
        Label::new(0)
    }

    fn block(&mut self, block: tree::Block<'s>, next: Option<Label>) -> Block {
        let assignments = block.assignments.into_iter();
        let assignments =
            assignments.map(|(name, expr)| (self.variable(name, true), self.expr(expr)));
        let assignments = assignments.collect();
        let jump = match (block.jump, next) {
            (Some(tree::Jump::Goto(label)), _) => Jump::Goto(self.label(label)),
            (Some(tree::Jump::If(test, yes, no)), _) => {
                Jump::If(self.expr(test), self.label(yes), self.label(no))
            }
            (Some(tree::Jump::Return(expr)), _) => Jump::Return(self.expr(expr)),
            (None, Some(next)) => Jump::Goto(next),
            (None, None) => {
                self.diagnostics.push(
                    Diagnostic::error(format!(
                        "the last block, `{}`, has no jump",
                        block.label.text
                    ))
                    .at(block.label.span, "there is no next block for it to fall into")
                    .help("end it with `return`, `goto` or `if`"),
                );
                Jump::Goto(Label::new(0))
            }
        };
        Block { name: block.label.text.to_owned(), span: block.span, assignments, jump }
    }

    fn expr(&mut self, expr: tree::Expr<'s>) -> Expr {
        let nodes = expr.into_iter().filter_map(|node| match node {
            tree::Node::Constant { datum, quote } => {
                if let Some(span) = quote.filter(|_| self.strict) {
                    self.diagnostics.push(Diagnostic::extension(
                        "quoted data",
                        span,
                        "use only natural numbers",
                    ));
                }
                Some(Node::Constant(datum, quote.is_some()))
            }
            tree::Node::Variable(name) => Some(Node::Variable(self.variable(name, false))),
            tree::Node::Apply { operator, operands, span } => {
                self.application(operator, operands, span).map(Node::Apply)
            }
        });
        Expr(nodes.collect())
    }

    fn application(&mut self, name: Name, operands: usize, span: Span) -> Option<Application> {
        let Some((spelling, operator)) = Operator::named(name.text) else {
            let mut error = Diagnostic::error(format!("there is no operator `{}`", name.text))
                .at(name.span, "unknown operator")
                .suggest(
                    nearest(name.text, Operator::spellings()),
                    "FCL has no procedures: write the computation out",
                );
            if self.indices.contains_key(name.text) {
                error = error.help(format!(
                    "`{}` is a variable: put an operator or a space before the bracket",
                    name.text
                ));
            }
            self.diagnostics.push(error);
            return None;
        };
        if self.strict && !Operator::is_core(spelling) {
            let what = format!("the operator `{spelling}`");
            self.diagnostics.push(Diagnostic::extension(
                &what,
                name.span,
                "use only arithmetic, comparisons and logic",
            ));
        }
        if let Some(wanted) = operator.arity().filter(|&wanted| wanted != operands) {
            let plural = if wanted == 1 { "" } else { "s" };
            let help = match (operator, operands) {
                (Operator::Monus, 1) => "to negate a number, write `neg`".to_owned(),
                _ => format!("give it exactly {wanted}"),
            };
            self.diagnostics.push(
                Diagnostic::error(format!("`{spelling}` takes {wanted} operand{plural}"))
                    .at(span, format!("this gives it {operands}"))
                    .help(help),
            );
        }
        Some(Application { operator, spelling, operands, span })
    }

    fn warn_of_unassigned(&mut self) {
        let assigned =
            || self.variables.iter().filter(|seen| seen.is_assigned).map(|seen| seen.name.text);
        for Seen { name, .. } in self.variables.iter().filter(|seen| !seen.is_assigned) {
            self.diagnostics.push_with(Severity::Warning, || {
                Diagnostic::warning(format!("`{}` is read but never assigned", name.text))
                    .at(name.span, "this is always 0")
                    .suggest(nearest(name.text, assigned()), "assign it, or make it a parameter")
            });
        }
    }
}
