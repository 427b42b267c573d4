//! The exit codes.

/// As an error, this means that there is nothing more to do, and the reason has been reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Also when the reader of the output has gone.
    Done = 0,
    /// The program failed while it ran.
    Failed = 1,
    /// The command line or the program was refused.
    Refused = 2,
    Limit = 3,
}

pub type Outcome<T = ()> = Result<T, Exit>;
