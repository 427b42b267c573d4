//! Finds the labels and the macros that lead back to themselves, and so make the tree infinite.

use quartet_graphs::Components;

use crate::program::{Node, Program};

pub fn find(program: &mut Program) {
    let mut edges = Vec::new();
    for (label, data) in program.labels.iter_enumerated() {
        let mut pending = vec![data.body];
        while let Some(expr) = pending.pop() {
            match &program.nodes[expr] {
                Node::Use(other) | Node::Labelled(other) => {
                    edges.push((label.index(), other.index()))
                }
                node => pending.extend(node.children()),
            }
        }
    }
    let cycles = cycles_of(program.labels.len(), edges);
    program.labels.iter_mut().zip(cycles).for_each(|(label, cycle)| label.cycle = cycle);

    let edges = program.macros.iter().enumerate().flat_map(|(callee, data)| {
        data.calls.iter().filter_map(move |(_, caller)| Some((caller.as_ref()?.index(), callee)))
    });
    let cycles = cycles_of(program.macros.len(), edges.collect());
    program.macros.iter_mut().zip(cycles).for_each(|(data, cycle)| data.cycle = cycle);
}

fn cycles_of(nodes: usize, edges: Vec<(usize, usize)>) -> impl Iterator<Item = Option<usize>> {
    let components = Components::new(nodes, edges);
    (0..nodes).map(move |node| components.is_cyclic(node).then(|| components.of(node)))
}
