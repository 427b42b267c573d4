//! The public API: what went wrong.

use std::fmt;

use quartet_driver::source::{Diagnostic as Internal, Severity, Source, render};

/// Why a program gave no result. It displays as the command line would report it.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    pub(super) output: String,
}

/// These are the command line's exit codes 1, 2 and 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program failed while it ran, or its output could not be written.
    Failed,
    /// The program or its arguments were refused.
    Refused,
    /// The run reached its memory limit.
    Limit,
}

/// An error, a warning or a note. It displays with its source lines. Its wording may change.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    place: Option<(usize, usize)>,
    text: String,
}

impl Error {
    pub(super) fn one(kind: ErrorKind, diagnostic: &Internal, source: Option<&Source>) -> Error {
        let diagnostics = vec![Diagnostic::new(diagnostic, source)];
        Error { kind, diagnostics, output: String::new() }
    }

    pub(super) fn refusal(diagnostics: Vec<Diagnostic>) -> Error {
        Error { kind: ErrorKind::Refused, diagnostics, output: String::new() }
    }

    /// How it ended.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// At least one is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What the program printed before it stopped, unless it was given a writer.
    pub fn output(&self) -> &str {
        &self.output
    }
}

impl Diagnostic {
    pub(super) fn new(diagnostic: &Internal, source: Option<&Source>) -> Diagnostic {
        let position =
            source.zip(diagnostic.span()).map(|(source, span)| source.position(span.range().start));
        Diagnostic {
            is_error: diagnostic.severity == Severity::Error,
            message: diagnostic.message.clone(),
            place: position.map(|position| (position.line, position.column)),
            text: render::text(diagnostic, source, false),
        }
    }

    /// Whether it is an error, and not a warning or a note.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// One line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line and the column, from 1, in the program or in the argument at fault. Columns count characters.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.place
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let texts: Vec<&str> =
            self.diagnostics.iter().map(|diagnostic| diagnostic.text.as_str()).collect();
        f.write_str(&texts.join("\n\n"))
    }
}

impl std::error::Error for Error {}
