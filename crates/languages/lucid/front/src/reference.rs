//! The reference engine: definitions (1) to (9) of §2, evaluated on demand.
//!
//! The report indexes a stream by a sequence of times, one for each block around it. Here that
//! sequence is a [`Context`]: the innermost time, and an *activation* of the block, which holds the
//! context in which the block's name was demanded. An element is computed once, and remembered as
//! long as its activation lasts. What remains to be done is a stack of [`Task`]s, so recursion is
//! bounded only by memory.

use quartet_streams::expr::{Binary, Expr, Node, Unary};
use quartet_streams::program::{Block, Definition, Program, Stream};
use quartet_values::meter::Meter;
use quartet_values::{Cond, Datum, Fault, IBig, Input, Problem, Stop};
use rustc_hash::FxHashMap;

#[derive(Clone, PartialEq, strum::Display)]
pub(crate) enum Value {
    #[strum(to_string = "{0}")]
    Integer(IBig),
    #[strum(to_string = "{0}")]
    Boolean(bool),
}

#[derive(Clone, Default)]
pub(crate) enum Element {
    #[default]
    NotDemanded,
    Underway,
    Known(Value),
}

#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub activation: usize,
    pub time: usize,
}

pub(crate) struct Activation {
    pub block: Block,
    pub outer: Option<Context>,
    pub elements: FxHashMap<Stream, Vec<Element>>,
    /// The value of an `asa` does not depend on the time.
    goals: FxHashMap<Expr, Element>,
}

enum Task {
    Evaluate(Expr, Context),
    /// The operator's operands are on the stack.
    Apply(Expr, Context),
    Remember(Stream, Context),
    /// Ends the innermost activation.
    Leave,
}

/// What the engine has just done.
pub(crate) enum Step {
    Other,
    /// An `asa` has moved on to this context.
    Iterated(Context),
    Left(Activation),
    Finished(Value),
}

pub(crate) struct Engine<'a> {
    pub program: &'a Program,
    input: Input<'a>,
    meter: Meter,
    pub activations: Vec<Activation>,
    tasks: Vec<Task>,
    values: Vec<Value>,
}

/// Runs a program to its output.
pub fn run(program: &Program, input: Input, max_memory: usize) -> Result<Datum, Stop> {
    let mut engine = Engine::new(program, input, max_memory);
    loop {
        match engine.step()? {
            Step::Finished(Value::Integer(number)) => return Ok(Datum::Integer(number)),
            Step::Finished(boolean) => return Ok(Datum::symbol(&boolean.to_string())),
            _ => {}
        }
    }
}

