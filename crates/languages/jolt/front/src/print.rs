//! Writes expressions, with the brackets that they need, cut to a length.

use quartet_source::nesting::deeper;

use crate::Operator;
use crate::program::{Element, Expr, Node, Program, Variable};
use crate::syntax::precedence;

/// How tightly a form binds. A binary operator has `CONDITIONAL` plus its precedence.
const OPEN: u8 = 0;
const SEQUENCE: u8 = 1;
pub const ASSIGNMENT: u8 = 2;
const CONDITIONAL: u8 = 3;
pub const PREFIX: u8 = 14;
const POSTFIX: u8 = 15;

pub struct Printer<'a> {
    program: &'a Program,
    text: String,
    longest: usize,
    /// How many nodes are open. Each will write something.
    depth: usize,
}

pub fn string_literal(text: &str) -> String {
    quoted(text.chars().map(u32::from))
}

pub fn quoted(codes: impl Iterator<Item = u32>) -> String {
    let each = codes.map(|code| match char::from_u32(code) {
        Some(own @ ('"' | '\\')) => format!("\\{own}"),
        Some('\n') => "\\n".into(),
        Some(character) if !character.is_control() => character.into(),
        _ if code < 0o1000 => format!("\\{code:03o}"),
        _ => format!("\\U{code:08X}"),
    });
    format!("\"{}\"", each.collect::<String>())
}

impl Program {
    /// The expression in about `longest` bytes, in brackets if it binds less tightly than `level`.
    pub fn text(&self, expr: Expr, level: u8, longest: usize) -> String {
        Printer::write(self, longest, |printer| printer.expr(expr, level))
    }

    pub fn lambda_head(&self, parameters: &[Variable]) -> String {
        let names: Vec<&str> =
            parameters.iter().map(|&variable| self.variables[variable].name.as_str()).collect();
        format!("\\{}.", names.join(", "))
    }
}

impl<'a> Printer<'a> {
    pub fn write(program: &'a Program, longest: usize, write: impl FnOnce(&mut Printer)) -> String {
        let mut printer = Printer { program, text: String::new(), longest, depth: 0 };
        write(&mut printer);
        if printer.text.len() > longest {
            printer.text.truncate(printer.text.floor_char_boundary(longest));
            printer.text.push('…');
        }
        printer.text
    }

    pub fn put(&mut self, text: &str) {
        self.text += text;
    }

    pub fn is_full(&self) -> bool {
        self.text.len() > self.longest
    }

    pub fn list(&mut self, all: &[Expr], separator: &str, level: u8) {
        for (index, &expr) in all.iter().enumerate().take(self.longest) {
            self.put(if index > 0 { separator } else { "" });
            self.expr(expr, level);
        }
    }

    pub fn elements(&mut self, elements: &[Element]) {
        let mut separator = "";
        for element in elements.iter().take(self.longest) {
            self.put(separator);
            self.expr(element.expr, if element.is_exit { CONDITIONAL + 1 } else { ASSIGNMENT });
            self.put(if element.is_exit { " ?" } else { "" });
            separator = if element.is_exit { " " } else { ", " };
        }
    }

    pub fn binary(&mut self, operator: Operator, left: Expr, right: Expr) {
        self.infix(left, operator.symbol(), right, CONDITIONAL + precedence(operator));
    }

    fn infix(&mut self, left: Expr, symbol: &str, right: Expr, level: u8) {
        let groups_right = level == ASSIGNMENT;
        self.expr(left, level + u8::from(groups_right));
        self.put(&format!(" {symbol} "));
        self.expr(right, level + u8::from(!groups_right));
    }

    fn prefix(&mut self, symbol: &str, operand: Expr) {
        // Two signs in a row must not read as one operator.
        let is_doubled = self.text.ends_with(&symbol[..1]) && "+-&".contains(&symbol[..1]);
        self.put(if is_doubled { " " } else { "" });
        self.put(symbol);
        self.expr(operand, PREFIX);
    }

    pub fn enclosed(&mut self, open: &str, all: &[Expr], close: &str) {
        self.put(open);
        self.list(all, ", ", ASSIGNMENT);
        self.put(close);
    }

    pub fn braces(&mut self, parts: &[Expr], level: u8) {
        self.put("{");
        self.list(parts, "; ", level);
        self.put("}");
    }

