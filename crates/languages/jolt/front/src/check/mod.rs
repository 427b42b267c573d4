//! What can be said of a program once it is read.

mod cycles;
mod uses;
mod warnings;

use quartet_source::cursor::Doubts;
use quartet_source::{Diagnostic, Diagnostics};
pub use uses::Heads;

use crate::Function;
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
    find_hidden_functions(program, diagnostics);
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

/// A predefined macro cannot be called in a program that has a use of its own for the name.
fn find_hidden_functions(program: &Program, diagnostics: &mut Diagnostics) {
    let parameters = program.macros.iter().flat_map(|data| &data.parameters);
    let names = (program.variables.iter().map(|data| (&data.name, "a variable")))
        .chain(program.labels.iter().map(|data| (&data.name, "a label")))
        .chain(parameters.map(|parameter| (&parameter.name, "a parameter")));
    let hiding: Vec<_> =
        names.filter_map(|(name, what)| Some((Function::named(name)?, what))).collect();
    for (function, span) in program.functions() {
        if let Some((_, what)) = hiding.iter().find(|(hidden, _)| *hidden == function) {
            let name = function.name();
            let error = Diagnostic::error(format!("there is no macro `{name}`"))
                .at(span, "it is called here")
                .note(format!("the program has {what} `{name}`, which hides the predefined macro"));
            diagnostics.push(error.help(format!("rename it, or apply a lambda as `{name}[…]`")));
        }
    }
}
