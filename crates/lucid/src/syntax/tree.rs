//! A program as it was written, with its names not yet resolved.

use index_vec::IndexVec;
use quartet_source::Span;

use crate::expr::{Expr, Exprs};
use crate::program::Block;

#[derive(Clone, Copy)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Default)]
pub struct Program<'s> {
    pub blocks: IndexVec<Block, BlockText<'s>>,
    pub exprs: Exprs<&'s str>,
}

pub struct BlockText<'s> {
    pub name: Name<'s>,
    /// The list that was written, and its place.
    pub using: Option<(Vec<Name<'s>>, Span)>,
    pub assertions: Vec<(Name<'s>, Body)>,
}

#[derive(Clone, Copy)]
pub enum Body {
    Expr(Expr),
    Block(Block),
    /// It could not be parsed, and that has been reported.
    Broken,
}
