//! Resolves the names of a parsed program, and finds what is wrong with it.

use index_vec::IndexVec;
use quartet_source::cursor::Doubts;
use quartet_source::habits::hint_for_name;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Severity, Span};
use rustc_hash::FxHashMap;

use crate::habits;
use crate::operator::Operator;
use crate::program::{Application, Block, Expr, Jump, Label, Node, Program, Variable};
use crate::syntax::tree::{self, Name};

/// The program is fit to use only if no error was reported.
pub fn check(tree: tree::Program, strict: bool, diagnostics: &mut Diagnostics) -> Program {
    let mut checker = Checker {
        strict,
        diagnostics,
        doubts: tree.doubts,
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
        let name = block.label;
        let (label, first) = *checker.labels.entry(name.text).or_insert((index.into(), name.span));
        if label != index && !name.text.is_empty() {
            checker.twice("label", name, first);
        }
    }
    let entry = tree.entry.map_or(Label::new(0), |entry| checker.label(entry));
    let count = tree.blocks.len();
    let next = |index| (index < count).then(|| Label::new(index));
    let blocks = tree.blocks.into_iter().zip(1..);
    let blocks = blocks.map(|(block, after)| checker.block(block, next(after))).collect();
    checker.warn_of_unassigned();
    let variables =
        checker.variables.iter().map(|variable| variable.name.text.to_owned()).collect();
    Program { variables, parameters: tree.parameters.len(), entry, blocks }
}

struct Seen<'s> {
    /// Its first appearance.
    name: Name<'s>,
    is_assigned: bool,
    /// Whether it is an operand of arithmetic or of an ordering.
    is_number: bool,
}

struct Checker<'s, 'd> {
    strict: bool,
    diagnostics: &'d mut Diagnostics,
    doubts: Doubts,
    labels: FxHashMap<&'s str, (Label, Span)>,
    indices: FxHashMap<&'s str, Variable>,
    variables: IndexVec<Variable, Seen<'s>>,
}

