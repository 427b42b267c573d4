//! Warns of the streams that can never have a value.

use quartet_source::{Diagnostic, Diagnostics, Span};
use quartet_streams::knots::{Knots, Need, Operands};
use quartet_streams_data::Primitive;

use crate::Program;
use crate::tree::{Kind, Node, Operator, Term};

/// Returns the first search that takes a whole `fby` as its left operand, in a definition that refers to itself.
///
/// The terms are numbered first, and then the definitions.
pub fn warn(program: &Program, diagnostics: &mut Diagnostics) -> Option<Span> {
    let tree = &program.tree;
    let of_defs = tree.defs.iter().map(|def| match def.kind {
        Kind::Variable(body) | Kind::Function { body, .. } => vec![(body.index(), Need::Same)],
        Kind::Current(outer) => vec![(outer.index(), Need::Nothing)],
        Kind::Parameter(_) | Kind::Input(_) => Vec::new(),
    });
    let of_terms = tree.terms.indices().map(|term| operands(program, term));
    let all: Operands = of_terms.chain(of_defs).collect();
    let knots = Knots::find(&all);
    let is_recursive = |search: &&Term| knots.is_recursive(search.index());
    let searches: Vec<Term> =
        tree.searches_after_fby.iter().filter(is_recursive).copied().collect();
    let named = (tree.terms.len()..).zip(&tree.defs).map(|(id, def)| (id, &*def.name, def.span));
    for (stream, warning) in knots.warnings(named.filter(|&(_, name, _)| name != "case")) {
        diagnostics.push_with(warning.severity, || {
            match searches.iter().find(|search| knots.are_tied(stream, search.index())) {
                Some(&search) => blame_grouping(warning, tree.spans[search]),
                None => warning,
            }
        });
    }
    searches.first().map(|&search| tree.spans[search])
}

/// Says of a stream that depends on itself that `a fby b wvr c` may be the cause.
pub fn blame_grouping(diagnostic: Diagnostic, search: Span) -> Diagnostic {
    diagnostic
        .at(search, "this binds more loosely than `fby`, and takes all that is to its left")
        .help("`a fby b wvr c` groups as `(a fby b) wvr c`: add brackets, as in `a fby (b wvr c)`")
}

fn operands(program: &Program, term: Term) -> Vec<(usize, Need)> {
    let meaning = program.meanings.get(&term);
    let meaning = meaning.map(|def| (program.tree.terms.len() + def.index(), Need::Same));
    match &program.tree.terms[term] {
        Node::Constant(_) | Node::Name => Vec::from_iter(meaning),
        Node::Call(arguments) => {
            let arguments = arguments.iter().map(|argument| (argument.index(), Need::Nothing));
            arguments.chain(meaning).collect()
        }
        Node::Where(subject, _) => vec![(subject.index(), Need::Same)],
        Node::Operation(operator, operands) => {
            operands.iter().map(|operand| operand.index()).zip(needs(*operator)).collect()
        }
    }
}

/// An operand that only `eod` or `error` would spare counts as needed, since those are no use as values either.
fn needs(operator: Operator) -> [Need; 3] {
    use Need::*;
    match operator {
        Operator::Data(Primitive::And | Primitive::Or) => [Same, Nothing, Nothing],
        Operator::Data(_) => [Same; 3],
        Operator::If => [Same, Arm, Arm],
        Operator::First => [First; 3],
        Operator::Next => [Next; 3],
        Operator::Fby => [Initial, Previous, Nothing],
        Operator::Asa | Operator::Whenever => [Any, First, Nothing],
        Operator::Upon => [Any, Previous, Nothing],
        Operator::Attime => [Any, Same, Nothing],
        _ => [Nothing; 3],
    }
}
