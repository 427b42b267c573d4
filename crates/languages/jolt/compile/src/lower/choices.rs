//! Keeps the open choices on the stack.
//!
//! Code that may choose or fail is [resumable](super::frames): it never returns a value, but hands it to its caller's
//! frame. That leaves the return free to mean failure. A choice calls its first alternative, with all that follows
//! it, and goes on with the second when that comes back.
//!
//! ```text
//!     choose b1, b2                     call_table k, x
//! b1: tail_call_table k, x              jump b2
//! ```
//!
//! A short first alternative is copied, as here, with a call for each of its ends. Any other gets a frame.

use quartet_flow::{Block, Builder, Edge, Function, Op, Operand, Reg, Terminator, Type};
use quartet_values::Value;
use rustc_hash::FxHashMap;

use crate::tuning::LARGEST_ALTERNATIVE;

/// Until the frames are made, a choice is a branch on this, which is no word.
pub const CHOICE: Operand = Operand::Value(Value::RESERVED);

/// Until then, a failure is a return of nothing.
pub fn failure() -> Terminator {
    Terminator::Return([][..].into())
}

pub fn is_failure(terminator: &Terminator) -> bool {
    matches!(terminator, Terminator::Return(results) if results.is_empty())
}

/// The starts of the two alternatives, if this is a choice.
pub fn alternatives(terminator: &Terminator) -> Option<[Block; 2]> {
    let Terminator::Branch(CHOICE, edges) = terminator else { return None };
    Some(edges.each_ref().map(|edge| edge.target))
}

/// The blocks that `first` leads to, with their size, if they are few and hold no choice.
fn short_alternative(function: &Function, first: Block) -> Option<(Vec<Block>, usize)> {
    let mut blocks = vec![first];
    let mut size = 0;
    let mut next = 0;
    while let Some(&block) = blocks.get(next) {
        let data = &function.blocks[block];
        size += data.insts.len() + 1;
        if size > LARGEST_ALTERNATIVE || alternatives(&data.terminator).is_some() {
            return None;
        }
        for successor in data.terminator.successors() {
            if !blocks.contains(&successor) {
                blocks.push(successor);
            }
        }
        next += 1;
    }
    Some((blocks, size))
}

/// Ends the present block with a copy of the first alternative, which goes on at the second. Returns whether it
/// could. `live` is what the first one reads, and the copy is paid for from `budget`.
pub fn copy_first(
    builder: &mut Builder,
    [first, second]: [Block; 2],
    live: &[Reg],
    budget: &mut usize,
) -> bool {
    let short = short_alternative(builder.function, first);
    let Some((blocks, size)) = short.filter(|(_, size)| size <= budget) else { return false };
    *budget -= size;
    // The copy has registers of its own, since the second alternative starts from the same values.
    let mut names = FxHashMap::default();
    let mut renamed = |function: &mut Function, reg: Reg| {
        *names.entry(reg).or_insert_with(|| function.types.push(function.types[reg]))
    };
    for &reg in live {
        let own = renamed(builder.function, reg);
        builder.define(own, Op::Copy, &[reg.into()]);
    }
    let start = builder.function.blocks.next_idx();
    let copy_of = |block| start + blocks.iter().position(|&it| it == block).unwrap_or(0);
    builder.jump(start, &[]);
    for &block in &blocks {
        let mut data = builder.function.blocks[block].clone();
        data.rename(|reg| renamed(builder.function, reg));
        data.terminator.edges_mut().iter_mut().for_each(|edge| edge.target = copy_of(edge.target));
        let end = std::mem::replace(&mut data.terminator, Terminator::Jump(Edge::from(second)));
        let copy = builder.function.blocks.push(data);
        builder.switch_to(copy);
        match end {
            Terminator::Return(_) => {}
            Terminator::TailCall(callee, args) => _ = builder.call(callee, &args, Type::Value),
            Terminator::TailCallTable(args) => _ = builder.op(Op::CallTable, &args),
            other => builder.terminate(other),
        }
    }
    true
}
