//! What the [`Front`] of a language offers: all that can be done with a program without compiling it.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod faults;
pub mod filter;
mod reading;
mod steps;
mod world;

use std::any::Any;

pub use faults::describe;
pub use filter::Filter;
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_source::{Diagnostic, Source, Span};
use quartet_values::{Datum, Fault, Stop};
pub use reading::{Found, Reading, Rules, Shell, report_all};
pub use steps::{Sink, Trace, Transcript};
pub use world::{InputFile, InputKind, Request, World};

/// What a shell has to know of a language before it has a program.
pub struct About {
    pub name: &'static str,
    /// What `--lang` calls it. Dialects share one.
    pub key: &'static str,
    pub extensions: &'static [&'static str],
    pub gives: Gives,
    /// Whether several files can make one program.
    pub merges_files: bool,
    /// Whether it takes the options of a [`Filter`].
    pub is_filter: bool,
    /// Whether the checks look at the arguments, so that other arguments need another reading.
    pub is_read_for_arguments: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    /// One value, when the run has ended. The shell prints it.
    Value,
    /// Results, which it prints as it goes. A run that is to take none is not started.
    Results,
    /// One structure, which it prints as it goes, and cuts short itself.
    Structure,
}

impl About {
    pub const fn new(
        name: &'static str,
        key: &'static str,
        extensions: &'static [&'static str],
        gives: Gives,
    ) -> About {
        About {
            name,
            key,
            extensions,
            gives,
            merges_files: false,
            is_filter: false,
            is_read_for_arguments: false,
        }
    }
}

/// That compiled code gives the right result for all inputs.
pub struct Proof {
    pub loops: usize,
    /// What holds at the head of each loop, as text.
    pub invariants: String,
}

/// A program that has passed its language's checks.
pub trait Front: Any {
    fn about() -> &'static About
    where
        Self: Sized;

    /// Of the dialects with one key, a text belongs to the first that claims it.
    fn claims(_source: &Source) -> bool
    where
        Self: Sized,
    {
        true
    }

    /// `None` means that there were errors.
    fn read(reading: &mut Reading) -> Option<Self>
    where
        Self: Sized;

    /// `None` means that the text does not parse.
    fn format(reading: &mut Reading) -> Option<Formatted>
    where
        Self: Sized;

    fn picture(&self) -> Picture;

    /// The names for which no run can do without a value.
    fn parameters(&self) -> &[String] {
        &[]
    }

    /// The streams that a [`Filter`] may give files to.
    fn inputs(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The values that the words after the program's name stand for. `None` means that errors were reported.
    fn arguments(
        &self,
        _words: &[String],
        _rules: Rules,
        _shell: &mut dyn Shell,
    ) -> Option<Vec<Datum>> {
        Some(Vec::new())
    }

    /// Runs the reference engine. There is a value if the language [gives](Gives::Value) one.
    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop>;

    /// Runs the reference engine, and shows each step in place of the output.
    fn steps(&self, source: &Source, world: &mut World, sink: Sink) -> Result<(), Stop>;

    /// For a language whose runs read better as a table than as steps.
    fn table(&self, _source: &Source, _world: &mut World) -> Option<Trace> {
        None
    }

    /// `None` if there is nothing to prove. An error is a fault in Quartet.
    fn prove(&self) -> Result<Option<Proof>, String> {
        Ok(None)
    }

    /// `places` are those of the [`World`] after the run.
    fn explain(&self, fault: &Fault, place: u64, _places: &[u64]) -> Diagnostic {
        describe(fault, Span::unpack(place))
    }
}
