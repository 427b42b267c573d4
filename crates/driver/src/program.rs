//! Reads and checks a program.

use std::path::Path;

use quartet_jolt::arguments::Argument;
use quartet_lucid::plucid;
use quartet_source::picture::Picture;
use quartet_source::{Diagnostic, Diagnostics, Source};

pub type Found<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Fcl,
    /// Either dialect.
    Lucid,
    Flic,
    Jolt,
}

pub enum Program {
    Fcl(quartet_fcl::Program),
    Lucid(Box<quartet_lucid::Checked>),
    PLucid(Box<plucid::Program>),
    Flic(Box<quartet_flic::Program>),
    /// With its arguments, whose kinds the compiler uses.
    Jolt(Box<quartet_jolt::Program>, Vec<Argument>),
}

pub struct Loaded {
    pub source: Source,
    pub program: Program,
}

#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub strict: bool,
    pub allow_exec: bool,
}

/// Where files come from, and where diagnostics go.
pub trait Desk {
    /// The file, and a text that is the same for every path to it.
    fn read(&mut self, path: &Path) -> Found<(Source, String)>;

    fn report(&mut self, diagnostic: Diagnostic, source: Option<&Source>);
}

pub fn report_all(desk: &mut dyn Desk, diagnostics: Diagnostics, source: &Source) {
    diagnostics
        .into_sorted()
        .into_iter()
        .for_each(|diagnostic| desk.report(diagnostic, Some(source)));
}

/// Reads a file that the file `from` includes.
pub(crate) fn include(desk: &mut dyn Desk, from: &str, path: &str) -> Found<(Source, String)> {
    desk.read(&Path::new(from).parent().unwrap_or(Path::new("")).join(path))
}

impl Loaded {
    /// A program that is to be given `words` as arguments. `None` means that errors were reported.
    pub fn new(
        mut source: Source,
        language: Language,
        words: &[String],
        rules: Rules,
        desk: &mut dyn Desk,
    ) -> Option<Loaded> {
        let mut diagnostics = Diagnostics::default();
        let program = Program::read(&mut source, language, words, rules, desk, &mut diagnostics);
        report_all(desk, diagnostics, &source);
        Some(Loaded { source, program: program? })
    }
}

impl Program {
    /// The files that it includes are appended to the source. `None` means that there were errors.
    pub fn read(
        source: &mut Source,
        language: Language,
        words: &[String],
        Rules { strict, allow_exec }: Rules,
        desk: &mut dyn Desk,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program> {
        Some(match language {
            Language::Fcl => Program::Fcl(quartet_fcl::read(source, strict, diagnostics)?),
            Language::Flic => {
                Program::Flic(quartet_flic::read(source, strict, diagnostics)?.into())
            }
            Language::Lucid if plucid::begins_with_compute(source) => {
                Program::Lucid(quartet_lucid::read(source, strict, diagnostics)?.into())
            }
            Language::Lucid => {
                let program = plucid::read(
                    source,
                    &mut |from, path| include(desk, from, path),
                    strict,
                    diagnostics,
                )?;
                if let Some(span) = program.filter().filter(|_| !allow_exec) {
                    let error = Diagnostic::error("the program would run a shell command")
                        .at(span, "this starts one");
                    diagnostics.push(error.help("if you trust the program, give `--allow-exec`"));
                    return None;
                }
                Program::PLucid(program.into())
            }
            Language::Jolt => {
                let arguments = quartet_jolt::arguments::read(words)
                    .map_err(|error| diagnostics.push(*error))
                    .ok()?;
                Program::Jolt(
                    quartet_jolt::read(source, &arguments, diagnostics)?.into(),
                    arguments,
                )
            }
        })
    }

    pub fn picture(&self) -> Picture {
        match self {
            Program::Fcl(program) => program.picture(),
            Program::Lucid(checked) => checked.program.picture(),
            Program::PLucid(program) => program.picture(),
            Program::Flic(program) => program.picture(),
            Program::Jolt(program, _) => quartet_jolt::show::automaton(program),
        }
    }

    /// The name of its language, or of its dialect.
    pub fn language_name(&self) -> &'static str {
        match self {
            Program::Fcl(_) => "FCL",
            Program::Lucid(_) => "Lucid",
            Program::PLucid(_) => "pLucid",
            Program::Flic(_) => "FLIC",
            Program::Jolt(..) => "JOLT",
        }
    }
}
