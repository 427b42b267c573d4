//! The budgets and thresholds of the compiler of JOLT.

use quartet_values::layout::SMALL_MAX;

/// A program with more inputs has no use for them as arguments, and is faster if it knows them to be 0.
pub const MOST_INPUTS: usize = 32;

/// Labels and macros are expanded in place until so many nodes have been compiled more than once. Macros that
/// double would never end.
pub const COPIES: usize = 10_000;

/// So many more for each node of the program, so that a large one is expanded as well as a small one.
pub const COPIES_FOR_A_NODE: usize = 3;

/// In nodes. A larger label is called, which costs little beside its work.
pub const LARGEST_COPIED: usize = 400;

/// How many labels are looked through for a lambda that is applied at once. They may form a cycle.
pub const MOST_LABELS: usize = 8;

/// The depth of an argument that may go by value. A deeper one would cost too much if it is not used.
pub const DEEPEST_BY_VALUE: usize = 7;

/// How many nodes are searched for an assignment before one is assumed, which is safe.
pub const LONGEST_SEARCH: usize = 2000;

/// The most that the slots times the blocks and the calls may come to, which is what it costs to follow them.
pub const HOMES_BUDGET: usize = 400_000;

/// So many variables stay out of memory in any program: about as many as there are registers.
pub const FEWEST_SLOTS: usize = 12;

/// How much more a use counts in a loop, when the busiest variables are chosen.
pub const LOOP_WEIGHT: usize = 16;

/// The round numbers at which a growing range stops: bytes, characters, and what leaves room in a word for a
/// product or a sum.
pub const STOPS: [i64; 6] = [0, 1 << 8, 1 << 21, 1 << 31, 1 << 48, SMALL_MAX];

/// The earliest block comes first, until there have been so many looks for each instruction. Then they take turns,
/// or nested loops would start again for every change.
pub const LOOKS_IN_ORDER: usize = 20;

/// From then on, a block with more instructions waits until the shorter ones have settled, as it is costly to look
/// at.
pub const LONG_BLOCK: usize = 200;

/// After so many instructions only loops count as hot, and after twice as many nothing does, to bound compile time.
pub const MOST_HOT: usize = 8000;

/// A range grows exactly so many times before it is rounded, which finds the few indices of a record.
pub const EXACT_GROWTHS: usize = 3;

/// The elements below this index are told apart, and an array with no others may be a record.
pub const MOST_FIELDS: usize = 16;

/// The most elements of an array that native code makes by itself. Each takes an instruction.
pub const MOST_WRITTEN_OUT: usize = 32;

/// An array that is made once starts with all the elements that it is known to need, up to so many.
pub const MOST_FORESEEN: usize = 4096;

/// In operations of `flow`. A longer first alternative is reached through a frame, which costs little beside it.
pub const LARGEST_ALTERNATIVE: usize = 150;

/// What the copies of first alternatives may add to one function.
pub const ALTERNATIVES_BUDGET: usize = 1500;

/// The most operations that are compiled twice: for a call of a resumable function, and for a resumption. With more,
/// the call makes a frame and resumes that.
pub const LARGEST_SHARED: usize = 200;
