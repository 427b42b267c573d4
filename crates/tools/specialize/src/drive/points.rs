//! The points of one run, and the watch over them.
//!
//! Each point was first reached from one other, its parent. When a point comes to a dynamic test, it is
//! compared with its ancestors at the same label that did too.
//!
//! - If it knows just what one of them does, but for more or less of it, both become the more general. So
//!   `sum := 0` before a loop that adds dynamic numbers does not peel off an iteration.
//! - If it ends a chain of embedded ones, what grows along that is generalised.

use index_vec::{IndexVec, define_index_type};
use quartet_fcl::Label;
use quartet_fcl::chart::Chart;
use rustc_hash::FxHashMap;

use super::{Lessons, Setback};
use crate::graph::Block;
use crate::growth::common;
use crate::notes;
use crate::terms::{Term, Terms};
use crate::tuning::CHAIN;

define_index_type! { pub struct Point = u32; }

pub struct PointData {
    pub label: Label,
    /// A pattern for each live variable.
    pub state: Vec<Term>,
    pub block: Block,
    pub parent: Option<Point>,
    /// Once it has come to a dynamic test: the longest chain that it ends, itself last.
    chain: Vec<Point>,
    /// Its nearest ancestor that came to a dynamic test.
    tested_before: Option<Point>,
}

#[derive(Default)]
pub struct Points {
    pub data: IndexVec<Point, PointData>,
    by_state: FxHashMap<(Label, Vec<Term>), Point>,
}

pub fn fits(terms: &Terms, pattern: &[Term], state: &[Term]) -> bool {
    pattern.iter().zip(state).all(|(&pattern, &term)| terms.fits(pattern, term, &mut Vec::new()))
}

/// What the states have in the first hole of the pattern where that is known and not always the same.
fn first_difference(terms: &Terms, pattern: Term, states: &[Term]) -> Vec<String> {
    let mut rows = vec![Vec::new(); states.len()];
    for (&state, parts) in states.iter().zip(&mut rows) {
        terms.fits(pattern, state, parts);
    }
    let column = |hole: usize| rows.iter().map(move |row| row[hole]);
    let differs = |&hole: &usize| {
        column(hole).all(|part| part != Terms::HOLE)
            && column(hole).any(|part| part != rows[0][hole])
    };
    let hole = (0..rows.first().map_or(0, Vec::len)).find(differs);
    hole.into_iter().flat_map(column).map(|part| terms.text(part)).collect()
}

impl Points {
    pub fn find(&self, key: &(Label, Vec<Term>)) -> Option<Block> {
        Some(self.data[*self.by_state.get(key)?].block)
    }

    pub fn add(&mut self, key: (Label, Vec<Term>), block: Block, parent: Option<Point>) -> Point {
        let (label, state) = key.clone();
        let tested_before = parent.and_then(|parent| {
            let data = &self.data[parent];
            if data.chain.is_empty() { data.tested_before } else { Some(parent) }
        });
        let data = PointData { label, state, block, parent, chain: Vec::new(), tested_before };
        let point = self.data.push(data);
        *self.by_state.entry(key).or_insert(point)
    }

    /// The point has come to a dynamic test. Returns how much work the watch was.
    pub fn watch(
        &mut self,
        chart: &Chart,
        lessons: &mut Lessons,
        point: Point,
    ) -> Result<usize, Setback> {
        let own = &self.data[point];
        let nearest = own.tested_before.filter(|_| own.chain.is_empty());
        let all = std::iter::successors(nearest, |&earlier| self.data[earlier].tested_before);
        let mut work: usize = 0;
        let mut chain: &[Point] = &own.chain;
        let has_label = |earlier: &Point| self.data[*earlier].label == own.label;
        let ancestors: Vec<Point> = all.inspect(|_| work += 1).filter(has_label).collect();
        for &earlier in &ancestors {
            let other = &self.data[earlier];
            let differ = |(&a, &b): (&Term, &Term)| {
                a != b && lessons.terms[a].open_parts == 0 && lessons.terms[b].open_parts == 0
            };
            if !other.state.iter().zip(&own.state).any(differ)
                && self.common(&mut lessons.terms, &[earlier, point], None).1.is_empty()
            {
                return Err(self.generalise(chart, lessons, vec![earlier, point], &ancestors));
            } else if other.chain.len() > chain.len()
                && lessons.growth.is_embedded(&lessons.terms, &other.state, &own.state)
            {
                chain = &other.chain;
            }
        }
        let chain =
            Vec::from_iter(chain.iter().copied().filter(|&link| link != point).chain([point]));
        if chain.len() >= CHAIN {
            return Err(self.generalise(chart, lessons, chain, &ancestors));
        }
        self.data[point].chain = chain;
        Ok(work / 8 + ancestors.len())
    }

