//! `--timeout`, Ctrl-C and other signals. A thread waits for them and ends the process, so that no loop has to
//! look for them.

use std::ffi::c_int;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use quartet_driver::signals::is_ignored;
use quartet_driver::source::Diagnostic;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::exit::Exit;
use crate::stdio::{self, Stream};
use crate::tuning::GRACE;
use crate::{console, output, save};

/// Past `ulimit -f`, a write then fails like any other, and does not end the process.
pub fn survive_file_limit() {
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

pub fn watch(timeout: Option<Duration>) {
    watch_signals();
    let Some(timeout) = timeout else { return };
    let wait = move || {
        thread::sleep(timeout);
        let message = format!("the time limit of {} s was reached", timeout.as_secs_f64());
        run_out_of_time(message, "--timeout")
    };
    if thread::Builder::new().spawn(wait).is_err() {
        console::exit_for_lack_of_memory();
    }
}

/// A signal is caught only once there is a thread to act on it. Until then it does what it would have done.
fn watch_signals() {
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    if thread::Builder::new().spawn(move || signals.forever().for_each(obey)).is_err() {
        return;
    }
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGXCPU] {
        if !is_ignored(signal) {
            _ = handle.add_signal(signal);
        }
    }
}

fn obey(signal: c_int) {
    if signal == SIGXCPU {
        run_out_of_time("the system's limit on processor time was reached".into(), "ulimit -t");
    }
    wind_up();
    // A shell leaves its own loop only if the command died of the signal.
    _ = signal_hook::low_level::emulate_default_handler(signal);
}

fn run_out_of_time(message: String, limit: &str) -> ! {
    let help = format!("raise `{limit}`, or look for a loop that never ends");
    let error = Diagnostic::error(message).help(help);
    wind_up();
    within_grace(stdio::ERRORS, move || console::report(&error, None));
    std::process::exit(Exit::Limit as i32)
}

/// Sees to it that no file is half written, and that what was printed stays printed.
fn wind_up() {
    std::mem::forget(save::lock());
    within_grace(stdio::OUTPUT, output::close);
}

/// Writes to a stream, and gives up if that takes long.
fn within_grace(stream: Stream, write: impl Fn() + Clone + Send + 'static) {
    let (finished, is_finished) = mpsc::channel::<()>();
    let write_there = write.clone();
    let helper = thread::Builder::new().spawn(move || {
        let _until_written = finished;
        write_there();
    });
    match helper {
        Ok(_) => _ = is_finished.recv_timeout(GRACE),
        Err(_) if stream.has_room() => write(),
        Err(_) => {}
    }
}
