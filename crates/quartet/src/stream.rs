//! The output and the files of a program that prints as it goes.
//!
//! Such a program writes a character at a time, so its output goes through an [`Outbox`]. A thread lets
//! that out every few milliseconds, so that output shows while the program is busy.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use quartet_runtime::outbox::{CAPACITY, Outbox, Writer};
use quartet_runtime::{Host, Stop};

use crate::exit::Exit;
use crate::job::{self, Stdin};

const PAUSE: Duration = Duration::from_millis(30);

static OUTBOX: OnceLock<Arc<Outbox>> = OnceLock::new();

/// There is one for a process.
pub struct Stream(Rc<Writer>);

impl Stream {
    pub fn start() -> Stream {
        let (writer, outbox) = Writer::new();
        let outbox = OUTBOX.get_or_init(|| outbox);
        // Without the thread, output only comes later.
        _ = std::thread::Builder::new().spawn(|| {
            loop {
                std::thread::sleep(PAUSE);
                if outbox
                    .send(&mut io::stdout())
                    .is_err_and(|error| error.kind() == ErrorKind::BrokenPipe)
                {
                    std::process::exit(Exit::Done as i32);
                }
            }
        });
        Stream(writer.into())
    }

    pub fn writer(&self) -> Rc<Writer> {
        Rc::clone(&self.0)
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

/// For a thread that is about to end the process.
pub fn send_what_is_stored() {
    _ = OUTBOX.get().map(|outbox| outbox.send(&mut io::stdout()));
}

impl Host for Stream {
    #[inline]
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        if self.0.store_text(text) { Ok(()) } else { self.write_in_pieces(text) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.0.empty(&mut io::stdout()).map_err(Stop::of_output)
    }

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        open(name, &job::stdin)
    }
}

pub fn open(name: &str, stdin: Stdin) -> io::Result<Box<dyn Read>> {
    Ok(match name {
        "stdin" | "-" => stdin(),
        _ => Box::new(File::open(name)?),
    })
}
