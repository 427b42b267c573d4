//! A program with the arguments and options of a run.

use std::fs::{self, File};
use std::io::{self, Read};
use std::time::Instant;

use quartet_driver::{Ending, Loaded, Program, Shape};
use quartet_jolt::Places;
use quartet_lucid::InputKind;
use quartet_runtime::printer::Style;
use quartet_runtime::{Host, Object, Settings, Stats, Stop, Surroundings, meter};
use quartet_source::Diagnostic;

use crate::cli::{Filter, Invocation, Options};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::{ports, stdio};

pub struct Job<'a> {
    pub invocation: &'a Invocation,
    pub options: &'a Options,
    pub loaded: Loaded,
    pub words: Vec<String>,
    pub arguments: Vec<Object>,
    /// For FLIC's result.
    pub as_text: Option<bool>,
    /// Whether pLucid asks for input that is typed, and warns of the first `error`.
    pub is_talkative: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Means {
    Reference,
    Unoptimised,
    Optimised,
}

pub struct Ran {
    pub ending: Ending,
    /// When the compiling was over.
    pub started: Instant,
    pub stats: Stats,
}

/// Opens what a run takes for standard input.
pub type Stdin<'a> = &'a dyn Fn() -> Box<dyn Read>;

pub fn stdin() -> Box<dyn Read> {
    Box::new(stdio::INPUT)
}

/// A file that a program names.
pub fn open(name: &str, stdin: Stdin) -> io::Result<Box<dyn Read>> {
    Ok(match name {
        "stdin" | "-" => stdin(),
        _ => Box::new(File::open(name)?),
    })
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
        if invocation.filter != Filter::default() && !matches!(loaded.program, Program::PLucid(_)) {
            let error = Diagnostic::error(
                "only a pLucid program takes `--input`, `--char-input` and `--raw-output`",
            );
            return Err(refuse(error.help("leave them out")));
        }
        Ok(Job {
            invocation,
            options,
            loaded,
            words,
            arguments: Vec::new(),
            as_text: None,
            is_talkative: true,
        })
    }

    pub fn read_values(&mut self) -> Outcome {
        let arguments =
            self.loaded.program.arguments(&self.words, self.options.strict, &mut Disk::default());
        arguments.map(|arguments| self.arguments = arguments).ok_or(Exit::Refused)
    }

    pub fn surroundings<'s>(
        &'s self,
        host: &'s mut dyn Host,
        stdin: Stdin,
    ) -> Outcome<Surroundings<'s>> {
        let ports = match &self.loaded.program {
            Program::PLucid(program) => Some(ports::open(program, self, stdin())?),
            _ => None,
        };
        Ok(Surroundings {
            arguments: &self.arguments,
            input: self.loaded.program.input(&self.words, stdin(), self.options.max_memory),
            host,
            style: Style { as_text: self.as_text, take: self.invocation.take },
            ports,
        })
    }

    /// What the compilation depends on, besides the program.
    pub fn shape(&self, is_optimised: bool) -> Shape {
        // Loops read only one input.
        let is_at_hand = match (&self.loaded.program, self.invocation.filter.inputs.first()) {
            (_, Some((_, path))) if path != "-" => {
                fs::metadata(path).is_ok_and(|data| data.is_file())
            }
            (Program::PLucid(_), _) => stdio::INPUT.is_file(),
            _ => !self.words.is_empty() || stdio::INPUT.is_file(),
        };
        let input = if is_at_hand { InputKind::AtHand } else { InputKind::MayWait };
        Shape { arguments: self.words.len(), input, is_optimised }
    }

    pub fn run(&self, means: Means, surroundings: Surroundings) -> Outcome<Ran> {
        let (program, max_memory) = (&self.loaded.program, self.options.max_memory);
        if means == Means::Reference {
            let started = Instant::now();
            let (ending, stats) = meter::measure(|| program.interpret(surroundings, max_memory));
            return Ok(Ran { ending, started, stats });
        }
        let shape = self.shape(means == Means::Optimised);
        let code = program.compile(shape).map_err(|error| refuse(*error))?;
        let settings =
            Settings { max_memory, stress: std::env::var_os("QUARTET_GC_STRESS").is_some() };
        let (started, mut stats) = (Instant::now(), Stats::default());
        let ending = program.run(&code, surroundings, settings, &mut stats);
        // The process is about to end, and a large module takes long to free.
        std::mem::forget(code);
        Ok(Ran { ending, started, stats })
    }

    /// Reports the stop after what has been printed.
    pub fn report(&self, stop: &Stop, places: &Places) -> Exit {
        match self.loaded.program.explain(stop, places, self.options.max_memory) {
            Some(failure) => console::fail(&failure, &self.loaded.source),
            None => console::flush().err().unwrap_or(Exit::Done),
        }
    }
}
