//! Random graphs, from empty ones to the largest that is drawn.

use std::collections::BTreeSet;

use super::*;

#[derive(Clone, Copy, Debug)]
struct Area(Point, Size);

impl Area {
    fn between(a: Point, b: Point) -> Area {
        let corner = Point { x: a.x.min(b.x), y: a.y.min(b.y) };
        Area(corner, Size { width: (a.x - b.x).abs(), height: (a.y - b.y).abs() })
    }

    /// How far the two reach into one another, or how far apart they are if it is negative.
    fn overlap(self, other: Area) -> f64 {
        let reach = |Area(a, size): Area, Area(b, _): Area| {
            (a.x + size.width - b.x).min(a.y + size.height - b.y)
        };
        reach(self, other).min(reach(other, self))
    }
}

fn graph(seed: u64, count: usize) -> (Vec<Size>, Vec<Edge>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut size = |least: u8| Size {
        width: 8.0 * f64::from(random.u8(least..12)),
        height: 18.0 * f64::from(random.u8(1..4)),
    };
    let nodes = (0..count).map(|_| size(3)).collect();
    let mut random = fastrand::Rng::with_seed(!seed);
    let mut ends = BTreeSet::new();
    for from in 0..count {
        let next = if seed.is_multiple_of(2) { (from + 1) % count } else { random.usize(..count) };
        let candidates = [(from, next), (from, random.usize(..count))];
        ends.extend(candidates.into_iter().take(random.usize(..6)));
    }
    (nodes, ends.into_iter().map(|(from, to)| Edge { from, to, label: size(0) }).collect())
}

fn assert_readable(seed: u64, count: usize) {
    const SLACK: f64 = 0.01;
    let (nodes, edges) = graph(seed, count);
    let layout = lay_out(&nodes, &edges);
    let boxes = layout.corners.iter().zip(&nodes).map(|(&corner, &size)| Area(corner, size));
    let labels =
        layout.routes.iter().zip(&edges).map(|(route, edge)| Area(route.label, edge.label));
    let solid: Vec<Area> = boxes.chain(labels.filter(|label| label.1.width > 0.0)).collect();
    for (index, &area @ Area(corner, size)) in solid.iter().enumerate() {
        assert!(corner.x > -SLACK && corner.x + size.width < layout.size.width + SLACK);
        assert!(corner.y > -SLACK && corner.y + size.height < layout.size.height + SLACK);
        assert!(solid[..index].iter().all(|&other| area.overlap(other) < 0.0), "seed {seed}");
    }
    for (route, edge) in layout.routes.iter().zip(&edges) {
        let Line::Through(points) = &route.line else { continue };
        for (point, node) in [(points[0], edge.from), (points[points.len() - 1], edge.to)] {
            assert!(Area::between(point, point).overlap(solid[node]).abs() < SLACK, "seed {seed}");
        }
        for piece in points.windows(2).map(|pair| Area::between(pair[0], pair[1])) {
            assert!(solid.iter().all(|&area| piece.overlap(area) < SLACK), "seed {seed}");
        }
    }
}

#[test]
fn edges_join_their_nodes_and_nothing_covers_a_box_or_a_label() {
    (0..600).for_each(|seed| assert_readable(seed, seed as usize % 25));
    (0..4).for_each(|seed| assert_readable(seed, 200));
}

#[test]
fn a_chain_is_one_straight_line_down() {
    let nodes = [40.0, 90.0, 20.0].map(|width| Size { width, height: 20.0 });
    let edges = [0, 1].map(|from| Edge { from, to: from + 1, label: Size::default() });
    let corners = lay_out(&nodes, &edges).corners;
    assert_eq!(corners.iter().map(|corner| corner.x).collect::<Vec<_>>(), [25.0, 0.0, 35.0]);
    assert!(corners.is_sorted_by(|a, b| a.y < b.y));
}
