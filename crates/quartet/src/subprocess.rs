//! The commands of pLucid's `filter`.
//!
//! A thread takes each command's output as it comes, so that the program can tell whether an answer is
//! ready, and a command that answers at length is not stuck while the program writes to it.

use std::io::{self, Cursor, Read, Write};
use std::process::{self, ChildStdin, Stdio};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use quartet_driver::Command;

use crate::tuning::{MOST_WAITING, PIECE};

/// It is closed when the command ends, or when the program lets go of it.
#[derive(Clone)]
struct Input(Arc<Mutex<Option<ChildStdin>>>);

struct Output {
    pieces: Receiver<Vec<u8>>,
    piece: Cursor<Vec<u8>>,
    /// How many pieces are not read to their ends. The end of the output counts as one for ever.
    unread: Arc<AtomicUsize>,
}

pub fn start(command: &str) -> io::Result<Command> {
    let mut child = process::Command::new("sh")
        .args(["-c", command])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let input = Input(Arc::new(Mutex::new(child.stdin.take())));
    let unread = Arc::new(AtomicUsize::new(0));
    let (sender, pieces) = sync_channel(MOST_WAITING);
    let own_input = input.clone();
    let counted = Arc::clone(&unread);
    let seen = Arc::clone(&unread);
    std::thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; PIECE];
        while let Some(Ok(length @ 1..)) =
            child.stdout.as_mut().map(|output| output.read(&mut buffer))
        {
            counted.fetch_add(1, Ordering::SeqCst);
            child.stdout.take_if(|_| sender.send(buffer[..length].to_vec()).is_err());
        }
        counted.fetch_add(1, Ordering::SeqCst);
        drop(sender);
        _ = child.wait();
        drop(own_input);
    })?;
    let is_ready = move |grace: Duration| {
        let start = Instant::now();
        while seen.load(Ordering::SeqCst) == 0 && start.elapsed() < grace {
            std::thread::sleep(Duration::from_micros(200));
        }
        seen.load(Ordering::SeqCst) > 0
    };
    let output = Output { pieces, piece: Cursor::default(), unread };
    Ok(Command { input: Box::new(input), output: Box::new(output), is_ready: Rc::new(is_ready) })
}

impl Write for Input {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut input = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        input.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

impl Output {
    fn has_used_piece(&self) -> bool {
        self.piece.position() == self.piece.get_ref().len() as u64
    }
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_used_piece() {
            self.piece = Cursor::new(self.pieces.recv().unwrap_or_default());
        }
        let length = self.piece.read(buffer)?;
        if length > 0 && self.has_used_piece() {
            self.unread.fetch_sub(1, Ordering::SeqCst);
        }
        Ok(length)
    }
}
