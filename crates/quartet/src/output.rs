//! Standard output, and the one buffer that all of it goes through.
//!
//! Programs write a character at a time, so the buffer is an [`Outbox`], which takes text without a lock. Only
//! the main thread prints. Other threads may let out what it has printed.

use std::fmt::Display;
use std::io::ErrorKind;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use quartet_driver::outbox::{CAPACITY, Outbox, Writer};
use quartet_driver::{Host, Stop};

use crate::exit::Exit;
use crate::stdio;
use crate::tuning::PAUSE;

static OUTBOX: OnceLock<Arc<Outbox>> = OnceLock::new();
/// Held while a piece is printed that must not be cut in two.
static PIECE: Mutex<()> = Mutex::new(());
/// Set when another thread is about to end the process.
static IS_CLOSED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static WRITER: Rc<Writer> = {
        let (writer, outbox) = Writer::new();
        OUTBOX.get_or_init(|| outbox);
        Rc::new(writer)
    };
}

/// What a program that runs in this process prints to.
pub struct Output(Rc<Writer>);

impl Output {
    pub fn new() -> Output {
        Output(WRITER.with(Rc::clone))
    }

    pub fn writer(&self) -> Rc<Writer> {
        Rc::clone(&self.0)
    }

    /// Writes a piece that is not cut in two if time runs out.
    pub fn print(&mut self, piece: impl Display) -> Result<(), Stop> {
        while IS_CLOSED.load(Ordering::Relaxed) {
            std::thread::park();
        }
        let _until_whole = PIECE.lock();
        self.write_display(&piece)
    }

    #[cold]
    fn write_in_pieces(&mut self, mut text: &str) -> Result<(), Stop> {
        while !text.is_empty() {
            let (now, later) = text.split_at(text.floor_char_boundary(CAPACITY));
            self.flush()?;
            self.write(now)?;
            text = later;
        }
        Ok(())
    }
}

impl Host for Output {
    #[inline]
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        if self.0.store_text(text) { Ok(()) } else { self.write_in_pieces(text) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.0.empty(stdio::OUTPUT).map_err(Stop::of_output)
    }
}

/// From now on, what is printed shows within a moment, also while the program is busy.
pub fn keep_flowing() {
    let let_out = || {
        loop {
            std::thread::sleep(PAUSE);
            let sent = OUTBOX.get().map_or(Ok(()), |outbox| outbox.send(stdio::OUTPUT));
            let reader_has_gone = sent.is_err_and(|error| error.kind() == ErrorKind::BrokenPipe);
            if reader_has_gone && !IS_CLOSED.load(Ordering::Relaxed) {
                std::process::exit(Exit::Done as i32);
            }
        }
    };
    // Without the thread, output only comes later.
    _ = std::thread::Builder::new().spawn(let_out);
}

/// Lets out what has been printed, and nothing more.
pub fn close() {
    IS_CLOSED.store(true, Ordering::Relaxed);
    let _after_the_last_piece = PIECE.lock();
    OUTBOX.get().inspect(|outbox| outbox.close(stdio::OUTPUT));
}
