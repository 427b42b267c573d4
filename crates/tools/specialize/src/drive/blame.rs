//! Finds the variables for whose sake a run has passed a limit.
//!
//! The limit is met where most is going on, as in an interpreter's loop over operands. What varies there is
//! often scratch, which is filled afresh from a variable that carries the trouble from pass to pass. So the
//! blame is laid where the loop is narrowest: at the label with the fewest live variables that still shows it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use quartet_fcl::chart::Chart;
use quartet_fcl::{Label, Variable};
use rustc_hash::FxHashSet;

use super::Lessons;
use super::points::{Point, PointData, Points};
use crate::terms::{Term, Terms};

/// How much each live variable of a label has to answer for.
struct Weights {
    label: Label,
    each: Vec<usize>,
}

impl Weights {
    fn new(chart: &Chart, label: Label, weigh: impl FnMut(usize) -> usize) -> Weights {
        Weights { label, each: (0..chart.live[label].len()).map(weigh).collect() }
    }

    fn most(&self) -> usize {
        self.each.iter().copied().max().unwrap_or(0)
    }

    fn heaviest(&self, chart: &Chart) -> Vec<Variable> {
        let each = chart.live[self.label].iter().zip(&self.each);
        let most = self.most();
        let heavy = each.filter(|&(_, &weight)| weight > 1 && 2 * weight > most);
        heavy.map(|(&variable, _)| variable).collect()
    }
}

/// Of the labels in one loop with `place` that have some weight of `least` or more.
fn narrowest(
    chart: &Chart,
    place: Label,
    least: usize,
    all: impl Iterator<Item = Weights>,
) -> Option<Weights> {
    let loop_of = |label: Label| chart.loops.of(label.index());
    all.filter(|weights| loop_of(weights.label) == loop_of(place) && weights.most() >= least)
        .min_by_key(|weights| (weights.each.len(), Reverse(weights.most())))
}

fn by_label<'p>(points: impl Iterator<Item = &'p PointData>) -> BTreeMap<Label, Vec<&'p [Term]>> {
    let mut states: BTreeMap<Label, Vec<&[Term]>> = BTreeMap::new();
    points.for_each(|point| states.entry(point.label).or_default().push(&point.state));
    states
}

/// Those that took the most values in the run's second half, when what came to an end by itself was over.
pub fn for_fuel(chart: &Chart, lessons: &Lessons, points: &Points) -> Vec<Variable> {
    let states = by_label(points.data.iter().skip(points.data.len() / 2));
    let values = |label: Label, counts: &dyn Fn(&Term) -> bool| {
        Weights::new(chart, label, |position| {
            let column = states[&label].iter().map(|state| state[position]);
            column.filter(counts).collect::<FxHashSet<_>>().len()
        })
    };
    let Some(label) = states.keys().copied().max_by_key(|label| states[label].len()) else {
        return Vec::new();
    };
    let busiest = values(label, &|_| true);
    // Elsewhere, a program counter is not to blame, nor a loop with fewer values than each pass has inside.
    let least = busiest.most().isqrt().max(2);
    let is_new = |&term: &Term| !lessons.growth.is_inert(&lessons.terms, term);
    let narrower = states.keys().filter(|&&other| chart.live[other].len() < busiest.each.len());
    let best = narrowest(chart, label, least, narrower.map(|&other| values(other, &is_new)));
    best.unwrap_or(busiest).heaviest(chart)
}

/// Those that grew the most, and by `least` or more, on the way to `point`.
pub fn for_size(
    chart: &Chart,
    terms: &Terms,
    points: &Points,
    point: Point,
    least: usize,
) -> Option<Vec<Variable>> {
    let parent = |point: &&PointData| point.parent.map(|parent| &points.data[parent]);
    let way = std::iter::successors(Some(&points.data[point]), parent);
    let growths = by_label(way).into_iter().map(|(label, states)| {
        let size = |visit: usize, position: usize| terms[states[visit][position]].size;
        Weights::new(chart, label, |position| {
            size(0, position).saturating_sub(size(states.len() - 1, position))
        })
    });
    Some(narrowest(chart, points.data[point].label, least, growths)?.heaviest(chart))
}
