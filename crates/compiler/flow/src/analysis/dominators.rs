//! The dominator tree, by the semi-NCA algorithm.
//!
//! A block *dominates* another if every path from the entry to the other passes through it.

use index_vec::IndexVec;

use super::cfg::Cfg;
use crate::{Block, Function};

pub struct Dominators {
    /// The immediate dominator. That of the entry is the entry.
    pub parent: IndexVec<Block, Block>,
    /// The reachable blocks in a preorder of the tree. Siblings are in the order of [`Cfg::order`],
    /// so an edge goes backward here only if it is part of a cycle.
    pub preorder: Vec<Block>,
    /// The places in `preorder` of the blocks that each block dominates.
    subtree: IndexVec<Block, std::ops::Range<usize>>,
}

impl Dominators {
    pub fn new(function: &Function, cfg: &Cfg) -> Dominators {
        let parent = immediate_dominators(function, cfg);
        let mut size = function.per_block(1);
        for &block in cfg.order[1..].iter().rev() {
            size[parent[block]] += size[block];
        }
        let mut subtree = function.per_block(0..0);
        let mut next_child = function.per_block(0);
        let mut preorder = cfg.order.clone();
        for &block in &cfg.order {
            let start = next_child[parent[block]];
            next_child[parent[block]] += size[block];
            next_child[block] = start + 1;
            subtree[block] = start..start + size[block];
            preorder[start] = block;
        }
        Dominators { parent, preorder, subtree }
    }

    /// For a reachable `b`.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.subtree[a].contains(&self.subtree[b].start)
    }

    /// The block's place in `preorder`.
    pub fn position(&self, block: Block) -> usize {
        self.subtree[block].start
    }
}

/// Works on the numbers that the depth-first search gave the blocks.
fn immediate_dominators(function: &Function, cfg: &Cfg) -> IndexVec<Block, Block> {
    let count = cfg.search.len();
    let mut number = function.per_block(0);
    for (index, &(block, _)) in cfg.search.iter().enumerate() {
        number[block] = index;
    }
    let mut dominator: Vec<usize> = cfg.search.iter().map(|&(_, from)| number[from]).collect();
    let mut forest = Forest { ancestor: dominator.clone(), least: (0..count).collect() };
    let mut semi = dominator.clone();
    let mut path = Vec::new();
    for node in (1..count).rev() {
        for &source in &cfg.predecessors[cfg.search[node].0] {
            semi[node] = semi[node].min(forest.least_above(number[source], node, &mut path));
        }
        forest.least[node] = semi[node];
    }
    let mut parent = function.per_block(Function::ENTRY);
    for node in 1..count {
        while dominator[node] > semi[node] {
            dominator[node] = dominator[dominator[node]];
        }
        parent[cfg.search[node].0] = cfg.search[dominator[node]].0;
    }
    parent
}

/// The search tree, with its paths compressed.
struct Forest {
    ancestor: Vec<usize>,
    /// The least semidominator from a node up to, but without, its `ancestor`.
    least: Vec<usize>,
}

impl Forest {
    /// The least semidominator among `start` and its ancestors that are numbered above `floor`.
    fn least_above(&mut self, start: usize, floor: usize, path: &mut Vec<usize>) -> usize {
        let mut node = start;
        while node > floor && self.ancestor[node] > floor {
            path.push(node);
            node = self.ancestor[node];
        }
        while let Some(node) = path.pop() {
            let above = self.ancestor[node];
            self.least[node] = self.least[node].min(self.least[above]);
            self.ancestor[node] = self.ancestor[above];
        }
        self.least[start]
    }
}
