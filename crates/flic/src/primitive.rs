//! The primitives of the report's section 5.

use std::fmt;
use std::ops::Range;

use quartet_flow::{Arith, Cond, FloatOp};
use quartet_lazy::Prim;
use quartet_runtime::float::Math;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    K,
    Pack,
    Enum,
    Sel,
    Unpack,
    UnpackNow,
    Case,
    If,
    Not,
    And,
    Or,
    Xor,
    Head,
    Tail,
    IsNil,
    Seq,
    Strict,
    Abort,
    Negate,
    /// Evaluates all its operands, and does what `lazy` has a name for.
    Plain(Prim),
}

/// A primitive's name, and what it stands for.
#[derive(Debug)]
pub struct Family {
    pub name: &'static str,
    pub action: Action,
    /// How many of the numbers the program must give.
    pub mandatory: usize,
    pub numbers: [u32; 2],
}

/// A family with its mandatory arguments.
#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub family: &'static Family,
    pub numbers: [u32; 2],
}

const fn family(name: &'static str, action: Action, mandatory: usize) -> Family {
    Family { name, action, mandatory, numbers: [0; 2] }
}

const fn member(name: &'static str, action: Action, numbers: [u32; 2]) -> Family {
    Family { name, action, mandatory: 0, numbers }
}

const fn plain(name: &'static str, prim: Prim) -> Family {
    family(name, Action::Plain(prim), 0)
}

pub const SEL: Family = family("SEL", Action::Sel, 2);

pub const FAMILIES: &[Family] = &[
    family("K", Action::K, 2),
    family("PACK", Action::Pack, 2),
    SEL,
    family("UNPACK", Action::Unpack, 1),
    family("UNPACK!", Action::UnpackNow, 1),
    family("CASE", Action::Case, 1),
    plain("TAG", Prim::Tag),
    family("TUPLE", Action::Pack, 1),
    family("SEL-TUPLE", Action::Sel, 2),
    family("UNTUPLE", Action::Unpack, 1),
    family("UNTUPLE!", Action::UnpackNow, 1),
    family("ENUM", Action::Enum, 1),
    family("CASE-ENUM", Action::Case, 1),
    plain("TAG-ENUM", Prim::Tag),
    member("FALSE", Action::Enum, [0, 0]),
    member("TRUE", Action::Enum, [1, 0]),
    family("IF", Action::If, 0),
    family("NOT", Action::Not, 0),
    family("AND", Action::And, 0),
    family("OR", Action::Or, 0),
    family("XOR", Action::Xor, 0),
    plain("POLY=", Prim::Order(Cond::Eq)),
    plain("POLY!=", Prim::Order(Cond::Ne)),
    plain("POLY<", Prim::Order(Cond::Lt)),
    plain("POLY<=", Prim::Order(Cond::Le)),
    plain("POLY>", Prim::Order(Cond::Gt)),
    plain("POLY>=", Prim::Order(Cond::Ge)),
    family("INT_", Action::Negate, 0),
    plain("INT+", Prim::Int(Arith::Add)),
    plain("INT-", Prim::Int(Arith::Sub)),
    plain("INT*", Prim::Int(Arith::Mul)),
    plain("INT/", Prim::Int(Arith::Quot)),
    plain("INT%", Prim::Int(Arith::Mod)),
    plain("INT=", Prim::IntCompare(Cond::Eq)),
    plain("INT!=", Prim::IntCompare(Cond::Ne)),
    plain("INT<", Prim::IntCompare(Cond::Lt)),
    plain("INT<=", Prim::IntCompare(Cond::Le)),
    plain("INT>", Prim::IntCompare(Cond::Gt)),
    plain("INT>=", Prim::IntCompare(Cond::Ge)),
    plain("FLOAT_", Prim::Float(FloatOp::Neg)),
    plain("FLOAT+", Prim::Float(FloatOp::Add)),
    plain("FLOAT-", Prim::Float(FloatOp::Sub)),
    plain("FLOAT*", Prim::Float(FloatOp::Mul)),
    plain("FLOAT/", Prim::Float(FloatOp::Div)),
    plain("FLOAT%", Prim::Math(Math::Modulo)),
    plain("FLOAT^", Prim::Math(Math::Power)),
    plain("FLOAT=", Prim::FloatCompare(Cond::Eq)),
    plain("FLOAT!=", Prim::FloatCompare(Cond::Ne)),
    plain("FLOAT<", Prim::FloatCompare(Cond::Lt)),
    plain("FLOAT<=", Prim::FloatCompare(Cond::Le)),
    plain("FLOAT>", Prim::FloatCompare(Cond::Gt)),
    plain("FLOAT>=", Prim::FloatCompare(Cond::Ge)),
    plain("SQRT", Prim::Float(FloatOp::Sqrt)),
    plain("SIN", Prim::Math(Math::Sin)),
    plain("COS", Prim::Math(Math::Cos)),
    plain("TAN", Prim::Math(Math::Tan)),
    plain("ARCSIN", Prim::Math(Math::Asin)),
    plain("ARCCOS", Prim::Math(Math::Acos)),
    plain("ARCTAN", Prim::Math(Math::Atan)),
    plain("EXP", Prim::Math(Math::Exp)),
    plain("LN", Prim::Math(Math::Ln)),
    plain("INT->FLOAT", Prim::ToFloat),
    plain("FLOAT->INT", Prim::Truncate),
    member("CONS", Action::Pack, [2, 1]),
    member("NIL", Action::Pack, [0, 0]),
    family("HEAD", Action::Head, 0),
    family("TAIL", Action::Tail, 0),
    family("IS-NIL", Action::IsNil, 0),
    family("SEQ", Action::Seq, 0),
    family("STRICT", Action::Strict, 0),
    plain("INPUT", Prim::Input),
    family("ABORT", Action::Abort, 0),
];

impl Primitive {
    pub fn action(self) -> Action {
        self.family.action
    }

    /// The number of fields, alternatives or choices.
    pub fn count(self) -> usize {
        self.numbers[0] as usize
    }

    /// How many operands it takes after the mandatory ones.
    pub fn arity(self) -> usize {
        match self.action() {
            Action::K | Action::Pack => self.count(),
            Action::Case => self.count() + 1,
            Action::Enum | Action::Abort => 0,
            Action::Sel
            | Action::Not
            | Action::Head
            | Action::Tail
            | Action::IsNil
            | Action::Negate => 1,
            Action::Unpack
            | Action::UnpackNow
            | Action::And
            | Action::Or
            | Action::Xor
            | Action::Seq
            | Action::Strict => 2,
            Action::If => 3,
            Action::Plain(Prim::Float(op)) => op.arity(),
            Action::Plain(Prim::Math(function)) => function.arity(),
            Action::Plain(
                Prim::Int(_) | Prim::IntCompare(_) | Prim::FloatCompare(_) | Prim::Order(_),
            ) => 2,
            Action::Plain(_) => 1,
        }
    }

    /// The operands that it evaluates before it does anything.
    pub fn strict_operands(self) -> Range<usize> {
        match self.action() {
            Action::K | Action::Pack | Action::Unpack => 0..0,
            Action::If | Action::And | Action::Or | Action::Seq => 0..1,
            Action::Case | Action::UnpackNow | Action::Strict => self.arity() - 1..self.arity(),
            _ => 0..self.arity(),
        }
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.family.name)?;
        self.numbers[..self.family.mandatory].iter().try_for_each(|number| write!(f, " {number}"))
    }
}
