//! What a running program needs from whoever runs it.

use std::fmt;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use quartet_source::Diagnostic;

use crate::{Datum, Stop};

/// Takes the output.
pub trait Host {
    fn write(&mut self, text: &str) -> Result<(), Stop>;

    fn write_character(&mut self, character: char) -> Result<(), Stop> {
        self.write(character.encode_utf8(&mut [0; 4]))
    }

    /// In pieces, since a value that shares its parts may be too long to hold as text.
    fn write_display(&mut self, text: &dyn fmt::Display) -> Result<(), Stop> {
        struct Pieces<'h, H: ?Sized>(&'h mut H, Result<(), Stop>);
        impl<H: Host + ?Sized> fmt::Write for Pieces<'_, H> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1 = self.0.write(text);
                self.1.as_ref().map_or(Err(fmt::Error), |()| Ok(()))
            }
        }
        let mut pieces = Pieces(self, Ok(()));
        _ = fmt::write(&mut pieces, format_args!("{text}"));
        pieces.1
    }

    fn write_line(&mut self, value: &Datum) -> Result<(), Stop> {
        self.write_display(&format_args!("{value}\n"))
    }

    /// Lets out what has been written, because the program may now wait.
    fn flush(&mut self) -> Result<(), Stop>;
}

/// Everything but the output. All that can be refused is, unless it is given.
pub trait Outside {
    fn stdin(&self) -> Box<dyn Read>;

    /// Whether a person types standard input, and is to be prompted.
    fn is_typed(&self) -> bool {
        false
    }

    fn prompt(&self, _text: &str) {}

    fn warn(&self, _warning: Diagnostic) {}

    fn open(&self, _path: &str) -> io::Result<Box<dyn Read>> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "the program may open no file"))
    }

    fn start(&self, _command: &str) -> io::Result<Command> {
        Err(io::ErrorKind::PermissionDenied.into())
    }
}

/// Bytes in memory are a standard input, and nothing else.
impl Outside for Vec<u8> {
    fn stdin(&self) -> Box<dyn Read> {
        Box::new(io::Cursor::new(self.clone()))
    }
}

/// A command that is running.
pub struct Command {
    pub input: Box<dyn Write>,
    pub output: Box<dyn Read>,
    /// Whether a read of the output would return at once. It waits for that up to so long.
    pub is_ready: Rc<dyn Fn(Duration) -> bool>,
}

/// A host whose output is in memory.
#[derive(Default)]
pub struct MemoryHost {
    pub output: String,
}

impl Host for MemoryHost {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        self.output.push_str(text);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}
