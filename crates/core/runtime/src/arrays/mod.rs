//! Arrays that are defined at every index: dense on each [`Side`] of 0, and sparse further out.
//!
//! What outgrows an array's own object lies in its [`Body`], which [`Owners`] frees.

mod cells;
mod far;
mod growth;
pub mod layout;
pub mod outlying;
mod owners;

use cells::Cells;
use far::Far;
use layout::{COMPUTED, FIXED_WORDS, IS_SPARSE, RAW, RECORD};
use outlying::Outlying;
pub use owners::Owners;
use quartet_values::layout::{Class, Header, Kind, WORD};
use quartet_values::{Key, Stop, Value};
use rustc_hash::FxHashMap;

use crate::tuning::LEAST_REVIEWED;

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
    far: Far,
    outlying: Outlying,
    /// The elements whose indices are no single small integers, and where each lies.
    keyed: Vec<Value>,
    positions: FxHashMap<Key, usize>,
    key_bytes: usize,
    /// The number of far elements at which to look for a dense range in them.
    review_at: usize,
}

impl Body {
    pub fn bytes(&self) -> usize {
        size_of::<Body>()
            + (self.dense.len() + self.below.len() + self.far.cells.len() + self.keyed.capacity())
                * WORD
            + self.positions.capacity() * (size_of::<(Key, usize)>() + WORD)
            + self.key_bytes
    }
}

/// The runs of values in an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The indices from 0 up.
    Above,
    /// The indices from -1 down.
    Below,
    /// Other small integers, each before its element.
    Far,
    Keyed,
}

impl Side {
    pub const ALL: [Side; 4] = [Side::Above, Side::Below, Side::Far, Side::Keyed];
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
                far: Far::default(),
                outlying: Outlying::default(),
                keyed: Vec::new(),
                positions: FxHashMap::default(),
                key_bytes: 0,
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
            (Side::Far, Some(body)) => return &mut body.far.cells,
            (Side::Keyed, Some(body)) => return &mut body.keyed,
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
            None => Some((Side::Keyed, *self.body()?.positions.get(key)?)),
        }
    }

    /// Where the element lies, if it has a place.
    #[inline(always)]
    pub fn find_small(self, index: i64) -> Option<Cell> {
        if self.cell(dense_cell(index)).is_some() {
            return Some(dense_cell(index));
        }
        Some((Side::Far, self.body()?.far.find(index)?))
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
}
