//! Looks at values in the heap, and copies atoms into it and out of it. Only routines come here, with live values.

use quartet_runtime::objects;
use quartet_streams_data::input::cell::Origin;
use quartet_streams_data::layout::{self, EOD, FALSE, MAP, SLICE, TRUE, UNBOXED};
use quartet_streams_data::view::{View, Viewed};
use quartet_streams_data::{Data, Map};
use quartet_values::layout::{BARE_PAIR, Class, Header, Kind, Value, WORD};
use quartet_values::{Datum, Stop};

use crate::{Machine, maps};

/// A value, or a real that is no object. It lasts until the next allocation.
#[derive(Clone, Copy)]
pub(crate) struct Live {
    pub value: Value,
    /// If the value is `UNBOXED`.
    pub real: f64,
}

impl From<Value> for Live {
    #[inline]
    fn from(value: Value) -> Live {
        Live { value, real: 0.0 }
    }
}

impl Viewed for Live {
    #[inline]
    fn view(&self) -> View<'_> {
        let value = self.value;
        if let Some(small) = value.as_small() {
            return View::Small(small);
        }
        match (value, header(value)) {
            (_, Some(Header::PAIR)) | (Value::EMPTY, _) => View::List,
            (_, Some(Header::FLOAT)) => View::Real(f64::from_bits(field(value, 0).bits())),
            (_, Some(MAP)) => View::Map,
            (_, Some(_)) => match text(value) {
                Some(Text { text, is_word: true, .. }) => View::Word(text),
                Some(Text { text, .. }) => View::Text(text),
                // SAFETY: the value is live, and there is no other kind of object.
                None => View::Big(unsafe { objects::integer(value) }),
            },
            (UNBOXED, _) => View::Real(self.real),
            (FALSE, _) => View::Word("false"),
            (TRUE, _) => View::Word("true"),
            _ if let Some(only) = layout::as_character(value) => View::Character(only),
            _ => layout::error_place(value).map_or(View::End, View::Error),
        }
    }

    #[inline]
    fn split(&self) -> Option<[Live; 2]> {
        split(self.value).map(|parts| parts.map(Live::from))
    }

    fn entries(&self) -> Vec<[Live; 2]> {
        maps::entries(self.value).into_iter().map(|entry| entry.map(Live::from)).collect()
    }
}

#[inline]
pub(crate) fn header(value: Value) -> Option<Header> {
    // SAFETY: the value is live.
    unsafe { objects::header(value) }
}

/// Of an object whose header has shown that it has the field.
#[inline]
pub(crate) fn field(object: Value, index: usize) -> Value {
    debug_assert!(header(object).is_some_and(|header| index + 1 < header.words()));
    // SAFETY: the object is live, and has that word.
    unsafe { objects::field(object, index) }
}

/// The head and the tail of a list that has them.
#[inline]
pub(crate) fn split(list: Value) -> Option<[Value; 2]> {
    // SAFETY: the value is live.
    unsafe { objects::as_pair(list) }
}

#[inline]
pub(crate) fn items(list: Value) -> impl Iterator<Item = Value> {
    // SAFETY: the value is live.
    unsafe { objects::items(list) }
}

#[inline]
pub(crate) fn is_list(value: Value) -> bool {
    value == Value::EMPTY || value.is(Class::Pair)
}

/// Whether it is neither `eod` nor `error`.
#[inline]
pub(crate) fn is_ordinary(value: Value) -> bool {
    value != EOD && layout::error_place(value).is_none()
}

/// A string or a word that is an object. It is borrowed until the next allocation.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub text: &'a str,
    pub is_word: bool,
    /// It may be so although this is false.
    pub is_ascii: bool,
}

impl Text<'_> {
    /// Its bytes with zeros after them, if two words hold them. It must have come from [`text`]. This takes no branch
    /// on the length, which is hard to predict.
    #[inline(always)]
    pub fn as_short(self) -> Option<u128> {
        let start = self.text.as_ptr().cast::<u64>();
        let length = Some(self.text.len()).filter(|&length| length <= 2 * WORD)?;
        // SAFETY: the text starts at a word of an object, which has whole words, and at least one.
        let [low, high] = [0, usize::from(length > WORD)]
            .map(|index| u64::from_le(unsafe { start.add(index).read() }));
        let mask = 1u128.unbounded_shl(u8::BITS * length as u32).wrapping_sub(1);
        Some((u128::from(high) << u64::BITS | u128::from(low)) & mask)
    }
}

#[inline(always)]
pub(crate) fn text<'a>(value: Value) -> Option<Text<'a>> {
    let own = header(value)?;
    let (bytes, length) = match own {
        _ if own.is(Kind::Bytes) => (value, (own.info() >> layout::LENGTH_SHIFT) as usize),
        SLICE => (field(value, 0), field(value, 1).as_small()? as usize),
        _ => return None,
    };
    let info = header(bytes)?.info();
    // SAFETY: an object of bytes holds so much UTF-8, and a slice ends where its buffer once did.
    let text = unsafe {
        str::from_utf8_unchecked(std::slice::from_raw_parts(bytes.object().add(1).cast(), length))
    };
    Some(Text {
        text,
        is_word: info & layout::IS_WORD != 0,
        is_ascii: info & layout::IS_ASCII != 0,
    })
}

/// Where a string stood in the input, if it is a cell.
pub(crate) fn origin(value: Value) -> Option<Origin> {
    let own =
        header(value).filter(|own| own.is(Kind::Bytes) && own.info() & layout::IS_CELL != 0)?;
    Some(Origin(field(value, own.count() - 1).bits()))
}

/// An atom as it is. For a list or a map, one that is just as empty.
pub(crate) fn outline(value: Value) -> Datum {
    match Live::from(value).view() {
        View::Small(small) => Datum::integer(small),
        View::Big(big) => Datum::Integer(big),
        View::Real(real) => Datum::Float(real),
        View::Word(word) => Datum::symbol(word),
        View::Text(text) => Datum::Text(text.into()),
        View::Character(only) => Datum::Text((&*only.encode_utf8(&mut [0; 4])).into()),
        View::List if value == Value::EMPTY => Datum::Empty,
        View::List => Datum::list([Datum::Empty]),
        View::Map => Map::default().into(),
        View::End => Datum::End,
        View::Error(place) => Datum::Error(place),
    }
}

impl Machine<'_> {
    pub(crate) fn imported(&mut self, data: &Datum) -> Result<Value, Stop> {
        match (data, data.immediate()) {
            (_, Some(immediate)) => Ok(immediate),
            (Datum::Integer(integer), _) => self.integer(integer),
            (&Datum::Float(real), _) => self.boxed(Live { value: UNBOXED, real }),
            (Datum::Text(text), _) => self.string(text),
            _ => self.import(&data.pieces(Datum::piece)),
        }
    }

    #[inline]
    pub(crate) fn boxed(&mut self, Live { value, real }: Live) -> Result<Value, Stop> {
        if value == UNBOXED {
            self.raw_object(Header::FLOAT, &real.to_ne_bytes())
        } else {
            Ok(value)
        }
    }

    /// The list of the values on the stack of work, from `start` on. They are taken off.
    pub(crate) fn list_of_work(&mut self, start: usize) -> Result<Value, Stop> {
        let words = (self.work.len() - start) * BARE_PAIR;
        let pairs = self.allocate(words, &mut [])?;
        // SAFETY: the new words are exactly filled by pairs.
        Ok(unsafe { objects::write_list(pairs, self.work.drain(start..), Value::EMPTY) })
    }
}
