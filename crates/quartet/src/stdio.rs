//! The three standard streams, with no buffer.
//!
//! A parent process may have left a stream non-blocking, as Node.js does. That setting is shared with the
//! parent, so it stays as it is, and a read or a write that would block waits here instead.

use std::io::{self, Read, Write};
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

#[derive(Clone, Copy)]
pub struct Stream(BorrowedFd<'static>);

pub const INPUT: Stream = Stream(rustix::stdio::stdin());
pub const OUTPUT: Stream = Stream(rustix::stdio::stdout());
pub const ERRORS: Stream = Stream(rustix::stdio::stderr());

impl Stream {
    pub fn is_terminal(self) -> bool {
        io::IsTerminal::is_terminal(&self.0)
    }

    pub fn is_file(self) -> bool {
        rustix::fs::fstat(self.0)
            .is_ok_and(|status| rustix::fs::FileType::from_raw_mode(status.st_mode).is_file())
    }

    /// Whether it is a terminal whose user has not asked for plain text.
    pub fn takes_colour(self) -> bool {
        self.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }

    /// Whether a short write would return at once.
    pub fn has_room(self) -> bool {
        poll(&mut [PollFd::new(&self.0, PollFlags::OUT)], Some(&Timespec::default())) == Ok(1)
    }

    fn when_ready(
        self,
        readiness: PollFlags,
        mut transfer: impl FnMut() -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        loop {
            match transfer() {
                Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&self.0, readiness)], None),
                Err(Errno::INTR) => {}
                outcome => return Ok(outcome?),
            }
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::IN, || rustix::io::read(self.0, &mut *buffer))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::OUT, || rustix::io::write(self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
