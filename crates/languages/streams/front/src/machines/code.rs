//! The code of state machines: trees of terms, each evaluated where it stands, from the left.
//!
//! A term may *give up*. It then has a hole for its value, and so has all around it, as far as a term that catches it.

use index_vec::{IndexVec, define_index_type};
use quartet_streams_data::Primitive;
use quartet_values::Datum;

use crate::expr::Likely;

define_index_type! { pub struct Term = u32; }
define_index_type! { pub struct Memo = u32; }

/// So many elements after the time that a term has found, or after 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Time {
    pub clock: Option<Term>,
    pub offset: i64,
}

pub enum Node {
    Constant(Datum),
    /// A parameter, a variable of a loop, or a loop's count. It is bound by what has it.
    Bound,
    /// The value of a term that is sure to have been evaluated.
    Same(Term),
    /// The same for one that may be a hole.
    Checked(Term),
    /// The time, as an integer.
    Index(Time),
    /// A member, and the row.
    Read(usize, Time),
    Apply(Application, Vec<Term>),
    /// With its place.
    If([Term; 3], u64),
    /// The first term before the time reaches 0, and from then on the second.
    Until(Time, [Term; 2]),
    /// The second term, which has the first as a clock. If that is `eod` or `error`, it is the value instead.
    At {
        position: Term,
        is_sure: bool,
        element: Term,
    },
    /// Evaluates the term unless that has been done since the memo's clock was set.
    Once(Memo, Term),
    /// A function, by its number.
    Call(usize, Vec<Term>),
    /// A call of a careful function. Each argument with an exact term is first guessed, by a speculation. If that
    /// gives up and the function needs the argument, the exact term is evaluated, and the function called again.
    CallAsNeeded(usize, Vec<(Term, Option<Term>)>),
    /// The term's value, even if that is a hole.
    Catch(Term),
    Search(Box<Search>),
}

#[derive(Clone, Copy)]
pub struct Application {
    pub primitive: Primitive,
    pub place: u64,
    pub likely: Likely,
    /// Whether it works on integers or booleans, is sure to give one, and cannot make numbers grow fast.
    pub is_typed: bool,
    /// So many operands are evaluated whatever they are. Each later one is only if none before it decides.
    pub eager: usize,
}

/// An `asa` in a function.
pub struct Search {
    /// Terms that are the same at every time.
    pub before: Vec<Term>,
    pub clock: Term,
    pub state: Vec<Variable>,
    pub test: Term,
    pub found: Term,
    pub place: u64,
}

pub struct Variable {
    pub own: Term,
    pub has_real: bool,
    pub first: Term,
    pub next: Term,
}

#[derive(Default)]
pub struct Code {
    pub terms: IndexVec<Term, Node>,
    /// The clock of each.
    pub memos: IndexVec<Memo, Option<Term>>,
}

/// The speculative code of a station.
pub struct Station {
    pub code: Code,
    pub clock: Term,
    pub work: Work,
}

pub enum Work {
    Steps {
        /// The members that the code reads in the clock's own row.
        state: Vec<(usize, Term)>,
        /// Each member with its element in row 0, and in the row after the clock's.
        members: Vec<(usize, Term, Term)>,
    },
    /// With its member and its test.
    Search(usize, Term),
}

/// The exact code of a member. For a search it gives the outcome of one test.
pub struct Fill {
    pub code: Code,
    pub clock: Term,
    /// Its element in row 0, unless it is of a search.
    pub first: Option<Term>,
    pub next: Term,
}

pub struct Function {
    pub name: String,
    pub code: Code,
    /// Each with whether it has room for a real.
    pub parameters: Vec<(Term, bool)>,
    pub result: Term,
    /// If it is *careful*, which means that its arguments may be holes: the function for when none is.
    pub fast: Option<usize>,
}

impl Time {
    pub const ZERO: Time = Time { clock: None, offset: 0 };

    pub fn of(clock: Term) -> Time {
        Time { clock: Some(clock), offset: 0 }
    }

    pub fn plus(self, offset: i64) -> Time {
        Time { offset: self.offset + offset, ..self }
    }
}
