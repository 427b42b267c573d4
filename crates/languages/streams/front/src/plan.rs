//! The ways to compile a program of either dialect, and the choice between them.

use quartet_language::InputKind;
use quartet_source::{Diagnostic, Label, Severity};

use crate::loops::{self, Loops};
use crate::machines::{self, Machines};
use crate::net::to_loops::{self, Unit};
use crate::net::{Facts, Id, Net, Operator, fold};
use crate::tuning::SEARCHES_BUDGET;
use crate::{cycles, simplify};

/// How many places one note points at.
const MOST_LABELS: usize = 8;

pub enum Compiled {
    Loops(Box<Loops>),
    Machines(Box<Machines>),
    OnDemand(Box<OnDemand>),
}

/// A program that runs on demand, apart from some of its searches.
pub struct OnDemand {
    pub net: Net,
    pub facts: Facts,
    pub searches: Vec<Search>,
    /// A note on what keeps the whole from being loops.
    pub obstacle: Diagnostic,
}

/// An `asa` that needs nothing from outside but single values, and so is loops once it has those.
pub struct Search {
    pub id: Id,
    pub arguments: Vec<Id>,
    pub loops: Loops,
}

/// What every note on a program that cannot be loops ends with.
pub const RUNS_ON_DEMAND: &str =
    "it runs on demand, which is slower, and keeps the elements that may still be needed";

impl Compiled {
    pub fn from_net(mut net: Net, input: InputKind) -> Compiled {
        let facts = Facts::new(&mut net);
        let loops = to_loops::convert(&net, &facts, None).0.map_err(|labels| {
            let need = "loops need streams that move in step, apart from one `whenever` around the \
                        whole program";
            let note = with_labels("the program as a whole cannot be loops", labels);
            note.note(need).help(RUNS_ON_DEMAND).into()
        });
        match loops.and_then(|unit| schedule(&unit, input)) {
            Ok(loops) => Compiled::Loops(loops.into()),
            Err(obstacle) => Compiled::on_demand(net, facts, *obstacle),
        }
    }

    /// For pLucid, which has state machines too.
    pub fn of_filter(mut net: Net, input: InputKind) -> Compiled {
        let mut facts = Facts::new(&mut net);
        if fold::run(&mut net, &facts) {
            facts = Facts::new(&mut net);
        }
        let unit = to_loops::convert(&net, &facts, None).0.ok();
        let as_loops = || unit.as_ref().map(|unit| schedule(unit, input));
        let preferred = (!machines::are_faster_than_loops(&net, &facts)).then(as_loops).flatten();
        if let Some(Ok(loops)) = preferred {
            return Compiled::Loops(loops.into());
        }
        let label = match machines::compile(&net, &facts) {
            Ok(machines) => return Compiled::Machines(machines.into()),
            Err(label) => label,
        };
        match preferred.or_else(as_loops) {
            Some(Ok(loops)) => Compiled::Loops(loops.into()),
            Some(Err(obstacle)) => Compiled::on_demand(net, facts, *obstacle),
            None => {
                let note = with_labels(
                    "the program as a whole cannot be loops or state machines",
                    vec![label],
                );
                Compiled::on_demand(net, facts, note.help(RUNS_ON_DEMAND))
            }
        }
    }

    /// State machines if it can be, even if it could be loops too.
    pub fn as_machines(mut net: Net) -> Option<Compiled> {
        let facts = Facts::new(&mut net);
        Some(Compiled::Machines(machines::compile(&net, &facts).ok()?.into()))
    }

    /// For a program that may be able to be loops.
    pub fn by_choice(mut net: Net) -> Compiled {
        let facts = Facts::new(&mut net);
        let obstacle = Diagnostic::new(Severity::Note, "the program was not tried as loops");
        Compiled::on_demand(net, facts, obstacle)
    }

    pub fn on_demand(net: Net, facts: Facts, obstacle: Diagnostic) -> Compiled {
        let mut searches = Vec::new();
        let mut budget = SEARCHES_BUDGET;
        // A search is tried before those around it, which hold it again.
        for &id in facts.live.iter().rev().filter(|&&id| net[id].is(Operator::Asa)) {
            let (unit, size) = to_loops::convert(&net, &facts, Some(id));
            let Some(left) = budget.checked_sub(size) else { break };
            budget = left;
            if let Ok(unit) = unit
                && !unit.arguments.contains(&id)
                && let Ok(loops) = schedule(&unit, InputKind::MayWait)
            {
                searches.push(Search { id, loops, arguments: unit.arguments });
            }
        }
        Compiled::OnDemand(OnDemand { net, facts, searches, obstacle }.into())
    }

    /// All the loops that it has.
    pub fn loops(&self) -> Vec<&Loops> {
        match self {
            Compiled::Loops(loops) => vec![loops],
            Compiled::Machines(_) => Vec::new(),
            Compiled::OnDemand(program) => {
                program.searches.iter().map(|search| &search.loops).collect()
            }
        }
    }
}

impl OnDemand {
    /// A note on the parts that are loops, if any are.
    pub fn looping_parts(&self) -> Option<Diagnostic> {
        let mut spans: Vec<_> =
            self.searches.iter().map(|search| self.net[search.id].span).collect();
        spans.sort();
        spans.dedup();
        if spans.is_empty() {
            return None;
        }
        let labels = spans.iter().map(|&span| Label { span, text: "this search is a loop".into() });
        let note = with_labels("parts of the program are compiled to loops", labels.collect());
        let waits = self.searches.iter().any(|search| !search.arguments.is_empty());
        let wait =
            "a search runs on demand until it has needed each value that it takes from outside";
        Some(if waits { note.note(wait) } else { note })
    }
}

fn with_labels(message: &str, mut labels: Vec<Label>) -> Diagnostic {
    let more = labels.len().saturating_sub(MOST_LABELS);
    labels.truncate(MOST_LABELS);
    let notes = Vec::from_iter((more > 0).then(|| format!("there are {more} more such places")));
    Diagnostic { labels, notes, ..Diagnostic::new(Severity::Note, message) }
}

fn schedule(unit: &Unit, input: InputKind) -> Result<Loops, Box<Diagnostic>> {
    let simplified = simplify::simplify(&unit.program);
    match cycles::find(&simplified) {
        Some(cycle) => Err(cycle.into()),
        None => loops::compile(&simplified.into(), input),
    }
}
