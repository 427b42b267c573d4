//! The budgets and thresholds of the compiler of streams.

/// With more terms, pLucid's operators are all left to the runtime, since in place each takes dozens of
/// instructions.
pub const MOST_HOT_TERMS: usize = 20_000;

/// One cell in so many of a list is in its tree. A lookup walks the rest, and the tree stays small.
pub const STRIDE: i64 = 16;

/// A search in a function pays for so many steps at a time. It is a power of 2.
pub const STEPS_PER_PAYMENT: i64 = 64;

/// If the lists are not settled by then, every stream that is used twice is one, which is safe.
pub const LAYOUT_ROUNDS: usize = 8;

/// How many operators an arm may have, and be evaluated to spare a branch.
pub const MOST_UNNEEDED: usize = 3;
