//! The requirements of §2.5.

mod knots;
mod names;
mod types;

use quartet_source::Diagnostics;
use quartet_streams::program::Program;
use quartet_streams::quiescence;

use crate::syntax::tree;

/// Checks criteria 2.5.1 to 2.5.4. `None` means that there were errors, here or before.
pub fn check(tree: tree::Program, strict: bool, diagnostics: &mut Diagnostics) -> Option<Program> {
    let names::Resolved { mut program, unknown } = names::resolve(&tree, diagnostics);
    types::infer(&mut program, &unknown, strict, diagnostics);
    quiescence::mark(&mut program);
    quiescence::check_results(&program, diagnostics);
    knots::warn(&program, diagnostics);
    (!diagnostics.has_errors()).then_some(program)
}
