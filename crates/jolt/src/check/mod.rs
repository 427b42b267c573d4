//! What can be said of a program once it is read.

mod cycles;
mod uses;
mod warnings;

use quartet_source::{Diagnostic, Diagnostics};
pub use uses::Heads;

use crate::Program;
use crate::arguments::Argument;

/// Also fills in what the program says of its variables, labels and macros.
pub fn run(program: &mut Program, arguments: &[Argument], diagnostics: &mut Diagnostics) {
    count_arguments(program, diagnostics);
    if diagnostics.has_errors() {
        return;
    }
    cycles::find(program);
    let assigned = uses::follow(program, diagnostics);
    if !diagnostics.has_errors() {
        warnings::give(program, &assigned, arguments, diagnostics);
    }
}

fn count_arguments(program: &Program, diagnostics: &mut Diagnostics) {
    for data in &program.macros {
        let (name, wanted) = (&data.name, data.parameters.len());
        for &(call, _) in
            data.calls.iter().filter(|(call, _)| program.arguments(*call).len() != wanted)
        {
            let error = Diagnostic::error(format!(
                "`{name}` takes {wanted} argument{}",
                if wanted == 1 { "" } else { "s" }
            ))
            .at(program.spans[call], format!("this gives {}", program.arguments(call).len()))
            .at(data.span, "it is defined here");
            diagnostics
                .push(error.help(
                    "give one for each parameter, and put a sequence in brackets of its own",
                ));
        }
    }
}
