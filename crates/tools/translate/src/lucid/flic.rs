//! The equations as standard FLIC: a block is a letrec, and a stream an endless lazy list.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_lucid::Checked;
use quartet_source::nesting::deeper;
use quartet_streams::expr::{Binary, Expr, Node, Unary};
use quartet_streams::program::{Block, Definition, Program, Stream, Type};
use quartet_values::{Arith, Cond};
use rustc_hash::FxHashMap;

use crate::support::{self, FLIC_STREAMS};

const DEEPEST_INDENT: usize = 40;

struct Writer<'a> {
    program: &'a Program,
    names: IndexVec<Stream, String>,
    text: String,
}

pub fn to_flic(checked: &Checked) -> String {
    let program = &checked.program;
    let mut taken = support::flic_names();
    let mut given = FxHashMap::default();
    let mut name_for = |name| given.entry(name).or_insert_with(|| taken.fresh(name)).clone();
    let names = program.streams.iter().map(|data| name_for(&data.name));
    let mut writer = Writer { program, names: names.collect(), text: String::new() };
    let outermost = &program.blocks[Program::OUTERMOST];
    let result = format!("(HEAD {})", writer.names[outermost.result]);
    _ = match program.streams[outermost.result].ty {
        Type::Boolean => writeln!(writer.text, "MAIN (IF {result} \"true#n\" \"false#n\")\n"),
        _ => writeln!(writer.text, "MAIN {result}\n"),
    };
    let others = outermost.streams.iter().filter(|&&stream| stream != Program::INPUT);
    for &stream in std::iter::once(&Program::INPUT).chain(others) {
        _ = write!(writer.text, "{} ", writer.names[stream]);
        writer.definition(stream, 2);
        writer.text.push('\n');
    }
    FLIC_STREAMS.flic_file("From Lucid. It reads integers from standard input.", &writer.text)
}

impl Writer<'_> {
    fn definition(&mut self, stream: Stream, indent: usize) {
        match self.program.streams[stream].definition {
            Definition::Input => self.text += "($integers (INPUT \"stdin\"))",
            Definition::Expr(expr) => self.expr(expr),
            Definition::Block(block) => deeper(|| self.block(block, indent)),
        }
    }

    /// A function of one element of each global name, applied at every time.
    fn block(&mut self, block: Block, indent: usize) {
        let data = &self.program.blocks[block];
        let margin = " ".repeat(indent.min(DEEPEST_INDENT));
        let binders: String =
            data.using.iter().map(|&used| format!("\\{} ", self.names[used])).collect();
        let own: Vec<&str> =
            data.streams.iter().map(|&stream| self.names[stream].as_str()).collect();
        let applications = "($apply ".repeat(data.using.len());
        _ = write!(self.text, "{applications}($constant ({binders}& ({}) (", own.join(" "));
        for &stream in &data.streams {
            _ = write!(self.text, "\n{margin}{{ {} }} ", self.names[stream]);
            self.definition(stream, indent + 2);
        }
        _ = write!(self.text, ")\n{margin}HEAD {}))", self.names[data.result]);
        data.using.iter().for_each(|&used| _ = write!(self.text, " {})", self.names[used]));
    }

    fn expr(&mut self, expr: Expr) {
        let node = &self.program.exprs[expr];
        let function = match *node {
            Node::Number(ref number) => &format!("$constant {number}"),
            Node::Truth(true) => "$constant TRUE",
            Node::Truth(false) => "$constant FALSE",
            Node::Leaf(leaf) if leaf.through.is_some() => {
                &format!("$constant {}", self.names[leaf.stream])
            }
            Node::Leaf(leaf) => return self.text += &self.names[leaf.stream],
            Node::Unary(Unary::Plus, operand) => return deeper(|| self.expr(operand)),
            Node::Unary(Unary::Minus, _) => "$map1 INT_",
            Node::Unary(Unary::Not, _) => "$map1 NOT",
            Node::Unary(Unary::First, _) => "$first",
            Node::Unary(Unary::Next, _) => "$next",
            Node::Binary(Binary::Fby, ..) => "$fby",
            Node::Binary(Binary::Asa, ..) => "$asa",
            Node::Binary(op, ..) => &format!("$map2 {}", primitive(op)),
            Node::If(..) => "$if",
            Node::Constant(_) | Node::Apply(..) | Node::Argument(..) => {
                unreachable!("only pLucid has these")
            }
        };
        _ = write!(self.text, "({function}");
        for operand in node.operands() {
            self.text.push(' ');
            deeper(|| self.expr(operand));
        }
        self.text.push(')');
    }
}

fn primitive(op: Binary) -> &'static str {
    match op {
        Binary::Arith(Arith::Add) => "INT+",
        Binary::Arith(Arith::Sub) => "INT-",
        Binary::Arith(Arith::Mul) => "INT*",
        Binary::Arith(Arith::Quot) => "INT/",
        Binary::Arith(_) => "$rem",
        Binary::Relation(Cond::Eq) => "POLY=",
        Binary::Relation(Cond::Ne) => "POLY!=",
        Binary::Relation(Cond::Lt) => "INT<",
        Binary::Relation(Cond::Le) => "INT<=",
        Binary::Relation(Cond::Gt) => "INT>",
        Binary::Relation(_) => "INT>=",
        Binary::And => "$and",
        _ => "$or",
    }
}
