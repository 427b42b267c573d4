//! Where each index of an array's sparse part has its value.

use quartet_values::Key;
use quartet_values::layout::WORD;
use rustc_hash::FxHashMap;

/// Nearly every index is one small integer, so those have a table of their own, of plain words.
#[derive(Default)]
pub(super) struct Positions {
    small: FxHashMap<i64, usize>,
    others: FxHashMap<Key, usize>,
    key_bytes: usize,
}

impl Positions {
    pub fn bytes(&self) -> usize {
        self.small.capacity() * (size_of::<(i64, usize)>() + WORD / 2)
            + self.others.capacity() * (size_of::<(Key, usize)>() + WORD)
            + self.key_bytes
    }

    #[inline]
    pub fn of_small(&self, index: i64) -> Option<usize> {
        self.small.get(&index).copied()
    }

    /// For a key that is not one small integer.
    pub fn of_other(&self, key: &Key) -> Option<usize> {
        self.others.get(key).copied()
    }

    pub fn insert(&mut self, key: Key, position: usize) {
        self.key_bytes += key.bytes();
        match key.as_small() {
            Some(index) => self.small.insert(index, position),
            None => self.others.insert(key, position),
        };
    }

    pub fn small_indices(&self) -> impl Iterator<Item = i64> {
        self.small.keys().copied()
    }

    pub fn into_entries(self) -> impl Iterator<Item = (Key, usize)> {
        self.small.into_iter().map(|(index, at)| (Key::of_small(index), at)).chain(self.others)
    }
}
