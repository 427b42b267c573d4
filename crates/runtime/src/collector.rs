//! Cheney's copying collector: moves what the roots reach out of some spaces and into another.
//!
//! The copies themselves are the queue of objects still to scan, so nothing recurses.

use std::ops::Range;

use crate::layout::{Header, Kind, Value};
use crate::space::Space;

pub(crate) struct Evacuation<'a> {
    /// The addresses of the objects to move.
    from: [Range<usize>; 2],
    to: &'a mut Space,
    /// Copies below this address have been scanned.
    scanned: *mut u64,
}

impl<'a> Evacuation<'a> {
    /// # Safety
    ///
    /// `from` covers only well-formed objects, and the mapping of `to` has room for them all.
    pub unsafe fn new(from: [Range<usize>; 2], to: &'a mut Space) -> Evacuation<'a> {
        Evacuation { from, scanned: to.top, to }
    }

    /// Moves the object that `slot` refers to, unless it has moved or is to stay.
    #[inline]
    pub fn visit(&mut self, slot: &mut Value) {
        let value = *slot;
        let object = value.object();
        if !value.is_pointer() || !self.from.iter().any(|from| from.contains(&(object as usize))) {
            return;
        }
        // SAFETY: a pointer into `from` refers to a whole object, or to one whose header is now
        // its new address. `to` has room, by the contract of `new`, and does not overlap `from`.
        unsafe {
            let header = *object;
            if header & 1 == 1 {
                *slot = Value::from_bits(header);
                return;
            }
            let (copy, words) = (self.to.top, Header(header).words());
            self.to.top = copy.add(words);
            if header == Header::PAIR.0 {
                copy.copy_from_nonoverlapping(object, Header::PAIR.words());
            } else {
                copy.copy_from_nonoverlapping(object, words);
            }
            *slot = value.moved_to(copy);
            *object = slot.bits();
        }
    }

    /// Moves everything that the objects moved so far can reach.
    pub fn finish(mut self) {
        while self.scanned < self.to.top {
            // SAFETY: between `scanned` and the top lie whole objects, one after another.
            unsafe {
                let header = Header(*self.scanned);
                if header.is(Kind::Fields) {
                    for index in 1..header.words() {
                        self.visit(&mut *self.scanned.add(index).cast::<Value>());
                    }
                }
                self.scanned = self.scanned.add(header.words());
            }
        }
    }
}
