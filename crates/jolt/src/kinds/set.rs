//! Sets of the things that a value can be.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use quartet_runtime::dynamic::Operator;

/// The arrays of a program fall into at most so many *families*, by where they are made.
pub const FAMILIES: usize = u128::BITS as usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kinds {
    sorts: u8,
    /// The families that it may point into.
    pub families: u128,
}

impl Kinds {
    pub const NONE: Kinds = Kinds::sort(0);
    pub const INTEGER: Kinds = Kinds::sort(1);
    pub const FLOAT: Kinds = Kinds::sort(2);
    pub const NUMBER: Kinds = Kinds::sort(1 | 2);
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
        Kinds { sorts, families: 0 }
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
            return Kinds::INTEGER.when(self != Kinds::NONE && other != Kinds::NONE);
        }
        let is_float =
            operator.takes_floats() && both(Kinds::NUMBER) && (self | other).may_be(Kinds::FLOAT);
        let moved = |pointer: Kinds, by: Kinds| pointer.offset().when(by.may_be(Kinds::INTEGER));
        let of_pointers = match operator {
            Operator::Add => moved(self, other) | moved(other, self),
            Operator::Sub => moved(self, other) | Kinds::INTEGER.when(both(Kinds::POINTER)),
            _ => Kinds::NONE,
        };
        Kinds::INTEGER.when(both(Kinds::INTEGER)) | Kinds::FLOAT.when(is_float) | of_pointers
    }

    /// The results of `&self[indices]`.
    pub fn locate(self, indices: &[Kinds]) -> Kinds {
        let keyed =
            Kinds { families: self.families, ..Kinds::KEYED }.when(self.may_be(Kinds::ARRAY));
        match *indices {
            [index] => {
                self.apply(Operator::Add, index) | keyed.when(!index.is_only(Kinds::INTEGER))
            }
            _ => keyed,
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds { sorts: self.sorts | other.sorts, families: self.families | other.families }
    }
}

/// Keeps only the sorts on the right.
impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, sorts: Kinds) -> Kinds {
        let kept = Kinds::sort(self.sorts & sorts.sorts);
        Kinds {
            families: if kept.may_be(Kinds::ELEMENT | Kinds::KEYED) { self.families } else { 0 },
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
        if names.is_empty() { f.write_str("never") } else { f.write_str(&names.join("|")) }
    }
}
