//! The budgets and thresholds of the runtime.

use quartet_values::layout::WORD;

// The heap

/// The nursery at the start. It fits in a second-level cache.
pub const NURSERY_BYTES: usize = 1 << 20;

/// The nursery grows to so many times what survived the last collection, so that copying is a small share of the
/// time.
pub const SURVIVOR_RATIO: usize = 16;

/// In words: as far as it grows for that reason. Beyond this it misses the caches.
pub const MOST_FOR_SURVIVORS: usize = (8 << 20) / WORD;

/// The old space may grow to this many times its live data before a major collection. Less would mean more of them.
pub const OLD_GROWTH: usize = 3;

/// No major collection is due below this, so a small program has none.
pub const LEAST_OLD_WORDS: usize = (4 << 20) / WORD;

/// In bytes. A larger space gets huge pages, which a small run would pay for in memory.
#[cfg(target_os = "linux")]
pub const LARGE_SPACE: usize = 8 << 20;

// Big integers

/// Operands of so many words are multiplied and divided on the stack, by the schoolbook's methods. Beyond that the
/// cleverer ones of the library make up for its copies.
pub const SOME_WORDS: usize = 32;

/// The same with less room to clear, which would otherwise take as long as the work.
pub const FEW_WORDS: usize = 4;

// Stacks

/// In bytes. The stack is charged to the memory limit in such steps, each of which costs a call.
pub const STACK_STEP: usize = 256 << 10;

/// In bytes. A stack that was once far deeper shrinks to twice its depth and this much, so that it does not shrink
/// often.
pub const STACK_KEPT: usize = 8 << 20;

// Arrays

/// So many elements get a mapping of their own, which can grow without being copied.
pub const MAPPED: usize = 32 << 10;

/// In bytes. Once arrays own more outside the heap, what they get next is in huge pages.
pub const MANY_OWNED: usize = 3 << 20;

/// The most elements to which a young array grows in the nursery. More would be costly to copy.
pub const MOST_SPILLED: usize = 256;

/// So many new bytes outside the heap call for a collection, which frees those of dead arrays.
pub const LEAST_GROWTH: usize = 8 << 20;

/// So do so many noted cells, since a loop can note cells and never allocate.
pub const MOST_NOTES: usize = 1 << 16;

/// The dense part takes in a range of indices of which one in so many is used. A sparse element takes several
/// words.
pub const SPACING: usize = 64;

/// So many new far elements come between two looks for such a range, which each sort them all.
pub const LEAST_REVIEWED: usize = 16;
