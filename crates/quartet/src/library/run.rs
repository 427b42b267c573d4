//! The public API: one run.

use std::cell::RefCell;
use std::io::{self, BufWriter, Read, Write};
use std::rc::Rc;

use quartet_driver::{Datum, Entry, Host, Loaded, Outside, Request, Settings, Stop, World};

use super::{Error, ErrorKind, Value};

/// What a run is given. At first that is no arguments, no input, and 4 GiB.
#[must_use]
pub struct Run<'a> {
    pub(super) request: Request,
    input: SharedInput,
    writer: Option<BufWriter<Box<dyn Write + 'a>>>,
}

/// What a run has given.
#[derive(Clone, Debug)]
pub struct Outcome {
    value: Option<Value>,
    output: String,
}

#[derive(Clone)]
struct SharedInput(Rc<RefCell<dyn Read>>);

struct Console<'a> {
    writer: Option<BufWriter<Box<dyn Write + 'a>>>,
    kept: String,
    max_memory: usize,
}

impl Default for Run<'_> {
    fn default() -> Self {
        let input = SharedInput(Rc::new(RefCell::new(io::empty())));
        Run { request: Request { max_memory: 4 << 30, ..Request::default() }, input, writer: None }
    }
}

impl<'a> Run<'a> {
    /// With the defaults.
    pub fn new() -> Run<'a> {
        Run::default()
    }

    /// The words that would follow the file's name on the command line.
    pub fn arguments(mut self, words: impl IntoIterator<Item = impl Into<String>>) -> Run<'a> {
        self.request.words = words.into_iter().map(Into::into).collect();
        self
    }

    /// Its standard input, which is read only as it is needed.
    pub fn input(mut self, input: impl Read + 'static) -> Run<'a> {
        self.input = SharedInput(Rc::new(RefCell::new(input)));
        self
    }

    /// Writes the output here, in place of keeping it. It is flushed before each wait for input, and at the end.
    pub fn output(mut self, writer: impl Write + 'a) -> Run<'a> {
        self.writer = Some(BufWriter::new(Box::new(writer)));
        self
    }

    /// Stops after so many results, as `--take` does.
    pub fn take(mut self, results: usize) -> Run<'a> {
        self.request.take = Some(results);
        self
    }

    /// The most bytes for its heap and stack, as `--max-memory` sets. Output that is kept may take as much again.
    pub fn max_memory(mut self, bytes: usize) -> Run<'a> {
        self.request.max_memory = bytes.clamp(1, 1 << 60);
        self
    }

    pub(super) fn finish(
        self,
        loaded: &Loaded,
        entry: Entry,
        arguments: &[Datum],
    ) -> Result<Outcome, Error> {
        let Run { request, input, writer } = self;
        let program = &loaded.program;
        let max_memory = request.max_memory;
        let mut console = Console { writer, kept: String::new(), max_memory };
        let world = World::new(&request, arguments, &mut console, Rc::new(input));
        let (ending, _) = program.run(entry, world, None, Settings { max_memory, stress: false });
        let written = match &ending {
            Ok(Some(value)) => console.write_line(value),
            _ => Ok(()),
        };
        let stop = console.flush().and(written).err();
        let unwritten = stop.and_then(|stop| program.explain(&stop, &[], max_memory));
        match ending.and_then(|value| unwritten.map_or(Ok(value), Err)) {
            Ok(value) => Ok(Outcome { value: value.map(Value), output: console.kept }),
            Err(failure) => {
                let kind = if failure.is_limit { ErrorKind::Limit } else { ErrorKind::Failed };
                let mut error = Error::one(kind, &failure.diagnostic, Some(&loaded.source));
                error.output = console.kept;
                Err(error)
            }
        }
    }
}

impl Outcome {
    /// The result of an FCL program or of a Lucid program of 1976. The other languages only print theirs.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_ref()
    }

    /// What `quartet run` would print, unless the run was given a writer.
    pub fn output(&self) -> &str {
        &self.output
    }
}

impl Read for SharedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}

impl Host for Console<'_> {
    fn write(&mut self, text: &str) -> Result<(), Stop> {
        match &mut self.writer {
            Some(writer) => writer.write_all(text.as_bytes()).map_err(Stop::of_output)?,
            None if self.kept.len() + text.len() > self.max_memory => {
                return Err(Stop::OutOfMemory);
            }
            None => self.kept.push_str(text),
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.writer.iter_mut().try_for_each(Write::flush).map_err(Stop::of_output)
    }
}

impl Outside for SharedInput {
    fn stdin(&self) -> Box<dyn Read> {
        Box::new(self.clone())
    }
}