    /// A pattern that the points all fit, and the positions in it that lose what all of them know. It
    /// makes room for the loop's `first_pass` too, where that does not fit already.
    fn common(
        &self,
        terms: &mut Terms,
        points: &[Point],
        first_pass: Option<Point>,
    ) -> (Vec<Term>, Vec<usize>) {
        let mut pattern = self.data[points[0]].state.clone();
        let mut lossy = Vec::new();
        for (position, shared) in pattern.iter_mut().enumerate() {
            let mut is_lossy = false;
            for &point in points {
                *shared = common(terms, *shared, self.data[point].state[position], &mut is_lossy);
            }
            if let Some(first) = first_pass.map(|point| self.data[point].state[position])
                && !terms.fits(*shared, first, &mut Vec::new())
            {
                *shared = common(terms, *shared, first, &mut is_lossy);
            }
            lossy.extend(is_lossy.then_some(position));
        }
        (pattern, lossy)
    }

    /// The pattern is put as early in the loop as it holds, so that the code before the test is shared too.
    fn generalise(
        &self,
        chart: &Chart,
        lessons: &mut Lessons,
        mut points: Vec<Point>,
        ancestors: &[Point],
    ) -> Setback {
        let label = self.data[points[0]].label;
        let (pattern, lossy) = self.common(&mut lessons.terms, &points, None);
        let fits = |&earlier: &Point| fits(&lessons.terms, &pattern, &self.data[earlier].state);
        let alike: Vec<Point> = ancestors.iter().rev().copied().filter(fits).collect();
        let growing = lossy.iter().map(|&position| {
            let firsts = alike.iter().take(CHAIN - 1);
            let states: Vec<_> = firsts.map(|&point| self.data[point].state[position]).collect();
            let values = first_difference(&lessons.terms, pattern[position], &states);
            let variable = chart.live[label][position];
            let is_part = pattern[position] != Terms::HOLE;
            (variable, notes::grows(chart.program, variable, label, is_part, &values))
        });
        let growing: Vec<_> = growing.collect();
        let mut best = (label, pattern);
        let differs = |&(position, _): &(usize, _)| {
            points.iter().any(|&point| self.data[point].state[position] != best.1[position])
        };
        let live = chart.live[label].iter().enumerate();
        let differing = live.filter(differs).map(|(_, &variable)| variable).collect();
        let compared = points.len();
        points.extend(alike.first());
        let untested_parent = |&point: &Point| {
            self.data[point].parent.filter(|&parent| self.data[parent].chain.is_empty())
        };
        while let Some(parents) = points.iter().map(untested_parent).collect::<Option<Vec<_>>>() {
            let label = self.data[parents[0]].label;
            if parents.iter().any(|&parent| self.data[parent].label != label) {
                break;
            }
            let first_pass = parents.get(compared).copied();
            let (pattern, lossy) =
                self.common(&mut lessons.terms, &parents[..compared], first_pass);
            let is_new = parents.iter().any(|&parent| self.data[parent].state != pattern);
            let grows = |variable| growing.iter().any(|&(own, _)| own == variable);
            if is_new && lossy.iter().all(|&position| grows(chart.live[label][position])) {
                best = (label, pattern);
            }
            points = parents;
        }
        Setback::Pattern { label: best.0, pattern: best.1, growing, differing }
    }
}
