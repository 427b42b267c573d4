//! How values and heap objects look in memory. The runtime and the code generator both read the
//! layout from here.
//!
//! A value is one 64-bit word, told apart by its low bits:
//!
//! ```text
//! nnnn…nnn0       a small integer, n
//! aaaa…a011       a pointer to a pair: a structure with the tag 1 and two fields
//! aaaa…a001       a pointer to any other evaluated object
//! aaaa…a101       a pointer to a suspension, which may since have been evaluated
//! pppp…kkkkk111   an immediate: a structure without fields, an enumeration value or a symbol
//! ```
//!
//! An integer that fits in a small one is never big, so equal integers have the same form. Zeroed
//! memory holds the integer 0.
//!
//! An object is a [`Header`] followed by its words. A header's low bit is 0. The collector
//! replaces the header of an object that it has moved by the new pointer, whose low bit is 1.
//!
//! Only the collector ever needs the header of a pair, to scan the objects that it has copied. So a new pair may be
//! *bare*: where its header would be lies the last word of the object before it.

use strum::VariantArray;

/// The size of a word, in bytes.
pub const WORD: usize = 8;

/// The words of a bare pair.
pub const BARE_PAIR: usize = 2;

pub const SMALL_MIN: i64 = i64::MIN >> 1;
pub const SMALL_MAX: i64 = i64::MAX >> 1;

pub const TAG_MASK: u64 = 0b111;
const IMMEDIATE_TAG: u64 = 0b111;
const ENUM_TAG: u64 = 2 << 3 | IMMEDIATE_TAG;
const IMMEDIATE_MASK: u64 = 0xFF;
pub const PAYLOAD_SHIFT: u32 = 8;

/// A tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A set of values that one test of the low bits tells from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Class {
    Small,
    /// An evaluated object other than a pair. Its header says what.
    Object,
    Pair,
    Suspension,
    Immediate,
    Symbol,
}

impl Class {
    /// A value is in the class if `bits & mask == tag`.
    #[inline]
    pub const fn mask(self) -> u64 {
        match self {
            Class::Small => 1,
            Class::Object | Class::Pair | Class::Suspension | Class::Immediate => TAG_MASK,
            Class::Symbol => IMMEDIATE_MASK,
        }
    }

    #[inline]
    pub const fn tag(self) -> u64 {
        match self {
            Class::Small => 0,
            Class::Object => 0b001,
            Class::Suspension => 0b101,
            Class::Immediate => IMMEDIATE_TAG,
            Class::Pair => 0b011,
            Class::Symbol => 1 << 3 | IMMEDIATE_TAG,
        }
    }
}

impl Value {
    pub const ZERO: Value = Value(0);
    pub const EMPTY: Value = Value(IMMEDIATE_TAG);
    /// No language that has its suspensions speculated may use this as a value, so it can stand for "none".
    pub const RESERVED: Value = Value::nullary(3, true);

    #[inline]
    pub const fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The small integer `number`, if it fits in one.
    #[inline]
    pub const fn small(number: i64) -> Option<Value> {
        if SMALL_MIN <= number && number <= SMALL_MAX {
            Some(Value((number << 1) as u64))
        } else {
            None
        }
    }

    #[inline]
    pub const fn as_small(self) -> Option<i64> {
        if self.is(Class::Small) { Some(self.0 as i64 >> 1) } else { None }
    }

    /// The symbol with this index in the program's [`Symbols`](crate::Symbols).
    #[inline]
    pub const fn symbol(index: u32) -> Value {
        Value((index as u64) << PAYLOAD_SHIFT | Class::Symbol.tag())
    }

    #[inline]
    pub const fn as_symbol(self) -> Option<u32> {
        if self.is(Class::Symbol) { Some((self.0 >> PAYLOAD_SHIFT) as u32) } else { None }
    }

    /// A structure without fields. Only the printer tells an enumeration value from the others.
    #[inline]
    pub const fn nullary(tag: u32, is_enum: bool) -> Value {
        Value((tag as u64) << PAYLOAD_SHIFT | if is_enum { ENUM_TAG } else { IMMEDIATE_TAG })
    }

    /// The tag of a structure without fields, and whether it is an enumeration value.
    #[inline]
    pub const fn as_nullary(self) -> Option<(u32, bool)> {
        let tag = (self.0 >> PAYLOAD_SHIFT) as u32;
        let kind = self.0 & IMMEDIATE_MASK;
        if kind == IMMEDIATE_TAG || kind == ENUM_TAG { Some((tag, kind == ENUM_TAG)) } else { None }
    }

    #[inline]
    pub const fn is(self, class: Class) -> bool {
        self.0 & class.mask() == class.tag()
    }

    #[inline]
    pub const fn is_pointer(self) -> bool {
        self.0 & 1 == 1 && self.0 & TAG_MASK != IMMEDIATE_TAG
    }

    #[inline]
    pub fn pointer(object: *mut u64, class: Class) -> Value {
        Value(object as u64 | class.tag())
    }

    /// The address of the header of the object that this pointer refers to.
    #[inline]
    pub fn object(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as *mut u64
    }

    /// The same kind of pointer, to another address.
    #[inline]
    pub fn moved_to(self, object: *mut u64) -> Value {
        Value(object as u64 | self.0 & TAG_MASK)
    }
}

