//! What can be said of a program once it is read.

mod cycles;
mod uses;
mod warnings;

use quartet_source::cursor::Doubts;
use quartet_source::{Diagnostic, Diagnostics};
pub use uses::Heads;

use crate::arguments::Argument;
use crate::program::{Node, Program, VariableData};

/// Also fills in what the program says of its variables, labels and macros.
pub fn run(
    program: &mut Program,
    doubts: &Doubts,
    arguments: &[Argument],
    diagnostics: &mut Diagnostics,
) {
    count_arguments(program, diagnostics);
    cycles::find(program);
    let assigned = uses::follow(program, diagnostics);
    warnings::give(program, doubts, &assigned, arguments, diagnostics);
}

/// A wrong call is replaced by a variable with no name, so that the other checks can go on.
fn count_arguments(program: &mut Program, diagnostics: &mut Diagnostics) {
    let mut unknown = None;
    for id in program.macros.indices() {
        for (call, caller) in std::mem::take(&mut program.macros[id].calls) {
            let given = program.arguments(call).len();
            let data = &mut program.macros[id];
            let wanted = data.parameters.len();
            if given == wanted && data.is_whole {
                data.calls.push((call, caller));
                continue;
            }
            if data.is_whole {
                let plural = if wanted == 1 { "" } else { "s" };
                let message = format!("`{}` takes {wanted} argument{plural}", data.name);
                let error = Diagnostic::error(message)
                    .at(program.spans[call], format!("this gives {given}"))
                    .at(data.span, "it is defined here")
                    .help("give one for each parameter, and put a sequence in brackets of its own");
                diagnostics.push(error);
            }
            let variable =
                *unknown.get_or_insert_with(|| program.variables.push(VariableData::default()));
            program.nodes[call] = Node::Variable(variable);
        }
    }
}
