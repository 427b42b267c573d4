//! The strongly connected components of a graph whose nodes are numbered from 0.

use petgraph::graph::DiGraph;

pub struct Components {
    /// The members of each component. A component comes after all those that it has edges to.
    pub members: Vec<Vec<usize>>,
    of: Vec<usize>,
    cyclic: Vec<bool>,
}

impl Components {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Components {
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, nodes);
        for _ in 0..nodes {
            graph.add_node(());
        }
        let mut cyclic = vec![false; nodes];
        for (from, to) in edges {
            graph.add_edge((from as u32).into(), (to as u32).into(), ());
            cyclic[from] |= from == to;
        }
        let members: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(|component| component.into_iter().map(|node| node.index()).collect())
            .collect();
        let mut of = vec![0; nodes];
        for (index, component) in members.iter().enumerate() {
            for &node in component {
                of[node] = index;
                cyclic[node] |= component.len() > 1;
            }
        }
        Components { members, of, cyclic }
    }

    /// The index of the node's component.
    pub fn of(&self, node: usize) -> usize {
        self.of[node]
    }

    /// Whether the node lies on a cycle.
    pub fn is_cyclic(&self, node: usize) -> bool {
        self.cyclic[node]
    }
}
