//! A program as a graph, before it is drawn.

use crate::Span;

pub struct Picture {
    /// What kind of graph it is.
    pub title: &'static str,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

pub struct Node {
    pub name: String,
    pub lines: Vec<String>,
    /// The part of the source that it stands for.
    pub span: Span,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// For a call, or for what crosses into a nested block.
    pub is_dashed: bool,
}

impl Picture {
    pub fn new(title: &'static str) -> Picture {
        Picture { title, nodes: Vec::new(), edges: Vec::new() }
    }

    pub fn node(&mut self, name: impl Into<String>, lines: Vec<String>, span: Span) -> usize {
        self.nodes.push(Node { name: name.into(), lines, span });
        self.nodes.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, label: impl Into<String>) -> &mut Edge {
        self.edges.push_mut(Edge { from, to, label: label.into(), is_dashed: false })
    }

    /// The smallest node that holds the place.
    pub fn node_at(&self, place: Span) -> Option<usize> {
        let holds = |&node: &usize| self.nodes[node].span.range().contains(&place.range().start);
        let nodes = (0..self.nodes.len()).filter(|_| place != Span::default());
        nodes.filter(holds).min_by_key(|&node| self.nodes[node].span.range().len())
    }
}
