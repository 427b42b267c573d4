//! What a front is given to read a program with.

use std::path::Path;

use quartet_source::{Diagnostic, Diagnostics, Source};

pub type Found<T> = Result<T, Box<Diagnostic>>;

pub struct Reading<'a> {
    /// The files that it includes are appended.
    pub source: &'a mut Source,
    /// The arguments that the program is to be given.
    pub words: &'a [String],
    pub rules: Rules,
    pub shell: &'a mut dyn Shell,
    pub diagnostics: &'a mut Diagnostics,
}

#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub strict: bool,
    pub allow_exec: bool,
}

/// Where files come from, and where diagnostics go.
pub trait Shell {
    /// The file, and a text that is the same for every path to it.
    fn read(&mut self, path: &Path) -> Found<(Source, String)>;

    fn report(&mut self, diagnostic: Diagnostic, source: Option<&Source>);
}

pub fn report_all(shell: &mut dyn Shell, diagnostics: Diagnostics, source: &Source) {
    diagnostics
        .into_sorted()
        .into_iter()
        .for_each(|diagnostic| shell.report(diagnostic, Some(source)));
}
