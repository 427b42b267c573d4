//! The predefined macros on numbers, which are an extension.

use dashu_int::ops::Abs;
use quartet_values::Stop;
use quartet_values::float::{self, Math};
use strum::VariantArray;

use crate::{Mistake, Number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum Function {
    Sqrt,
    Sin,
    Cos,
    Atan2,
    Exp,
    Log,
    Abs,
    Floor,
    Trunc,
}

impl Function {
    /// In the order of their numbers.
    pub const ALL: &[Function] = Function::VARIANTS;

    pub fn name(self) -> &'static str {
        ["sqrt", "sin", "cos", "atan2", "exp", "log", "abs", "floor", "trunc"][self as usize]
    }

    pub fn named(name: &str) -> Option<Function> {
        Function::ALL.iter().copied().find(|function| function.name() == name)
    }

    pub fn arity(self) -> usize {
        self.math().map_or(1, Math::arity)
    }

    /// What computes it, if no instruction does.
    pub fn math(self) -> Option<Math> {
        Some(match self {
            Function::Sin => Math::Sin,
            Function::Cos => Math::Cos,
            Function::Atan2 => Math::Atan2,
            Function::Exp => Math::Exp,
            Function::Log => Math::Ln,
            Function::Sqrt | Function::Abs | Function::Floor | Function::Trunc => return None,
        })
    }

    /// Whether it gives a float for any numbers.
    pub fn gives_float(self) -> bool {
        !matches!(self, Function::Abs | Function::Floor | Function::Trunc)
    }

    /// A function of one number ignores `b`. A failure has the place 0.
    pub fn apply(self, a: &Number, b: &Number) -> Result<Number, Stop> {
        let whole = |float| float::truncate(float).ok_or_else(|| Mistake::NotFinite.at(0));
        Ok(match (self, a) {
            (Function::Abs, Number::Integer(integer)) => Number::Integer(integer.abs()),
            (Function::Abs, Number::Float(float)) => Number::Float(f64::abs(*float)),
            (Function::Floor | Function::Trunc, Number::Integer(_)) => a.clone(),
            (Function::Floor, Number::Float(float)) => Number::Integer(whole(float.floor())?),
            (Function::Trunc, Number::Float(float)) => Number::Integer(whole(*float)?),
            _ => Number::Float(match self.math() {
                Some(math) => math.apply(a.to_float(), b.to_float()),
                None => a.to_float().sqrt(),
            }),
        })
    }
}
