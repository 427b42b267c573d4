//! The elements at small integer indices outside an array's dense parts.

use quartet_values::Value;

use super::outlying::{HASH_FACTORS, HASH_SHIFT, VACANT};

/// An open hash table, in which each element follows its index. So one line of the cache holds both.
#[derive(Default)]
pub(super) struct Far {
    pub cells: Vec<Value>,
    pub count: usize,
}

impl Far {
    /// Where the index lies, or else where it would.
    #[inline(always)]
    fn probe(&self, index: Value) -> Option<usize> {
        let hash = HASH_FACTORS.iter().fold(index.bits(), |bits, &factor| {
            let product = bits.wrapping_mul(factor);
            product ^ product >> HASH_SHIFT
        });
        let mask = self.cells.len().checked_sub(2)?;
        let mut at = hash as usize & mask;
        while self.cells[at] != index && self.cells[at] != VACANT {
            at = (at + 2) & mask;
        }
        Some(at)
    }

    /// The position of the element, if there is one.
    #[inline(always)]
    pub fn find(&self, index: i64) -> Option<usize> {
        let index = Value::small(index)?;
        self.probe(index).filter(|&at| self.cells[at] == index).map(|at| at + 1)
    }

    /// Whether it is still at most half full with one more.
    pub fn has_room(&self) -> bool {
        4 * (self.count + 1) <= self.cells.len()
    }

    /// An empty table with room for so many elements.
    pub fn with_room(count: usize) -> Far {
        let length = if count == 0 { 0 } else { (4 * count).next_power_of_two() };
        Far { cells: vec![VACANT; length], count: 0 }
    }

    /// Returns the position for an element that is new, and for which there is room.
    pub fn add(&mut self, index: i64) -> Option<usize> {
        let index = Value::small(index)?;
        let at = self.probe(index)?;
        self.cells[at] = index;
        self.count += 1;
        Some(at + 1)
    }

    pub fn entries(&self) -> impl Iterator<Item = (i64, Value)> {
        self.cells
            .as_chunks()
            .0
            .iter()
            .filter_map(|&[index, value]| Some((index.as_small()?, value)))
    }
}
