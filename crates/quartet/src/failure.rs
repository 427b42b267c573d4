//! Says why a run stopped.

use quartet_runtime::{Fault, Stop};
use quartet_source::render::excerpt;
use quartet_source::{Diagnostic, Source, Span};

use crate::console;
use crate::exit::Exit;

/// How much of a value a message shows, in bytes.
const LONGEST_VALUE: usize = 4000;

/// Reports the stop after what has been printed.
pub fn report(stop: &Stop, source: &Source, max_memory: usize) -> Exit {
    if let Err(exit) = console::flush() {
        return exit;
    }
    let (diagnostic, exit) = match stop {
        Stop::Failed { fault, place } => (describe(fault, Span::unpack(*place)), Exit::Failed),
        Stop::OutOfMemory => {
            let error = Diagnostic::error(format!(
                "the run is out of memory, with a limit of {}",
                size(max_memory)
            ));
            (
                error.help(
                    "raise `--max-memory`, or look for data or a number that grows without end",
                ),
                Exit::Limit,
            )
        }
    };
    console::report(&diagnostic, Some(source));
    exit
}

fn describe(fault: &Fault, place: Span) -> Diagnostic {
    let element = |index: &u64, problem: &str| {
        Diagnostic::error(format!("element {index} of the input {problem}"))
            .at(place, "it is demanded here")
    };
    match fault {
        Fault::DivisionByZero => Diagnostic::error("division by zero")
            .at(place, "the divisor is 0, and the output depends on this")
            .help("test the divisor with `if` first"),
        Fault::NotANumber(datum) => {
            Diagnostic::error(format!("`{}` is not a number", datum.abridged(200)))
                .at(place, "this operator takes only numbers")
                .help("test the operand with `number?` first")
        }
        Fault::Requested(datum) => {
            Diagnostic::error(format!("the program failed: {}", datum.abridged(LONGEST_VALUE)))
                .at(place, "it failed here")
        }
        Fault::InputEnded { index, length } => element(index, "is missing")
            .note(format!("elements count from 0, and the input ended after {length}"))
            .help("give more integers, on standard input or as arguments"),
        Fault::InputNotAnInteger { index, text } => {
            let shown = text
                .as_ref()
                .map(|text| format!(": `{}`", excerpt(text).replace('\0', "␀")))
                .unwrap_or_default();
            element(index, &format!("is not an integer{shown}")).note("elements count from 0").help(
                match text {
                    Some(text) if text.contains('\0') => {
                        "if the input is UTF-16, save it with a byte-order mark, or as UTF-8"
                    }
                    _ => "give only integers, separated by white space or commas",
                },
            )
        }
        Fault::InputUnreadable { index, cause } => {
            element(index, &format!("cannot be read: {cause}"))
        }
        Fault::DependsOnItself(what) => Diagnostic::error(format!("{what} depends on itself"))
            .at(place, "it is demanded here while it is being computed")
            .help("define each element from earlier ones, with `fby`"),
    }
}

/// A number of bytes as `--max-memory` takes it.
fn size(bytes: usize) -> String {
    let units = [("G", 30), ("M", 20), ("K", 10)];
    let whole = units.into_iter().find(|&(_, shift)| bytes.is_multiple_of(1 << shift));
    whole.map_or(format!("{bytes} bytes"), |(unit, shift)| format!("{}{unit}", bytes >> shift))
}
