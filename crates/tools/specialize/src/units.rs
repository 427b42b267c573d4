//! Drops the operands that change nothing, which unrolled loops and interpreters leave behind.
//!
//! `1 * x` is x if that is sure to be a number, or is about to be checked for one. In the same way `x and 1`
//! is x if that is 0 or 1, or is about to be taken as a truth.

use quartet_fcl::{Application, Expr, Node, Operator};
use quartet_values::Datum;

#[derive(PartialEq, Clone, Copy)]
enum Kind {
    Number,
    Truth,
}

/// The expression that applies the operator.
pub fn apply(application: &Application, mut operands: Vec<Expr>) -> Expr {
    for operand in &mut operands {
        if let Some((rest, kind)) = without_unit(&operand.0)
            && takes(application.operator) == Some(kind)
        {
            operand.0 = rest.to_vec();
        }
    }
    let mut operands = operands.into_iter().map(|operand| operand.0);
    let mut nodes = operands.next().unwrap_or_default();
    nodes.extend(operands.flatten().chain([Node::Apply(application.clone())]));
    match without_unit(&nodes) {
        Some((rest @ [.., Node::Apply(root)], kind)) if gives(root.operator, kind) => {
            Expr(rest.to_vec())
        }
        _ => Expr(nodes),
    }
}

fn takes(operator: Operator) -> Option<Kind> {
    match operator {
        Operator::And | Operator::Or | Operator::Not => Some(Kind::Truth),
        _ => operator.is_numeric().then_some(Kind::Number),
    }
}

fn gives(operator: Operator, kind: Kind) -> bool {
    use Operator::*;
    let is_logic = matches!(operator, Order(_) | Equal | Unequal | And | Or | Not);
    let is_predicate = matches!(operator, IsMember | IsPair | IsNull | IsNumber | IsSymbol);
    let is_number = operator.is_numeric() || operator == Length;
    is_logic || is_predicate || kind == Kind::Number && is_number
}

/// The other operand, if one of the expression's two is its operator's unit.
fn without_unit(nodes: &[Node]) -> Option<(&[Node], Kind)> {
    let (Node::Apply(root), operands) = nodes.split_last()? else { return None };
    let unit = match (root.operator, root.operands) {
        (Operator::Add | Operator::Or, 2) => Datum::integer(0),
        (Operator::Multiply | Operator::And, 2) => Datum::integer(1),
        _ => return None,
    };
    let is_unit = |node: &Node| matches!(node, Node::Constant(datum, _) if *datum == unit);
    let is_whole = |nodes: &[Node]| {
        nodes.iter().try_fold(0usize, |depth, node| Some(depth.checked_sub(node.operands())? + 1))
            == Some(1)
    };
    let rest = match operands {
        [rest @ .., last] if is_unit(last) => rest,
        [first, rest @ ..] if is_unit(first) && is_whole(rest) => rest,
        _ => return None,
    };
    Some((rest, takes(root.operator)?))
}
