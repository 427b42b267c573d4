//! Unrolls one loop until its last list can repeat, and deals with the recurrences that stand in
//! the way.
//!
//! A recurrence is *stuck* if no iteration is sure to need it, and one of its elements is postponed
//! for good: every later element then is too, and the lists grow without end. Planning starts
//! again, with the recurrence lagging if it can, or else computed ahead more boldly than usual.

use std::cell::Cell;

use index_vec::IndexVec;
use quartet_graphs::Components;
use quartet_language::InputKind;
use quartet_source::{Diagnostic, Severity};
use rustc_hash::{FxHashMap, FxHashSet};

use super::growth::{Growth, growth};
use super::item::{Def, Defs, Item, Time};
use super::need::{Needs, Reach};
use super::operands::{Entry, List, Lists, Mode};
use super::schedule::{Schedule, schedule};
use crate::expr::{Expr, Node};
use crate::net::Dialect;
use crate::plan::RUNS_ON_DEMAND;
use crate::program::{Block, Program, Stream};
use crate::tuning::{
    BUDGET_PER_NODE, LATEST_START, OPERANDS_BUDGET, PLUCID_BUDGET, UNNEEDED_ELEMENTS,
};

/// An iteration so late that nothing in it reaches back to the start.
const FAR: u32 = 1 << 30;

pub type Planned<T> = Result<T, Box<Diagnostic>>;

/// What a list of lists computes.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// A block's result that is no goal. It has only fixed names, and no loop.
    Result(Stream),
    Goal(Stream),
    /// The elements of a lagging stream, from this index on.
    Lagging(Stream, u32),
}

/// How a block gets the value of a global name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Global {
    Plain,
    MayCarry,
    Postponed,
}

/// Where a loop stands.
pub struct Site<'a> {
    pub block: Block,
    pub global: &'a dyn Fn(Stream) -> Global,
    /// The lagging streams whose loops this one serves. They cannot lag again.
    pub serving: &'a [Stream],
}

#[derive(Default)]
pub struct Choices {
    /// Each lagging stream, and the first index that its own loop computes.
    pub lagging: FxHashMap<Stream, u32>,
    /// Streams that are computed ahead although they grow steadily, or read input.
    pub bold: FxHashSet<Stream>,
}

impl Choices {
    pub fn lags(&self, item: Item) -> bool {
        item.moves()
            && self.lagging.get(&item.stream).is_some_and(|&start| item.time.index >= start)
    }
}

pub struct Plan {
    pub block: Block,
    pub purpose: Purpose,
    pub lists: Vec<List>,
    pub schedule: Schedule,
    pub choices: Choices,
}

pub struct Planner<'p> {
    pub defs: Defs<'p>,
    pub needs: Needs,
    pub growth: IndexVec<Stream, Growth>,
    cycles: Components,
    input: InputKind,
    budget: Cell<usize>,
}

/// What iterations far from the start are sure to need.
#[derive(Default)]
struct SteadyState {
    /// For a stream, the latest element that an iteration needs, counted from the iteration's own.
    leads: FxHashMap<Stream, i64>,
    fixed: FxHashSet<Item>,
}

enum Attempt {
    Repeats(Vec<List>, Schedule),
    /// These streams are stuck, each for the sake of a name.
    Stuck(Vec<(Stream, Item)>),
}

impl Purpose {
    pub fn stream(self) -> Stream {
        let (Purpose::Result(stream) | Purpose::Goal(stream) | Purpose::Lagging(stream, _)) = self;
        stream
    }

    /// What iteration `iteration` must compute.
    pub fn roots(self, defs: &Defs, iteration: u32) -> Vec<Item> {
        match self {
            Purpose::Result(stream) => vec![Item { stream, time: Time::FIRST }],
            Purpose::Lagging(stream, start) => {
                vec![Item { stream, time: Time::moving(start + iteration) }]
            }
            Purpose::Goal(goal) => {
                let operands = defs.goal_operands(goal).into_iter();
                operands.map(|stream| Item { stream, time: Time::moving(iteration) }).collect()
            }
        }
    }

    /// Those of the roots that are sure to be needed.
    fn sure_roots(self, defs: &Defs, iteration: u32) -> Vec<Item> {
        let program = defs.program;
        let mut roots = self.roots(defs, iteration);
        let is_true = |expr: Expr| matches!(program.exprs[expr], Node::Truth(true));
        let is_lazy_goal = matches!(self, Purpose::Goal(_)) && program.dialect == Dialect::PLucid;
        if is_lazy_goal && !program.expr_of(roots[1].stream).is_some_and(is_true) {
            roots.remove(0);
        }
        roots
    }
}

