//! The variables that a program expects from its command line.
//!
//! ```text
//! gcd: b ? (t = a % b, a = b, b = t, gcd) : a
//! ```
//!
//! This reads `b` and `a` before it assigns to them, so they are its *inputs*. The usual run sets some inputs to
//! modest integers, and the code for it knows that all other variables start as 0.
//!
//! But a run may set any variable to anything. So there are five [variants](Variant), from the usual to the general:
//!
//! | variant | takes | as |
//! |---|---|---|
//! | 0 | the inputs | modest integers |
//! | 1 | the inputs | the same, or floats where the text does not count with them |
//! | 2 | every variable that is no array | any integers |
//! | 3 | the inputs, and the arrays | anything, and strings |
//! | 4 | every variable | anything |

use index_vec::IndexVec;
use quartet_backend::Variant;
use quartet_flow::Interval;
use quartet_jolt::arguments::{Argument, Literal};
use quartet_jolt::program::{Expr, Node, Program, Variable};
use quartet_jolt::{Number, Operator};

use crate::counts::counts;
use crate::tuning::MOST_INPUTS;

pub const VARIANTS: usize = 5;

/// The product of two of these still fits in a word.
pub const MODEST: Interval = Interval::new(-(1 << 31), 1 << 31);

/// What a variable may be set to. If it is not set, it is 0 or a new array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Given {
    Modest,
    /// A modest integer, or a float.
    Measure,
    Integer,
    Text,
    Anything,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    is_read: bool,
    /// A macro may be called at any time, so the place of its text says nothing.
    first_read_in_main: Option<Expr>,
    first_write: Option<Expr>,
    /// It is raised by `++` or `+=`, or is a lambda's parameter.
    is_local: bool,
}

/// What the code of a variant takes, in order.
pub fn parameters(program: &Program, Variant(variant): Variant) -> Vec<(Variable, Given)> {
    let is_count = counts(program);
    let is_input = inputs(program, &is_count);
    let given = |variable: Variable| match (variant, program.variables[variable].is_indexed) {
        (0 | 1 | 3, false) if !is_input[variable] => None,
        (0..=2, true) => None,
        (1, false) if !is_count[variable] => Some(Given::Measure),
        (0 | 1, false) => Some(Given::Modest),
        (2, false) => Some(Given::Integer),
        (3, true) => Some(Given::Text),
        _ => Some(Given::Anything),
    };
    program.variables.indices().filter_map(|variable| Some((variable, given(variable)?))).collect()
}

/// The first variant that takes all these arguments.
pub fn variant(program: &Program, arguments: &[Argument]) -> Variant {
    let takes_all = |&variant: &Variant| {
        let parameters = parameters(program, variant);
        arguments.iter().all(|Argument { name, value }| {
            let Some(variable) = program.variable(name) else { return true };
            parameters.iter().any(|&(own, given)| own == variable && given.admits(value))
        })
    };
    (0..VARIANTS).map(Variant).find(takes_all).unwrap_or(Variant(VARIANTS - 1))
}

impl Given {
    fn admits(self, value: &Literal) -> bool {
        match (self, value) {
            (Given::Measure, Literal::Number(Number::Float(_))) => true,
            (Given::Modest | Given::Measure, Literal::Number(Number::Integer(integer))) => {
                i128::try_from(integer)
                    .is_ok_and(|integer| (MODEST.low..=MODEST.high).contains(&integer))
            }
            (Given::Integer, Literal::Number(Number::Integer(_))) => true,
            (Given::Text, Literal::Text(_)) | (Given::Anything, _) => true,
            _ => false,
        }
    }
}

fn inputs(program: &Program, is_count: &IndexVec<Variable, bool>) -> IndexVec<Variable, bool> {
    let may_be_float = |node: &Node| matches!(node, Node::Number(Number::Float(_)) | Node::Get(_));
    let has_floats = program.nodes.iter().any(may_be_float)
        || program.functions().any(|(function, _)| function.gives_float());
    let mut count = 0;
    let is_input = |(usage, &is_count): (Usage, &bool)| {
        let is_input = match usage.first_write {
            _ if usage.is_local => false,
            None => usage.is_read,
            // A variable that starts as 0 can hold a raw float later. One that starts as any integer cannot.
            Some(_) if has_floats && !is_count => false,
            Some(write) => usage.first_read_in_main.is_some_and(|read| read < write),
        };
        count += usize::from(is_input);
        is_input && count <= MOST_INPUTS
    };
    usages(program).into_iter().zip(is_count).map(is_input).collect()
}

fn usages(program: &Program) -> IndexVec<Variable, Usage> {
    let mut usages = index_vec::index_vec![Usage::default(); program.variables.len()];
    let end_of_macros = program.macros.iter().map(|data| data.body).max();
    for (expr, node) in program.nodes.iter_enumerated() {
        match *node {
            Node::Variable(variable) if program.written[expr.index()] => {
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
                if let Node::Variable(variable) = program.nodes[target] =>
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
