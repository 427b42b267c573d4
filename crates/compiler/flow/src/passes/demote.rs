//! Moves long-lived registers of a large function to globals, so that no later pass, and no
//! register allocator, meets thousands of registers that are live across thousands of blocks.
//!
//! ```text
//! v1 = exact.add v0, '1       v1 = exact.add v0, '1
//! … 2,000 instructions …      store @spill.0, v1
//! return v1                   … 2,000 instructions …
//!                             v2 = load @spill.0
//!                             return v2
//! ```
//!
//! A register's *length* is the number of instructions across which it is live. Short registers
//! always stay. Long ones stay, the busiest first, until on average enough of them are live.
//! The function need not be in SSA form, and must not be recursive.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::liveness::Liveness;
use crate::analysis::loops::approximate_depths;
use crate::tuning::{COLD_DISCOUNT, GENERATOR_BEARS, Limits, OPTIMISER_BEARS, SMALL_FUNCTION};
use crate::{
    BlockData, Builder, FuncId, Function, Global, GlobalData, Inst, Module, Op, Operand, Reg, Type,
};

pub fn for_optimiser(module: &mut Module, calls: &CallGraph, functions: &[FuncId]) {
    run(module, calls, functions, OPTIMISER_BEARS);
}

pub fn for_code_generator(module: &mut Module, calls: &CallGraph, functions: &[FuncId]) {
    run(module, calls, functions, GENERATOR_BEARS);
}

fn run(module: &mut Module, calls: &CallGraph, functions: &[FuncId], limits: Limits) {
    let cost =
        |block: &BlockData| (block.insts.len() + 1) * if block.cold { 1 } else { COLD_DISCOUNT };
    for &id in functions.iter().filter(|&&id| !calls.is_recursive(id)) {
        let function = &mut module.functions[id];
        if function.blocks.iter().map(cost).sum::<usize>() > SMALL_FUNCTION * COLD_DISCOUNT {
            to_globals(function, &too_long(function, limits), &mut module.globals);
        }
    }
}

/// A block's first instructions then store those of its parameters that have moved, in order.
pub(super) fn to_globals(
    function: &mut Function,
    regs: &[Reg],
    globals: &mut IndexVec<Global, GlobalData>,
) {
    let mut homes = function.per_reg(None);
    let first_home = globals.next_idx();
    for &reg in regs {
        let name = format!("spill.{}", globals.len());
        homes[reg] = Some(globals.push(GlobalData { name, ty: function.types[reg] }));
    }
    let load = |builder: &mut Builder, operand: &mut Operand| {
        if let Some(home) = operand.reg().and_then(|reg| homes[reg]) {
            *operand = builder.load(home, builder.function.type_of(*operand));
        }
    };
    // The definition gets a register of its own, so that a variable does not stay one.
    let rehome = |builder: &mut Builder, reg: &mut Reg| {
        let home = homes[*reg]?;
        *reg = builder.reg(builder.function.types[*reg]);
        Some((home, Operand::Reg(*reg)))
    };
    let mut builder = Builder::new(function);
    for block in builder.function.blocks.indices() {
        let mut data = std::mem::take(&mut builder.function.blocks[block]);
        builder.switch_to(block);
        for param in &mut data.params {
            rehome(&mut builder, param).inspect(|&(home, value)| builder.store(home, value));
        }
        for mut inst in std::mem::take(&mut data.insts) {
            inst.args.iter_mut().for_each(|arg| load(&mut builder, arg));
            let store = rehome(&mut builder, &mut inst.dest);
            builder.push(inst);
            store.inspect(|&(home, value)| builder.store(home, value));
        }
        data.terminator.operands_mut().for_each(|operand| load(&mut builder, operand));
        data.insts = std::mem::take(&mut builder.function.blocks[block].insts);
        builder.function.blocks[block] = data;
    }
    release(function, |global| global >= first_home && globals[global].ty == Type::Value);
}

/// In a function without loops, empties each home after its last load, so that a list which is then
/// consumed can be freed.
fn release(function: &mut Function, is_home: impl Fn(Global) -> bool) {
    let cfg = Cfg::new(function);
    if cfg.has_loop() {
        return;
    }
    let mut last: FxHashMap<Global, Reg> = FxHashMap::default();
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        if let Op::Load(global) = inst.op
            && is_home(global)
        {
            last.insert(global, inst.dest);
        }
    }
    let mut builder = Builder::new(function);
    for &block in &cfg.order {
        builder.rewrite(block, |builder, inst| {
            let Inst { op, dest, .. } = inst;
            builder.push(inst);
            if let Op::Load(global) = op
                && last.get(&global) == Some(&dest)
            {
                builder.store(global, Operand::zero(Type::Value));
            }
        });
    }
}

#[derive(Clone, Default)]
struct Use {
    /// The reads, weighted by how deep in loops they seem to be.
    weight: u64,
    /// The distances from its writes to later reads in the same blocks.
    local_length: usize,
    /// The time of the latest read or write.
    touched: usize,
}

fn too_long(function: &Function, limits: Limits) -> Vec<Reg> {
    let cfg = Cfg::new(function);
    let depths = approximate_depths(function, &cfg);
    let mut uses = function.per_reg(Use::default());
    let mut time = 0;
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let start = time + 1;
        data.params.iter().for_each(|&param| uses[param].touched = start);
        let read = |operand: Operand, time: usize, uses: &mut IndexVec<Reg, Use>| {
            if let Some(reg) = operand.reg() {
                let found = &mut uses[reg];
                found.weight += 1 << (3 * depths[block].min(8));
                found.local_length += if found.touched >= start { time - found.touched } else { 0 };
                found.touched = time;
            }
        };
        for inst in &data.insts {
            time += 1;
            inst.args.iter().for_each(|&arg| read(arg, time, &mut uses));
            uses[inst.dest].touched = time;
        }
        time += 1;
        data.terminator.operands().for_each(|operand| read(operand, time, &mut uses));
    }

    let may_move = |ty: Type| ty == Type::Value || ty == Type::Word && !limits.values_only;
    let mut regs: Vec<Reg> = uses.indices().filter(|&reg| may_move(function.types[reg])).collect();
    regs.sort_by_key(|&reg| std::cmp::Reverse(uses[reg].weight));
    let mut liveness = Liveness::new(function, &cfg);
    let mut budget = limits.pressure * function.size();
    regs.retain(|&reg| {
        let allowed = budget.max(limits.short);
        let mut length = uses[reg].local_length;
        liveness.walk(reg, |block| {
            length += function.blocks[block].insts.len() + 1;
            length <= allowed
        });
        if length > limits.short {
            budget = budget.saturating_sub(length);
        }
        length > allowed
    });
    regs
}
