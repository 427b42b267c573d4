//! Estimates how fast the numbers in each stream can grow, to tell which are cheap to compute
//! although they may not be needed.
//!
//! A stream's size *flows* from the operands of `+`, `-` and `*`, from a dividend, from the divisor
//! of a `rem`, and from the branches of an `if`. Only a cycle of such flows can grow without bound:
//!
//! ```text
//! sum = 0 fby sum + input             tame: a few bits more than its terms
//! x   = 1 fby x * x rem m             tame: no larger than m
//! p   = 1 fby p + p                   linear: some bits more each time
//! x   = 2 fby x * x                   explosive: twice the bits each time
//! ```
//!
//! A long chain of products is explosive without a cycle. That shows in its *degree*, the number
//! of factors in its largest product.

use index_vec::IndexVec;
use quartet_graphs::Components;
use quartet_streams_data::Primitive;
use quartet_values::Arith;

use crate::expr::{Application, Binary, Expr, Node, Unary};
use crate::program::{Program, Reference, Stream};
use crate::tuning::HIGHEST_TAME_DEGREE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    Tame,
    Linear,
    Explosive,
}

pub fn growth(program: &Program) -> IndexVec<Stream, Growth> {
    let flows = program.streams.indices().flat_map(|stream| {
        let sources =
            program.expr_of(stream).map(|expr| size_sources(program, expr)).unwrap_or_default();
        sources.into_iter().map(move |source| (stream.index(), source.index()))
    });
    let cycles = Components::new(program.streams.len(), flows);
    let mut degrees: IndexVec<Stream, u32> = index_vec::index_vec![1; program.streams.len()];
    let mut growth = index_vec::index_vec![Growth::Tame; program.streams.len()];
    for (component, members) in cycles.members.iter().enumerate() {
        let members = || members.iter().map(|&member| Stream::new(member));
        let leaf = |stream: Stream| Size {
            degree: degrees[stream],
            feedback: (cycles.of(stream.index()) == component).then_some(Growth::Tame),
        };
        let sizes =
            members().filter_map(|stream| sizes(program, program.expr_of(stream)?, leaf).pop());
        let largest = sizes.fold(Size::CONSTANT, Size::either);
        for stream in members() {
            degrees[stream] = largest.degree;
            growth[stream] = largest.feedback.unwrap_or(Growth::Tame);
        }
    }
    // A large product takes its time even if only its remainder or its sign is kept.
    for (stream, growth) in growth.iter_mut_enumerated() {
        let leaf = |stream: Stream| Size { degree: degrees[stream], feedback: None };
        let parts =
            program.expr_of(stream).map(|expr| sizes(program, expr, leaf)).unwrap_or_default();
        if parts.iter().any(|part| part.degree > HIGHEST_TAME_DEGREE) {
            *growth = Growth::Explosive;
        }
    }
    growth
}

fn size_sources(program: &Program, root: Expr) -> Vec<Stream> {
    let mut sources = Vec::new();
    let mut pending = vec![root];
    while let Some(expr) = pending.pop() {
        match rule(&program.exprs[expr]) {
            Rule::Of(stream) => sources.push(stream),
            Rule::Like(a) => pending.push(a),
            Rule::Either(a, b) | Rule::Sum(a, b) | Rule::Product(a, b) | Rule::Power(a, b) => {
                pending.extend([a, b])
            }
            Rule::Constant => {}
        }
    }
    sources
}

/// Where the size of an expression comes from.
enum Rule {
    Constant,
    Of(Stream),
    Like(Expr),
    Either(Expr, Expr),
    Sum(Expr, Expr),
    Product(Expr, Expr),
    Power(Expr, Expr),
}

/// Strings and lists that are joined grow as the digits of a product do.
fn rule(node: &Node<Reference>) -> Rule {
    use Primitive::*;
    match *node {
        Node::Leaf(reference) => Rule::Of(reference.stream),
        Node::Binary(Binary::Arith(Arith::Add | Arith::Sub), a, b) => Rule::Sum(a, b),
        Node::Binary(Binary::Arith(Arith::Mul), a, b) => Rule::Product(a, b),
        Node::Binary(Binary::Arith(Arith::Quot), a, _)
        | Node::Binary(Binary::Arith(Arith::Rem), _, a) => Rule::Like(a),
        Node::Binary(Binary::Fby, a, b) | Node::If(_, a, b) => Rule::Either(a, b),
        Node::Unary(op, a) if op != Unary::Not => Rule::Like(a),
        Node::Apply(Application { primitive, .. }, [Some(a), b, c]) => match (primitive, b) {
            (Put, _) => Rule::Product(a, c.unwrap_or(a)),
            (Get, _) => Rule::Either(a, c.unwrap_or(a)),
            (Min | Max | Then, Some(b)) => Rule::Either(a, b),
            (Exp | Atan2 | Compare, _) => Rule::Constant,
            _ if primitive.is_predefined() => Rule::Like(a),
            (Add | Sub, Some(b)) => Rule::Sum(a, b),
            (Mul | Join | Cons | Append, Some(b)) => Rule::Product(a, b),
            (Power, Some(b)) => Rule::Power(a, b),
            (Mod, Some(b)) => Rule::Like(b),
            (Div | Minus | Abs | Hd | Tl | Substr | MkWord | MkString | MkNumber, _) => {
                Rule::Like(a)
            }
            _ => Rule::Constant,
        },
        _ => Rule::Constant,
    }
}

#[derive(Clone, Copy)]
struct Size {
    degree: u32,
    /// How it grows from the streams of the cycle in question, if it depends on their size.
    feedback: Option<Growth>,
}

impl Size {
    const CONSTANT: Size = Size { degree: 1, feedback: None };

    fn either(self, other: Size) -> Size {
        Size { degree: self.degree.max(other.degree), feedback: self.feedback.max(other.feedback) }
    }

    fn sum(self, other: Size) -> Size {
        let doubles = self.feedback.and(other.feedback).map(|_| Growth::Linear);
        self.either(other).either(Size { degree: 1, feedback: doubles })
    }

    fn product(self, other: Size) -> Size {
        let feedback = match (self.feedback, other.feedback) {
            (Some(_), Some(_)) => Some(Growth::Explosive),
            (one, other) => one.or(other).map(|growth| growth.max(Growth::Linear)),
        };
        Size { degree: self.degree.saturating_add(other.degree), feedback }
    }
}

/// The size of each part of an expression, the whole last.
fn sizes(program: &Program, root: Expr, leaf: impl Fn(Stream) -> Size) -> Vec<Size> {
    let mut sizes: Vec<Size> = Vec::new();
    for expr in program.exprs.parts(root) {
        let of = |operand: Expr| sizes[sizes.len() - (expr - operand).index()];
        sizes.push(match rule(&program.exprs[expr]) {
            Rule::Constant => Size::CONSTANT,
            Rule::Of(stream) => leaf(stream),
            Rule::Like(a) => of(a),
            Rule::Either(a, b) => of(a).either(of(b)),
            Rule::Sum(a, b) => of(a).sum(of(b)),
            Rule::Product(a, b) => of(a).product(of(b)),
            Rule::Power(a, b) => {
                let factors = match &program.exprs[b] {
                    Node::Number(exponent) => exponent.try_into().unwrap_or(u32::MAX),
                    Node::Constant(_) => 1,
                    _ => u32::MAX,
                };
                Size { degree: of(a).degree.saturating_mul(factors), ..of(a).product(of(a)) }
            }
        });
    }
    sizes
}
