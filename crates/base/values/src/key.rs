//! Keys for hash tables: numbers, pointers and texts, in a form that is equal just when they are.

use dashu_int::Sign;
use dashu_int::ops::UnsignedAbs;
use smallvec::SmallVec;

use crate::{IBig, Value, float};

/// Some values, one after another. A small integer is its own bits, which are even. Anything else
/// starts with an odd word that says what follows, so no two lists have the same words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(SmallVec<[u64; 2]>);

enum Mark {
    Positive,
    Negative,
    Float,
    Variable,
    Element,
    Text,
}

/// The first word of a key that holds a NaN.
const UNEQUAL: u64 = u64::MAX;

impl Key {
    /// The key of one small integer.
    #[inline]
    pub fn small(index: Value) -> Key {
        Key(SmallVec::from_buf_and_len([index.bits(), 0], 1))
    }

    /// The same, given a number that [`as_small`](Self::as_small) could give.
    pub fn of_small(index: i64) -> Key {
        Key::small(Value::from_bits((index << 1) as u64))
    }

    pub fn of_integer(integer: &IBig) -> Key {
        let mut key = Key::default();
        key.integer(integer);
        key
    }

    pub fn text(text: &str) -> Key {
        let mut key = Key::default();
        key.mark(Mark::Text, text.len());
        key.0.extend(text.bytes().map(u64::from));
        key
    }

    fn mark(&mut self, mark: Mark, number: usize) {
        self.0.push((number as u64) << 4 | (mark as u64) << 1 | 1);
    }

    pub fn push_small(&mut self, small: Value) {
        self.0.push(small.bits());
    }

    /// Adds a float. A whole one is the same as that integer.
    pub fn float(&mut self, number: f64) {
        match float::truncate(number).filter(|_| number.fract() == 0.0) {
            Some(whole) => self.integer(&whole),
            None if number.is_nan() => self.0.insert(0, UNEQUAL),
            None => {
                self.mark(Mark::Float, 0);
                self.0.push(number.to_bits());
            }
        }
    }

    pub fn integer(&mut self, integer: &IBig) {
        if let Some(small) = i64::try_from(integer).ok().and_then(Value::small) {
            return self.push_small(small);
        }
        let is_negative = integer.sign() == Sign::Negative;
        let bytes = integer.unsigned_abs().to_le_bytes();
        self.mark(if is_negative { Mark::Negative } else { Mark::Positive }, bytes.len());
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        self.0.extend(bytes.chunks(size_of::<u64>()).map(word));
    }

    /// Adds a pointer to a variable.
    pub fn variable(&mut self, number: usize) {
        self.mark(Mark::Variable, number);
    }

    /// Adds a pointer into the array with this identity. So many indices must follow.
    pub fn element(&mut self, array: u64, indices: usize) {
        self.mark(Mark::Element, indices);
        self.0.push(array);
    }

    pub fn append(&mut self, other: &Key) {
        if other.is_unequal() {
            self.0.insert(0, UNEQUAL);
        }
        self.0.extend_from_slice(&other.0);
    }

    /// Whether it holds a NaN, and so stands for what is not even equal to itself.
    pub fn is_unequal(&self) -> bool {
        self.0.first() == Some(&UNEQUAL)
    }

    /// The index, if this is one small integer.
    #[inline]
    pub fn as_small(&self) -> Option<i64> {
        let &[bits] = &self.0[..] else { return None };
        Value::from_bits(bits).as_small()
    }

    /// Its indices, if there are several and all are small integers.
    pub fn as_several(&self) -> Option<&[u64]> {
        (self.0.len() > 1 && self.0.iter().all(|bits| bits & 1 == 0)).then_some(&self.0)
    }

    /// What it takes outside itself.
    pub fn bytes(&self) -> usize {
        if self.0.spilled() { self.0.capacity() * size_of::<u64>() } else { 0 }
    }
}
