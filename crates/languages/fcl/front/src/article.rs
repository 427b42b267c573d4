//! A program in the article's notation.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_values::{Datum, IBig};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::operator::Operator;
use crate::program::{Application, Expr, Jump, Label, Node, Program, Variable};
use crate::syntax::RESERVED;

/// How tightly a name, a constant or a prefix application binds.
const TIGHTEST: u8 = 6;

/// A longer label has a line of its own.
const WIDEST_LABEL: usize = 14;

/// Names that the notation can read, no two alike.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    counts: FxHashMap<String, usize>,
}

/// An expression as text.
#[derive(Clone)]
pub struct Phrase {
    pub text: String,
    level: u8,
}

/// Writes the parts of a program. A name that the notation cannot read gets one that it can.
pub struct Article<'p> {
    program: &'p Program,
    pub variables: IndexVec<Variable, String>,
    pub labels: IndexVec<Label, String>,
}

impl Names {
    pub fn besides(taken: impl IntoIterator<Item = impl AsRef<str>>) -> Names {
        let taken = taken.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Names { taken, ..Names::default() }
    }

    /// The name itself if it is free, and else with a number.
    pub fn fresh(&mut self, name: &str) -> String {
        let (stem, mark) = name.strip_suffix('?').map_or((name, ""), |stem| (stem, "?"));
        let mut free = name.to_owned();
        while !self.taken.insert(free.clone()) {
            let count = self.counts.entry(name.to_owned()).or_insert(1);
            *count += 1;
            free = format!("{stem}_{count}{mark}");
        }
        free
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// A readable name for each. Those that are readable already stay as they are.
    fn of<'n>(names: impl Iterator<Item = &'n String> + Clone) -> Vec<String> {
        let mut all = Names::besides(names.clone());
        let renamed = names.map(|name| match readable(name) {
            same if same == *name => same,
            other => all.fresh(&other),
        });
        renamed.collect()
    }
}

fn readable(name: &str) -> String {
    let (stem, mark) = name.strip_suffix('?').map_or((name, ""), |stem| (stem, "?"));
    let stem = stem.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    let lead = if stem.starts_with(|first: char| !first.is_ascii_digit()) { "" } else { "_" };
    let end = if RESERVED.contains(&stem.as_str()) && mark.is_empty() { "_" } else { mark };
    format!("{lead}{stem}{end}")
}

impl Phrase {
    pub fn atom(text: impl Into<String>) -> Phrase {
        Phrase { text: text.into(), level: TIGHTEST }
    }

    pub fn constant(datum: &Datum) -> Phrase {
        let is_natural = matches!(datum, Datum::Integer(number) if *number >= IBig::ZERO);
        Phrase::atom(format!("{}{datum:#}", if is_natural { "" } else { "'" }))
    }

    /// Infix where it can be.
    pub fn application(application: &Application, operands: &[Phrase]) -> Phrase {
        use Operator::*;
        let (word, level) = match application.operator {
            Or => ("or", 0),
            And => ("and", 1),
            Equal => ("=", 2),
            Unequal => ("!=", 2),
            Order(_) => (application.spelling, 3),
            Add | Monus => (application.spelling, 4),
            Multiply => ("*", 5),
            Quotient => ("/", 5),
            Remainder => ("%", 5),
            _ => (application.spelling, TIGHTEST),
        };
        let is_infix = level < TIGHTEST && operands.len() > 1;
        let mut text = if is_infix { String::new() } else { format!("{word}(") };
        let separator = if is_infix { &format!(" {word} ") } else { ", " };
        for (index, operand) in operands.iter().enumerate() {
            let is_looser = is_infix
                && (operand.level < level
                    || operand.level == level && (index > 0 || matches!(level, 2 | 3)));
            if index > 0 {
                text += separator;
            }
            let [open, close] = if is_looser { ["(", ")"] } else { ["", ""] };
            text.extend([open, &operand.text, close]);
        }
        if is_infix { Phrase { text, level } } else { Phrase::atom(text + ")") }
    }
}

impl<'p> Article<'p> {
    pub fn new(program: &'p Program) -> Article<'p> {
        let variables = Names::of(program.variables.iter());
        let labels = Names::of(program.blocks.iter().map(|block| &block.name));
        Article { program, variables: variables.into(), labels: labels.into() }
    }

    /// A node, given its operands.
    pub fn phrase(&self, node: &Node, operands: &[Phrase]) -> Phrase {
        match node {
            Node::Constant(datum, _) => Phrase::constant(datum),
            Node::Variable(variable) => Phrase::atom(&self.variables[*variable]),
            Node::Apply(application) => Phrase::application(application, operands),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        expr.reduce(|node, operands| self.phrase(node, operands)).text
    }

    pub fn heading(&self) -> String {
        let parameters = self.variables.raw[..self.program.parameters].join(" ");
        format!("({parameters})\n({})\n", self.labels[self.program.entry])
    }

    /// Its assignments and its jump, a line each.
    pub fn lines(&self, label: Label) -> Vec<String> {
        let block = &self.program.blocks[label];
        let jump = match &block.jump {
            Jump::Goto(next) => format!("goto {}", self.labels[*next]),
            Jump::If(test, yes, no) => {
                let test = self.expr(test);
                format!("if {test} then {} else {}", self.labels[*yes], self.labels[*no])
            }
            Jump::Return(expr) => format!("return {}", self.expr(expr)),
        };
        let assignments = block.assignments.iter().map(|(variable, expr)| {
            format!("{} := {}", self.variables[*variable], self.expr(expr))
        });
        assignments.chain([jump]).collect()
    }
}

/// The column at which statements start, after these labels.
pub(crate) fn margin<'l>(labels: impl Iterator<Item = &'l str>) -> usize {
    labels.map(str::len).filter(|&length| length <= WIDEST_LABEL).max().unwrap_or(0) + 2
}

/// Blocks with their lines in one column.
pub fn columns(blocks: &[(&str, Vec<String>)]) -> String {
    let width = margin(blocks.iter().map(|&(label, _)| label));
    let mut text = String::new();
    for (label, lines) in blocks {
        let mut margin = format!("{label}:");
        if label.len() > WIDEST_LABEL {
            text += &(std::mem::take(&mut margin) + "\n");
        }
        for line in lines {
            _ = writeln!(text, "{:width$}{line}", std::mem::take(&mut margin));
        }
    }
    text
}

impl Program {
    pub fn to_text(&self) -> String {
        let article = Article::new(self);
        let labels = article.labels.iter_enumerated();
        let blocks: Vec<_> =
            labels.map(|(label, name)| (name.as_str(), article.lines(label))).collect();
        format!("{}\n{}", article.heading(), columns(&blocks))
    }
}
