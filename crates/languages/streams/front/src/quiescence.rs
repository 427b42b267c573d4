//! Finds the streams that are quiescent (§2.4): the same at every time, by their form alone.
//!
//! ```text
//! n = first input       quiescent
//! m = n + 1             quiescent
//! i = 0 fby i + m       not
//! ```

use index_vec::{IndexVec, index_vec};
use quartet_source::{Diagnostic, Diagnostics, Span};

use crate::expr::{Binary, Node, Unary};
use crate::program::{Definition, Program, Stream};

/// What stands between a stream and quiescence.
enum Condition {
    /// It has a `fby` here, or is `input`.
    Never(Span),
    /// It is quiescent if this stream, which it refers to here, is.
    Like(Stream, Span),
}

fn conditions(program: &Program, stream: Stream) -> Vec<Condition> {
    let data = &program.streams[stream];
    let mut pending = match data.definition {
        Definition::Input => return vec![Condition::Never(data.span)],
        Definition::Block(block) => {
            let using = &program.blocks[block].using;
            return using.iter().map(|&used| Condition::Like(used, data.span)).collect();
        }
        Definition::Expr(expr) => vec![expr],
    };
    let mut found = Vec::new();
    while let Some(expr) = pending.pop() {
        let span = program.exprs.spans[expr];
        match &program.exprs[expr] {
            Node::Unary(Unary::First, _) | Node::Binary(Binary::Asa, ..) => {}
            Node::Binary(Binary::Fby, ..) => found.push(Condition::Never(span)),
            Node::Leaf(reference) if reference.through.is_none() => {
                found.push(Condition::Like(reference.stream, span))
            }
            other => pending.extend(other.operands().rev()),
        }
    }
    found
}

/// Marks the least set that the rules give, so a stream defined from itself alone is not in it.
pub fn mark(program: &mut Program) {
    let mut waiting = index_vec![Vec::new(); program.streams.len()];
    let mut unmet: IndexVec<Stream, usize> = IndexVec::new();
    for stream in program.streams.indices() {
        let conditions = conditions(program, stream);
        unmet.push(conditions.len());
        for condition in conditions {
            if let Condition::Like(other, _) = condition {
                waiting[other].push(stream);
            }
        }
    }
    let mut ready: Vec<Stream> = unmet.indices().filter(|&stream| unmet[stream] == 0).collect();
    while let Some(stream) = ready.pop() {
        program.streams[stream].is_quiescent = true;
        for &waiter in &waiting[stream] {
            unmet[waiter] -= 1;
            ready.extend((unmet[waiter] == 0).then_some(waiter));
        }
    }
}

/// Criterion 2.5.3.
pub fn check_results(program: &Program, diagnostics: &mut Diagnostics) {
    for block in program.blocks.iter().filter(|block| !program.streams[block.result].is_quiescent) {
        let is_unmet = |condition: &Condition| match condition {
            Condition::Like(other, _) => !program.streams[*other].is_quiescent,
            _ => true,
        };
        let unmet = |stream| conditions(program, stream).into_iter().find(is_unmet);
        let error = Diagnostic::error("the `result` is not quiescent");
        let error = match unmet(block.result) {
            Some(Condition::Like(Program::INPUT, span)) => {
                error.at(span, "`input` changes over time")
            }
            Some(Condition::Like(stream, span)) => {
                let error =
                    error.at(span, format!("`{}` may change over time", program.name(stream)));
                match unmet(stream) {
                    Some(Condition::Never(span)) => error.at(span, "because of this `fby`"),
                    Some(Condition::Like(other, span)) => {
                        error.at(span, format!("because it depends on `{}`", program.name(other)))
                    }
                    None => error,
                }
            }
            Some(Condition::Never(span)) => error.at(span, "a `fby` may change over time"),
            None => error,
        };
        let error =
            error.note("a block gives one value, so its result must be the same at every time");
        diagnostics.push(error.help("pick one element, with `first ...` or `... asa TEST`"));
    }
}
