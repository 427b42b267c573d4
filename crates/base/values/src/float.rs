//! Floats, as every engine computes and prints them.

use dashu_int::IBig;
use strum::VariantArray;

/// The operations that are not single instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Math {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Exp,
    Ln,
    Power,
    /// The remainder that has the divisor's sign.
    Modulo,
}

impl Math {
    pub fn arity(self) -> usize {
        if matches!(self, Math::Atan2 | Math::Power | Math::Modulo) { 2 } else { 1 }
    }

    /// A function of one float ignores `b`.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Math::Sin => a.sin(),
            Math::Cos => a.cos(),
            Math::Tan => a.tan(),
            Math::Asin => a.asin(),
            Math::Acos => a.acos(),
            Math::Atan => a.atan(),
            Math::Atan2 => a.atan2(b),
            Math::Exp => a.exp(),
            Math::Ln => a.ln(),
            Math::Power => a.powf(b),
            Math::Modulo => match a % b {
                0.0 => 0f64.copysign(b),
                rest if (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest,
            },
        }
    }
}

pub fn nearest(integer: &IBig) -> f64 {
    integer.to_f64().value()
}

/// The integer part, unless the float is infinite or not a number.
pub fn truncate(float: f64) -> Option<IBig> {
    if float.abs() < 2f64.powi(62) {
        Some((float as i64).into())
    } else {
        IBig::try_from(float).ok()
    }
}

/// The shortest digits that read back to the float, with a point or an exponent. The exponent is
/// used from 1e16 up and below 1e-4, which is just what Rust's `Debug` does.
pub fn text(float: f64) -> String {
    format!("{float:?}")
}
