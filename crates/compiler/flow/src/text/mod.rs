//! A module as text, which `show` prints and the tests of passes are written in.
//!
//! ```text
//! function sum -> value hot
//! b0(v0):
//!     w1 = exact.lt v0, '1
//!     branch w1, b1, b2
//! b1: cold
//!     return '0
//! b2:
//!     v2 = exact.sub v0, '1
//!     v3 = call sum v2
//!     v4 = exact.add v0, v3
//!     return v4
//! ```
//!
//! A register's letter is its type: `v` for a value, `w` for a word, `f` for a float and `x` for a vector.
//! `1` is a word, `1.0` a float and `'1` a value. The first function is the entry.
//!
//! The text holds all that a pass looks at. It leaves out places, and abridges the constants in the heap.

mod parse;
mod print;

pub use parse::parse;
use quartet_source::listing::spelling;

use crate::{Op, Stored};

/// The word for an operation. What it names in the module follows that.
fn mnemonic(op: Op) -> String {
    match op {
        Op::Load(_) => "load".into(),
        Op::Store(_) => "store".into(),
        Op::Constant(_) => "constant".into(),
        Op::Call(_) => "call".into(),
        Op::New(_) => "new".into(),
        Op::Element(Stored::Value) => "element".into(),
        Op::SetElement(Stored::Value) => "set_element".into(),
        Op::Word(op) => spelling(op),
        Op::Compare(cond) => spelling(cond),
        Op::FloatCompare(cond) => format!("float.{}", spelling(cond)),
        Op::ExactCompare(cond) => format!("exact.{}", spelling(cond)),
        Op::ExactBits(op) => format!("exact.{}", spelling(op)),
        other => spelling(other),
    }
}
