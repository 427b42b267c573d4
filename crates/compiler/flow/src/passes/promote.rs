//! Turns the globals that only one function uses into its variables.
//!
//! ```text
//! store @x, v0      x = copy v0
//! v1 = load @x      v1 = copy x
//! ```
//!
//! That is right if no call of the function can see what another call stored: it is the entry
//! function, or it is not recursive and always stores before it loads. The result is not in SSA
//! form until [`ssa::restore`](super::ssa::restore).

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::analysis::calls::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::liveness::Liveness;
use crate::tuning::LONGEST_PROMOTION_SEARCH;
use crate::{FuncId, Function, Global, Inst, Module, Op, Operand, Reg};

#[derive(Clone, Copy, PartialEq)]
enum Users {
    None,
    One(FuncId),
    Several,
}

pub fn run(module: &mut Module) {
    let calls = CallGraph::new(module);
    let mut users: IndexVec<Global, Users> = index_vec![Users::None; module.globals.len()];
    for (id, function) in module.functions.iter_enumerated() {
        for global in function.insts().filter_map(|inst| inst.op.global()) {
            let is_alone = users[global] == Users::None || users[global] == Users::One(id);
            users[global] = if is_alone { Users::One(id) } else { Users::Several };
        }
    }
    for (id, function) in module.functions.iter_mut_enumerated() {
        if calls.is_recursive(id) {
            continue;
        }
        let mut variables = FxHashMap::default();
        let insts = function.blocks.iter().flat_map(|block| &block.insts);
        let used = insts.filter_map(|inst| inst.op.global());
        for global in used.filter(|&global| users[global] == Users::One(id)) {
            let ty = module.globals[global].ty;
            variables.entry(global).or_insert_with(|| function.types.push(ty));
        }
        if id != module.entry {
            drop_those_kept_between_calls(function, &mut variables);
        }
        replace(function, &variables);
        initialise(function, &variables);
    }
}

fn drop_those_kept_between_calls(function: &Function, variables: &mut FxHashMap<Global, Reg>) {
    let mut trial = function.clone();
    replace(&mut trial, variables);
    let cfg = Cfg::new(&trial);
    let mut liveness = Liveness::new(&trial, &cfg);
    variables.retain(|_, variable| {
        let mut searched = 0;
        liveness.walk(*variable, |block| {
            searched += 1;
            block != Function::ENTRY && searched < LONGEST_PROMOTION_SEARCH
        })
    });
}

fn replace(function: &mut Function, variables: &FxHashMap<Global, Reg>) {
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        let Some(&variable) = inst.op.global().and_then(|global| variables.get(&global)) else {
            continue;
        };
        match std::mem::replace(&mut inst.op, Op::Copy) {
            Op::Load(_) => inst.args.push(variable.into()),
            _ => inst.dest = variable,
        }
    }
}

fn initialise(function: &mut Function, variables: &FxHashMap<Global, Reg>) {
    let zeros = variables.values().map(|&dest| {
        let zero = Operand::zero(function.types[dest]);
        Inst { dest, op: Op::Copy, args: [zero][..].into(), place: 0 }
    });
    function.blocks[Function::ENTRY].insts.splice(0..0, zeros);
}
