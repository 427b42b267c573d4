//! Makes strings in the heap.

use std::ops::Range;

use quartet_runtime::objects;
use quartet_streams_data::Data;
use quartet_streams_data::input::cell::Origin;
use quartet_streams_data::layout::{self, IS_ASCII, IS_CELL, LENGTH_SHIFT, SLICE};
use quartet_values::layout::{BARE_PAIR, Class, Header, Kind, WORD};
use quartet_values::{Datum, Stop, Value};

use crate::Machine;
use crate::heap::{Text, field, header, text};
use crate::tuning::{LEAST_SPARE, LONGEST_COPIED};

/// The characters of a string, which may be kept in `room`. A word has none.
#[inline]
pub(crate) fn characters(value: Value, room: &mut [u8; 4]) -> Option<Text<'_>> {
    match layout::as_character(value) {
        Some(only) => {
            Some(Text { text: only.encode_utf8(room), is_word: false, is_ascii: only.is_ascii() })
        }
        None => text(value).filter(|own| !own.is_word),
    }
}

fn bytes_header(words: usize, length: usize, flags: u32) -> Header {
    Header::new(Kind::Bytes, words, (length as u32) << LENGTH_SHIFT | flags)
}

fn ascii_flag(is_ascii: bool) -> u32 {
    if is_ascii { IS_ASCII } else { 0 }
}

/// # Safety
///
/// The object has room for the text, after `at` bytes.
#[inline(always)]
unsafe fn write_at(object: *mut u64, at: usize, text: &str) {
    // SAFETY: by the contract. What is read lies before `at`, or in another object.
    unsafe {
        let to = object.add(1).cast::<u8>().add(at);
        let from = text.as_ptr();
        let length = text.len();
        // Two copies that overlap take less time than a call.
        let both_ends = |size: usize| {
            [0, length - size].map(|at| to.add(at).copy_from_nonoverlapping(from.add(at), size))
        };
        match length {
            0 => {}
            1 => to.write(*from),
            2..4 => _ = both_ends(2),
            4..8 => _ = both_ends(4),
            8..=16 => _ = both_ends(8),
            _ => to.copy_from_nonoverlapping(from, length),
        }
    }
}

#[inline]
fn as_only_character(text: &str) -> Option<Value> {
    let mut all = text.chars();
    all.next().filter(|_| all.as_str().is_empty()).map(layout::character)
}

fn part_words(range: &Range<usize>) -> usize {
    1 + range.len().div_ceil(WORD).max(1)
}

/// # Safety
///
/// The object has [`part_words`] words, in the nursery.
#[inline(always)]
unsafe fn write_part(object: *mut u64, whole: Text, range: Range<usize>) -> Value {
    let words = part_words(&range) - 1;
    let own = &whole.text[range];
    if let &[only] = own.as_bytes() {
        return layout::character(only.into());
    }
    // SAFETY: by the contract.
    unsafe {
        object
            .write(bytes_header(words, own.len(), ascii_flag(whole.is_ascii || own.is_ascii())).0);
        write_at(object, 0, own);
    }
    Value::pointer(object, Class::Object)
}

