//! Connects a running program to standard input, to files, to the user, and to the commands that it starts.

use std::fs::File;
use std::io::{self, Read};

use quartet_driver::source::{Diagnostic, Source};
use quartet_driver::{Command, Outside};

use crate::recording::Replay;
use crate::{console, stdio, subprocess};

pub struct Terminal {
    /// In place of standard input. A run that has one is not prompted for, and gives no warning.
    pub replay: Option<Replay>,
    pub source: Source,
}

impl Outside for Terminal {
    fn stdin(&self) -> Box<dyn Read> {
        match &self.replay {
            Some(replay) => Box::new(replay.again()),
            None => Box::new(stdio::INPUT),
        }
    }

    fn is_typed(&self) -> bool {
        self.replay.is_none() && stdio::INPUT.is_terminal()
    }

    fn prompt(&self, text: &str) {
        console::tell(text);
    }

    fn warn(&self, warning: Diagnostic) {
        if self.replay.is_none() {
            console::report(&warning, Some(&self.source));
        }
    }

    fn open(&self, path: &str) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn start(&self, command: &str) -> io::Result<Command> {
        subprocess::start(command)
    }
}
