//! A program as its dependency graph, labelled as for the Lucid of 1976. ∞ also stands for the operands of
//! `whenever`, `upon` and `attime`, and for the arguments of a call.

use quartet_source::picture::Picture;
use quartet_streams::graph::Label;

use crate::resolve::Program;
use crate::tree::{Kind, Node, Operator};

/// That of a path which has the `sum` so far, and goes on to an operand.
fn label(sum: Label, operator: Operator, position: usize) -> Label {
    use Operator::*;
    match (operator, position) {
        (Next, _) => sum.plus(1),
        (Fby, 1) => sum.plus(-1),
        (Asa | Whenever | Upon | Filter, _) | (Attime, 0) => Label::Infinite,
        _ => sum,
    }
}

impl Program {
    pub fn picture(&self) -> Picture {
        let mut picture = Picture::new("dependency graph");
        let tree = &self.tree;
        let mut roots = vec![(tree.defs.len(), self.root)];
        for (def, data) in tree.defs.iter_enumerated() {
            let (line, root) = match &data.kind {
                Kind::Variable(term) => (None, Some(*term)),
                Kind::Current(term) => (Some("is current"), Some(*term)),
                Kind::Function { body, .. } => (Some("a function"), Some(*body)),
                Kind::Parameter(_) => (Some("a parameter"), None),
                Kind::Input(_) => (Some("an input"), None),
            };
            picture.node(&data.name, Vec::from_iter(line.map(str::to_owned)), data.span);
            roots.extend(root.map(|root| (def.index(), root)));
        }
        picture.node("output", Vec::new(), Default::default());
        for (from, root) in roots {
            let mut pending = vec![(root, Label::Finite(0))];
            while let Some((term, sum)) = pending.pop() {
                match &tree.terms[term] {
                    Node::Constant(_) => {}
                    Node::Name => {
                        _ = picture.edge(from, self.meanings[&term].index(), sum.to_string())
                    }
                    Node::Call(arguments) => {
                        picture.edge(from, self.meanings[&term].index(), "").is_dashed = true;
                        pending
                            .extend(arguments.iter().map(|&argument| (argument, Label::Infinite)));
                    }
                    Node::Where(subject, _) => pending.push((*subject, sum)),
                    Node::Operation(operator, operands) => {
                        for (position, &operand) in operands.iter().enumerate().rev() {
                            pending.push((operand, label(sum, *operator, position)));
                        }
                    }
                }
            }
        }
        picture
    }
}
