//! The reference engine: each element is computed when it is demanded, from the definitions of the
//! operators.
//!
//! A term is evaluated in a [`Context`]: a time, and an *activation* of the frame that it is in. A
//! call has one activation for all times, and a clause with declarations a new one for each. The
//! elements of what a name stands for are remembered as long as their activation lasts. What remains to
//! be done is a stack of [`Task`]s, so recursion is bounded only by memory.

use quartet_streams_data::{Data, Ports, Primitive};
use quartet_values::meter::Meter;
use quartet_values::{Datum, Fault, Host, IBig, Stop};
use rustc_hash::FxHashMap;

use crate::resolve::{Frame, Program};
use crate::tree::{Def, Kind, Node, Operator, Term};

/// Or else, why the run ends.
type Outcome<T = ()> = Result<T, Stop>;

#[derive(Clone)]
pub(super) struct Context {
    pub activation: usize,
    pub time: IBig,
}

#[derive(Clone)]
pub(super) enum Origin {
    Program,
    /// A call, in an activation.
    Call(Term, usize),
    /// A clause, in the context for which it was started.
    Clause(Term, Context),
}

pub(super) struct Activation {
    pub frame: Frame,
    /// The activation of the frame that this one is written in.
    outer: usize,
    pub origin: Origin,
    /// `None` is an element that is being computed.
    pub elements: FxHashMap<(Term, IBig), Option<Datum>>,
    calls: FxHashMap<Term, usize>,
    scans: FxHashMap<Term, Scan>,
}

/// How far an operator has gone through one operand, which it takes in order.
#[derive(Default)]
struct Scan {
    taken: usize,
    /// For `upon` and `filter`, what each element comes to. For a search, the times of the true tests.
    found: Vec<Datum>,
    /// The last test that was no boolean gave this.
    broken: Option<Datum>,
    /// The reader of a `filter`'s command.
    reader: Option<usize>,
}

enum Task {
    Evaluate(Term, Context),
    /// So many of the operator's operands are on the stack.
    Continue(Term, Context, usize),
    Remember(Term, Context),
    Leave(usize),
}

pub(super) struct Engine<'a> {
    program: &'a Program,
    ports: &'a mut Ports,
    host: &'a mut dyn Host,
    meter: Meter,
    pub activations: Vec<Activation>,
    unused: Vec<usize>,
    /// So many activations last to the end, for a trace.
    pub kept: usize,
    pub inputs: Vec<Vec<Datum>>,
    tasks: Vec<Task>,
    values: Vec<Datum>,
}

/// Prints a program's elements, until no more are wanted.
pub fn run(
    program: &Program,
    ports: &mut Ports,
    host: &mut dyn Host,
    max_memory: usize,
) -> Outcome {
    let mut engine = Engine::new(program, ports, host, max_memory);
    for time in 0u64.. {
        engine.start(time);
        let element = loop {
            if let Some(element) = engine.step()? {
                break element;
            }
        };
        if !engine.ports.write(&element, engine.host)? {
            break;
        }
    }
    Ok(())
}

impl Context {
    fn at(&self, time: impl Into<IBig>) -> Context {
        Context { activation: self.activation, time: time.into() }
    }
}

impl<'a> Engine<'a> {
    pub fn new(
        program: &'a Program,
        ports: &'a mut Ports,
        host: &'a mut dyn Host,
        max_memory: usize,
    ) -> Self {
        let mut engine = Engine {
            program,
            ports,
            host,
            meter: Meter::start(max_memory),
            activations: Vec::new(),
            unused: Vec::new(),
            kept: 0,
            inputs: vec![Vec::new(); program.inputs.len()],
            tasks: Vec::new(),
            values: Vec::new(),
        };
        engine.activate(Frame::Program, 0, Origin::Program);
        engine
    }

    /// Demands an element of the program.
    pub fn start(&mut self, time: u64) {
        self.tasks
            .push(Task::Evaluate(self.program.root, Context { activation: 0, time: time.into() }));
    }

