//! Runs a program on what is known, and writes down what must wait.
//!
//! A *point* is a join of the flow chart, with what is known there of its live variables. Each point gets
//! one block of the residual program, whose parameters are the unknown parts. Online, that is whatever
//! turns out to be unknown. Offline it is what the division calls dynamic, and no value is known in part.
//!
//! A [`run`] that finds a state growing ([`points`]), or that uses up its fuel, is given up. The next one
//! knows less: it has a pattern to which it generalises such states, or a variable, found by [`blame`], that
//! is dynamic in part or altogether.

mod blame;
mod points;
mod run;

use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::IndexVec;
use quartet_fcl::chart::Chart;
use quartet_fcl::{Label, Node, Variable};
use quartet_source::Diagnostic;
use quartet_values::Datum;
use rustc_hash::FxHashMap;

use crate::division::Division;
use crate::graph::Graph;
use crate::growth::Growth;
use crate::terms::{Term, Terms};
use crate::tuning::{FUEL, MOST_EXHAUSTIONS, PATTERN_RUNS};
use crate::{Variables, notes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Online,
    Offline,
}

/// Why a run was given up.
enum Setback {
    /// The states at the label that fit the pattern are to be generalised to it.
    Pattern {
        label: Label,
        pattern: Vec<Term>,
        /// The variables that grow, with their notes.
        growing: Vec<(Variable, Diagnostic)>,
        /// All those in which the states differ.
        differing: Variables,
    },
    /// Too much has been done, for the sake of these variables. With them comes the least that may help.
    Exhausted(Vec<Variable>, Blur),
}

/// What a variable leaves to the residual program at each point.
#[derive(Clone, Copy)]
enum Blur {
    Numbers,
    /// All but the length of its list, and the keys if that is a table.
    Items,
}

/// What lasts from run to run.
struct Lessons {
    terms: Terms,
    /// The program's constant lists, by their addresses.
    lists: FxHashMap<usize, Term>,
    growth: Growth,
    patterns: FxHashMap<Label, Vec<Vec<Term>>>,
    blurred: BTreeMap<Variable, Blur>,
    forced: Variables,
    /// Offline, the variables that are static on entry to each block.
    statics: Option<IndexVec<Label, Variables>>,
}

impl Lessons {
    /// The term for a constant of the program. A list is looked through only once.
    fn constant(&mut self, datum: &Datum) -> Term {
        let Datum::Pair(pair) = datum else { return self.terms.known(datum, true) };
        let address = Rc::as_ptr(pair) as usize;
        *self.lists.entry(address).or_insert_with(|| self.terms.known(datum, true))
    }

    /// Whether the variable could be blurred further.
    fn blur(&mut self, variable: Variable, least: Blur) -> bool {
        let next = match self.blurred.get(&variable) {
            None => least,
            Some(Blur::Numbers) => Blur::Items,
            Some(Blur::Items) => return false,
        };
        self.blurred.insert(variable, next);
        true
    }
}

pub fn specialize(
    chart: &Chart,
    values: &[(Variable, Datum)],
    method: Method,
    forced: Variables,
) -> (Graph, Vec<Diagnostic>) {
    let program = chart.program;
    let mut terms = Terms::new();
    let given: Vec<(Variable, Term)> =
        values.iter().map(|(variable, value)| (*variable, terms.known(value, true))).collect();
    let nodes = || program.blocks.iter().flat_map(|block| block.exprs()).flat_map(|expr| &expr.0);
    let mut size: usize = given.iter().map(|&(_, term)| terms[term].size).sum();
    for node in nodes() {
        let Node::Constant(datum, _) = node else { continue };
        let term = terms.known(datum, true);
        if terms.pair(term).is_some() {
            size += terms[term].size;
        }
    }
    let least_fuel = 100 * (size + nodes().count());
    let mut lessons = Lessons {
        growth: Growth::new(&terms),
        terms,
        lists: FxHashMap::default(),
        blurred: BTreeMap::new(),
        patterns: FxHashMap::default(),
        forced,
        statics: None,
    };
    let mut notes = BTreeMap::new();
    let mut exhaustions = 0;
    let mut spent = 0;
    // The variables that patterns have been made for since the fuel last ran out.
    let mut widened = Variables::new();
    loop {
        let mut of_division = Vec::new();
        if method == Method::Offline {
            let parameters = given.iter().map(|&(variable, _)| variable).collect();
            let division = Division::new(chart, &parameters, &lessons.forced);
            let statics = program.blocks.indices().map(|label| division.statics_at(chart, label));
            lessons.statics = Some(statics.collect());
            of_division = notes::of_division(program, &division);
        }
        let most = least_fuel + (FUEL >> exhaustions);
        let fuel = if lessons.forced.len() == program.variables.len() {
            usize::MAX
        } else {
            most.min((PATTERN_RUNS * most).saturating_sub(spent))
        };
        let (outcome, used) = run::run(chart, &mut lessons, &given, fuel);
        spent += used;
        match outcome {
            Ok(graph) => {
                return (graph, of_division.into_iter().chain(notes.into_values()).collect());
            }
            Err(Setback::Pattern { label, pattern, growing, differing }) => {
                widened.extend(differing);
                match method {
                    Method::Offline if !growing.is_empty() => {
                        lessons.forced.extend(growing.iter().map(|&(variable, _)| variable))
                    }
                    _ => lessons.patterns.entry(label).or_default().push(pattern),
                }
                for (variable, note) in growing {
                    notes.entry(variable).or_insert(note);
                }
            }
            Err(Setback::Exhausted(mut blamed, least)) => {
                // A run that had only what earlier ones left says nothing of where the fuel went.
                let restarted_for = std::mem::take(&mut widened);
                if fuel < most && !restarted_for.is_subset(&lessons.forced) {
                    blamed = restarted_for.into_iter().collect();
                }
                exhaustions += 1;
                spent = 0;
                if exhaustions == MOST_EXHAUSTIONS {
                    blamed = program.variables.indices().collect();
                }
                for variable in blamed {
                    let may_blur = method == Method::Online && exhaustions < MOST_EXHAUSTIONS;
                    let is_blurred = may_blur && lessons.blur(variable, least);
                    if is_blurred || lessons.forced.insert(variable) {
                        notes.insert(variable, notes::is_too_much(program, variable));
                    }
                }
            }
        }
    }
}