impl<'s> Checker<'s, '_> {
    fn twice(&mut self, kind: &str, name: Name, first: Span) {
        let error = Diagnostic::error(format!("the {kind} `{}` is declared twice", name.text))
            .at(name.span, "declared again here")
            .at(first, "first declared here");
        self.diagnostics.push(error.help("rename one of them"));
    }

    fn variable(&mut self, name: Name<'s>, is_assigned: bool) -> Variable {
        let new = || self.variables.push(Seen { name, is_assigned, is_number: false });
        let variable = *self.indices.entry(name.text).or_insert_with(new);
        self.variables[variable].is_assigned |= is_assigned;
        variable
    }

    fn label(&mut self, name: Name) -> Label {
        if let Some(&(label, _)) = self.labels.get(name.text) {
            return label;
        } else if self.doubts.contains(name.text) {
            return Label::new(0);
        }
        self.diagnostics.push_with(Severity::Error, || {
            let near = nearest(name.text, self.labels.keys().copied());
            Diagnostic::error(format!("no block has the label `{}`", name.text))
                .at(name.span, "undefined label")
                .suggest(near, "add a block with this label")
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
            (None, None) if block.is_broken => Jump::Goto(Label::new(0)),
            (None, None) => {
                let Name { text, span } = block.label;
                let error = Diagnostic::error(format!("the last block, `{text}`, has no jump"))
                    .at(span, "there is no next block for it to fall into");
                self.diagnostics.push(error.help("end it with `return`, `goto` or `if`"));
                Jump::Goto(Label::new(0))
            }
        };
        Block { name: block.label.text.to_owned(), span: block.span, assignments, jump }
    }

    fn expr(&mut self, expr: tree::Expr<'s>) -> Expr {
        let mut nodes = Vec::new();
        // For each operand so far, the variable that it is.
        let mut stack: Vec<Option<Variable>> = Vec::new();
        for node in expr {
            match node {
                tree::Node::Constant { datum, quote } => {
                    if let Some(span) = quote.filter(|_| self.strict) {
                        let standard = "use only natural numbers";
                        self.diagnostics.push(Diagnostic::extension("quoted data", span, standard));
                    }
                    nodes.push(Node::Constant(datum, quote.is_some()));
                    stack.push(None);
                }
                tree::Node::Variable(name) => {
                    let variable = self.variable(name, false);
                    nodes.push(Node::Variable(variable));
                    stack.push(Some(variable));
                }
                tree::Node::Apply { operator, operands, span } => {
                    let applications = self.applications(operator, operands, span);
                    let is_numeric = applications.iter().any(|own| own.operator.is_numeric());
                    for variable in stack.drain(stack.len() - operands..).flatten() {
                        self.variables[variable].is_number |= is_numeric;
                    }
                    nodes.extend(applications.into_iter().map(Node::Apply));
                    stack.push(None);
                }
            }
        }
        Expr(nodes)
    }

    /// One for most operators, and none for an unknown one. `cadr` is `cdr` and then `car`.
    fn applications(&mut self, name: Name, operands: usize, span: Span) -> Vec<Application> {
        let steps = Operator::steps(name.text);
        let Some(&(_, operator)) = steps.first() else {
            self.diagnostics.push(self.unknown_operator(name));
            return Vec::new();
        };
        let spelling = name.text;
        if self.strict && !Operator::is_core(spelling) {
            let what = format!("the operator `{spelling}`");
            let standard = "use only arithmetic, comparisons and logic";
            self.diagnostics.push(Diagnostic::extension(&what, name.span, standard));
        }
        if let Some(wanted) = operator.arity().filter(|&wanted| wanted != operands) {
            let plural = if wanted == 1 { "" } else { "s" };
            let help = match (operator, operands) {
                (Operator::Monus, 1) => "to negate a number, write `neg`".to_owned(),
                _ => format!("give it exactly {wanted}"),
            };
            let error = Diagnostic::error(format!("`{spelling}` takes {wanted} operand{plural}"));
            self.diagnostics.push(error.at(span, format!("this gives it {operands}")).help(help));
        }
        let application = |(spelling, operator)| Application { operator, spelling, operands, span };
        steps.into_iter().map(application).collect()
    }

    fn unknown_operator(&self, name: Name) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no operator `{}`", name.text))
            .at(name.span, "unknown operator");
        if self.indices.contains_key(name.text) {
            let help = "is a variable: put an operator or a space before the bracket";
            return error.help(format!("`{}` {help}", name.text));
        }
        if let Some(hint) = hint_for_name(habits::OPERATORS, name.text) {
            return error.help(hint);
        }
        let near = nearest(name.text, Operator::spellings());
        error.suggest(near, "FCL has no procedures: write the computation out")
    }

    fn warn_of_unassigned(&mut self) {
        let assigned =
            || self.variables.iter().filter(|seen| seen.is_assigned).map(|seen| seen.name.text);
        let is_unassigned =
            |seen: &&Seen| !seen.is_assigned && !self.doubts.contains(seen.name.text);
        for &Seen { name, is_number, .. } in self.variables.iter().filter(is_unassigned) {
            self.diagnostics.push_with(Severity::Warning, || {
                let symbol = format!("`'{}`", name.text);
                let hint = hint_for_name(habits::VARIABLES, name.text);
                let help = match (hint, nearest(name.text, assigned()), is_number) {
                    (Some(hint), ..) => hint.to_owned(),
                    (_, Some(near), true) => format!("did you mean `{near}`?"),
                    (_, Some(near), false) => format!("did you mean `{near}`, or the symbol {symbol}?"),
                    (_, None, true) => "assign it, or make it a parameter".to_owned(),
                    (_, None, false) => format!("for the symbol, write {symbol}. A variable must be assigned, or be a parameter"),
                };
                Diagnostic::warning(format!("`{}` is read but never assigned", name.text))
                    .at(name.span, "this is always 0")
                    .help(help)
            });
        }
    }
}
