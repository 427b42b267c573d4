//! Cuts a very large function into pieces that make tail calls to one another, so that compiling
//! it takes time and memory in proportion to its size.
//!
//! ```text
//! function f           function f
//! b0(x): …             b0(x): store @spill.0, x
//!        jump b9              tail_call f.1 9
//! b9:    return x      function f.1
//!                      b9:    return (load @spill.0)
//! ```
//!
//! A piece is a run of blocks in reverse postorder, which keeps most loops whole. Its parameter is
//! the number of the block to start at. A register that two pieces share moves to a global, so the
//! function must not be recursive.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{demote, straighten};
use crate::analysis::calls::CallGraph;
use crate::tuning::{LARGEST_WHOLE, PIECE};
use crate::{Block, Builder, FuncId, Function, Module, Operand, Reg, Terminator, Type};

pub fn run(module: &mut Module, calls: &CallGraph, functions: &[FuncId]) {
    functions.iter().filter(|&&id| !calls.is_recursive(id)).for_each(|&id| split(module, id));
}

fn split(module: &mut Module, id: FuncId) {
    let function = &mut module.functions[id];
    if function.size() <= LARGEST_WHOLE {
        return;
    }
    chop_blocks(function);
    let starts = piece_starts(function);
    let piece_of = |block: Block| starts.partition_point(|&start| start <= block) - 1;
    let shared = shared_registers(function, &piece_of);
    demote::to_globals(function, &shared, &mut module.globals);

    let first_piece = module.functions.next_idx();
    let function = &mut module.functions[id];
    let mut entrances: Vec<Vec<Block>> = vec![Vec::new(); starts.len()];
    let mut crossings: Vec<(Block, usize)> = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        let edges = data.terminator.successors().enumerate();
        for (index, target) in edges.filter(|&(_, target)| piece_of(target) != piece_of(block)) {
            entrances[piece_of(target)].push(target);
            crossings.push((block, index));
        }
    }
    let mut members: Vec<Vec<Block>> = vec![Vec::new(); starts.len()];
    function.blocks.indices().for_each(|block| members[piece_of(block)].push(block));
    // The target's first instructions store its parameters, which a crossing edge does instead.
    let mut builder = Builder::new(function);
    for (block, index) in crossings {
        let edge = builder.function.blocks[block].terminator.edges()[index].clone();
        let bridge = builder.function.blocks.push(Default::default());
        builder.function.blocks[block].terminator.edges_mut()[index] = bridge.into();
        members[piece_of(block)].push(bridge);
        builder.switch_to(bridge);
        let stores = builder.function.blocks[edge.target].insts[..edge.args.len()].to_vec();
        stores.iter().zip(&edge.args).for_each(|(store, &arg)| _ = builder.op(store.op, &[arg]));
        let args = [Operand::Word(edge.target.index() as i64)][..].into();
        builder.terminate(Terminator::TailCall(first_piece + piece_of(edge.target) - 1, args));
    }
    let mut pieces = Vec::new();
    for (members, entrances) in members.iter().zip(entrances) {
        pieces.push(extract(function, members, entrances));
    }
    for (index, piece) in pieces.iter_mut().enumerate().skip(1) {
        piece.name += &format!(".{index}");
    }
    module.functions[id] = pieces.remove(0);
    module.functions.extend(pieces);
}

/// Also numbers the blocks in reverse postorder.
fn chop_blocks(function: &mut Function) {
    Builder::new(function).rewrite_all(|builder, inst| {
        if builder.function.blocks[builder.current()].insts.len() >= PIECE {
            let next = builder.block();
            builder.enter(next, &[]);
        }
        builder.push(inst);
    });
    straighten::drop_unreachable(function);
}

/// The first piece is the entry block alone, which keeps the function's parameters.
fn piece_starts(function: &Function) -> Vec<Block> {
    let mut starts = vec![Function::ENTRY];
    let mut size = PIECE;
    for (block, data) in function.blocks.iter_enumerated().skip(1) {
        if size >= PIECE {
            starts.push(block);
            size = 0;
        }
        size += data.insts.len() + 1;
    }
    starts
}

/// The registers that are used outside their pieces, and the parameters of blocks that are entered
/// from outside.
fn shared_registers(function: &Function, piece_of: &dyn Fn(Block) -> usize) -> Vec<Reg> {
    let mut pieces = function.per_reg(0);
    let mut shared = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        let piece = piece_of(block);
        let defined = data.params.iter().chain(data.insts.iter().map(|inst| &inst.dest));
        defined.for_each(|&reg| pieces[reg] = piece);
        shared.extend(data.operands().filter_map(Operand::reg).filter(|&reg| pieces[reg] != piece));
        let entered = data.terminator.successors().filter(|&target| piece_of(target) != piece);
        shared.extend(entered.flat_map(|target| &function.blocks[target].params));
    }
    shared.sort();
    shared.dedup();
    shared
}

/// Moves some blocks to a function of their own, which can start at any of the `entrances`.
fn extract(function: &mut Function, members: &[Block], mut entrances: Vec<Block>) -> Function {
    let is_first = members[0] == Function::ENTRY;
    let mut piece = Function::new(function.name.clone(), &[Type::Word], function.result);
    piece.is_hot = false;
    if is_first {
        piece.blocks = IndexVec::new();
        piece.types = IndexVec::new();
    }
    let numbers: FxHashMap<Block, Block> =
        members.iter().zip(piece.blocks.len()..).map(|(&old, new)| (old, new.into())).collect();
    let mut regs: FxHashMap<Reg, Reg> = FxHashMap::default();
    for &block in members {
        let mut data = std::mem::take(&mut function.blocks[block]);
        data.rename(|reg| {
            *regs.entry(reg).or_insert_with(|| piece.types.push(function.types[reg]))
        });
        data.terminator.edges_mut().iter_mut().for_each(|edge| edge.target = numbers[&edge.target]);
        piece.blocks.push(data);
    }
    if is_first {
        return piece;
    }
    entrances.sort();
    entrances.dedup();
    let mut builder = Builder::new(&mut piece);
    let cases: Vec<(i64, Block)> =
        entrances.iter().map(|entrance| (entrance.index() as i64, builder.block())).collect();
    builder.dispatch(builder.function.params()[0].into(), &cases);
    for (entrance, (_, stub)) in entrances.iter().zip(cases) {
        let data = &builder.function.blocks[numbers[entrance]];
        let stores = data.insts.iter().zip(&data.params);
        let homes = stores.filter_map(|(store, &param)| Some((store.op.global()?, param)));
        let homes: Vec<_> = homes.collect();
        builder.switch_to(stub);
        let load = |(home, param): (_, Reg)| builder.load(home, builder.function.types[param]);
        let args: Vec<Operand> = homes.into_iter().map(load).collect();
        builder.jump(numbers[entrance], &args);
    }
    piece
}
