//! The assignments to undo on the way back to an open choice.
//!
//! Native code adds to the trail by itself while there is room, and notes the length at which each choice is made.
//! The constants are the indices of the words that it uses.

use std::mem::offset_of;

use quartet_runtime::arrays::{Array, Owners, Side};
use quartet_values::layout::WORD;
use quartet_values::{Key, Stop, Value};
use rustc_hash::FxHashSet;

pub const LENGTH: i64 = (offset_of!(Trail, length) / WORD) as i64;
pub const ROOM: i64 = (offset_of!(Trail, room) / WORD) as i64;
pub const START: i64 = (offset_of!(Trail, start) / WORD) as i64;
pub const LATEST: i64 = (offset_of!(Trail, latest) / WORD) as i64;

pub const ENTRY_BYTES: i64 = size_of::<Entry>() as i64;
pub const ARRAY: i64 = (offset_of!(Entry, array) / WORD) as i64;
pub const INDEX: i64 = (offset_of!(Entry, index) / WORD) as i64;
pub const OLD: i64 = (offset_of!(Entry, old) / WORD) as i64;

/// In entries: the room at first, which stays in the cache while no choice is open.
const LEAST_ROOM: usize = 512;

/// Stands for an index that is among the keys. It is no small integer.
const KEYED: i64 = i64::MIN;
const NO_CHOICE: usize = usize::MAX;

#[repr(C)]
#[derive(Clone, Copy)]
struct Entry {
    array: Value,
    index: i64,
    /// As its cell held it.
    old: Value,
}

#[repr(C)]
pub(super) struct Trail {
    length: usize,
    /// The length and the address of `entries`.
    room: usize,
    start: *mut Entry,
    /// The length at the latest open choice.
    latest: usize,
    entries: Vec<Entry>,
    /// One for each entry whose index is [`KEYED`], in their order.
    keys: Vec<Key>,
}

impl Default for Trail {
    fn default() -> Trail {
        let start = std::ptr::null_mut();
        Trail { length: 0, room: 0, start, latest: NO_CHOICE, entries: vec![], keys: vec![] }
    }
}

impl Trail {
    /// As [`record`](Self::record), with no need of a key.
    #[inline]
    pub fn record_small(&mut self, array: Array, index: i64) {
        if self.is_wanted() {
            self.push(Entry { array: array.value(), index, old: array.get_small(index) });
        }
    }

    /// The element is about to be assigned.
    pub fn record(&mut self, array: Array, key: &Key) {
        if let Some(index) = key.as_small() {
            self.record_small(array, index);
        } else if self.is_wanted() {
            self.push(Entry { array: array.value(), index: KEYED, old: array.get(key) });
            self.keys.push(key.clone());
        }
    }

    /// Whether a choice is open. Native code does not ask, so it is left room either way.
    #[inline]
    fn is_wanted(&mut self) -> bool {
        if self.length == self.room {
            self.make_room();
        }
        self.latest != NO_CHOICE
    }

    #[inline]
    fn push(&mut self, entry: Entry) {
        self.entries[self.length] = entry;
        self.length += 1;
    }

    #[cold]
    fn make_room(&mut self) {
        if self.latest == NO_CHOICE {
            self.length = 0;
            self.keys.clear();
        } else if self.length - self.latest > self.room / 2 {
            self.thin();
        }
        if self.length >= self.room / 2 {
            self.room = LEAST_ROOM.max(2 * self.room);
            let vacant = Entry { array: Value::ZERO, index: 0, old: Value::ZERO };
            self.entries.resize(self.room, vacant);
            self.start = self.entries.as_mut_ptr();
        }
    }

    /// Since the latest choice, only the first assignment to each element need be undone.
    fn thin(&mut self) {
        let recent = self.latest..self.length;
        let keyed = self.entries[recent.clone()].iter().filter(|it| it.index == KEYED).count();
        let mut keys = self.keys.split_off(self.keys.len() - keyed).into_iter();
        let mut seen = FxHashSet::default();
        self.length = self.latest;
        for position in recent {
            let entry = self.entries[position];
            let key = if entry.index == KEYED { keys.next() } else { None };
            if seen.insert((entry.array, entry.index, key.clone().map(Box::new))) {
                self.push(entry);
                self.keys.extend(key);
            }
        }
    }

    /// Undoes the assignments since it had this length.
    #[inline]
    pub fn undo(&mut self, length: usize, owners: &mut Owners) -> Result<(), Stop> {
        let undone = length..std::mem::replace(&mut self.length, length);
        for &Entry { array, index, old } in self.entries[undone].iter().rev() {
            // SAFETY: the trail's arrays are roots.
            let array = unsafe { Array::at(array.object()) };
            if let Some(cell) =
                array.cell((Side::Above, index as usize)).filter(|_| !old.is_pointer())
            {
                *cell = old;
            } else if index == KEYED {
                self.keys.pop().map_or(Ok(()), |key| array.set(&key, old, owners))?;
            } else if let Some(cell) = array.find_small(index) {
                array.fill(cell, old, owners);
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.keys[..])
    }

    pub fn words_in_use(&self) -> usize {
        self.length * size_of::<Entry>() / WORD
    }

    pub fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for entry in &mut self.entries[..self.length] {
            visit(&mut entry.array);
            // SAFETY: the array is whole at the address that it has now.
            if !unsafe { Array::at(entry.array.object()) }.is_raw() {
                visit(&mut entry.old);
            }
        }
    }
}
