//! Cheney's copying collector: moves what the roots reach out of some spaces and into two others.
//!
//! The copies themselves are the queue of objects still to scan, so nothing recurses. An object
//! from the nursery becomes a *survivor*, unless an old object refers to it. Any other becomes old.
//! Indirections are skipped, and a selector whose structure is evaluated gives way to its field.

use quartet_values::layout::{Class, Header, Kind, Selector, Value};

use crate::arrays::layout::ROWS;
use crate::arrays::{Array, Cell, Side};
use crate::objects::{self, MOVED};
use crate::space::{Extent, Space};

/// Where copies go.
struct Destination {
    top: *mut u64,
    /// Copies below this address have been scanned.
    scanned: *mut u64,
}

pub(crate) struct Evacuation<'a> {
    nursery: Extent,
    /// The other spaces that are being emptied.
    aged: [Extent; 2],
    survivors: Extent,
    /// For survivors, and for old objects.
    to: [Destination; 2],
    /// Gets the places in old objects that refer to survivors.
    remembered: &'a mut Vec<*mut Value>,
    /// Gets the same for the cells of arrays, whose addresses do not last.
    noted: &'a mut Vec<(Array, Cell)>,
}

const YOUNG: usize = 0;
const OLD: usize = 1;

impl<'a> Evacuation<'a> {
    /// # Safety
    ///
    /// Every value that is visited, or reached, refers to a well-formed object. The mapping of
    /// `survivors` has room for all that is in the nursery, and that of `old` for all that moves.
    pub unsafe fn new(
        nursery: Extent,
        aged: [Extent; 2],
        survivors: &Space,
        old: &Space,
        remembered: &'a mut Vec<*mut Value>,
        noted: &'a mut Vec<(Array, Cell)>,
    ) -> Self {
        let to = [survivors, old].map(|space| Destination { top: space.top, scanned: space.top });
        Evacuation { nursery, aged, survivors: survivors.extent(), to, remembered, noted }
    }

    /// Visits a place outside the heap.
    #[inline]
    pub fn root(&mut self, slot: &mut Value) {
        *slot = self.evacuate(*slot, YOUNG);
    }

    /// Visits a place in an old object.
    #[inline]
    pub fn old_field(&mut self, slot: &mut Value) {
        *slot = self.evacuate(*slot, OLD);
        if self.survivors.holds(slot.bits() as usize) && slot.is_pointer() {
            self.remembered.push(slot);
        }
    }

    /// Visits a cell of an old array.
    #[inline]
    pub fn old_cell(&mut self, array: Array, cell: Cell) {
        if let Some(slot) = array.cell(cell).filter(|slot| slot.is_pointer()) {
            self.old_slot(array, cell, slot);
        }
    }

    #[inline]
    fn old_slot(&mut self, array: Array, cell: Cell, slot: &mut Value) {
        *slot = self.evacuate(*slot, OLD);
        if self.survivors.holds(slot.bits() as usize) {
            self.noted.push((array, cell));
        }
    }

    /// Scans the elements of an array that has just been copied.
    #[inline(never)]
    fn elements(&mut self, array: Array, to: usize) {
        array.settle();
        let sides = match () {
            _ if array.is_raw() => &[],
            _ if array.body_address().is_null() => &Side::ALL[..1],
            _ => &Side::ALL,
        };
        for &side in sides {
            for (position, slot) in
                array.values(side).iter_mut().enumerate().filter(|(_, slot)| slot.is_pointer())
            {
                if to == YOUNG {
                    self.root(slot)
                } else {
                    self.old_slot(array, (side, position), slot)
                }
            }
        }
    }

    /// Where the value's object is to go, if it moves at all.
    #[inline]
    fn destination(&self, value: Value, from_nursery: usize) -> Option<usize> {
        let address = value.bits() as usize;
        match () {
            _ if !value.is_pointer() => None,
            _ if self.nursery.holds(address) => Some(from_nursery),
            _ => (self.aged[0].holds(address) || self.aged[1].holds(address)).then_some(OLD),
        }
    }

    /// The cells of a list are copied one after another, so that they end up side by side.
    #[inline(always)]
    fn evacuate(&mut self, value: Value, from_nursery: usize) -> Value {
        let (moved, mut fresh) = self.copy(value, from_nursery);
        let mut cell = moved;
        while let Some(to) = fresh.filter(|_| cell.is(Class::Pair)) {
            // SAFETY: the cell is a whole pair, which has just been copied.
            unsafe {
                let tail = cell.object().add(2).cast::<Value>();
                (cell, fresh) = self.copy(*tail, to);
                *tail = cell;
            }
        }
        moved
    }

