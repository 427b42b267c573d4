//! A line on the terminal while a command takes long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};

use indicatif::{ProgressBar, ProgressStyle};

use crate::tuning::{PROGRESS_DELAY, TICK};

/// The line is gone when this returns.
pub fn during<T>(doing: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (finished, is_finished) = mpsc::channel::<()>();
    let show = move || {
        let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
            .unwrap_or(ProgressStyle::default_spinner());
        let line = ProgressBar::new_spinner().with_style(style).with_message(doing.to_owned());
        let mut wait = PROGRESS_DELAY;
        while is_finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            line.tick();
            wait = TICK;
        }
        line.finish_and_clear();
    };
    std::thread::scope(|scope| {
        _ = std::thread::Builder::new().spawn_scoped(scope, show);
        let _until_done = finished;
        work()
    })
}
