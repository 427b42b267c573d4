//! Gives each vertex its x, by the method of Brandes and Köpf.
//!
//! Each vertex is *aligned* with a median neighbour in the layer before, unless that would cross another
//! alignment. Aligned vertices make a *column*, which has one x, and the columns are packed to one side. That is
//! done from each of the four corners, and a vertex gets the mean of its two middle answers.

use super::layers::{Layers, Vertex};
use super::order::number;

/// The space beside a node, and that between two edges, in pixels.
const NODE_GAP: f64 = 26.0;
const EDGE_GAP: f64 = 12.0;

#[derive(Clone, Copy)]
struct Corner {
    is_bottom: bool,
    is_right: bool,
}

/// The leftmost thing is at 0.
pub fn horizontally(layers: &Layers) -> Vec<f64> {
    let corners = [0, 1, 2, 3].map(|bits| Corner { is_bottom: bits > 1, is_right: bits % 2 == 1 });
    let answers = corners.map(|corner| {
        let xs = from_corner(layers, corner);
        let (left, right) = extent(&layers.vertices, &xs);
        shifted(xs, -(left + right) / 2.0)
    });
    let balanced = (0..layers.vertices.len()).map(|vertex| {
        let mut four = answers.each_ref().map(|xs| xs[vertex]);
        four.sort_by(f64::total_cmp);
        (four[1] + four[2]) / 2.0
    });
    let xs: Vec<f64> = balanced.collect();
    let (left, _) = extent(&layers.vertices, &xs);
    shifted(xs, -left)
}

fn shifted(xs: Vec<f64>, distance: f64) -> Vec<f64> {
    xs.into_iter().map(|x| x + distance).collect()
}

fn extent(vertices: &[Vertex], xs: &[f64]) -> (f64, f64) {
    vertices.iter().zip(xs).fold((f64::MAX, f64::MIN), |(left, right), (vertex, x)| {
        (left.min(x - vertex.left), right.max(x + vertex.right))
    })
}

/// The layers are mirrored so that the corner is the top left one.
fn from_corner(layers: &Layers, corner: Corner) -> Vec<f64> {
    let mut rows = layers.rows.clone();
    if corner.is_bottom {
        rows.reverse();
    }
    if corner.is_right {
        rows.iter_mut().for_each(|row| row.reverse());
    }
    let columns = align(&layers.vertices, &rows, corner);
    let xs = pack(&layers.vertices, &rows, &columns, corner);
    columns.iter().map(|&column| if corner.is_right { -xs[column] } else { xs[column] }).collect()
}

/// For each vertex, the first vertex of its column.
fn align(vertices: &[Vertex], rows: &[Vec<usize>], corner: Corner) -> Vec<usize> {
    let mut positions = vec![0; vertices.len()];
    rows.iter().for_each(|row| number(row, &mut positions));
    let before = |vertex: usize| {
        if corner.is_bottom { &vertices[vertex].below } else { &vertices[vertex].above }
    };
    // The middle of a long edge is kept straight before anything else.
    let is_inner =
        |vertex: usize| !vertices[vertex].is_node && !vertices[before(vertex)[0]].is_node;
    let mut columns: Vec<usize> = (0..vertices.len()).collect();
    for row in rows {
        let inner = row.iter().rev().filter(|&&vertex| is_inner(vertex));
        let mut inner_to_come: Vec<usize> =
            inner.map(|&vertex| positions[before(vertex)[0]]).collect();
        let mut first_free = 0;
        for &vertex in row {
            if is_inner(vertex) {
                inner_to_come.pop();
            }
            let end = inner_to_come.last().copied().unwrap_or(usize::MAX);
            let mut neighbours = before(vertex).clone();
            neighbours.sort_by_key(|&other| positions[other]);
            let middle = neighbours.len().saturating_sub(1) / 2..=neighbours.len() / 2;
            let mut medians = middle.filter_map(|index| neighbours.get(index));
            let is_free = |other: &&usize| (first_free..end).contains(&positions[**other]);
            if let Some(&other) = medians.find(is_free) {
                columns[vertex] = columns[other];
                first_free = positions[other] + 1;
            }
        }
    }
    columns
}

/// The x of each column. Alignments do not cross, so "is left of" has no cycle among the columns.
fn pack(vertices: &[Vertex], rows: &[Vec<usize>], columns: &[usize], corner: Corner) -> Vec<f64> {
    let mut to_the_right = vec![Vec::new(); vertices.len()];
    let mut waiting_for = vec![0; vertices.len()];
    for pair in rows.iter().flat_map(|row| row.windows(2)) {
        let left = &vertices[pair[usize::from(corner.is_right)]];
        let right = &vertices[pair[usize::from(!corner.is_right)]];
        let gap = if left.is_node || right.is_node { NODE_GAP } else { EDGE_GAP };
        to_the_right[columns[pair[0]]].push((columns[pair[1]], left.right + gap + right.left));
        waiting_for[columns[pair[1]]] += 1;
    }
    let mut xs = vec![0.0f64; vertices.len()];
    let mut ready: Vec<usize> = (0..xs.len()).filter(|&column| waiting_for[column] == 0).collect();
    let mut placed = Vec::new();
    while let Some(column) = ready.pop() {
        placed.push(column);
        for &(next, distance) in &to_the_right[column] {
            xs[next] = xs[next].max(xs[column] + distance);
            waiting_for[next] -= 1;
            ready.extend((waiting_for[next] == 0).then_some(next));
        }
    }
    // A column that has room moves up to its neighbours on the right.
    for &column in placed.iter().rev() {
        let bounds = to_the_right[column].iter().map(|&(next, distance)| xs[next] - distance);
        xs[column] = bounds.reduce(f64::min).unwrap_or(xs[column]);
    }
    xs
}
