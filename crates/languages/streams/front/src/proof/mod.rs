//! Theorem 4.8 for one compilation: checks an object program against the equations, for all inputs.
//!
//! It shares no code with [`loops`](crate::loops). The compiler states what each variable holds and what each
//! procedure is for, and none of that is trusted. The checker follows the code with *facts* such as
//! "`X[1]` holds element n + 1 of X", where n counts the passes through the present loop, and sees that:
//!
//! - each assignment is its element's defining equation, over variables that hold the right operands;
//! - the facts at a loop's head hold again after a pass, for n + 1;
//! - a goal tests elements 0, 1, 2, … in turn, and ends with the first that is true;
//! - whatever may fail or not end is needed by the element that is being sought;
//! - no input is read after it has been let go.
//!
//! So if the equations give the output a value, the object program ends with it, given enough memory and
//! no wait for input. And if it ends with a value, that is the one.

mod definitions;
mod equations;
mod needs;
mod state;
mod units;

use std::fmt::Write;

use quartet_language::Proof;
use rustc_hash::{FxHashMap, FxHashSet};

use self::equations::{Element, Equations, Time};
use self::state::State;
use crate::Loops;
use crate::object::{Duty, Object, Procedure, Variable};
use crate::program::{Block, Program, Stream};

/// Or else, what could not be shown.
type Shown<T = ()> = Result<T, String>;

pub fn prove(source: &Program, loops: &Loops) -> Result<Proof, String> {
    let equations = Equations(&loops.program);
    let object = &loops.object;
    require(equations.restate(source), || "the simplified program is another".into())?;
    let parameters = object.procedures.iter().flat_map(|data| data.duty.parameters()).collect();
    let mut checker = Checker {
        equations,
        object,
        parameters,
        owners: FxHashMap::default(),
        instances: FxHashMap::default(),
        visits: FxHashMap::default(),
        fresh: FxHashMap::default(),
        proof: Proof { loops: 0, invariants: String::new() },
    };
    let duty = &object.procedures[Object::MAIN].duty;
    let is_outermost =
        matches!(duty, Duty::Block(Program::OUTERMOST, globals) if globals.is_empty());
    require(is_outermost, || "the main procedure is not the outermost block".into())?;
    checker.block(Object::MAIN, Program::OUTERMOST, None)?;
    Ok(checker.proof)
}

fn require(holds: bool, flaw: impl FnOnce() -> String) -> Shown {
    if holds { Ok(()) } else { Err(flaw()) }
}

struct Checker<'a> {
    equations: Equations<'a>,
    object: &'a Object,
    /// The variables in which blocks get their global names.
    parameters: FxHashSet<Variable>,
    /// Only one unit changes each thing, so a call leaves its caller's facts true.
    owners: FxHashMap<Property, Owner>,
    instances: FxHashMap<Procedure, Instance>,
    visits: FxHashMap<Procedure, Visit>,
    /// The counts that a goal has set, until one of its loops takes each over.
    fresh: FxHashMap<Variable, i64>,
    proof: Proof,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Property {
    Variable(Variable),
    Reader(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    /// With the goal that it serves, or itself.
    Unit(Procedure, Procedure),
    CallersOf(Procedure),
}

/// The procedure of a block.
struct Instance {
    outer: Option<Procedure>,
    /// Those that it marks as not yet run.
    goals: FxHashSet<Procedure>,
}

#[derive(Clone, Copy)]
struct Visit {
    /// The one instance or unit that may call the procedure.
    user: Option<Procedure>,
    is_finished: bool,
    /// For a lagging loop, the first element that it computes.
    first: i64,
}

/// A procedure that is checked once and on its own: that of a block, of a goal or of a lagging loop. A
/// postponed assignment is a part of its unit, and is checked wherever it may run.
struct Unit {
    procedure: Procedure,
    /// The goal that it serves, or itself.
    root: Procedure,
    instance: Procedure,
    block: Block,
    /// The streams whose element at [`State::sought`] is to be found.
    aims: Vec<Stream>,
    state: State,
    /// The postponed assignments that are being checked.
    running: FxHashSet<Procedure>,
}

impl Checker<'_> {
    fn own(&mut self, property: Property, owner: Owner) -> Shown {
        let is_own = *self.owners.entry(property).or_insert(owner) == owner;
        require(is_own, || match property {
            Property::Variable(variable) => format!("two loops change `{}`", self.name(variable)),
            Property::Reader(_) => "two loops share a cursor on the input".to_owned(),
        })
    }

    fn name(&self, variable: Variable) -> &str {
        &self.object.variables[variable].name
    }

    fn text(&self, Element { stream, time }: Element) -> String {
        format!("{}({time})", self.equations.0.name(stream))
    }

    /// Leaves out the variables that only the unrolled iterations used.
    fn record_invariant(&mut self, unit: &Unit, invariant: &State) {
        let name = &self.object.procedures[unit.procedure].name;
        let mut text = format!("in {name}, after n passes through the loop:\n");
        for (&count, time) in &invariant.counts {
            _ = writeln!(text, "  {} = {time}", self.name(count));
        }
        for (&variable, fact) in &invariant.facts {
            let claim = self.object.variables[variable].claim;
            if fact.element.time.moves || claim.is_some_and(|claim| claim.index.count.is_none()) {
                let doubt = match (fact.is_held, fact.may_fail) {
                    (false, _) => ", once it is needed",
                    (true, true) => ", or its failure",
                    (true, false) => "",
                };
                let element = self.text(fact.element);
                _ = writeln!(text, "  {} = {element}{doubt}", self.name(variable));
            }
        }
        if let [_, test] = unit.aims[..] {
            let test = self.equations.0.name(test);
            _ = writeln!(text, "  {test}(i) is false for all i < {}", invariant.sought);
        }
        self.proof.loops += 1;
        self.proof.invariants += &text;
    }
}

impl Unit {
    fn owner(&self) -> Owner {
        Owner::Unit(self.procedure, self.root)
    }

    fn aim(&self, position: usize, time: Time) -> Element {
        Element { stream: self.aims[position], time }
    }
}