impl<'p> Planner<'p> {
    pub fn new(program: &'p Program, input: InputKind) -> Planner<'p> {
        let defs = Defs::new(program);
        let arcs = program.streams.indices().flat_map(|stream| {
            program.local_operands(stream).map(move |operand| (stream.index(), operand.index()))
        });
        let budget =
            if program.dialect == Dialect::Hoffmann { OPERANDS_BUDGET } else { PLUCID_BUDGET };
        Planner {
            needs: Needs::new(&defs),
            growth: growth(program),
            cycles: Components::new(program.streams.len(), arcs),
            budget: Cell::new(budget + BUDGET_PER_NODE * program.exprs.nodes.len()),
            defs,
            input,
        }
    }

    pub fn is_recurrent(&self, stream: Stream) -> bool {
        self.cycles.is_cyclic(stream.index())
    }

    pub fn spend(&self, operands: usize) {
        self.budget.set(self.budget.get().saturating_sub(operands + 1));
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget.get() == 0
    }

    pub fn plan(&self, site: &Site, purpose: Purpose) -> Planned<Plan> {
        let mut choices = Choices::default();
        loop {
            let stuck = match self.attempt(site, purpose, &choices)? {
                Attempt::Repeats(lists, schedule) => {
                    return Ok(Plan { block: site.block, purpose, lists, schedule, choices });
                }
                Attempt::Stuck(stuck) => stuck,
            };
            let was_bold = choices.bold.clone();
            for (stream, cause) in stuck {
                match self.lagging_start(site, stream) {
                    Some(start) => _ = choices.lagging.insert(stream, start),
                    None if was_bold.contains(&stream) => {
                        return Err(self.recurrence(site.block, stream, cause).into());
                    }
                    None => self.embolden(stream, &mut choices.bold),
                }
            }
        }
    }

    /// Step 5 of A4.1.
    fn attempt(&self, site: &Site, purpose: Purpose, choices: &Choices) -> Planned<Attempt> {
        let mut builder = Lists::new(self, site, choices);
        let mut lists: Vec<List> = Vec::new();
        let mut steady_state = None;
        loop {
            let iteration = lists.len() as u32;
            let roots = purpose.roots(&self.defs, iteration);
            let list = builder.next(&roots, &purpose.sure_roots(&self.defs, iteration));
            if self.is_exhausted() {
                return Err(self.too_large(purpose).into());
            }
            let is_special = |item: Item| {
                let is_early = item.moves() && choices.lagging.contains_key(&item.stream);
                (self.defs.is_special_case(item) || is_early) && !choices.lags(item)
            };
            if !list.items().any(is_special)
                && let Some(schedule) = schedule(&list, &builder.computed)
            {
                lists.push(list);
                return Ok(Attempt::Repeats(lists, schedule));
            }
            let may_stick =
                |entry: &Entry| entry.is_postponed() && self.is_recurrent(entry.item.stream);
            if list.entries.iter().any(may_stick) {
                let steady_state = steady_state
                    .get_or_insert_with(|| self.steady_state(site.block, purpose, choices));
                let stuck = self.stuck(site.block, &list, iteration, steady_state, choices, &roots);
                if !stuck.is_empty() {
                    return Ok(Attempt::Stuck(stuck));
                }
            }
            lists.push(list);
        }
    }

    fn steady_state(&self, block: Block, purpose: Purpose, choices: &Choices) -> SteadyState {
        let mut steady_state = SteadyState::default();
        let roots = purpose.sure_roots(&self.defs, FAR);
        let lags = |item| choices.lags(item);
        for item in self.needs.of(&self.defs, block, &roots, Reach::SteadyState(&lags)) {
            if item.moves() {
                let lead = steady_state.leads.entry(item.stream).or_insert(i64::MIN);
                *lead = (*lead).max(i64::from(item.time.index) - i64::from(FAR));
            } else {
                steady_state.fixed.insert(item);
            }
        }
        steady_state
    }

    /// The stuck streams that the roots reach first.
    fn stuck(
        &self,
        block: Block,
        list: &List,
        iteration: u32,
        steady_state: &SteadyState,
        choices: &Choices,
        roots: &[Item],
    ) -> Vec<(Stream, Item)> {
        let will_be_needed = |item: Item| match steady_state.leads.get(&item.stream) {
            Some(lead) if item.moves() => i64::from(item.time.index) > i64::from(iteration) + lead,
            _ => steady_state.fixed.contains(&item),
        };
        // For each name that is postponed for good, the risky name that it waits for.
        let mut causes: FxHashMap<Item, Item> = FxHashMap::default();
        for entry in
            list.sorted().filter(|entry| entry.is_postponed() && !will_be_needed(entry.item))
        {
            let inherited = entry.operands.iter().find_map(|operand| causes.get(operand).copied());
            if let Some(cause) = entry.is_risky.then_some(entry.item).or(inherited) {
                causes.insert(entry.item, cause);
            }
        }
        // The search for needs is cut short at times, so a list may never need what `steady_state` does.
        let needed =
            list.entries.iter().filter(|entry| entry.mode == Mode::Needed && entry.item.moves());
        let needed: FxHashSet<Stream> = needed.map(|entry| entry.item.stream).collect();
        let keeps_up = |stream: Stream| {
            let Some(lead) = steady_state.leads.get(&stream) else { return false };
            needed.contains(&stream) || i64::from(iteration) + lead < UNNEEDED_ELEMENTS
        };
        let is_free = |stream: Stream| !keeps_up(stream) && !choices.lagging.contains_key(&stream);
        let starts = causes.keys().filter(|item| item.moves()).map(|item| item.stream);
        let recurrent = self.recurrent_among(block, starts.collect(), &is_free);

        let mut stuck: Vec<(Stream, Item)> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut seen_streams = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(item) = pending.pop() {
            let Some(entry) = list.get(item).filter(|_| seen.insert(item)) else { continue };
            match causes.get(&item) {
                Some(&cause) if item.moves() && recurrent.contains(&item.stream) => {
                    stuck.extend(seen_streams.insert(item.stream).then_some((item.stream, cause)));
                }
                _ => pending.extend(&entry.operands),
            }
        }
        stuck
    }

    /// The streams that lie on a cycle of moving names, all of whose streams are `allowed`, and that
    /// can be reached from `starts`.
    fn recurrent_among(
        &self,
        block: Block,
        starts: Vec<Stream>,
        allowed: &dyn Fn(Stream) -> bool,
    ) -> FxHashSet<Stream> {
        let mut streams: Vec<Stream> = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut number = |stream: Stream, streams: &mut Vec<Stream>| {
            (self.is_recurrent(stream) && allowed(stream)).then(|| {
                *numbers.entry(stream).or_insert_with(|| {
                    streams.push(stream);
                    streams.len() - 1
                })
            })
        };
        starts.into_iter().for_each(|stream| _ = number(stream, &mut streams));
        let mut arcs = Vec::new();
        let mut from = 0;
        while let Some(&stream) = streams.get(from) {
            let operands =
                self.defs.operands(block, self.defs.item(block, stream, Time::moving(FAR)));
            self.spend(operands.len());
            let moving = operands.into_iter().filter(|(operand, _)| operand.moves());
            let targets = moving.filter_map(|(operand, _)| number(operand.stream, &mut streams));
            arcs.extend(targets.map(|to| (from, to)));
            from += 1;
        }
        let cycles = Components::new(streams.len(), arcs);
        let cyclic = (0..streams.len()).filter(|&index| cycles.is_cyclic(index));
        cyclic.map(|index| streams[index]).collect()
    }

    /// The first index from which every element of the stream needs the one before.
    fn lagging_start(&self, site: &Site, stream: Stream) -> Option<u32> {
        // What holds without any special case holds at every later index too.
        let stops = |item: Item| {
            self.defs.is_special_case(item)
                || self.cycles.of(item.stream.index()) != self.cycles.of(stream.index())
        };
        let needs_previous = |&start: &u32| {
            let element = Item { stream, time: Time::moving(start) };
            let roots = [element.successor()];
            self.needs.of(&self.defs, site.block, &roots, Reach::Until(&stops)).contains(&element)
        };
        (0..=LATEST_START).filter(|_| !site.serving.contains(&stream)).find(needs_previous)
    }

    /// Lets the stream, and all that it is defined from, be computed ahead if that is sure to end.
    fn embolden(&self, stream: Stream, bold: &mut FxHashSet<Stream>) {
        let program = self.defs.program;
        let mut pending = vec![stream];
        while let Some(next) = pending.pop() {
            let may_wait = next == Program::INPUT && self.input != InputKind::AtHand;
            if !may_wait && !program.is_goal(next) && bold.insert(next) {
                pending.extend(program.local_operands(next));
            }
        }
    }

    fn recurrence(&self, block: Block, stream: Stream, cause: Item) -> Diagnostic {
        let program = self.defs.program;
        let name = program.name(cause.stream);
        let harm = match self.defs.def(block, cause) {
            Def::Input => "wait for input that is not needed".to_owned(),
            Def::Goal => format!("start the goal `{name}`, which may never end"),
            Def::Block(_) => format!("start the block `{name}`, which may never end"),
            Def::Global => format!("demand the global `{name}`, which may never come"),
            Def::Term(..) => format!("make the numbers in `{name}` too large to hold"),
        };
        let recurrent = program.name(stream);
        cannot_be_loops(&format!("of the recurrence `{recurrent}`"))
            .at(program.streams[stream].span, "some of its elements may not be needed")
            .note(format!("computing them ahead could {harm}"))
            .note(format!("catching up later could too, as an element of `{recurrent}` need not depend on the one before"))
    }

    fn too_large(&self, purpose: Purpose) -> Diagnostic {
        let span = self.defs.program.streams[purpose.stream()].span;
        cannot_be_loops("they would have to be unrolled too far")
            .at(span, "the limit is reached in computing this")
            .note("a chain of `fby` or `next` unrolls a loop once for each link")
    }
}

fn cannot_be_loops(reason: &str) -> Diagnostic {
    let message = format!("the program cannot be loops, because {reason}");
    Diagnostic::new(Severity::Note, message).help(RUNS_ON_DEMAND)
}
