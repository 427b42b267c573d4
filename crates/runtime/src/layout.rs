//! How values and heap objects look in memory. The runtime and the code generator both read the
//! layout from here.
//!
//! A value is one 64-bit word, told apart by its low bits:
//!
//! ```text
//! nnnn…nnn0   a small integer, n
//! aaaa…a001   a pointer to a big integer
//! aaaa…a011   a pointer to a pair
//! pppp…kkkkk111   an immediate of kind k with payload p: the empty list, or a symbol
//! ```
//!
//! An integer that fits in a small one is never big, so equal integers have the same form. Zeroed
//! memory holds the integer 0.
//!
//! An object is a [`Header`] followed by its words. A header's low bit is 0. The collector
//! replaces the header of an object that it has moved by the new pointer, whose low bit is 1.

/// The size of a word, in bytes.
pub const WORD: usize = 8;

pub const SMALL_MIN: i64 = i64::MIN >> 1;
pub const SMALL_MAX: i64 = i64::MAX >> 1;

const TAG_MASK: u64 = 0b111;
const IMMEDIATE_TAG: u64 = 0b111;
const IMMEDIATE_MASK: u64 = 0xFF;
const PAYLOAD_SHIFT: u32 = 8;

/// A tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A set of values that one test of the low bits tells from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Small,
    Big,
    Pair,
    Symbol,
}

impl Class {
    /// A value is in the class if `bits & mask == tag`.
    pub const fn mask(self) -> u64 {
        match self {
            Class::Small => 1,
            Class::Big | Class::Pair => TAG_MASK,
            Class::Symbol => IMMEDIATE_MASK,
        }
    }

    pub const fn tag(self) -> u64 {
        match self {
            Class::Small => 0,
            Class::Big => 0b001,
            Class::Pair => 0b011,
            Class::Symbol => 1 << 3 | IMMEDIATE_TAG,
        }
    }
}

impl Value {
    pub const ZERO: Value = Value(0);
    pub const EMPTY: Value = Value(IMMEDIATE_TAG);

    pub const fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The small integer `number`, if it fits in one.
    pub const fn small(number: i64) -> Option<Value> {
        if SMALL_MIN <= number && number <= SMALL_MAX {
            Some(Value((number << 1) as u64))
        } else {
            None
        }
    }

    pub const fn as_small(self) -> Option<i64> {
        if self.is(Class::Small) { Some(self.0 as i64 >> 1) } else { None }
    }

    /// The symbol with this index in the program's [`Symbols`](crate::Symbols).
    pub const fn symbol(index: u32) -> Value {
        Value((index as u64) << PAYLOAD_SHIFT | Class::Symbol.tag())
    }

    pub const fn as_symbol(self) -> Option<u32> {
        if self.is(Class::Symbol) { Some((self.0 >> PAYLOAD_SHIFT) as u32) } else { None }
    }

    pub const fn is(self, class: Class) -> bool {
        self.0 & class.mask() == class.tag()
    }

    pub const fn is_pointer(self) -> bool {
        self.0 & 1 == 1 && self.0 & TAG_MASK != IMMEDIATE_TAG
    }

    pub(crate) fn pointer(object: *mut u64, class: Class) -> Value {
        Value(object as u64 | class.tag())
    }

    /// The address of the header of the object that this pointer refers to.
    pub(crate) fn object(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as *mut u64
    }

    /// The same kind of pointer, to another address.
    pub(crate) fn moved_to(self, object: *mut u64) -> Value {
        Value(object as u64 | self.0 & TAG_MASK)
    }
}

/// What the words after a header are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Values, which the collector follows.
    Fields = 0,
    /// The magnitude of a positive integer, least significant word first.
    Positive = 2,
    /// The magnitude of a negative integer.
    Negative = 4,
}

/// The first word of an object: its kind in the low byte, and its length above.
#[derive(Clone, Copy, Debug)]
pub struct Header(pub u64);

impl Header {
    pub const PAIR: Header = Header::new(Kind::Fields, 2);

    pub const fn new(kind: Kind, length: usize) -> Header {
        Header((length as u64) << 8 | kind as u64)
    }

    pub const fn is(self, kind: Kind) -> bool {
        self.0 as u8 == kind as u8
    }

    /// The number of words after the header.
    pub const fn length(self) -> usize {
        (self.0 >> 8) as usize
    }

    /// The number of words in the whole object.
    pub const fn words(self) -> usize {
        self.length() + 1
    }
}

/// Where field `index` lies, in bytes from the object's header.
pub const fn field_offset(index: usize) -> usize {
    (index + 1) * WORD
}
