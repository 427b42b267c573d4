//! Writes a program's *generating extension*: the offline specialiser, with that program built in.
//!
//! Each block of the source is a block of the extension. There a static command is done, and a dynamic one
//! is added to the residual block `code`. A dynamic test ends that block, and asks for one for each side,
//! with the static variables that are live there. `next` takes up such a request, unless it has been met.
//!
//! The extension has [`fuel`], in case its static part never ends. When that runs out, it returns the source
//! with the static parameters assigned.

mod fuel;
mod requests;
mod swelling;

use std::fmt::Write;

use quartet_fcl::article::{Article, Names, Phrase, columns};
use quartet_fcl::chart::Chart;
use quartet_fcl::{Expr, Jump, Label, Node, Operator, Variable};
use quartet_values::Datum;
use requests::Side;
use swelling::Swelling;

use crate::Variables;
use crate::dependence::Size;
use crate::division::Division;

/// An expression of the source: static with its code, or else code that builds it as data.
#[derive(Clone)]
struct Piece {
    phrase: Phrase,
    is_static: bool,
    /// The expression as data, if nothing in it is filled in.
    fixed: Option<Datum>,
    is_number: bool,
    may_swell: bool,
}

/// The names of the extension's own variables and labels.
#[derive(Clone)]
struct Own {
    /// The assignments of the residual block that is being written, latest first, and its label.
    code: String,
    label: String,
    /// The finished ones.
    blocks: String,
    /// Requests with their labels: those still to be taken up, and all.
    pending: String,
    seen: String,
    request: String,
    /// The label for one request, and those for both sides of a test.
    side: String,
    sides: String,
    /// What a request has besides the values that can swell, how many others have that, and a table of both.
    outline: String,
    alike: String,
    tallies: String,
    fuel: String,
    largest: String,
    wide: String,
    /// The values whose pairs are still to be counted, and the count.
    parts: String,
    size: String,
    /// Assignments of the static parameters.
    given: String,
    start: String,
    next: String,
    finish: String,
    no_number: String,
    give_up: String,
}

struct Writer<'a> {
    chart: &'a Chart<'a>,
    division: &'a Division,
    article: Article<'a>,
    labels: Names,
    blocks: Vec<(String, Vec<String>)>,
    swelling: Swelling,
    sides: Vec<Side>,
    own: Own,
}

pub fn extension(chart: &Chart, division: &Division, statics: &Variables) -> String {
    let article = Article::new(chart.program);
    let mut variables = Names::besides(&article.variables);
    let mut labels = Names::besides(&article.labels);
    let own = Own {
        code: variables.fresh("code"),
        label: variables.fresh("label"),
        blocks: variables.fresh("blocks"),
        pending: variables.fresh("pending"),
        seen: variables.fresh("seen"),
        request: variables.fresh("request"),
        side: variables.fresh("side"),
        sides: variables.fresh("sides"),
        outline: variables.fresh("outline"),
        alike: variables.fresh("alike"),
        tallies: variables.fresh("tallies"),
        fuel: variables.fresh("fuel"),
        largest: variables.fresh("largest"),
        wide: variables.fresh("wide"),
        parts: variables.fresh("parts"),
        size: variables.fresh("size"),
        given: variables.fresh("given"),
        start: labels.fresh("start"),
        next: labels.fresh("next"),
        finish: labels.fresh("finish"),
        no_number: labels.fresh("no_number"),
        give_up: labels.fresh("give_up"),
    };
    let mut writer = Writer {
        chart,
        division,
        article,
        labels,
        blocks: Vec::new(),
        swelling: Swelling::new(chart),
        sides: Vec::new(),
        own,
    };
    writer.start(statics);
    chart.order.iter().for_each(|&label| writer.block(label));
    writer.dispatch();
    writer.ends(statics);
    let parameters: Vec<&str> =
        statics.iter().map(|&variable| writer.article.variables[variable].as_str()).collect();
    let mut text =
        "// A generating extension. It returns the residual program for its arguments, as data.\n"
            .to_owned();
    _ = writeln!(text, "({})\n({})\n", parameters.join(" "), writer.own.start);
    text + &columns(
        &writer
            .blocks
            .iter()
            .map(|(label, lines)| (label.as_str(), lines.clone()))
            .collect::<Vec<_>>(),
    )
}

fn quoted(name: &str) -> String {
    Phrase::constant(&Datum::symbol(name)).text
}

