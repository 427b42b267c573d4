//! The variables that a program expects from its command line.
//!
//! ```text
//! gcd: b ? (t = a % b, a = b, b = t, gcd) : a
//! ```
//!
//! This reads `b` and `a` before it assigns to them, so they are its *inputs*. Native code takes an input as an
//! argument even in a run that leaves it at 0. Then the code is the same with and without `a=1071 b=462`, and
//! `show` has more to show than the constant 0.
//!
//! Any variable can still be set. Taking one for an input changes no result.

use index_vec::IndexVec;

use crate::arguments::{Argument, Literal};
use crate::program::{Expr, Node, Program, Variable};
use crate::{Number, Operator};

/// So many inputs are passed without being asked for. A program with more has no use for them as arguments.
const MOST_INPUTS: usize = 32;

#[derive(Clone, Copy, Default)]
struct Usage {
    is_read: bool,
    /// A macro may be called at any time, so the place of its text says nothing.
    first_read_in_main: Option<Expr>,
    first_write: Option<Expr>,
    /// It is raised by `++` or `+=`, or is a lambda's parameter.
    is_local: bool,
}

impl Program {
    /// What native code takes: the arguments that are given, and 0 for each other input.
    pub fn complete(&self, given: &[Argument]) -> Vec<Argument> {
        let has_floats = self.may_make_floats()
            || given.iter().any(|given| matches!(given.value, Literal::Number(Number::Float(_))));
        let is_input = |usage: &Usage| match usage.first_write {
            _ if usage.is_local => false,
            None => usage.is_read,
            // A variable that starts as 0 can hold a raw float later. One that starts as any integer cannot.
            Some(_) if has_floats => false,
            Some(write) => usage.first_read_in_main.is_some_and(|read| read < write),
        };
        let omitted = self
            .variables
            .iter()
            .zip(self.usages())
            .filter(|(variable, usage)| is_input(usage) && !variable.is_indexed)
            .filter(|(variable, _)| given.iter().all(|given| given.name != variable.name));
        let zeros = omitted.take(MOST_INPUTS).map(|(variable, _)| Argument {
            name: variable.name.clone(),
            value: Literal::Number(0.into()),
        });
        given.iter().cloned().chain(zeros).collect()
    }

    fn may_make_floats(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Number(Number::Float(_)) | Node::Get(_)))
    }

    fn usages(&self) -> IndexVec<Variable, Usage> {
        let mut usages = index_vec::index_vec![Usage::default(); self.variables.len()];
        let end_of_macros = self.macros.iter().map(|data| data.body).max();
        for (expr, node) in self.nodes.iter_enumerated() {
            match *node {
                Node::Variable(variable) if self.written[expr.index()] => {
                    usages[variable].first_write.get_or_insert(expr);
                }
                Node::Variable(variable) => {
                    usages[variable].is_read = true;
                    if Some(expr) > end_of_macros {
                        usages[variable].first_read_in_main.get_or_insert(expr);
                    }
                }
                Node::Update(Operator::Add, target, _)
                | Node::Step { operator: Operator::Add, target, .. }
                    if let Node::Variable(variable) = self.nodes[target] =>
                {
                    usages[variable].is_local = true;
                }
                Node::Lambda(ref parameters, _) => {
                    parameters.iter().for_each(|&variable| usages[variable].is_local = true);
                }
                _ => {}
            }
        }
        usages
    }
}
