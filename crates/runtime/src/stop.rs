//! The ways in which a run ends without a result.

use crate::Datum;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program failed. The front end chose `place`, and knows how to read it.
    Failed { fault: Fault, place: u64 },
    /// The run needs more memory than it may have.
    OutOfMemory,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    DivisionByZero,
    /// Arithmetic or ordering met this operand.
    NotANumber(Datum),
    /// The program asked to fail, with this value.
    Requested(Datum),
    /// Element `index` of the input was demanded, and the input has only `length`.
    InputEnded {
        index: u64,
        length: u64,
    },
    /// Element `index` of the input is not an integer. Its text may have been forgotten.
    InputNotAnInteger {
        index: u64,
        text: Option<String>,
    },
    InputUnreadable {
        index: u64,
        cause: String,
    },
    /// What is described here needs its own value.
    DependsOnItself(String),
}

impl Fault {
    pub fn at(self, place: u64) -> Stop {
        Stop::Failed { fault: self, place }
    }
}