impl Writer<'_> {
    fn open(&mut self, label: &str) {
        self.blocks.push((label.to_owned(), Vec::new()));
    }

    fn line(&mut self, line: String) {
        self.blocks.last_mut().into_iter().for_each(|(_, lines)| lines.push(line.clone()));
    }

    /// Goes on in a new block if the test holds.
    fn require(&mut self, test: &str, otherwise: &str) {
        let label = self.blocks.last().map_or("", |(label, _)| label);
        let is_numbered = |&(stem, number): &(&str, &str)| {
            number.parse::<usize>().is_ok() && self.labels.has(stem)
        };
        let stem = label.rsplit_once('_').filter(is_numbered).map_or(label, |(stem, _)| stem);
        let next = self.labels.fresh(stem);
        self.line(format!("if {test} then {next} else {otherwise}"));
        self.open(&next);
    }

    /// Code that builds the expression as data.
    fn lift(&mut self, piece: &Piece) -> String {
        if piece.may_swell {
            self.pay_for_writing(&piece.phrase.text);
        }
        match &piece.fixed {
            Some(datum) => Phrase::constant(datum).text,
            None if piece.is_static && !piece.is_number => {
                format!("list('quote, {})", piece.phrase.text)
            }
            None => piece.phrase.text.clone(),
        }
    }

    fn add_assignment(&mut self, variable: Variable, value: &str) {
        let code = &self.own.code;
        let name = quoted(&self.chart.program.variables[variable]);
        self.line(format!("{code} := cons(list({name}, ':=, {value}), {code})"));
    }

    fn add_block(&mut self, jump: &str) {
        let Own { code, label, blocks, .. } = &self.own;
        self.line(format!("{blocks} := cons(list({label}, reverse({code}), {jump}), {blocks})"));
    }

    /// Leaves to the residual program the static variables that are dynamic in `target`, and goes there.
    fn enter(&mut self, target: Label, statics: &Variables) {
        for variable in self.lifts(target, statics) {
            let value = self.lift(&self.variable(variable, true));
            self.add_assignment(variable, &value);
        }
        self.line(format!("goto {}", self.article.labels[target]));
    }

    fn lifts(&self, target: Label, statics: &Variables) -> Vec<Variable> {
        let staying = self.division.statics_at(self.chart, target);
        self.chart.live[target]
            .iter()
            .copied()
            .filter(|live| statics.contains(live) && !staying.contains(live))
            .collect()
    }

    fn start(&mut self, statics: &Variables) {
        let program = self.chart.program;
        let Own { code, label, blocks, pending, seen, given, start, .. } = self.own.clone();
        self.open(&start);
        let values = statics.iter().map(|&variable| {
            format!(
                "list({}, ':=, list('quote, {}))",
                quoted(&program.variables[variable]),
                self.article.variables[variable]
            )
        });
        self.line(format!("{given} := list({})", values.collect::<Vec<_>>().join(", ")));
        [code, blocks, pending, seen].iter().for_each(|list| self.line(format!("{list} := '()")));
        self.line(format!("{label} := {}", quoted(&self.first_label())));
        self.fill_up();
        let is_known = |variable: &Variable| {
            variable.index() >= program.parameters || statics.contains(variable)
        };
        self.enter(program.entry, &program.variables.indices().filter(is_known).collect());
    }

    /// The residual program's other labels have other numbers.
    fn first_label(&self) -> String {
        format!("{}_0", self.chart.program.blocks[self.chart.program.entry].name)
    }

    fn block(&mut self, label: Label) {
        let block = &self.chart.program.blocks[label];
        let mut statics = self.division.statics_at(self.chart, label);
        self.open(&self.article.labels[label].clone());
        if self.chart.is_join(label) {
            self.spend("1");
        }
        for ((variable, expr), &site) in
            block.assignments.iter().zip(&self.division.dependence.steps[label])
        {
            let piece = self.expr(expr, &statics, label);
            if self.division.is_dynamic(site) {
                let value = self.lift(&piece);
                self.add_assignment(*variable, &value);
                statics.remove(variable);
            } else {
                self.pay_for_assignment(*variable, expr);
                self.line(format!(
                    "{} := {}",
                    self.article.variables[*variable], piece.phrase.text
                ));
                statics.insert(*variable);
            }
        }
        match block.jump {
            Jump::Goto(next) => self.enter(next, &statics),
            Jump::If(ref test, yes, no) => {
                let test = self.expr(test, &statics, label);
                if test.is_static {
                    self.choose(&test, [yes, no], &statics)
                } else {
                    self.branch(&test, [yes, no], &statics)
                }
            }
            Jump::Return(ref result) => {
                let result = self.expr(result, &statics, label);
                let result = self.lift(&result);
                self.add_block(&format!("list('return, {result})"));
                self.line(format!("goto {}", self.own.next));
            }
        }
    }

    fn choose(&mut self, test: &Piece, targets: [Label; 2], statics: &Variables) {
        let sides = targets.map(|target| match &self.article.labels[target] {
            own if self.lifts(target, statics).is_empty() => own.clone(),
            own => self.labels.fresh(&format!("to_{own}")),
        });
        self.line(format!("if {} then {} else {}", test.phrase.text, sides[0], sides[1]));
        for (target, side) in targets.into_iter().zip(sides) {
            if side != self.article.labels[target] {
                self.open(&side);
                self.enter(target, statics);
            }
        }
    }

    fn ends(&mut self, statics: &Variables) {
        let program = self.chart.program;
        let Own { blocks, given, next, finish, no_number, give_up, .. } = self.own.clone();
        let names = program
            .variables
            .indices()
            .take(program.parameters)
            .filter(|parameter| !statics.contains(parameter))
            .map(|parameter| Datum::symbol(&program.variables[parameter]));
        let [parameters, source] = [
            Datum::list(names.collect::<Vec<_>>()),
            program.to_datum().items().nth(2).cloned().unwrap_or_default(),
        ]
        .map(|list| Phrase::constant(&list).text);
        self.open(&finish);
        self.line(format!(
            "return list({parameters}, list({}), reverse({blocks}))",
            quoted(&self.first_label())
        ));
        self.open(&no_number);
        self.add_block("'(return (fail \"an operand is not a number\"))");
        self.line(format!("goto {next}"));
        self.open(&give_up);
        let start =
            quoted(&Names::besides(program.blocks.iter().map(|block| &block.name)).fresh("start"));
        let entry = quoted(&program.blocks[program.entry].name);
        let blocks = format!("cons(list({start}, {given}, list('goto, {entry})), {source})");
        self.line(format!("return list({parameters}, list({start}), {blocks})"));
    }

    fn variable(&self, variable: Variable, is_static: bool) -> Piece {
        Piece {
            phrase: self.article.phrase(&Node::Variable(variable), &[]),
            is_static,
            fixed: (!is_static).then(|| Datum::symbol(&self.chart.program.variables[variable])),
            is_number: false,
            may_swell: is_static && self.swelling.values.contains(&variable),
        }
    }

    /// Writes the checks that the static parts need before they are computed.
    fn expr(&mut self, expr: &Expr, statics: &Variables, label: Label) -> Piece {
        let is_in_loop = self.chart.loops.is_cyclic(label.index());
        expr.reduce(|node, operands: &[Piece]| {
            let phrase = self.article.phrase(
                node,
                &operands.iter().map(|operand| operand.phrase.clone()).collect::<Vec<_>>(),
            );
            let application = match node {
                Node::Constant(datum, _) => {
                    let is_number = matches!(datum, Datum::Integer(_));
                    let fixed = if is_number {
                        datum.clone()
                    } else {
                        Datum::list([Datum::symbol("quote"), datum.clone()])
                    };
                    return Piece {
                        phrase,
                        is_static: true,
                        fixed: Some(fixed),
                        is_number,
                        may_swell: false,
                    };
                }
                Node::Variable(variable) => {
                    return self.variable(*variable, statics.contains(variable));
                }
                Node::Apply(application) => application,
            };
            if application.operator == Operator::Fail
                || operands.iter().any(|operand| !operand.is_static)
            {
                let fixed: Option<Vec<Datum>> =
                    operands.iter().map(|operand| operand.fixed.clone()).collect();
                let fixed = fixed.map(|operands| {
                    Datum::pair(Datum::symbol(application.spelling), Datum::list(operands))
                });
                let parts: String = operands
                    .iter()
                    .filter(|_| fixed.is_none())
                    .map(|operand| format!(", {}", self.lift(operand)))
                    .collect();
                return Piece {
                    phrase: Phrase::atom(format!("list({}{parts})", quoted(application.spelling))),
                    is_static: false,
                    fixed,
                    is_number: false,
                    may_swell: false,
                };
            }
            self.check_numbers(application.operator, operands);
            self.pay_for_operation(application.operator, operands, &phrase.text, is_in_loop);
            let passes_on =
                |position| swelling::pairs(application.operator, position) != Size::Lost;
            Piece {
                phrase,
                is_static: true,
                fixed: None,
                is_number: application.operator.is_numeric()
                    || application.operator == Operator::Length,
                may_swell: (0..operands.len())
                    .any(|position| operands[position].may_swell && passes_on(position)),
            }
        })
    }

    fn check_numbers(&mut self, operator: Operator, operands: &[Piece]) {
        let doubtful: Vec<String> = operands
            .iter()
            .filter(|operand| !operand.is_number)
            .map(|operand| format!("number?({})", operand.phrase.text))
            .collect();
        if operator.is_numeric() && !doubtful.is_empty() {
            self.require(&doubtful.join(" and "), &self.own.no_number.clone());
        }
    }
}
