//! `flow`, the flow-graph IR in SSA form through which every language reaches machine code.
//!
//! A front end builds a [`Module`] with a [`Builder`]. It computes with exact integers and keeps
//! its variables in globals. [`optimise`] puts the variables in registers, and the integers in
//! machine words, and leaves only operations that the code generator knows.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod analysis;
mod builder;
mod check;
mod ir;
mod op;
mod passes;
mod print;

pub use builder::Builder;
pub use check::{Form, check};
pub use ir::{
    Args, Block, BlockData, Constant, Edge, FuncId, Function, Global, GlobalData, Inst, Module,
    Operand, Reg, Terminator,
};
pub use op::{Cond, Op, WordOp};
pub use quartet_runtime::Type;
pub use quartet_runtime::integer::Arith;

use analysis::calls::CallGraph;
use passes::{
    demote, expand, hoist, inline, promote, reassociate, rotate, simplify, split, ssa, version,
};

/// Takes a module from [`Form::Exact`] to [`Form::Machine`].
pub fn optimise(module: &mut Module) {
    debug_assert_eq!(check(module, Form::Exact), Ok(()));
    let calls = CallGraph::new(module);
    for id in module.functions.indices().filter(|&id| !calls.is_recursive(id)) {
        split::run(module, id);
    }
    module.functions.iter_mut().for_each(simplify::run);
    inline::run(module);
    let calls = CallGraph::new(module);
    promote::run(module, &calls);
    let mut budget = version::BUDGET;
    for id in module.functions.indices() {
        let may_use_globals = !calls.is_recursive(id);
        if may_use_globals {
            demote::run(&mut module.functions[id], &mut module.globals, demote::ANY);
        }
        ssa::restore(&mut module.functions[id]);
        simplify::run(&mut module.functions[id]);
        for version in version::run(module, id, &mut budget) {
            let function = &mut module.functions[version];
            if may_use_globals {
                demote::run(function, &mut module.globals, demote::VALUES);
            }
            expand::run(function);
            simplify::run(function);
            reassociate::run(function);
            hoist::run(function);
            rotate::run(function);
        }
    }
    debug_assert_eq!(check(module, Form::Machine), Ok(()));
}
