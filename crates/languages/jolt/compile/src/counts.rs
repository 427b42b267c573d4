//! Guesses which variables a program counts with, and so expects to be integers. A wrong guess only costs time.
//!
//! ```text
//! i = 0, (i < n ? x[i] += dt, i++)*        i and n are counts, and dt is not
//! ```

use index_vec::{IndexVec, index_vec};
use quartet_jolt::program::{Expr, Macro, Node, Program, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Variable(Variable),
    Parameter(Macro, usize),
}

fn name(program: &Program, expr: Expr) -> Option<Name> {
    match program.nodes[expr] {
        Node::Variable(variable) => Some(Name::Variable(variable)),
        Node::Parameter(id, index) => Some(Name::Parameter(id, index)),
        _ => None,
    }
}

/// Those that go into an index, a remainder or bits, that are stepped, or that are compared with one that is.
pub fn counts(program: &Program) -> IndexVec<Variable, bool> {
    let mut stepped = FxHashSet::default();
    let mut assigned: FxHashMap<Option<Name>, Vec<Expr>> = FxHashMap::default();
    for node in &program.nodes {
        match *node {
            Node::Step { target, .. } => stepped.extend(name(program, target)),
            Node::Assign(target, value) => {
                assigned.entry(name(program, target)).or_default().push(value)
            }
            _ => {}
        }
    }
    let is_stepped = |expr: Expr| {
        matches!(program.nodes[expr], Node::Step { .. })
            || name(program, expr).is_some_and(|name| stepped.contains(&name))
    };
    let mut pending: Vec<Expr> = Vec::new();
    for node in &program.nodes {
        match *node {
            Node::Index(_, ref indices) => pending.extend(indices),
            Node::Step { target, .. } => pending.push(target),
            Node::Binary(operator, a, b) | Node::Update(operator, a, b)
                if !operator.takes_floats()
                    || operator.compares() && (is_stepped(a) || is_stepped(b)) =>
            {
                pending.extend([a, b])
            }
            _ => {}
        }
    }
    let mut is_count = index_vec![false; program.variables.len()];
    let mut seen = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        match program.nodes[expr] {
            _ if !seen.insert(expr) => {}
            Node::Variable(variable) => is_count[variable] = true,
            Node::Parameter(id, index) => pending.extend(program.passed_to(id, index)),
            Node::Call(id, _) => pending.push(program.macros[id].body),
            Node::Binary(operator, a, b) if !operator.compares() => pending.extend([a, b]),
            Node::Unary(_, operand) => pending.push(operand),
            _ => {}
        }
        if let Some(name) = name(program, expr) {
            pending.extend(assigned.remove(&Some(name)).into_iter().flatten());
        }
    }
    is_count
}
