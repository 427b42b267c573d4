//! Writes a program's *generating extension*: the offline specialiser, with that program built in.
//!
//! Each block of the source is a block of the extension. There a static command is done, and a dynamic one
//! is added to the residual block `code`. A dynamic test ends that block, and asks for one for each side,
//! with the static variables that are live there. `next` takes up such a request, unless it has been met.
//!
//! The extension has fuel, in case its static part never ends. When that runs out, it returns the source
//! with the static parameters assigned.

use std::fmt::Write;

use quartet_fcl::article::{Article, Names, Phrase, columns};
use quartet_fcl::{Expr, Jump, Label, Node, Operator, Variable};
use quartet_runtime::Datum;

use crate::Variables;
use crate::division::Division;
use quartet_fcl::chart::Chart;

/// A join of the source takes one unit, and so does a walk along `CELLS` of a list. A dynamic test takes `BRANCH`.
const FUEL: usize = 300_000;
const BRANCH: usize = 100;
const CELLS: usize = 100;
/// A static product in a loop may not pass the last of so many squarings of 2.
const SQUARINGS: usize = 16;

/// An expression of the source: static with its code, or else code that builds it as data.
#[derive(Clone)]
struct Piece {
    phrase: Phrase,
    is_static: bool,
    /// The expression as data, if nothing in it is filled in.
    fixed: Option<Datum>,
    is_number: bool,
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
    sides: String,
    fuel: String,
    largest: String,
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
    /// The sides of dynamic tests: a target, and the static variables that come to it.
    requests: Vec<(Label, Variables)>,
    own: Own,
}

