//! The public API: programs.

mod error;
mod run;
mod value;

use std::path::Path;

pub use error::{Diagnostic, Error, ErrorKind};
use quartet_driver::{Code, Desk, Found, Loaded, Rules, Shape};
use quartet_lucid::InputKind;
use quartet_source::{MAX_SOURCE_BYTES, Source};
pub use run::{Outcome, Run};
pub use value::Value;

/// The language of a program's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Any of its three notations.
    Fcl,
    /// The Lucid of 1976 if the text begins with `compute`, and else pLucid.
    Lucid,
    /// FLIC.
    Flic,
    /// JOLT.
    Jolt,
}

/// A program that has passed its language's checks.
///
/// Its first run makes machine code, which later ones reuse. A FLIC program is compiled again if the number
/// of its arguments changes, and a JOLT program if they do.
pub struct Program {
    loaded: Loaded,
    warnings: Vec<Diagnostic>,
    /// The arguments that `loaded` was read for.
    words: Vec<String>,
    code: Option<(Shape, Code)>,
}

/// Has no files, and keeps what is reported.
#[derive(Default)]
struct Closed(Vec<Diagnostic>);

impl Desk for Closed {
    fn read(&mut self, path: &Path) -> Found<(Source, String)> {
        let message = format!("cannot read `{}`: the program may open no file", path.display());
        Err(quartet_source::Diagnostic::error(message).into())
    }

    fn report(&mut self, diagnostic: quartet_source::Diagnostic, source: Option<&Source>) {
        self.0.push(Diagnostic::new(&diagnostic, source));
    }
}

impl Program {
    /// Reads and checks a program.
    pub fn new(language: Language, text: &str) -> Result<Program, Error> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Error::one(
                ErrorKind::Refused,
                &quartet_source::too_large("the program"),
                None,
            ));
        }
        let language = match language {
            Language::Fcl => quartet_driver::Language::Fcl,
            Language::Lucid => quartet_driver::Language::Lucid,
            Language::Flic => quartet_driver::Language::Flic,
            Language::Jolt => quartet_driver::Language::Jolt,
        };
        let (loaded, warnings) = read(Source::decode("<program>", text.as_bytes()), language, &[])?;
        Ok(Program { loaded, warnings, words: Vec::new(), code: None })
    }

    /// What the checks have to say of it, as if it had no arguments.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs it as native code, on this thread.
    pub fn run(&mut self, run: Run<'_>) -> Result<Outcome, Error> {
        if matches!(self.loaded.program, quartet_driver::Program::Jolt(..))
            && self.words != run.words
        {
            self.loaded =
                read(self.loaded.source.clone(), quartet_driver::Language::Jolt, &run.words)?.0;
            (self.words, self.code) = (run.words.clone(), None);
        }
        let (program, mut desk) = (&self.loaded.program, Closed::default());
        let arguments =
            program.arguments(&run.words, false, &mut desk).ok_or(Error::refusal(desk.0))?;
        let shape =
            Shape { arguments: arguments.len(), input: InputKind::MayWait, is_optimised: true };
        let compiled = match self.code.take().filter(|(own, _)| *own == shape) {
            Some(compiled) => compiled,
            None => (
                shape,
                program
                    .compile(shape)
                    .map_err(|error| Error::one(ErrorKind::Refused, &error, None))?,
            ),
        };
        run.finish(&self.loaded, &self.code.insert(compiled).1, &arguments)
    }
}

fn read(
    source: Source,
    language: quartet_driver::Language,
    words: &[String],
) -> Result<(Loaded, Vec<Diagnostic>), Error> {
    let mut desk = Closed::default();
    match Loaded::new(source, language, words, Rules::default(), &mut desk) {
        Some(loaded) => Ok((loaded, desk.0)),
        None => Err(Error::refusal(desk.0)),
    }
}
