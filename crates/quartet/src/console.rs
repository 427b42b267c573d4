//! Results on standard output, and diagnostics on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use quartet_driver::Failure;
use quartet_source::{Diagnostic, Source, render};

use crate::exit::{Exit, Outcome};

static OUTPUT: LazyLock<Mutex<BufWriter<Stdout>>> =
    LazyLock::new(|| Mutex::new(BufWriter::with_capacity(64 << 10, io::stdout())));
/// Set when another thread is about to end the process.
static IS_CLOSED: AtomicBool = AtomicBool::new(false);

fn output() -> MutexGuard<'static, BufWriter<Stdout>> {
    OUTPUT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a piece of the output, which is not cut in two if time runs out.
pub fn print(text: impl Display) -> Outcome {
    while IS_CLOSED.load(Ordering::Relaxed) {
        std::thread::park();
    }
    let written = write!(output(), "{text}");
    written.map_err(cannot_write)
}

pub fn flush() -> Outcome {
    let flushed = output().flush();
    flushed.map_err(cannot_write)
}

/// Lets out what has been printed, and nothing more.
pub fn close() {
    IS_CLOSED.store(true, Ordering::Relaxed);
    _ = output().flush();
    crate::stream::send_what_is_stored();
}

fn cannot_write(error: io::Error) -> Exit {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    if error.kind() == ErrorKind::BrokenPipe {
        return Exit::Done;
    }
    if !IS_REPORTED.swap(true, Ordering::Relaxed) {
        report(&Diagnostic::error(format!("cannot write the output: {error}")), None);
    }
    Exit::Failed
}

pub fn report(diagnostic: &Diagnostic, source: Option<&Source>) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let text = render::text(diagnostic, source, colour);
    let gap = if diagnostic.labels.is_empty() { "" } else { "\n" };
    tell(&format!("{text}\n{gap}"));
}

/// Writes to standard error. If that is gone too, there is no one left to tell.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// Reports a run's failure, after what has been printed.
pub fn fail(failure: &Failure, source: &Source) -> Exit {
    flush().err().unwrap_or_else(|| {
        report(&failure.diagnostic, Some(source));
        if failure.is_limit { Exit::Limit } else { Exit::Failed }
    })
}

/// Reports an error in the command line.
pub fn refuse(error: Diagnostic) -> Exit {
    report(&error, None);
    Exit::Refused
}

pub fn exit_for_lack_of_memory() -> ! {
    _ = io::stderr().write_all(b"error: the system has no more memory to give\n");
    std::process::exit(Exit::Limit as i32)
}
