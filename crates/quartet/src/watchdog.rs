//! `--timeout`: a thread that ends the process, so that no loop has to look at a clock.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use quartet_source::Diagnostic;

use crate::console;
use crate::exit::Exit;

/// How long the output may take to get out, if its reader is slow.
const GRACE: Duration = Duration::from_millis(250);

pub fn start(timeout: Duration) {
    let watch = move || {
        thread::sleep(timeout);
        let (closed, is_closed) = mpsc::channel();
        _ = thread::Builder::new().spawn(move || {
            console::close();
            _ = closed.send(());
        });
        _ = is_closed.recv_timeout(GRACE);
        let error =
            Diagnostic::error(format!("the time limit of {} s was reached", timeout.as_secs_f64()));
        console::report(&error.help("raise `--timeout`, or look for a loop that never ends"), None);
        std::process::exit(Exit::Limit as i32);
    };
    if thread::Builder::new().spawn(watch).is_err() {
        console::exit_for_lack_of_memory();
    }
}
