//! How the values of a stream filter look, within [`quartet_values::layout`].
//!
//! Numbers are integers and float objects, and lists are pairs. `false`, `true` and `eod` are the
//! enumeration values 0, 1 and 2. An error is an immediate that holds its place. A string of one character is an
//! immediate too, unless it is a cell or a [`SLICE`], which `^` makes of a string that is likely to grow. Any
//! other string or word is an object of bytes.

use quartet_values::layout::{Header, Kind, PAYLOAD_SHIFT, Value, WORD};

pub const FALSE: Value = Value::nullary(0, true);
pub const TRUE: Value = Value::nullary(1, true);
pub const EOD: Value = Value::nullary(2, true);
/// No value has these bits. In registers it says that a real is held elsewhere.
pub const UNBOXED: Value = Value::RESERVED;

/// The low byte of an error.
pub const ERROR_TAG: u64 = 3 << 3 | 0b111;
/// The low byte of a string of one character, whose code is the payload.
pub const CHARACTER_TAG: u64 = 4 << 3 | 0b111;
/// The low byte of a *hole*, which stands for a value that has not been computed, and which no operator ever sees.
pub const HOLE_TAG: u64 = 5 << 3 | 0b111;
/// Where there is nothing more to say of a hole. Any other payload numbers an argument that is wanted.
pub const HOLE: Value = Value::from_bits(HOLE_TAG);
/// The low byte of a [job](crate::network), whose number is the payload.
pub const JOB_TAG: u64 = 6 << 3 | 0b111;
/// Each end of a place takes so many bits of an error.
const END_BITS: u32 = 28;
const END_MASK: u64 = (1 << END_BITS) - 1;
pub const LAST_OFFSET: u32 = END_MASK as u32;

pub fn error(place: u64) -> Value {
    let [start, end] =
        [place >> 32, place & u64::from(u32::MAX)].map(|offset| offset.min(END_MASK));
    Value::from_bits((start << END_BITS | end) << PAYLOAD_SHIFT | ERROR_TAG)
}

/// The place, if the value is an error.
#[inline]
pub fn error_place(value: Value) -> Option<u64> {
    let ends = value.bits() >> PAYLOAD_SHIFT;
    (u64::from(value.bits() as u8) == ERROR_TAG).then_some(ends >> END_BITS << 32 | ends & END_MASK)
}

#[inline]
pub fn character(character: char) -> Value {
    Value::from_bits(u64::from(character) << PAYLOAD_SHIFT | CHARACTER_TAG)
}

#[inline]
pub fn as_character(value: Value) -> Option<char> {
    char::from_u32((value.bits() >> PAYLOAD_SHIFT) as u32)
        .filter(|_| u64::from(value.bits() as u8) == CHARACTER_TAG)
}

/// Flags in the info of an object of bytes, above which is its length.
pub const IS_WORD: u32 = 1;
pub const IS_ASCII: u32 = 2;
/// Its last word is the origin of a cell.
pub const IS_CELL: u32 = 4;
pub const LENGTH_SHIFT: u32 = 3;

/// An object of bytes with room to spare, which holds zeros, and how many of them this string has. The slice that has
/// them all can be added to in place.
pub const SLICE: Header = Header::structure(2, 2);
/// One version of a map.
pub const MAP: Header = Header::structure(3, 4);

#[inline]
pub fn bytes(text: &str, is_word: bool) -> Header {
    let flags = if is_word { IS_WORD } else { 0 } | if text.is_ascii() { IS_ASCII } else { 0 };
    let words = text.len().div_ceil(WORD).max(1);
    Header::new(Kind::Bytes, words, (text.len() as u32) << LENGTH_SHIFT | flags)
}
