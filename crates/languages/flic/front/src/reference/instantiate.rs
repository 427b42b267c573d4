//! Builds the graph of an expression.

use quartet_source::nesting::deeper;

use super::Machine;
use super::graph::{Cell, Id};
use crate::primitive::Action;
use crate::program::{Binder, Expr, Node};

impl Machine<'_> {
    /// Its free variables are looked up in `self.values`. What is inside an abstraction is left until
    /// that is applied.
    pub(super) fn instantiate(&mut self, expr: Expr) -> Id {
        let program = self.program;
        let span = self.program.spans[expr];
        let cell = match &program.nodes[expr] {
            Node::Variable(binder) => return self.values[*binder],
            Node::Text(text) => return self.graph.text(text, None),
            Node::Let { is_recursive, bindings, body } => {
                return deeper(|| {
                    self.bind(*is_recursive, bindings);
                    self.instantiate(*body)
                });
            }
            Node::Apply(..) => deeper(|| {
                let (head, applications) = program.spine(expr);
                let function = self.instantiate(head);
                let arguments =
                    applications.iter().map(|&(argument, _)| self.instantiate(argument));
                Cell::Apply(function, arguments.collect(), span)
            }),
            Node::Lambda(..) => Cell::Closure(
                expr,
                self.captures[&expr].iter().map(|&binder| self.values[binder]).collect(),
            ),
            Node::Integer(number) => Cell::Integer(number.clone()),
            Node::Float(number) => Cell::Float(*number),
            Node::Character(character) => Cell::enumeration((*character).into()),
            Node::Primitive(primitive) => match (primitive.action(), primitive.numbers) {
                (Action::Abort, _) => Cell::Abort(span),
                (Action::Enum, [tag, _]) => Cell::enumeration(tag),
                (Action::Pack, [0, tag]) => Cell::structure(tag, &[]),
                _ => Cell::Primitive(*primitive, span),
            },
            Node::Name(_) => unreachable!("names are resolved"),
        };
        self.graph.add(cell)
    }

    pub(super) fn bind(&mut self, is_recursive: bool, bindings: &[(Binder, Expr)]) {
        if is_recursive {
            for &(binder, _) in bindings {
                self.values[binder] =
                    self.graph.add(Cell::Underway(self.program.binders[binder].1));
            }
        }
        for &(binder, value) in bindings {
            let value = self.instantiate(value);
            let value = self.graph.follow(value);
            self.graph.names[value].get_or_insert(binder);
            if !is_recursive {
                self.values[binder] = value;
            } else if value != self.values[binder] {
                // One that is bound to itself stays underway for good.
                self.graph.cells[self.values[binder]] = Cell::Indirection(value);
            }
        }
    }
}
