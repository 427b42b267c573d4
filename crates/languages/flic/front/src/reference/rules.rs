//! What each primitive does.

use std::cmp::Ordering;

use quartet_source::Span;
use quartet_values::graph::{Graph as _, View};
use quartet_values::{Cond, IBig, Problem, Stop, float};

use super::graph::{Cell, Id};
use super::{Frame, Machine};
use crate::primitive::{Action, Operation, Primitive, SEL};

/// A primitive with all its operands.
pub struct Redex {
    primitive: Primitive,
    /// A comparison replaces them with the pairs that it has still to compare, the next pair last.
    /// `INPUT` has the characters that it has found, and then the rest of the name.
    pub operands: Vec<Id>,
    /// The operands as they were given, which only a trace keeps.
    shown: Option<String>,
    span: Span,
}

impl Redex {
    pub fn new(primitive: Primitive, operands: Vec<Id>, span: Span) -> Redex {
        Redex { primitive, operands, shown: None, span }
    }

    fn fails(&self, problem: Problem) -> Stop {
        problem.at(self.span.pack())
    }
}

enum Progress {
    Needs(Id),
    Gives(Id),
}

/// Where there is no order, only `!=` holds.
fn holds(cond: Cond, order: Option<Ordering>) -> Cell {
    truth(order.map_or(cond == Cond::Ne, |order| cond.holds(order as i64, 0)))
}

fn truth(truth: bool) -> Cell {
    Cell::enumeration(truth.into())
}

