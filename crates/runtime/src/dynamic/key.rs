//! Indices and channel names, in a form that is equal just when `==` holds of them.

use dashu_int::Sign;
use smallvec::SmallVec;

use super::Number;
use crate::{Value, float};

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
    pub(crate) fn small(index: Value) -> Key {
        Key(SmallVec::from_buf_and_len([index.bits(), 0], 1))
    }

    /// The same, given a number that [`as_small`](Self::as_small) could give.
    pub(crate) fn of_small(index: i64) -> Key {
        Key::small(Value::from_bits((index << 1) as u64))
    }

    pub fn of(number: &Number) -> Key {
        let mut key = Key::default();
        key.number(number);
        key
    }

    pub(crate) fn text(text: &str) -> Key {
        let mut key = Key::default();
        key.mark(Mark::Text, text.len());
        key.0.extend(text.bytes().map(u64::from));
        key
    }

    fn mark(&mut self, mark: Mark, number: usize) {
        self.0.push((number as u64) << 4 | (mark as u64) << 1 | 1);
    }

    pub(crate) fn push_small(&mut self, small: Value) {
        self.0.push(small.bits());
    }

    pub fn number(&mut self, number: &Number) {
        match number {
            Number::Float(number) if number.is_nan() => self.0.insert(0, UNEQUAL),
            Number::Float(number) => {
                match float::truncate(*number).filter(|_| number.fract() == 0.0) {
                    Some(whole) => self.number(&Number::Integer(whole)),
                    None => {
                        self.mark(Mark::Float, 0);
                        self.0.push(number.to_bits());
                    }
                }
            }
            Number::Integer(integer) => match i64::try_from(integer).ok().and_then(Value::small) {
                Some(small) => self.push_small(small),
                None => {
                    let (sign, words) = integer.as_sign_words();
                    self.mark(
                        if sign == Sign::Negative { Mark::Negative } else { Mark::Positive },
                        words.len(),
                    );
                    self.0.extend_from_slice(words);
                }
            },
        }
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
    pub(crate) fn as_small(&self) -> Option<i64> {
        let &[bits] = &self.0[..] else { return None };
        Value::from_bits(bits).as_small()
    }

    /// Its indices, if there are several and all are small integers.
    pub(crate) fn as_several(&self) -> Option<&[u64]> {
        (self.0.len() > 1 && self.0.iter().all(|bits| bits & 1 == 0)).then_some(&self.0)
    }

    /// What it takes outside itself.
    pub(crate) fn bytes(&self) -> usize {
        if self.0.spilled() { self.0.capacity() * size_of::<u64>() } else { 0 }
    }
}
