//! A program whose names are resolved.

use index_vec::{IndexVec, define_index_type};
use quartet_source::Span;
use rustc_hash::FxHashSet;

use crate::expr::{Binary, Expr, Exprs, Node};
use crate::net::Dialect;

define_index_type! {
    /// A name that the program defines, `input` and each `result` included.
    pub struct Stream = u32;
}
define_index_type! {
    /// A block is numbered before the blocks in it.
    pub struct Block = u32;
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub dialect: Dialect,
    pub role: Role,
    pub streams: IndexVec<Stream, StreamData>,
    pub blocks: IndexVec<Block, BlockData>,
    pub exprs: Exprs<Reference>,
}

/// What becomes of the outermost result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is the output.
    #[default]
    Value,
    /// It is a goal that prints each element that it finds, and goes on.
    Elements,
    /// It is given to a program that runs on demand.
    Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Boolean,
    /// Any value of pLucid.
    Data,
    /// The same, with room for a real that is not boxed.
    Real,
}

impl Type {
    /// One that holds the values of both.
    pub fn or(self, other: Type) -> Type {
        match (self, other) {
            (Type::Real, _) | (_, Type::Real) => Type::Real,
            _ if self == other => self,
            _ => Type::Data,
        }
    }

    /// The type of an element that a test picks, or else turns into `eod` or `error`.
    pub fn tested_by(self, test: Type) -> Type {
        if test == Type::Boolean { self } else { self.or(Type::Data) }
    }
}

#[derive(Clone, Debug)]
pub struct StreamData {
    pub name: String,
    /// The name in its definition, or the expression that a new name stands for.
    pub span: Span,
    pub block: Block,
    pub definition: Definition,
    pub ty: Type,
    /// In its own block (§2.4).
    pub is_quiescent: bool,
}

impl StreamData {
    /// Its definition is still to be given, unless it is the input.
    pub fn new(name: String, span: Span, block: Block, ty: Type) -> StreamData {
        StreamData { name, span, block, definition: Definition::Input, ty, is_quiescent: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Definition {
    Input,
    Expr(Expr),
    Block(Block),
}

#[derive(Clone, Debug)]
pub struct BlockData {
    /// What its `compute` clause defines. The outermost block defines `output`, which is no stream.
    pub defines: Option<Stream>,
    /// In the order written.
    pub streams: Vec<Stream>,
    pub result: Stream,
    /// The streams of the containing block that this block, or one in it, refers to (§2.3.2).
    pub using: Vec<Stream>,
}

#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub stream: Stream,
    /// For a stream of an outer block, the block in whose `using` list it is.
    pub through: Option<Block>,
}

impl Program {
    pub const OUTERMOST: Block = Block::from_raw_unchecked(0);
    pub const INPUT: Stream = Stream::from_raw_unchecked(0);

    pub fn name(&self, stream: Stream) -> &str {
        &self.streams[stream].name
    }

    pub fn block_name(&self, block: Block) -> &str {
        self.blocks[block].defines.map_or("output", |stream| self.name(stream))
    }

    /// The references in a stream's defining expression, if it has one.
    pub fn references(&self, stream: Stream) -> impl Iterator<Item = Reference> {
        self.expr_of(stream).into_iter().flat_map(|expr| self.exprs.leaves(expr).copied())
    }

    /// The streams of its own block that a stream is defined from.
    pub fn local_operands(&self, stream: Stream) -> impl Iterator<Item = Stream> {
        let using = match self.streams[stream].definition {
            Definition::Block(block) => &self.blocks[block].using[..],
            _ => &[],
        };
        let local = self.references(stream).filter(|reference| reference.through.is_none());
        local.map(|reference| reference.stream).chain(using.iter().copied())
    }

    pub fn expr_of(&self, stream: Stream) -> Option<Expr> {
        if let Definition::Expr(expr) = self.streams[stream].definition { Some(expr) } else { None }
    }

    /// The two sides, if the stream is defined by this operator.
    pub fn sides(&self, stream: Stream, wanted: Binary) -> Option<(Expr, Expr)> {
        match self.exprs[self.expr_of(stream)?] {
            Node::Binary(op, left, right) if op == wanted => Some((left, right)),
            _ => None,
        }
    }

    /// From its name to the end of its expression.
    pub fn definition_span(&self, stream: Stream) -> Span {
        let name = self.streams[stream].span;
        self.expr_of(stream).map_or(name, |expr| name.to(self.exprs.spans[expr]))
    }

    pub fn is_goal(&self, stream: Stream) -> bool {
        self.sides(stream, Binary::Asa).is_some()
    }

    pub fn stream_at(&self, expr: Expr) -> Option<Stream> {
        if let Node::Leaf(reference) = self.exprs[expr] { Some(reference.stream) } else { None }
    }

    pub fn text(&self, expr: Expr) -> String {
        self.exprs.text(expr, &|part| Some(self.name(self.stream_at(part)?).to_owned()))
    }
}

/// Makes names that a program does not have.
#[derive(Default)]
pub struct FreshNames {
    taken: FxHashSet<String>,
    counts: rustc_hash::FxHashMap<String, usize>,
}

impl FreshNames {
    pub fn new(program: &Program) -> FreshNames {
        let taken = program.streams.iter().map(|stream| stream.name.clone()).collect();
        FreshNames { taken, counts: Default::default() }
    }

    /// The name itself if it is free, and else with a number.
    pub fn unique(&mut self, name: &str) -> String {
        if self.taken.insert(name.to_owned()) { name.to_owned() } else { self.next(name) }
    }

    /// The stem with the next number that is free.
    pub fn next(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.to_owned()).or_default();
        let separator = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        loop {
            *count += 1;
            let name = format!("{stem}{separator}{count}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
