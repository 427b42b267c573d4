//! The optimiser, as a list of passes.

use crate::analysis::calls::CallGraph;
use crate::passes::{
    bounds, delay, demote, divisors, expand, hoist, inline, isolate, parameters, promote,
    reassociate, recursion, retag, rotate, sever, simplify, sink, split, ssa, strength, thread,
    tighten, vectorise, version,
};
use crate::{FuncId, Function, Level, Module, check};
use Scope::{All, Looping, Optimised, Prepared, Repeating, Unprepared};

/// The way from [`Level::Exact`] to [`Level::Machine`].
pub static PASSES: &[Pass] = &[
    // Fewer and larger functions, with their variables in registers.
    Pass::within("split", All, split::run),
    Pass::each("simplify", Unprepared, simplify::and_renumber),
    Pass::whole("inline", inline::run),
    Pass::whole("promote", promote::run),
    Pass::within("demote", All, demote::for_optimiser),
    Pass::each("ssa", Unprepared, ssa::restore),
    // From exact integers to words.
    Pass::each("simplify", Optimised, simplify::and_renumber),
    Pass::whole("parameters", parameters::run),
    Pass::within("sever", Unprepared, sever::run),
    Pass::each("thread", Optimised, thread::run),
    Pass::within("recursion", Prepared, recursion::run),
    Pass::each("isolate", Unprepared, isolate::run),
    Pass::within("version", Optimised, version::run),
    Pass::within("demote", Optimised, demote::for_code_generator),
    Pass::within("expand", All, expand::run),
    Pass::each("simplify", Repeating, simplify::and_renumber),
    // Better loops.
    Pass::each("reassociate", Looping, reassociate::run),
    Pass::each("hoist", Looping, hoist::run),
    Pass::each("bounds", Looping, bounds::run),
    Pass::each("retag", Repeating, retag::run),
    Pass::each("sink", Looping, sink::run),
    Pass::each("vectorise", Looping, vectorise::run),
    Pass::each("strength", Looping, strength::run),
    Pass::each("rotate", Looping, rotate::run),
    Pass::each("delay", Looping, delay::run),
    Pass::each("divisors", Repeating, divisors::run),
    Pass::each("tighten", Looping, tighten::run),
];

pub struct Pass {
    pub name: &'static str,
    scope: Scope,
    action: Action,
}

/// The functions that a pass is run on.
#[derive(Clone, Copy)]
enum Scope {
    All,
    /// Those of a module that is not [prepared](Module::is_prepared).
    Unprepared,
    Prepared,
    /// Those that are [worth it](Module::is_optimised).
    Optimised,
    /// Those of which some part may run often.
    Repeating,
    /// Of those, the ones with a loop, but for general versions.
    Looping,
}

enum Action {
    Each(fn(&mut Function)),
    /// It needs the module too, and may add functions to it.
    Within(fn(&mut Module, &CallGraph, &[FuncId])),
    Whole(fn(&mut Module)),
}

impl Pass {
    const fn each(name: &'static str, scope: Scope, run: fn(&mut Function)) -> Pass {
        Pass { name, scope, action: Action::Each(run) }
    }

    const fn within(
        name: &'static str,
        scope: Scope,
        run: fn(&mut Module, &CallGraph, &[FuncId]),
    ) -> Pass {
        Pass { name, scope, action: Action::Within(run) }
    }

    const fn whole(name: &'static str, run: fn(&mut Module)) -> Pass {
        Pass { name, scope: Unprepared, action: Action::Whole(run) }
    }

    pub fn run(&self, module: &mut Module) {
        let is_prepared = module.is_prepared;
        let is_chosen = |function: &Function| match self.scope {
            All => true,
            Unprepared => !is_prepared,
            Prepared => is_prepared,
            Optimised => module.is_optimised(function),
            Repeating => module.is_optimised(function) && function.may_repeat(),
            Looping => {
                module.is_optimised(function) && !function.is_fallback && function.has_loop()
            }
        };
        let all = module.functions.indices();
        let chosen: Vec<FuncId> = all.filter(|&id| is_chosen(&module.functions[id])).collect();
        match self.action {
            _ if chosen.is_empty() => {}
            Action::Each(run) => chosen.iter().for_each(|&id| run(&mut module.functions[id])),
            Action::Within(run) => run(module, &CallGraph::new(module), &chosen),
            Action::Whole(run) => run(module),
        }
    }
}

pub fn optimise(module: &mut Module) {
    debug_assert_eq!(check(module, Level::Exact), Ok(()));
    PASSES.iter().for_each(|pass| pass.run(module));
    debug_assert_eq!(check(module, Level::Machine), Ok(()));
}

/// Does no more of [`optimise`] than the code generator needs.
pub fn expand_only(module: &mut Module) {
    for function in &mut module.functions {
        ssa::restore(function);
        function.is_baseline = true;
        let is_hot = function.is_hot;
        expand::in_function(function, |_| is_hot);
    }
    debug_assert_eq!(check(module, Level::Machine), Ok(()));
}

/// Does for a module's functions what [`optimise`] will not, once the module counts as prepared.
pub fn prepare(module: &mut Module) {
    module.functions.iter_mut().for_each(simplify::run);
    inline::run(module);
    promote::run(module);
    for (id, function) in module.functions.iter_mut_enumerated() {
        ssa::restore(function);
        function.is_hot = id != module.entry;
    }
}
