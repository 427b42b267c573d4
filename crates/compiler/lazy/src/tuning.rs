//! The budgets and thresholds of the optimiser and the lowering. Sizes are in nodes: statements and tails.

// Effort

/// A larger program gets reduced effort, or it would take well over ten seconds to compile.
pub const LARGE_PROGRAM: usize = 600_000;

/// A larger one gets the least.
pub const HUGE_PROGRAM: usize = 1_500_000;

/// A node counts as so many where suspensions are speculated. Those are compiled three times, and the operators that
/// they hold take dozens of instructions each.
pub const EAGER_COST: usize = 64;

/// Code that runs no more often is compiled quickly and not well. It could not win back the time.
pub const MOST_COLD_RUNS: u32 = 100;

/// How often the simplifier and the specialiser run at full effort. Later rounds find little.
pub const ROUNDS: usize = 3;

/// A round that changes less than one node in so many is not followed up at once. In a large program something always
/// changes, and a later pass will simplify it anyway.
pub const NODES_FOR_A_CHANGE: usize = 200;

/// What each pass may add to any program by inlining and specialising. At full effort, its size is added to
/// this. The most that a pass has spent on ordinary Haskell is about a third of that.
pub const FUEL: usize = 10_000;

/// With less than full effort, so much of the recursive functions is compiled for speed. That takes far longer than
/// the rest.
pub const HOT_BUDGET: usize = 4000;

/// A larger function gets none of that budget, or one would take it all.
pub const LARGEST_HOT: usize = 2000;

// Instances

/// The instances may hold so many times the program's nodes, besides the fuel. Most take the place of their functions.
pub const INSTANCE_GROWTH: usize = 2;

/// How often a function may be given a dictionary that it has helped to build, as in a stack of one monad
/// transformer. Polymorphic recursion would go on for ever.
pub const MOST_NESTED_INSTANCES: usize = 4;

/// How many structures are looked through for a function. A class without methods holds only its superclasses.
pub const DEEPEST_DICTIONARY: usize = 3;

// Simplifying

/// To inline it takes no fuel, as it is hardly larger than the call.
pub const TINY_FUNCTION: usize = 5;

/// It is inlined at any call. A larger one would add more code than the call costs time.
pub const SMALL_FUNCTION: usize = 40;

/// The same for a call with an argument that is a known structure or constant, where more folds.
pub const WITH_DATA: usize = 100;

/// How many inlinings may lead to one another. Self-application could go on for ever.
pub const DEEPEST_INLINING: u8 = 20;

/// Bindings that are used once are not moved into one another beyond this size, or each round would walk them
/// again.
pub const LARGEST_MOVED: usize = 500;

/// A larger function is never copied, so its definition need not be kept.
pub const LARGEST_UNFOLDING: usize = 300;

/// A `switch` with more branches is not copied, since each needs a label.
pub const WIDEST_COPIED: usize = 4;

/// How much of one definition is run to see whether it is a selector. The usual spellings take under ten.
pub const MOST_SELECTOR_STEPS: usize = 40;

/// A selector from a selector, each with a test, takes about this much.
pub const LARGEST_SPELLING: usize = 16;

/// A larger recursive function is not reshaped, since it would not be inlined.
pub const LARGEST_LOOP: usize = 300;

/// A larger function gets no wider copy, which would take too much of the fuel.
pub const LARGEST_WIDENED: usize = 3000;

/// The most parameters that a wider copy adds. A stack of monads seldom hides more.
pub const MOST_ADDED: usize = 4;

/// A group whose arities have not settled by then keeps those that it is written with. Each round finds one more layer of a monad.
pub const ARITY_ROUNDS: usize = 6;

// Fusing and unboxing

/// A consumer and a producer together. Beyond this a cell costs little beside the work that is done for it.
pub const LARGEST_FUSED: usize = 500;

/// How many places in a producer may make a structure. Each gets a copy of the consumer.
pub const MOST_CELL_EXITS: usize = 2;

/// For each round of the simplifier. Each fuses one more stage of a pipeline.
pub const FUSION_ROUNDS: usize = 2;

/// A larger function gets no copy that takes fields, for the same reason.
pub const LARGEST_UNBOXED: usize = 800;

// Strictness

/// In variables. Missing one is safe, so a set stops growing here and each step stays cheap.
pub const LARGEST_SET: usize = 48;

/// A group that has not settled by then is taken to need nothing, which is safe.
pub const MOST_STRICTNESS_PASSES: usize = 12;

/// So is one inside this many others, as each looks again at all that is inside it.
pub const DEEPEST_GROUP: usize = 24;

// Lowering

/// Arithmetic of so many operations is cheaper to do than to suspend.
pub const MOST_SUM_STEPS: usize = 10;

/// The largest suspension that is speculated where it is bound, which compiles it a second time.
pub const LARGEST_IN_PLACE: usize = 120;

/// The largest that is retried, which compiles it a third time.
pub const LARGEST_RETRIED: usize = 2000;

/// How many suspensions one retry may go through, so that giving up stays cheap.
pub const DEEPEST_RETRY: i64 = 24;

/// Structures of so many fields are compared in native code. Each count needs code of its own.
pub const MOST_COMPARED_FIELDS: u32 = 3;

/// So many alternatives with fields are tried in turn. With more, a search on the tag is quicker.
pub const MOST_IN_TURN: usize = 3;

/// The most free variables that become parameters. More would not fit in the registers for arguments.
pub const MOST_LIFTED: usize = 5;

/// So many places run a suspension themselves. That is more code than a call of the updater.
pub const IN_PLACE_BUDGET: usize = 100;

/// So do so many in each function, so that its speed depends little on the size of the program.
pub const IN_PLACE_IN_EACH: usize = 1;

/// The code generator takes long over each function, however small. So this many cold suspensions share one.
pub const BATCH: usize = 8;
