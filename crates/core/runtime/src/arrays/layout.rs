//! How an array looks in memory.
//!
//! It starts with four fixed words. Its first [`LENGTH`] elements lie at [`DATA`]: at first in the array's own
//! object, and later outside the heap. It may have [`ROWS`], for elements with several indices.
//!
//! A *computed* array has no dense elements and no rows, since code gives the elements that have not been
//! assigned. It keeps its number of indices in `DATA`, and the values that the code needs after the fixed words.

/// The fields of an array.
pub const DATA: u32 = 0;
pub const LENGTH: u32 = 1;
/// The address of what lies outside the heap, or 0.
pub const BODY: u32 = 2;
/// An array of arrays, or 0.
pub const ROWS: u32 = 3;
pub const FIXED_WORDS: usize = 4;
/// Set in [`BODY`] once an element outside the first `LENGTH` has been assigned.
pub const IS_SPARSE: usize = 1;

/// The info in an array's header is its *flavour*. From this one on, the array is computed. The rest of their
/// meaning is the language's.
pub const COMPUTED: u32 = 3;
