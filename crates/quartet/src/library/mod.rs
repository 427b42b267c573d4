//! The public API: programs.

mod error;
mod run;
mod value;

use std::path::Path;

use quartet_driver::source::{Diagnostic as Internal, MAX_SOURCE_BYTES, Source, too_large};
use quartet_driver::{Code, Found, InputKind, Loaded, Optimise, Rules, Shape, Shell};

pub use error::{Diagnostic, Error, ErrorKind};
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
/// Its first run makes machine code, which later ones reuse. Unusual arguments may need a little more of it.
pub struct Program {
    loaded: Loaded,
    warnings: Vec<Diagnostic>,
    /// The arguments that `loaded` was read for.
    words: Vec<String>,
    code: Code,
}

/// Has no files, and keeps what is reported.
#[derive(Default)]
struct Closed(Vec<Diagnostic>);

impl Shell for Closed {
    fn read(&mut self, path: &Path) -> Found<(Source, String)> {
        let message = format!("cannot read `{}`: the program may open no file", path.display());
        Err(Internal::error(message).into())
    }

    fn report(&mut self, diagnostic: Internal, source: Option<&Source>) {
        self.0.push(Diagnostic::new(&diagnostic, source));
    }
}

impl Program {
    /// Reads and checks a program.
    pub fn new(language: Language, text: &str) -> Result<Program, Error> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Error::one(ErrorKind::Refused, &too_large("the program"), None));
        }
        let key = match language {
            Language::Fcl => "fcl",
            Language::Lucid => "lucid",
            Language::Flic => "flic",
            Language::Jolt => "jolt",
        };
        let language = quartet_driver::Language::named(key)
            .unwrap_or_else(|| unreachable!("the driver lists it"));
        let (loaded, warnings) = read(Source::decode("<program>", text.as_bytes()), language, &[])?;
        let code = loaded.program.code(Optimise::Fully);
        Ok(Program { loaded, warnings, words: Vec::new(), code })
    }

    /// What the checks have to say of it, as if it had no arguments.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs it as native code, on this thread.
    pub fn run(&mut self, run: Run<'_>) -> Result<Outcome, Error> {
        let words = &run.request.words;
        if self.loaded.program.about().is_read_for_arguments && self.words != *words {
            self.loaded = read(self.loaded.source.clone(), self.loaded.language, words)?.0;
            self.words = words.clone();
        }
        let program = &self.loaded.program;
        let mut shell = Closed::default();
        let arguments = program.front().arguments(words, Rules::default(), &mut shell);
        let arguments = arguments.ok_or(Error::refusal(shell.0))?;
        let is_shared = program.front().inputs().len() > 1;
        let input = if is_shared { InputKind::Interleaved } else { InputKind::MayWait };
        let shape = Shape { arguments: arguments.len(), input };
        let entry = program.entry(&mut self.code, shape);
        let entry = entry.map_err(|error| Error::one(ErrorKind::Refused, &error, None))?;
        run.finish(&self.loaded, entry, &arguments)
    }
}

fn read(
    source: Source,
    language: quartet_driver::Language,
    words: &[String],
) -> Result<(Loaded, Vec<Diagnostic>), Error> {
    let mut shell = Closed::default();
    match Loaded::new(source, language, words, Rules::default(), &mut shell) {
        Some(loaded) => Ok((loaded, shell.0)),
        None => Err(Error::refusal(shell.0)),
    }
}
