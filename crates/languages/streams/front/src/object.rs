//! Object programs, in the language of §4: assignments, tests, one kind of loop, and procedures
//! that are not recursive. All variables are static.
//!
//! Two things are added for total correctness. A variable may *carry* a failure in place of a
//! value, which is raised when a needed value is computed from it. And an assignment may be
//! *postponed*: made a procedure that runs, like a goal's, when its value is first needed.
//!
//! A [`Claim`] or a [`Duty`] changes nothing in a run. They guide the [proof](crate::proof).

use index_vec::{IndexVec, define_index_type};
use quartet_values::{Cond, InputPlan};

use crate::expr::{Expr, Exprs};
use crate::program::{Block, Stream, Type};

define_index_type! { pub struct Variable = u32; }
define_index_type! { pub struct Procedure = u32; }

#[derive(Default)]
pub struct Object {
    pub variables: IndexVec<Variable, VariableData>,
    pub procedures: IndexVec<Procedure, ProcedureData>,
    /// They have no special operators.
    pub terms: Exprs<Access>,
    pub input: InputPlan,
}

impl Object {
    /// The procedure of the outermost block. Its value is the output.
    pub const MAIN: Procedure = Procedure::from_raw_unchecked(0);
}

pub struct VariableData {
    pub name: String,
    /// `None` for a count of iterations.
    pub ty: Option<Type>,
    pub carries: bool,
    pub claim: Option<Claim>,
}

/// The element that an assignment to a variable computes.
#[derive(Clone, Copy)]
pub struct Claim {
    pub stream: Stream,
    pub index: Index,
}

pub struct ProcedureData {
    pub name: String,
    /// Where it leaves its result.
    pub value: Variable,
    pub body: Vec<Statement>,
    pub duty: Duty,
}

/// What a procedure is for.
pub enum Duty {
    /// With the way to each of its global names, in the order of its arguments.
    Block(Block, Vec<(Stream, Access)>),
    Goal(Stream),
    /// The assignment of its value.
    Postponed,
    CatchUp(CatchUp),
}

/// The loop of a lagging stream.
#[derive(Clone)]
pub struct CatchUp {
    pub stream: Stream,
    /// Its own `t`.
    pub count: Variable,
    /// The index that it is to reach, and the one that it has reached.
    pub wanted: Variable,
    pub reached: Variable,
    /// The elements at `reached` and before it, latest first.
    pub history: Vec<Variable>,
}

impl Duty {
    pub fn globals(&self) -> &[(Stream, Access)] {
        if let Duty::Block(_, globals) = self { globals } else { &[] }
    }

    pub fn parameters(&self) -> impl Iterator<Item = Variable> {
        self.globals().iter().filter_map(|&(_, access)| {
            if let Access::Variable(variable) = access { Some(variable) } else { None }
        })
    }
}

/// A count of iterations, if any, plus a constant.
#[derive(Clone, Copy, PartialEq)]
pub struct Index {
    pub count: Option<Variable>,
    pub offset: i64,
}

/// A loop that moves along the input, and the index below which it will not read again.
#[derive(Clone, Copy, PartialEq)]
pub struct Cursor {
    pub reader: usize,
    /// `None` if it will not read again at all.
    pub index: Option<Index>,
}

/// A leaf of a term.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Variable(Variable),
    /// The procedure's value, after [`Statement::Test`].
    Need(Procedure),
    Read(Index, Option<Cursor>),
}

pub enum Statement {
    Assign(Variable, Expr),
    /// An assignment whose value may not be needed: a failure is carried, not raised. The term has
    /// no [`Access::Need`].
    AssignAhead(Variable, Expr),
    /// Target, then source. A failure moves along.
    Copy(Variable, Variable),
    Count(Variable, Index),
    /// Marks the procedure as not yet run.
    Reset(Procedure),
    /// Marks the procedure as run.
    Set(Procedure),
    /// Calls the procedure unless it has run.
    Test(Procedure),
    Call(Procedure),
    If(Condition, Vec<Statement>, Vec<Statement>),
    RepeatForever(Vec<Statement>),
    /// Statements that a [`Statement::Leave`] among them jumps to the end of.
    Labelled(Vec<Statement>),
    Leave,
    Advance(Cursor),
    /// Prints an element of pLucid's output, and is a [`Statement::Leave`] if no more are wanted.
    Print(Expr),
}

#[derive(Clone, Copy)]
pub enum Condition {
    Holds(Variable),
    /// For pLucid's data, which may be neither boolean.
    Is(Variable, bool),
    Order(Index, Cond, Index),
}

impl Index {
    pub fn constant(offset: i64) -> Index {
        Index { count: None, offset }
    }

    pub fn after(count: Variable, offset: i64) -> Index {
        Index { count: Some(count), offset }
    }
}
