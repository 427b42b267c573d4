//! The primitives of the report's section 5.

use std::fmt;
use std::ops::Range;

use quartet_values::float::Math;
use quartet_values::{Arith, Cond, FloatOp};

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
    /// Evaluates all its operands, and computes with them.
    Plain(Operation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Int(Arith),
    IntCompare(Cond),
    Float(FloatOp),
    FloatCompare(Cond),
    Math(Math),
    ToFloat,
    Truncate,
    /// Compares numbers by value, and structures by tag and then by field.
    Order(Cond),
    Tag,
    Input,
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

const fn plain(name: &'static str, operation: Operation) -> Family {
    family(name, Action::Plain(operation), 0)
}

pub const SEL: Family = family("SEL", Action::Sel, 2);

pub const FAMILIES: &[Family] = &[
    family("K", Action::K, 2),
    family("PACK", Action::Pack, 2),
    SEL,
    family("UNPACK", Action::Unpack, 1),
    family("UNPACK!", Action::UnpackNow, 1),
    family("CASE", Action::Case, 1),
    plain("TAG", Operation::Tag),
    family("TUPLE", Action::Pack, 1),
    family("SEL-TUPLE", Action::Sel, 2),
    family("UNTUPLE", Action::Unpack, 1),
    family("UNTUPLE!", Action::UnpackNow, 1),
    family("ENUM", Action::Enum, 1),
    family("CASE-ENUM", Action::Case, 1),
    plain("TAG-ENUM", Operation::Tag),
    member("FALSE", Action::Enum, [0, 0]),
    member("TRUE", Action::Enum, [1, 0]),
    family("IF", Action::If, 0),
    family("NOT", Action::Not, 0),
    family("AND", Action::And, 0),
    family("OR", Action::Or, 0),
    family("XOR", Action::Xor, 0),
    plain("POLY=", Operation::Order(Cond::Eq)),
    plain("POLY!=", Operation::Order(Cond::Ne)),
    plain("POLY<", Operation::Order(Cond::Lt)),
    plain("POLY<=", Operation::Order(Cond::Le)),
    plain("POLY>", Operation::Order(Cond::Gt)),
    plain("POLY>=", Operation::Order(Cond::Ge)),
    family("INT_", Action::Negate, 0),
    plain("INT+", Operation::Int(Arith::Add)),
    plain("INT-", Operation::Int(Arith::Sub)),
    plain("INT*", Operation::Int(Arith::Mul)),
    plain("INT/", Operation::Int(Arith::Quot)),
    plain("INT%", Operation::Int(Arith::Mod)),
    plain("INT=", Operation::IntCompare(Cond::Eq)),
    plain("INT!=", Operation::IntCompare(Cond::Ne)),
    plain("INT<", Operation::IntCompare(Cond::Lt)),
    plain("INT<=", Operation::IntCompare(Cond::Le)),
    plain("INT>", Operation::IntCompare(Cond::Gt)),
    plain("INT>=", Operation::IntCompare(Cond::Ge)),
    plain("FLOAT_", Operation::Float(FloatOp::Neg)),
    plain("FLOAT+", Operation::Float(FloatOp::Add)),
    plain("FLOAT-", Operation::Float(FloatOp::Sub)),
    plain("FLOAT*", Operation::Float(FloatOp::Mul)),
    plain("FLOAT/", Operation::Float(FloatOp::Div)),
    plain("FLOAT%", Operation::Math(Math::Modulo)),
    plain("FLOAT^", Operation::Math(Math::Power)),
    plain("FLOAT=", Operation::FloatCompare(Cond::Eq)),
    plain("FLOAT!=", Operation::FloatCompare(Cond::Ne)),
    plain("FLOAT<", Operation::FloatCompare(Cond::Lt)),
    plain("FLOAT<=", Operation::FloatCompare(Cond::Le)),
    plain("FLOAT>", Operation::FloatCompare(Cond::Gt)),
    plain("FLOAT>=", Operation::FloatCompare(Cond::Ge)),
    plain("SQRT", Operation::Float(FloatOp::Sqrt)),
    plain("SIN", Operation::Math(Math::Sin)),
    plain("COS", Operation::Math(Math::Cos)),
    plain("TAN", Operation::Math(Math::Tan)),
    plain("ARCSIN", Operation::Math(Math::Asin)),
    plain("ARCCOS", Operation::Math(Math::Acos)),
    plain("ARCTAN", Operation::Math(Math::Atan)),
    plain("EXP", Operation::Math(Math::Exp)),
    plain("LN", Operation::Math(Math::Ln)),
    plain("INT->FLOAT", Operation::ToFloat),
    plain("FLOAT->INT", Operation::Truncate),
    member("CONS", Action::Pack, [2, 1]),
    member("NIL", Action::Pack, [0, 0]),
    family("HEAD", Action::Head, 0),
    family("TAIL", Action::Tail, 0),
    family("IS-NIL", Action::IsNil, 0),
    family("SEQ", Action::Seq, 0),
    family("STRICT", Action::Strict, 0),
    plain("INPUT", Operation::Input),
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
        use Action::*;
        use Operation::*;
        match self.action() {
            K | Pack => self.count(),
            Case => self.count() + 1,
            Enum | Abort => 0,
            Sel | Not | Head | Tail | IsNil | Negate => 1,
            Unpack | UnpackNow | And | Or | Xor | Seq | Strict => 2,
            If => 3,
            Plain(Float(op)) => op.arity(),
            Plain(Math(function)) => function.arity(),
            Plain(Int(_) | IntCompare(_) | FloatCompare(_) | Order(_)) => 2,
            Plain(_) => 1,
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
