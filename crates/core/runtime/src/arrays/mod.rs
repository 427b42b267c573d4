//! Arrays that are defined at every index: dense on each [`Side`] of 0, and sparse further out.
//!
//! A dense part grows when an element just past its end is assigned, and when the sparse part has
//! gathered enough of the indices that follow it. What outgrows an array's own object lies in its
//! [`Body`], which [`Owners`] frees. But the dense part of a young array may [spill](Array::spill) into the nursery,
//! and the collector then copies the two as one object.

mod cells;
pub mod layout;
mod owners;
mod positions;

use cells::Cells;
use layout::{COMPUTED, FIXED_WORDS, IS_SPARSE, RAW, RECORD};
pub use owners::Owners;
use positions::Positions;
use quartet_values::layout::{Class, Header, Kind, WORD};
use quartet_values::{Key, Stop, Value};

use crate::tuning::{LEAST_REVIEWED, MOST_SPILLED, SPACING};

/// Stands for an element of a computed array that has not been assigned. It points into no space.
pub const ABSENT: Value = Value::from_bits(Class::Pair.tag());

#[repr(C)]
struct Fields {
    header: Header,
    data: *mut Value,
    length: usize,
    body: usize,
    rows: Value,
}

pub(crate) struct Body {
    /// Different for every array of a run.
    identity: u64,
    /// Empty while the dense elements are in the array's own object.
    dense: Cells,
    below: Cells,
    sparse: Vec<Value>,
    positions: Positions,
    /// The size of the sparse part at which to look for a dense range in it.
    review_at: usize,
}

impl Body {
    pub fn bytes(&self) -> usize {
        size_of::<Body>()
            + (self.dense.len() + self.below.len() + self.sparse.capacity()) * WORD
            + self.positions.bytes()
    }
}

/// The runs of values in an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The indices from 0 up.
    Above,
    /// The indices from -1 down.
    Below,
    Sparse,
}

impl Side {
    pub const ALL: [Side; 3] = [Side::Above, Side::Below, Side::Sparse];
}

/// Where in an array a value lies. After the array has been rearranged it may name another value,
/// or none.
pub type Cell = (Side, usize);

/// Where an element would lie if the array were dense as far as that.
fn dense_cell(index: i64) -> Cell {
    if index < 0 { (Side::Below, !index as usize) } else { (Side::Above, index as usize) }
}

/// An array in the heap. It must not be used after a collection that moved it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Array(*mut Fields);

impl Array {
    /// # Safety
    ///
    /// A whole array lies at `object`.
    pub unsafe fn at(object: *mut u64) -> Array {
        Array(object.cast())
    }

    /// # Safety
    ///
    /// The value is live.
    #[inline]
    pub unsafe fn of(value: Value) -> Option<Array> {
        // SAFETY: a live pointer refers to a header.
        let header = value.is(Class::Object).then(|| unsafe { Header(*value.object()) })?;
        (header.is(Kind::Array) || header.is(Kind::Structure) && header.info() >= RECORD)
            .then(|| Array(value.object().cast()))
    }

    /// Makes an array of zeros.
    ///
    /// # Safety
    ///
    /// `object` has the room that the header asks for.
    pub unsafe fn write(object: *mut u64, header: Header) -> Array {
        // SAFETY: by the contract.
        unsafe {
            object.write_bytes(0, header.words());
            let data = object.add(1 + FIXED_WORDS).cast();
            let length = header.count() - FIXED_WORDS;
            object.cast::<Fields>().write(Fields {
                header,
                data,
                length,
                body: 0,
                rows: Value::ZERO,
            });
        }
        Array(object.cast())
    }

    #[inline]
    fn header(self) -> Header {
        // SAFETY: an `Array` refers to an object.
        unsafe { Header(*self.object()) }
    }

    #[inline]
    fn is_record(self) -> bool {
        self.header().is(Kind::Structure)
    }

    #[inline]
    pub fn is_raw(self) -> bool {
        (RAW..COMPUTED).contains(&self.header().info())
    }

