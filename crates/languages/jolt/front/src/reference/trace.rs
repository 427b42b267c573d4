//! The machine's state as the post writes it: `S, E, C, D`, without E in `B` and without C in `A`.

use std::fmt;

use super::Machine;
use super::state::{Code, Control, Frame, Need};
use super::values::Value;
use crate::print::{ASSIGNMENT, PREFIX, Printer, string_literal};
use crate::program::Node;
use crate::{Look, Operator};

/// In bytes: the longest environment, code, and piece of a frame.
const LONGEST_ENVIRONMENT: usize = 120;
const LONGEST_CODE: usize = 72;
const LONGEST_PIECE: usize = 32;
const FRAMES_SHOWN: usize = 4;

fn letter(need: Need) -> char {
    ['a', 'b', 'c'][need as usize]
}

impl fmt::Display for Machine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let need = self.state.need;
        let environment = self.environment();
        match &self.state.control {
            Control::Start(code) => {
                write!(f, "{}, ({environment}), {}, ", letter(need), self.code(code, LONGEST_CODE))?
            }
            Control::End(value) => return f.write_str(&self.value(value)),
            Control::Final(_) if need == Need::Effect => write!(f, "A, ({environment}), ")?,
            Control::Final(value) if need == Need::Value => {
                write!(f, "B, {}, ", self.value(value))?
            }
            Control::Final(value) => write!(f, "C, ({environment}), {}, ", self.value(value))?,
        }
        let mut entries = self.state.dump.entries();
        for (need, frame) in entries.by_ref().take(FRAMES_SHOWN) {
            write!(f, "{}{}: ", &frame.rule()[2..], self.frame(letter(need), frame))?;
        }
        f.write_str(if entries.next().is_some() { "…" } else { "[]" })
    }
}

impl Machine<'_> {
    fn environment(&self) -> String {
        Printer::write(self.program, LONGEST_ENVIRONMENT, |printer| {
            let mut separator = "";
            for (variable, value) in self.program.variables.iter().zip(&*self.state.environment) {
                if let (Some(value), false) = (value, printer.is_full()) {
                    printer.put(&format!("{separator}{} = {}", variable.name, self.value(value)));
                    separator = ", ";
                }
            }
        })
    }

    fn value(&self, value: &Value) -> String {
        Printer::write(self.program, LONGEST_PIECE, |printer| self.write_value(printer, value))
    }

    fn write_value(&self, printer: &mut Printer, value: &Value) {
        match value {
            _ if printer.is_full() => {}
            Value::Number(number) => printer.put(&number.to_string()),
            Value::Variable(variable) => {
                printer.put(&format!("&{}", self.program.variables[*variable].name))
            }
            Value::Element(array, index) => match value.look() {
                Ok(Look::Text(text)) => printer.put(&string_literal(&text)),
                _ if index.is_zero() => printer.put(&format!("#{}", array.number)),
                _ => printer.put(&format!("&#{}[{index}]", array.number)),
            },
            Value::Keyed(array, indices) => {
                printer.put(&format!("&#{}[", array.number));
                for (position, index) in indices.values.iter().enumerate() {
                    printer.put(if position > 0 { ", " } else { "" });
                    self.write_value(printer, index);
                }
                printer.put("]");
            }
        }
    }

    fn code(&self, code: &Code, longest: usize) -> String {
        let nodes = &self.program.nodes;
        Printer::write(self.program, longest, |printer| match code {
            Code::Whole(term) => printer.expr(term.expr, ASSIGNMENT),
            Code::Constant(number) => printer.put(&number.to_string()),
            Code::Address(term) => {
                printer.put("&");
                printer.expr(term.expr, PREFIX);
            }
            Code::Operands(term, index) => {
                printer.enclosed("(", &nodes[term.expr].children()[*index..], ")")
            }
            Code::Operation(term) => match nodes[term.expr] {
                Node::Update(operator, left, right) => printer.binary(operator, left, right),
                Node::Index(base, ref indices) => printer.binary(Operator::Add, base, indices[0]),
                Node::Step { operator, target, .. } => {
                    printer.expr(target, PREFIX);
                    printer.put(&format!(" {operator} 1"));
                }
                _ => printer.expr(term.expr, ASSIGNMENT),
            },
            Code::Rest(term, index) => match &nodes[term.expr] {
                Node::Sequence(parts) => printer.enclosed("(", &parts[*index..], ")"),
                Node::Choice(parts) => printer.braces(&parts[*index..], ASSIGNMENT),
                Node::Path(elements) if *index < elements.len() => {
                    printer.put("(");
                    printer.elements(&elements[*index..]);
                    printer.put(" ↺)");
                }
                Node::Path(_) => printer.put("↺"),
                _ => printer.put("{}"),
            },
        })
    }

    /// What follows the frame's number. `s` is the letter of its state.
    fn frame(&self, s: char, frame: &Frame) -> String {
        let code = |code: &Code| self.code(code, LONGEST_PIECE);
        let text = |expr| self.program.text(expr, ASSIGNMENT, LONGEST_PIECE);
        match frame {
            Frame::Then(then) => format!(" {s} {}", code(then)),
            Frame::Target(term) | Frame::Old(term, _) => match self.program.nodes[term.expr] {
                Node::Assign(_, right) => format!(" {s} = {}", text(right)),
                Node::Update(operator, _, right) => format!(" {s} {operator} {}", text(right)),
                Node::Step { is_prefix: true, .. } => format!(" {s} INC"),
                _ => format!(" {s} inc"),
            },
            Frame::Store(_, address, None) => format!(" {s} = {}", self.value(address)),
            Frame::Store(_, address, Some((operator, old))) => {
                format!(" {s} {operator} {} {}", self.value(address), self.value(old))
            }
            Frame::Read(_) | Frame::Restore(_) | Frame::Receive(_) => format!(" {s}"),
            Frame::Choose(yes, no) => format!(" {s} {} {}", code(yes), code(no)),
            Frame::Or(right) | Frame::And(right) => format!(" {s} {}", text(right.expr)),
            Frame::Truth => String::new(),
            Frame::Right(_, operator, right) => format!(" {s} {operator} {}", code(right)),
            Frame::Apply(_, operator, left) => format!(" {operator} {}", self.value(left)),
            Frame::Unary(term) => match self.program.nodes[term.expr] {
                Node::Unary(unary, _) => format!(" {}", unary.symbol()),
                _ => String::new(),
            },
            Frame::Gather(term, _) => format!(" {s} {}", text(term.expr)),
            Frame::Component(_, address) => format!(" {}", self.value(address)),
        }
    }
}
