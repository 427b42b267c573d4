//! The simplification of §2.3.1. Afterwards every expression is a formula, `formula fby formula`,
//! or `name asa name`, where those two names are defined by formulas and used nowhere else.
//!
//! ```text
//! result = sum asa c eq m;        result = t1 asa p1;
//!                                 t1 = sum;
//!                                 p1 = c eq m;
//! ```

use std::collections::VecDeque;

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use quartet_values::Datum;

use crate::expr::{Binary, Expr, Exprs, Node, Unary};
use crate::net::Dialect;
use crate::program::{Definition, FreshNames, Program, Reference, Stream, StreamData, Type};
use crate::quiescence;

/// The streams of `original` keep their numbers.
pub fn simplify(original: &Program) -> Program {
    let mut uses: IndexVec<Stream, usize> = index_vec::index_vec![0; original.streams.len()];
    for used in original.streams.indices().flat_map(|stream| original.references(stream)) {
        uses[used.stream] += 1;
    }
    let mut simplifier = Simplifier {
        original,
        program: Program {
            streams: original.streams.clone(),
            blocks: original.blocks.clone(),
            exprs: Exprs::default(),
            ..*original
        },
        types: types(original),
        fresh: FreshNames::new(original),
        uses,
        pending: VecDeque::new(),
    };
    for (block, data) in original.blocks.iter_enumerated() {
        let mut streams = Vec::new();
        for &stream in &data.streams {
            simplifier.pending.push_back((stream, original.expr_of(stream), Form::Any));
            while let Some((stream, expr, form)) = simplifier.pending.pop_front() {
                expr.inspect(|&expr| simplifier.define(stream, expr, form));
                streams.push(stream);
            }
        }
        simplifier.program.blocks[block].streams = streams;
    }
    quiescence::mark(&mut simplifier.program);
    simplifier.program
}

/// The type of each expression.
pub fn types(program: &Program) -> IndexVec<Expr, Type> {
    let mut types = IndexVec::<Expr, Type>::new();
    let is_dynamic = program.dialect == Dialect::PLucid;
    for node in &program.exprs.nodes {
        types.push(match *node {
            Node::Leaf(reference) => program.streams[reference.stream].ty,
            Node::Argument(_, ty) => ty,
            Node::Constant(Datum::Float(_)) => Type::Real,
            Node::Constant(_) => Type::Data,
            Node::Apply(application, _) => application.ty,
            Node::Binary(Binary::Fby, a, b) if is_dynamic => types[a].or(types[b]),
            Node::If(test, a, b) if is_dynamic => types[a].or(types[b]).tested_by(types[test]),
            Node::Binary(Binary::Asa, a, test) if is_dynamic => types[a].tested_by(types[test]),
            Node::Unary(Unary::First | Unary::Next | Unary::Plus, same)
            | Node::Binary(Binary::Fby | Binary::Asa, same, _)
            | Node::If(_, same, _) => types[same],
            Node::Number(_) | Node::Unary(Unary::Minus, _) | Node::Binary(Binary::Arith(_), ..) => {
                Type::Integer
            }
            _ => Type::Boolean,
        });
    }
    types
}

/// What a stream's definition must become.
#[derive(Clone, Copy)]
enum Form {
    Formula,
    Any,
}

struct Simplifier<'a> {
    original: &'a Program,
    program: Program,
    /// Of the original expressions.
    types: IndexVec<Expr, Type>,
    fresh: FreshNames,
    uses: IndexVec<Stream, usize>,
    /// Streams that are still to be defined, with their original expressions.
    pending: VecDeque<(Stream, Option<Expr>, Form)>,
}

impl Simplifier<'_> {
    fn define(&mut self, stream: Stream, expr: Expr, form: Form) {
        let span = self.original.exprs.spans[expr];
        let root = match (form, &self.original.exprs[expr]) {
            (Form::Formula, _) => self.formula(stream, expr),
            (Form::Any, &Node::Binary(Binary::Asa, value, test)) => {
                let value = self.goal_operand(stream, value, "t");
                let test = self.goal_operand(stream, test, "p");
                self.program.exprs.push(Node::Binary(Binary::Asa, value, test), span)
            }
            (Form::Any, _) => self.with_formulas(stream, expr),
        };
        self.program.streams[stream].definition = Definition::Expr(root);
    }

    /// The expression, with its operands made formulas.
    fn with_formulas(&mut self, owner: Stream, expr: Expr) -> Expr {
        let node = self.original.exprs[expr]
            .map(|&reference| reference, |operand| deeper(|| self.formula(owner, operand)));
        self.program.exprs.push(node, self.original.exprs.spans[expr])
    }

    fn formula(&mut self, owner: Stream, expr: Expr) -> Expr {
        match self.original.exprs[expr] {
            Node::Binary(Binary::Fby, ..) => self.name(owner, expr, "f", Form::Any),
            Node::Binary(Binary::Asa, ..) => self.name(owner, expr, "g", Form::Any),
            _ => self.with_formulas(owner, expr),
        }
    }

    fn goal_operand(&mut self, owner: Stream, expr: Expr, stem: &str) -> Expr {
        let is_formula = |expr: Expr| !self.original.exprs[expr].ends_formula();
        match self.original.exprs[expr] {
            Node::Leaf(Reference { stream, through: None })
                if self.uses[stream] == 1
                    && self.original.expr_of(stream).is_some_and(is_formula) =>
            {
                self.formula(owner, expr)
            }
            _ => self.name(owner, expr, stem, Form::Formula),
        }
    }

    /// A reference to a new stream that will be defined by `expr`.
    fn name(&mut self, owner: Stream, expr: Expr, stem: &str, form: Form) -> Expr {
        let span = self.original.exprs.spans[expr];
        let block = self.program.streams[owner].block;
        let data = StreamData::new(self.fresh.next(stem), span, block, self.types[expr]);
        let stream = self.program.streams.push(data);
        self.pending.push_back((stream, Some(expr), form));
        self.program.exprs.push(Node::Leaf(Reference { stream, through: None }), span)
    }
}