    /// Returns the element once it is there.
    pub fn step(&mut self) -> Outcome<Option<Datum>> {
        self.meter.check()?;
        match self.tasks.pop() {
            None => return Ok(Some(self.pop())),
            Some(Task::Evaluate(term, at)) => self.evaluate(term, at)?,
            Some(Task::Continue(term, at, count)) => self.operate(term, at, count)?,
            Some(Task::Remember(term, at)) => {
                let element = self.values.last().cloned();
                self.activations[at.activation].elements.insert((term, at.time), element);
            }
            Some(Task::Leave(activation)) => self.free(activation),
        }
        Ok(None)
    }

    /// The element that the next step will remember, if it is such a step.
    pub fn newest(&self) -> Option<(Term, &IBig, &Datum)> {
        let Task::Remember(term, at) = self.tasks.last()? else { return None };
        Some((*term, &at.time, self.values.last()?))
    }

    fn pop(&mut self) -> Datum {
        self.values.pop().unwrap_or_else(|| unreachable!("every evaluation leaves a value"))
    }

    fn activate(&mut self, frame: Frame, outer: usize, origin: Origin) -> usize {
        let activation = Activation {
            frame,
            outer,
            origin,
            elements: FxHashMap::default(),
            calls: FxHashMap::default(),
            scans: FxHashMap::default(),
        };
        let Some(number) = self.unused.pop() else {
            self.activations.push(activation);
            return self.activations.len() - 1;
        };
        self.activations[number] = activation;
        number
    }

    /// Lets a clause's activation go, with those of the calls in it.
    fn free(&mut self, activation: usize) {
        let mut pending = Vec::from_iter((activation >= self.kept).then_some(activation));
        while let Some(next) = pending.pop() {
            pending.extend(self.activations[next].calls.values());
            self.unused.push(next);
        }
    }

    /// The activation that a name belongs to, seen from another.
    fn home(&self, def: Def, mut activation: usize) -> usize {
        while self.activations[activation].frame != self.program.homes[def] {
            activation = self.activations[activation].outer;
        }
        activation
    }

    /// The term and the context that an element of a name stands for, unless it is an input or a function.
    pub fn meaning(&self, def: Def, at: &Context) -> Option<(Term, Context)> {
        let tree = &self.program.tree;
        let activation = self.home(def, at.activation);
        match (&tree.defs[def].kind, &self.activations[activation].origin) {
            (&Kind::Variable(term), _) => Some((term, Context { activation, ..at.clone() })),
            (&Kind::Current(term), Origin::Clause(_, frozen)) => Some((term, frozen.clone())),
            (&Kind::Parameter(position), &Origin::Call(call, activation))
                if let Node::Call(arguments) = &tree.terms[call] =>
            {
                Some((arguments[position], Context { activation, ..at.clone() }))
            }
            _ => None,
        }
    }

