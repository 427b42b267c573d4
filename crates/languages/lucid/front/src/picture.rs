//! A program of 1976 as its dependency graph (§2.6), with one node for each stream. An edge has the sum of
//! the labels on a path through the stream's definition.

use quartet_source::picture::Picture;
use quartet_streams::expr::{Binary, Node, Unary};
use quartet_streams::graph::Label;
use quartet_streams::program::{Definition, Program};

pub fn picture(program: &Program) -> Picture {
    let mut picture = Picture::new("dependency graph");
    for (stream, data) in program.streams.iter_enumerated() {
        let lines = match data.definition {
            Definition::Input => Vec::new(),
            Definition::Expr(expr) => vec![program.text(expr)],
            Definition::Block(_) => vec!["a nested block".to_owned()],
        };
        picture.node(&data.name, lines, program.definition_span(stream));
    }
    for (stream, data) in program.streams.iter_enumerated().rev() {
        let from = stream.index();
        if let Definition::Block(block) = data.definition {
            picture.edge(from, program.blocks[block].result.index(), "").is_dashed = true;
        }
        let mut pending =
            Vec::from_iter(program.expr_of(stream).map(|expr| (expr, Label::Finite(0))));
        while let Some((expr, sum)) = pending.pop() {
            match &program.exprs[expr] {
                Node::Leaf(leaf) if leaf.through.is_some() => {
                    picture.edge(from, leaf.stream.index(), "frozen").is_dashed = true
                }
                Node::Leaf(leaf) => _ = picture.edge(from, leaf.stream.index(), sum.to_string()),
                &Node::Unary(Unary::Next, operand) => pending.push((operand, sum.plus(1))),
                &Node::Binary(Binary::Fby, first, rest) => {
                    pending.extend([(rest, sum.plus(-1)), (first, sum)])
                }
                &Node::Binary(Binary::Asa, value, test) => {
                    pending.extend([(test, Label::Infinite), (value, Label::Infinite)])
                }
                node => pending.extend(node.operands().rev().map(|operand| (operand, sum))),
            }
        }
    }
    picture
}