impl Machine<'_> {
    /// Returns the node to evaluate next: the result, or something that is needed first.
    pub(super) fn reduce(&mut self, mut redex: Redex) -> Result<Id, Stop> {
        let action = redex.primitive.action();
        let strict = redex.operands.get(redex.primitive.strict_operands()).unwrap_or_default();
        let walks = matches!(action, Action::Plain(Operation::Order(_) | Operation::Input));
        let is_needed = |&operand: &Id| !walks && self.graph.cell(operand).is_suspended();
        let needed = strict.iter().copied().find(is_needed);
        if needed.is_none() && redex.shown.is_none() {
            redex.shown = self.shown_redex(redex.primitive, &redex.operands);
        }
        let progress = match (needed, action) {
            (Some(operand), _) => Progress::Needs(operand),
            (None, Action::Plain(Operation::Order(cond))) => self.compare(cond, &mut redex)?,
            (None, Action::Plain(Operation::Input)) => self.open(&mut redex)?,
            (None, _) => Progress::Gives(self.rule(&redex)?),
        };
        match progress {
            Progress::Needs(node) => {
                self.stack.push(Frame::Primitive(redex));
                Ok(node)
            }
            Progress::Gives(result) => {
                self.trace_step(redex.shown, result, redex.span).map(|()| result)
            }
        }
    }

    fn tag(&self, redex: &Redex, operand: usize, width: usize) -> Result<usize, Stop> {
        match *self.graph.cell(redex.operands[operand]) {
            Cell::Structure { tag, .. } if (tag as usize) < width => Ok(tag as usize),
            _ => Err(redex.fails(Problem::WrongShape)),
        }
    }

    fn fields(&self, redex: &Redex, operand: usize, count: usize) -> Result<&[Id], Stop> {
        match self.graph.cell(redex.operands[operand]) {
            Cell::Structure { fields, .. } if fields.len() == count => Ok(fields),
            _ => Err(redex.fails(Problem::WrongShape)),
        }
    }

    fn rule(&mut self, redex: &Redex) -> Result<Id, Stop> {
        let Redex { primitive, operands, span, .. } = redex;
        let count = primitive.count();
        let index = primitive.numbers[1];
        let is_true = |operand| self.tag(redex, operand, 2).map(|tag| tag == 1);
        let cell = match primitive.action() {
            Action::K => return Ok(operands[index as usize]),
            Action::Sel => return Ok(self.fields(redex, 0, count)?[index as usize]),
            Action::Case => return Ok(operands[self.tag(redex, count, count)?]),
            Action::If => return Ok(operands[if is_true(0)? { 1 } else { 2 }]),
            Action::Seq => return Ok(operands[1]),
            Action::Head if !is_true(0)? => return Err(redex.fails(Problem::HeadOfNil)),
            Action::Tail if !is_true(0)? => return Err(redex.fails(Problem::TailOfNil)),
            Action::Head => return Ok(self.fields(redex, 0, 2)?[0]),
            Action::Tail => return Ok(self.fields(redex, 0, 2)?[1]),
            Action::And if is_true(0)? => return Ok(operands[1]),
            Action::Or if !is_true(0)? => return Ok(operands[1]),
            Action::Unpack | Action::UnpackNow if count == 0 => return Ok(operands[0]),
            Action::And | Action::Or => truth(is_true(0)?),
            Action::Not | Action::IsNil => truth(!is_true(0)?),
            Action::Xor => truth(is_true(0)? != is_true(1)?),
            Action::Pack => Cell::structure(index, operands),
            Action::Strict => Cell::Apply(operands[0], operands[1..].into(), *span),
            Action::UnpackNow => {
                Cell::Apply(operands[0], self.fields(redex, 1, count)?.into(), *span)
            }
            Action::Unpack => {
                let selections = (0..count as u32).map(|index| {
                    let select = Primitive { family: &SEL, numbers: [count as u32, index] };
                    let selector = self.graph.add(Cell::Primitive(select, *span));
                    self.graph.add(Cell::Apply(selector, operands[1..].into(), *span))
                });
                Cell::Apply(operands[0], selections.collect(), *span)
            }
            Action::Negate => Cell::Integer(-self.integer(redex, 0)?.clone()),
            Action::Plain(operation) => self.compute(operation, redex)?,
            Action::Enum | Action::Abort => unreachable!("they have no operands"),
        };
        Ok(self.graph.add(cell))
    }

    fn integer(&self, redex: &Redex, operand: usize) -> Result<&IBig, Stop> {
        match self.graph.cell(redex.operands[operand]) {
            Cell::Integer(number) => Ok(number),
            _ => Err(redex.fails(Problem::NotAnInteger)),
        }
    }

    fn float(&self, redex: &Redex, operand: usize) -> Result<f64, Stop> {
        match self.graph.cell(redex.operands[operand]) {
            Cell::Float(number) => Ok(*number),
            _ => Err(redex.fails(Problem::NotAFloat)),
        }
    }

    fn compute(&self, operation: Operation, redex: &Redex) -> Result<Cell, Stop> {
        let integer = |operand| self.integer(redex, operand);
        let floats = || Ok((self.float(redex, 0)?, self.float(redex, redex.operands.len() - 1)?));
        Ok(match operation {
            Operation::Int(arith) if arith.divides() && integer(1)?.is_zero() => {
                return Err(redex.fails(Problem::DivisionByZero));
            }
            Operation::Int(arith) => {
                Cell::Integer(arith.apply(integer(0)?, integer(1)?, self.meter.max_memory())?)
            }
            Operation::IntCompare(cond) => holds(cond, integer(0)?.partial_cmp(integer(1)?)),
            Operation::FloatCompare(cond) => {
                floats().map(|(a, b)| holds(cond, a.partial_cmp(&b)))?
            }
            Operation::Math(function) => {
                floats().map(|(a, b)| Cell::Float(function.apply(a, b)))?
            }
            Operation::Float(op) => Cell::Float(floats().map(|(a, b)| op.apply(a, b))?),
            Operation::ToFloat => Cell::Float(float::nearest(integer(0)?)),
            Operation::Truncate => Cell::Integer(
                float::truncate(self.float(redex, 0)?)
                    .ok_or_else(|| redex.fails(Problem::NotFinite))?,
            ),
            Operation::Tag => Cell::Integer(self.tag(redex, 0, usize::MAX)?.into()),
            Operation::Order(_) | Operation::Input => unreachable!("these walk their operands"),
        })
    }

    fn compare(&mut self, cond: Cond, redex: &mut Redex) -> Result<Progress, Stop> {
        let mut order = Some(Ordering::Equal);
        while let (Some(Ordering::Equal), &[.., mut a, mut b]) = (order, &redex.operands[..]) {
            let views = (self.graph.view(&mut a), self.graph.view(&mut b));
            let fields = match views {
                (View::Suspended, _) => return Ok(Progress::Needs(a)),
                (_, View::Suspended) => return Ok(Progress::Needs(b)),
                (View::Structure { fields, .. }, _) => fields,
                _ => 0,
            };
            order = views.0.compare(&views.1).map_err(|problem| redex.fails(problem))?;
            redex.operands.truncate(redex.operands.len() - 2);
            if order == Some(Ordering::Equal) {
                for index in (0..fields).rev() {
                    redex.operands.extend([&a, &b].map(|node| self.graph.field(node, index)));
                }
            }
            self.meter.check()?;
        }
        Ok(Progress::Gives(self.graph.add(holds(cond, order))))
    }

    fn open(&mut self, redex: &mut Redex) -> Result<Progress, Stop> {
        while let Some(rest) = redex.operands.last_mut() {
            match self.graph.view(rest) {
                View::Suspended => return Ok(Progress::Needs(*rest)),
                view if view.is_nil() => break,
                view if !view.is_cons() => return Err(redex.fails(Problem::NotText)),
                _ => {}
            }
            let first = self.graph.field(rest, 0);
            let later = self.graph.field(rest, 1);
            if self.graph.cell(first).is_suspended() {
                return Ok(Progress::Needs(first));
            }
            *rest = first;
            redex.operands.push(later);
            self.meter.check()?;
        }
        redex.operands.pop();
        let name: Option<String> =
            redex.operands.iter_mut().map(|node| self.graph.view(node).character()).collect();
        let name = name.ok_or_else(|| redex.fails(Problem::NotText))?;
        let file = self.files.open(name, redex.span.pack())?;
        Ok(Progress::Gives(self.graph.add(Cell::Unread(file, redex.span))))
    }
}
