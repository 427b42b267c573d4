//! FCL as FLIC: each block is a function of its live variables, and each assignment a let with a `SEQ`.
//!
//! A program on integers computes with FLIC's. In any other, each value is a structure whose tag says what
//! it is, and the result is printed as FCL would print it.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_fcl::article::Article;
use quartet_fcl::chart::{Chart, Variables};
use quartet_fcl::{Application, Expr, Jump, Label, Node, Operator, Program, Variable};
use quartet_flic::printer::string_literal;
use quartet_source::nesting::deeper;
use quartet_values::{Datum, IBig};

use crate::support::{self, FLIC_DATA};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Truth,
    Integer,
    Datum,
}

/// It needs no brackets around it.
#[derive(Clone)]
struct Phrase {
    text: String,
    kind: Kind,
}

struct Writer<'a> {
    chart: Chart<'a>,
    variables: IndexVec<Variable, String>,
    labels: IndexVec<Label, String>,
    /// Of every variable.
    kind: Kind,
}

pub fn to_flic(program: &Program) -> String {
    let article = Article::new(program);
    let mut names = support::flic_names();
    let has_data = super::beyond_integers(program, "").is_some();
    let writer = Writer {
        chart: Chart::new(program),
        variables: article.variables.iter().map(|name| names.fresh(name)).collect(),
        labels: article.labels.iter().map(|name| names.fresh(name)).collect(),
        kind: if has_data { Kind::Datum } else { Kind::Integer },
    };
    let texts = if has_data { text_parameters(program) } else { Variables::new() };
    let mut code = writer.main(&texts);
    for label in program.blocks.indices() {
        if label == program.entry || !writer.chart.predecessors[label].is_empty() {
            writer.block(&mut code, label);
        }
    }
    let listed: Vec<&str> =
        texts.iter().map(|&parameter| writer.variables[parameter].as_str()).collect();
    let note = if listed.is_empty() {
        String::new()
    } else {
        format!(
            "\n  These are read from text, so put a space before a number that stands alone: {}.",
            listed.join(", ")
        )
    };
    FLIC_DATA.flic_file(&format!("From FCL. It takes its arguments in order.{note}"), &code)
}

/// FLIC cannot ask whether an argument is a number. These parameters look like data, as they or their copies
/// are taken apart, or are compared with data and meet no arithmetic.
fn text_parameters(program: &Program) -> Variables {
    use Operator::*;
    let mut taken_apart = Variables::new();
    let mut compared = Variables::new();
    let mut counted = Variables::new();
    for expr in program.blocks.iter().flat_map(|block| block.exprs()) {
        // For each part: the variable that it is, and whether it is plainly a number.
        expr.reduce(|node, operands: &[(Option<Variable>, bool)]| match node {
            Node::Constant(datum, _) => (None, matches!(datum, Datum::Integer(_))),
            Node::Variable(variable) => (Some(*variable), false),
            &Node::Apply(Application { operator, .. }) => {
                for (place, &(variable, _)) in operands.iter().enumerate() {
                    match (operator, place) {
                        _ if operator.is_numeric() => counted.extend(variable),
                        (Item(_) | Tail | Append | Length | Reverse, _)
                        | (IsNull | IsPair | IsSymbol, _)
                        | (Cons | IsMember | Lookup, 1)
                        | (Update, 2) => taken_apart.extend(variable),
                        (Equal | Unequal, _) if operands[1 - place].1 => counted.extend(variable),
                        (Equal | Unequal | IsNumber, _) | (IsMember | Lookup | Update, 0) => {
                            compared.extend(variable)
                        }
                        _ => {}
                    }
                }
                (None, super::is_on_integers(operator) || operator == Length)
            }
        });
    }
    let assignments = program.blocks.iter().flat_map(|block| &block.assignments);
    let copies = assignments.filter_map(|(target, value)| {
        if let [Node::Variable(source)] = value.0[..] { Some((*target, source)) } else { None }
    });
    let copies: Vec<(Variable, Variable)> = copies.collect();
    for set in [&mut taken_apart, &mut compared, &mut counted] {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(target, source) in copies.iter().rev() {
                has_grown |= set.contains(&target) && set.insert(source);
            }
        }
    }
    let is_text = |parameter: &Variable| {
        taken_apart.contains(parameter)
            || compared.contains(parameter) && !counted.contains(parameter)
    };
    program.variables.indices().take(program.parameters).filter(is_text).collect()
}