    /// The borrow must end before another begins.
    fn fields<'a>(self) -> &'a mut Fields {
        debug_assert!(!self.is_record());
        // SAFETY: what is no record has these fields, and no method here holds two borrows.
        unsafe { &mut *self.0 }
    }

    pub fn object(self) -> *mut u64 {
        self.0.cast()
    }

    #[inline]
    pub fn value(self) -> Value {
        Value::pointer(self.object(), Class::Object)
    }

    #[inline]
    pub fn flavour(self) -> u32 {
        self.header().info() - if self.is_record() { RECORD } else { 0 }
    }

    /// How many elements it was made with, unless it has spilled.
    pub fn own_length(self) -> usize {
        self.header().count() - if self.is_record() { 0 } else { FIXED_WORDS }
    }

    /// The number of its indices, if it is computed.
    #[inline]
    pub fn arity(self) -> Option<usize> {
        (self.flavour() >= COMPUTED).then(|| self.fields().data as usize >> 1)
    }

    /// The borrow must end before the array is changed.
    #[inline]
    pub fn rows<'a>(self) -> &'a mut Value {
        &mut self.fields().rows
    }

    #[inline]
    pub(crate) fn body_address(self) -> *mut Body {
        (if self.is_record() { 0 } else { self.fields().body & !IS_SPARSE }) as *mut Body
    }

    /// The borrow must end before another begins.
    fn body<'a>(self) -> Option<&'a mut Body> {
        // SAFETY: a body lives as long as its array, and no method here holds two borrows.
        unsafe { self.body_address().as_mut() }
    }

    fn body_or_new<'a>(self, owners: &mut Owners) -> &'a mut Body {
        self.body().unwrap_or_else(|| {
            let body = Box::leak(Box::new(Body {
                identity: owners.next_identity(),
                dense: Cells::Few(Vec::new()),
                below: Cells::Few(Vec::new()),
                sparse: Vec::new(),
                positions: Positions::default(),
                review_at: LEAST_REVIEWED,
            }));
            self.fields().body = std::ptr::from_mut(body) as usize;
            owners.adopt(self, body.bytes());
            body
        })
    }

    /// That of a record lasts only until the next collection.
    pub fn identity(self, owners: &mut Owners) -> u64 {
        if self.is_record() { self.object() as u64 } else { self.body_or_new(owners).identity }
    }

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

    /// Mends the address of its dense elements, after the collector has moved it.
    pub fn settle(self) {
        if self.arity().is_none() && self.body().is_none_or(|body| body.dense.len() == 0) {
            self.fields().data = self.object().wrapping_add(1 + FIXED_WORDS).cast();
        }
    }

