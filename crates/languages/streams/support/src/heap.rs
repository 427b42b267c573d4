//! Copies values into the heap and out of it. Only routines come here, with live values.

use quartet_runtime::objects;
use quartet_streams_data::Data;
use quartet_streams_data::layout::{self, EOD, FALSE, TRUE};
use quartet_values::layout::{Class, Header, Kind, Value};
use quartet_values::{Datum, Stop};

use crate::Machine;
use crate::tuning::LONGEST_JOINED;

/// An object of bytes. It is borrowed until the next allocation.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Text<'a> {
    text: &'a str,
    is_word: bool,
    is_ascii: bool,
}

pub(super) fn text<'a>(value: Value) -> Option<Text<'a>> {
    // SAFETY: the value is live, and an object of bytes holds so much UTF-8.
    unsafe {
        let info = objects::header(value).filter(|header| header.is(Kind::Bytes))?.info();
        let length = (info >> layout::LENGTH_SHIFT) as usize;
        let bytes = std::slice::from_raw_parts(value.object().add(1).cast(), length);
        Some(Text {
            text: str::from_utf8_unchecked(bytes),
            is_word: info & layout::IS_WORD != 0,
            is_ascii: info & layout::IS_ASCII != 0,
        })
    }
}

impl Text<'_> {
    pub fn length(self) -> usize {
        if self.is_ascii { self.text.len() } else { self.text.chars().count() }
    }

    /// `substr`, if this is a string and the positions are small integers that name a part of it.
    pub fn part(self, from: Value, to: Value) -> Option<Datum> {
        let [from, to] = [from, to].map(|position| usize::try_from(position.as_small()?).ok());
        let offset = |count: usize| {
            if self.is_ascii {
                Some(count)
            } else {
                self.text.char_indices().map(|(at, _)| at).chain([self.text.len()]).nth(count)
            }
        };
        let part = self.text.get(offset(from?.checked_sub(1)?)?..offset(to?)?)?;
        (!self.is_word).then(|| Datum::Text(part.into()))
    }
}

/// The head and the tail of a list that has them.
pub(super) fn split(list: Value) -> Option<[Value; 2]> {
    // SAFETY: a live pair has two fields.
    list.is(Class::Pair).then(|| [0, 1].map(|index| unsafe { objects::field(list, index) }))
}

/// The value, with any list as the empty one.
pub(super) fn outline(value: Value) -> Datum {
    // SAFETY: the value is live, and has one of the forms in `layout`.
    unsafe {
        match (value, text(value), layout::error_place(value)) {
            (FALSE | TRUE, ..) => Datum::truth(value == TRUE),
            (EOD, ..) => Datum::End,
            (_, Some(Text { text, is_word: true, .. }), _) => Datum::Symbol(text.into()),
            (_, Some(Text { text, .. }), _) => Datum::Text(text.into()),
            (.., Some(place)) => Datum::Error(place),
            _ if let Some(only) = layout::as_character(value) => {
                Datum::Text((&*only.encode_utf8(&mut [0; 4])).into())
            }
            _ if value == Value::EMPTY || value.is(Class::Pair) => Datum::Empty,
            _ if objects::header(value) == Some(Header::FLOAT) => {
                Datum::Float(f64::from_bits(objects::field(value, 0).bits()))
            }
            _ => Datum::Integer(objects::integer(value)),
        }
    }
}

/// A list that shares its parts may be too large to copy.
pub(super) fn export(mut value: Value, max_memory: usize) -> Result<Datum, Stop> {
    // For each list that is open, its items so far and the rest of it.
    let mut open: Vec<(Vec<Datum>, Value)> = Vec::new();
    let mut room = max_memory;
    loop {
        let size = 2 * size_of::<Datum>() + text(value).map_or(0, |own| own.text.len());
        room = room.checked_sub(size).ok_or(Stop::OutOfMemory)?;
        if let Some([head, tail]) = split(value) {
            open.push((Vec::new(), tail));
            value = head;
            continue;
        }
        let mut done = outline(value);
        loop {
            let Some((items, rest)) = open.last_mut() else { return Ok(done) };
            items.push(done);
            if let Some([head, tail]) = split(*rest) {
                value = head;
                *rest = tail;
                break;
            }
            done = Datum::list(std::mem::take(items));
            open.pop();
        }
    }
}

/// `eq`, on values that are neither `eod` nor `error`.
pub(super) fn are_equal(a: Value, b: Value) -> bool {
    let are_equal_atoms = |a, b| match text(a) {
        Some(a) => text(b) == Some(a),
        None => outline(a).equals(&outline(b)),
    };
    let mut pending = Vec::new();
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        next = match (split(a), split(b)) {
            _ if a == b => pending.pop(),
            (Some([a, a_tail]), Some([b, b_tail])) => {
                pending.push((a_tail, b_tail));
                Some((a, b))
            }
            _ if a.is(Class::Immediate) || b.is(Class::Immediate) => return false,
            (None, None) if are_equal_atoms(a, b) => pending.pop(),
            _ => return false,
        };
    }
    true
}

impl Machine<'_> {
    pub(super) fn imported(&mut self, data: &Datum) -> Result<Value, Stop> {
        match (data, data.immediate()) {
            (_, Some(immediate)) => Ok(immediate),
            (Datum::Integer(integer), _) => self.integer(integer),
            (Datum::Float(real), _) => self.raw_object(Header::FLOAT, &real.to_ne_bytes()),
            _ => self.import(&data.pieces(Datum::piece)),
        }
    }

    /// Two strings as one, unless that is very long or either is something else.
    pub(super) fn joined(&mut self, strings: [Value; 2]) -> Result<Option<Value>, Stop> {
        let mut rooms = [[0; 4]; 2];
        let [a_room, b_room] = &mut rooms;
        let [a, b] = [(strings[0], a_room), (strings[1], b_room)].map(|(value, room)| {
            match layout::as_character(value) {
                Some(only) => Some(&*only.encode_utf8(room)),
                None => text(value).filter(|own| !own.is_word).map(|own| own.text),
            }
        });
        match a.zip(b).filter(|(a, b)| a.len() + b.len() <= LONGEST_JOINED) {
            None => Ok(None),
            Some(("", _)) => Ok(Some(strings[1])),
            Some((_, "")) => Ok(Some(strings[0])),
            Some((a, b)) => {
                let mut both = String::with_capacity(a.len() + b.len());
                both.extend([a, b]);
                self.raw_object(layout::bytes(&both, false), both.as_bytes()).map(Some)
            }
        }
    }
}
