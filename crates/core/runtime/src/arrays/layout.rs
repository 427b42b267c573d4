//! How an array looks in memory.
//!
//! It starts with four fixed words. Its first [`LENGTH`] elements lie at [`DATA`]: at first in the array's own
//! object, and later elsewhere. It may have [`ROWS`], for elements with several indices.
//!
//! A *raw* array holds bits that are no values, which the collector leaves alone. They start as 0.
//!
//! A *computed* array has no dense elements and no rows, since code gives the elements that have not been
//! assigned. It keeps its number of indices in `DATA`, and the values that the code needs after the fixed words.
//!
//! A *record* has no fixed words: it is a structure of its elements. Whoever makes one knows that no other element
//! will be assigned, that it is never given several indices, and that it is never an index itself.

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

/// The info in an array's header is its *flavour*. From [`RAW`] on the array is raw, and from this one on it is
/// computed instead. The rest of their meaning is the language's.
pub const COMPUTED: u32 = 5;
pub const RAW: u32 = 3;

/// The tag of a record is this plus its flavour. No other structure that is taken for an array has such a tag.
pub const RECORD: u32 = 16;

/// A raw array of floats holds their bits plus this, so that an element which is still 0 differs from 0.0. To
/// subtract it, stopping at 0, is one instruction, and gives 0.0 for both. Only a NaN that no operation makes would
/// overflow.
pub const RAW_FLOAT_BIAS: u64 = 1 << 48;
