//! A run of a reference engine, as something to read.

use std::cell::RefCell;
use std::fmt::Display;

use quartet_source::{Diagnostic, Span};
use quartet_values::{Host, Stop};

/// Output of more bytes is shown without waiting for the next step.
const LONGEST_OUTPUT: usize = 80;

/// Takes a step and its place. It can end the run.
pub type Sink<'a> = &'a mut dyn FnMut(&dyn Display, Span) -> Result<(), Stop>;

pub struct Trace {
    pub text: String,
    /// If there was more to show, a note on how to see it.
    pub cut: Option<Diagnostic>,
    /// Why the run ended without an output, unless it was cut.
    pub stop: Option<Stop>,
}

/// The steps, and between them what the program prints. A reference to it is the run's host.
pub struct Transcript<'a> {
    sink: RefCell<Sink<'a>>,
    /// What the sink writes to.
    host: RefCell<&'a mut dyn Host>,
    /// The output that has not been shown.
    printed: RefCell<String>,
    /// Writes a text as a string of the language.
    quote: fn(&str) -> String,
}

impl<'a> Transcript<'a> {
    pub fn new(
        sink: Sink<'a>,
        host: &'a mut dyn Host,
        quote: fn(&str) -> String,
    ) -> Transcript<'a> {
        Transcript { sink: sink.into(), host: host.into(), printed: RefCell::default(), quote }
    }

    pub fn step(&self, line: &dyn Display, span: Span) -> Result<(), Stop> {
        self.show_printed()?;
        self.sink.borrow_mut()(line, span)
    }

    /// This counts as a step, since a list that is its own tail is printed without any reduction.
    pub fn show_printed(&self) -> Result<(), Stop> {
        let printed = self.printed.take();
        if printed.is_empty() {
            return Ok(());
        }
        self.sink.borrow_mut()(&format_args!("prints {}", (self.quote)(&printed)), Span::default())
    }
}

impl Host for &Transcript<'_> {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        self.printed.borrow_mut().push_str(text);
        if self.printed.borrow().len() > LONGEST_OUTPUT { self.show_printed() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.show_printed()?;
        self.host.borrow_mut().flush()
    }
}
