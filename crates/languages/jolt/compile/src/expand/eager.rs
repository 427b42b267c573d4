//! Passes an argument of a shared macro by value, where no program could tell.
//!
//! The argument must be cheap arithmetic on constants, on the caller's own arguments, and on
//! variables that the call leaves alone. That cannot fail if they turn out to be integers. If they
//! do not, the argument goes by name after all.

use quartet_jolt::failure::At;
use quartet_jolt::program::{Expr, Node, Program, Variable};
use quartet_jolt::{Number, Operator};
use rustc_hash::FxHashSet;

use super::Expander;
use crate::ir::{Block, Op, Temp, Test, Way};
use crate::tuning::{DEEPEST_BY_VALUE, LONGEST_SEARCH};

impl Expander<'_> {
    pub(super) fn by_value_if_unseen(
        &mut self,
        at: At,
        call: At,
        by_name: impl FnOnce(&mut Self) -> Temp,
    ) -> Temp {
        let is_cheap = self.is_cheap(at, call.expr, DEEPEST_BY_VALUE);
        match self.program.nodes[at.expr] {
            Node::Number(_) => self.value(at),
            _ if !is_cheap => by_name(self),
            Node::Variable(_) => self.value(at),
            _ => self.joined(|expander, next| {
                let otherwise = expander.block();
                let value = expander.integer(at, otherwise);
                expander.deliver(value, next);
                expander.open.block = otherwise;
                let thunk = by_name(expander);
                expander.deliver(thunk, next);
            }),
        }
    }

    fn is_cheap(&self, at: At, call: Expr, depth: usize) -> bool {
        let at = self.resolve(at);
        let is_cheap = |expr| depth > 0 && self.is_cheap(at.with(expr), call, depth - 1);
        let constant = |expr| match &self.program.nodes[self.resolve(at.with(expr)).expr] {
            Node::Number(Number::Integer(integer)) => i32::try_from(integer).ok(),
            _ => None,
        };
        match self.program.nodes[at.expr] {
            Node::Number(Number::Integer(_)) | Node::Parameter(..) => true,
            Node::Variable(variable) => !may_change(self.program, call, variable),
            Node::Unary(_, operand) => is_cheap(operand),
            Node::Binary(operator, left, right) => {
                use Operator::{Div, Left, Mul, Rem, Right};
                let is_safe = match operator {
                    Mul => constant(left).or(constant(right)).is_some(),
                    Div | Rem => constant(right).is_some_and(|divisor| divisor > 0),
                    Left | Right => constant(right).is_some_and(|places| places < 32),
                    _ => true,
                };
                is_safe && is_cheap(left) && is_cheap(right)
            }
            _ => false,
        }
    }

    /// The value of a cheap expression, after leaving for `otherwise` unless it is all integers.
    fn integer(&mut self, at: At, otherwise: Block) -> Temp {
        let at = self.resolve(at);
        let (operator, operands) = match self.program.nodes[at.expr] {
            Node::Binary(operator, left, right) => {
                (operator, [left, right].map(|operand| self.integer(at.with(operand), otherwise)))
            }
            Node::Unary(unary, operand) => {
                let (operator, right) = unary.as_binary();
                (operator, [self.integer(at.with(operand), otherwise), self.number(right)])
            }
            ref leaf => {
                let value = match leaf {
                    Node::Parameter(_, index) => self.argument(*index),
                    _ => self.value(at),
                };
                let onward = self.block();
                self.end(Way::Sort(Test::Integer), &[value], &[onward, otherwise]);
                self.open.block = onward;
                return self.plain(Op::Narrow(Test::Integer), &[value]);
            }
        };
        self.emit(Op::Binary(operator), &operands, at)
    }
}

/// Whether anything that a call can lead to may give the variable another value.
fn may_change(program: &Program, call: Expr, variable: Variable) -> bool {
    let mut pending = vec![call];
    let mut seen = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        if !seen.insert(expr) {
            continue;
        }
        let node = &program.nodes[expr];
        match node {
            _ if seen.len() + pending.len() > LONGEST_SEARCH => return true,
            Node::Variable(other) if *other == variable && program.written[expr.index()] => {
                return true;
            }
            Node::Lambda(parameters, _) if parameters.contains(&variable) => return true,
            Node::Use(label) | Node::Labelled(label) => pending.push(program.labels[*label].body),
            Node::Call(id, _) => pending.push(program.macros[*id].body),
            Node::Parameter(id, index) => pending.extend(program.passed_to(*id, *index)),
            _ => {}
        }
        pending.extend(node.children());
    }
    program.variables[variable].is_addressed
}
