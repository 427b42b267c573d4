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
use quartet_fcl::{Application, Expr, Jump, Label, Node, Operator, Variable};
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

impl Piece {
    fn constant(phrase: Phrase, datum: &Datum) -> Piece {
        let is_number = matches!(datum, Datum::Integer(_));
        let quotation = || Datum::list([Datum::symbol("quote"), datum.clone()]);
        let fixed = Some(if is_number { datum.clone() } else { quotation() });
        Piece { phrase, is_static: true, fixed, is_number, may_swell: false }
    }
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
    let swelling = Swelling::new(chart);
    let mut writer =
        Writer { chart, division, article, labels, blocks: vec![], swelling, sides: vec![], own };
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
    let blocks = writer.blocks.iter().map(|(label, lines)| (label.as_str(), lines.clone()));
    text + &columns(&blocks.collect::<Vec<_>>())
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
        let live = self.chart.live[target].iter().copied();
        live.filter(|live| statics.contains(live) && !staying.contains(live)).collect()
    }

    fn start(&mut self, statics: &Variables) {
        let program = self.chart.program;
        let Own { code, label, blocks, pending, seen, given, start, .. } = self.own.clone();
        self.open(&start);
        let values = statics.iter().map(|&variable| {
            let name = quoted(&program.variables[variable]);
            format!("list({name}, ':=, list('quote, {}))", self.article.variables[variable])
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
        let sites = &self.division.dependence.steps[label];
        for ((variable, expr), &site) in block.assignments.iter().zip(sites) {
            let piece = self.expr(expr, &statics, label);
            if self.division.is_dynamic(site) {
                let value = self.lift(&piece);
                self.add_assignment(*variable, &value);
                statics.remove(variable);
            } else {
                self.pay_for_assignment(*variable, expr);
                let name = &self.article.variables[*variable];
                self.line(format!("{name} := {}", piece.phrase.text));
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
        let all = program.variables.indices().take(program.parameters);
        let dynamics = all.filter(|parameter| !statics.contains(parameter));
        let names: Vec<_> = dynamics.map(|own| Datum::symbol(&program.variables[own])).collect();
        let parameters = Phrase::constant(&Datum::list(names)).text;
        let source = program.to_datum().items().nth(2).cloned().unwrap_or_default();
        let source = Phrase::constant(&source).text;
        let first = quoted(&self.first_label());
        self.open(&finish);
        self.line(format!("return list({parameters}, list({first}), reverse({blocks}))"));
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
            let phrases: Vec<_> = operands.iter().map(|operand| operand.phrase.clone()).collect();
            let phrase = self.article.phrase(node, &phrases);
            let application = match *node {
                Node::Constant(ref datum, _) => return Piece::constant(phrase, datum),
                Node::Variable(read) => return self.variable(read, statics.contains(&read)),
                Node::Apply(ref application) => application,
            };
            let operator = application.operator;
            if operator == Operator::Fail || operands.iter().any(|operand| !operand.is_static) {
                return self.residual(application, operands);
            }
            self.check_numbers(operator, operands);
            self.pay_for_operation(operator, operands, &phrase.text, is_in_loop);
            let is_number = operator.is_numeric() || operator == Operator::Length;
            let passes_on = |position| swelling::pairs(operator, position) != Size::Lost;
            let may_swell = (0..operands.len()).any(|at| operands[at].may_swell && passes_on(at));
            Piece { phrase, is_static: true, fixed: None, is_number, may_swell }
        })
    }

    /// An operation that is left to the residual program.
    fn residual(&mut self, application: &Application, operands: &[Piece]) -> Piece {
        let items: Option<Vec<_>> = operands.iter().map(|operand| operand.fixed.clone()).collect();
        let head = Datum::symbol(application.spelling);
        let fixed = items.map(|items| Datum::pair(head, Datum::list(items)));
        let lifted = operands.iter().filter(|_| fixed.is_none()).map(|operand| self.lift(operand));
        let parts: String = lifted.map(|part| format!(", {part}")).collect();
        let phrase = Phrase::atom(format!("list({}{parts})", quoted(application.spelling)));
        Piece { phrase, is_static: false, fixed, is_number: false, may_swell: false }
    }

    fn check_numbers(&mut self, operator: Operator, operands: &[Piece]) {
        let unsure = operands.iter().filter(|operand| !operand.is_number);
        let doubtful: Vec<_> = unsure.map(|own| format!("number?({})", own.phrase.text)).collect();
        if operator.is_numeric() && !doubtful.is_empty() {
            self.require(&doubtful.join(" and "), &self.own.no_number.clone());
        }
    }
}