impl<'a> Engine<'a> {
    pub fn new(program: &'a Program, input: Input<'a>, max_memory: usize) -> Engine<'a> {
        let meter = Meter::start(max_memory);
        let mut engine = Engine {
            program,
            input,
            meter,
            activations: Vec::new(),
            tasks: Vec::new(),
            values: Vec::new(),
        };
        engine.enter(Program::OUTERMOST, None);
        engine
    }

    /// Definition (9): a block's value is its result at time 0 of a new innermost time.
    fn enter(&mut self, block: Block, outer: Option<Context>) {
        let at = Context { activation: self.activations.len(), time: 0 };
        self.activations.push(Activation {
            block,
            outer,
            elements: FxHashMap::default(),
            goals: FxHashMap::default(),
        });
        let result = self.program.blocks[block].result;
        *self.element(result, at) = Element::Underway;
        self.tasks.push(Task::Remember(result, at));
        self.tasks.extend(self.program.expr_of(result).map(|expr| Task::Evaluate(expr, at)));
    }

    pub fn step(&mut self) -> Result<Step, Stop> {
        self.meter.check()?;
        match self.tasks.pop() {
            None => return Ok(Step::Finished(self.pop())),
            Some(Task::Evaluate(expr, at)) => self.evaluate(expr, at)?,
            Some(Task::Apply(expr, at)) => return self.apply(expr, at),
            Some(Task::Remember(stream, at)) => *self.element(stream, at) = self.top(),
            Some(Task::Leave) => return Ok(self.activations.pop().map_or(Step::Other, Step::Left)),
        }
        Ok(Step::Other)
    }

    /// The element that the next step will remember, if it is such a step.
    pub fn newest(&self) -> Option<(Stream, Context, &Value)> {
        let &Task::Remember(stream, at) = self.tasks.last()? else { return None };
        Some((stream, at, self.values.last()?))
    }

    fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or_else(|| unreachable!("every evaluation leaves a value"))
    }

    fn top(&self) -> Element {
        self.values.last().cloned().map_or(Element::NotDemanded, Element::Known)
    }

    fn element(&mut self, stream: Stream, at: Context) -> &mut Element {
        let elements = self.activations[at.activation].elements.entry(stream).or_default();
        if elements.len() <= at.time {
            elements.resize(at.time + 1, Element::NotDemanded);
        }
        &mut elements[at.time]
    }

    fn failure(&self, fault: Fault, expr: Expr) -> Stop {
        fault.at(self.program.exprs.spans[expr].pack())
    }

    fn evaluate(&mut self, expr: Expr, at: Context) -> Result<(), Stop> {
        let when = |time| Context { time, ..at };
        match self.program.exprs[expr] {
            Node::Number(ref number) => self.values.push(Value::Integer(number.clone())),
            Node::Truth(truth) => self.values.push(Value::Boolean(truth)),
            Node::Leaf(reference) => self.demand(reference.stream, at, expr)?,
            // Definition (3).
            Node::If(test, ..) => {
                self.tasks.extend([Task::Apply(expr, at), Task::Evaluate(test, at)])
            }
            // Definitions (4), (5) and (6).
            Node::Unary(Unary::First, a) => self.tasks.push(Task::Evaluate(a, when(0))),
            Node::Unary(Unary::Next, a) => self.tasks.push(Task::Evaluate(a, when(at.time + 1))),
            Node::Binary(Binary::Fby, a, _) if at.time == 0 => {
                self.tasks.push(Task::Evaluate(a, at))
            }
            Node::Binary(Binary::Fby, _, b) => {
                self.tasks.push(Task::Evaluate(b, when(at.time - 1)))
            }
            // Definition (7) starts at time 0, and goes on in `apply`.
            Node::Binary(Binary::Asa, ..) => {
                match self.activations[at.activation].goals.entry(expr).or_default() {
                    Element::Known(value) => self.values.push(value.clone()),
                    Element::Underway => {
                        return Err(self.failure(Fault::DependsOnItself("this `asa`".into()), expr));
                    }
                    goal => {
                        *goal = Element::Underway;
                        self.evaluate_operands(expr, when(0));
                    }
                }
            }
            // Definitions (1) and (2).
            Node::Unary(..) | Node::Binary(..) => self.evaluate_operands(expr, at),
            Node::Constant(_) | Node::Apply(..) | Node::Argument(..) => {
                unreachable!("no text of 1976 has these")
            }
        }
        Ok(())
    }

    fn evaluate_operands(&mut self, expr: Expr, at: Context) {
        self.tasks.push(Task::Apply(expr, at));
        let operands = self.program.exprs[expr].operands().rev();
        self.tasks.extend(operands.map(|operand| Task::Evaluate(operand, at)));
    }

    fn demand(&mut self, stream: Stream, mut at: Context, place: Expr) -> Result<(), Stop> {
        let data = &self.program.streams[stream];
        // Definition (8): a global name drops the times of the blocks that it is global to.
        while let Activation { block, outer: Some(outer), .. } = self.activations[at.activation]
            && block != data.block
        {
            at = outer;
        }
        match self.element(stream, at) {
            Element::Known(value) => {
                let value = value.clone();
                self.values.push(value);
                return Ok(());
            }
            Element::Underway => {
                let element = format!("element {} of `{}`", at.time, data.name);
                return Err(self.failure(Fault::DependsOnItself(element), place));
            }
            element => *element = Element::Underway,
        }
        self.tasks.push(Task::Remember(stream, at));
        match data.definition {
            Definition::Expr(expr) => self.tasks.push(Task::Evaluate(expr, at)),
            Definition::Block(block) => {
                self.tasks.push(Task::Leave);
                self.enter(block, Some(at));
            }
            Definition::Input => match self.input.element(at.time as u64)? {
                Some(number) => self.values.push(Value::Integer(number)),
                None => return Err(self.failure(self.input.fault(at.time as u64), place)),
            },
        }
        Ok(())
    }

    fn apply(&mut self, expr: Expr, at: Context) -> Result<Step, Stop> {
        use Value::{Boolean, Integer};
        let result = match (&self.program.exprs[expr], self.pop()) {
            (&Node::If(_, yes, no), test) => {
                self.tasks.push(Task::Evaluate(if test == Boolean(true) { yes } else { no }, at));
                return Ok(Step::Other);
            }
            (Node::Binary(Binary::Asa, ..), Boolean(true)) => {
                let found = self.top();
                self.activations[at.activation].goals.insert(expr, found);
                return Ok(Step::Other);
            }
            (Node::Binary(Binary::Asa, ..), _) => {
                let next = Context { time: at.time + 1, ..at };
                self.pop();
                self.evaluate_operands(expr, next);
                return Ok(Step::Iterated(next));
            }
            (Node::Unary(Unary::Minus, _), Integer(a)) => Integer(-a),
            (Node::Unary(Unary::Not, _), Boolean(a)) => Boolean(!a),
            (&Node::Binary(op, ..), b) => match (op, self.pop(), b) {
                (Binary::Arith(arith), _, Integer(b)) if arith.divides() && b.is_zero() => {
                    return Err(self.failure(Fault::Problem(Problem::DivisionByZero), expr));
                }
                (Binary::Arith(arith), Integer(a), Integer(b)) => {
                    Integer(arith.apply(&a, &b, self.meter.max_memory())?)
                }
                (Binary::Relation(cond), Integer(a), Integer(b)) => {
                    Boolean(cond.holds(a.cmp(&b) as i64, 0))
                }
                (Binary::Relation(cond), a, b) => Boolean((a == b) == (cond == Cond::Eq)),
                (Binary::And, Boolean(a), Boolean(b)) => Boolean(a && b),
                (Binary::Or, Boolean(a), Boolean(b)) => Boolean(a || b),
                _ => unreachable!("the program's types were checked"),
            },
            (_, unchanged) => unchanged,
        };
        self.values.push(result);
        Ok(Step::Other)
    }
}