impl Phrase {
    fn apply(kind: Kind, function: &str, operands: impl IntoIterator<Item = String>) -> Phrase {
        let operands: String = operands.into_iter().map(|operand| format!(" {operand}")).collect();
        Phrase { text: format!("({function}{operands})"), kind }
    }

    fn integer(number: &IBig) -> Phrase {
        let text = number.to_string();
        let text = text.strip_prefix('-').map_or(text.clone(), |digits| format!("{digits}-"));
        Phrase { text, kind: Kind::Integer }
    }

    fn constant(datum: &Datum) -> Phrase {
        deeper(|| match datum {
            Datum::Integer(number) => Phrase::integer(number),
            Datum::Symbol(name) => Phrase::apply(Kind::Datum, "$symbol", [string_literal(name)]),
            Datum::Empty => Phrase { text: "$empty".into(), kind: Kind::Datum },
            Datum::Pair(_) => {
                let items: Vec<Phrase> = datum.items().map(Phrase::constant).collect();
                let tails = std::iter::successors(Some(datum), |list| Some(&list.as_pair()?.tail));
                Phrase::chain(&items, &Phrase::constant(tails.last().unwrap_or(datum)))
            }
            _ => unreachable!("FCL has no other data"),
        })
    }

    fn chain(items: &[Phrase], end: &Phrase) -> Phrase {
        let front: String =
            items.iter().map(|item| format!("($cons {} ", item.to(Kind::Datum))).collect();
        Phrase { text: front + &end.to(Kind::Datum) + &")".repeat(items.len()), kind: Kind::Datum }
    }

    fn to(&self, kind: Kind) -> String {
        match (self.kind, kind) {
            (own, _) if own == kind => self.text.clone(),
            (Kind::Truth, Kind::Integer) => format!("(IF {} 1 0)", self.text),
            (Kind::Integer, Kind::Truth) => format!("(INT!= {} 0)", self.text),
            (_, Kind::Datum) => format!("($number {})", self.to(Kind::Integer)),
            (_, Kind::Truth) => format!("($holds {})", self.text),
            (_, Kind::Integer) => format!("($integer {})", self.text),
        }
    }
}

