//! The dependency graphs of §2.6, and the goal graphs of §5.
//!
//! The report names every operand of a special operator, and every special operator inside a
//! standard one, and then draws the arcs. So a node is a stream, or such a part of a definition.

use quartet_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::{Binary, Expr, Node, Unary};
use crate::program::{Definition, FreshNames, Program, Stream};

#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
pub enum Label {
    #[strum(to_string = "{0}")]
    Finite(i64),
    #[strum(to_string = "∞")]
    Infinite,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub label: Label,
}

pub struct GraphNode {
    /// The stream that the node is, or that it is a part of.
    pub owner: Stream,
    expr: Option<Expr>,
}

/// The graphs of all blocks. A stream's node has the stream's number.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    /// The arcs from each node.
    pub arcs: Vec<Vec<Arc>>,
    parts: FxHashMap<Expr, usize>,
}

impl Label {
    pub fn plus(self, more: i64) -> Label {
        if let Label::Finite(sum) = self { Label::Finite(sum + more) } else { self }
    }
}

impl Graph {
    pub fn new(program: &Program) -> Graph {
        let whole = |owner| GraphNode { owner, expr: program.expr_of(owner) };
        let nodes = program.streams.indices().map(whole).collect();
        let mut graph = Graph { nodes, ..Graph::default() };
        while let Some(&GraphNode { owner, expr }) = graph.nodes.get(graph.arcs.len()) {
            let from = graph.arcs.len();
            let mut arcs = Vec::new();
            if let Some(expr) = expr {
                for (operand, label) in operands(program, expr) {
                    let node = graph.node_for(program, owner, operand);
                    arcs.extend(node.map(|to| Arc { from, to, label }));
                }
            } else {
                let used = program.local_operands(owner).map(Stream::index);
                arcs.extend(used.map(|to| Arc { from, to, label: Label::Finite(0) }));
            }
            let mut seen = FxHashSet::default();
            arcs.retain(|&arc| seen.insert(arc));
            graph.arcs.push(arcs);
        }
        graph
    }

    /// Constants and global names have no node.
    fn node_for(&mut self, program: &Program, owner: Stream, operand: Expr) -> Option<usize> {
        match program.exprs[operand] {
            Node::Number(_) | Node::Truth(_) => None,
            Node::Leaf(leaf) => leaf.through.is_none().then_some(leaf.stream.index()),
            _ => {
                self.parts.insert(operand, self.nodes.len());
                self.nodes.push(GraphNode { owner, expr: Some(operand) });
                Some(self.nodes.len() - 1)
            }
        }
    }

    pub fn all_arcs(&self) -> impl Iterator<Item = Arc> {
        self.arcs.iter().flatten().copied()
    }

    /// A name for each node. A part is named after its stream.
    pub fn names(&self, program: &Program) -> Vec<String> {
        let mut fresh = FreshNames::new(program);
        let name = |(index, node): (usize, &GraphNode)| match program.name(node.owner) {
            name if index == node.owner => name.to_owned(),
            stem => fresh.next(stem),
        };
        self.nodes.iter().enumerate().map(name).collect()
    }

    pub fn span(&self, program: &Program, node: usize) -> Span {
        let GraphNode { owner, expr } = self.nodes[node];
        expr.map_or(program.streams[owner].span, |expr| program.exprs.spans[expr])
    }

    /// The right side of the node's definition, in terms of other nodes.
    pub fn definition(&self, program: &Program, names: &[String], node: usize) -> String {
        let GraphNode { owner, expr } = self.nodes[node];
        match (expr, program.streams[owner].definition) {
            (Some(root), _) => program.exprs.text(root, &|part| {
                let named = self.parts.get(&part).copied().filter(|_| part != root);
                Some(names[named.or(program.stream_at(part).map(Stream::index))?].clone())
            }),
            (None, Definition::Input) => "(the input)".to_owned(),
            (None, _) => "(a block)".to_owned(),
        }
    }
}

/// What an expression has arcs to.
fn operands(program: &Program, expr: Expr) -> Vec<(Expr, Label)> {
    let zero = Label::Finite(0);
    match program.exprs[expr] {
        Node::Unary(Unary::First, a) => vec![(a, zero)],
        Node::Unary(Unary::Next, a) => vec![(a, Label::Finite(1))],
        Node::Binary(Binary::Asa, a, b) => vec![(a, Label::Infinite), (b, Label::Infinite)],
        Node::Binary(Binary::Fby, a, b) => vec![(a, zero), (b, Label::Finite(-1))],
        _ => {
            let mut found = Vec::new();
            let mut pending = vec![expr];
            while let Some(part) = pending.pop() {
                match &program.exprs[part] {
                    node if node.is_special() || matches!(node, Node::Leaf(_)) => {
                        found.push((part, zero))
                    }
                    node => pending.extend(node.operands().rev()),
                }
            }
            found
        }
    }
}

/// The goals that a stream's definition reaches without passing through another goal. The goal
/// graph is the transitive closure of these edges.
pub fn nearest_goals(program: &Program, stream: Stream) -> Vec<Stream> {
    let mut seen = FxHashSet::default();
    let mut goals = Vec::new();
    let mut pending = vec![stream];
    while let Some(next) = pending.pop() {
        for operand in program.local_operands(next).filter(|&operand| seen.insert(operand)) {
            if program.is_goal(operand) { goals.push(operand) } else { pending.push(operand) }
        }
    }
    goals.sort();
    goals
}
