//! What a program that writes text and reads files needs from whoever runs it.

use std::collections::HashMap;
use std::io::{self, Read};

use crate::Stop;

pub trait Host {
    fn write(&mut self, text: &str) -> Result<(), Stop>;

    fn write_character(&mut self, character: char) -> Result<(), Stop> {
        self.write(character.encode_utf8(&mut [0; 4]))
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
