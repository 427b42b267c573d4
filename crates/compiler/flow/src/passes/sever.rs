//! Cuts a long function between its loops, into parts that make tail calls to one another. No loop is cut, and all
//! stays in registers, so this costs a run nothing. But each part is then quick to compile, and one without loops needs
//! no second version.
//!
//! ```text
//! function f                 function f
//! b0(x): … a loop …          b0(x): … a loop …
//!        jump b9(y)                 tail_call f.1 y, x
//! b9(z): … a loop on x …     function f.1
//!                            b0(z, x): … a loop on x …
//! ```
//!
//! A part is the blocks that its *head* dominates, down to the next heads.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::isolate::params_like;
use super::straighten;
use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::liveness::Liveness;
use crate::analysis::loops::Loops;
use crate::tuning::{LONGEST_UNSEVERED, MOST_PASSED, PART};
use crate::{Block, BlockData, Builder, Edge, FuncId, Function, Module, Operand, Reg, Terminator};

pub fn run(module: &mut Module, calls: &CallGraph, functions: &[FuncId]) {
    for &id in functions.iter().filter(|&&id| !calls.is_recursive(id)) {
        if module.functions[id].size() > LONGEST_UNSEVERED {
            sever(module, id);
        }
    }
}

fn sever(module: &mut Module, id: FuncId) -> Option<()> {
    let first_part = module.functions.next_idx();
    let function = &mut module.functions[id];
    let cfg = Cfg::new(function);
    let head_of = heads(function, &cfg)?;
    let heads = Vec::from_iter(cfg.order.iter().copied().filter(|&block| head_of[block] == block));
    let live_in = Liveness::new(function, &cfg).live_in(function.types.indices());
    if heads
        .iter()
        .any(|&head| live_in[head].len() + function.blocks[head].params.len() > MOST_PASSED)
    {
        return None;
    }
    let mut members: IndexVec<Block, Vec<Block>> = function.per_block(Vec::new());
    cfg.order.iter().for_each(|&block| members[head_of[block]].push(block));
    let call = |edge: &Edge| {
        let number = heads.partition_point(|&head| cfg.position[head] < cfg.position[edge.target]);
        let live = live_in[edge.target].iter().map(|&reg| Operand::Reg(reg));
        Terminator::TailCall(
            first_part + (number - 1),
            edge.args.iter().copied().chain(live).collect(),
        )
    };
    let parts = heads.iter().map(|&head| part(function, &members[head], &live_in[head], call));
    let mut parts: Vec<Function> = parts.collect();
    for (number, part) in parts.iter_mut().enumerate().skip(1) {
        part.name += &format!(".{number}");
    }
    module.functions[id] = parts.remove(0);
    module.functions.extend(parts);
    Some(())
}

/// The head of each block's part, unless a loop would have to be cut.
fn heads(function: &Function, cfg: &Cfg) -> Option<IndexVec<Block, Block>> {
    let loops = Loops::new(function, cfg);
    let dominators = Dominators::new(function, cfg);
    let mut head_of = function.per_block(Function::ENTRY);
    let mut sizes = function.per_block(0);
    for &block in &cfg.order[1..] {
        let above = head_of[dominators.parent[block]];
        let is_earlier = |source: &&Block| cfg.position[**source] < cfg.position[block];
        let mut sources = cfg.predecessors[block].iter().filter(is_earlier);
        let is_entered = sources.any(|&source| head_of[source] != above);
        let may_be_head = loops.outermost[block].is_none_or(|header| header == block);
        if is_entered && !may_be_head {
            return None;
        }
        let is_due = sizes[above] > PART && may_be_head && !function.blocks[block].cold;
        head_of[block] = if is_entered || is_due { block } else { above };
        sizes[head_of[block]] += function.blocks[block].insts.len() + 1;
    }
    Some(head_of)
}

/// A function of some blocks, the first of which is its head. `call` stands for an edge to any other block.
fn part(
    function: &Function,
    members: &[Block],
    live: &[Reg],
    call: impl Fn(&Edge) -> Terminator,
) -> Function {
    let mut part = Function {
        name: function.name.clone(),
        blocks: IndexVec::new(),
        types: function.types.clone(),
        ..*function
    };
    part.blocks.push(BlockData::default());
    part.blocks.extend(members.iter().map(|&block| function.blocks[block].clone()));
    let numbers: FxHashMap<Block, Block> =
        members.iter().copied().zip(part.blocks.indices().skip(1)).collect();
    for block in part.blocks.indices() {
        let mut terminator = std::mem::take(&mut part.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            match numbers.get(&edge.target) {
                Some(&target) => edge.target = target,
                None => {
                    *edge = part
                        .blocks
                        .push(BlockData { terminator: call(edge), ..BlockData::default() })
                        .into()
                }
            }
        }
        part.blocks[block].terminator = terminator;
    }
    let head = numbers[&members[0]];
    let mut builder = Builder::new(&mut part);
    let args = params_like(&mut builder, Function::ENTRY, head);
    builder.jump(head, &args);
    part.blocks[Function::ENTRY].params.extend(live);
    straighten::run(&mut part);
    part.renumber();
    part
}
