//! Integer FCL as JOLT: a label for each block, and a use of it for each jump.

use std::fmt::Write;

use index_vec::IndexVec;
use quartet_fcl::article::{Article, Names};
use quartet_fcl::{Expr, Jump, Label, Node, Operator, Program, Variable};

use crate::Translated;

/// C's levels, loosest first.
const OR: u8 = 0;
const AND: u8 = 1;
const EQUALITY: u8 = 2;
const ORDER: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const PREFIX: u8 = 6;

/// Each with its name. `@` stands for a variable of its own.
const MACROS: [(&str, &str); 3] = [
    ("monus", "(a, b) (@ = a - b) < 0 ? 0 : @"),
    ("quotient", "(a, b) a / ((@ = b) ? @ : 1) * (@ != 0)"),
    ("remainder", "(a, b) b ? a % b : a"),
];

struct Phrase {
    text: String,
    level: u8,
}

struct Writer {
    variables: IndexVec<Variable, String>,
    /// The name of each macro, and whether it is used.
    macros: [(String, bool); 3],
}

pub fn to_jolt(program: &Program) -> Translated {
    super::beyond_integers(program, "JOLT").map_or(Ok(()), Err)?;
    let article = Article::new(program);
    let mut names = Names::besides(["define", "proc", "new", "put", "get"]);
    let mut fresh = |name: &str| names.fresh(&name.replace('?', "_"));
    let variables = article.variables.iter().map(|name| fresh(name)).collect();
    let labels: IndexVec<Label, String> = article.labels.iter().map(|name| fresh(name)).collect();
    let mut writer = Writer { variables, macros: MACROS.map(|(name, _)| (fresh(name), false)) };

    let mut body = format!("{}\n", labels[program.entry]);
    for (block, label) in program.blocks.iter().zip(&labels) {
        _ = writeln!(body, "\n{label}:");
        for (variable, value) in &block.assignments {
            let value = writer.expr(value);
            _ = writeln!(body, "    {} = {value},", writer.variables[*variable]);
        }
        _ = match &block.jump {
            Jump::Goto(next) => writeln!(body, "    {}", labels[*next]),
            Jump::If(test, yes, no) => {
                writeln!(body, "    {} ? {} : {}", writer.expr(test), labels[*yes], labels[*no])
            }
            Jump::Return(result) => writeln!(body, "    {}", writer.expr(result)),
        };
    }
    let arguments: String =
        writer.variables.iter().take(program.parameters).map(|name| format!(" {name}=N")).collect();
    let arguments = if arguments.is_empty() { " none" } else { &arguments };
    let mut text = format!("// From FCL. Its arguments:{arguments}\n");
    let own = fresh("t");
    let used = writer.macros.iter().zip(MACROS).filter(|((_, is_used), _)| *is_used);
    for ((name, _), (_, definition)) in used {
        _ = writeln!(text, "define {name}{}", definition.replace('@', &own));
    }
    Ok(format!("{text}\n{body}"))
}

impl Phrase {
    fn atom(text: String) -> Phrase {
        Phrase { text, level: PREFIX + 1 }
    }

    fn at(&self, level: u8) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }
}

fn infix(operands: &[Phrase], mark: &str, level: u8) -> Phrase {
    let text = |(place, operand): (usize, &Phrase)| operand.at(level + u8::from(place > 0));
    let texts: Vec<String> = operands.iter().enumerate().map(text).collect();
    Phrase { text: texts.join(&format!(" {mark} ")), level }
}

impl Writer {
    fn call(&mut self, wanted: &str, a: &str, b: &str) -> Phrase {
        let (name, is_used) =
            &mut self.macros[MACROS.iter().position(|(name, _)| *name == wanted).unwrap_or(0)];
        *is_used = true;
        Phrase::atom(format!("{name}({a}, {b})"))
    }

    fn expr(&mut self, expr: &Expr) -> String {
        // Every operator evaluates all its operands.
        if expr.has_fail() {
            return "1 / 0 /* fail */".into();
        }
        let whole = expr.reduce(|node, operands: &[Phrase]| match node {
            Node::Constant(number, _) => {
                let text = number.to_string();
                Phrase { level: PREFIX + u8::from(!text.starts_with('-')), text }
            }
            Node::Variable(variable) => Phrase::atom(self.variables[*variable].clone()),
            Node::Apply(own) => self.application(own.operator, own.spelling, operands),
        });
        whole.text
    }

    fn application(&mut self, operator: Operator, spelling: &str, operands: &[Phrase]) -> Phrase {
        use Operator::*;
        let prefix = |mark: &str, operand: &Phrase| Phrase {
            text: format!("{mark}{}", operand.at(PREFIX + 1)),
            level: PREFIX,
        };
        let is_positive = |divisor: &Phrase| {
            divisor.text.bytes().all(|byte| byte.is_ascii_digit()) && divisor.text != "0"
        };
        match (operator, operands) {
            (Add | Or, []) => Phrase::atom("0".into()),
            (Multiply | And, []) => Phrase::atom("1".into()),
            (And | Or, [only]) => prefix("!!", only),
            (And, _) => infix(operands, "&&", AND),
            (Or, _) => infix(operands, "||", OR),
            (Add, _) => infix(operands, "+", SUM),
            (Subtract, _) => infix(operands, "-", SUM),
            (Multiply, _) => infix(operands, "*", PRODUCT),
            (Quotient, [_, divisor]) if is_positive(divisor) => infix(operands, "/", PRODUCT),
            (Remainder, [_, divisor]) if is_positive(divisor) => infix(operands, "%", PRODUCT),
            (Monus, [a, b]) => self.call("monus", &a.text, &b.text),
            (Quotient, [a, b]) => self.call("quotient", &a.text, &b.text),
            (Remainder, [a, b]) => self.call("remainder", &a.text, &b.text),
            (Equal, _) => infix(operands, "==", EQUALITY),
            (Unequal, _) => infix(operands, "!=", EQUALITY),
            (Order(_), _) => infix(operands, spelling, ORDER),
            (Negate, [a]) => prefix("-", a),
            (Not, [a]) => prefix("!", a),
            _ => unreachable!("the program is on integers"),
        }
    }
}