/// What the words after a header are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The fields of a structure.
    Structure = 0,
    /// The free variables of a computation that has not begun. There is at least one word.
    Suspension = 2,
    /// The magnitude of a positive integer, least significant word first.
    Positive = 4,
    /// The magnitude of a negative integer.
    Negative = 6,
    /// The bits of a float.
    Float = 8,
    /// A suspension that only takes a field of its one value. The collector may do that for it.
    Selector = 10,
    /// A suspension that is being evaluated. It keeps nothing alive.
    Underway = 12,
    /// A suspension whose one value stands for it from now on.
    Indirection = 14,
    /// Raw words, and then values: the runtime's `arrays` has their layout.
    Array = 16,
    /// Bytes, whose length and meaning a language keeps in the info.
    Bytes = 18,
    /// The free variables of a function. Its kind is this plus twice its arity.
    Function = 20,
}

/// The first word of an object.
///
/// ```text
/// bits 0 to 7     its kind
/// bits 8 to 31    the number of words that follow; or a Selector
/// bits 32 to 63   a structure's tag, or the index of some code in the program's table
/// ```
///
/// The length of a big integer takes all the bits above the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Header(pub u64);

impl Header {
    pub const KIND_MASK: u64 = 0xFF;
    pub const COUNT_SHIFT: u32 = 8;
    pub const INFO_SHIFT: u32 = 32;
    pub const MOST_FIELDS: usize = (1 << 24) - 1;
    pub const PAIR: Header = Header::structure(1, 2);
    pub const FLOAT: Header = Header::new(Kind::Float, 1, 0);
    pub const INDIRECTION: Header = Header::new(Kind::Indirection, 1, 0);

    #[inline]
    pub const fn new(kind: Kind, length: usize, info: u32) -> Header {
        Header(
            (info as u64) << Header::INFO_SHIFT
                | (length as u64) << Header::COUNT_SHIFT
                | kind as u64,
        )
    }

    #[inline]
    pub const fn structure(tag: u32, fields: usize) -> Header {
        Header::new(Kind::Structure, fields, tag)
    }

    #[inline]
    pub const fn function(arity: usize, free: usize, code: u32) -> Header {
        Header(Header::new(Kind::Function, free, code).0 + 2 * arity as u64)
    }

    #[inline]
    pub const fn is(self, kind: Kind) -> bool {
        self.0 as u8 == kind as u8
    }

    #[inline]
    pub const fn is_function(self) -> bool {
        self.0 as u8 >= Kind::Function as u8
    }

    /// Of a function.
    #[inline]
    pub const fn arity(self) -> usize {
        (self.0 as u8 - Kind::Function as u8) as usize / 2
    }

    /// Whether all its words are values, and its length is in its header.
    #[inline]
    pub const fn is_plain(self) -> bool {
        self.0 as u8 <= Kind::Suspension as u8 || self.is_function()
    }

    #[inline]
    pub const fn info(self) -> u32 {
        (self.0 >> Header::INFO_SHIFT) as u32
    }

    /// Bits 8 to 31.
    #[inline]
    pub const fn count(self) -> usize {
        (self.0 as u32 >> Header::COUNT_SHIFT) as usize
    }

    /// The number of words in the whole object.
    #[inline]
    pub const fn words(self) -> usize {
        if self.is_plain() || self.is(Kind::Array) || self.is(Kind::Bytes) {
            1 + self.count()
        } else if self.is(Kind::Positive) || self.is(Kind::Negative) {
            1 + (self.0 >> Header::COUNT_SHIFT) as usize
        } else {
            2
        }
    }

    /// The number of words that a new object takes.
    #[inline]
    pub const fn new_words(self) -> usize {
        if self.0 == Header::PAIR.0 { BARE_PAIR } else { self.words() }
    }

    /// The class of the pointers to the object.
    #[inline]
    pub const fn class(self) -> Class {
        if self.0 == Header::PAIR.0 {
            Class::Pair
        } else if self.is(Kind::Suspension) || self.is(Kind::Selector) {
            Class::Suspension
        } else {
            Class::Object
        }
    }
}

/// Which field a [`Kind::Selector`] takes.
///
/// ```text
/// bits 0 to 13    the index of the field
/// bits 14 to 23   1 more than the tag that the structure must have, or 0 if any will do
/// ```
#[derive(Clone, Copy)]
pub struct Selector(usize);

impl Selector {
    const TAG_SHIFT: u32 = 14;

    /// `None` if a header has no room for them.
    #[inline]
    pub fn new(index: u32, tag: Option<u32>) -> Option<Selector> {
        let bits = tag.map_or(0, |tag| tag as usize + 1) << Selector::TAG_SHIFT | index as usize;
        (index >> Selector::TAG_SHIFT == 0 && bits <= Header::MOST_FIELDS).then_some(Selector(bits))
    }

    #[inline]
    pub fn of(header: Header) -> Selector {
        Selector(header.count())
    }

    #[inline]
    pub fn header(self, code: u32) -> Header {
        Header::new(Kind::Selector, self.0, code)
    }

    /// The index of the field, if the selection would succeed on an object with this header.
    #[inline]
    pub fn index_in(self, structure: Header) -> Option<usize> {
        let index = self.0 % (1 << Selector::TAG_SHIFT);
        let tag = (self.0 >> Selector::TAG_SHIFT).checked_sub(1);
        let fits = structure.is(Kind::Structure)
            && index < structure.count()
            && tag.is_none_or(|tag| tag == structure.info() as usize);
        fits.then_some(index)
    }
}

/// Where field `index` lies, in bytes from the object's header.
pub const fn field_offset(index: usize) -> usize {
    (index + 1) * WORD
}
