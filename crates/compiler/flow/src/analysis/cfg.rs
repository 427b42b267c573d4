//! The order of a function's blocks, and their predecessors.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::{Block, Function};

pub struct Cfg {
    /// The reachable blocks in reverse postorder: only an edge that closes a cycle goes backward.
    pub order: Vec<Block>,
    /// Each block's place in `order`, or `usize::MAX`.
    pub position: IndexVec<Block, usize>,
    /// The reachable predecessors in order, once for each edge.
    pub predecessors: IndexVec<Block, SmallVec<[Block; 4]>>,
    /// The blocks as the depth-first search met them, each with the block that it came from.
    pub(crate) search: Vec<(Block, Block)>,
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        Cfg::through(function, |_| true)
    }

    /// As if there were no cold blocks.
    pub fn without_cold(function: &Function) -> Cfg {
        Cfg::through(function, |block| !function.blocks[block].cold)
    }

    /// Only the [`order`](Self::order), which costs far less than the whole.
    pub fn order_of(function: &Function) -> Vec<Block> {
        depth_first(
            function,
            |block| function.blocks[block].terminator.successors().rev(),
            |_, _| {},
        )
    }

    fn through(function: &Function, counts: impl Fn(Block) -> bool) -> Cfg {
        let successors = |block: Block| {
            function.blocks[block].terminator.successors().rev().filter(|&next| counts(next))
        };
        let mut search = Vec::with_capacity(function.blocks.len());
        search.push((Function::ENTRY, Function::ENTRY));
        let order = depth_first(function, successors, |block, from| search.push((block, from)));
        let mut position = function.per_block(usize::MAX);
        let mut predecessors = function.per_block(SmallVec::new());
        for (index, &block) in order.iter().enumerate() {
            position[block] = index;
            successors(block).for_each(|next| predecessors[next].push(block));
        }
        Cfg { order, position, predecessors, search }
    }

    /// The sources of the backward edges into a block.
    pub fn latches(&self, block: Block) -> impl Iterator<Item = Block> {
        let sources = self.predecessors[block].iter().copied();
        sources.filter(move |&source| self.position[source] >= self.position[block])
    }

    pub fn has_loop(&self) -> bool {
        self.order.iter().any(|&block| self.is_header(block))
    }

    /// Whether a backward edge leads to the block. Every cycle has such a block.
    pub fn is_header(&self, block: Block) -> bool {
        self.latches(block).next().is_some()
    }
}

/// The blocks in reverse postorder. `meet` is given each but the entry, and the block from which it was reached.
fn depth_first<I: Iterator<Item = Block>>(
    function: &Function,
    successors: impl Fn(Block) -> I,
    mut meet: impl FnMut(Block, Block),
) -> Vec<Block> {
    let mut seen = function.per_block(false);
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut path = Vec::with_capacity(function.blocks.len());
    path.push((Function::ENTRY, successors(Function::ENTRY)));
    seen[Function::ENTRY] = true;
    while let Some((block, rest)) = path.last_mut() {
        if let Some(next) = rest.find(|&next| !seen[next]) {
            seen[next] = true;
            meet(next, *block);
            path.push((next, successors(next)));
        } else {
            order.push(*block);
            path.pop();
        }
    }
    order.reverse();
    order
}
