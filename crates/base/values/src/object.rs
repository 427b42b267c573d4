//! The constants and arguments of compiled code, as plain data.

use crate::layout::{Header, Value};
use crate::{Datum, IBig};

#[derive(Clone, Debug)]
pub enum Object {
    Datum(Datum),
    /// The pieces of a value of any depth, each after its parts, and how that value is shown.
    Built(Vec<Piece>, String),
    Float(f64),
    /// A list of characters.
    Text(String),
    /// A structure or a function, with as many fields as the header says.
    Fields(Header, Vec<Field>),
}

#[derive(Clone, Copy, Debug)]
pub enum Field {
    /// Not a pointer.
    Value(Value),
    /// An earlier constant, by its index.
    Constant(usize),
}

/// A part of an [`Object::Built`].
#[derive(Clone, Debug)]
pub enum Piece {
    /// Not a pointer.
    Value(Value),
    Integer(IBig),
    /// An object whose words are not values.
    Raw(Header, Vec<u8>),
    /// Joins the two latest values.
    Pair,
}

/// What a language keeps with its compiled code. Only that language can read it.
#[derive(Clone, Debug, Default)]
pub struct Attachments {
    /// For telling where a failure was.
    pub places: Vec<u64>,
    /// For setting up the state that its routines use.
    pub support: Vec<u64>,
}
