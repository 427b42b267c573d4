//! Comparisons, and the operations on floats that a processor has.

use strum::VariantArray;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Abs,
    Sqrt,
}

impl FloatOp {
    /// An operation on one float ignores `b`.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            FloatOp::Add => a + b,
            FloatOp::Sub => a - b,
            FloatOp::Mul => a * b,
            FloatOp::Div => a / b,
            FloatOp::Neg => -a,
            FloatOp::Abs => a.abs(),
            FloatOp::Sqrt => a.sqrt(),
        }
    }

    pub fn arity(self) -> usize {
        if matches!(self, FloatOp::Neg | FloatOp::Abs | FloatOp::Sqrt) { 1 } else { 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Cond {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// The unsigned `Le`.
    AtMost,
    /// The unsigned `Gt`.
    Above,
}

impl Cond {
    pub fn holds(self, a: i64, b: i64) -> bool {
        match self {
            Cond::Eq => a == b,
            Cond::Ne => a != b,
            Cond::Lt => a < b,
            Cond::Le => a <= b,
            Cond::Gt => a > b,
            Cond::Ge => a >= b,
            Cond::AtMost => a as u64 <= b as u64,
            Cond::Above => a as u64 > b as u64,
        }
    }

    /// The condition that holds of the operands the other way round. It must be a signed one.
    pub fn swapped(self) -> Cond {
        match self {
            Cond::Lt => Cond::Gt,
            Cond::Le => Cond::Ge,
            Cond::Gt => Cond::Lt,
            Cond::Ge => Cond::Le,
            _ => self,
        }
    }

    /// The condition that holds just when this one does not.
    pub fn negated(self) -> Cond {
        match self {
            Cond::Eq => Cond::Ne,
            Cond::Ne => Cond::Eq,
            Cond::Lt => Cond::Ge,
            Cond::Le => Cond::Gt,
            Cond::Gt => Cond::Le,
            Cond::Ge => Cond::Lt,
            Cond::AtMost => Cond::Above,
            Cond::Above => Cond::AtMost,
        }
    }
}
