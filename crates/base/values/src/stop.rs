//! The ways in which a run ends without a result.

use std::any::Any;
use std::fmt::Debug;
use std::rc::Rc;

use quartet_source::Diagnostic;
use strum::VariantArray;

use crate::Datum;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program failed. The front end chose `place`, and knows how to read it.
    Failed { fault: Fault, place: u64 },
    /// The run needs more memory than it may have.
    OutOfMemory,
    /// The system has no more to give.
    MemoryRefused,
    /// The output could not be written. Without a cause, no more of it is wanted.
    Output(Option<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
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
    /// So does a suspension.
    Circular,
    FileUnreadable {
        name: String,
        cause: String,
    },
    /// With the cause.
    CommandNotStarted(String),
    /// One that was put into words where it was found.
    Described(Rc<Diagnostic>),
    /// The same, where the program turns out not to suit its input at all.
    Refused(Rc<Diagnostic>),
    Problem(Problem),
    /// One that only a single language has.
    Own(Rc<dyn OwnFault>),
}

pub trait OwnFault: Any + Debug {
    fn is_same(&self, other: &dyn Any) -> bool;
}

impl<T: Any + Debug + Eq> OwnFault for T {
    fn is_same(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl PartialEq for dyn OwnFault {
    fn eq(&self, other: &dyn OwnFault) -> bool {
        self.is_same(other)
    }
}

impl Eq for dyn OwnFault {}

/// The failures that need no more than their place to describe them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Problem {
    Abort,
    DivisionByZero,
    HeadOfNil,
    TailOfNil,
    NotFinite,
    ComparedFunction,
    NotText,
    NotAnInteger,
    NotAFloat,
    NotAFunction,
    NotComparable,
    /// Not a structure, or one with another tag or number of fields.
    WrongShape,
}

impl Problem {
    pub fn at(self, place: u64) -> Stop {
        Fault::Problem(self).at(place)
    }
}

impl Stop {
    pub fn described(error: Diagnostic) -> Stop {
        Fault::Described(error.into()).at(0)
    }

    pub fn refused(error: Diagnostic) -> Stop {
        Fault::Refused(error.into()).at(0)
    }

    pub fn of_output(error: std::io::Error) -> Stop {
        Stop::Output((error.kind() != std::io::ErrorKind::BrokenPipe).then(|| error.to_string()))
    }

    /// The same, and at this place if it is a failure.
    pub fn at(self, place: u64) -> Stop {
        if let Stop::Failed { fault, .. } = self { fault.at(place) } else { self }
    }
}

impl Fault {
    /// The language's own fault, if it is one of that type.
    pub fn own<T: Any>(&self) -> Option<&T> {
        let Fault::Own(own) = self else { return None };
        (&**own as &dyn Any).downcast_ref()
    }

    pub fn at(self, place: u64) -> Stop {
        Stop::Failed { fault: self, place }
    }
}
