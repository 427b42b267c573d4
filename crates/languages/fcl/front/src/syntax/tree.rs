//! A program as it was written, with its names not yet resolved.

use quartet_source::Span;
use quartet_source::cursor::Doubts;
use quartet_values::Datum;

pub use quartet_source::cursor::Word as Name;

pub struct Program<'s> {
    pub parameters: Vec<Name<'s>>,
    /// `None` for the first block.
    pub entry: Option<Name<'s>>,
    /// At least one.
    pub blocks: Vec<Block<'s>>,
    pub doubts: Doubts,
}

pub struct Block<'s> {
    /// Empty if it is missing.
    pub label: Name<'s>,
    pub span: Span,
    pub assignments: Vec<(Name<'s>, Expr<'s>)>,
    pub jump: Option<Jump<'s>>,
    /// Whether a part of it could not be parsed.
    pub is_broken: bool,
}

impl<'s> Block<'s> {
    pub fn new(label: Name<'s>) -> Block<'s> {
        Block { label, span: label.span, assignments: Vec::new(), jump: None, is_broken: false }
    }
}

pub enum Jump<'s> {
    Goto(Name<'s>),
    If(Expr<'s>, Name<'s>, Name<'s>),
    Return(Expr<'s>),
}

impl<'s> Jump<'s> {
    pub fn expr(&self) -> Option<&Expr<'s>> {
        if let Jump::If(expr, ..) | Jump::Return(expr) = self { Some(expr) } else { None }
    }
}

/// In postfix order.
pub type Expr<'s> = Vec<Node<'s>>;

pub enum Node<'s> {
    /// `quote` is its place, if it is quoted.
    Constant {
        datum: Datum,
        quote: Option<Span>,
    },
    Variable(Name<'s>),
    Apply {
        operator: Name<'s>,
        operands: usize,
        span: Span,
    },
}