    /// The value as it is to be, and where its object went, if that was only now.
    #[inline(always)]
    fn copy(&mut self, mut value: Value, from_nursery: usize) -> (Value, Option<usize>) {
        while let Some(to) = self.destination(value, from_nursery) {
            let object = value.object();
            // SAFETY: the value refers to a whole object, or to one whose header is now its new
            // address. There is room for the copy, by the contract of `new`.
            unsafe {
                if value.is(Class::Pair) {
                    return self.copy_pair(value, to);
                }
                let header = Header(*object);
                if header.0 & 1 == 1 {
                    return (Value::from_bits(header.0), None);
                }
                let words = if header.is_plain() {
                    1 + header.count()
                } else if header.is(Kind::Indirection)
                    || header.is(Kind::Selector) && self.select(value)
                {
                    value = Value::from_bits(*object.add(1));
                    continue;
                } else if header.is(Kind::Array)
                    && let Some(words) = Array::at(object).gather_at(self.to[to].top)
                {
                    return (self.forward(value, to, words), Some(to));
                } else {
                    header.words()
                };
                let copy = self.to[to].top;
                match words {
                    2 => copy.copy_from_nonoverlapping(object, 2),
                    3 => copy.copy_from_nonoverlapping(object, 3),
                    4 => copy.copy_from_nonoverlapping(object, 4),
                    5 => copy.copy_from_nonoverlapping(object, 5),
                    _ => copy.copy_from_nonoverlapping(object, words),
                }
                return (self.forward(value, to, words), Some(to));
            }
        }
        (value, None)
    }

    /// A pair may have no header, so its new address is left in its fields.
    #[inline(always)]
    unsafe fn copy_pair(&mut self, pair: Value, to: usize) -> (Value, Option<usize>) {
        let fields = pair.object().wrapping_add(1).cast::<[Value; 2]>();
        let copy = self.to[to].top;
        // SAFETY: the pair has these fields, and there is room for the copy.
        unsafe {
            let [head, tail] = fields.read();
            if head == MOVED {
                return (tail, None);
            }
            copy.cast::<[u64; 3]>().write([Header::PAIR.0, head.bits(), tail.bits()]);
            self.to[to].top = copy.add(Header::PAIR.words());
            let moved = Value::pointer(copy, Class::Pair);
            fields.write([MOVED, moved]);
            (moved, Some(to))
        }
    }

    /// Takes the words at the top of a destination, to which the value's object has been copied.
    #[inline(always)]
    unsafe fn forward(&mut self, value: Value, to: usize, words: usize) -> Value {
        let moved = value.moved_to(self.to[to].top);
        // SAFETY: the copy lies within its space, and the object is not needed any more.
        unsafe {
            self.to[to].top = self.to[to].top.add(words);
            *value.object() = moved.bits();
        }
        moved
    }

    /// Makes a selector an indirection to its field, if its structure is evaluated. Returns whether
    /// it did.
    #[cold]
    unsafe fn select(&mut self, selector: Value) -> bool {
        // SAFETY: the selector has one value, and what that reaches is whole. A copy's fields are
        // valid whether or not they have been scanned.
        unsafe {
            let object = selector.object();
            let structure = skip_indirections(Value::from_bits(*object.add(1)));
            let wanted = Selector::of(Header(*object));
            let Some(index) = objects::header(structure).and_then(|it| wanted.index_in(it)) else {
                return false;
            };
            let field = skip_indirections(Value::from_bits(*structure.object().add(1 + index)));
            if field != selector {
                object.cast::<[u64; 2]>().write([Header::INDIRECTION.0, field.bits()]);
            }
            field != selector
        }
    }

    /// Moves everything that the objects moved so far can reach.
    pub fn scan(&mut self) {
        while self.to.iter().any(|to| to.scanned < to.top) {
            self.scan_one(YOUNG, Self::root);
            self.scan_one(OLD, Self::old_field);
        }
    }

    #[inline(always)]
    fn scan_one(&mut self, to: usize, visit: impl Fn(&mut Self, &mut Value)) {
        let mut object = self.to[to].scanned;
        while object < self.to[to].top {
            // SAFETY: between `scanned` and the top lie whole objects, one after another.
            unsafe {
                let header = Header(*object);
                let end = object.add(header.words());
                let (mut field, last) = if header.is_plain() || header.is(Kind::Selector) {
                    (object.add(1), end)
                } else if header.is(Kind::Array) {
                    let array = Array::at(object);
                    let rows = object.add(1 + ROWS as usize);
                    self.elements(array, to);
                    (rows, if array.arity().is_some() { end } else { rows.add(1) })
                } else {
                    (end, end)
                };
                while field < last {
                    visit(self, &mut *field.cast::<Value>());
                    field = field.add(1);
                }
                object = end;
            }
        }
        self.to[to].scanned = object;
    }

    /// The new tops of the survivors' space and the old one.
    pub fn finish(mut self) -> [*mut u64; 2] {
        self.scan();
        self.to.map(|to| to.top)
    }
}

/// Follows indirections, and the addresses that moved objects leave behind.
unsafe fn skip_indirections(mut value: Value) -> Value {
    while value.is_pointer() {
        // SAFETY: the value refers to an object, and an indirection has one word.
        value = unsafe {
            match Header(*value.object()) {
                _ if let Some([head, tail]) = objects::as_pair(value) => {
                    return if head == MOVED { tail } else { value };
                }
                Header(moved) if moved & 1 == 1 => Value::from_bits(moved),
                header if value.is(Class::Suspension) && header.is(Kind::Indirection) => {
                    Value::from_bits(*value.object().add(1))
                }
                _ => break,
            }
        };
    }
    value
}
