//! Sets of the things that a value can be.

use std::fmt;
use std::ops::{BitAnd, BitOr, Range};

use quartet_flow::Interval;
use quartet_jolt::{Function, Operator};
use quartet_values::{Arith, Cond, IBig};

use crate::tuning::STOPS;

/// The arrays of a program fall into at most so many *families*, by where they are made.
pub const FAMILIES: usize = u128::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kinds {
    sorts: u8,
    /// That of its integers, for [exact](Interval::exactly) arithmetic.
    range: Interval,
    sign: Sign,
    /// The families that it may point into, and the integer indices there.
    pub families: u128,
    offsets: Interval,
}

/// What is still known of integers that have no range.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sign {
    /// From 0 to 2⁶⁴ - 1.
    Unsigned,
    Natural,
    Any,
}

const UNSIGNED: Interval = Interval { low: 0, high: u64::MAX as i128 };

impl Kinds {
    pub const NONE: Kinds = Kinds::sort(0);
    pub const INTEGER: Kinds = Kinds::integers(Interval::WORD);
    pub const ZERO: Kinds = Kinds::integers(Interval::ZERO);
    pub const BIT: Kinds = Kinds::integers(Interval::TRUTH);
    pub const CHARACTER: Kinds = Kinds::integers(Interval::new(0, char::MAX as i64));
    pub const FLOAT: Kinds = Kinds::sort(2);
    pub const NUMBER: Kinds = Kinds { sorts: 1 | 2, ..Kinds::INTEGER };
    /// A pointer to an array's element 0.
    pub const ARRAY: Kinds = Kinds { offsets: Interval::ZERO, ..Kinds::sort(4) };
    /// A pointer to another element with an integer index.
    pub const OFFSET: Kinds = Kinds::sort(8);
    pub const ELEMENT: Kinds = Kinds::sort(4 | 8);
    /// A pointer to an element with any other index.
    pub const KEYED: Kinds = Kinds::sort(16);
    pub const VARIABLE: Kinds = Kinds::sort(32);
    pub const POINTER: Kinds = Kinds::sort(4 | 8 | 16 | 32);
    pub const THUNK: Kinds = Kinds::sort(64);

    const fn sort(sorts: u8) -> Kinds {
        let none = Interval::EMPTY;
        Kinds { sorts, range: none, sign: Sign::Unsigned, families: 0, offsets: none }
    }

    pub const fn integers(range: Interval) -> Kinds {
        let sign = if range.low >= 0 { Sign::Unsigned } else { Sign::Any };
        Kinds { range, sign, ..Kinds::sort(1) }
    }

    pub fn integer(integer: &IBig) -> Kinds {
        let only = i64::try_from(integer).map_or(Interval::WORD, |word| Interval::new(word, word));
        let sign = match u64::try_from(integer) {
            Ok(_) => Sign::Unsigned,
            Err(_) if *integer > IBig::ZERO => Sign::Natural,
            Err(_) => Sign::Any,
        };
        Kinds { sign, ..Kinds::integers(only.or_any(Interval::UNCOUNTED)) }
    }

    /// Its least and greatest, if it is sure to be a small integer.
    pub fn bounds(self) -> Option<(i64, i64)> {
        (self.sorts == Kinds::INTEGER.sorts && self.range != Interval::WORD)
            .then_some((self.range.low as i64, self.range.high as i64))
    }

    /// Whether it is a float, but for the 0 that variables and elements start as.
    pub fn is_float_or_zero(self) -> bool {
        self.sorts == Kinds::NUMBER.sorts && self.has_only_zero()
    }

    /// Whether it is a pointer into an array, or 0.
    pub fn is_element_or_zero(self) -> bool {
        self.is_only(Kinds::ELEMENT | Kinds::INTEGER) && self.has_only_zero()
    }

    /// Whether all its integers are 0.
    pub fn has_only_zero(self) -> bool {
        self.range.is_within(Interval::ZERO)
    }

    /// Whether it is sure to be an integer that fits in an unsigned word.
    pub fn is_unsigned(self) -> bool {
        self.is_only(Kinds::INTEGER) && self.sign == Sign::Unsigned
    }

    /// The indices that a pointer may have, if they are sure to be integers from 0 to below `end`.
    pub fn indices_below(self, end: usize) -> Option<Range<usize>> {
        let Interval { low, high } = self.offsets;
        let is_below = self.offsets.is_within(Interval::new(0, end as i64 - 1));
        let indices =
            if self.offsets.is_empty() { 0..0 } else { low as usize..(high + 1) as usize };
        (is_below && !self.may_be(Kinds::KEYED)).then_some(indices)
    }

    /// Joins the other in, and rounds each range outward if it grows.
    pub fn widened(self, other: Kinds) -> Kinds {
        let widened = |old: Interval, new: Interval| {
            if old.is_empty() { new } else { old.widen(new, &STOPS).or_any(Interval::SMALL) }
        };
        let range = widened(self.range, other.range);
        Kinds { range, offsets: widened(self.offsets, other.offsets), ..self | other }
    }

