//! How an array takes in an element that has no place yet.
//!
//! A dense part grows when an element just past its end is assigned, and when the far elements have gathered enough of
//! the indices that follow it. That of a young array may *spill* into the nursery, and the collector then copies the
//! two as one object.

use quartet_values::layout::{Header, Kind};
use quartet_values::{Key, Stop, Value};

use super::cells::{self, Cells};
use super::far::Far;
use super::layout::{FIXED_WORDS, IS_SPARSE};
use super::{Array, Cell, Fields, Owners, Side, dense_cell};
use crate::tuning::{LEAST_REVIEWED, MOST_SPILLED, SPACING};

impl Array {
    /// The length to which the dense part should spill for the sake of an element past its end, if it may.
    #[inline]
    pub fn spilled_length(self, index: i64, owners: &Owners) -> Option<usize> {
        let length = self.values(Side::Above).len();
        let wanted = 2 * length + 8;
        let may_spill =
            self.arity().is_none() && self.body_address().is_null() && !owners.is_old(self);
        (may_spill && wanted <= MOST_SPILLED && (length..wanted).contains(&(index as usize)))
            .then_some(wanted)
    }

    /// Moves the dense part to some words of the nursery, which need no header.
    ///
    /// # Safety
    ///
    /// There are `length` of them, which is the array's [`spilled_length`](Self::spilled_length).
    #[inline]
    pub unsafe fn spill(self, words: *mut u64, length: usize) {
        let fields = self.fields();
        // SAFETY: by the contract, the new words are the more.
        unsafe {
            words.copy_from_nonoverlapping(fields.data.cast(), fields.length);
            words.add(fields.length).write_bytes(0, length - fields.length);
        }
        fields.data = words.cast();
        fields.length = length;
    }

    /// If the array has spilled, writes it as one object, and returns its words.
    ///
    /// # Safety
    ///
    /// `copy` has room for the array and its dense part.
    #[inline]
    pub(crate) unsafe fn gather_at(self, copy: *mut u64) -> Option<usize> {
        let Fields { data, length, .. } = *self.fields();
        if length <= self.own_length() || self.body().is_some_and(|body| body.dense.len() > 0) {
            return None;
        }
        let header = Header::new(Kind::Array, FIXED_WORDS + length, self.flavour());
        // SAFETY: by the contract.
        unsafe {
            copy.cast::<Fields>().write(Fields { header, ..*self.fields() });
            copy.add(1 + FIXED_WORDS).copy_from_nonoverlapping(data.cast(), length);
        }
        Some(header.words())
    }

    pub(super) fn add(self, key: &Key, value: Value, owners: &mut Owners) -> Result<(), Stop> {
        let can_grow = self.arity().is_none();
        let is_near =
            |&(side, position): &Cell| can_grow && position - self.values(side).len() < SPACING;
        if let Some(cell) = key.as_small().map(dense_cell).filter(is_near) {
            self.grow_over(cell, owners)?;
            self.fill(cell, value, owners);
        } else if !key.is_unequal() && (value != Value::ZERO || !can_grow) {
            let before = self.body_or_new(owners).bytes();
            match key.as_small() {
                Some(index) => self.add_far(index, value, owners),
                None => self.add_keyed(key, value, owners),
            }
            self.fields().body |= IS_SPARSE;
            let body = self.body_or_new(owners);
            owners.resized(before, body.bytes());
            if can_grow && body.far.count >= body.review_at {
                self.review(owners)?;
            }
        }
        Ok(())
    }

    fn add_keyed(self, key: &Key, value: Value, owners: &mut Owners) {
        let body = self.body_or_new(owners);
        let position = body.keyed.len();
        body.key_bytes += key.bytes();
        body.positions.insert(key.clone(), position);
        body.keyed.push(value);
        owners.note(self, (Side::Keyed, position), value);
    }

    fn add_far(self, index: i64, value: Value, owners: &mut Owners) {
        let far = &self.body_or_new(owners).far;
        if !far.has_room() {
            self.rehash(far.count + 1, owners);
        }
        if let Some(position) = self.body_or_new(owners).far.add(index) {
            self.fill((Side::Far, position), value, owners);
        }
    }

    /// Moves each far element to a dense part that now reaches it, or else to a new table with this much room.
    fn rehash(self, room: usize, owners: &mut Owners) {
        let old = std::mem::replace(&mut self.body_or_new(owners).far, Far::with_room(room));
        self.body_or_new(owners).publish();
        for (index, value) in old.entries() {
            match self.cell(dense_cell(index)) {
                Some(_) => self.fill(dense_cell(index), value, owners),
                None => self.add_far(index, value, owners),
            }
        }
    }

    /// Grows over the longest ranges of indices that are used densely enough.
    fn review(self, owners: &mut Owners) -> Result<(), Stop> {
        for side in [Side::Above, Side::Below] {
            let length = self.values(side).len();
            let body = self.body_or_new(owners);
            let reach = length + body.far.count * SPACING;
            let cells = body.far.entries().map(|(index, _)| dense_cell(index));
            let near = cells.filter(|cell| cell.0 == side && cell.1 < reach);
            let mut positions: Vec<usize> = near.map(|(_, position)| position).collect();
            positions.sort_unstable();
            body.review_at = 2 * body.far.count + LEAST_REVIEWED;
            let is_dense =
                |&(before, &position): &(usize, &usize)| position - length <= before * SPACING;
            if let Some((_, &last)) = positions.iter().enumerate().rfind(is_dense) {
                self.grow_over((side, last), owners)?;
            }
        }
        Ok(())
    }

    fn grow_over(self, (side, position): Cell, owners: &mut Owners) -> Result<(), Stop> {
        let length = self.values(side).len();
        self.grow(side, cells::rounded((position + 1).max(length + length / 2 + 7)), owners)
    }

    /// Makes a dense part this long, which is longer than it is.
    pub fn grow(self, side: Side, length: usize, owners: &mut Owners) -> Result<(), Stop> {
        let before = self.body_or_new(owners).bytes();
        let is_moving = side == Side::Above && self.body_or_new(owners).dense.len() == 0;
        let own = is_moving.then(|| self.values(side).to_vec());
        let body = self.body_or_new(owners);
        if side == Side::Below {
            body.below.grow(length)?;
            body.publish();
        } else {
            own.into_iter().for_each(|own| body.dense = Cells::Few(own));
            body.dense.grow(length)?;
            self.fields().data = body.dense.start();
            self.fields().length = length;
        }
        let is_taken_in = |cell: Cell| cell.0 == side && cell.1 < length;
        let left = body.far.entries().filter(|&(index, _)| !is_taken_in(dense_cell(index))).count();
        if left < body.far.count {
            self.rehash(left, owners);
        }
        let body = self.body_or_new(owners);
        let is_sparse = left + body.below.len() + body.keyed.len() > 0;
        self.fields().body = self.fields().body & !IS_SPARSE | usize::from(is_sparse);
        body.review_at = body.review_at.min(2 * left + LEAST_REVIEWED);
        owners.resized(before, body.bytes());
        Ok(())
    }
}
