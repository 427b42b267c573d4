//! Sets of the things that a value can be.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use quartet_flow::Interval;
use quartet_jolt::Operator;
use quartet_values::IBig;

use crate::tuning::STOPS;

/// The arrays of a program fall into at most so many *families*, by where they are made.
pub const FAMILIES: usize = u128::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kinds {
    sorts: u8,
    /// That of its integers, for [exact](Interval::exactly) arithmetic.
    range: Interval,
    /// The families that it may point into.
    pub families: u128,
}

impl Kinds {
    pub const NONE: Kinds = Kinds::sort(0);
    pub const INTEGER: Kinds = Kinds::integers(Interval::WORD);
    pub const ZERO: Kinds = Kinds::integers(Interval::ZERO);
    pub const BIT: Kinds = Kinds::integers(Interval::TRUTH);
    pub const CHARACTER: Kinds = Kinds::integers(Interval::new(0, char::MAX as i64));
    pub const FLOAT: Kinds = Kinds::sort(2);
    pub const NUMBER: Kinds = Kinds { range: Interval::WORD, ..Kinds::sort(1 | 2) };
    /// A pointer to an array's element 0.
    pub const ARRAY: Kinds = Kinds::sort(4);
    /// A pointer to another element with an integer index.
    pub const OFFSET: Kinds = Kinds::sort(8);
    pub const ELEMENT: Kinds = Kinds::sort(4 | 8);
    /// A pointer to an element with any other index.
    pub const KEYED: Kinds = Kinds::sort(16);
    pub const VARIABLE: Kinds = Kinds::sort(32);
    pub const POINTER: Kinds = Kinds::sort(4 | 8 | 16 | 32);
    pub const THUNK: Kinds = Kinds::sort(64);

    const fn sort(sorts: u8) -> Kinds {
        Kinds { sorts, range: Interval::EMPTY, families: 0 }
    }

    pub const fn integers(range: Interval) -> Kinds {
        Kinds { range, ..Kinds::sort(1) }
    }

    pub fn integer(integer: &IBig) -> Kinds {
        let only = i64::try_from(integer).map_or(Interval::WORD, |word| Interval::new(word, word));
        Kinds::integers(only.or_any(Interval::UNCOUNTED))
    }

    /// Its least and greatest, if it is sure to be a small integer.
    pub fn bounds(self) -> Option<(i64, i64)> {
        (self.sorts == Kinds::INTEGER.sorts && self.range != Interval::WORD)
            .then_some((self.range.low as i64, self.range.high as i64))
    }

    /// Whether it is a float, but for the 0 that variables and elements start as.
    pub fn is_float_or_zero(self) -> bool {
        let is_zero = self.range.is_within(Interval::ZERO);
        self.is_only(Kinds::NUMBER) && self.may_be(Kinds::FLOAT) && is_zero
    }

    /// Joins the other in, and rounds the range of the integers outward if it grows.
    pub fn widened(self, other: Kinds) -> Kinds {
        if self.range.is_empty() {
            return self | other;
        }
        let range = self.range.widen(other.range, &STOPS).or_any(Interval::SMALL);
        Kinds { range, ..self | other }
    }

    fn on_integers(self, operator: Operator, other: Kinds) -> Kinds {
        let range = match (operator.arith(), operator.bitwise()) {
            _ if self.range.is_empty() || other.range.is_empty() => return Kinds::NONE,
            (Some(arith), _) => self.range.exactly(arith, other.range),
            (_, Some(op)) => self.range.exact_bits(op, other.range),
            _ => Interval::TRUTH,
        };
        // A division that is sure to fail is still lowered as one of integers.
        Kinds::integers(if range.is_empty() { Interval::ZERO } else { range })
    }

    pub fn array(family: usize) -> Kinds {
        Kinds { families: 1 << family, ..Kinds::ARRAY }
    }

    pub fn may_be(self, sorts: Kinds) -> bool {
        self.sorts & sorts.sorts != 0
    }

    /// This holds of a value that is never computed, whatever the sorts.
    pub fn is_only(self, sorts: Kinds) -> bool {
        self.sorts & !sorts.sorts == 0
    }

    pub fn each_family(self) -> impl Iterator<Item = usize> {
        let sets =
            std::iter::successors(Some(self.families), |set| Some(set & set.wrapping_sub(1)));
        sets.take_while(|&set| set != 0).map(|set| set.trailing_zeros() as usize)
    }

    fn when(self, holds: bool) -> Kinds {
        if holds { self } else { Kinds::NONE }
    }

    /// After an integer has been added.
    fn offset(self) -> Kinds {
        self & Kinds::POINTER | Kinds::ELEMENT.when(self.may_be(Kinds::ELEMENT))
    }

    /// The results, where the operator does not fail.
    pub fn apply(self, operator: Operator, other: Kinds) -> Kinds {
        let both = |sorts| self.may_be(sorts) && other.may_be(sorts);
        if operator.compares() {
            return Kinds::BIT.when(self != Kinds::NONE && other != Kinds::NONE);
        }
        let is_float =
            operator.takes_floats() && both(Kinds::NUMBER) && (self | other).may_be(Kinds::FLOAT);
        let moved = |pointer: Kinds, by: Kinds| pointer.offset().when(by.may_be(Kinds::INTEGER));
        let of_pointers = match operator {
            Operator::Add => moved(self, other) | moved(other, self),
            Operator::Sub => moved(self, other) | Kinds::INTEGER.when(both(Kinds::POINTER)),
            _ => Kinds::NONE,
        };
        self.on_integers(operator, other) | Kinds::FLOAT.when(is_float) | of_pointers
    }

    /// The results of `&self[indices]`.
    pub fn locate(self, indices: &[Kinds]) -> Kinds {
        let keyed =
            Kinds { families: self.families, ..Kinds::KEYED }.when(self.may_be(Kinds::ARRAY));
        let &[index] = indices else { return keyed };
        self.apply(Operator::Add, index) | keyed.when(!index.is_only(Kinds::INTEGER))
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds {
            sorts: self.sorts | other.sorts,
            range: self.range.join(other.range),
            families: self.families | other.families,
        }
    }
}

/// Keeps only the sorts on the right.
impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, sorts: Kinds) -> Kinds {
        let kept = Kinds::sort(self.sorts & sorts.sorts);
        Kinds {
            families: if kept.may_be(Kinds::ELEMENT | Kinds::KEYED) { self.families } else { 0 },
            range: if kept.may_be(Kinds::INTEGER) { self.range } else { Interval::EMPTY },
            ..kept
        }
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = ["integer", "float", "array", "offset", "keyed", "variable", "thunk"];
        let present = (0..).zip(names).filter(|(bit, _)| self.sorts >> bit & 1 == 1);
        let names: Vec<&str> = present.map(|(_, name)| name).collect();
        match self.bounds() {
            Some((low, high)) => write!(f, "{low}..{high}"),
            None if names.is_empty() => f.write_str("never"),
            None => f.write_str(&names.join("|")),
        }
    }
}
