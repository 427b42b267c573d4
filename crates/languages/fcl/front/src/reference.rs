//! The reference engine: a program is a transition system on states `(label, store)`.

use std::fmt;

use index_vec::IndexVec;
use quartet_source::Span;
use quartet_values::meter::Meter;
use quartet_values::{Arith, Datum, Fault, IBig, Stop};

use crate::operator::Operator;
use crate::program::{Application, Expr, Jump, Label, Node, Program, Variable};

/// A state of a run. It displays as the article writes states.
pub struct State<'p> {
    program: &'p Program,
    control: Control,
    store: IndexVec<Variable, Datum>,
    meter: Meter,
    scratch: Vec<Datum>,
}

enum Control {
    At(Label),
    Halted(Datum),
}

/// Runs a program to its result.
pub fn run(program: &Program, arguments: &[Datum], max_memory: usize) -> Result<Datum, Stop> {
    let mut state = State::new(program, arguments, max_memory);
    loop {
        if let Control::Halted(result) = state.control {
            return Ok(result);
        }
        state.step()?;
    }
}

impl<'p> State<'p> {
    /// The first state, given an argument for each parameter.
    pub fn new(program: &'p Program, arguments: &[Datum], max_memory: usize) -> State<'p> {
        let mut store = IndexVec::from_vec(arguments.to_vec());
        store.resize(program.variables.len(), Datum::integer(0));
        let meter = Meter::start(max_memory);
        State { program, control: Control::At(program.entry), store, meter, scratch: Vec::new() }
    }

    /// Of the block that is to run.
    pub fn span(&self) -> Span {
        let Control::At(label) = self.control else { return Span::default() };
        self.program.blocks[label].span
    }

    pub fn has_halted(&self) -> bool {
        matches!(self.control, Control::Halted(_))
    }

    /// Runs one block.
    pub fn step(&mut self) -> Result<(), Stop> {
        let Control::At(label) = self.control else { return Ok(()) };
        let block = &self.program.blocks[label];
        for (variable, expr) in &block.assignments {
            self.store[*variable] = self.evaluate(expr)?;
        }
        self.control = match &block.jump {
            Jump::Goto(label) => Control::At(*label),
            Jump::If(test, yes, no) => {
                Control::At(if is_true(&self.evaluate(test)?) { *yes } else { *no })
            }
            Jump::Return(expr) => Control::Halted(self.evaluate(expr)?),
        };
        Ok(())
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<Datum, Stop> {
        expr.fold(&mut self.scratch, |node, operands| match node {
            Node::Constant(datum, _) => Ok(datum.clone()),
            Node::Variable(variable) => Ok(self.store[*variable].clone()),
            Node::Apply(application) => {
                let result = apply(application, operands, self.meter.max_memory())?;
                self.meter.check().map(|()| result)
            }
        })
    }
}

fn is_true(datum: &Datum) -> bool {
    !matches!(datum, Datum::Integer(number) if number.is_zero())
}

fn tail(datum: &Datum) -> Datum {
    datum.as_pair().map_or(Datum::Empty, |pair| pair.tail.clone())
}

/// The position and the value of a table's first pair with this key.
fn entry<'t>(key: &Datum, table: &'t Datum) -> Option<(usize, &'t Datum)> {
    table.items().enumerate().find_map(|(position, item)| {
        Some((position, &item.as_pair().filter(|pair| pair.head == *key)?.tail))
    })
}

fn update(key: &Datum, value: &Datum, table: &Datum) -> Datum {
    let position = entry(key, table).map(|(position, _)| position);
    let rest = position
        .map_or(Datum::Empty, |position| (0..=position).fold(table.clone(), |list, _| tail(&list)));
    let before = table.items().take(position.unwrap_or(usize::MAX)).cloned();
    Datum::chain(before.chain([Datum::pair(key.clone(), value.clone())]).collect::<Vec<_>>(), rest)
}

pub fn apply(
    application: &Application,
    operands: &[Datum],
    max_memory: usize,
) -> Result<Datum, Stop> {
    let place = application.span.pack();
    let number = |index: usize| match &operands[index] {
        Datum::Integer(number) => Ok(number),
        other => Err(Fault::NotANumber(other.clone()).at(place)),
    };
    let combine = |arith: Arith, unit: u8| {
        (0..operands.len()).try_fold(IBig::from(unit), |so_far, index| {
            arith.apply(&so_far, number(index)?, max_memory)
        })
    };
    let binary = |arith: Arith| arith.apply(number(0)?, number(1)?, max_memory);
    let divides_by_zero = || number(0).and(number(1)).map(IBig::is_zero);
    let truth = |truth: bool| Datum::integer(u8::from(truth));
    Ok(match application.operator {
        Operator::Add => Datum::Integer(combine(Arith::Add, 0)?),
        Operator::Multiply => Datum::Integer(combine(Arith::Mul, 1)?),
        Operator::Monus => Datum::Integer(binary(Arith::Sub)?.max(IBig::ZERO)),
        Operator::Subtract => Datum::Integer(binary(Arith::Sub)?),
        Operator::Negate => Datum::Integer(-number(0)?.clone()),
        Operator::Quotient if divides_by_zero()? => Datum::integer(0),
        Operator::Quotient => Datum::Integer(binary(Arith::Quot)?),
        Operator::Remainder if divides_by_zero()? => operands[0].clone(),
        Operator::Remainder => Datum::Integer(binary(Arith::Rem)?),
        Operator::Order(cond) => truth(cond.holds(number(0)?.cmp(number(1)?) as i64, 0)),
        Operator::Equal => truth(operands[0] == operands[1]),
        Operator::Unequal => truth(operands[0] != operands[1]),
        Operator::And => truth(operands.iter().all(is_true)),
        Operator::Or => truth(operands.iter().any(is_true)),
        Operator::Not => truth(!is_true(&operands[0])),
        Operator::Cons => Datum::pair(operands[0].clone(), operands[1].clone()),
        Operator::Item(index) => {
            operands[0].items().nth(index.into()).cloned().unwrap_or(Datum::Empty)
        }
        Operator::Tail => tail(&operands[0]),
        Operator::List => Datum::list(operands.iter().cloned()),
        Operator::Append => {
            Datum::chain(operands[0].items().cloned().collect::<Vec<_>>(), operands[1].clone())
        }
        Operator::Length => Datum::integer(operands[0].items().count()),
        Operator::IsNull => truth(matches!(operands[0], Datum::Empty)),
        Operator::IsPair => truth(matches!(operands[0], Datum::Pair(_))),
        Operator::IsNumber => truth(matches!(operands[0], Datum::Integer(_))),
        Operator::IsSymbol => truth(matches!(operands[0], Datum::Symbol(_))),
        Operator::Reverse => {
            operands[0].items().fold(Datum::Empty, |tail, head| Datum::pair(head.clone(), tail))
        }
        Operator::IsMember => truth(operands[1].items().any(|item| *item == operands[0])),
        Operator::Lookup => {
            entry(&operands[0], &operands[1]).map_or(&operands[2], |(_, value)| value).clone()
        }
        Operator::Update => update(&operands[0], &operands[1], &operands[2]),
        Operator::Symbol => Datum::Symbol(Datum::joined_name(operands).ok_or(Stop::OutOfMemory)?),
        Operator::Fail => return Err(Fault::Requested(operands[0].clone()).at(place)),
    })
}

impl fmt::Display for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.control {
            Control::At(label) => write!(f, "({}, [", self.program.blocks[*label].name)?,
            Control::Halted(result) => write!(f, "(⟨halt, {result}⟩, [")?,
        }
        for (variable, value) in self.store.iter_enumerated() {
            let separator = if variable == 0 { "" } else { ", " };
            write!(f, "{separator}{} ↦ {value}", self.program.variables[variable])?;
        }
        f.write_str("])")
    }
}
