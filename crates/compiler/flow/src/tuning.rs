//! The budgets and thresholds of the optimiser. Sizes are in instructions, and a terminator counts as one.

use quartet_values::layout::SMALL_MAX;

// Large functions

/// A larger function is cut into pieces, since register allocation grows faster than the code.
pub const LARGEST_WHOLE: usize = 40_000;

/// The size of a piece. Each crossing costs a tail call, so a piece should hold most loops whole.
pub const PIECE: usize = 3000;

/// A longer function is cut between its loops. With both its versions it would be ten times as long.
pub const LONGEST_UNSEVERED: usize = 2500;

/// A part ends at the first place past this size that is in no loop.
pub const PART: usize = 500;

/// The most registers that one part passes to the next.
pub const MOST_PASSED: usize = 250;

/// Up to this size, all registers may be live throughout and still compile quickly.
pub const SMALL_FUNCTION: usize = 1500;

/// So many cold instructions count as one there, since little is live across them.
pub const COLD_DISCOUNT: usize = 6;

/// A global that is live into more blocks stays global, so that promotion takes linear time.
pub const LONGEST_PROMOTION_SEARCH: usize = 4000;

/// Which registers of a large function stay registers.
#[derive(Clone, Copy)]
pub struct Limits {
    /// One that is live across no more instructions always stays.
    pub short: usize,
    /// How many longer ones may be live at once, on average.
    pub pressure: usize,
    pub values_only: bool,
}

/// The passes take time for each register that is live into each block.
pub const OPTIMISER_BEARS: Limits = Limits { short: 300, pressure: 24, values_only: false };

/// The code generator saves each value around each call that may collect, so it bears fewer.
pub const GENERATOR_BEARS: Limits = Limits { short: 24, pressure: 3, values_only: true };

// Inlining

/// A chain of calls is cut at this depth, so that no code is moved many times.
pub const DEEPEST_INLINING: usize = 12;

/// A function with this many registers takes in no more, or it would only be split again.
pub const LARGEST_CALLER: usize = 20_000;

/// What the copies of one function may add. Beyond that a call is cheap beside its body.
pub const GROWTH_FOR_ONE: usize = 2500;

/// What all copies may add, which bounds the time that they take to compile.
pub const GROWTH_FOR_ALL: usize = 15_000;

/// A recursive function is unrolled as far as this size. A larger one spills what the calls saved.
pub const LARGEST_UNROLLED: usize = 250;

/// Each time spares fewer calls than the last.
pub const MOST_UNROLLINGS: usize = 3;

/// The size of the base cases that a caller tests for. More would cost as much as the call.
pub const LARGEST_BASE: usize = 20;

/// What the copies of the base cases may add to one function, to keep it in the instruction cache.
pub const GROWTH_FOR_BASES: usize = 400;

// Simplifying

/// A further round pays only while blocks keep going away, which is seldom for long.
pub const SIMPLIFYING_ROUNDS: usize = 4;

/// A result is not used again more instructions later, which bounds how many stay live at once.
pub const FARTHEST_SHARED: usize = 500;

/// The most blocks that are copied for one edge. A front end puts no more between a choice and its test.
pub const FARTHEST_THREADED: usize = 3;

/// What both arms and their `select`s may cost, in simple instructions: about one mispredicted branch.
pub const COSTLIEST_SELECT: usize = 12;

/// Each round converts one more level of nested branches, and deeper ones cost too much anyway.
pub const SELECT_ROUNDS: usize = 4;

/// How often one test is split at an `and` or `or`. Shared tests could otherwise multiply the branches.
pub const MOST_SPLITS: usize = 3;

// The fast version

/// How much code the two versions of a module's functions may come to: about half a second's compiling.
pub const VERSIONED_BUDGET: usize = 45_000;

/// They are expected to be so many times as long as their function.
pub const VERSIONED_GROWTH: usize = 4;

/// The most exact operations of a module that work on small integers in place. Each takes ten instructions.
pub const MOST_IN_PLACE: usize = 3000;

/// A product with a constant is kept this far inside a word, so that adding to it needs no guard.
pub const HEADROOM: i64 = 1 << 40;

/// A factor of an index is taken to be within this, so that the index needs no other guard.
pub const LARGEST_STRIDE: i64 = (1 << 31) - 1;

/// The most registers in the checkpoints of all blocks. Beyond that, blocks share exits to save code.
pub const MOST_STATE: usize = 3000;

/// The general version goes round a loop so often before it tries to hand back, so that trying costs little.
pub const ROUNDS_BEFORE_RETURN: i64 = 32;

/// How many instructions before a remainder its product may stand: room for a few sums and their operands.
pub const FARTHEST_PRODUCT: usize = 16;

/// What the cold copies may add to one function. They are compiled, but hardly run.
pub const ISOLATION_BUDGET: usize = 3000;

/// A call of the runtime, in cold blocks, when the cheapest rare path is chosen. Any call must outweigh them.
pub const COST_OF_CALL: usize = 100;

/// How many operations are looked through from an index to a product: enough for three dimensions.
pub const DEEPEST_INDEX: usize = 4;

/// A guess grows exactly this many times before it is rounded, which finds flags and small states.
pub const EXACT_GROWTHS: u8 = 2;

/// The round numbers at which a growing guess stops: those at which a cheaper instruction becomes possible.
pub const STOPS: [i64; 5] = [0, 1 << 8, 1 << 31, 1 << 32, SMALL_MAX];

/// After so many passes anything is guessed, since deep nests of loops settle slowly.
pub const MOST_RANGE_PASSES: usize = 40;

/// How far a test is followed through `and`, `or` and `not`. Each level may double the work.
pub const TEST_DEPTH: usize = 4;

// Loops

/// A loop with more registers is not looked at, since it gains little from one test less.
pub const LARGEST_LOOP: usize = 400;

/// The most operations from a variable to a linear word. Each is copied to before the loop.
pub const LONGEST_LINEAR: usize = 8;

/// The most terms of a sum that are reordered. More do not shorten what the next round waits for.
pub const MOST_TERMS: usize = 8;

/// The most operations that are done on tagged bits for the sake of one result. More seldom all qualify.
pub const LARGEST_RETAGGED: usize = 8;

/// Words for one loop, of which each takes a register throughout. Fields do not count: to fetch one from the frame
/// is no worse than to leave it.
pub const MOST_HOISTED: usize = 6;

/// A loop with fewer rounds is not worth the tests before its vector form.
pub const LEAST_VECTORISED: i64 = 12;

/// How much of one function gets a vector form, which is about three times as long.
pub const VECTORISED_BUDGET: usize = 600;

/// The most pairs of a store and another access in one loop, of which each costs a test before it.
pub const MOST_OVERLAPS: usize = 16;

/// What the copies of loops without their tests may add to one function, to bound compile time.
pub const UNTESTED_COPIES_BUDGET: usize = 1500;

/// New variables for one loop, of which each takes a register or two throughout.
pub const MOST_REDUCED: usize = 3;

/// What the copies of one header may add. They save only one jump.
pub const LARGEST_ROTATED: usize = 12;

/// How many instructions a step may pass, so that the pass takes linear time.
pub const FARTHEST_DELAY: usize = 16;

/// A function with fewer registers has room for them all.
pub const CROWDED: usize = 100;
