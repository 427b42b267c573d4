//! The constants and arguments of compiled code, as the steps that build them in the heap.

use std::rc::Rc;

use quartet_source::listing::{Scanned, Scanner};

use crate::layout::{Header, Value};
use crate::{Datum, IBig};

#[derive(Clone, Debug)]
pub struct Object {
    /// Each comes after its parts, so the last is the whole.
    pub pieces: Vec<Piece>,
    /// For a listing, if its language has a way to write it.
    pub shown: String,
}

#[derive(Clone, Debug)]
pub enum Piece {
    /// Not a pointer.
    Value(Value),
    Integer(IBig),
    Symbol(Rc<str>),
    /// An earlier constant of the same program, by its index.
    Constant(usize),
    /// An object whose words are not values.
    Raw(Header, Box<[u8]>),
    /// An object whose fields are the latest values.
    Fields(Header),
}

impl Piece {
    pub fn float(float: f64) -> Piece {
        Piece::Raw(Header::FLOAT, float.to_ne_bytes().into())
    }
}

impl Datum {
    /// `own` gives the piece for an atom that a language lays out in its own way. It must for an end and an error.
    /// Otherwise a text is a list of characters.
    pub fn pieces(&self, own: impl Fn(&Datum) -> Option<Piece>) -> Vec<Piece> {
        // A pair is met before its parts, so the pieces come out reversed.
        let mut pieces = Vec::new();
        let mut pending = vec![self];
        while let Some(datum) = pending.pop() {
            match datum {
                Datum::Pair(pair) => {
                    pieces.push(Piece::Fields(Header::PAIR));
                    pending.extend([&pair.head, &pair.tail]);
                }
                _ if let Some(piece) = own(datum) => pieces.push(piece),
                Datum::Integer(integer) => pieces.push(Piece::Integer(integer.clone())),
                Datum::Float(float) => pieces.push(Piece::float(*float)),
                Datum::Symbol(name) => pieces.push(Piece::Symbol(name.clone())),
                Datum::Text(text) => {
                    let character = |code: char| Piece::Value(Value::nullary(code.into(), true));
                    pieces.extend(text.chars().map(|_| Piece::Fields(Header::PAIR)));
                    pieces.push(Piece::Value(Value::EMPTY));
                    pieces.extend(text.chars().rev().map(character));
                }
                Datum::Empty => pieces.push(Piece::Value(Value::EMPTY)),
                Datum::End | Datum::Error(_) | Datum::Own(_) => {
                    unreachable!("its language lays it out")
                }
            }
        }
        pieces.reverse();
        pieces
    }
}

impl Object {
    /// A structure or a function.
    pub fn with_fields(header: Header, fields: impl IntoIterator<Item = Piece>) -> Object {
        fields.into_iter().chain([Piece::Fields(header)]).collect::<Vec<_>>().into()
    }

    /// Reads one from a listing, which tells no more than how it is shown unless it is an integer.
    pub fn listed(scanner: &mut Scanner) -> Scanned<Object> {
        let is_quoted = scanner.peek().starts_with('"');
        let shown = scanner.word()?;
        let integer = crate::integer::parse(&shown).filter(|_| !is_quoted);
        Ok(Object { pieces: Vec::from_iter(integer.map(Piece::Integer)), shown })
    }

    pub fn as_integer(&self) -> Option<&IBig> {
        if let [Piece::Integer(integer)] = &self.pieces[..] { Some(integer) } else { None }
    }
}

impl From<Vec<Piece>> for Object {
    fn from(pieces: Vec<Piece>) -> Object {
        Object { pieces, shown: String::new() }
    }
}

impl From<&Datum> for Object {
    fn from(datum: &Datum) -> Object {
        const SHOWN_BYTES: usize = 60;
        Object { pieces: datum.pieces(|_| None), shown: datum.abridged(SHOWN_BYTES) }
    }
}

/// What a language keeps with its compiled code. Only that language can read it.
#[derive(Clone, Debug, Default)]
pub struct Attachments {
    /// For telling where a failure was.
    pub places: Vec<u64>,
    /// For setting up the state that its routines use.
    pub support: Vec<u64>,
}
