//! Variables that are probably not what their writer meant.

use index_vec::{IndexVec, index_vec};
use quartet_source::cursor::Doubts;
use quartet_source::habits::hint_for_name;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Severity};

use crate::arguments::Argument;
use crate::habits;
use crate::program::{Expr, Node, Program, Variable};

/// `first` says where the text first assigns to each variable.
pub fn give(
    program: &Program,
    doubts: &Doubts,
    first: &IndexVec<Variable, Option<Expr>>,
    arguments: &[Argument],
    diagnostics: &mut Diagnostics,
) {
    // Whether a variable gets a value from the command line.
    let mut is_given = index_vec![false; program.variables.len()];
    for Argument { name, .. } in arguments {
        match program.variable(name) {
            Some(variable) => is_given[variable] = true,
            None if doubts.contains(name) => {}
            None => {
                let near =
                    nearest(name, program.variables.iter().map(|variable| variable.name.as_str()));
                let warning = Diagnostic::warning(format!("the program has no variable `{name}`"));
                diagnostics.push(warning.suggest(near, "leave out the argument"));
            }
        }
    }
    let mut is_parameter = index_vec![false; program.variables.len()];
    let mut reads = index_vec![Vec::new(); program.variables.len()];
    for (expr, node) in program.nodes.iter_enumerated() {
        match node {
            Node::Lambda(parameters, _) => {
                parameters.iter().for_each(|&variable| is_parameter[variable] = true)
            }
            Node::Variable(variable) if !program.written[expr.index()] => {
                reads[*variable].push(expr)
            }
            _ => {}
        }
    }
    let outside = outside_lambdas(program);
    for (variable, data) in program.variables.iter_enumerated() {
        if data.name.is_empty() || doubts.contains(&data.name) {
            continue;
        }
        let read =
            reads[variable].iter().find(|read| !is_parameter[variable] || outside[read.index()]);
        let has_value = first[variable].is_some() || is_given[variable] || data.is_indexed;
        if !has_value && let Some(&read) = read {
            let warning = || never_assigned(program, first, variable, read);
            diagnostics.push_with(Severity::Warning, warning);
        }
    }
    for node in &program.nodes {
        if let Node::Assign(target, lambda) = *node
            && let (Node::Variable(variable), Node::Lambda(..)) =
                (&program.nodes[target], &program.nodes[lambda])
            && first[*variable] == Some(target)
            && !is_given[*variable]
            && !is_parameter[*variable]
            && let Some(&read) =
                reads[*variable].iter().find(|read| (target..lambda).contains(*read))
        {
            diagnostics.push(sees_old_value(program, *variable, target, read));
        }
    }
}

/// The nodes that no lambda can evaluate.
fn outside_lambdas(program: &Program) -> Vec<bool> {
    let mut is_outside = vec![false; program.nodes.len()];
    let mut pending = vec![program.main()];
    while let Some(expr) = pending.pop() {
        is_outside[expr.index()] = true;
        if !matches!(program.nodes[expr], Node::Lambda(..) | Node::Call(..)) {
            pending.extend(program.nodes[expr].children());
        }
    }
    is_outside
}

fn never_assigned(
    program: &Program,
    first: &IndexVec<Variable, Option<Expr>>,
    variable: Variable,
    read: Expr,
) -> Diagnostic {
    let name = &program.variables[variable].name;
    let assigned = program.variables.iter().zip(first).filter(|(_, first)| first.is_some());
    let others =
        assigned.map(|(data, _)| &data.name).chain(program.labels.iter().map(|label| &label.name));
    let warning = Diagnostic::warning(format!("`{name}` is read, and never assigned"))
        .at(program.spans[read], "this is always 0");
    match program.labels.iter().find(|label| label.name == *name) {
        Some(label) => warning
            .at(label.span, "this label belongs to another body")
            .help("pass the label to the macro as an argument"),
        None if let Some(hint) = hint_for_name(habits::VARIABLES, name) => warning.help(hint),
        None => {
            let give = format!("give `{name}=VALUE` when you run the program");
            warning.help(match nearest(name, others.map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`? If not, {give}"),
                None => format!("assign to it, or {give}"),
            })
        }
    }
}

fn sees_old_value(program: &Program, variable: Variable, target: Expr, read: Expr) -> Diagnostic {
    let name = &program.variables[variable].name;
    Diagnostic::warning(format!("this `{name}` is not the lambda that it is in"))
        .at(program.spans[read], "this is the value from before the assignment")
        .at(program.spans[target], "and nothing assigns to it before this")
        .note("a lambda captures the values of the variables when it is evaluated")
        .help(format!("for recursion use a label, as in `{name}: \\n. … {name}[n - 1] …`"))
}
