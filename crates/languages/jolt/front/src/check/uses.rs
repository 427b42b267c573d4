//! Follows what is indexed, assigned or has its address taken, through labels and macros, to the
//! variables that it concerns.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use quartet_source::{Diagnostic, Diagnostics};
use rustc_hash::FxHashSet;

use crate::program::{Expr, Label, Node, Program, Variable};

/// The node at the top of the tree that an expression stands for.
#[derive(Clone, Copy)]
struct Head {
    /// A parameter here belongs to the body that the expression is in.
    expr: Expr,
    /// The first label on the way.
    label: Option<Label>,
}

pub struct Heads(IndexVec<Expr, Option<Head>>);

impl Heads {
    pub fn new(program: &Program) -> Heads {
        Heads(index_vec::index_vec![None; program.nodes.len()])
    }

    fn of(&mut self, program: &Program, expr: Expr) -> Head {
        let own = Head { expr, label: None };
        // What leads only to itself is its own head.
        if let Some(known) = self.0[expr].replace(own) {
            return *self.0[expr].insert(known);
        }
        let head = deeper(|| match &program.nodes[expr] {
            Node::Use(label) | Node::Labelled(label) => {
                Head { label: Some(*label), ..self.of(program, program.labels[*label].body) }
            }
            Node::Call(id, arguments) if !program.macros[*id].is_proc => {
                let inner = self.of(program, program.macros[*id].body);
                let Node::Parameter(_, index) = program.nodes[inner.expr] else { return inner };
                let outer = self.of(program, arguments[index]);
                Head { label: inner.label.or(outer.label), ..outer }
            }
            _ => own,
        });
        *self.0[expr].insert(head)
    }

    /// The node that makes the expression an L-expression, if each parameter's argument is one.
    pub fn assignable(&mut self, program: &Program, expr: Expr) -> Option<Expr> {
        let head = self.of(program, expr);
        let is_target = matches!(
            program.nodes[head.expr],
            Node::Variable(_) | Node::Parameter(..) | Node::Follow(_) | Node::Index(..)
        );
        (is_target && head.label.is_none()).then_some(head.expr)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Usage {
    Indexed,
    Assigned,
    Addressed,
}

/// Returns where the text first has each variable assigned, or its address taken.
pub fn follow(
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) -> IndexVec<Variable, Option<Expr>> {
    // Each expression with its usage, and the node that uses it so.
    let mut pending: Vec<(Expr, Usage, Expr)> = Vec::new();
    for (expr, node) in program.nodes.iter_enumerated().rev() {
        pending.extend(match *node {
            Node::Index(base, _) => Some((base, Usage::Indexed, expr)),
            Node::Address(target) => Some((target, Usage::Addressed, expr)),
            Node::Assign(target, _) | Node::Update(_, target, _) | Node::Step { target, .. } => {
                Some((target, Usage::Assigned, expr))
            }
            _ => None,
        });
    }
    let mut first = index_vec::index_vec![None; program.variables.len()];
    let mut heads = Heads::new(program);
    let mut seen = FxHashSet::default();
    program.written.grow(program.nodes.len());
    while let Some((expr, usage, user)) = pending.pop() {
        let head = heads.of(program, expr);
        let writes = usage != Usage::Indexed;
        match program.nodes[head.expr] {
            _ if writes && heads.assignable(program, expr).is_none() => {
                diagnostics.push(not_assignable(program, expr, head, usage, user))
            }
            Node::Variable(variable) => {
                program.variables[variable].is_indexed |= usage == Usage::Indexed;
                program.variables[variable].is_addressed |= usage == Usage::Addressed;
                if writes {
                    program.written.insert(head.expr.index());
                    let earliest: &mut Option<Expr> = &mut first[variable];
                    *earliest = Some(earliest.map_or(head.expr, |other| other.min(head.expr)));
                }
            }
            Node::Parameter(id, index) if seen.insert((id, index, usage)) => {
                program.macros[id].parameters[index].is_written |= writes;
                pending.extend(program.passed_to(id, index).map(|given| (given, usage, user)));
            }
            _ => {}
        }
    }
    first
}

fn not_assignable(
    program: &Program,
    expr: Expr,
    head: Head,
    usage: Usage,
    user: Expr,
) -> Diagnostic {
    let span = program.spans[expr];
    let used_at = program.spans[user];
    let cannot = if usage == Usage::Assigned { "cannot be assigned" } else { "has no address" };
    let mut error = match head.label.map(|label| &program.labels[label]) {
        Some(label) => Diagnostic::error(format!("`{}` is a label, and {cannot}", label.name))
            .at(span, "this must be an L-expression")
            .at(label.span, "the label is defined here")
            .help("use a variable, with a name that no label here has"),
        None => {
            let help = match program.nodes[head.expr] {
                Node::Conditional(..) => {
                    "put an assignment after `:` in brackets, as in `c ? a : (b = 1)`"
                }
                Node::New => "`new` is reserved: choose another name",
                _ => "use a variable, `A[I]` or `*P`",
            };
            Diagnostic::error(format!("this {cannot}")).at(span, "not an L-expression").help(help)
        }
    };
    if head.expr != expr && head.label.is_none() {
        error = error.at(program.spans[head.expr], "it stands for this");
    }
    if used_at.to(span) != used_at {
        let does = if usage == Usage::Assigned { "assigns to it" } else { "takes its address" };
        error = error.at(used_at, format!("the macro {does} here"));
    }
    error
}
