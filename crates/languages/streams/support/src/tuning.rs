//! The budgets and thresholds of the routines of streams.

// Operators

/// Code that runs on demand may speculate on an operator of this cost: a product of two numbers of 16 words.
pub const QUICK_COST: usize = 300;

/// In bytes. A longer string that is added to gets room to spare, so that it is not copied each time.
pub const LONGEST_COPIED: usize = 64;

/// The least room to spare, in bytes.
pub const LEAST_SPARE: usize = 48;

/// The entries that a new map has room for.
pub const FEW_ENTRIES: usize = 4;

/// A version of a map that lies so many changes from the latest, more than it has entries, gets a table of its own.
pub const FAR_VERSION: usize = 4096;

// Stations

/// The rows in a new ring. One job computes up to so many, which stay in the caches until they are read.
pub const MOST_FIRST_ROWS: usize = 1024;
pub const LEAST_ROWS: usize = 4;

/// A new ring has one row for so many bytes of the memory limit.
pub const MEMORY_PER_ROW: usize = 1 << 17;

/// The fuel of a speculation, in steps of a loop, calls and words. It lasts for about a millisecond.
pub const FIRST_FUEL: usize = 1 << 18;

/// A speculation has at most one unit of fuel for so many bytes of the memory limit, which it must not exhaust.
pub const MEMORY_PER_FUEL: usize = 1 << 10;

/// A station that runs out of fuel after fewer rows gets more the next time, as the row that it gives up is lost work.
pub const FEW_ROWS: u64 = 16;

/// How many elements code that runs on demand takes at once, if they have arrived.
pub const BATCH: usize = 128;
