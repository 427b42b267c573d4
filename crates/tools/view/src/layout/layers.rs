//! Puts each node in a layer, so that edges point down, and cuts each edge at the layers that it passes.

use super::{Edge, LABEL_GAP, LOOP_REACH, Size};

pub struct Layers {
    /// The nodes come first, in their own order.
    pub vertices: Vec<Vertex>,
    /// The vertices of each layer, from the left.
    pub rows: Vec<Vec<usize>>,
    /// The vertices of each edge, from the top. An edge from a node to itself has none.
    pub chains: Vec<Vec<usize>>,
}

/// A node, or the place at which an edge passes a layer.
#[derive(Default)]
pub struct Vertex {
    pub layer: usize,
    pub is_node: bool,
    /// How far it reaches to each side of its x.
    pub left: f64,
    pub right: f64,
    pub height: f64,
    /// Its neighbours in the next layers.
    pub above: Vec<usize>,
    pub below: Vec<usize>,
}

impl Layers {
    pub fn new(nodes: &[Size], edges: &[Edge]) -> Layers {
        let ranks = ranks(nodes.len(), edges);
        let vertices = nodes.iter().zip(&ranks).map(|(size, rank)| Vertex {
            layer: 2 * rank,
            is_node: true,
            left: size.width / 2.0,
            right: size.width / 2.0,
            height: size.height,
            ..Vertex::default()
        });
        let mut layers =
            Layers { vertices: vertices.collect(), rows: Vec::new(), chains: Vec::new() };
        layers.chains = edges.iter().map(|edge| layers.add_chain(edge)).collect();
        let count = ranks.iter().max().map_or(0, |last| 2 * last + 1);
        layers.rows = vec![Vec::new(); count];
        layers.fill_rows();
        layers
    }

    fn add_chain(&mut self, edge: &Edge) -> Vec<usize> {
        let mut ends = [edge.from, edge.to];
        ends.sort_by_key(|&end| self.vertices[end].layer);
        let [upper, lower] = ends;
        if upper == lower {
            self.vertices[upper].right += LOOP_REACH;
            self.add_label(upper, edge.label);
            return Vec::new();
        }
        let mut chain = vec![upper];
        for layer in self.vertices[upper].layer + 1..self.vertices[lower].layer {
            chain.push(self.vertices.len());
            self.vertices.push(Vertex { layer, ..Vertex::default() });
        }
        // A label stands near the start of its edge.
        self.add_label(chain[if upper == edge.from { 1 } else { chain.len() - 1 }], edge.label);
        chain.push(lower);
        for pair in chain.windows(2) {
            self.vertices[pair[0]].below.push(pair[1]);
            self.vertices[pair[1]].above.push(pair[0]);
        }
        chain
    }

    fn add_label(&mut self, vertex: usize, label: Size) {
        let vertex = &mut self.vertices[vertex];
        vertex.right += if label.width > 0.0 { LABEL_GAP + label.width } else { 0.0 };
        vertex.height = vertex.height.max(label.height);
    }

    /// In the order of a search, depth first, which draws a tree with no crossing.
    fn fill_rows(&mut self) {
        let mut is_seen = vec![false; self.vertices.len()];
        let sources = (0..self.vertices.len()).filter(|&node| self.vertices[node].above.is_empty());
        let mut pending: Vec<usize> = sources.rev().collect();
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut is_seen[vertex], true) {
                self.rows[self.vertices[vertex].layer].push(vertex);
                pending.extend(self.vertices[vertex].below.iter().rev());
            }
        }
    }
}

/// The two ends of an edge get different ranks, unless they are one node. Only an edge that closes a cycle goes
/// from a higher rank to a lower.
fn ranks(count: usize, edges: &[Edge]) -> Vec<usize> {
    let order = reverse_postorder(count, edges);
    let mut places = vec![0; count];
    order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let mut earlier = vec![Vec::new(); count];
    let mut later = vec![Vec::new(); count];
    for edge in edges.iter().filter(|edge| edge.from != edge.to) {
        let mut ends = [edge.from, edge.to];
        ends.sort_by_key(|&end| places[end]);
        later[ends[0]].push(ends[1]);
        earlier[ends[1]].push(ends[0]);
    }
    let mut ranks = vec![0; count];
    for &node in &order {
        ranks[node] = earlier[node].iter().map(|&other| ranks[other] + 1).max().unwrap_or(0);
    }
    // A node with more edges below it than above makes them shorter in all by moving down.
    for &node in order.iter().rev().filter(|&&node| later[node].len() > earlier[node].len()) {
        ranks[node] = later[node].iter().map(|&other| ranks[other] - 1).min().unwrap_or(0);
    }
    ranks
}

/// The search starts at the nodes that nothing leads to, and then at the others in their order.
fn reverse_postorder(count: usize, edges: &[Edge]) -> Vec<usize> {
    fn visit(node: usize, successors: &mut [Option<Vec<usize>>], finished: &mut Vec<usize>) {
        if let Some(unvisited) = successors[node].take() {
            unvisited.into_iter().for_each(|next| visit(next, successors, finished));
            finished.push(node);
        }
    }
    let mut successors = vec![Some(Vec::new()); count];
    let mut is_entered = vec![false; count];
    for edge in edges.iter().filter(|edge| edge.from != edge.to) {
        successors[edge.from].get_or_insert_default().push(edge.to);
        is_entered[edge.to] = true;
    }
    let mut finished = Vec::new();
    for node in (0..count).filter(|&node| !is_entered[node]).chain(0..count) {
        visit(node, &mut successors, &mut finished);
    }
    finished.reverse();
    finished
}
