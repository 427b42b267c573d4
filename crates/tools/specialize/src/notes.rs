//! Tells the user which static variables were generalised, and why.

use quartet_fcl::{Label, Node, Program, Variable};
use quartet_source::{Diagnostic, Severity};

use crate::division::{Division, Reason};

/// It points at where the variable is computed, from itself if it is.
fn generalised(program: &Program, variable: Variable, why: &str) -> Diagnostic {
    let assignments = program.blocks.iter().flat_map(|block| &block.assignments);
    let assigned = assignments.filter(|(target, _)| *target == variable);
    let computed = assigned.filter_map(|(_, expr)| {
        let Node::Apply(root) = expr.0.last()? else { return None };
        Some((expr.variables().all(|read| read != variable), root.span))
    });
    let name = &program.variables[variable];
    let note = Diagnostic::new(Severity::Note, format!("`{name}` is generalised, because {why}"));
    computed.min().into_iter().fold(note, |note, (_, span)| note.at(span, "it is computed here"))
}

/// `values` are some that it, or the part of it, has had at `label`.
pub fn grows(
    program: &Program,
    variable: Variable,
    label: Label,
    is_part: bool,
    values: &[String],
) -> Diagnostic {
    let label = &program.blocks[label].name;
    let what = if is_part { "a part of it" } else { "it" };
    let note = generalised(program, variable, &format!("{what} grows under dynamic control"));
    let note = note.note(match values {
        [] => format!("each pass through the test of `{label}` would need a new copy of the loop"),
        _ => format!(
            "at `{label}` {what} is {} and so on, and each would need a new copy of the loop",
            values.join(", then ")
        ),
    });
    let name = &program.variables[variable];
    note.help(format!("`--dynamic {name}` leaves all of it to the residual program from the start"))
}

pub fn is_too_much(program: &Program, variable: Variable) -> Diagnostic {
    generalised(program, variable, "it takes too many values, or too large ones")
        .note("a static loop may never end, so past a limit it is left to the residual program")
}

pub fn of_division(program: &Program, division: &Division) -> Vec<Diagnostic> {
    let each =
        division.first_reasons.iter_enumerated().filter_map(|(variable, first)| match first {
            Some((Reason::Grows(test), _)) => Some(grows(program, variable, *test, false, &[])),
            _ => None,
        });
    each.collect()
}
