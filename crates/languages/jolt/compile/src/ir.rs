//! Finite code for an infinite tree: procedures of basic blocks, on values of any kind.
//!
//! A *temporary* is defined once. A *slot* is a variable, which [`Op::Get`] and [`Op::Set`] use
//! until [`variables`](crate::variables) has turned it into temporaries.

use index_vec::{IndexVec, define_index_type, index_vec};
use quartet_graphs::Components;
use quartet_jolt::arguments::Literal;
use quartet_jolt::failure::Places;
use quartet_jolt::{Function, Operator};
use quartet_jolt_support::Reason;
use quartet_values::Cond;
use smallvec::SmallVec;

use crate::inputs::Given;

define_index_type! { pub struct Proc = u32; }
define_index_type! { pub struct Block = u32; }
define_index_type! {
    /// They are numbered across all procedures.
    pub struct Temp = u32;
}
define_index_type! { pub struct Slot = u32; }

pub type Temps = SmallVec<[Temp; 2]>;

pub struct Code {
    pub procedures: IndexVec<Proc, Procedure>,
    pub temps: usize,
    pub slots: usize,
    /// The slots before this hold the environment and the arguments of a shared macro. What a
    /// callee does to those is not seen by its caller.
    pub first_variable: Slot,
    pub places: Places,
}

#[derive(Default)]
pub struct Procedure {
    pub name: String,
    pub role: Role,
    /// The parameters of [`Procedure::ENTRY`] are the procedure's. No edge leads there.
    pub blocks: IndexVec<Block, BlockData>,
    /// The slots that it returns, after its value.
    pub outputs: Vec<Slot>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// It works on its caller's variables.
    #[default]
    Part,
    /// It has variables of its own, and this many indices.
    Lambda(usize),
    /// It has variables of its own too.
    Component,
}

#[derive(Default)]
pub struct BlockData {
    pub params: Vec<Temp>,
    pub insts: Vec<Inst>,
    pub end: End,
}

pub struct Inst {
    pub op: Op,
    pub args: Temps,
    /// At least one. Only a call has more.
    pub results: Temps,
    /// For what may follow a pointer to a variable.
    pub environment: Option<Temp>,
    /// Whether the procedure does nothing afterwards but return the results.
    pub is_tail: bool,
    pub place: u64,
}

pub enum Op {
    Literal(Literal),
    /// The argument of the run with this index, which is of the same kind as the literal.
    Argument(usize, Given),
    Get(Slot),
    Set(Slot),
    /// The number is that of a slot, and after [`homes`](crate::homes) an index in the environment.
    AddressOf(usize),
    /// An environment for so many variables.
    Environment(usize),
    CopyEnvironment,
    /// The variable with this index in the environment, which is the first operand.
    Load(usize),
    Store(usize),
    Binary(Operator),
    Function(Function),
    New,
    /// A brace value with the operands as its components.
    Braces,
    /// The operands of these are a base and its indices. A write has its value before them.
    Locate,
    /// Fails as [`Op::Locate`] would.
    Check,
    Read,
    Write,
    /// It captures its procedure's inputs. A *fresh* one is used only by an [`Op::Apply`].
    Lambda {
        code: Proc,
        is_fresh: bool,
    },
    /// Given a fresh lambda and its indices. [`variables`](crate::variables) makes it a call.
    Apply,
    Call(Proc),
    /// An argument passed by name: the number of its expression, and the values that it needs.
    Thunk(usize),
    /// Given a thunk with this number: its value with that index.
    Captured(usize, usize),
    /// The operand, which has passed this test.
    Narrow(Test),
    /// The first operand, which compares so with the second.
    Given(Cond),
    /// The first operand, which has been indexed by the second without failing.
    Indexed,
    /// The number of the channel that the operand names, or else the literal.
    Channel(Option<Literal>),
    /// Given the number of a channel, and a value.
    Send,
    /// Whether the channel's name is computed, and so may be that of standard input.
    Receive(bool),
    /// The same, for the standard channels.
    Print,
    Input,
    /// Counts towards the end of a component's slice.
    Tick,
    /// Gives 0 if it goes on at once, and 1 when it is resumed.
    HandOver(Reason),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// The value is no thunk.
    Forced,
    /// It is an integer. A big one may fail the test.
    Integer,
    /// It is known to be an array. One that only may be fails the test.
    Array,
}

#[derive(Default)]
pub struct End {
    pub way: Way,
    pub args: Temps,
    pub edges: SmallVec<[Edge; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Way {
    Jump,
    /// Takes the first edge if the operand is true, and else the second.
    Branch,
    /// Takes the first edge if the operand passes.
    Sort(Test),
    /// Takes the edge whose thunk the operand is. The numbers are in order.
    Switch(Vec<usize>),
    /// Takes the first edge, and the second once all that follows from the first has failed.
    Choose,
    /// Goes back to the latest choice.
    Fail,
    Return,
    /// Is never reached.
    #[default]
    Stop,
}

pub struct Edge {
    pub target: Block,
    pub args: Temps,
}

impl Code {
    pub const MAIN: Proc = Proc::from_raw_unchecked(0);
    /// The array of the variables that live in memory.
    pub const ENVIRONMENT: Slot = Slot::from_raw_unchecked(0);
}

/// A temporary that is the last of `count`, which is raised.
pub fn fresh(count: &mut usize) -> Temp {
    *count += 1;
    Temp::new(*count - 1)
}

impl Inst {
    pub fn new(op: Op, args: &[Temp], result: Temp, place: u64) -> Inst {
        let results = [result][..].into();
        Inst { op, args: args.into(), results, environment: None, is_tail: false, place }
    }

    pub fn result(&self) -> Temp {
        self.results[0]
    }
}

impl Procedure {
    pub const ENTRY: Block = Block::from_raw_unchecked(0);

    pub fn params(&self) -> &[Temp] {
        &self.blocks[Procedure::ENTRY].params
    }

    /// The same value for each block.
    pub fn per_block<T: Clone>(&self, value: T) -> IndexVec<Block, T> {
        index_vec![value; self.blocks.len()]
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// The reachable blocks in reverse postorder.
    pub fn order(&self) -> Vec<Block> {
        let mut is_seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let mut path = vec![(Procedure::ENTRY, self.blocks[Procedure::ENTRY].end.edges.iter())];
        while let Some((block, edges)) = path.last_mut() {
            match edges.rfind(|edge| !std::mem::replace(&mut is_seen[edge.target.index()], true)) {
                Some(edge) => path.push((edge.target, self.blocks[edge.target].end.edges.iter())),
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// Whether each block is in a loop.
    pub fn loops(&self) -> IndexVec<Block, bool> {
        let edges = self.blocks.iter().enumerate().flat_map(|(block, data)| {
            data.end.edges.iter().map(move |edge| (block, edge.target.index()))
        });
        let components = Components::new(self.blocks.len(), edges);
        (0..self.blocks.len()).map(|block| components.is_cyclic(block)).collect()
    }
}
