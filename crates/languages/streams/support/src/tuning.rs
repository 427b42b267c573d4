//! The budgets and thresholds of the routines of streams.

/// An operand of so many words is quick to work on, and so may be speculated.
pub const MOST_WORDS: usize = 16;

/// About how many elements are taken at once if they have arrived, so that a read is shared among many.
pub const BATCH: usize = 512;

/// How many elements a loop gets for one call. They fit in the first-level cache.
pub const LANE: usize = 256;

/// In bytes. A longer string is joined by the general way, which minds the memory limit.
pub const LONGEST_JOINED: usize = 4096;
