//! The predefined functions, on operands of the right kinds.

use quartet_values::{Datum, Stop, float};

use crate::input::cell::{Cell, Column};
use crate::print::Line;
use crate::view::{self, Viewed};
use crate::{Context, Data, Map, Primitive, numbers, print, strings};

/// The most places that `fixed` gives. No real has more.
const MOST_PLACES: usize = 1074;

fn string(text: &str) -> Datum {
    Datum::Text(text.into())
}

/// `None` means that an operand is out of range.
pub fn apply(
    primitive: Primitive,
    operands: &[Datum],
    place: u64,
    context: &mut Context,
) -> Result<Option<Datum>, Stop> {
    use Primitive::*;
    let first = &operands[0];
    let last = &operands[operands.len() - 1];
    let real = numbers::real;
    Ok(match (primitive, first) {
        (Exp, _) => Some(Datum::real(real(first).exp(), place)),
        (Atan2, _) => Some(Datum::real(real(first).atan2(real(last)), place)),
        (Min | Max, _) => {
            let order = view::compare(last, first);
            let takes_last = if primitive == Min { order.is_lt() } else { order.is_gt() };
            Some(if takes_last { last } else { first }.clone())
        }
        (Floor | Ceil | Round, Datum::Integer(_)) => Some(first.clone()),
        (Floor | Ceil | Round, _) => {
            float::truncate(rounded(primitive, real(first))).map(Datum::Integer)
        }
        (Text, _) => {
            let mut line = Line(String::new(), Datum::LONGEST.min(context.max_memory / 8));
            print::plain(&mut line, first).map_err(|_| Stop::OutOfMemory)?;
            Some(string(&line.0))
        }
        (Fixed, _) => fixed(first, last),
        (Number, Datum::Text(text)) => match Column::new(context.decimal, false).read(text) {
            Ok(Cell::Text(..)) | Err(_) => None,
            Ok(number) => Some(number.into()),
        },
        (Number, _) => Some(first.clone()),
        (Split | Words | Match, Datum::Text(text)) => {
            let other = if let Datum::Text(other) = last { other } else { "" };
            let mut parts = Vec::new();
            let found = context.patterns.parts(primitive, text, other, &mut parts);
            found.map(|()| Datum::list(parts.into_iter().map(|part| string(&text[part]))))
        }
        (Trim | Lower | Upper, Datum::Text(text)) => {
            let mut converted = String::new();
            strings::convert(primitive, text, &mut converted);
            Some(string(&converted)).filter(|_| converted.len() <= Datum::LONGEST)
        }
        (Compare, _) => Some(Datum::integer(view::compare(first, last) as i8)),
        (Sort, _) => {
            let mut items: Vec<Datum> = first.items().cloned().collect();
            items.sort_by(view::compare);
            Some(Datum::list(items))
        }
        (Nth, _) => numbers::position(last).and_then(|index| first.items().nth(index).cloned()),
        (Put, _) => Map::of(first).map(|map| map.put(&operands[1], last).into()),
        (Get, _) => Map::of(first).map(|map| map.get(&operands[1]).unwrap_or_else(|| last.clone())),
        (Entries, _) => Some(Datum::list(first.entries().into_iter().map(Datum::list))),
        _ => unreachable!("{primitive:?} is no predefined function, or takes only strings"),
    })
}

/// By `floor`, `ceil` or `round`.
fn rounded(primitive: Primitive, real: f64) -> f64 {
    match primitive {
        Primitive::Floor => real.floor(),
        Primitive::Ceil => real.ceil(),
        _ => real.round(),
    }
}

fn fixed(number: &Datum, places: &Datum) -> Option<Datum> {
    let places = numbers::whole(places).and_then(|places| usize::try_from(places).ok());
    let places = places.filter(|&places| places <= MOST_PLACES)?;
    let mut text = String::new();
    print::fixed(&mut text, &number.view(), places).ok()?;
    Some(string(&text))
}
