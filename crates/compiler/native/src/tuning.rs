//! The budgets and thresholds of the code generator.

/// About so many instructions make it worth starting another thread.
pub const WORK_FOR_A_THREAD: usize = 150;

/// More threads would mostly wait for the largest function.
pub const MOST_THREADS: usize = 8;

/// In instructions. In a larger module, code that runs once gets the quick register allocator, whose code is worse.
pub const LARGE_MODULE: usize = 1000;

/// In instructions. A larger function always does, since the good one would take seconds.
pub const HUGE_FUNCTION: usize = 20_000;

/// The most words that one group of allocations takes, so that it always fits in the nursery.
pub const LARGEST_GROUP: usize = 256;

/// In bytes: what processors fetch at once, so that a function's speed depends little on those before it.
pub const ALIGNMENT: u32 = 32;
