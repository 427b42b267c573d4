//! A program as it was written, with its names not yet resolved.

use quartet_runtime::Datum;
use quartet_source::Span;

#[derive(Clone, Copy)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

pub struct Program<'s> {
    pub parameters: Vec<Name<'s>>,
    pub entry: Name<'s>,
    /// At least one.
    pub blocks: Vec<Block<'s>>,
}

pub struct Block<'s> {
    pub label: Name<'s>,
    pub span: Span,
    pub assignments: Vec<(Name<'s>, Expr<'s>)>,
    pub jump: Option<Jump<'s>>,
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
