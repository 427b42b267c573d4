//! How the values of a program look, within [`quartet_values::layout`].
//!
//! ```text
//! an integer                      small, or a big one
//! a float                         an immediate if its exponent is a usual one, and else an object
//! a pointer to element 0          the array itself
//! a pointer to another element    OFFSET: the array, and an integer that is not 0
//!                                 KEYED: the array, and any other index, or several
//! several indices                 a structure with the tag INDICES
//! a pointer to a variable         VARIABLE: its index in the environment, which is an array
//! ```
//!
//! Arrays are the [runtime's](quartet_runtime::arrays::layout). Where all of several indices are small integers,
//! `a[i, j, …]` is kept as `rows[i][j, …]`. A lambda is a computed array, which holds its captured values. An array
//! of only [`FLOATS`], or only [`WORDS`], is raw.

use quartet_values::layout::{Class, Header, Kind, Value};

pub use quartet_runtime::arrays::layout::*;

pub const OFFSET: Header = Header::structure(2, 2);
pub const KEYED: Header = Header::structure(3, 2);
pub const VARIABLE: Header = Header::structure(4, 1);
/// Also the tag of the codes from which a string is made.
pub const INDICES: u32 = 5;
/// The argument for an array that the run does not set.
pub const OMITTED: Header = Header::structure(6, 0);

/// A new array has room for so many elements in its own object.
pub const FIRST_LENGTH: usize = 4;
/// It is made with at most so many there, unless it is a brace value.
pub const MOST_OWN: usize = 256;

/// What the header of an array says it is. The lambdas are numbered from [`LAMBDA`] on.
pub const PLAIN: u32 = 0;
pub const STRING: u32 = 1;
pub const BRACES: u32 = 2;
/// Its elements are floats, or the integer 0 that they start as.
pub const FLOATS: u32 = RAW;
/// Its elements are integers from 0 to 2⁶⁴ - 1.
pub const WORDS: u32 = RAW + 1;
pub const LAMBDA: u32 = COMPUTED;

/// The header of an array that has so many values in its own object.
pub const fn array(flavour: u32, values: usize) -> Header {
    Header::new(Kind::Array, FIXED_WORDS + values, flavour)
}

pub const fn record(flavour: u32, length: usize) -> Header {
    Header::structure(RECORD + flavour, length)
}

/// Adding this to a float's bits and rotating them left gives an immediate's tag just if the float
/// is 0, not finite, extreme, or between 2⁻⁶³ and 2⁶⁵ in size.
pub const FLOAT_BIAS: u64 = 1 << 58 | Class::Immediate.tag() << 59;
pub const FLOAT_ROTATION: u32 = 5;

pub fn immediate_float(float: f64) -> Option<Value> {
    let bits = float.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION);
    Some(Value::from_bits(bits)).filter(|value| value.is(Class::Immediate))
}

pub fn float_of(immediate: Value) -> f64 {
    f64::from_bits(immediate.bits().rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_floats_are_immediates() {
        for float in [0.0, -0.0, 1.0, -2.5, 1e-18, 3e19, f64::INFINITY] {
            let bits = immediate_float(float).map(|value| float_of(value).to_bits());
            assert_eq!(bits, Some(float.to_bits()));
        }
        assert_eq!([1e-20, 1e20].map(immediate_float), [None; 2]);
    }
}
