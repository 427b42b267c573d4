//! Lucid as in Hoffmann's report of 1976: its checks, its reference engine, and his compiler,
//! made totally correct.
//!
//! Section numbers, and algorithms such as A4.1, are the report's.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod check;
mod expr;
mod graph;
mod loops;
mod lower;
mod object;
mod program;
pub mod reference;
pub mod show;
mod simplify;
mod syntax;
pub mod trace;

pub use loops::{InputKind, Loops};
pub use lower::lower;
pub use program::Program;
use quartet_source::{Diagnostic, Diagnostics, Severity, Source};

/// A program that has passed the checks of §2.5.1 to §2.5.4.
pub struct Checked {
    /// As it was written. This is what the reference engine runs.
    pub program: Program,
    /// In the form of §2.3.
    simplified: Program,
    /// A cycle that breaks §2.5.5, if there is one.
    outside_subset: Option<Diagnostic>,
}

/// Reads and checks a program. `None` means that there were errors.
pub fn read(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Option<Checked> {
    let tree = syntax::parse(source, strict, diagnostics)?;
    let program = check::check(tree, strict, diagnostics)?;
    let simplified = simplify::simplify(&program);
    let outside_subset = check::cycles::find(&simplified);
    if strict && let Some(cycle) = outside_subset {
        let help = "running it on demand is an extension: break the cycle with `fby`, or leave out `--strict`";
        diagnostics.push(Diagnostic { severity: Severity::Error, ..cycle.help(help) });
        return None;
    }
    Some(Checked { program, simplified, outside_subset })
}

impl Checked {
    /// Compiles the program to loops, or gives a note that says why it cannot be.
    pub fn to_loops(&self, input: InputKind) -> Result<Loops, Box<Diagnostic>> {
        match &self.outside_subset {
            Some(cycle) => Err(cycle.clone().into()),
            None => loops::compile(&self.simplified, input),
        }
    }

    /// Why the program, or some runs of it, cannot be loops.
    pub fn obstacle(&self) -> Option<Diagnostic> {
        let obstacle = *self.to_loops(InputKind::MayWait).err()?;
        Some(match self.to_loops(InputKind::AtHand) {
            Ok(_) => obstacle.note(
                "given arguments or a file, which never keep it waiting, it does run as loops",
            ),
            Err(_) => obstacle,
        })
    }
}
