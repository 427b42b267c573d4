//! The ways in which a program fails.

use quartet_values::{Fault, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mistake {
    DivisionByZero,
    NegativeShift,
    /// A float, where only an integer will do.
    NotAnInteger,
    /// A pointer, where only a number will do.
    NotANumber,
    NotFinite,
    NotAPointer,
    CannotOffset,
    DifferentArrays,
    IndexCount {
        wanted: usize,
        given: usize,
    },
    NotACharacter,
    NotAChannel,
    InputEnded,
    /// With the text that was found.
    InputNotANumber(String),
    InputUnreadable(String),
    /// With the place at which each component waits.
    Deadlock(Vec<u64>),
    NoSolution,
}

impl Mistake {
    pub fn at(self, place: u64) -> Stop {
        Fault::Own(std::rc::Rc::new(self)).at(place)
    }
}
