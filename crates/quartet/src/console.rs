//! Results on standard output, and diagnostics on standard error.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use quartet_driver::source::{Diagnostic, Source, render};
use quartet_driver::{Failure, Host, Stop};

use crate::exit::{Exit, Outcome};
use crate::output::Output;
use crate::stdio;

/// Writes a piece of the output, which is not cut in two if time runs out.
pub fn print(text: impl Display) -> Outcome {
    Output::new().print(text).map_err(cannot_write)
}

pub fn flush() -> Outcome {
    Output::new().flush().map_err(cannot_write)
}

fn cannot_write(stop: Stop) -> Exit {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    let Stop::Output(Some(cause)) = stop else { return Exit::Done };
    if !IS_REPORTED.swap(true, Ordering::Relaxed) {
        report(&Diagnostic::error(format!("cannot write the output: {cause}")), None);
    }
    Exit::Failed
}

pub fn report(diagnostic: &Diagnostic, source: Option<&Source>) {
    let text = render::text(diagnostic, source, stdio::ERRORS.takes_colour());
    let gap = if diagnostic.labels.is_empty() { "" } else { "\n" };
    tell(&format!("{text}\n{gap}"));
}

/// Writes to standard error. If that is gone too, there is no one left to tell.
pub fn tell(text: &str) {
    let mut errors = stdio::ERRORS;
    _ = errors.write_all(text.as_bytes());
}

/// Reports a run's failure, after what has been printed.
pub fn fail(failure: &Failure, source: &Source) -> Exit {
    flush().err().unwrap_or_else(|| {
        report(&failure.diagnostic, Some(source));
        match failure {
            Failure { is_limit: true, .. } => Exit::Limit,
            Failure { is_refusal: true, .. } => Exit::Refused,
            _ => Exit::Failed,
        }
    })
}

/// Reports that Quartet itself could not do its work.
pub fn give_up(error: Diagnostic) -> Exit {
    report(&error, None);
    Exit::Failed
}

/// Reports an error in the command line.
pub fn refuse(error: Diagnostic) -> Exit {
    report(&error, None);
    Exit::Refused
}

/// Reports an error that may have a place in the source.
pub fn refuse_in(source: &Source, error: &Diagnostic) -> Exit {
    report(error, Some(source));
    Exit::Refused
}

pub fn exit_for_lack_of_memory() -> ! {
    tell("error: the system has no more memory to give\n");
    std::process::exit(Exit::Limit as i32)
}