    /// The borrow must end before the array is changed.
    #[inline]
    pub fn values<'a>(self, side: Side) -> &'a mut [Value] {
        let (start, length) = match (side, self.body()) {
            (Side::Above, _) if self.is_record() => {
                (self.object().wrapping_add(1).cast(), self.own_length())
            }
            (Side::Above, _) => (self.fields().data, self.fields().length),
            (Side::Below, Some(body)) => (body.below.start(), body.below.len()),
            (Side::Sparse, Some(body)) => return &mut body.sparse,
            (_, None) => return &mut [],
        };
        // SAFETY: so many values lie there.
        if length == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(start, length) } }
    }

    /// The borrow must end before the array is changed.
    #[inline]
    pub fn cell<'a>(self, (side, position): Cell) -> Option<&'a mut Value> {
        self.values(side).get_mut(position)
    }

    #[inline]
    fn find(self, key: &Key) -> Option<Cell> {
        match key.as_small() {
            Some(index) => self.find_small(index),
            None => Some((Side::Sparse, self.body()?.positions.of_other(key)?)),
        }
    }

    /// Where the element lies, if it has a place.
    #[inline(always)]
    pub fn find_small(self, index: i64) -> Option<Cell> {
        if self.cell(dense_cell(index)).is_some() {
            return Some(dense_cell(index));
        }
        Some((Side::Sparse, self.body()?.positions.of_small(index)?))
    }

    /// The element, or [`ABSENT`] if it is to be computed.
    #[inline]
    pub fn get(self, key: &Key) -> Value {
        self.element(self.find(key))
    }

    #[inline(always)]
    pub fn get_small(self, index: i64) -> Value {
        self.element(self.find_small(index))
    }

    #[inline(always)]
    fn element(self, cell: Option<Cell>) -> Value {
        let found = cell.and_then(|cell| self.cell(cell)).copied();
        found.unwrap_or(if self.arity().is_some() { ABSENT } else { Value::ZERO })
    }

    /// Nothing moves.
    #[inline]
    pub fn set(self, key: &Key, value: Value, owners: &mut Owners) -> Result<(), Stop> {
        let Some(cell) = self.find(key) else { return self.add(key, value, owners) };
        self.fill(cell, value, owners);
        Ok(())
    }

    #[inline]
    pub fn fill(self, cell: Cell, value: Value, owners: &mut Owners) {
        if let Some(slot) = self.cell(cell) {
            *slot = value;
            owners.note(self, cell, value);
        }
    }

    fn add(self, key: &Key, value: Value, owners: &mut Owners) -> Result<(), Stop> {
        let can_grow = self.arity().is_none();
        let is_near =
            |&(side, position): &Cell| can_grow && position - self.values(side).len() < SPACING;
        if let Some(cell) = key.as_small().map(dense_cell).filter(is_near) {
            self.grow_over(cell, owners)?;
            self.fill(cell, value, owners);
        } else if !key.is_unequal() && (value != Value::ZERO || !can_grow) {
            let before = self.body_or_new(owners).bytes();
            self.add_sparse(key.clone(), value, owners);
            let body = self.body_or_new(owners);
            owners.resized(before, body.bytes());
            if can_grow && body.sparse.len() >= body.review_at {
                self.review(owners)?;
            }
        }
        Ok(())
    }

    fn add_sparse(self, key: Key, value: Value, owners: &mut Owners) {
        let body = self.body_or_new(owners);
        let position = body.sparse.len();
        body.positions.insert(key, position);
        body.sparse.push(value);
        self.fields().body |= IS_SPARSE;
        owners.note(self, (Side::Sparse, position), value);
    }

    /// Grows over the longest ranges of indices that are used densely enough.
    fn review(self, owners: &mut Owners) -> Result<(), Stop> {
        for side in [Side::Above, Side::Below] {
            let length = self.values(side).len();
            let body = self.body_or_new(owners);
            let reach = length + body.sparse.len() * SPACING;
            let cells = body
                .positions
                .small_indices()
                .map(dense_cell)
                .filter(|cell| cell.0 == side && cell.1 < reach);
            let mut positions: Vec<usize> = cells.map(|(_, position)| position).collect();
            positions.sort_unstable();
            body.review_at = 2 * body.sparse.len() + LEAST_REVIEWED;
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
        let own = self
            .body()
            .filter(|body| side == Side::Above && body.dense.len() == 0)
            .is_some()
            .then(|| self.values(side).to_vec());
        let body = self.body_or_new(owners);
        if side == Side::Below {
            body.below.grow(length)?;
            self.fields().body |= IS_SPARSE;
        } else {
            own.into_iter().for_each(|own| body.dense = Cells::Few(own));
            body.dense.grow(length)?;
            self.fields().data = body.dense.start();
            self.fields().length = length;
        }
        let is_taken_in = |cell: &Cell| cell.0 == side && cell.1 < length;
        if body.positions.small_indices().any(|index| is_taken_in(&dense_cell(index))) {
            let positions = std::mem::take(&mut body.positions);
            let values = std::mem::take(&mut body.sparse);
            self.fields().body &= if body.below.len() == 0 { !IS_SPARSE } else { usize::MAX };
            for (key, position) in positions.into_entries() {
                match key.as_small().map(dense_cell).filter(is_taken_in) {
                    Some(cell) => self.fill(cell, values[position], owners),
                    None => self.add_sparse(key, values[position], owners),
                }
            }
        }
        let body = self.body_or_new(owners);
        body.review_at = body.review_at.min(2 * body.sparse.len() + LEAST_REVIEWED);
        owners.resized(before, body.bytes());
        Ok(())
    }
}