pub fn extension(chart: &Chart, division: &Division, statics: &Variables) -> String {
    let article = Article::new(chart.program);
    let (mut variables, mut labels) =
        (Names::besides(&article.variables), Names::besides(&article.labels));
    let own = Own {
        code: variables.fresh("code"),
        label: variables.fresh("label"),
        blocks: variables.fresh("blocks"),
        pending: variables.fresh("pending"),
        seen: variables.fresh("seen"),
        request: variables.fresh("request"),
        sides: variables.fresh("sides"),
        fuel: variables.fresh("fuel"),
        largest: variables.fresh("largest"),
        given: variables.fresh("given"),
        start: labels.fresh("start"),
        next: labels.fresh("next"),
        finish: labels.fresh("finish"),
        no_number: labels.fresh("no_number"),
        give_up: labels.fresh("give_up"),
    };
    let mut writer =
        Writer { chart, division, article, labels, blocks: Vec::new(), requests: Vec::new(), own };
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

impl Piece {
    /// Code that builds the expression as data.
    fn lifted(&self) -> String {
        match &self.fixed {
            Some(datum) => Phrase::constant(datum).text,
            None if self.is_static && !self.is_number => {
                format!("list('quote, {})", self.phrase.text)
            }
            None => self.phrase.text.clone(),
        }
    }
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

    fn spend(&mut self, amount: &str) {
        let Own { fuel, give_up, .. } = self.own.clone();
        self.line(format!("{fuel} := {fuel} - {amount}"));
        self.require(&fuel, &give_up);
    }

    fn add_assignment(&mut self, variable: Variable, value: &str) {
        let (code, name) = (&self.own.code, quoted(&self.chart.program.variables[variable]));
        self.line(format!("{code} := cons(list({name}, ':=, {value}), {code})"));
    }

    fn add_block(&mut self, jump: &str) {
        let Own { code, label, blocks, .. } = &self.own;
        self.line(format!("{blocks} := cons(list({label}, reverse({code}), {jump}), {blocks})"));
    }

    /// Leaves to the residual program the static variables that are dynamic in `target`, and goes there.
    fn enter(&mut self, target: Label, statics: &Variables) {
        for variable in self.lifts(target, statics) {
            self.add_assignment(
                variable,
                &format!("list('quote, {})", self.article.variables[variable]),
            );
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
        let (program, Own { code, label, blocks, pending, seen, fuel, largest, given, start, .. }) =
            (self.chart.program, self.own.clone());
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
        self.line(format!("{fuel} := {FUEL}"));
        let mut exprs = program.blocks.iter().flat_map(|block| block.exprs());
        if exprs.any(|expr| expr.applies(Operator::Multiply)) {
            self.line(format!("{largest} := {}", u64::MAX));
            (0..(SQUARINGS - 6) / 2).for_each(|_| {
                self.line(format!("{largest} := *({largest}, {largest}, {largest}, {largest})"))
            });
        }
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
        let (block, mut statics) =
            (&self.chart.program.blocks[label], self.division.statics_at(self.chart, label));
        self.open(&self.article.labels[label].clone());
        if self.chart.is_join(label) {
            self.spend("1");
        }
        for ((variable, expr), &site) in
            block.assignments.iter().zip(&self.division.dependence.steps[label])
        {
            let piece = self.expr(expr, &statics, label);
            if self.division.is_dynamic(site) {
                self.add_assignment(*variable, &piece.lifted());
                statics.remove(variable);
            } else {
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
                let result = self.expr(result, &statics, label).lifted();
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

    fn branch(&mut self, test: &Piece, targets: [Label; 2], statics: &Variables) {
        let Own { pending, seen, request, sides, .. } = self.own.clone();
        self.spend(&BRANCH.to_string());
        self.line(format!("{sides} := '()"));
        for target in targets.into_iter().rev() {
            let side = (
                target,
                self.chart.live[target]
                    .iter()
                    .copied()
                    .filter(|live| statics.contains(live))
                    .collect::<Variables>(),
            );
            let values = self.request_values(&side.1);
            let number = self
                .requests
                .iter()
                .position(|known| *known == side)
                .unwrap_or(self.requests.len());
            self.requests.extend((number == self.requests.len()).then_some(side));
            let (new, known) = (
                self.labels.fresh(&format!("new_{}", self.article.labels[target])),
                self.labels.fresh(&format!("has_{}", self.article.labels[target])),
            );
            let stem = quoted(&format!("{}_", self.chart.program.blocks[target].name));
            self.line(format!("{request} := list({number}{values})"));
            self.line(format!("if lookup({request}, {seen}, 0) then {known} else {new}"));
            self.open(&new);
            self.line(format!(
                "{seen} := cons(cons({request}, symbol({stem}, length({seen}) + 1)), {seen})"
            ));
            self.line(format!("{pending} := cons(hd({seen}), {pending})"));
            self.open(&known);
            self.line(format!("{sides} := cons(lookup({request}, {seen}, 0), {sides})"));
        }
        self.add_block(&format!("cons('if, cons({}, {sides}))", test.lifted()));
        self.line(format!("goto {}", self.own.next));
    }

    /// Their total length goes first, so that lists that grow are told apart without being compared.
    fn request_values(&self, statics: &Variables) -> String {
        let names: Vec<&str> = statics.iter().map(|&name| &*self.article.variables[name]).collect();
        let lengths: Vec<String> = names.iter().map(|name| format!("length({name})")).collect();
        if names.is_empty() {
            String::new()
        } else {
            format!(", {}, {}", lengths.join(" + "), names.join(", "))
        }
    }

    fn dispatch(&mut self) {
        let Own { code, label, pending, request, next, finish, .. } = self.own.clone();
        self.open(&next);
        if self.requests.is_empty() {
            return self.line(format!("goto {finish}"));
        }
        self.require(&format!("pair?({pending})"), &finish);
        [
            format!("{request} := hd(hd({pending}))"),
            format!("{label} := tl(hd({pending}))"),
            format!("{pending} := tl({pending})"),
            format!("{code} := '()"),
        ]
        .into_iter()
        .for_each(|line| self.line(line));
        let requests = std::mem::take(&mut self.requests);
        for (number, (target, statics)) in requests.iter().enumerate() {
            let other = (number + 1 < requests.len()).then(|| self.labels.fresh(&next));
            other
                .iter()
                .for_each(|other| self.require(&format!("hd({request}) = {number}"), other));
            for (place, &variable) in statics.iter().enumerate() {
                let rest = if place == 0 { format!("tl({request})") } else { request.clone() };
                self.line(format!("{request} := tl({rest})"));
                self.line(format!("{} := hd({request})", self.article.variables[variable]));
            }
            self.enter(*target, statics);
            other.iter().for_each(|other| self.open(other));
        }
    }

    fn ends(&mut self, statics: &Variables) {
        let (program, Own { blocks, given, next, finish, no_number, give_up, .. }) =
            (self.chart.program, self.own.clone());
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
        let (start, entry) = (
            quoted(&Names::besides(program.blocks.iter().map(|block| &block.name)).fresh("start")),
            quoted(&program.blocks[program.entry].name),
        );
        let blocks = format!("cons(list({start}, {given}, list('goto, {entry})), {source})");
        self.line(format!("return list({parameters}, list({start}), {blocks})"));
    }

    /// Writes the checks that the static parts need before they are computed.
    fn expr(&mut self, expr: &Expr, statics: &Variables, label: Label) -> Piece {
        let (program, is_in_loop) = (self.chart.program, self.chart.loops.is_cyclic(label.index()));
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
                    return Piece { phrase, is_static: true, fixed: Some(fixed), is_number };
                }
                Node::Variable(variable) => {
                    let is_static = statics.contains(variable);
                    return Piece {
                        phrase,
                        is_static,
                        fixed: (!is_static).then(|| Datum::symbol(&program.variables[*variable])),
                        is_number: false,
                    };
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
                    .map(|operand| format!(", {}", operand.lifted()))
                    .collect();
                return Piece {
                    phrase: Phrase::atom(format!("list({}{parts})", quoted(application.spelling))),
                    is_static: false,
                    fixed,
                    is_number: false,
                };
            }
            self.check(application.operator, operands, &phrase.text, is_in_loop);
            Piece {
                phrase,
                is_static: true,
                fixed: None,
                is_number: application.operator.is_numeric()
                    || application.operator == Operator::Length,
            }
        })
    }

    fn check(&mut self, operator: Operator, operands: &[Piece], whole: &str, is_in_loop: bool) {
        let Own { largest, no_number, give_up, .. } = self.own.clone();
        let doubtful: Vec<String> = operands
            .iter()
            .filter(|operand| !operand.is_number)
            .map(|operand| format!("number?({})", operand.phrase.text))
            .collect();
        if operator.is_numeric() && !doubtful.is_empty() {
            self.require(&doubtful.join(" and "), &no_number);
        }
        if !is_in_loop {
            return;
        }
        if operator == Operator::Multiply {
            self.require(&format!("{whole} / {largest} = 0"), &give_up);
        }
        if let Some(list) = walked(operator, operands) {
            self.spend(&format!("length({}) / {CELLS}", list.phrase.text));
        }
    }
}

/// The operand that the operator may follow to its end, if that can be a long list.
fn walked(operator: Operator, operands: &[Piece]) -> Option<&Piece> {
    use Operator::*;
    let may_be_long = |piece: &Piece| !piece.is_number && piece.fixed.is_none();
    let list = match operator {
        Append | Length | Reverse => &operands[0],
        IsMember | Lookup => &operands[1],
        Update => &operands[2],
        Equal | Unequal if may_be_long(&operands[1]) => &operands[0],
        _ => return None,
    };
    may_be_long(list).then_some(list)
}
