//! Passes an argument of a shared macro by value, where no program could tell.
//!
//! The argument must be cheap arithmetic on constants, on the caller's own arguments, and on
//! variables and elements that the call leaves alone. That cannot fail if they turn out to be integers. If they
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
                let value = expander.early(at, Test::Integer, otherwise);
                expander.deliver(value, next);
                expander.open.block = otherwise;
                let thunk = by_name(expander);
                expander.deliver(thunk, next);
            }),
        }
    }

    /// Follows parameters to their arguments, and calls of a `define` to its body.
    fn unfolded(&mut self, mut at: At) -> At {
        loop {
            at = self.resolve(at);
            let node = &self.program.nodes[at.expr];
            let is_define = matches!(*node, Node::Call(id, _) if !self.program.macros[id].is_proc);
            match is_define.then(|| self.expansion(at)).flatten() {
                Some(body) => at = body,
                None => return at,
            }
            self.count(at);
        }
    }

    /// Whether it has no part that grows from call to call.
    fn is_fixed(&mut self, at: At) -> bool {
        let at = self.unfolded(at);
        let node = &self.program.nodes[at.expr];
        !matches!(node, Node::Parameter(..))
            && node.children().into_iter().all(|child| self.is_fixed(at.with(child)))
    }

    fn is_cheap(&mut self, at: At, call: Expr, depth: usize) -> bool {
        let at = self.unfolded(at);
        let program = self.program;
        let mut is_cheap = |expr| depth > 0 && self.is_cheap(at.with(expr), call, depth - 1);
        match program.nodes[at.expr] {
            Node::Number(Number::Integer(_)) | Node::Parameter(..) => true,
            Node::Variable(variable) => !may_change(program, call, Some(variable)),
            Node::Index(base, ref indices) => {
                !program.has_lambda
                    && !program.has_components
                    && indices.iter().chain([&base]).all(|&operand| is_cheap(operand))
                    && !may_change(program, call, None)
            }
            Node::Unary(_, operand) => is_cheap(operand),
            Node::Binary(operator, left, right) => {
                is_cheap(left)
                    && is_cheap(right)
                    && self.is_safe(operator, at.with(left), at.with(right))
            }
            _ => false,
        }
    }

    /// Whether an operator on integers cannot fail, nor give ever longer ones.
    fn is_safe(&mut self, operator: Operator, left: At, right: At) -> bool {
        let constant = match &self.program.nodes[self.resolve(right).expr] {
            Node::Number(Number::Integer(integer)) => i32::try_from(integer).ok(),
            _ => None,
        };
        match operator {
            Operator::Mul => self.is_fixed(left) || self.is_fixed(right),
            Operator::Div | Operator::Rem => constant.is_some_and(|divisor| divisor > 0),
            Operator::Left | Operator::Right => constant.is_some_and(|places| places < 32),
            _ => true,
        }
    }

    /// The value of a cheap expression, after leaving for `otherwise` unless it passes the test, and all that goes into
    /// it is as it must be.
    fn early(&mut self, at: At, test: Test, otherwise: Block) -> Temp {
        let at = self.unfolded(at);
        let integer = |this: &mut Self, expr| this.early(at.with(expr), Test::Integer, otherwise);
        let value = match self.program.nodes[at.expr] {
            Node::Binary(operator, left, right) => {
                let operands = [integer(self, left), integer(self, right)];
                self.emit(Op::Binary(operator), &operands, at)
            }
            Node::Unary(unary, operand) => {
                let (operator, right) = unary.as_binary();
                let operands = [integer(self, operand), self.number(right)];
                self.emit(Op::Binary(operator), &operands, at)
            }
            Node::Index(base, ref indices) => {
                let mut operands = vec![self.early(at.with(base), Test::Array, otherwise)];
                operands.extend(indices.iter().map(|&index| integer(self, index)));
                self.emit(Op::Read, &operands, at)
            }
            Node::Parameter(_, index) => self.argument(index),
            Node::Number(_) | Node::Variable(_) => self.value(at),
            // No more could be copied since it was found to be cheap.
            _ => {
                self.jump(otherwise, &[]);
                self.open.block = self.block();
                self.number(0)
            }
        };
        let onward = self.block();
        self.end(Way::Sort(test), &[value], &[onward, otherwise]);
        self.open.block = onward;
        self.plain(Op::Narrow(test), &[value])
    }
}

/// Whether anything that a call can lead to may give the variable another value, or without one any element.
fn may_change(program: &Program, call: Expr, variable: Option<Variable>) -> bool {
    let mut pending = vec![call];
    let mut seen = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        if !seen.insert(expr) {
            continue;
        }
        let node = &program.nodes[expr];
        match node {
            _ if seen.len() + pending.len() > LONGEST_SEARCH => return true,
            Node::Variable(other) if Some(*other) == variable && program.written[expr.index()] => {
                return true;
            }
            Node::Lambda(parameters, _) if variable.is_some_and(|it| parameters.contains(&it)) => {
                return true;
            }
            Node::Assign(target, _) | Node::Update(_, target, _) | Node::Step { target, .. }
                if variable.is_none() && !matches!(program.nodes[*target], Node::Variable(_)) =>
            {
                return true;
            }
            Node::Use(label) | Node::Labelled(label) => pending.push(program.labels[*label].body),
            Node::Call(id, _) => pending.push(program.macros[*id].body),
            Node::Parameter(id, index) => pending.extend(program.passed_to(*id, *index)),
            _ => {}
        }
        pending.extend(node.children());
    }
    variable.is_some_and(|variable| program.variables[variable].is_addressed)
}
