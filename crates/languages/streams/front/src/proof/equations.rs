//! What the equations say of one element.

use std::fmt;

use quartet_source::nesting::deeper;

use crate::expr::{Binary, Expr, Node};
use crate::program::{Block, BlockData, Definition, Program, Stream, StreamData};

/// An index: `offset`, plus the number n of passes through the present loop if it moves.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Time {
    pub moves: bool,
    pub offset: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element {
    pub stream: Stream,
    pub time: Time,
}

pub enum Rule {
    Formula(Expr, Time),
    Input,
    /// The two sides of its `asa`.
    Goal([Stream; 2]),
    Block(Block),
    /// It is a global name, or element n of a `fby`, whose side depends on n.
    Unknown,
}

/// Of a simplified program.
#[derive(Clone, Copy)]
pub struct Equations<'a>(pub &'a Program);

impl Time {
    pub const ZERO: Time = Time { moves: false, offset: 0 };

    pub fn fixed(offset: i64) -> Time {
        Time { moves: false, offset }
    }

    pub fn plus(self, more: i64) -> Time {
        Time { offset: self.offset + more, ..self }
    }

    /// The same expression, for n + 1.
    pub fn a_pass_later(self) -> Time {
        self.plus(self.moves.into())
    }

    /// For every n.
    pub fn is_at_most(self, other: Time) -> bool {
        self.moves <= other.moves && self.offset <= other.offset
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.moves, self.offset) {
            (false, offset) => write!(f, "{offset}"),
            (true, 0) => write!(f, "n"),
            (true, offset) => write!(f, "n{offset:+}"),
        }
    }
}

impl Equations<'_> {
    /// As code in `block` sees it. A global name, a goal and a quiescent block are the same at every time.
    pub fn element(self, block: Block, stream: Stream, time: Time) -> Element {
        let data = &self.0.streams[stream];
        let is_constant = match data.definition {
            _ if data.block != block => true,
            Definition::Block(_) => data.is_quiescent,
            Definition::Expr(expr) => matches!(self.0.exprs[expr], Node::Binary(Binary::Asa, ..)),
            Definition::Input => false,
        };
        Element { stream, time: if is_constant { Time::ZERO } else { time } }
    }

    pub fn rule(self, block: Block, Element { stream, time }: Element) -> Rule {
        let data = &self.0.streams[stream];
        let expr = match data.definition {
            _ if data.block != block || time.offset < 0 => return Rule::Unknown,
            Definition::Input => return Rule::Input,
            Definition::Block(inner) => return Rule::Block(inner),
            Definition::Expr(expr) => expr,
        };
        match self.0.exprs[expr] {
            Node::Binary(Binary::Fby, first, _) if time == Time::ZERO => Rule::Formula(first, time),
            Node::Binary(Binary::Fby, _, rest) if time.offset > 0 => {
                Rule::Formula(rest, time.plus(-1))
            }
            Node::Binary(Binary::Fby, ..) => Rule::Unknown,
            Node::Binary(Binary::Asa, value, test) => {
                match [value, test].map(|side| self.0.stream_at(side)) {
                    [Some(value), Some(test)] => Rule::Goal([value, test]),
                    _ => Rule::Unknown,
                }
            }
            _ => Rule::Formula(expr, time),
        }
    }

    /// Whether these are the original equations, but for new names that stand for parts of them.
    pub fn restate(self, original: &Program) -> bool {
        let is_restated =
            |(old, new): (&StreamData, &StreamData)| match (old.definition, new.definition) {
                _ if old.block != new.block => false,
                (Definition::Expr(a), Definition::Expr(b)) => {
                    self.is_same(original, old.block, a, b)
                }
                (Definition::Block(a), Definition::Block(b)) => a == b,
                (a, b) => matches!((a, b), (Definition::Input, Definition::Input)),
            };
        let result = |data: &BlockData| data.result;
        original.blocks.iter().map(result).eq(self.0.blocks.iter().map(result))
            && original.streams.iter().zip(&self.0.streams).all(is_restated)
    }

    fn is_same(self, original: &Program, block: Block, old: Expr, new: Expr) -> bool {
        let a = &original.exprs[old];
        let b = &self.0.exprs[new];
        let is_same = |old, new| self.is_same(original, block, old, new);
        deeper(|| match (a, b) {
            (_, Node::Leaf(leaf)) if leaf.stream >= original.streams.len() => {
                self.0.streams[leaf.stream].block == block
                    && self.0.expr_of(leaf.stream).is_some_and(|part| is_same(old, part))
            }
            (Node::Leaf(a), Node::Leaf(b)) => a.stream == b.stream,
            _ => is_alike(a, b) && a.operands().zip(b.operands()).all(|(a, b)| is_same(a, b)),
        })
    }
}

/// Whether two nodes are the same constant, or the same operator.
pub fn is_alike<A, B>(a: &Node<A>, b: &Node<B>) -> bool {
    match (a, b) {
        (Node::Number(a), Node::Number(b)) => a == b,
        (Node::Truth(a), Node::Truth(b)) => a == b,
        (Node::Unary(a, _), Node::Unary(b, _)) => a == b,
        (Node::Binary(a, ..), Node::Binary(b, ..)) => a == b,
        (a, b) => matches!((a, b), (Node::If(..), Node::If(..))),
    }
}
