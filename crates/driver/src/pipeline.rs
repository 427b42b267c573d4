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

/// What the code generator is given.
pub(crate) fn optimised(lowered: Lowered, optimise: Optimise) -> Module {
    let mut module = flow(lowered, optimise);
    match optimise {
        Optimise::Fully => quartet_flow::optimise(&mut module),
        Optimise::Barely => quartet_flow::expand_only(&mut module),
    }
    module
}
