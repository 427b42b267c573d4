//! Says why a run stopped.

use std::fmt::Display;

use quartet_source::Diagnostic;
use quartet_values::{Fault, Stop};

use crate::Program;

pub struct Failure {
    pub diagnostic: Diagnostic,
    /// Whether the memory ran out. Otherwise the program failed, or its output could not be written.
    pub is_limit: bool,
    /// Whether the program has turned out not to suit its input, before it printed anything.
    pub is_refusal: bool,
}

pub(crate) fn cannot_compile(error: impl Display) -> Diagnostic {
    Diagnostic::error(format!("cannot make machine code: {error}"))
        .help("`--engine reference` runs the program without it")
}

impl Program {
    /// `None` if the stop only says that no more output is wanted. `places` are those that the run has left in its world.
    pub fn explain(&self, stop: &Stop, places: &[u64], max_memory: usize) -> Option<Box<Failure>> {
        let diagnostic = match stop {
            Stop::Failed { fault, place } => self.front().explain(fault, *place, places),
            Stop::Output(cause) => {
                Diagnostic::error(format!("cannot write the output: {}", cause.as_ref()?))
            }
            Stop::MemoryRefused => Diagnostic::error("the system has no more memory to give")
                .help("raise `ulimit -v`, or look for data or a recursion that grows without end"),
            Stop::OutOfMemory => {
                let limit = size(max_memory);
                let help =
                    "raise `--max-memory`, or look for data or a number that grows without end";
                let message = format!("the run is out of memory, with a limit of {limit}");
                Diagnostic::error(message).help(help)
            }
        };
        let is_limit = matches!(stop, Stop::OutOfMemory | Stop::MemoryRefused);
        let is_refusal = matches!(stop, Stop::Failed { fault: Fault::Refused(_), .. });
        Some(Box::new(Failure { diagnostic, is_limit, is_refusal }))
    }
}

/// A number of bytes as `--max-memory` takes it.
fn size(bytes: usize) -> String {
    let units = [("G", 30), ("M", 20), ("K", 10)];
    let whole = units.into_iter().find(|&(_, shift)| bytes.is_multiple_of(1 << shift));
    whole.map_or(format!("{bytes} bytes"), |(unit, shift)| format!("{}{unit}", bytes >> shift))
}
