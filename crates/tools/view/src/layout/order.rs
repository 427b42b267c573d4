//! Sorts each layer so that few edges cross.
//!
//! A sweep goes down or up the layers, and sorts each by the *barycentres* of its vertices: the mean position
//! of their neighbours in the layer before. The best order that any sweep has given is kept.

use super::layers::{Layers, Vertex};

/// More than this seldom removes another crossing.
const SWEEPS: usize = 12;

pub fn reduce_crossings(layers: &mut Layers) {
    let Layers { vertices, rows, .. } = layers;
    let mut positions = vec![0; vertices.len()];
    rows.iter().for_each(|row| number(row, &mut positions));
    let mut fewest = crossings(vertices, rows, &positions);
    let mut trial = rows.clone();
    for sweep in 0..SWEEPS {
        if sweep % 2 == 0 {
            for row in &mut trial {
                sort(row, |vertex| &vertices[vertex].above, &mut positions);
            }
        } else {
            for row in trial.iter_mut().rev() {
                sort(row, |vertex| &vertices[vertex].below, &mut positions);
            }
        }
        let count = crossings(vertices, &trial, &positions);
        if count < fewest {
            fewest = count;
            rows.clone_from(&trial);
        }
    }
}

pub fn number(row: &[usize], positions: &mut [usize]) {
    row.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
}

/// A vertex with no neighbour on that side stays where it is.
fn sort<'a>(row: &mut [usize], neighbours: impl Fn(usize) -> &'a [usize], positions: &mut [usize]) {
    let is_tied = |vertex: usize| !neighbours(vertex).is_empty();
    let barycentre = |vertex: usize| {
        let sum: usize = neighbours(vertex).iter().map(|&other| positions[other]).sum();
        sum as f64 / neighbours(vertex).len() as f64
    };
    let tied = row.iter().filter(|&&vertex| is_tied(vertex));
    let mut sorted: Vec<_> = tied.map(|&vertex| (barycentre(vertex), vertex)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (slot, (_, vertex)) in row.iter_mut().filter(|slot| is_tied(**slot)).zip(sorted) {
        *slot = vertex;
    }
    number(row, positions);
}

fn crossings(vertices: &[Vertex], rows: &[Vec<usize>], positions: &[usize]) -> usize {
    let mut count = 0;
    for row in rows {
        // The lower ends of the edges from further left, in order.
        let mut ends: Vec<usize> = Vec::new();
        for &vertex in row {
            let own = vertices[vertex].below.iter().map(|&lower| positions[lower]);
            for end in own.clone() {
                count += ends.len() - ends.partition_point(|&other| other <= end);
            }
            for end in own {
                ends.insert(ends.partition_point(|&other| other <= end), end);
            }
        }
    }
    count
}
