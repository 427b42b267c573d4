//! What the optimiser finds out, in the program's own terms.

use quartet_flic::Program;
use quartet_lazy::{Atom, Demand, Tail};
use quartet_source::Source;

use crate::desugar::{definitions, variable};

/// The program with `[!]` on each abstraction that is sure to evaluate its argument, once the
/// function has all its arguments, and on the calls that can so do without a suspension.
pub fn strict(program: &Program, source: &Source) -> String {
    let mut lazy = definitions(program);
    lazy.body.tail = Tail::Structure(
        0,
        program.top.iter().map(|&(binder, _)| Atom::Var(variable(binder))).collect(),
    );
    quartet_lazy::find_strictness(&mut lazy);
    let strict = program
        .binders
        .indices()
        .filter(|&binder| lazy.vars[variable(binder)].demand != Demand::Lazy)
        .collect();
    quartet_flic::show::annotated(program, source, strict)
}
