//! How native code finds the elements outside an array's dense part. The body of a sparse array says where they lie.

use std::mem::offset_of;

use quartet_values::Value;

use super::Body;

/// In bytes: where a body holds the address and the number of the elements from -1 down.
pub const BELOW: [usize; 2] = [offset_of!(Body, outlying.below), offset_of!(Body, outlying.belows)];
/// The same for the words of its hash table, in which each element follows its index.
pub const FAR: [usize; 2] = [offset_of!(Body, outlying.far), offset_of!(Body, outlying.far_words)];

/// Stands in the table where no index is. It is no integer, and no pointer.
pub const VACANT: Value = Value::EMPTY;

/// The bits of an index are multiplied by each in turn, and each time their upper part is folded onto the lower.
pub const HASH_FACTORS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93];
pub const HASH_SHIFT: u32 = 32;

#[derive(Default)]
pub(super) struct Outlying {
    below: usize,
    belows: usize,
    far: usize,
    far_words: usize,
}

impl Body {
    /// To be called whenever those elements have moved.
    pub(super) fn publish(&mut self) {
        self.outlying = Outlying {
            below: self.below.start() as usize,
            belows: self.below.len(),
            far: self.far.cells.as_mut_ptr() as usize,
            far_words: self.far.cells.len(),
        };
    }
}
