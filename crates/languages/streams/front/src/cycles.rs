//! Criterion 2.5.5: every cycle in a dependency graph has a negative sum.
//!
//! A cycle through an arc labelled ∞ breaks it. For the others, each label `l` is weighted as
//! `l * n + 1`, with `n` above the length of any cycle. A cycle's weight is then positive just when
//! its sum is not negative, and Bellman and Ford's method finds such a cycle.

use std::collections::VecDeque;

use quartet_graphs::Components;
use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Severity};

use crate::graph::{Arc, Graph, Label};
use crate::plan::RUNS_ON_DEMAND;
use crate::program::Program;

/// A longer cycle is shown cut short.
const MOST_SHOWN: usize = 12;

/// A note that shows a cycle which breaks the criterion, if there is one.
pub fn find(program: &Program) -> Option<Diagnostic> {
    let graph = Graph::new(program);
    let components =
        Components::new(graph.nodes.len(), graph.all_arcs().map(|arc| (arc.from, arc.to)));
    let on_cycles = |node: usize| {
        graph.arcs[node].iter().filter(|arc| components.of(arc.from) == components.of(arc.to))
    };
    let arcs: Vec<Vec<Arc>> =
        (0..graph.nodes.len()).map(|node| on_cycles(node).copied().collect()).collect();
    let cycle = match arcs.iter().flatten().find(|arc| arc.label == Label::Infinite) {
        Some(&arc) => close(&arcs, arc),
        None => positive_cycle(&arcs, &components)?,
    };
    Some(describe(program, &graph, cycle))
}

/// A shortest cycle through an arc that lies on one.
fn close(arcs: &[Vec<Arc>], last: Arc) -> Vec<Arc> {
    let mut reached_by = vec![None; arcs.len()];
    reached_by[last.to] = Some(last);
    let mut queue = VecDeque::from([last.to]);
    while let Some(node) = queue.pop_front() {
        for &arc in &arcs[node] {
            if reached_by[arc.to].is_none() {
                reached_by[arc.to] = Some(arc);
                queue.push_back(arc.to);
            }
        }
    }
    cycle_at(&reached_by, last.to)
}

/// The cycle that the arcs form backward from a node on it.
fn cycle_at(reached_by: &[Option<Arc>], node: usize) -> Vec<Arc> {
    let before = |arc: &Arc| reached_by[arc.from].filter(|_| arc.from != node);
    let mut cycle: Vec<Arc> = std::iter::successors(reached_by[node], before).collect();
    cycle.reverse();
    cycle
}

fn positive_cycle(arcs: &[Vec<Arc>], components: &Components) -> Option<Vec<Arc>> {
    let count = arcs.len();
    let mut heaviest = vec![0i64; count];
    let mut reached_by: Vec<Option<Arc>> = vec![None; count];
    // Following arcs that add weight first settles a long chain of them in one sweep.
    let gaining = arcs.iter().flatten().filter(|arc| arc.label != Label::Finite(-1));
    let order = Components::new(count, gaining.map(|arc| (arc.from, arc.to))).members.concat();
    let mut queue: VecDeque<usize> =
        order.into_iter().rev().filter(|&node| components.is_cyclic(node)).collect();
    let mut is_queued = vec![true; count];
    let mut improvements = 0;
    while let Some(node) = queue.pop_front() {
        is_queued[node] = false;
        for &arc in &arcs[node] {
            let Label::Finite(label) = arc.label else { continue };
            let weight = heaviest[node] + label * (count as i64 + 1) + 1;
            if weight <= heaviest[arc.to] {
                continue;
            }
            heaviest[arc.to] = weight;
            reached_by[arc.to] = Some(arc);
            if !std::mem::replace(&mut is_queued[arc.to], true) {
                queue.push_back(arc.to);
            }
            improvements += 1;
            if improvements % count == 0
                && let Some(node) = node_on_cycle(&reached_by)
            {
                return Some(cycle_at(&reached_by, node));
            }
        }
    }
    None
}

/// A cycle among the arcs that last improved each node is a positive one.
fn node_on_cycle(reached_by: &[Option<Arc>]) -> Option<usize> {
    let mut walks = vec![None; reached_by.len()];
    (0..reached_by.len()).find_map(|start| {
        let mut node = start;
        while walks[node].is_none() {
            walks[node] = Some(start);
            node = reached_by[node]?.from;
        }
        (walks[node] == Some(start)).then_some(node)
    })
}

fn describe(program: &Program, graph: &Graph, mut cycle: Vec<Arc>) -> Diagnostic {
    let start = (0..cycle.len()).min_by_key(|&index| cycle[index].from).unwrap_or(0);
    cycle.rotate_left(start);
    let sum = cycle.iter().fold(Label::Finite(0), |sum, arc| match (sum, arc.label) {
        (Label::Finite(sum), Label::Finite(label)) => Label::Finite(sum + label),
        _ => Label::Infinite,
    });
    let names = graph.names(program);
    let shown = &cycle[..cycle.len().min(MOST_SHOWN)];
    let steps: String =
        shown.iter().map(|arc| format!(" --({})--> {}", arc.label, names[arc.to])).collect();
    let hidden = cycle.len() - shown.len();
    let rest = if hidden > 0 { format!(" and {hidden} more arcs") } else { String::new() };

    let message =
        format!("the program is outside the compilable subset: a cycle has the sum {sum}");
    let mut note = Diagnostic::new(Severity::Note, message);
    for &Arc { from, to, label } in shown.iter().filter(|arc| arc.label != Label::Finite(0)) {
        let text = format!("`{}` depends on `{}` with label {label}", names[from], names[to]);
        note = note.at(graph.span(program, from), text);
    }
    let first = cycle[0].from;
    note = note.at(program.streams[graph.nodes[first].owner].span, "the cycle starts here");
    note = note.note(format!("the cycle is {}{steps}{rest}", names[first]));
    for arc in shown {
        let definition = graph.definition(program, &names, arc.from);
        note = note.note(format!("{} = {}", names[arc.from], excerpt(&definition)));
    }
    note.note("only a program in which every cycle has a negative sum can be loops")
        .help(RUNS_ON_DEMAND)
}