    /// What is left of it if it compares so with the other.
    pub fn given(self, cond: Cond, other: Kinds) -> Kinds {
        let is_ranged = self.range != Interval::WORD && !self.may_be(Kinds::FLOAT);
        if other.bounds().is_none() || !is_ranged {
            return self.when(other != Kinds::NONE);
        }
        let (range, _) = self.range.given(cond, other.range);
        self & Kinds::sort(!Kinds::INTEGER.sorts) | Kinds::integers(range).when(!range.is_empty())
    }

    fn on_integers(self, operator: Operator, other: Kinds) -> Kinds {
        let range = match (operator.arith(), operator.bitwise()) {
            _ if self.range.is_empty() || other.range.is_empty() => return Kinds::NONE,
            (Some(arith), _) => self.range.exactly(arith, other.range),
            (_, Some(op)) => self.range.exact_bits(op, other.range),
            _ => Interval::TRUTH,
        };
        let sign = self.sign_of(operator, other);
        if range == Interval::WORD {
            return Kinds { sign, ..Kinds::INTEGER };
        }
        let range = if sign == Sign::Any { range } else { range.meet(UNSIGNED) };
        // A division that is sure to fail is still lowered as one of integers.
        Kinds::integers(if range.is_empty() { Interval::ZERO } else { range })
    }

    /// That of the result on integers.
    fn sign_of(self, operator: Operator, other: Kinds) -> Sign {
        let weaker = self.sign.max(other.sign);
        let are_ranged = self.range != Interval::WORD && other.range != Interval::WORD;
        let fits = |arith, by| are_ranged && self.range.apply(arith, by).is_within(UNSIGNED);
        let factors = Interval { low: 1, high: 1 << other.range.high.clamp(0, 64) };
        match operator {
            Operator::Add if fits(Arith::Add, other.range) => Sign::Unsigned,
            Operator::Mul if fits(Arith::Mul, other.range) => Sign::Unsigned,
            Operator::Left if other.range.high < 64 && fits(Arith::Mul, factors) => Sign::Unsigned,
            Operator::Add | Operator::Mul => weaker.max(Sign::Natural),
            Operator::Left => self.sign.max(Sign::Natural),
            Operator::And => self.sign.min(other.sign),
            Operator::Or | Operator::Xor => weaker,
            Operator::Right => self.sign,
            Operator::Div if weaker != Sign::Any => self.sign,
            Operator::Rem if self.sign != Sign::Any => self.sign.min(other.sign),
            _ => Sign::Any,
        }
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

    /// Its pointers, after the integers of `by` have been added or subtracted.
    fn moved(self, arith: Arith, by: Kinds) -> Kinds {
        let offsets = self.offsets.exactly(arith, by.range);
        let pointers = self & Kinds::POINTER | Kinds::ELEMENT.when(self.may_be(Kinds::ELEMENT));
        Kinds { offsets, ..pointers }.when(by.may_be(Kinds::INTEGER))
    }

    /// The results, where the operator does not fail.
    pub fn apply(self, operator: Operator, other: Kinds) -> Kinds {
        let both = |sorts| self.may_be(sorts) && other.may_be(sorts);
        if operator.compares() {
            return Kinds::BIT.when(self != Kinds::NONE && other != Kinds::NONE);
        }
        let is_float =
            operator.takes_floats() && both(Kinds::NUMBER) && (self | other).may_be(Kinds::FLOAT);
        let of_pointers = match operator {
            Operator::Add => self.moved(Arith::Add, other) | other.moved(Arith::Add, self),
            Operator::Sub => {
                self.moved(Arith::Sub, other) | Kinds::INTEGER.when(both(Kinds::POINTER))
            }
            _ => Kinds::NONE,
        };
        self.on_integers(operator, other) | Kinds::FLOAT.when(is_float) | of_pointers
    }

    /// The results of a predefined macro, given this as its first argument.
    pub fn through(self, function: Function) -> Kinds {
        let Interval { low, high } = self.range;
        let is_float = self.may_be(Kinds::FLOAT);
        match function {
            Function::Abs if self.range == Interval::WORD => {
                Kinds { sign: self.sign.min(Sign::Natural), ..self & Kinds::NUMBER }
            }
            Function::Abs if self.may_be(Kinds::INTEGER) => {
                let range = Interval { low: low.max(0), high: high.max(-low) };
                Kinds::integers(range.or_any(Interval::SMALL)) | Kinds::FLOAT.when(is_float)
            }
            Function::Abs => self & Kinds::FLOAT,
            Function::Floor | Function::Trunc => {
                self & Kinds::INTEGER | Kinds::INTEGER.when(is_float)
            }
            _ => Kinds::FLOAT.when(self.may_be(Kinds::NUMBER)),
        }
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
            sign: self.sign.max(other.sign),
            families: self.families | other.families,
            offsets: self.offsets.join(other.offsets),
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
            offsets: if kept.may_be(Kinds::ELEMENT) { self.offsets } else { kept.offsets },
            range: if kept.may_be(Kinds::INTEGER) { self.range } else { kept.range },
            sign: if kept.may_be(Kinds::INTEGER) { self.sign } else { kept.sign },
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
