//! Errors, warnings and notes, as values.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// A few words attached to a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first label is the place of the problem. The others give context.
    pub labels: Vec<Label>,
    /// Why it is a problem.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity, message, labels: Vec::new(), notes: Vec::new(), help: None }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    /// The refusal of an extension under `--strict`. `standard` says how to do without it.
    pub fn extension(what: &str, span: Span, standard: &str) -> Diagnostic {
        Diagnostic::error(format!("{what} is an extension"))
            .at(span, "refused by `--strict`")
            .help(format!("{standard}, or leave out `--strict`"))
    }

    pub fn at(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help = Some(text.into());
        self
    }

    /// Suggests the near name if there is one, and else says `otherwise`.
    pub fn suggest(self, near: Option<&str>, otherwise: impl Into<String>) -> Diagnostic {
        match near {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self.help(otherwise),
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }
}

/// What one run has to say about one source.
#[derive(Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    others: usize,
}

impl Diagnostics {
    /// How many errors are kept, and how many other diagnostics. The rest are only counted.
    const MOST: usize = 50;

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let count = if is_error { &mut self.errors } else { &mut self.others };
        *count += 1;
        if *count <= Self::MOST {
            self.kept.push(diagnostic);
        }
    }

    /// Like [`push`](Self::push), for a diagnostic that is costly to word: it is made only if it
    /// will be kept.
    pub fn push_with(&mut self, severity: Severity, make: impl FnOnce() -> Diagnostic) {
        let count = if severity == Severity::Error { self.errors } else { self.others };
        self.push(if count < Self::MOST { make() } else { Diagnostic::new(severity, "") });
    }

    /// Takes back the errors that start in a place, because another says it better.
    pub fn withdraw(&mut self, place: Span) {
        if self.errors > Self::MOST {
            return;
        }
        let is_inside = |error: &mut Diagnostic| {
            error.severity == Severity::Error
                && error.span().is_some_and(|span| (place.start..place.end).contains(&span.start))
        };
        self.errors -= self.kept.extract_if(.., is_inside).count();
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The diagnostics in source order, and a last note if some were left out.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|diagnostic| diagnostic.span().map_or(u32::MAX, |span| span.start));
        let omitted = self.errors + self.others - self.kept.len();
        if omitted > 0 {
            self.kept.push(Diagnostic::new(Severity::Note, format!("{omitted} more not shown")));
        }
        self.kept
    }
}
