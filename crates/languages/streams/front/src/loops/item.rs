//! Qualified names and their defining terms (§3).

use index_vec::IndexVec;
use quartet_source::Span;

use crate::expr::{Binary, Expr, Node, Unary};
use crate::program::{Block, Definition, Program, Stream};

/// Which element of a stream: the one at `index` if fixed, and else `index` places after the
/// iteration count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Time {
    pub is_fixed: bool,
    pub index: u32,
}

/// A qualified name: `X.i` if its time is fixed, and else `X[i]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Item {
    pub stream: Stream,
    pub time: Time,
}

impl Time {
    pub const FIRST: Time = Time { is_fixed: true, index: 0 };

    pub fn moving(index: u32) -> Time {
        Time { is_fixed: false, index }
    }

    /// The time of the operand of `first` or `next`. This is the work of the mappings φ and τ.
    pub fn under(self, op: Unary) -> Time {
        match op {
            Unary::First => Time::FIRST,
            Unary::Next => Time { index: self.index + 1, ..self },
            _ => self,
        }
    }

    /// This time, if it was reckoned from `[0]`, reckoned from `base` instead.
    pub fn from(self, base: Time) -> Time {
        if self.is_fixed { self } else { Time { index: base.index + self.index, ..base } }
    }
}

impl Item {
    pub fn moves(self) -> bool {
        !self.time.is_fixed
    }

    /// `X[i + 1]` for `X[i]`.
    pub fn successor(self) -> Item {
        Item { time: self.time.under(Unary::Next), ..self }
    }

    pub fn text(self, program: &Program, block: Block) -> String {
        let name = program.name(self.stream);
        let index = self.time.index;
        match self.time.is_fixed {
            _ if program.streams[self.stream].block != block => format!("*{name}"),
            true => format!("{name}.{index}"),
            false => format!("{name}[{index}]"),
        }
    }
}

/// What defines a qualified name.
#[derive(Clone, Copy)]
pub enum Def {
    /// A formula, at a time.
    Term(Expr, Time),
    Input,
    Goal,
    Block(Block),
    Global,
}

/// A use of a stream, at a time reckoned from `[0]`.
pub type Use = (Stream, Time, Span);

/// The definitions of a simplified program, as the algorithms see them.
pub struct Defs<'p> {
    pub program: &'p Program,
    /// The part of each block's `using` list that the output can depend on.
    pub using: IndexVec<Block, Vec<Stream>>,
}

impl<'p> Defs<'p> {
    pub fn new(program: &'p Program) -> Defs<'p> {
        let mut is_reached = index_vec::index_vec![false; program.streams.len()];
        let mut used = rustc_hash::FxHashSet::default();
        let mut pending = vec![program.blocks[Program::OUTERMOST].result];
        while let Some(stream) = pending.pop() {
            if std::mem::replace(&mut is_reached[stream], true) {
                continue;
            }
            if let Definition::Block(block) = program.streams[stream].definition {
                pending.push(program.blocks[block].result);
            }
            for reference in program.references(stream) {
                used.extend(reference.through.map(|block| (block, reference.stream)));
                pending.push(reference.stream);
            }
        }
        let using = program.blocks.iter_enumerated().map(|(block, data)| {
            data.using.iter().copied().filter(|&stream| used.contains(&(block, stream))).collect()
        });
        Defs { program, using: using.collect() }
    }

    /// The name for a stream at a time, in a block. Goals, global names and quiescent blocks have
    /// only one (§5, §6).
    pub fn item(&self, block: Block, stream: Stream, time: Time) -> Item {
        let data = &self.program.streams[stream];
        let is_quiescent_block =
            data.is_quiescent && matches!(data.definition, Definition::Block(_));
        let has_one_value =
            data.block != block || is_quiescent_block || self.program.is_goal(stream);
        Item { stream, time: if has_one_value { Time::FIRST } else { time } }
    }

    pub fn def(&self, block: Block, item: Item) -> Def {
        let data = &self.program.streams[item.stream];
        match data.definition {
            _ if data.block != block => Def::Global,
            Definition::Input => Def::Input,
            Definition::Block(inner) => Def::Block(inner),
            Definition::Expr(expr) => match self.program.exprs[expr] {
                Node::Binary(Binary::Asa, ..) => Def::Goal,
                Node::Binary(Binary::Fby, first, _) if item.time.index == 0 => {
                    Def::Term(first, Time::FIRST)
                }
                Node::Binary(Binary::Fby, _, rest) => {
                    Def::Term(rest, Time { index: item.time.index - 1, ..item.time })
                }
                _ => Def::Term(expr, item.time),
            },
        }
    }

    /// Whether this is an `X[0]` with `X` defined by `fby`, whose defining term holds only in the
    /// first iteration.
    pub fn is_special_case(&self, item: Item) -> bool {
        item.time == Time::moving(0) && self.program.sides(item.stream, Binary::Fby).is_some()
    }

    /// The streams that a formula uses, from left to right.
    fn uses(&self, formula: Expr) -> Vec<Use> {
        let exprs = &self.program.exprs;
        let mut uses = Vec::new();
        let mut pending = vec![(formula, Time::moving(0))];
        while let Some((expr, time)) = pending.pop() {
            match &exprs[expr] {
                Node::Leaf(reference) => uses.push((reference.stream, time, exprs.spans[expr])),
                &Node::Unary(op, operand) => pending.push((operand, time.under(op))),
                node => pending.extend(node.operands().rev().map(|operand| (operand, time))),
            }
        }
        uses
    }

    /// The names that `item` directly depends on, each with a place where it is used. One may come
    /// more than once.
    pub fn operands(&self, block: Block, item: Item) -> Vec<(Item, Span)> {
        let operand = |stream, time, span| (self.item(block, stream, time), span);
        match self.def(block, item) {
            Def::Term(formula, base) => {
                let uses = self.uses(formula).into_iter();
                uses.map(|(stream, time, span)| operand(stream, time.from(base), span)).collect()
            }
            Def::Block(inner) => {
                let span = self.program.streams[item.stream].span;
                self.using[inner].iter().map(|&stream| operand(stream, item.time, span)).collect()
            }
            Def::Input | Def::Goal | Def::Global => Vec::new(),
        }
    }

    /// The two names of a goal's `asa`.
    pub fn goal_operands(&self, goal: Stream) -> Vec<Stream> {
        self.program.references(goal).map(|reference| reference.stream).collect()
    }
}
