//! Data as native code holds them.

use quartet_values::layout::Header;
use quartet_values::{Piece, Value};

use crate::Data;
use crate::layout::{self, EOD, FALSE, TRUE};

impl Data {
    /// The value, if it needs no heap.
    pub fn immediate(&self) -> Option<Value> {
        match self {
            Data::Integer(integer) => Value::small(integer.try_into().ok()?),
            Data::List(list) => list.split().is_none().then_some(Value::EMPTY),
            Data::Text(text) => text.parse().ok().map(layout::character),
            Data::Eod => Some(EOD),
            Data::Error(place) => Some(layout::error(*place)),
            _ => self.as_truth().map(|truth| if truth { TRUE } else { FALSE }),
        }
    }

    /// What it takes to build the value in the heap.
    pub fn pieces(&self) -> Vec<Piece> {
        // Each list is written from its end, so the pieces come out reversed.
        let mut pieces = Vec::new();
        let mut pending = vec![self];
        while let Some(data) = pending.pop() {
            let piece = match (data, data.immediate()) {
                (_, Some(immediate)) => Piece::Value(immediate),
                (Data::Integer(integer), _) => Piece::Integer(integer.clone()),
                (Data::Real(real), _) => Piece::Raw(Header::FLOAT, real.to_ne_bytes().into()),
                (Data::Word(text) | Data::Text(text), _) => Piece::Raw(
                    layout::bytes(text, matches!(data, Data::Word(_))),
                    text.as_bytes().into(),
                ),
                (Data::List(list), _) => {
                    pieces.extend(list.items().map(|_| Piece::Pair));
                    pending.extend(list.items());
                    Piece::Value(Value::EMPTY)
                }
                (Data::Eod | Data::Error(_), None) => unreachable!("these are immediates"),
            };
            pieces.push(piece);
        }
        pieces.reverse();
        pieces
    }
}
