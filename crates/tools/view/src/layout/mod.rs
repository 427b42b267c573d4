//! Lays a directed graph out in layers, by Sugiyama's method.
//!
//! ```text
//! layer 0   [ a ]
//! layer 1    │ yes  │ no      every other layer holds only labels
//! layer 2   [ b ]   │         an edge has a vertex in each layer that it passes
//! layer 3    │      │
//! layer 4   [   c    ]
//! ```
//!
//! [`layers`] makes the vertices, [`order`] sorts each layer so that few edges cross, and [`place`] gives each
//! vertex its x. An edge runs straight down through a layer and bends only between two, so it meets no box and
//! no label. Each step takes a few sweeps over the vertices, whatever the graph.

mod layers;
mod order;
mod place;

use layers::{Layers, Vertex};

/// The space between two layers, in pixels. It grows where edges run far sideways, so that they stay apart.
const LEAST_GAP: f64 = 10.0;
const LARGEST_GAP: f64 = 90.0;
const GAP_PER_PIXEL_SIDEWAYS: f64 = 0.08;
/// An edge runs straight for this long where it meets a node.
const ARROWHEAD: f64 = 9.0;
/// How far an edge from a node to itself reaches out, and how far a label stands from its edge.
const LOOP_REACH: f64 = 30.0;
const LABEL_GAP: f64 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// No two have the same `from` and `to`.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Size,
}

pub struct Layout {
    pub size: Size,
    /// The top left corner of each node.
    pub corners: Vec<Point>,
    pub routes: Vec<Route>,
}

pub struct Route {
    pub line: Line,
    /// The top left corner of the label.
    pub label: Point,
}

pub enum Line {
    /// From the edge's start to its end. It passes each point vertically.
    Through(Vec<Point>),
    /// From a node to itself: the middle of the node's right side, and the x at which it turns.
    Loop(Point, f64),
}

pub fn lay_out(nodes: &[Size], edges: &[Edge]) -> Layout {
    let mut layers = Layers::new(nodes, edges);
    order::reduce_crossings(&mut layers);
    let xs = place::horizontally(&layers);
    let grid = Grid { bands: bands(&layers, &xs), layers, xs, nodes };
    let corners = (0..nodes.len()).map(|node| grid.corner(node)).collect();
    let routes = edges.iter().zip(&grid.layers.chains).map(|(edge, chain)| grid.route(edge, chain));
    let right_ends = grid.layers.vertices.iter().zip(&grid.xs).map(|(vertex, x)| x + vertex.right);
    let size = Size {
        width: right_ends.fold(0.0, f64::max),
        height: grid.bands.last().map_or(0.0, |band| band.bottom),
    };
    Layout { size, corners, routes: routes.collect() }
}

/// The heights between which a layer lies.
#[derive(Clone, Copy)]
struct Band {
    top: f64,
    bottom: f64,
}

fn bands(layers: &Layers, xs: &[f64]) -> Vec<Band> {
    let mut top = 0.0;
    let each = layers.rows.iter().map(|row| {
        let height = row.iter().map(|&vertex| layers.vertices[vertex].height).fold(0.0, f64::max);
        let slants = row.iter().flat_map(|&upper| {
            layers.vertices[upper].below.iter().map(move |&lower| (xs[upper] - xs[lower]).abs())
        });
        let gap = LEAST_GAP + slants.fold(0.0, f64::max) * GAP_PER_PIXEL_SIDEWAYS;
        let has_node = row.iter().any(|&vertex| layers.vertices[vertex].is_node);
        let margin = if has_node { ARROWHEAD } else { 0.0 };
        let band = Band { top, bottom: top + height + 2.0 * margin };
        top = band.bottom + gap.min(LARGEST_GAP);
        band
    });
    each.collect()
}

/// Where every vertex is.
struct Grid<'a> {
    nodes: &'a [Size],
    layers: Layers,
    xs: Vec<f64>,
    bands: Vec<Band>,
}

impl Grid<'_> {
    fn band(&self, vertex: usize) -> Band {
        self.bands[self.layers.vertices[vertex].layer]
    }

    fn middle(&self, vertex: usize) -> f64 {
        let band = self.band(vertex);
        (band.top + band.bottom) / 2.0
    }

    fn corner(&self, node: usize) -> Point {
        let Size { width, height } = self.nodes[node];
        Point { x: self.xs[node] - width / 2.0, y: self.middle(node) - height / 2.0 }
    }

    /// Where an edge meets a node. The edges on one side are spread along it, in the order of their next vertices.
    fn port(&self, node: usize, next: usize, side: fn(&Vertex) -> &[usize]) -> f64 {
        let neighbours = side(&self.layers.vertices[node]);
        let before = neighbours.iter().filter(|&&other| self.xs[other] < self.xs[next]).count();
        let share = (before + 1) as f64 / (neighbours.len() + 1) as f64;
        self.corner(node).x + self.nodes[node].width * share
    }

    fn route(&self, edge: &Edge, chain: &[usize]) -> Route {
        let beside = |x: f64, vertex: usize| Point {
            x: x + LABEL_GAP,
            y: self.middle(vertex) - edge.label.height / 2.0,
        };
        let [upper, passed @ .., lower] = chain else {
            let x = self.corner(edge.from).x + self.nodes[edge.from].width;
            let line = Line::Loop(Point { x, y: self.middle(edge.from) }, x + LOOP_REACH);
            return Route { line, label: beside(x + LOOP_REACH, edge.from) };
        };
        let exit = self.port(*upper, chain[1], |vertex| &vertex.below);
        let entry = self.port(*lower, chain[chain.len() - 2], |vertex| &vertex.above);
        let mut points = vec![
            Point { x: exit, y: self.corner(*upper).y + self.nodes[*upper].height },
            Point { x: exit, y: self.band(*upper).bottom },
        ];
        for &vertex in passed {
            let band = self.band(vertex);
            points.extend([band.top, band.bottom].map(|y| Point { x: self.xs[vertex], y }));
        }
        let ys = [self.band(*lower).top, self.corner(*lower).y];
        points.extend(ys.map(|y| Point { x: entry, y }));
        let mut labelled = chain[1];
        if *upper != edge.from {
            points.reverse();
            labelled = chain[chain.len() - 2];
        }
        Route { line: Line::Through(points), label: beside(self.xs[labelled], labelled) }
    }
}

#[cfg(test)]
mod tests;
