//! The budgets and thresholds of the specialiser. A unit of *fuel* is about one static operation.

// Driving

/// For one run, besides a multiple of the program's size. Static loops that never end must be noticed soon.
pub const FUEL: usize = 2_000_000;

/// How many runs' fuel may go into finding patterns, which bounds the whole.
pub const PATTERN_RUNS: usize = 8;

/// The fuel is halved each time that it runs out. After so many times no variable is static, so that the last run
/// ends.
pub const MOST_EXHAUSTIONS: u32 = 10;

/// So many embedded states are taken to go on for ever. Fewer would give up on short loops that do end.
pub const CHAIN: usize = 4;

/// The fuel that a piece of residual code takes, so that a long residual program ends the run sooner than long
/// folding.
pub const RESIDUAL: usize = 40;

/// A unit of fuel also lasts for so many steps along terms, which are far cheaper than operations.
pub const STEPS: usize = 32;

/// A value with more unknown parts is built by the residual program, since each part is a variable there.
pub const MOST_OPEN_PARTS: usize = 4000;

/// The size to which a static value may grow, beyond twice that of the static parameters. A larger one is taken to
/// grow for ever.
pub const LARGEST_STATIC: usize = 200_000;

/// A value that passes that size is taken to hold at most so many copies of the one that has been growing.
pub const MOST_COPIES: usize = 64;

/// The bytes that one operation may take. One that needs more is left to the residual program.
pub const MEMORY: usize = 64 << 20;

/// How many steps one comparison of states may take, since embedding is quadratic.
pub const COMPARISON_FUEL: usize = 2000;

/// No larger number is a bound, unless a given list is that long. A loop up to it would be unrolled.
pub const LARGEST_BOUND: usize = 1000;

/// The steps that it takes to find a term's number, which is a look in a table.
pub const FINDING: usize = 2;

/// The further steps that it takes to make a new one.
pub const MAKING: usize = 6;

// The residual program

/// One round makes work for the next only in rare programs.
pub const TIDYING_ROUNDS: usize = 20;

/// Past so many steps, only blocks that lead to the very same ones are merged, which takes linear time.
pub const MERGING_BUDGET: usize = 5_000_000;

/// A value that had a variable in the source keeps it if its expression has more nodes, so that lines stay
/// readable.
pub const LARGEST_MOVED: usize = 12;
