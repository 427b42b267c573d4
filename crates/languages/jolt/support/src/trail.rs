//! The choices that are still open, and the assignments to undo on the way back to each.

use quartet_runtime::arrays::{Array, Owners};
use quartet_values::{Key, Stop, Value};
use rustc_hash::FxHashSet;

/// The assignments since the latest choice are thinned once there are at least so many.
const LEAST_THINNED: usize = 1 << 14;

struct Assignment {
    array: Value,
    key: Key,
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
    pub fn choose(&mut self, frame: Value) {
        self.choices.push((frame, self.assignments.len()));
    }

    /// As [`record`](Self::record), which makes a key only if a choice is open.
    #[inline]
    pub fn record_small(&mut self, array: Array, index: i64) {
        if !self.choices.is_empty() {
            self.record(array, &Key::of_small(index));
        }
    }

    /// The element is about to be assigned.
    #[inline]
    pub fn record(&mut self, array: Array, key: &Key) {
        let Some(&(_, start)) = self.choices.last() else { return };
        self.assignments.push(Assignment {
            array: array.value(),
            key: key.clone(),
            old: array.get(key),
            is_raw: array.is_raw(),
        });
        if self.assignments.len() - start > LEAST_THINNED + 2 * self.thinned.saturating_sub(start) {
            // Only the first assignment to an element need be undone.
            let mut seen = FxHashSet::default();
            let recent = self.assignments.split_off(start).into_iter();
            self.assignments
                .extend(recent.filter(|made| seen.insert((made.array, made.key.clone()))));
            self.thinned = self.assignments.len();
        }
    }

    /// Goes back to the latest choice, and returns its frame.
    pub fn back(&mut self, owners: &mut Owners) -> Result<Option<Value>, Stop> {
        let Some((frame, start)) = self.choices.pop() else { return Ok(None) };
        for Assignment { array, key, old, .. } in self.assignments.drain(start..).rev() {
            // SAFETY: the trail's values are roots.
            unsafe { Array::at(array.object()) }.set(&key, old, owners)?;
        }
        self.thinned = self.thinned.min(start);
        Ok(Some(frame))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.choices[..]) + size_of_val(&self.assignments[..])
    }

    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        let assigned = self.assignments.iter_mut().flat_map(|made| {
            [&mut made.array, &mut made.old].into_iter().take(2 - usize::from(made.is_raw))
        });
        assigned.chain(self.choices.iter_mut().map(|(frame, _)| frame))
    }
}
