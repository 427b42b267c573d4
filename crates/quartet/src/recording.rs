//! Lets several runs read the same standard input, and keeps what each prints.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use quartet_driver::{Host, Stop};

use crate::stdio;

/// It takes no more from the real input than some run has asked for.
pub struct Replay {
    tape: Rc<RefCell<Tape>>,
    position: usize,
}

struct Tape {
    bytes: Vec<u8>,
    /// `None` once it has ended.
    rest: Option<Box<dyn Read>>,
}

pub struct Recorder {
    pub text: String,
    most: usize,
}

impl Replay {
    pub fn of_stdin() -> Replay {
        Replay::of(stdio::INPUT)
    }

    pub fn of(input: impl Read + 'static) -> Replay {
        let tape = Tape { bytes: Vec::new(), rest: Some(Box::new(input)) };
        Replay { tape: Rc::new(RefCell::new(tape)), position: 0 }
    }

    /// From the start.
    pub fn again(&self) -> Replay {
        Replay { tape: Rc::clone(&self.tape), position: 0 }
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Tape { bytes, rest } = &mut *self.tape.borrow_mut();
        let needs_more = self.position == bytes.len() && !buffer.is_empty();
        if needs_more && let Some(input) = rest {
            let length = input.read(buffer)?;
            bytes.extend(&buffer[..length]);
            rest.take_if(|_| length == 0);
        }
        (&bytes[self.position..]).read(buffer).inspect(|length| self.position += length)
    }
}

impl Recorder {
    /// It keeps up to `most` bytes.
    pub fn new(most: usize) -> Recorder {
        Recorder { text: String::new(), most }
    }
}

impl Host for Recorder {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        self.text.push_str(text);
        if self.text.len() > self.most { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}
