//! A program as a tree. Brackets have left no trace, and annotations stand beside it.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use quartet_values::IBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::primitive::Primitive;
use crate::syntax::spelling;

define_index_type! { pub struct Expr = u32; }
define_index_type! { pub struct Binder = u32; }
define_index_type! { pub struct Symbol = u32; }

#[derive(Default)]
pub struct Program {
    pub nodes: IndexVec<Expr, Node>,
    pub spans: IndexVec<Expr, Span>,
    pub binders: IndexVec<Binder, (Symbol, Span)>,
    /// Names, without their escapes.
    pub symbols: IndexVec<Symbol, String>,
    /// The innermost is first.
    pub annotations: FxHashMap<Expr, Vec<Annotation>>,
    pub top: Vec<(Binder, Expr)>,
    /// An index into `top`.
    pub main: usize,
}

#[derive(Clone)]
pub enum Node {
    /// Only until names are resolved. The empty name stands for what could not be parsed.
    Name(Symbol),
    Variable(Binder),
    Primitive(Primitive),
    Integer(IBig),
    Float(f64),
    Character(char),
    Text(Box<str>),
    Apply(Expr, Expr),
    Lambda(Binder, Expr),
    Let {
        is_recursive: bool,
        bindings: Box<[(Binder, Expr)]>,
        body: Expr,
    },
}

#[derive(Clone, Copy)]
pub struct Annotation {
    /// With its brackets.
    pub span: Span,
    pub name: Symbol,
    pub value: Option<Expr>,
}

impl Program {
    pub fn name(&self, binder: Binder) -> &str {
        &self.symbols[self.binders[binder].0]
    }

    /// The name with the escapes that it needs.
    pub(crate) fn spelt(&self, binder: Binder) -> String {
        spelling(self.name(binder))
    }

    pub fn is_broken(&self, expr: Expr) -> bool {
        matches!(self.nodes[expr], Node::Name(symbol) if self.symbols[symbol].is_empty())
    }

    /// Where `MAIN` is bound.
    pub fn main_span(&self) -> Span {
        self.binders[self.top[self.main].0].1
    }

    /// How many abstractions `MAIN` starts with.
    pub fn main_arity(&self) -> usize {
        self.abstraction(self.top[self.main].1).0.len()
    }

    /// What is applied, and the arguments in order, each with the application that it ends.
    pub fn spine(&self, mut expr: Expr) -> (Expr, SmallVec<[(Expr, Expr); 6]>) {
        let mut applications = SmallVec::new();
        while let Node::Apply(function, argument) = self.nodes[expr] {
            applications.push((argument, expr));
            expr = function;
        }
        applications.reverse();
        (expr, applications)
    }

    /// The binders of abstractions that are directly inside one another, and what is inside them all.
    pub fn abstraction(&self, mut expr: Expr) -> (Vec<Binder>, Expr) {
        let mut binders = Vec::new();
        while let Node::Lambda(binder, body) = self.nodes[expr] {
            binders.push(binder);
            expr = body;
        }
        (binders, expr)
    }
}
