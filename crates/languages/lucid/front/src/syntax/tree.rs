//! A program as it was written, with its names not yet resolved.

use index_vec::IndexVec;
use quartet_source::Span;
use quartet_source::cursor::Doubts;
use quartet_streams::expr::{Expr, Exprs};
use quartet_streams::program::Block;

pub use quartet_source::cursor::Word as Name;

#[derive(Default)]
pub struct Program<'s> {
    pub blocks: IndexVec<Block, BlockText<'s>>,
    pub exprs: Exprs<&'s str>,
    pub doubts: Doubts,
}

pub struct BlockText<'s> {
    /// Empty if it is missing.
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
