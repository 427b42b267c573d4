//! Warns of the streams that can never have a value.

use quartet_source::Diagnostics;
use quartet_streams::expr::{Binary, Node, Unary};
use quartet_streams::knots::{Knots, Need, Operands};
use quartet_streams::program::{Definition, Program, Reference};

/// The expressions are numbered first, and then the streams.
pub fn warn(program: &Program, diagnostics: &mut Diagnostics) {
    let first_stream = program.exprs.nodes.len();
    let of_exprs = program.exprs.nodes.iter().map(|node| match node {
        Node::Leaf(Reference { stream, through: None }) => {
            vec![(first_stream + stream.index(), Need::Same)]
        }
        _ => node.operands().map(|operand| operand.index()).zip(needs(node)).collect(),
    });
    let of_streams = program.streams.iter().map(|stream| match stream.definition {
        Definition::Expr(expr) => vec![(expr.index(), Need::Same)],
        Definition::Input | Definition::Block(_) => Vec::new(),
    });
    let operands: Operands = of_exprs.chain(of_streams).collect();
    let named =
        (first_stream..).zip(&program.streams).map(|(id, data)| (id, &*data.name, data.span));
    for (_, warning) in Knots::find(&operands).warnings(named) {
        diagnostics.push(warning);
    }
}

fn needs(node: &Node<Reference>) -> [Need; 3] {
    match node {
        Node::Unary(Unary::First, _) | Node::Binary(Binary::Asa, ..) => [Need::First; 3],
        Node::Unary(Unary::Next, _) => [Need::Next; 3],
        Node::Binary(Binary::Fby, ..) => [Need::Initial, Need::Previous, Need::Nothing],
        Node::If(..) => [Need::Same, Need::Arm, Need::Arm],
        _ => [Need::Same; 3],
    }
}
