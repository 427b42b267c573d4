//! `--timeout` and Ctrl-C. Each is a thread that ends the process, so that no loop has to look for them.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use quartet_source::Diagnostic;

use crate::exit::Exit;
use crate::{console, save};

/// How long the output may take to get out, if its reader is slow.
const GRACE: Duration = Duration::from_millis(250);

pub fn watch(timeout: Option<Duration>) {
    // Without a thread, or where the signal is ignored, Ctrl-C does what it would have done.
    _ = ctrlc::try_set_handler(|| end(Exit::Interrupted, None));
    let Some(timeout) = timeout else { return };
    let wait = move || {
        thread::sleep(timeout);
        let error =
            Diagnostic::error(format!("the time limit of {} s was reached", timeout.as_secs_f64()));
        end(Exit::Limit, Some(error.help("raise `--timeout`, or look for a loop that never ends")))
    };
    if thread::Builder::new().spawn(wait).is_err() {
        console::exit_for_lack_of_memory();
    }
}

fn end(exit: Exit, error: Option<Diagnostic>) -> ! {
    let _no_file_is_half_written = save::lock();
    let (closed, is_closed) = mpsc::channel();
    _ = thread::Builder::new().spawn(move || {
        console::close();
        _ = closed.send(());
    });
    _ = is_closed.recv_timeout(GRACE);
    error.inspect(|error| console::report(error, None));
    std::process::exit(exit as i32)
}
