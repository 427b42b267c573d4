//! Lets recursive passes follow deeply nested programs.

use crate::{Diagnostic, Span};

/// How deep brackets, prefix operators and blocks may nest.
pub const MAX_DEPTH: usize = 100_000;

/// Runs one level of a recursion, on a new piece of stack if the present one is nearly full.
pub fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Runs on a stack whose addresses are all reserved. Under a limit on those, the one that a process starts with can
/// fail to grow, and that is fatal.
pub fn on_own_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::grow(8 << 20, work)
}

/// The refusal of a program that nests past [`MAX_DEPTH`].
pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("the program nests more than {MAX_DEPTH} levels deep"))
        .at(span, "the limit is reached here")
        .help("give the inner parts names of their own")
}
