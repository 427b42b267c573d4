//! What the collector must know of arrays: which own memory outside the heap, and which cells of
//! the old ones hold young values.

use quartet_values::Value;

use super::{Array, Cell};
use crate::space::Extent;
use crate::tuning::{LEAST_GROWTH, MANY_OWNED, MOST_NOTES};

#[derive(Default)]
pub struct Owners {
    /// The space of the old objects.
    pub(crate) old_space: Extent,
    young: Vec<Array>,
    old: Vec<Array>,
    /// The cells of old arrays that may hold young values.
    pub noted: Vec<(Array, Cell)>,
    /// How often native code has called its barrier since the last collection.
    barriers: usize,
    identities: u64,
    bytes: usize,
    /// Whether they have ever been more than [`MANY_OWNED`].
    has_many: bool,
    /// What there was after the last collection, and after the last major one.
    notes_kept: usize,
    bytes_kept: usize,
    bytes_live: usize,
}

impl Owners {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn next_identity(&mut self) -> u64 {
        self.identities += 1;
        self.identities
    }

    #[inline]
    pub(super) fn is_old(&self, array: Array) -> bool {
        self.old_space.holds(array.object() as usize)
    }

    /// The array has been given a body of this size.
    pub fn adopt(&mut self, array: Array, bytes: usize) {
        if self.is_old(array) {
            self.old.push(array)
        } else {
            self.young.push(array)
        }
        self.bytes += bytes;
    }

    pub fn resized(&mut self, before: usize, after: usize) {
        self.bytes = self.bytes + after - before;
        // A table of many rows is walked across them, and would need a small page for each.
        if self.bytes > MANY_OWNED && !std::mem::replace(&mut self.has_many, true) {
            crate::allocator::expect_much();
        }
    }

    /// The value has been stored in the cell.
    #[inline]
    pub fn note(&mut self, array: Array, cell: Cell, value: Value) {
        let is_young = value.is_pointer() && !self.old_space.holds(value.bits() as usize);
        if is_young && self.is_old(array) && !array.is_raw() {
            self.noted.push((array, cell));
        }
    }

    /// As [`note`](Self::note), when native code has left its usual path for that. It would do so for ever with an
    /// array that has survived one collection, if nothing called for another to make it old.
    #[inline]
    pub fn note_from_barrier(&mut self, array: Array, cell: Cell, value: Value) {
        self.barriers += 1;
        self.note(array, cell, value);
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.bytes > self.bytes_kept + LEAST_GROWTH
            || self.noted.len() > self.notes_kept + MOST_NOTES
            || self.barriers > MOST_NOTES
    }

    pub fn wants_major_collection(&self) -> bool {
        self.bytes_kept > 2 * self.bytes_live + LEAST_GROWTH
    }

    /// Follows the arrays that a collection has moved, and frees the bodies of those it has left.
    ///
    /// # Safety
    ///
    /// All the young arrays, and the old ones too if the collection `is_major`, lie in spaces that
    /// it has just emptied, and that are still mapped.
    pub(crate) unsafe fn sweep(&mut self, is_major: bool, old_space: Extent) {
        self.old_space = old_space;
        let mut swept = std::mem::take(&mut self.young);
        if is_major {
            swept.append(&mut self.old);
        }
        for array in swept {
            // SAFETY: the header of a moved object is its new address. An array that was left is
            // whole, and nothing refers to it.
            unsafe {
                match Value::from_bits(*array.object()) {
                    moved if moved.is_pointer() => self.adopt(Array::at(moved.object()), 0),
                    _ => self.bytes -= Box::from_raw(array.body_address()).bytes(),
                }
            }
        }
        self.barriers = 0;
        self.bytes_kept = self.bytes;
        self.notes_kept = self.noted.len();
        if is_major {
            self.bytes_live = self.bytes;
        }
    }

    /// # Safety
    ///
    /// The heap is still mapped, and is not used again.
    pub(crate) unsafe fn free_all(&mut self) {
        for array in self.young.drain(..).chain(self.old.drain(..)) {
            // SAFETY: each array is listed once, at its present address, and owns its body.
            drop(unsafe { Box::from_raw(array.body_address()) });
        }
    }
}