    pub fn expr(&mut self, expr: Expr, least: u8) {
        if self.is_full() || self.depth > self.longest {
            return self.put("…");
        }
        let node = &self.program.nodes[expr];
        let is_bracketed = level(node) < least;
        self.put(if is_bracketed { "(" } else { "" });
        self.depth += 1;
        deeper(|| self.node(node));
        self.depth -= 1;
        self.put(if is_bracketed { ")" } else { "" });
    }

    fn node(&mut self, node: &Node) {
        let program = self.program;
        match *node {
            Node::Number(ref number) => self.put(&number.to_string()),
            Node::Text(ref codes) => self.put(&quoted(codes.iter().copied().take(self.longest))),
            Node::New => self.put("new"),
            Node::Variable(variable) => self.put(&program.variables[variable].name),
            Node::Use(label) => self.put(&program.labels[label].name),
            Node::Parameter(id, index) => self.put(&program.macros[id].parameters[index].name),
            Node::Labelled(label) => {
                self.put(&format!("{}: ", program.labels[label].name));
                self.expr(program.labels[label].body, OPEN);
            }
            Node::Call(id, ref arguments) => {
                self.enclosed(&format!("{}(", program.macros[id].name), arguments, ")")
            }
            Node::Function(function, ref arguments) => {
                self.enclosed(&format!("{}(", function.name()), arguments, ")")
            }
            Node::Put(channel, value) => self.enclosed("put(", &[channel, value], ")"),
            Node::Get(channel) => self.enclosed("get(", &[channel], ")"),
            Node::Concurrent(ref parts) | Node::Choice(ref parts) => self.braces(parts, OPEN),
            Node::Sequence(ref parts) => self.list(parts, ", ", ASSIGNMENT),
            Node::Path(ref elements) => {
                self.put("(");
                self.elements(elements);
                self.put(")*");
            }
            Node::Assign(target, value) => self.infix(target, "=", value, ASSIGNMENT),
            Node::Update(operator, target, value) => {
                self.infix(target, &format!("{operator}="), value, ASSIGNMENT)
            }
            Node::Or(left, right) => self.infix(left, "||", right, level(node)),
            Node::And(left, right) => self.infix(left, "&&", right, level(node)),
            Node::Binary(operator, left, right) => self.binary(operator, left, right),
            Node::Step { operator, target, is_prefix: true } => {
                self.prefix(&operator.symbol().repeat(2), target)
            }
            Node::Step { operator, target, .. } => {
                self.expr(target, POSTFIX);
                self.put(&operator.symbol().repeat(2));
            }
            Node::Follow(pointer) => self.prefix("*", pointer),
            Node::Address(target) => self.prefix("&", target),
            Node::Not(operand) => self.prefix("!", operand),
            Node::Unary(unary, operand) => self.prefix(unary.symbol(), operand),
            Node::Index(base, ref indices) => {
                self.expr(base, POSTFIX);
                self.enclosed("[", indices, "]");
            }
            Node::Conditional(test, yes, _) | Node::Guard(test, yes) => {
                self.expr(test, CONDITIONAL + 1);
                self.put(" ? ");
                self.expr(yes, ASSIGNMENT);
                if let Node::Conditional(.., no) = *node {
                    self.put(" : ");
                    self.expr(no, CONDITIONAL);
                }
            }
            Node::Lambda(ref parameters, body) => {
                self.put(&format!("{} ", program.lambda_head(parameters)));
                self.expr(body, OPEN);
            }
        }
    }
}

fn level(node: &Node) -> u8 {
    match node {
        Node::Labelled(_) | Node::Lambda(..) | Node::Guard(..) => OPEN,
        Node::Sequence(_) => SEQUENCE,
        Node::Assign(..) | Node::Update(..) => ASSIGNMENT,
        Node::Conditional(..) => CONDITIONAL,
        Node::Or(..) => CONDITIONAL + 1,
        Node::And(..) => CONDITIONAL + 2,
        Node::Binary(operator, ..) => CONDITIONAL + precedence(*operator),
        Node::Step { is_prefix: true, .. } => PREFIX,
        Node::Follow(_) | Node::Address(_) | Node::Not(_) | Node::Unary(..) => PREFIX,
        _ => POSTFIX,
    }
}
