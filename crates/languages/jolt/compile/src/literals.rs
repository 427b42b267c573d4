//! Arguments and constants, as native code takes them.

use quartet_jolt::Number;
use quartet_jolt::arguments::Literal;
use quartet_jolt_support::layout;
use quartet_values::layout::Header;
use quartet_values::{Datum, Object, Piece, Value};

pub fn object(literal: &Literal) -> Object {
    match literal {
        Literal::Number(Number::Integer(integer)) => Object::from(&Datum::Integer(integer.clone())),
        Literal::Number(Number::Float(float)) => {
            vec![layout::immediate_float(*float).map_or(Piece::float(*float), Piece::Value)].into()
        }
        Literal::Text(codes) => text(codes),
    }
}

/// A string is made afresh from its codes.
pub fn text(codes: &[u32]) -> Object {
    let fields = codes.iter().filter_map(|&code| Value::small(code.into())).map(Piece::Value);
    Object::with_fields(Header::structure(layout::INDICES, codes.len()), fields)
}
