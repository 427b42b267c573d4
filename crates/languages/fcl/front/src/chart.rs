//! A program's flow chart: which blocks lead where, and which variables are live in each.

use index_vec::{IndexVec, index_vec};
use quartet_graphs::Components;

use crate::{Label, Program, Variable};

/// Some of a program's variables.
pub type Variables = std::collections::BTreeSet<Variable>;

pub struct Chart<'p> {
    pub program: &'p Program,
    /// A label for each jump to the block, from the blocks that can be reached.
    pub predecessors: IndexVec<Label, Vec<Label>>,
    /// The blocks that can be reached, each before those that it leads to unless it is in a loop.
    pub order: Vec<Label>,
    /// On entry to each block, in order. A variable is live if its value may be read.
    pub live: IndexVec<Label, Vec<Variable>>,
    pub loops: Components,
}

impl<'p> Chart<'p> {
    pub fn new(program: &'p Program) -> Chart<'p> {
        let count = program.blocks.len();
        let order = reverse_postorder(program);
        let arcs = || {
            order.iter().flat_map(|&label| {
                program.blocks[label].jump.targets().map(move |target| (label, target))
            })
        };
        let mut predecessors = index_vec![Vec::new(); count];
        arcs().for_each(|(label, target)| predecessors[target].push(label));
        let loops =
            Components::new(count, arcs().map(|(label, target)| (label.index(), target.index())));
        let mut pending = order.clone();
        let mut is_pending = index_vec![true; count];
        let mut chart =
            Chart { program, predecessors, order, live: index_vec![Vec::new(); count], loops };
        while let Some(label) = pending.pop() {
            is_pending[label] = false;
            let mut live = chart.live_at_jump(label);
            for (variable, expr) in program.blocks[label].assignments.iter().rev() {
                live.remove(variable);
                live.extend(expr.variables());
            }
            if live.len() > chart.live[label].len() {
                chart.live[label] = live.into_iter().collect();
                let is_new = |&before: &Label| !std::mem::replace(&mut is_pending[before], true);
                pending.extend(chart.predecessors[label].iter().copied().filter(is_new));
            }
        }
        chart
    }

    pub fn live_at_jump(&self, label: Label) -> Variables {
        let jump = &self.program.blocks[label].jump;
        let onward = jump.targets().flat_map(|target| self.live[target].iter().copied());
        onward.chain(jump.expr().into_iter().flat_map(|expr| expr.variables())).collect()
    }

    /// Whether there are several ways into the block. Every loop has such a block.
    pub fn is_join(&self, label: Label) -> bool {
        self.predecessors[label].len() + usize::from(label == self.program.entry) > 1
    }
}

/// The first side of a test comes before the second.
pub fn reverse_postorder(program: &Program) -> Vec<Label> {
    let mut order = Vec::new();
    let mut is_seen = index_vec![false; program.blocks.len()];
    let mut pending = vec![(program.entry, false)];
    while let Some((label, is_finished)) = pending.pop() {
        if is_finished {
            order.push(label);
        } else if !std::mem::replace(&mut is_seen[label], true) {
            pending.push((label, true));
            pending.extend(program.blocks[label].jump.targets().map(|target| (target, false)));
        }
    }
    order.reverse();
    order
}
