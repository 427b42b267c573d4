//! The choices that are still open, and the assignments to undo on the way back to each.

use quartet_runtime::arrays::{Array, Owners, Side};
use quartet_values::{Key, Stop, Value};
use rustc_hash::FxHashSet;

/// The assignments since the latest choice are thinned once there are at least so many.
const LEAST_THINNED: usize = 1 << 14;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Index {
    /// In the dense part, which never shrinks.
    Dense(usize),
    Small(i64),
    Other(Box<Key>),
}

struct Assignment {
    array: Value,
    index: Index,
    /// As its cell held it.
    old: Value,
    is_raw: bool,
}

#[derive(Default)]
pub(super) struct Trail {
    /// Each with its frame, and the number of assignments before it.
    choices: Vec<(Value, usize)>,
    assignments: Vec<Assignment>,
    /// How many were left when they were last thinned.
    thinned: usize,
}

impl Trail {
    #[inline]
    pub fn choose(&mut self, frame: Value) {
        self.choices.push((frame, self.assignments.len()));
    }

    /// As [`record`](Self::record) for an element in the dense part, unless that would take more memory. Returns
    /// whether it is done.
    #[inline]
    pub fn record_in_room(&mut self, array: Array, position: usize) -> bool {
        if self.choices.is_empty() {
            return true;
        }
        let has_room = self.assignments.len() < self.assignments.capacity();
        if has_room {
            let old = array.values(Side::Above)[position];
            self.assignments.push(Assignment::new(array, Index::Dense(position), old));
        }
        has_room
    }

    /// As [`record`](Self::record), with no need of a key.
    #[inline]
    pub fn record_small(&mut self, array: Array, index: i64) {
        if let Some(&(_, start)) = self.choices.last() {
            let is_dense = (index as usize) < array.values(Side::Above).len();
            let kept = if is_dense { Index::Dense(index as usize) } else { Index::Small(index) };
            self.push(Assignment::new(array, kept, array.get_small(index)), start);
        }
    }

    /// The element is about to be assigned.
    pub fn record(&mut self, array: Array, key: &Key) {
        if let Some(index) = key.as_small() {
            self.record_small(array, index);
        } else if let Some(&(_, start)) = self.choices.last() {
            let index = Index::Other(Box::new(key.clone()));
            self.push(Assignment::new(array, index, array.get(key)), start);
        }
    }

    /// The assignments since the latest choice begin at `start`.
    fn push(&mut self, assignment: Assignment, start: usize) {
        self.assignments.push(assignment);
        if self.assignments.len() - start > LEAST_THINNED + 2 * self.thinned.saturating_sub(start) {
            // Only the first assignment to an element need be undone.
            let mut seen = FxHashSet::default();
            let recent = self.assignments.split_off(start).into_iter();
            self.assignments
                .extend(recent.filter(|made| seen.insert((made.array, made.index.clone()))));
            self.thinned = self.assignments.len();
        }
    }

    /// Goes back to the latest choice, and returns its frame.
    #[inline]
    pub fn back(&mut self, owners: &mut Owners) -> Result<Option<Value>, Stop> {
        let Some((frame, start)) = self.choices.pop() else { return Ok(None) };
        while self.assignments.len() > start
            && let Some(Assignment { array, index, old, .. }) = self.assignments.pop()
        {
            // SAFETY: the trail's values are roots.
            let array = unsafe { Array::at(array.object()) };
            match index {
                Index::Dense(position) => array.fill((Side::Above, position), old, owners),
                Index::Small(index) => array.set(&Key::of_small(index), old, owners)?,
                Index::Other(key) => array.set(&key, old, owners)?,
            }
        }
        self.thinned = self.thinned.min(start);
        Ok(Some(frame))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.choices[..]) + size_of_val(&self.assignments[..])
    }

    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        let assigned = self.assignments.iter_mut().flat_map(|made| {
            let old = (!made.is_raw).then_some(&mut made.old);
            old.into_iter().chain([&mut made.array])
        });
        assigned.chain(self.choices.iter_mut().map(|(frame, _)| frame))
    }
}

impl Assignment {
    #[inline]
    fn new(array: Array, index: Index, old: Value) -> Assignment {
        Assignment { array: array.value(), index, old, is_raw: array.is_raw() }
    }
}
