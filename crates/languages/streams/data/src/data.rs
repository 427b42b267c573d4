//! What pLucid makes of a [`Datum`]. A word is a symbol, a real is a float that is finite, and `eod` is the end.

use std::rc::Rc;

use quartet_values::{Datum, Object, Piece, Value};

use crate::layout::{self, EOD, FALSE, TRUE};
use crate::{print, view};

pub trait Data {
    /// The most bytes in a string or a word.
    const LONGEST: usize = 100 << 20;

    fn truth(truth: bool) -> Datum {
        thread_local! {
            static WORDS: [Rc<str>; 2] = ["false".into(), "true".into()];
        }
        Datum::Symbol(WORDS.with(|words| words[usize::from(truth)].clone()))
    }

    /// The real, or an error at `place` if it is not finite.
    fn real(real: f64, place: u64) -> Datum {
        if real.is_finite() { Datum::Float(real) } else { Datum::Error(place) }
    }

    fn as_truth(&self) -> Option<bool>;

    fn is_number(&self) -> bool;

    /// `eq`, on values that are neither `eod` nor `error`.
    fn equals(&self, other: &Datum) -> bool;

    /// For a listing or a table: cut to fit, and with `eod` and `error` by name.
    fn brief(&self) -> String;

    /// The value, if it needs no heap.
    fn immediate(&self) -> Option<Value>;

    /// How an atom lies in the heap, where that is pLucid's own way.
    fn piece(&self) -> Option<Piece>;

    fn constant(&self) -> Object;
}

impl Data for Datum {
    fn as_truth(&self) -> Option<bool> {
        if let Datum::Symbol(word) = self { word.parse().ok() } else { None }
    }

    fn is_number(&self) -> bool {
        matches!(self, Datum::Integer(_) | Datum::Float(_))
    }

    fn equals(&self, other: &Datum) -> bool {
        view::compare(self, other).is_eq()
    }

    fn brief(&self) -> String {
        const WIDTH: usize = 60;
        let mut line = print::Line(String::new(), WIDTH);
        match self {
            Datum::End => "eod".into(),
            Datum::Error(_) => "error".into(),
            _ if print::write(&mut line, self, false).is_ok() => line.0,
            _ => format!("{}…", &line.0[..line.0.floor_char_boundary(WIDTH)]),
        }
    }

    fn immediate(&self) -> Option<Value> {
        match self {
            Datum::Integer(integer) => Value::small(integer.try_into().ok()?),
            Datum::Empty => Some(Value::EMPTY),
            Datum::Text(text) => text.parse().ok().map(layout::character),
            Datum::End => Some(EOD),
            Datum::Error(place) => Some(layout::error(*place)),
            _ => self.as_truth().map(|truth| if truth { TRUE } else { FALSE }),
        }
    }

    fn piece(&self) -> Option<Piece> {
        let bytes =
            |text: &str, is_word| Piece::Raw(layout::bytes(text, is_word), text.as_bytes().into());
        match self {
            _ if let Some(immediate) = self.immediate() => Some(Piece::Value(immediate)),
            Datum::Symbol(word) => Some(bytes(word, true)),
            Datum::Text(text) => Some(bytes(text, false)),
            _ => None,
        }
    }

    fn constant(&self) -> Object {
        Object { pieces: self.pieces(Datum::piece), shown: self.brief() }
    }
}
