//! The post's S, E, C, D machine, extended to labels, macros and the three extensions.
//!
//! In the states `a`, `b` and `c` it takes some code apart, for its effect, its value or both: those
//! are the rules in [`start`]. In `A`, `B` and `C` it gives the result to the top of the dump: those
//! are in [`finish`]. Each rule returns its number.

mod finish;
mod start;
mod state;
mod trace;
mod values;

use std::rc::Rc;

use index_vec::IndexVec;
use quartet_source::Span;
use quartet_values::meter::Meter;
use quartet_values::{Host, Input, Key, Stop};
use rustc_hash::FxHashMap;
use state::{Code, Control, Dump, Environment, Need, State, Term};
use values::{Array, Flavour, Value};

use crate::arguments::{Argument, Literal};
use crate::failure::{At, Origin, Places, Scope};
use crate::program::{Node, Program};
use crate::{Channel, Mistake, Ports, SLICE, Scheduler};

/// The number of a rule, such as `2a`.
type Rule = &'static str;

/// What a run takes in, and where it writes.
pub struct Surroundings<'a> {
    pub arguments: &'a [Argument],
    pub input: Input<'a>,
    pub host: &'a mut dyn Host,
    /// How many lines to write at most.
    pub take: Option<usize>,
    pub max_memory: usize,
}

pub struct Machine<'a> {
    program: &'a Program,
    state: State,
    /// The other components, each with the `get` at which it last waited.
    scheduler: Scheduler<(State, Option<Term>), Value>,
    /// The steps that are left of the present slice.
    fuel: i64,
    /// The alternatives that are still to be tried, each with the length of the trail before it.
    choices: Vec<(State, usize)>,
    /// The elements that have been assigned, each with what it held before.
    trail: Vec<(Rc<Array>, Key, Option<Value>)>,
    arrays_made: u64,
    ports: Ports,
    input: Input<'a>,
    host: &'a mut dyn Host,
    meter: Meter,
    pub places: Places,
    scopes: FxHashMap<Origin, Scope>,
}

impl<'a> Machine<'a> {
    /// The machine after rule (0).
    pub fn new(program: &'a Program, surroundings: Surroundings<'a>) -> Machine<'a> {
        let Surroundings { arguments, input, host, take, max_memory } = surroundings;
        let control = Control::Start(Code::Whole(Term { expr: program.main(), call: None }));
        let state =
            State { need: Need::Value, environment: Rc::default(), control, dump: Dump::default() };
        let mut machine = Machine {
            program,
            state,
            scheduler: Scheduler::default(),
            fuel: SLICE,
            choices: Vec::new(),
            trail: Vec::new(),
            arrays_made: 0,
            ports: Ports::new(take, max_memory),
            input,
            host,
            meter: Meter::start(max_memory),
            places: Places::default(),
            scopes: FxHashMap::default(),
        };
        machine.state.environment = machine.first_environment(arguments);
        machine
    }

    fn first_environment(&mut self, arguments: &[Argument]) -> Environment {
        let mut values = IndexVec::new();
        for variable in &self.program.variables {
            values.push(variable.is_indexed.then(|| self.array(Flavour::Plain)));
        }
        for Argument { name, value } in arguments {
            if let Some(variable) = self.program.variable(name) {
                values[variable] = Some(match value {
                    Literal::Number(number) => Value::Number(number.clone()),
                    Literal::Text(codes) => self.string(codes),
                });
            }
        }
        Rc::new(values)
    }

    /// Applies one rule. The end of the run is [`Stop::Output`] without a cause.
    pub fn step(&mut self) -> Result<Rule, Stop> {
        self.meter.check()?;
        match std::mem::replace(&mut self.state.control, Control::Final(Value::ZERO)) {
            Control::Start(code) => self.start(code),
            Control::End(_) => Err(Stop::Output(None)),
            Control::Final(value) => match self.state.dump.pop() {
                Some((need, frame)) => self.finish(value, need, frame),
                None => self.end(value),
            },
        }
    }

    /// Of the code that is about to be taken apart, if any is.
    pub fn span(&self) -> Option<Span> {
        match &self.state.control {
            Control::Start(Code::Rest(term, part) | Code::Operands(term, part)) => {
                let parts = self.program.nodes[term.expr].children();
                parts.get(*part).map(|&next| self.program.spans[next])
            }
            Control::Start(Code::Whole(term) | Code::Address(term) | Code::Operation(term)) => {
                Some(self.program.spans[term.expr])
            }
            _ => None,
        }
    }

    pub fn run(&mut self) -> Stop {
        loop {
            if let Err(stop) = self.step() {
                return stop;
            }
        }
    }

    fn end(&mut self, value: Value) -> Result<Rule, Stop> {
        let written = self.ports.write(value.clone(), Value::look, self.host);
        self.failing_at(&Term { expr: self.program.main(), call: None }, written)?;
        if self.choices.is_empty() {
            self.state.control = Control::End(value);
        } else {
            self.backtrack()?;
        }
        Ok("1")
    }

    /// Goes on with the latest alternative that is left.
    fn backtrack(&mut self) -> Result<(), Stop> {
        let Some((state, length)) = self.choices.pop() else {
            let is_solved = self.ports.has_written();
            return Err(if is_solved { Stop::Output(None) } else { Mistake::NoSolution.at(0) });
        };
        self.trail.drain(length..).rev().for_each(|(array, key, old)| _ = array.replace(key, old));
        self.state = state;
        Ok(())
    }

    /// Counts one more time round a loop or a recursion, and gives way at the end of a slice.
    fn tick(&mut self) -> Result<(), Stop> {
        self.fuel -= i64::from(!self.scheduler.is_alone());
        if self.fuel > 0 {
            return Ok(());
        }
        self.fuel = SLICE;
        self.scheduler.give_way((self.state.clone(), None));
        self.switch()
    }

    fn switch(&mut self) -> Result<(), Stop> {
        let Some((state, _)) = self.scheduler.switch() else {
            let terms: Vec<Term> =
                self.scheduler.waiting().filter_map(|(_, term)| term.clone()).collect();
            let places = terms.iter().map(|term| self.place(term)).collect();
            return Err(Mistake::Deadlock(places).at(0));
        };
        self.state = state;
        Ok(())
    }

    fn channel(&mut self, name: &Value, term: &Term) -> Result<Channel, Stop> {
        let key = name.look().and_then(|look| look.channel()).map_err(|mistake| mistake.at(0));
        let key = self.failing_at(term, key)?;
        Ok(self.scheduler.channel(key))
    }

    fn failing_at<T>(&mut self, term: &Term, outcome: Result<T, Stop>) -> Result<T, Stop> {
        outcome.map_err(|stop| stop.at(self.place(term)))
    }

    /// The calls of a recursive macro all count as one.
    fn place(&mut self, term: &Term) -> u64 {
        let mut calls = Vec::new();
        let mut outermost = Origin::Main;
        let mut outer = term;
        while let Some(call) = &outer.call {
            match self.program.nodes[call.0.expr] {
                Node::Call(id, _) if self.program.macros[id].cycle.is_some() => {
                    outermost = Origin::Shared(id);
                    break;
                }
                _ => calls.push(call.0.expr),
            }
            outer = &call.0;
        }
        let mut scope_of =
            |origin| *self.scopes.entry(origin).or_insert_with(|| self.places.scopes.push(origin));
        let outermost = scope_of(outermost);
        let scope =
            calls.into_iter().rfold(outermost, |scope, call| scope_of(Origin::Call(call, scope)));
        At { expr: term.expr, scope }.pack()
    }
}
