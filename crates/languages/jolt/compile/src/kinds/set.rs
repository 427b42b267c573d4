//! Sets of the things that a value can be.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use quartet_jolt::Operator;
use quartet_values::IBig;

/// The arrays of a program fall into at most so many *families*, by where they are made.
pub const FAMILIES: usize = u128::BITS as usize;

const ANY_SIZE: u8 = 63;
/// The size of a smaller integer that has been moved by 1 or 2 any number of times. No run takes 2⁶⁰ steps,
/// so it is still small. No other arithmetic gives this size.
const COUNTED: u8 = 62;
/// The sizes to which a growing one is rounded up, so that it can grow only a few times.
const ROUND_SIZES: [u8; 5] = [8, 21, 31, 48, COUNTED];

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Kinds {
    sorts: u8,
    /// Its integers lie from -2 to this power up to just below 2 to it, unless this is [`ANY_SIZE`].
    /// If this is 0, so are they.
    bits: u8,
    /// The families that it may point into.
    pub families: u128,
}

impl Kinds {
    pub const NONE: Kinds = Kinds::sort(0);
    pub const INTEGER: Kinds = Kinds::integers(ANY_SIZE);
    pub const ZERO: Kinds = Kinds::integers(0);
    pub const BIT: Kinds = Kinds::integers(1);
    pub const CHARACTER: Kinds = Kinds::integers(21);
    pub const FLOAT: Kinds = Kinds::sort(2);
    pub const NUMBER: Kinds = Kinds { bits: ANY_SIZE, ..Kinds::sort(1 | 2) };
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
        Kinds { sorts, bits: 0, families: 0 }
    }

    const fn integers(bits: u8) -> Kinds {
        Kinds { bits: if bits < COUNTED { bits } else { ANY_SIZE }, ..Kinds::sort(1) }
    }

    pub fn integer(integer: &IBig) -> Kinds {
        Kinds::integers(i64::try_from(integer).map_or(ANY_SIZE, |word| {
            64 - (word.max(!word) | i64::from(word != 0)).leading_zeros() as u8
        }))
    }

    /// If it is sure to be a small integer: the power of 2 that bounds it.
    pub fn bound(self) -> Option<u32> {
        (self.sorts == Kinds::INTEGER.sorts && self.bits < ANY_SIZE).then_some(self.bits.into())
    }

    /// Whether it is a float, but for the 0 that variables and elements start as.
    pub fn is_float_or_zero(self) -> bool {
        self.is_only(Kinds::NUMBER) && self.may_be(Kinds::FLOAT) && self.bits == 0
    }

    /// Joins the other in, and rounds the size of the integers up if it grows.
    pub fn widened(self, other: Kinds) -> Kinds {
        if self.may_be(Kinds::INTEGER) && other.bits > self.bits {
            (self | other).rounded()
        } else {
            self | other
        }
    }

    pub fn rounded(self) -> Kinds {
        let bits = ROUND_SIZES.into_iter().find(|&size| size >= self.bits).unwrap_or(ANY_SIZE);
        self | Kinds { bits, ..Kinds::ZERO }.when(self.may_be(Kinds::INTEGER))
    }

    /// The results on integers. `natural` is the right operand, if that is known and not negative.
    fn on_integers(self, operator: Operator, other: Kinds, natural: Option<u64>) -> Kinds {
        let (a, b) = (self.bits, other.bits);
        let places = natural.map(|places| places.min(ANY_SIZE.into()) as u8);
        let is_step = b <= 1 || natural.is_some_and(|step| step <= 2);
        let stays_counted = match operator {
            Operator::Add => a == COUNTED && is_step || b == COUNTED && a <= 1,
            Operator::Sub => a == COUNTED && is_step,
            Operator::Rem => a.min(b) == COUNTED,
            _ => false,
        };
        if stays_counted {
            return Kinds { bits: COUNTED, ..Kinds::ZERO };
        }
        Kinds::integers(match operator {
            Operator::Add | Operator::Sub if b == 0 => a,
            Operator::Mul if b == 0 => 0,
            Operator::Mul | Operator::Div | Operator::Left | Operator::Right if a == 0 => 0,
            Operator::Add | Operator::Sub => a.max(b) + 1,
            Operator::Mul => a + b + 1,
            Operator::Div => a + 1,
            Operator::Rem => a.min(b),
            Operator::And if natural.is_some() => b,
            Operator::Left => a + places.unwrap_or(ANY_SIZE),
            Operator::Right if a < ANY_SIZE => a.saturating_sub(places.unwrap_or(0)).max(1),
            _ => a.max(b),
        })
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

    /// The results, where the operator does not fail. `natural` is as for
    /// [`on_integers`](Self::on_integers).
    pub fn apply(self, operator: Operator, other: Kinds, natural: Option<u64>) -> Kinds {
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
        self.on_integers(operator, other, natural).when(both(Kinds::INTEGER))
            | Kinds::FLOAT.when(is_float)
            | of_pointers
    }

    /// The results of `&self[indices]`.
    pub fn locate(self, indices: &[Kinds]) -> Kinds {
        let keyed =
            Kinds { families: self.families, ..Kinds::KEYED }.when(self.may_be(Kinds::ARRAY));
        match *indices {
            [index] => {
                self.apply(Operator::Add, index, None) | keyed.when(!index.is_only(Kinds::INTEGER))
            }
            _ => keyed,
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds {
            sorts: self.sorts | other.sorts,
            bits: self.bits.max(other.bits),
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
            bits: if kept.may_be(Kinds::INTEGER) { self.bits } else { 0 },
            ..kept
        }
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = ["integer", "float", "array", "offset", "keyed", "variable", "thunk"];
        let names: Vec<&str> = (0..)
            .zip(names)
            .filter(|(bit, _)| self.sorts >> bit & 1 == 1)
            .map(|(_, name)| name)
            .collect();
        match self.bound() {
            Some(bits) => write!(f, "integer{bits}"),
            None if names.is_empty() => f.write_str("never"),
            None => f.write_str(&names.join("|")),
        }
    }
}