impl Writer<'_> {
    fn main(&self, texts: &Variables) -> String {
        let program = self.chart.program;
        let parameters = self.variables.iter().take(program.parameters);
        let binders: String = parameters.map(|name| format!("\\{name} ")).collect();
        let start = self.jump(program.entry, |variable| match self.variables[variable].clone() {
            _ if variable >= program.parameters => Phrase::integer(&IBig::ZERO).to(self.kind),
            name if texts.contains(&variable) => format!("($argument {name})"),
            text => Phrase { text, kind: Kind::Integer }.to(self.kind),
        });
        if self.kind == Kind::Datum {
            format!("MAIN ({binders}$show ({start}) \"#n\")\n")
        } else {
            format!("MAIN ({binders}{start})\n")
        }
    }

    /// A block with no live variable takes a dummy.
    fn jump(&self, label: Label, value: impl Fn(Variable) -> String) -> String {
        let values: Vec<String> = self.chart.live[label].iter().copied().map(value).collect();
        let values = if values.is_empty() { "0".into() } else { values.join(" ") };
        format!("{} {values}", self.labels[label])
    }

    fn block(&self, code: &mut String, label: Label) {
        let block = &self.chart.program.blocks[label];
        let goto = |target| self.jump(target, |variable| self.variables[variable].clone());
        let live = self.chart.live[label].iter();
        let binders: Vec<_> = live.map(|&own| format!("\\{}", self.variables[own])).collect();
        let binders = if binders.is_empty() { "\\_".into() } else { binders.join(" ") };
        _ = write!(code, "\n{} ({binders}", self.labels[label]);
        for (variable, value) in &block.assignments {
            let name = &self.variables[*variable];
            _ = write!(code, "\n  = ({name}) ({}) SEQ {name} (", self.expr(value).to(self.kind));
        }
        let last = match &block.jump {
            Jump::Goto(next) => goto(*next),
            Jump::If(test, yes, no) => {
                format!("IF {} ({}) ({})", self.expr(test).to(Kind::Truth), goto(*yes), goto(*no))
            }
            Jump::Return(result) => self.expr(result).to(self.kind),
        };
        _ = writeln!(code, "\n  {last}{}", ")".repeat(block.assignments.len() + 1));
    }

    fn expr(&self, expr: &Expr) -> Phrase {
        // Every operator evaluates all its operands.
        if expr.has_fail() {
            return Phrase { text: "ABORT".into(), kind: self.kind };
        }
        expr.reduce(|node, operands| match node {
            Node::Constant(datum, _) => Phrase::constant(datum),
            Node::Variable(own) => Phrase { text: self.variables[*own].clone(), kind: self.kind },
            Node::Apply(own) => self.application(own.operator, own.spelling, operands),
        })
    }

    fn application(&self, operator: Operator, spelling: &str, operands: &[Phrase]) -> Phrase {
        use Kind::{Datum, Integer, Truth};
        use Operator::*;
        let on = |takes: Kind, function: &str, gives: Kind| {
            Phrase::apply(gives, function, operands.iter().map(|operand| operand.to(takes)))
        };
        let all = |kind: Kind, function: &str, unit: &str| {
            let each = operands.iter().map(|operand| operand.to(kind));
            let text = each.reduce(|a, b| format!("({function} {a} {b})")).unwrap_or(unit.into());
            Phrase { text, kind }
        };
        let list = || Phrase::chain(operands, &Phrase::constant(&quartet_values::Datum::Empty));
        match operator {
            Add => all(Integer, "INT+", "0"),
            Multiply => all(Integer, "INT*", "1"),
            And => all(Truth, "AND", "TRUE"),
            Or => all(Truth, "OR", "FALSE"),
            Not => on(Truth, "NOT", Truth),
            Monus => on(Integer, "$monus", Integer),
            Subtract => on(Integer, "INT-", Integer),
            Negate => on(Integer, "INT_", Integer),
            Quotient => on(Integer, "$quotient", Integer),
            Remainder => on(Integer, "$remainder", Integer),
            Order(_) => on(Integer, &format!("INT{spelling}"), Truth),
            Equal | Unequal => {
                let mark = if operator == Equal { "=" } else { "!=" };
                if operands.iter().any(|operand| operand.kind == Datum) {
                    on(Datum, &format!("POLY{mark}"), Truth)
                } else {
                    on(Integer, &format!("INT{mark}"), Truth)
                }
            }
            Fail => unreachable!("it ends the whole expression"),
            Cons => on(Datum, "$cons", Datum),
            Item(tails) => {
                let rest =
                    (0..tails).fold(operands[0].to(Datum), |list, _| format!("($tl {list})"));
                Phrase::apply(Datum, "$hd", [rest])
            }
            Tail => on(Datum, "$tl", Datum),
            List => list(),
            Symbol => Phrase::apply(Datum, "$join", [list().text]),
            Append => on(Datum, "$append", Datum),
            Reverse => on(Datum, "$reverse", Datum),
            Lookup => on(Datum, "$lookup", Datum),
            Update => on(Datum, "$update", Datum),
            Length => on(Datum, "$length", Integer),
            IsMember => on(Datum, "$member", Truth),
            IsNumber => on(Datum, "$is 0", Truth),
            IsSymbol => on(Datum, "$is 1", Truth),
            IsNull => on(Datum, "$is 2", Truth),
            IsPair => on(Datum, "$is 3", Truth),
        }
    }
}
