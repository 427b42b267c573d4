//! The budgets and thresholds of the analyses of streams.

// Nets

/// If the search for pointwise functions has not settled by then, none is taken to be, which is safe.
pub const POINTWISE_ROUNDS: usize = 32;

/// How many nodes one question may look at, so that all of them take linear time.
pub const RECURRENCE_FUEL: usize = 100;

/// How many values a search may take from outside. A call in `lazy` takes no more.
pub const MOST_ARGUMENTS: usize = 16;

/// How many expressions the searches that become loops may hold in all, to bound compile time.
pub const SEARCHES_BUDGET: usize = 10_000;

/// In bytes. An operator on constants that needs more is left to the run.
pub const FOLDING_MEMORY: usize = 1 << 12;

// State machines

/// The most operators in a light stream. To compute it twice costs about as much as to keep it.
pub const HEAVIEST: u8 = 6;

/// From so many delays in a row, it is cheaper to read further back in a ring than to move each value along.
pub const SHORTEST_DELAY_LINE: i64 = 6;

/// A cycle that is not shown by then to go back in time is taken not to.
pub const CYCLE_ROUNDS: usize = 32;

/// Through how many nested `if`s a demand in both arms is looked for. Each doubles the work.
pub const DEEPEST_ARMS: u32 = 4;

/// Each full ring makes the run look at all stations, so the cost for a row grows with their square.
pub const MOST_STATIONS: usize = 300;

/// Code is written for a stream in each branch that uses it, which could take exponential room.
pub const TERMS_PER_NODE: usize = 64;
pub const MOST_TERMS: usize = 20_000;

// Loops

/// How many operands the lists of a program may hold in all. Lists that never repeat must end somewhere.
pub const OPERANDS_BUDGET: usize = 300_000;

/// The same in pLucid, where each operator takes far more code.
pub const PLUCID_BUDGET: usize = 2000;

/// So many more for each node of the program, so that size alone is no reason to give up.
pub const BUDGET_PER_NODE: usize = 8;

/// A recurrence may start to lag this many elements in, as Fibonacci's does one in.
pub const LATEST_START: u32 = 16;

/// How many elements of a stream may go unneeded before its lead is distrusted. It is beyond the latest start.
pub const UNNEEDED_ELEMENTS: i64 = 24;

/// A product of more factors may be too large to compute when it is not needed.
pub const HIGHEST_TAME_DEGREE: u32 = 64;

/// How many steps the search of one `if`'s branches may take. Giving up only makes a need less sure.
pub const BRANCH_FUEL: usize = 2000;

/// How many iterations back that search looks. Each one multiplies its work.
pub const LOOK_BACK: u32 = 4;

/// How many global names are remembered for a block, so that deep nests take linear time.
pub const MOST_GLOBALS: usize = 64;

/// After so many steps of the engine with nothing to show, a traced run is taken to be stuck, or it would never print.
pub const MOST_IDLE_STEPS: usize = 5_000_000;
