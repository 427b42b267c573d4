//! The Lucid of Hoffmann's report of 1976: its syntax, its checks and its reference engine. Section numbers are the
//! report's.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod check;
mod front;
mod picture;
pub mod reference;
mod syntax;
mod trace;

use std::rc::Rc;

use quartet_language::InputKind;
use quartet_source::{Diagnostic, Diagnostics, Severity, Source};
use quartet_streams::net::{Facts, Net};
use quartet_streams::{Compiled, Loops, Program, cycles, loops, simplify};

/// A program of 1976 that has passed the checks of §2.5.1 to §2.5.4.
pub struct Checked {
    /// As it was written. This is what the reference engine runs.
    pub program: Program,
    /// In the form of §2.3.
    pub simplified: Rc<Program>,
    /// A cycle that breaks §2.5.5, if there is one.
    outside_subset: Option<Diagnostic>,
}

/// Reads and checks a program. `None` means that there were errors.
pub fn read(source: &Source, strict: bool, diagnostics: &mut Diagnostics) -> Option<Checked> {
    let tree = syntax::parse(source, strict, diagnostics)?;
    let program = check::check(tree, strict, diagnostics)?;
    let simplified = Rc::new(simplify::simplify(&program));
    let outside_subset = cycles::find(&simplified);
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

    pub fn compile(&self, input: InputKind) -> Compiled {
        match self.to_loops(input) {
            Ok(loops) => Compiled::Loops(loops.into()),
            Err(obstacle) => {
                let mut net = Net::from_1976(&self.program);
                let facts = Facts::new(&mut net);
                Compiled::on_demand(net, facts, *obstacle)
            }
        }
    }

    /// As [`compile`](Self::compile), but never to loops as a whole.
    pub fn compile_on_demand(&self) -> Compiled {
        Compiled::by_choice(Net::from_1976(&self.program))
    }

    /// If the program, or some runs of it, cannot be loops: why, and which parts of it are.
    pub fn notes(&self) -> Vec<Diagnostic> {
        let Compiled::OnDemand(program) = self.compile(InputKind::MayWait) else {
            return Vec::new();
        };
        let parts = program.looping_parts();
        let mut obstacle = program.obstacle;
        if self.to_loops(InputKind::AtHand).is_ok() {
            obstacle = obstacle.note(
                "given arguments or a file, which never keep it waiting, it does run as loops",
            );
        }
        std::iter::once(obstacle).chain(parts).collect()
    }
}
