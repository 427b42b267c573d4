//! What a program that writes text and reads files needs from whoever runs it.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Read};

use crate::{Datum, Stop};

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

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>>;
}

/// A host whose output and files are in memory.
#[derive(Default)]
pub struct MemoryHost {
    pub output: String,
    pub files: HashMap<String, Vec<u8>>,
}

impl Host for MemoryHost {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        self.output.push_str(text);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        let bytes = self.files.get(name).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(io::Cursor::new(bytes.clone())))
    }
}
