//! A program with the arguments and options of a run.

use std::fs::{self, File};
use std::io;
use std::rc::Rc;
use std::time::Instant;

use quartet_driver::outbox::Writer;
use quartet_driver::source::Diagnostic;
use quartet_driver::{
    Datum, Ending, Host, InputFile, InputKind, Loaded, Optimise, Request, Settings, Shape, Stats,
    Stop, World,
};

use crate::cli::{self, Invocation, Options};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::recording::Replay;
use crate::stdio;
use crate::terminal::Terminal;

pub struct Job<'a> {
    /// The path of each file that is read, with the name of its input if it is for only one.
    inputs: &'a [(Option<String>, String)],
    options: &'a Options,
    pub loaded: Loaded,
    pub request: Request,
    arguments: Vec<Datum>,
}

#[derive(Clone, Copy)]
pub enum Means {
    Reference,
    Native(Optimise),
}

pub struct Ran {
    pub ending: Ending,
    /// When the compiling was over.
    pub started: Instant,
    pub stats: Stats,
}

impl<'a> Job<'a> {
    pub fn new(invocation: &'a Invocation, options: &'a Options) -> Outcome<Job<'a>> {
        let mut job = Job::without_values(invocation, options)?;
        job.read_values()?;
        Ok(job)
    }

    /// Its `arguments` are still to be read.
    pub fn without_values(invocation: &'a Invocation, options: &'a Options) -> Outcome<Job<'a>> {
        let (loaded, words) =
            load::with_words(invocation.file.as_deref(), &invocation.arguments, options)?;
        let filter = &invocation.filter;
        if *filter != cli::Filter::default() && !loaded.program.about().is_filter {
            let option = filter.formats.words().into_iter().next().unwrap_or("--input".into());
            let option = option.split('=').next().unwrap_or_default();
            let error = Diagnostic::error(format!("only a pLucid program takes `{option}`"));
            return Err(refuse(error.help("leave it out")));
        }
        for (option, names) in filter.names() {
            loaded.program.check_inputs(option, &names).map_err(|error| refuse(*error))?;
        }
        let request = Request {
            words,
            take: invocation.take,
            as_text: None,
            filter: filter.settled().map_err(|error| refuse(*error))?,
            max_memory: options.max_memory,
        };
        Ok(Job { inputs: &filter.inputs, options, loaded, request, arguments: Vec::new() })
    }

    pub fn read_values(&mut self) -> Outcome {
        let front = self.loaded.program.front();
        let arguments =
            front.arguments(&self.request.words, load::rules(self.options), &mut Disk::default());
        self.arguments = arguments.ok_or(Exit::Refused)?;
        Ok(())
    }

    /// Opens the files of its inputs. A `replay` takes the place of standard input.
    pub fn world<'s>(
        &'s self,
        host: &'s mut dyn Host,
        replay: Option<&Replay>,
    ) -> Outcome<World<'s>> {
        let terminal =
            Terminal { replay: replay.map(Replay::again), source: self.loaded.source.clone() };
        let mut world = World::new(&self.request, &self.arguments, host, Rc::new(terminal));
        for (input, path) in self.inputs.iter().filter(|(_, path)| path != "-").cloned() {
            let file =
                open(&path).map_err(|error| refuse(load::unreadable(path.as_ref(), &error)))?;
            let is_at_hand = file.metadata().is_ok_and(|data| data.is_file());
            world.files.push(InputFile { input, path, reader: Box::new(file), is_at_hand });
        }
        Ok(world)
    }

    pub fn shape(&self) -> Shape {
        let words = &self.request.words;
        // Loops read only one input. The words are a filter's strings, and in place of any other program's input.
        let has_words = !words.is_empty() && !self.loaded.program.about().is_filter;
        let own_file = self.inputs.iter().find(|(name, _)| name.is_some());
        let is_at_hand = match own_file.or(self.inputs.first()) {
            Some((_, path)) if path != "-" => fs::metadata(path).is_ok_and(|data| data.is_file()),
            _ => stdio::INPUT.is_file() || has_words,
        };
        let files = self.inputs.iter().filter(|(name, path)| name.is_some() && path != "-").count();
        let sharers = self.loaded.program.front().inputs().len() - files;
        let input = if sharers > 1 && !self.request.filter.read.is_table() {
            InputKind::Interleaved
        } else if is_at_hand {
            InputKind::AtHand
        } else {
            InputKind::MayWait
        };
        Shape { arguments: words.len(), input }
    }

    /// `writer` is the buffer that the world's host writes to, if it has one.
    pub fn run(&self, means: Means, world: World, writer: Option<Rc<Writer>>) -> Outcome<Ran> {
        let program = &self.loaded.program;
        let Means::Native(optimise) = means else {
            let started = Instant::now();
            let (ending, stats) = program.interpret(world);
            return Ok(Ran { ending, started, stats });
        };
        let mut code = program.code(optimise);
        let entry = program.entry(&mut code, self.shape()).map_err(|error| refuse(*error))?;
        let stress = std::env::var_os("QUARTET_GC_STRESS").is_some();
        let settings = Settings { max_memory: self.request.max_memory, stress };
        let started = Instant::now();
        let (ending, stats) = program.run(entry, world, writer, settings);
        // The process is about to end, and large code takes long to free.
        std::mem::forget(code);
        Ok(Ran { ending, started, stats })
    }

    /// Reports the stop after what has been printed.
    pub fn report(&self, stop: &Stop, places: &[u64]) -> Exit {
        match self.loaded.program.explain(stop, places, self.request.max_memory) {
            Some(failure) => console::fail(&failure, &self.loaded.source),
            None => console::flush().err().unwrap_or(Exit::Done),
        }
    }
}

fn open(path: &str) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
}
