//! The public API: results.

use std::fmt;

use quartet_driver::Datum;

/// The result of an FCL program or of a Lucid program of 1976. It displays as it is printed, with every digit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(pub(super) Datum);

impl Value {
    /// The number, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Datum::Integer(number) = &self.0 { i64::try_from(number).ok() } else { None }
    }

    /// The name, if it is a symbol. Lucid's booleans are the symbols `true` and `false`.
    pub fn as_symbol(&self) -> Option<&str> {
        if let Datum::Symbol(name) = &self.0 { Some(name) } else { None }
    }

    /// The items, if it is a list that ends in `()`.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let end = std::iter::successors(Some(&self.0), |list| Some(&list.as_pair()?.tail)).last();
        (end == Some(&Datum::Empty)).then(|| self.0.items().cloned().map(Value).collect())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}
