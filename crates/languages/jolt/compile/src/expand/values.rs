//! Compiles an expression for its value or its address, and goes on in the present block.

use quartet_jolt::arguments::Literal;
use quartet_jolt::failure::At;
use quartet_jolt::program::{Expr, Node};
use quartet_jolt::{Channel, Operator};
use quartet_source::nesting::deeper;

use super::control::branches;
use super::{Expander, Mode, Work};
use crate::ir::{Op, Slot, Temp, Temps};
use crate::tuning::MOST_LABELS;

/// An L-expression whose operands have been evaluated.
enum Target {
    Variable(Slot),
    /// A base and its indices, with the node that indexes it.
    Element(Temps, At),
    Pointer(Temp),
}

/// One operator of a chain such as `a + b - c`.
pub struct Link {
    node: Expr,
    operator: Operator,
    pub right: Expr,
}

impl Expander<'_> {
    pub(super) fn value(&mut self, at: At) -> Temp {
        let at = if self.shared_argument(at).is_some() { at } else { self.resolve(at) };
        if branches(&self.program.nodes[at.expr]) {
            return self.joined(|expander, next| expander.go(at, next));
        }
        self.count(at);
        deeper(|| self.straight(at))
    }

    fn values(&mut self, at: At, operands: &[Expr]) -> Temps {
        operands.iter().map(|&operand| self.value(at.with(operand))).collect()
    }

    fn straight(&mut self, at: At) -> Temp {
        match self.program.nodes[at.expr] {
            Node::Number(ref number) => {
                self.plain(Op::Literal(Literal::Number(number.clone())), &[])
            }
            Node::Text(ref codes) => self.plain(Op::Literal(Literal::Text(codes.clone())), &[]),
            Node::New => self.plain(Op::New, &[]),
            Node::Index(base, ref indices)
                if let Some(lambda) = self.applied_at_once(at.with(base), indices.len()) =>
            {
                let lambda = self.closure(Work::Lambda(lambda), Mode::Last, true);
                let mut args = self.values(at, indices);
                args.insert(0, lambda);
                self.emit(Op::Apply, &args, at)
            }
            Node::Variable(_) | Node::Follow(_) | Node::Index(..) => {
                let target = self.target(at);
                self.read(&target, at)
            }
            Node::Address(target) => self.address(at.with(target)),
            Node::Assign(target, value) => {
                let target = self.target(at.with(target));
                let is_simple =
                    matches!(self.program.nodes[value], Node::Number(_) | Node::Variable(_));
                if let (Target::Element(operands, index), false) = (&target, is_simple) {
                    self.emit(Op::Check, operands, *index);
                }
                let value = self.value(at.with(value));
                self.write(&target, value, at)
            }
            Node::Update(operator, target, right) => {
                let target = self.target(at.with(target));
                let operands = [self.read(&target, at), self.value(at.with(right))];
                let new = self.emit(Op::Binary(operator), &operands, at);
                self.write(&target, new, at)
            }
            Node::Step { operator, target, is_prefix } => {
                let target = self.target(at.with(target));
                let [old, one] = [self.read(&target, at), self.number(1)];
                let new = self.emit(Op::Binary(operator), &[old, one], at);
                self.write(&target, new, at);
                if is_prefix { new } else { old }
            }
            Node::Binary(..) => {
                let (first, links) = self.chain(at);
                let first = self.value(at.with(first));
                links.into_iter().fold(first, |left, link| {
                    let right = self.value(at.with(link.right));
                    self.emit(Op::Binary(link.operator), &[left, right], at.with(link.node))
                })
            }
            Node::Unary(unary, operand) => {
                let (operator, right) = unary.as_binary();
                let operands = [self.value(at.with(operand)), self.number(right)];
                self.emit(Op::Binary(operator), &operands, at)
            }
            Node::Function(function, ref arguments) => {
                let arguments = self.values(at, arguments);
                self.emit(Op::Function(function), &arguments, at)
            }
            Node::Lambda(..) => self.closure(Work::Lambda(at), Mode::Last, false),
            Node::Concurrent(ref components) => self.braces(at, components, Mode::Last),
            Node::Put(name, value) if self.names(at.with(name), Channel::STDOUT) => {
                let value = self.value(at.with(value));
                self.emit(Op::Print, &[value], at);
                self.number(0)
            }
            Node::Get(name) if self.names(at.with(name), Channel::STDIN) => {
                self.emit(Op::Input, &[], at)
            }
            Node::Put(name, value) => {
                let (op, name) = self.channel(at.with(name));
                let value = self.value(at.with(value));
                let channel = self.emit(op, name.as_slice(), at);
                self.emit(Op::Send, &[channel, value], at);
                self.number(0)
            }
            Node::Get(name) => {
                let (op, name) = self.channel(at.with(name));
                let channel = self.emit(op, name.as_slice(), at);
                self.emit(Op::Receive(name.is_some()), &[channel], at)
            }
            _ => self.joined(|expander, next| expander.go(at, next)),
        }
    }

    /// The first operand of a chain of binary operators, and the rest from left to right. A chain
    /// may be far too long to recurse on.
    pub(super) fn chain(&self, at: At) -> (Expr, Vec<Link>) {
        let mut node = at.expr;
        let mut links = Vec::new();
        while let Node::Binary(operator, left, right) = self.program.nodes[node] {
            links.push(Link { node, operator, right });
            node = left;
        }
        links.reverse();
        (node, links)
    }

    pub(super) fn closure(&mut self, work: Work, mode: Mode, is_fresh: bool) -> Temp {
        let code = self.procedure(work, mode);
        self.plain(Op::Lambda { code, is_fresh }, &[])
    }

    /// The lambda that an expression stands for, if it takes so many indices. Nothing else can see
    /// the array that it makes, so it need make none.
    fn applied_at_once(&mut self, mut at: At, indices: usize) -> Option<At> {
        let mut ticks = Vec::new();
        for _ in 0..MOST_LABELS {
            at = self.resolve(at);
            match &self.program.nodes[at.expr] {
                Node::Lambda(parameters, _) if parameters.len() == indices => {
                    ticks.into_iter().for_each(|at| self.tick(at));
                    return Some(at);
                }
                Node::Use(label) | Node::Labelled(label) => {
                    ticks.extend(self.program.labels[*label].cycle.map(|_| at));
                    at = at.with(self.program.labels[*label].body);
                }
                _ => break,
            }
        }
        None
    }

    /// Whether the expression is the literal that names a standard channel.
    fn names(&self, name: At, channel: Channel) -> bool {
        let wanted = Channel::NAMES[channel.0].chars().map(u32::from);
        let node = &self.program.nodes[self.resolve(name).expr];
        matches!(node, Node::Text(codes) if wanted.eq(codes.iter().copied()))
    }

    /// What finds the channel with this name, and its operand.
    fn channel(&mut self, name: At) -> (Op, Option<Temp>) {
        let literal = match &self.program.nodes[self.resolve(name).expr] {
            Node::Number(number) => Literal::Number(number.clone()),
            Node::Text(codes) if !codes.contains(&0) => Literal::Text(codes.clone()),
            _ => return (Op::Channel(None), Some(self.value(name))),
        };
        (Op::Channel(Some(literal)), None)
    }

    fn target(&mut self, at: At) -> Target {
        let at = self.resolve_target(at);
        match &self.program.nodes[at.expr] {
            Node::Variable(variable) => Target::Variable(self.slot(*variable)),
            Node::Follow(pointer) => Target::Pointer(self.value(at.with(*pointer))),
            node @ Node::Index(..) => Target::Element(self.values(at, &node.children()), at),
            _ => Target::Pointer(
                self.joined(|expander, next| expander.shared_address(at, Mode::Address, next)),
            ),
        }
    }

    pub(super) fn address(&mut self, at: At) -> Temp {
        match self.target(at) {
            Target::Variable(slot) => self.plain(Op::AddressOf(slot.index()), &[]),
            Target::Element(operands, index) => self.emit(Op::Locate, &operands, index),
            Target::Pointer(pointer) => pointer,
        }
    }

    /// The base and the indices of what is no variable.
    fn operands(&mut self, target: &Target) -> Temps {
        match target {
            Target::Element(operands, _) => operands.clone(),
            Target::Pointer(pointer) => [*pointer, self.number(0)].into(),
            Target::Variable(_) => Temps::new(),
        }
    }

    fn read(&mut self, target: &Target, at: At) -> Temp {
        let operands = self.operands(target);
        let op = if let Target::Variable(slot) = target { Op::Get(*slot) } else { Op::Read };
        self.emit(op, &operands, at)
    }

    /// Returns the value.
    fn write(&mut self, target: &Target, value: Temp, at: At) -> Temp {
        let mut operands = self.operands(target);
        operands.insert(0, value);
        let op = if let Target::Variable(slot) = target { Op::Set(*slot) } else { Op::Write };
        self.emit(op, &operands, at);
        value
    }
}
