//! The reference engine: call by need, as graph reduction.
//!
//! Applying an abstraction builds a new graph of its body. Each application is overwritten with its
//! value, so it is evaluated once. The machine keeps its own stack, and never recurses as it runs.

mod graph;
mod instantiate;
mod rules;
mod trace;

use std::rc::Rc;

use graph::{Cell, Graph, Id};
use index_vec::IndexVec;
use quartet_source::{Source, Span};
use quartet_values::meter::Meter;
use quartet_values::{Datum, Fault, Host, Outside, Problem, Stop};
use rules::Redex;

use crate::TextFiles;
use crate::captures::{Captures, captures};
use crate::printer::{Printer, Style};
use crate::program::{Binder, Program};

pub use trace::Observer;

/// What a run takes in, and where it writes.
pub struct Run<'a> {
    pub arguments: &'a [Datum],
    pub host: &'a mut dyn Host,
    pub outside: Rc<dyn Outside>,
    pub style: Style,
    pub max_memory: usize,
    /// What is told of each reduction, and the program's text.
    pub observer: Option<(Observer<'a>, &'a Source)>,
}

/// Applies `MAIN` to the arguments, and prints the result.
pub fn run<'a>(program: &'a Program, run: Run<'a>) -> Result<(), Stop> {
    let mut machine = Machine {
        program,
        captures: captures(program),
        values: index_vec::index_vec![Id::new(0); program.binders.len()],
        graph: Graph::default(),
        stack: Vec::new(),
        printer: Printer::new(run.style, run.max_memory),
        files: TextFiles::new(run.outside),
        host: run.host,
        meter: Meter::start(run.max_memory),
        observer: run.observer,
    };
    machine.bind(true, &program.top);
    let mut main = machine.values[program.top[program.main].0];
    if !run.arguments.is_empty() {
        let arguments = run.arguments.iter().map(|argument| machine.import(argument)).collect();
        main = machine.graph.add(Cell::Apply(main, arguments, program.main_span()));
    }
    machine.printer.start(main);
    let place = program.main_span().pack();
    while let Some(node) = machine.printer.resume(&machine.graph, machine.host, place)? {
        machine.evaluate(node)?;
    }
    Ok(())
}

/// What is waiting for a value.
enum Frame {
    Update(Id),
    Arguments(Box<[Id]>, Span),
    /// The value is one of its operands, or a part of one.
    Primitive(Redex),
}

struct Machine<'a> {
    program: &'a Program,
    captures: Captures,
    /// The values of variables, while a body is being built.
    values: IndexVec<Binder, Id>,
    graph: Graph,
    stack: Vec<Frame>,
    printer: Printer<Id>,
    files: TextFiles,
    host: &'a mut dyn Host,
    meter: Meter,
    observer: Option<(Observer<'a>, &'a Source)>,
}

impl Machine<'_> {
    fn import(&mut self, argument: &Datum) -> Id {
        match argument {
            Datum::Integer(number) => self.graph.add(Cell::Integer(number.clone())),
            Datum::Float(number) => self.graph.add(Cell::Float(*number)),
            Datum::Text(text) => self.graph.text(text, None),
            _ => unreachable!("an argument is a number or a text"),
        }
    }

    /// Reduces a node until it is a value.
    fn evaluate(&mut self, mut node: Id) -> Result<(), Stop> {
        loop {
            if self.graph.is_collection_due() || self.meter.check().is_err() {
                self.collect(node);
                self.meter.check()?;
            }
            node = self.graph.follow(node);
            if self.graph.cells[node].is_suspended() {
                node = self.enter(node)?;
                continue;
            }
            match self.stack.pop() {
                None => return Ok(()),
                Some(Frame::Update(target)) => self.graph.cells[target] = Cell::Indirection(node),
                Some(Frame::Arguments(arguments, span)) => {
                    node = self.apply(node, arguments.into(), span)?
                }
                Some(Frame::Primitive(redex)) => node = self.reduce(redex)?,
            }
        }
    }

    fn collect(&mut self, node: Id) {
        let frames = self.stack.iter().flat_map(|frame| match frame {
            Frame::Update(target) => std::slice::from_ref(target),
            Frame::Arguments(nodes, _) => nodes,
            Frame::Primitive(redex) => &redex.operands,
        });
        let printed = self.printer.nodes_mut().map(|node| *node);
        self.graph.collect(frames.copied().chain(printed).chain([node]));
    }

    /// Starts on a suspension, and returns the node to evaluate next.
    fn enter(&mut self, node: Id) -> Result<Id, Stop> {
        self.trace_unfolding(node)?;
        let (next, arguments, span) = match std::mem::take(&mut self.graph.cells[node]) {
            Cell::Apply(function, arguments, span) => (function, Some(arguments), span),
            Cell::Unread(file, span) => {
                let text = self.files.read(file, 1, self.host)?;
                let rest = (!text.is_empty()).then_some(Cell::Unread(file, span));
                (self.graph.text(text, rest), None, span)
            }
            Cell::Abort(span) => return Err(Problem::Abort.at(span.pack())),
            Cell::Underway(span) => return Err(Fault::Circular.at(span.pack())),
            _ => unreachable!("the node is suspended"),
        };
        // In a tail call the node has the same value as the one that waits, so one update does for both.
        if let Some(&Frame::Update(waiting)) = self.stack.last() {
            self.graph.cells[node] = Cell::Indirection(waiting);
        } else {
            self.graph.cells[node] = Cell::Underway(span);
            self.stack.push(Frame::Update(node));
        }
        self.stack.extend(arguments.map(|arguments| Frame::Arguments(arguments, span)));
        Ok(next)
    }

    fn apply(&mut self, mut function: Id, mut arguments: Vec<Id>, span: Span) -> Result<Id, Stop> {
        if let Cell::Partial(whole, held) = &self.graph.cells[function] {
            arguments.splice(0..0, held.iter().copied());
            function = *whole;
        }
        let arity = match self.graph.cells[function] {
            Cell::Closure(expr, _) => self.program.abstraction(expr).0.len(),
            Cell::Primitive(primitive, _) => primitive.arity(),
            _ => return Err(Problem::NotAFunction.at(span.pack())),
        };
        if arguments.len() < arity {
            return Ok(self.graph.add(Cell::Partial(function, arguments.into())));
        } else if arguments.len() > arity {
            self.stack.push(Frame::Arguments(arguments.split_off(arity).into(), span));
        }
        match &self.graph.cells[function] {
            Cell::Closure(expr, held) => {
                let (params, body) = self.program.abstraction(*expr);
                let binders = self.captures[expr].iter().chain(&params);
                for (&binder, &value) in binders.zip(held.iter().chain(&arguments)) {
                    self.values[binder] = value;
                }
                let result = self.instantiate(body);
                self.trace_call(function, &arguments, result)?;
                Ok(result)
            }
            &Cell::Primitive(primitive, span) => {
                self.reduce(Redex::new(primitive, arguments, span))
            }
            _ => unreachable!("it has an arity"),
        }
    }
}
