//! The four parts of the machine.

use std::rc::Rc;

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use super::values::Value;
use crate::program::{Expr, Variable};
use crate::{Channel, Number, Operator};

#[derive(Clone)]
pub struct State {
    pub need: Need,
    pub environment: Environment,
    pub control: Control,
    pub dump: Dump,
}

/// The letter of the state: `a`, `b` or `c`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Effect,
    Value,
    Both,
}

/// A variable that has not been assigned is 0.
pub type Environment = Rc<IndexVec<Variable, Option<Value>>>;

#[derive(Clone)]
pub enum Control {
    /// The states `a`, `b` and `c`.
    Start(Code),
    /// The states `A`, `B` and `C`. In `A` the value means nothing.
    Final(Value),
    /// After rule (1), with the last value.
    End(Value),
}

/// A node of the infinite tree: an expression, and the call whose expansion it is in.
#[derive(Clone)]
pub struct Term {
    pub expr: Expr,
    pub call: Option<Rc<Call>>,
}

pub struct Call(pub Term);

/// The expressions that the rules make, beside those in the text.
#[derive(Clone)]
pub enum Code {
    Whole(Term),
    /// `&L`.
    Address(Term),
    /// The parts of a sequence, a path or a choice, from this one on.
    Rest(Term, usize),
    /// The operands of a node from this one on, as a sequence.
    Operands(Term, usize),
    /// `L op B` for `L op= B`, `L op 1` for a step, and `A + B` for `A[B]`.
    Operation(Term),
    Constant(Number),
}

/// An entry of the dump. It is kept with the S in which the machine was when it was made.
#[derive(Clone)]
pub enum Frame {
    /// `0 S B`.
    Then(Code),
    /// `1 S = B`, `1 S op B`, `1 S inc` and `1 S INC`, as the node says.
    Target(Term),
    /// `1 S op B` and the like, while the old value at this address is being read.
    Old(Term, Value),
    /// `2 S = p`, or `2 S op p V`.
    Store(Term, Value, Option<(Operator, Value)>),
    /// `3 S`.
    Read(Term),
    /// `4 S B C`.
    Choose(Code, Code),
    /// `5 S B`.
    Or(Term),
    /// `6 S B`.
    And(Term),
    /// `7`.
    Truth,
    /// `8 S op B`.
    Right(Term, Operator, Code),
    /// `9 op a`.
    Apply(Term, Operator, Value),
    /// `9 un`.
    Unary(Term),
    /// The operands of an index or a predefined macro that have been evaluated.
    Gather(Term, Vec<Value>),
    /// The environment from before a lambda was applied.
    Restore(Environment),
    /// The address of the component's value.
    Component(Term, Value),
    /// A `get` that has had to wait.
    Receive(Channel),
}

/// Alternatives share their dumps.
#[derive(Clone, Default)]
pub struct Dump(Option<Rc<(Need, Frame, Dump)>>);

impl Term {
    pub fn with(&self, expr: Expr) -> Term {
        Term { expr, call: self.call.clone() }
    }
}

impl Dump {
    pub fn push(&mut self, need: Need, frame: Frame) {
        self.0 = Some(Rc::new((need, frame, Dump(self.0.take()))));
    }

    pub fn pop(&mut self) -> Option<(Need, Frame)> {
        let (need, frame, rest) = Rc::unwrap_or_clone(self.0.take()?);
        *self = rest;
        Some((need, frame))
    }

    pub fn entries(&self) -> impl Iterator<Item = (Need, &Frame)> {
        std::iter::successors(self.0.as_deref(), |(.., rest)| rest.0.as_deref())
            .map(|(need, frame, _)| (*need, frame))
    }
}

impl Drop for Dump {
    fn drop(&mut self) {
        while let Some((.., mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        deeper(|| self.0.call = None);
    }
}
