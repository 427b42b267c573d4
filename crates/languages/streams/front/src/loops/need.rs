//! Finds qualified names that are sure to be needed: if one of them is ⊥, so is a root.
//!
//! Every standard operator but `if` needs all its operands. An `if` needs its test, and whatever
//! both branches need:
//!
//! ```text
//! count = 0 fby if prime then count + 1 else count       count[1] needs prime[0] and count[0]
//! ```
//!
//! Missing a name is safe, so the search of the branches is cut short where it grows large.

use std::collections::VecDeque;

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use super::item::{Def, Defs, Item, Time};
use crate::expr::{Application, Expr, Node};
use crate::net::Dialect;
use crate::program::{Block, Stream};
use crate::tuning::{BRANCH_FUEL, LOOK_BACK, MOST_GLOBALS};

/// How far a search goes.
pub enum Reach<'a> {
    /// It stops at the names for which this holds.
    Until(&'a dyn Fn(Item) -> bool),
    /// The same, and it takes what is expected as needed.
    Expected(&'a dyn Fn(Item) -> bool),
    /// It goes into goals, which need their first iteration.
    ThroughGoals,
    /// It stops at a name whose stream is needed at a later time too. Far from the start, an
    /// earlier iteration has then needed it. It also stops where this holds.
    SteadyState(&'a dyn Fn(Item) -> bool),
}

pub struct Needs {
    /// The global names that each block's result is sure to need.
    globals: IndexVec<Block, Vec<Stream>>,
}

impl Needs {
    pub fn new(defs: &Defs) -> Needs {
        let program = defs.program;
        let mut needs = Needs { globals: program.blocks.iter().map(|_| Vec::new()).collect() };
        for (block, data) in program.blocks.iter_enumerated().skip(1).rev() {
            let result = Item { stream: data.result, time: Time::FIRST };
            let needed = needs.of(defs, block, &[result], Reach::ThroughGoals);
            let streams = needed.into_iter().map(|item| item.stream);
            let globals = streams.filter(|&stream| program.streams[stream].block != block);
            needs.globals[block] = globals.take(MOST_GLOBALS).collect();
        }
        needs
    }

    /// The roots, and what they need.
    pub fn of(&self, defs: &Defs, block: Block, roots: &[Item], reach: Reach) -> FxHashSet<Item> {
        let mut search = Search {
            defs,
            needs: self,
            block,
            reach,
            found: FxHashSet::default(),
            trail: Vec::new(),
            latest: FxHashMap::default(),
        };
        search.close(roots.iter().map(|&root| Step::Item(root)).collect(), None);
        search.found
    }
}

#[derive(Clone, Copy)]
enum Step {
    Item(Item),
    Term(Expr, Time),
}

/// The limits on the search of one branch.
struct Trial {
    fuel: usize,
    /// Moving names below this index are not followed.
    floor: u32,
}

struct Search<'a> {
    defs: &'a Defs<'a>,
    needs: &'a Needs,
    block: Block,
    reach: Reach<'a>,
    found: FxHashSet<Item>,
    /// `found`, in the order of finding.
    trail: Vec<Item>,
    /// The latest index at which each stream is needed, not counting trials.
    latest: FxHashMap<Stream, u32>,
}

impl Search<'_> {
    fn is_typed(&self) -> bool {
        self.defs.program.dialect == Dialect::Hoffmann
    }

    fn close(&mut self, mut steps: VecDeque<Step>, mut trial: Option<&mut Trial>) {
        // Branches wait until all else is known, which keeps their searches small.
        let mut choices = Vec::new();
        loop {
            while let Some(step) = steps.pop_front() {
                if let Some(trial) = &mut trial {
                    let Some(fuel) = trial.fuel.checked_sub(1) else { return };
                    trial.fuel = fuel;
                }
                let (expr, time) = match step {
                    Step::Term(expr, time) => (expr, time),
                    Step::Item(item) => {
                        if self.take(item, trial.as_deref()) {
                            self.follow(item, &mut steps);
                        }
                        continue;
                    }
                };
                let term = |operand| Step::Term(operand, time);
                match self.defs.program.exprs[expr] {
                    Node::Leaf(leaf) => {
                        steps.push_front(Step::Item(self.defs.item(self.block, leaf.stream, time)))
                    }
                    Node::Unary(op, operand) => {
                        steps.push_front(Step::Term(operand, time.under(op)))
                    }
                    Node::If(test, yes, no) => {
                        steps.push_back(term(test));
                        // In pLucid a test may be no boolean, and then neither branch is needed.
                        choices.extend(self.is_typed().then_some(([yes, no], time)));
                    }
                    Node::Apply(Application { sure, expected, .. }, operands) => {
                        let is_expected = matches!(self.reach, Reach::Expected(_));
                        let count = if is_expected { expected } else { sure };
                        steps.extend(operands.into_iter().flatten().take(count.into()).map(term))
                    }
                    ref node => steps.extend(node.operands().map(term)),
                }
            }
            let Some((branches, time)) = choices.pop() else { return };
            let mut own = Trial { fuel: BRANCH_FUEL, floor: time.index.saturating_sub(LOOK_BACK) };
            let shared =
                self.needed_by_both(branches, time, trial.as_deref_mut().unwrap_or(&mut own));
            steps.extend(shared.into_iter().map(Step::Item));
        }
    }

    fn needed_by_both(&mut self, branches: [Expr; 2], time: Time, trial: &mut Trial) -> Vec<Item> {
        let reserve = trial.fuel / 2;
        trial.fuel -= reserve;
        let first = FxHashSet::from_iter(self.try_branch(branches[0], time, trial));
        trial.fuel += reserve;
        if first.is_empty() {
            return Vec::new();
        }
        let second = self.try_branch(branches[1], time, trial);
        second.into_iter().filter(|item| first.contains(item)).collect()
    }

    /// What a branch would add.
    fn try_branch(&mut self, branch: Expr, time: Time, trial: &mut Trial) -> Vec<Item> {
        let start = self.trail.len();
        deeper(|| self.close([Step::Term(branch, time)].into(), Some(trial)));
        let added = self.trail.split_off(start);
        added.iter().for_each(|item| _ = self.found.remove(item));
        added
    }

    /// Notes that a name is needed, and returns whether to follow its definition.
    fn take(&mut self, item: Item, trial: Option<&Trial>) -> bool {
        if !self.found.insert(item) {
            return false;
        }
        self.trail.push(item);
        let index = item.time.index;
        match self.reach {
            _ if item.moves() && trial.is_some_and(|trial| index < trial.floor) => false,
            Reach::Until(stops) | Reach::Expected(stops) => !stops(item),
            Reach::SteadyState(stops) if stops(item) => false,
            Reach::SteadyState(_) if item.moves() => {
                let is_latest = self.latest.get(&item.stream).is_none_or(|&latest| latest < index);
                if is_latest && trial.is_none() {
                    self.latest.insert(item.stream, index);
                }
                is_latest
            }
            _ => true,
        }
    }

    fn follow(&self, item: Item, steps: &mut VecDeque<Step>) {
        let at = |time| move |stream| Step::Item(self.defs.item(self.block, stream, time));
        match self.defs.def(self.block, item) {
            Def::Term(formula, time) => steps.push_back(Step::Term(formula, time)),
            Def::Block(inner) => {
                steps.extend(self.needs.globals[inner].iter().copied().map(at(item.time)))
            }
            Def::Goal if matches!(self.reach, Reach::ThroughGoals) => {
                let operands = self.defs.goal_operands(item.stream).into_iter();
                steps.extend(operands.skip(usize::from(!self.is_typed())).map(at(Time::FIRST)));
            }
            Def::Goal | Def::Input | Def::Global => {}
        }
    }
}
