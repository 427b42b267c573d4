//! The output and the files of a program that prints as it goes.
//!
//! Such a program writes a character at a time, so a write takes no lock: it stores the bytes and
//! then their count. Any thread can let out what has been stored, and one does so every few
//! milliseconds, so that output shows while the program is busy.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use quartet_runtime::{Host, Stop};

use crate::exit::Exit;

const CAPACITY: usize = 64 << 10;
const PAUSE: Duration = Duration::from_millis(30);

static BYTES: [AtomicU8; CAPACITY] = [const { AtomicU8::new(0) }; CAPACITY];
/// How many bytes have been stored. Only the [`Stream`] changes it.
static STORED: AtomicUsize = AtomicUsize::new(0);
/// How many of them have been let out.
static SENT: Mutex<usize> = Mutex::new(0);

/// There is one for a process.
pub struct Stream(());

impl Stream {
    pub fn start() -> Stream {
        // Without the thread, output only comes later.
        _ = std::thread::Builder::new().spawn(|| {
            loop {
                std::thread::sleep(PAUSE);
                if send(false).is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
                    std::process::exit(Exit::Done as i32);
                }
            }
        });
        Stream(())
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

/// Lets out what has been stored. Only the [`Stream`] may ask to start the buffer again.
fn send(start_again: bool) -> io::Result<()> {
    let mut sent = SENT.lock().unwrap_or_else(PoisonError::into_inner);
    let bytes: Vec<u8> =
        BYTES[*sent..STORED.load(Acquire)].iter().map(|byte| byte.load(Relaxed)).collect();
    io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())?;
    *sent += bytes.len();
    if start_again {
        *sent = 0;
        STORED.store(0, Release);
    }
    Ok(())
}

/// For a thread that is about to end the process.
pub fn send_what_is_stored() {
    _ = send(false);
}

fn stop(error: io::Error) -> Stop {
    Stop::Output((error.kind() != ErrorKind::BrokenPipe).then(|| error.to_string()))
}

impl Host for Stream {
    #[inline]
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        let start = STORED.load(Relaxed);
        let Some(room) = BYTES.get(start..start + text.len()) else {
            return self.write_in_pieces(text);
        };
        room.iter().zip(text.bytes()).for_each(|(slot, byte)| slot.store(byte, Relaxed));
        STORED.store(start + text.len(), Release);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        send(true).map_err(stop)
    }

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        open(name)
    }
}

pub fn open(name: &str) -> io::Result<Box<dyn Read>> {
    Ok(match name {
        "stdin" | "-" => Box::new(io::stdin()),
        _ => Box::new(File::open(name)?),
    })
}