impl Machine<'_> {
    /// The text must not lie in the heap.
    pub(crate) fn string(&mut self, text: &str) -> Result<Value, Stop> {
        match as_only_character(text) {
            Some(only) => Ok(only),
            None => {
                let whole = Text { text, is_word: false, is_ascii: false };
                let object = self.allocate(part_words(&(0..text.len())), &mut [])?;
                // SAFETY: the object has just that room.
                Ok(unsafe { write_part(object, whole, 0..text.len()) })
            }
        }
    }

    /// The same for one that has been read.
    #[inline]
    pub(crate) fn cell(&mut self, text: &str, origin: Origin) -> Result<Value, Stop> {
        let words = text.len().div_ceil(WORD) + 1;
        let object = self.allocate(1 + words, &mut [])?;
        // SAFETY: the object has room for its header, the text and the origin.
        unsafe {
            object.write(bytes_header(words, text.len(), IS_CELL | ascii_flag(text.is_ascii())).0);
            write_at(object, 0, text);
            object.add(words).write(origin.0);
        }
        Ok(Value::pointer(object, Class::Object))
    }

    /// The list of some parts of a string.
    pub(crate) fn parts_of(
        &mut self,
        whole: Value,
        ranges: &[Range<usize>],
    ) -> Result<Value, Stop> {
        let mut held = [whole];
        let mut next = self
            .allocate(ranges.iter().map(|range| BARE_PAIR + part_words(range)).sum(), &mut held)?;
        let room = &mut [0; 4];
        let mut list = Value::EMPTY;
        for (range, whole) in ranges.iter().rev().zip(characters(held[0], room).iter().cycle()) {
            // SAFETY: there is room for each part, and for its pair.
            unsafe {
                let pair = next.add(part_words(range));
                list = objects::write_pair(pair, write_part(next, *whole, range.clone()), list);
                next = pair.add(BARE_PAIR);
            }
        }
        Ok(list)
    }

    /// `substr`, if the positions are small integers that name a part of a string.
    #[inline]
    pub(crate) fn substring(
        &mut self,
        mut whole: Value,
        from: Value,
        to: Value,
    ) -> Result<Option<Value>, Stop> {
        let range = || {
            let Text { text, is_ascii, .. } = text(whole).filter(|own| !own.is_word)?;
            let [from, to] = [from, to].map(|position| usize::try_from(position.as_small()?).ok());
            let offset = |count: usize| match is_ascii {
                true => Some(count),
                false => text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(count),
            };
            let range = offset(from?.checked_sub(1)?)?..offset(to?)?;
            text.get(range.clone()).and(Some(range))
        };
        let Some(range) = range() else { return Ok(None) };
        let object = self.allocate(part_words(&range), std::slice::from_mut(&mut whole))?;
        // SAFETY: the object has just that room.
        Ok(text(whole).map(|whole| unsafe { write_part(object, whole, range) }))
    }

    /// Two strings as one, unless either is something else.
    #[inline]
    pub(crate) fn joined(&mut self, mut both: [Value; 2]) -> Result<Option<Value>, Stop> {
        let [left_room, right_room] = &mut [[0; 4]; 2];
        let (Some(left), Some(right)) =
            (characters(both[0], left_room), characters(both[1], right_room))
        else {
            return Ok(None);
        };
        let start = left.text.len();
        let length = start + right.text.len();
        let flags = ascii_flag(left.is_ascii && right.is_ascii);
        if start == 0 || start == length {
            return Ok(Some(both[usize::from(start == 0)]));
        } else if length > Datum::LONGEST.min(self.max_memory() / 8) {
            return Err(Stop::OutOfMemory);
        } else if let Some(buffer) = append_in_place(both[0], right) {
            return self.slice(buffer, length).map(Some);
        }
        let is_growing = header(both[0]) == Some(SLICE)
            || !both[1].is_pointer()
            || start >= LONGEST_COPIED.max(length / 2);
        let words =
            (length + if is_growing { (length / 4).max(LEAST_SPARE) } else { 0 }).div_ceil(WORD);
        let object = self.allocate(1 + words, &mut both)?;
        // SAFETY: the object has room for its header and both strings, which the allocation has kept.
        unsafe {
            object.write(bytes_header(words, length, flags).0);
            if is_growing {
                object.add(1 + length / WORD).write_bytes(0, words - length / WORD);
            }
            for (part, at) in both.into_iter().zip([0, start]) {
                write_at(object, at, characters(part, left_room).map_or("", |own| own.text));
            }
        }
        let joined = Value::pointer(object, Class::Object);
        if is_growing { self.slice(joined, length).map(Some) } else { Ok(Some(joined)) }
    }

    fn slice(&mut self, buffer: Value, length: usize) -> Result<Value, Stop> {
        self.structure(SLICE, [buffer, Value::small(length as i64).unwrap_or(Value::ZERO)])
    }
}

/// Returns the slice's buffer, if the slice has all of it and there was room, or if that has been done before.
fn append_in_place(slice: Value, more: Text) -> Option<Value> {
    let buffer = (header(slice)? == SLICE).then(|| field(slice, 0))?;
    let words = header(buffer)?.count();
    let used = text(buffer)?;
    let length = used.text.len() + more.text.len();
    let own = text(slice)?.text.len();
    if own < used.text.len() {
        return used.text[own..].starts_with(more.text).then_some(buffer);
    } else if length > words * WORD {
        return None;
    }
    // SAFETY: the buffer has the room. Only slices refer to it, and none of them reaches these bytes.
    unsafe {
        write_at(buffer.object(), used.text.len(), more.text);
        buffer
            .object()
            .write(bytes_header(words, length, ascii_flag(used.is_ascii && more.is_ascii)).0);
    }
    Some(buffer)
}
