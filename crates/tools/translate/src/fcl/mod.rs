//! From FCL.

mod c;
mod flic;
mod jolt;

pub use c::to_c;
pub use flic::to_flic;
pub use jolt::to_jolt;
use quartet_fcl::{Node, Operator, Program};
use quartet_source::Diagnostic;
use quartet_values::Datum;

fn is_on_integers(operator: Operator) -> bool {
    use Operator::*;
    operator.is_numeric() || matches!(operator, Equal | Unequal | And | Or | Not | Fail)
}

/// The refusal of the first thing in the program that is not about integers.
fn beyond_integers(program: &Program, target: &str) -> Option<Box<Diagnostic>> {
    program.blocks.iter().find_map(|block| {
        let (what, span) = block.exprs().flat_map(|expr| &expr.0).find_map(|node| match node {
            Node::Constant(Datum::Integer(_), _) | Node::Variable(_) => None,
            Node::Constant(datum, _) => {
                Some((format!("the constant `'{}`", datum.abridged(40)), block.span))
            }
            Node::Apply(own) => (!is_on_integers(own.operator))
                .then(|| (format!("the operator `{}`", own.spelling), own.span)),
        })?;
        let error = Diagnostic::error(format!("{what} has no translation to {target}"))
            .at(span, "it is used here")
            .note(format!("only programs on integers go to {target}"))
            .help("`--to flic` covers lists and symbols");
        Some(error.into())
    })
}
