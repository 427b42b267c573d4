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
    Notation, Operand, Reg, Terminator,
};
pub use op::{Op, WordOp};
pub use passes::expand::{small_arithmetic, small_bits, small_bitwise};
pub use passes::ssa::restore as restore_ssa;
pub use quartet_runtime::Type;

use analysis::calls::CallGraph;
use analysis::cfg::Cfg;
use passes::{
    bounds, delay, demote, divisors, expand, hoist, inline, isolate, promote, reassociate,
    recursion, rotate, simplify, sink, split, ssa, strength, thread, tighten, version,
};

/// Takes a module from [`Form::Exact`] to [`Form::Machine`].
pub fn optimise(module: &mut Module) {
    debug_assert_eq!(check(module, Form::Exact), Ok(()));
    let calls = CallGraph::new(module);
    for id in module.functions.indices().filter(|&id| !calls.is_recursive(id)) {
        split::run(module, id);
    }
    // A lazy program has no globals to promote, and its front end has inlined and chosen what is hot.
    let (mut calls, is_lazy) = (CallGraph::new(module), module.is_prepared);
    if !is_lazy {
        calls = gather(module);
    }
    let mut budget = version::BUDGET;
    for id in module.functions.indices() {
        let may_use_globals = !calls.is_recursive(id);
        let function = &mut module.functions[id];
        if may_use_globals {
            demote::run(function, &mut module.globals, demote::ANY);
        }
        if !is_lazy {
            ssa::restore(function);
        }
        if function.is_rough || is_lazy && !function.is_hot {
            expand::with_loops(function, |_| false);
            continue;
        }
        simplify::run(function);
        thread::run(function);
        if is_lazy {
            recursion::run(function, id, version::is_arithmetic(function));
        } else {
            isolate::run(function);
        }
        for version in version::run(module, id, &mut budget) {
            let function = &mut module.functions[version];
            if may_use_globals {
                demote::run(function, &mut module.globals, demote::VALUES);
            }
            finish(function);
        }
    }
    debug_assert_eq!(check(module, Form::Machine), Ok(()));
}

/// Does no more of [`optimise`] than the code generator needs.
pub fn expand_only(module: &mut Module) {
    for function in &mut module.functions {
        ssa::restore(function);
        function.is_rough = true;
        expand::with_loops(function, |_| false);
    }
    debug_assert_eq!(check(module, Form::Machine), Ok(()));
}

/// Inlines, and turns globals into variables.
fn gather(module: &mut Module) -> CallGraph {
    module.functions.iter_mut().for_each(simplify::run);
    inline::run(module);
    let calls = CallGraph::new(module);
    promote::run(module, &calls);
    calls
}

/// Does for a module's functions what [`optimise`] will not, once a lazy program has been added to it.
pub fn prepare(module: &mut Module) {
    gather(module);
    for (id, function) in module.functions.iter_mut_enumerated() {
        ssa::restore(function);
        function.is_hot = id != module.entry;
    }
}

/// The passes that need no more than one function.
fn finish(function: &mut Function) {
    expand::run(function);
    if !function.may_repeat() {
        return;
    }
    simplify::run(function);
    let has_loop = Cfg::new(function).has_loop();
    if has_loop {
        reassociate::run(function);
        hoist::run(function);
        bounds::run(function);
        strength::run(function);
        rotate::run(function);
        sink::run(function);
        delay::run(function);
    }
    divisors::run(function);
    if has_loop {
        tighten::run(function);
    }
}
