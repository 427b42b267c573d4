//! The way from a program to machine code, which `run`, `show`, `build` and `verify` all take.
//!
//! ```text
//! a language ─┬─► lazy ─► its passes ─┐
//!             └───────────────────────┴─► flow ─► its passes ─► native ─► an image
//! ```

use quartet_backend::Lowered;
use quartet_flow::Module;
use quartet_lazy::Effort;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Optimise {
    Fully,
    /// No more than the code generator relies on.
    Barely,
}

/// The flow graph, before its own passes.
pub(crate) fn flow(Lowered { module, lazy }: Lowered, optimise: Optimise) -> Module {
    let Some(mut lazy) = lazy else { return module };
    let effort =
        quartet_lazy::optimise(&mut lazy, (optimise == Optimise::Barely).then_some(Effort::None));
    quartet_lazy::lower(module, lazy, effort)
}

/// The name of each point between two passes, in order. A pass that runs again gets a number, as in `simplify.2`.
pub(crate) fn points(has_lazy: bool) -> Vec<String> {
    let lazy = quartet_lazy::PASSES.iter().filter(|_| has_lazy);
    let flow = quartet_flow::PASSES.iter().enumerate().map(|(index, pass)| {
        let earlier = quartet_flow::PASSES[..index].iter().filter(|other| other.name == pass.name);
        match earlier.count() {
            0 => pass.name.to_owned(),
            runs => format!("{}.{}", pass.name, runs + 1),
        }
    });
    lazy.map(|pass| format!("lazy.{}", pass.name)).chain(flow).collect()
}

/// The program's text at one of its [`points`].
pub(crate) fn text_at(mut lowered: Lowered, mut point: usize) -> String {
    if let Some(lazy) = &mut lowered.lazy {
        if let Some(passes) = quartet_lazy::PASSES.get(..=point) {
            quartet_lazy::run_passes(lazy, passes, None);
            return lazy.to_string();
        }
        point -= quartet_lazy::PASSES.len();
    }
    let mut module = flow(lowered, Optimise::Fully);
    quartet_flow::PASSES[..=point].iter().for_each(|pass| pass.run(&mut module));
    module.to_string()
}

/// What the code generator is given.
pub(crate) fn optimised(lowered: Lowered, optimise: Optimise) -> Module {
    let mut module = flow(lowered, optimise);
    match optimise {
        Optimise::Fully => quartet_flow::optimise(&mut module),
        Optimise::Barely => quartet_flow::expand_only(&mut module),
    }
    module
}
