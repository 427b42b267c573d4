//! The rules (2), for the states `a`, `b` and `c`. Those from (2n) on are not in the post.

use std::rc::Rc;

use quartet_values::Stop;

use super::state::{Call, Code, Control, Dump, Frame, Need, State, Term};
use super::values::{Flavour, Value};
use super::{Machine, Rule};
use crate::program::{Expr, Node};
use crate::{Operator, SLICE};

impl Machine<'_> {
    pub(super) fn go(&mut self, need: Need, code: Code) {
        self.state.need = need;
        self.state.control = Control::Start(code);
    }

    pub(super) fn give(&mut self, need: Need, value: Value) {
        self.state.need = need;
        self.state.control = Control::Final(value);
    }

    /// Puts a frame on the dump, with the present S, and goes on with `code`.
    pub(super) fn first(&mut self, need: Need, code: Code, then: Frame) {
        self.state.dump.push(self.state.need, then);
        self.go(need, code);
    }

    /// As [`first`](Self::first), for an operand whose effect and value are both needed.
    pub(super) fn evaluate(&mut self, operand: Term, then: Frame) {
        self.first(Need::Both, Code::Whole(operand), then);
    }

    pub(super) fn start(&mut self, code: Code) -> Result<Rule, Stop> {
        let need = self.state.need;
        Ok(match code {
            Code::Whole(term) => return self.whole(term),
            Code::Address(term) => return self.address(term),
            Code::Rest(term, index) => return self.rest(term, index),
            Code::Operands(term, index) => {
                let operands = self.program.nodes[term.expr].children();
                self.sequence(&term, &operands[index..], Code::Operands(term.clone(), index + 1));
                "2a"
            }
            Code::Operation(term) => {
                self.operation(term);
                "2l"
            }
            Code::Constant(number) => {
                self.give(need, Value::Number(number));
                "2h"
            }
        })
    }

    fn whole(&mut self, term: Term) -> Result<Rule, Stop> {
        use Need::{Both, Effect};
        let need = self.state.need;
        let node = &self.program.nodes[term.expr];
        let part = |expr: Expr| Code::Whole(term.with(expr));
        let constant = |number: i64| Code::Constant(number.into());
        match *node {
            Node::Sequence(_) | Node::Path(_) | Node::Choice(_) => return self.rest(term, 0),
            Node::Address(target) => return self.address(term.with(target)),
            Node::Use(_) | Node::Labelled(_) | Node::Call(..) | Node::Parameter(..) => {
                return self.unfold(term, Code::Whole);
            }
            Node::Concurrent(ref components) => self.fork(&term, components)?,

            Node::Assign(target, value) if self.skips_store(&term, target) => {
                self.first(Effect, Code::Address(term.with(target)), Frame::Then(part(value)))
            }
            Node::Step { target, is_prefix: false, .. } if self.skips_store(&term, target) => {
                self.go(need, part(target))
            }
            Node::Update(_, target, _) | Node::Step { target, .. }
                if self.skips_store(&term, target) =>
            {
                self.go(need, Code::Operation(term))
            }
            Node::Assign(target, _) | Node::Update(_, target, _) | Node::Step { target, .. } => {
                self.first(Both, Code::Address(term.with(target)), Frame::Target(term))
            }
            Node::Variable(_) if need == Effect => self.go(need, Code::Address(term)),
            Node::Follow(_) | Node::Index(..) if need == Effect && !self.program.has_lambda => {
                self.go(need, Code::Address(term))
            }
            Node::Variable(_) | Node::Follow(_) | Node::Index(..) => {
                self.first(Both, Code::Address(term.clone()), Frame::Read(term))
            }
            Node::Number(ref number) => self.give(need, Value::Number(number.clone())),
            Node::Text(ref codes) => {
                let string = self.string(codes);
                self.give(need, string)
            }
            Node::Conditional(test, yes, no) => {
                self.first(Both, part(test), Frame::Choose(part(yes), part(no)))
            }
            Node::Not(test) => {
                self.first(Both, part(test), Frame::Choose(constant(0), constant(1)))
            }
            Node::Guard(test, rest) => {
                self.first(Both, part(test), Frame::Choose(part(rest), Code::Rest(term.clone(), 0)))
            }
            Node::Or(left, right) => self.first(Both, part(left), Frame::Or(term.with(right))),
            Node::And(left, right) => self.first(Both, part(left), Frame::And(term.with(right))),
            Node::Binary(..) => self.operation(term),
            Node::Unary(_, operand) if need == Effect => self.go(need, part(operand)),
            Node::Unary(_, operand) => self.first(need, part(operand), Frame::Unary(term.clone())),
            Node::Function(_, ref arguments) => match arguments[..] {
                [only] if need == Effect => self.go(need, part(only)),
                _ if need == Effect => self.go(need, Code::Operands(term, 0)),
                _ => self.first(Both, part(arguments[0]), Frame::Gather(term.clone(), Vec::new())),
            },
            Node::New | Node::Lambda(..) => {
                let array = self.array(match node {
                    Node::New => Flavour::Plain,
                    _ => Flavour::Lambda(term, self.state.environment.clone()),
                });
                self.give(need, array)
            }
            Node::Put(channel, _) | Node::Get(channel) => {
                self.first(Both, part(channel), Frame::Gather(term.clone(), Vec::new()))
            }
        }
        Ok(match node {
            Node::Assign(..) => "2b",
            Node::Update(..) => "2c",
            Node::Step { is_prefix: false, .. } => "2d",
            Node::Step { .. } => "2e",
            Node::Variable(_) | Node::Follow(_) | Node::Index(..) => "2f",
            Node::Conditional(..) | Node::Not(_) => "2i",
            Node::Or(..) => "2j",
            Node::And(..) => "2k",
            Node::Binary(..) => "2l",
            Node::Unary(..) => "2m",
            Node::New | Node::Lambda(..) => "2r",
            Node::Concurrent(_) => "2s",
            Node::Put(..) | Node::Get(_) | Node::Function(..) => "2t",
            Node::Guard(..) => "2v",
            _ => "2h",
        })
    }

    /// In state `b` nothing reads a variable again, so a store to one may go if it cannot fail.
    fn skips_store(&self, store: &Term, target: Expr) -> bool {
        let Node::Variable(variable) = self.program.nodes[target] else { return false };
        let may_fail =
            matches!(self.program.nodes[store.expr], Node::Step { is_prefix: false, .. })
                && !matches!(self.state.environment[variable], None | Some(Value::Number(_)));
        self.state.need == Need::Value && !may_fail
    }

    /// (2g).
    fn address(&mut self, term: Term) -> Result<Rule, Stop> {
        let need = self.state.need;
        match self.program.nodes[term.expr] {
            Node::Variable(variable) => self.give(need, Value::Variable(variable)),
            Node::Follow(pointer) => self.go(need, Code::Whole(term.with(pointer))),
            Node::Index(_, ref indices) if indices.len() == 1 => {
                self.go(need, Code::Operation(term))
            }
            Node::Index(..) if need == Need::Effect => self.go(need, Code::Operands(term, 0)),
            Node::Index(base, _) => self.evaluate(term.with(base), Frame::Gather(term, Vec::new())),
            _ => return self.unfold(term, Code::Address),
        }
        Ok("2g")
    }

    /// (2l).
    fn operation(&mut self, term: Term) {
        let part = |expr: Expr| Code::Whole(term.with(expr));
        let (operator, left, right) = match self.program.nodes[term.expr] {
            _ if self.state.need == Need::Effect => {
                return self.go(Need::Effect, Code::Operands(term, 0));
            }
            Node::Binary(operator, left, right) | Node::Update(operator, left, right) => {
                (operator, left, part(right))
            }
            Node::Step { operator, target, .. } => (operator, target, Code::Constant(1.into())),
            Node::Index(base, ref indices) => (Operator::Add, base, part(indices[0])),
            _ => unreachable!("no other node is an operation"),
        };
        self.first(Need::Both, part(left), Frame::Right(term.clone(), operator, right));
    }

    /// (2a), on at least two parts. `rest` stands for all but the first.
    fn sequence(&mut self, term: &Term, parts: &[Expr], rest: Code) {
        let rest = if let [_, last] = parts { Code::Whole(term.with(*last)) } else { rest };
        self.first(Need::Effect, Code::Whole(term.with(parts[0])), Frame::Then(rest));
    }

    fn rest(&mut self, term: Term, index: usize) -> Result<Rule, Stop> {
        let need = self.state.need;
        let others = Code::Rest(term.clone(), index + 1);
        match &self.program.nodes[term.expr] {
            Node::Sequence(parts) => {
                self.sequence(&term, &parts[index..], others);
                Ok("2a")
            }
            Node::Path(elements) => {
                let Some(element) = elements.get(index) else {
                    self.go(need, Code::Whole(term));
                    return self.tick().map(|()| "2o");
                };
                let code = Code::Whole(term.with(element.expr));
                if element.is_exit {
                    self.first(Need::Both, code, Frame::Choose(others, Code::Constant(0.into())));
                } else {
                    self.first(Need::Effect, code, Frame::Then(others));
                }
                Ok("2o")
            }
            Node::Choice(alternatives) if index < alternatives.len() => {
                if index + 1 < alternatives.len() {
                    let later = State { control: Control::Start(others), ..self.state.clone() };
                    self.choices.push((later, self.trail.len()));
                }
                self.go(need, Code::Whole(term.with(alternatives[index])));
                Ok("2u")
            }
            _ => self.backtrack().map(|()| "2w"),
        }
    }

    /// Puts what a label, a call or a parameter stands for in its place.
    fn unfold(&mut self, term: Term, code: fn(Term) -> Code) -> Result<Rule, Stop> {
        let program = self.program;
        let need = self.state.need;
        let (rule, cycle) = match (&program.nodes[term.expr], &term.call) {
            (Node::Use(label) | Node::Labelled(label), _) => {
                self.go(need, code(term.with(program.labels[*label].body)));
                ("2n", program.labels[*label].cycle)
            }
            (Node::Call(id, _), _) => {
                let data = &program.macros[*id];
                // Arguments that need no expansion let a recursive call forget the one that it is in.
                let is_closed = |argument: &Expr| {
                    matches!(program.nodes[*argument], Node::Number(_) | Node::Variable(_))
                };
                let forgets =
                    data.cycle.is_some() && program.arguments(term.expr).iter().all(is_closed);
                let call = Call(Term { call: term.call.filter(|_| !forgets), ..term });
                let body = code(Term { expr: data.body, call: Some(Rc::new(call)) });
                if data.is_proc && need != Need::Effect {
                    self.first(Need::Effect, body, Frame::Then(Code::Constant(0.into())));
                } else {
                    self.go(need, body);
                }
                ("2p", data.cycle)
            }
            (Node::Parameter(_, index), Some(call)) => {
                self.go(need, code(call.0.with(program.arguments(call.0.expr)[*index])));
                ("2q", None)
            }
            _ => unreachable!("only an L-expression has its address taken"),
        };
        cycle.map_or(Ok(()), |_| self.tick()).map(|()| rule)
    }

    /// (2s).
    fn fork(&mut self, term: &Term, components: &[Expr]) -> Result<(), Stop> {
        let values = self.array(Flavour::Braces(components.len()));
        let need = if self.state.need == Need::Effect { Need::Effect } else { Need::Value };
        let mut children = Vec::new();
        for (index, &component) in (0i64..).zip(components) {
            let mut dump = Dump::default();
            let address = self.locate(values.clone(), vec![Value::from(index)])?;
            dump.push(Need::Effect, Frame::Component(term.clone(), address));
            let control = Control::Start(Code::Whole(term.with(component)));
            let environment = self.state.environment.clone();
            children.push((State { need, environment, control, dump }, None));
        }
        if self.scheduler.is_alone() {
            self.fuel = SLICE;
        }
        self.give(self.state.need, values);
        self.scheduler.fork((self.state.clone(), None), children);
        self.switch()
    }
}