    /// Evaluates a term once for each context. `name` and `place` say what demands it.
    fn demand(&mut self, term: Term, at: Context, name: Option<Def>, place: Term) -> Outcome {
        let elements = &mut self.activations[at.activation].elements;
        match elements.get(&(term, at.time.clone())) {
            Some(Some(known)) => self.values.push(known.clone()),
            Some(None) => {
                let tree = &self.program.tree;
                let stream = name
                    .map_or("an operand".to_owned(), |def| format!("`{}`", tree.defs[def].name));
                return Err(Fault::DependsOnItself(format!("element {} of {stream}", at.time))
                    .at(tree.spans[place].pack()));
            }
            None => {
                elements.insert((term, at.time.clone()), None);
                self.tasks.extend([Task::Remember(term, at.clone()), Task::Evaluate(term, at)]);
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, term: Term, at: Context) -> Outcome {
        let Program { tree, meanings, .. } = self.program;
        match &tree.terms[term] {
            Node::Constant(constant) => self.values.push(constant.clone()),
            Node::Name => {
                let def = meanings[&term];
                match (self.meaning(def, &at), &tree.defs[def].kind) {
                    (Some((meant, at)), _) => self.demand(meant, at, Some(def), term)?,
                    (None, &Kind::Input(input)) => self.read(input, &at.time)?,
                    _ => unreachable!("a function is only called"),
                }
            }
            Node::Call(_) => {
                let function = meanings[&term];
                let caller = at.activation;
                let known = self.activations[caller].calls.get(&term).copied();
                let activation = known.unwrap_or_else(|| {
                    let outer = self.home(function, caller);
                    self.activate(Frame::Function(function), outer, Origin::Call(term, caller))
                });
                self.activations[caller].calls.insert(term, activation);
                let Kind::Function { body, .. } = tree.defs[function].kind else {
                    unreachable!("only a function is called")
                };
                self.demand(body, Context { activation, ..at }, Some(function), term)?;
            }
            Node::Where(subject, body) if tree.nests(body) => {
                let origin = Origin::Clause(term, at.clone());
                let activation = self.activate(Frame::Clause(term), at.activation, origin);
                self.tasks.push(Task::Leave(activation));
                self.tasks.push(Task::Evaluate(*subject, Context { activation, ..at }));
            }
            Node::Where(subject, _) => self.tasks.push(Task::Evaluate(*subject, at)),
            Node::Operation(..) => self.operate(term, at, 0)?,
        }
        Ok(())
    }

    fn read(&mut self, input: usize, time: &IBig) -> Outcome {
        let elements = &mut self.inputs[input];
        let time = usize::try_from(time).unwrap_or(usize::MAX);
        while elements.len() <= time && !matches!(elements.last(), Some(Datum::End)) {
            self.meter.check()?;
            elements.push(self.ports.read(input, self.host)?);
        }
        self.values.push(elements.get(time).cloned().unwrap_or(Datum::End));
        Ok(())
    }

    fn apply(&mut self, primitive: Primitive, operands: &[Datum], term: Term) -> Outcome<Datum> {
        self.ports.apply(primitive, operands, self.program.tree.spans[term].pack())
    }

    /// Goes on with an operator, of whose operands `count` are on the stack.
    fn operate(&mut self, term: Term, at: Context, count: usize) -> Outcome {
        let Node::Operation(operator, operands) = &self.program.tree.terms[term] else {
            unreachable!("only an operator has operands")
        };
        let then = |operand: usize| {
            let rest = Task::Continue(term, at.clone(), count + 1);
            [rest, Task::Evaluate(operands[operand], at.clone())]
        };
        match *operator {
            Operator::Index => self.values.push(Datum::Integer(at.time)),
            Operator::First => self.demand(operands[0], at.at(0), None, term)?,
            Operator::Next => self.tasks.push(Task::Evaluate(operands[0], at.at(&at.time + 1))),
            Operator::Fby if at.time.is_zero() => self.tasks.push(Task::Evaluate(operands[0], at)),
            Operator::Fby => self.tasks.push(Task::Evaluate(operands[1], at.at(&at.time - 1))),
            Operator::If if count == 0 => self.tasks.extend(then(0)),
            Operator::Attime if count == 0 => self.tasks.extend(then(1)),
            Operator::If => {
                let test = self.pop();
                match test.as_truth() {
                    Some(true) => self.tasks.push(Task::Evaluate(operands[1], at)),
                    Some(false) => self.tasks.push(Task::Evaluate(operands[2], at)),
                    None => {
                        let outcome = self.apply(Primitive::Test, &[test], term)?;
                        self.values.push(outcome)
                    }
                }
            }
            Operator::Attime => {
                let time = self.pop();
                let time = self.apply(Primitive::Time, &[time], term)?;
                self.take_at(operands[0], time, &at, term)?;
            }
            Operator::Data(primitive) => {
                let start = self.values.len() - count;
                let decides = |last| primitive.is_decided_by(count - 1, last);
                if count < operands.len() && !self.values[start..].last().is_some_and(decides) {
                    self.tasks.extend(then(count));
                } else {
                    let result = self.ports.apply(
                        primitive,
                        &self.values[start..],
                        self.program.tree.spans[term].pack(),
                    )?;
                    self.values.splice(start.., [result]);
                }
            }
            Operator::Asa => self.search(term, operands, at.at(0), count)?,
            Operator::Whenever => self.search(term, operands, at, count)?,
            Operator::Upon => self.upon(term, operands, at, count)?,
            Operator::Filter => self.filter(term, operands, at, count)?,
        }
        Ok(())
    }

    /// The operand's element at a time, or else the `eod` or `error` that stands in place of the time.
    fn take_at(&mut self, operand: Term, time: Datum, at: &Context, term: Term) -> Outcome {
        match time {
            Datum::Integer(time) => return self.demand(operand, at.at(time), None, term),
            other => self.values.push(other),
        }
        Ok(())
    }

    fn scan(&mut self, term: Term, at: &Context) -> &mut Scan {
        self.activations[at.activation].scans.entry(term).or_default()
    }

    /// What the scan has found for this time.
    fn found(&mut self, term: Term, at: &Context) -> Option<Datum> {
        self.scan(term, at).found.get(usize::try_from(&at.time).ok()?).cloned()
    }

    /// Demands the next element that the scan takes, and then goes on.
    fn scan_on(&mut self, term: Term, operand: Term, at: Context) -> Outcome {
        let next = at.at(self.scan(term, &at).taken);
        self.tasks.push(Task::Continue(term, at, 1));
        self.demand(operand, next, None, term)
    }

    /// Takes a test from the stack, and returns the scan and whether the test is true.
    fn take_test(&mut self, term: Term, at: &Context) -> Outcome<(&mut Scan, bool)> {
        let test = self.pop();
        let test = self.apply(Primitive::Test, &[test], term)?;
        let scan = self.scan(term, at);
        let truth = test.as_truth();
        scan.taken += 1;
        scan.broken = truth.is_none().then_some(test).or(scan.broken.take());
        Ok((scan, truth == Some(true)))
    }

    fn search(&mut self, term: Term, operands: &[Term], at: Context, count: usize) -> Outcome {
        if count > 0
            && let (scan, true) = self.take_test(term, &at)?
        {
            scan.found.push(Datum::Integer((scan.taken - 1).into()));
        }
        match self.found(term, &at).or_else(|| self.scan(term, &at).broken.clone()) {
            Some(time) => self.take_at(operands[0], time, &at, term),
            None => self.scan_on(term, operands[1], at),
        }
    }

    fn upon(&mut self, term: Term, operands: &[Term], at: Context, count: usize) -> Outcome {
        if count > 0 {
            let (scan, is_true) = self.take_test(term, &at)?;
            scan.found.extend(scan.broken.clone().or_else(|| match scan.found.last()? {
                Datum::Integer(time) => Some(Datum::Integer(time + u8::from(is_true))),
                _ => None,
            }));
        } else if self.scan(term, &at).found.is_empty() {
            self.scan(term, &at).found.push(Datum::Integer(IBig::ZERO));
        }
        match self.found(term, &at) {
            Some(time) => self.take_at(operands[0], time, &at, term),
            None => self.scan_on(term, operands[1], at),
        }
    }

    fn filter(&mut self, term: Term, operands: &[Term], at: Context, count: usize) -> Outcome {
        let Some(reader) = self.scan(term, &at).reader else {
            return self.spawn(term, operands, at, count);
        };
        if count > 0 {
            let sent = self.pop();
            self.ports.feed(reader, &sent)?;
            self.scan(term, &at).taken += 1;
        }
        match self.found(term, &at) {
            Some(element) => self.values.push(element),
            None if self.ports.is_hungry(reader, self.host)? => {
                self.scan_on(term, operands[1], at)?
            }
            None => {
                let element = self.ports.read(reader, self.host)?;
                self.scan(term, &at).found.push(element);
                self.tasks.push(Task::Continue(term, at, 0));
            }
        }
        Ok(())
    }

    /// Starts the command of a `filter`, once it has its text and its options.
    fn spawn(&mut self, term: Term, operands: &[Term], at: Context, count: usize) -> Outcome {
        if count == 0 || count == 1 && matches!(self.values.last(), Some(Datum::Text(_))) {
            self.tasks.push(Task::Continue(term, at.clone(), count + 1));
            return self.demand(operands[2 * count], at.at(0), None, term);
        }
        let options = self.pop();
        let command = if count == 2 { self.pop() } else { options.clone() };
        match self.ports.start(command, options, self.program.tree.spans[term].pack())? {
            Datum::Integer(reader) => {
                self.scan(term, &at).reader = reader.try_into().ok();
                self.tasks.push(Task::Continue(term, at, 0));
            }
            other => self.values.push(other),
        }
        Ok(())
    }
}
