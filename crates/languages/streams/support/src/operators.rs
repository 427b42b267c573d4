//! The operators on values in the heap, and what each costs.
//!
//! Lists, maps and strings are worked on where they lie. For anything else, and for operands of the wrong kind, the
//! reference engine's operator is given their [outlines](outline).

use quartet_runtime::objects;
use quartet_streams_data::input::cell::{self, Cell, Column};
use quartet_streams_data::layout::{self, FALSE, MAP, SLICE, TRUE, UNBOXED};
use quartet_streams_data::print::{self, Line};
use quartet_streams_data::view::{self, Step, View, Viewed};
use quartet_streams_data::{Context, Data, Primitive, numbers, strings};
use quartet_values::layout::{Class, Header, WORD};
use quartet_values::{Datum, Stop, Value};

use crate::Machine;
use crate::heap::{Live, header, is_list, is_ordinary, items, origin, outline, split, text};
use crate::maps::{self, is_map};
use crate::strings::characters;

fn truth(holds: bool) -> Value {
    if holds { TRUE } else { FALSE }
}

fn count(count: usize) -> Option<Value> {
    Value::small(count as i64)
}

/// `eq`, on values that are neither `eod` nor `error`.
#[inline(always)]
pub(crate) fn are_equal(a: Value, b: Value) -> bool {
    match (text(a), text(b)) {
        _ if a == b => true,
        (Some(a), Some(b)) => {
            let have_same_bytes = || {
                a.as_short().map_or_else(|| a.text == b.text, |short| Some(short) == b.as_short())
            };
            a.text.len() == b.text.len() && a.is_word == b.is_word && have_same_bytes()
        }
        _ if !a.is_pointer() && !b.is_pointer() => false,
        _ => order(a, b).is_eq(),
    }
}

#[inline]
fn order(a: Value, b: Value) -> std::cmp::Ordering {
    let [a, b] = [a, b].map(Live::from);
    match (a.value.as_small(), b.value.as_small()) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ => view::compare(&a, &b),
    }
}

/// In words, for an atom.
#[inline]
fn size(value: Value) -> usize {
    match header(value) {
        Some(SLICE) => text(value).map_or(0, |own| own.text.len() / WORD),
        Some(own) => own.words(),
        None => 1,
    }
}

/// With all its parts, as far as it takes to pass `most`.
#[inline]
fn whole_size(value: Value, most: usize) -> usize {
    if matches!(header(value), Some(Header::PAIR | MAP)) {
        size_of_parts(value, most)
    } else {
        size(value)
    }
}

fn size_of_parts(value: Value, most: usize) -> usize {
    let steps = view::walk(&Live::from(value)).take(most.saturating_add(1));
    steps.map(|step| if let Step::Atom(atom) = step { size(atom.value) } else { 1 }).sum()
}

/// About how many steps an operator takes, or any number above `most` if it takes more.
#[inline(always)]
pub(crate) fn cost(primitive: Primitive, [a, b, _]: [Value; 3], most: usize) -> usize {
    use Primitive::*;
    match primitive {
        Join if header(a) == Some(SLICE) => size(b),
        Join | Add | Sub | Min | Max | Lt | Le | Gt | Ge | Split | Match => size(a) + size(b),
        Mul | Div | Mod | Divide => size(a).saturating_mul(size(b)),
        Power if let Some(exponent) = b.as_small() => {
            (size(a).saturating_mul(exponent.unsigned_abs() as usize) / 4).saturating_pow(2)
        }
        Power if header(b) != Some(Header::FLOAT) && b.is(Class::Object) => usize::MAX,
        Nth if let Some(position) = b.as_small() => position.max(0) as usize,
        Append | Length | Nth => 1 + items(a).take(most).count(),
        Put | Get => whole_size(b, most),
        Eq | Ne | Compare if !a.is_pointer() || !b.is_pointer() => 1,
        Eq | Ne | Compare | Text | Sort | Entries => whole_size(a, most),
        Substr if text(a).is_some_and(|own| own.is_ascii) => 1,
        Cons | Hd | Tl | Ord | IsNull | IsList | IsAtom | IsNumber | IsWord | IsString => 1,
        _ => size(a),
    }
}

impl Machine<'_> {
    /// The operands after one that decides it may be anything.
    #[inline(always)]
    pub(crate) fn apply(
        &mut self,
        primitive: Primitive,
        operands: [Value; 3],
        place: u64,
    ) -> Result<Value, Stop> {
        match self.in_heap(primitive, operands)? {
            Some(result) => Ok(result),
            None => self.by_outlines(primitive, operands, place),
        }
    }

    #[inline(never)]
    fn by_outlines(
        &mut self,
        primitive: Primitive,
        operands: [Value; 3],
        place: u64,
    ) -> Result<Value, Stop> {
        let outlines = &operands.map(outline)[..primitive.arity()];
        let max_memory = self.max_memory();
        let result = match &mut self.state().ports {
            Some(ports) => {
                let result = primitive.apply(outlines, place, &mut ports.context)?;
                ports.with_cause(primitive, outlines, place, result, |_, position| {
                    origin(operands[position])
                })
            }
            None => primitive.apply(outlines, place, &mut Context::new(max_memory))?,
        };
        self.imported(&result)
    }

    /// `None` leaves it to the outlines, which then give no list and no map.
    #[inline(always)]
    fn in_heap(
        &mut self,
        primitive: Primitive,
        operands @ [a, b, c]: [Value; 3],
    ) -> Result<Option<Value>, Stop> {
        use Primitive::*;
        let both = is_ordinary(a) && is_ordinary(b);
        let room = &mut [0; 4];
        Ok(match primitive {
            Join => return self.joined([a, b]),
            Substr => return self.substring(a, b, c),
            Eq | Ne if both => Some(truth(are_equal(a, b) == (primitive == Eq))),
            Compare if both => Value::small(order(a, b) as i64),
            Cons if both && is_list(b) => Some(self.pair(a, b)?),
            // SAFETY: the operands are live.
            Append if is_list(a) && is_list(b) => Some(unsafe { self.append(a, b) }?),
            Hd | Tl => split(a).map(|parts| parts[usize::from(primitive == Tl)]),
            IsLast => Some(truth(items(a).nth(1).is_none())),
            Length if is_list(a) => count(items(a).count()),
            Length if is_map(a) => count(self.map_size(a)?),
            Length if let Some(own) = text(a).or(characters(a, room)) => {
                count(if own.is_ascii { own.text.len() } else { own.text.chars().count() })
            }
            IsString | IsWord if let Some(own) = text(a) => {
                Some(truth(own.is_word == (primitive == IsWord)))
            }
            IsNumber | IsList | IsAtom if is_list(a) || text(a).is_some() => {
                Some(truth(primitive == if is_list(a) { IsList } else { IsAtom }))
            }
            Ord if let Some(own) = characters(a, room) => {
                count(own.text.chars().next().map_or(0, |first| first as usize))
            }
            Nth => {
                let index = b.as_small().and_then(|position| usize::try_from(position - 1).ok());
                index
                    .or_else(|| numbers::position(&outline(b)))
                    .and_then(|index| items(a).nth(index))
            }
            Get | Put if !(is_map(a) && both && is_ordinary(c)) => None,
            Get => Some(self.get(operands)?),
            Put => Some(self.put(operands)?),
            MkNumber | Number if let Some(own) = characters(a, room) => {
                return self.number(primitive, own.text);
            }
            Lower
                if text(a).is_some_and(|own| {
                    own.is_ascii
                        && !own.is_word
                        && !own.text.bytes().any(|byte| byte.is_ascii_uppercase())
                }) =>
            {
                Some(a)
            }
            Fixed if let Some(places @ 0..=64) = b.as_small() => {
                return self.fixed(a, places as usize);
            }
            Sort | Entries | Text | Split | Words | Match | Trim | Lower | Upper => {
                return self.predefined(primitive, a, b);
            }
            // SAFETY: the operands are live, and are not used again.
            _ => unsafe {
                let are_integers = objects::is_integer(a) && objects::is_integer(b);
                let arith = primitive
                    .arith()
                    .filter(|arith| are_integers && !(arith.divides() && b == Value::ZERO));
                arith
                    .map(|arith| quartet_runtime::arithmetic::apply(self, arith, a, b))
                    .transpose()?
            },
        })
    }

    #[inline(never)]
    fn number(&mut self, primitive: Primitive, text: &str) -> Result<Option<Value>, Stop> {
        let cell = match primitive {
            _ if let small @ Some(Cell::Small(_)) = cell::usual(text.as_bytes()) => small,
            Primitive::Number => Column::new(self.ports().context.decimal, false).read(text).ok(),
            _ => cell::usual(text.as_bytes()),
        };
        match cell {
            Some(Cell::Small(small)) => Ok(Value::small(small)),
            Some(Cell::Real(real)) => self.boxed(Live { value: UNBOXED, real }).map(Some),
            _ => Ok(None),
        }
    }

    #[inline(never)]
    fn fixed(&mut self, number: Value, places: usize) -> Result<Option<Value>, Stop> {
        let number = Live::from(number);
        let number @ (View::Small(_) | View::Real(_)) = number.view() else { return Ok(None) };
        self.written(|text| _ = print::fixed(text, &number, places)).map(Some)
    }

    /// The string that is written to an empty one.
    fn written(&mut self, write: impl FnOnce(&mut String)) -> Result<Value, Stop> {
        let mut text = std::mem::take(&mut self.state().scratch);
        text.clear();
        write(&mut text);
        let string = self.string(&text);
        self.state().scratch = text;
        string
    }

    #[inline(never)]
    fn predefined(
        &mut self,
        primitive: Primitive,
        a: Value,
        b: Value,
    ) -> Result<Option<Value>, Stop> {
        use Primitive::*;
        let start = self.work.len();
        let [room, other_room] = &mut [[0; 4]; 2];
        match (primitive, characters(a, room).map(|own| own.text)) {
            (Sort, _) if is_list(a) => {
                self.work.extend(items(a));
                self.work[start..].sort_by(|&a, &b| order(a, b));
            }
            (Entries, _) if is_map(a) => {
                self.work.extend(maps::entries(a).into_flattened());
                let count = (self.work.len() - start) / 2;
                for entry in 0..count {
                    self.work.extend_from_within(start + 2 * entry..start + 2 * entry + 2);
                    self.work[start + entry] = self.list_of_work(start + 2 * count)?;
                }
                self.work.truncate(start + count);
            }
            (Text, Some(_)) => return Ok(Some(a)),
            (Text, None) if is_ordinary(a) => {
                let mut line = Line(String::new(), Datum::LONGEST.min(self.max_memory() / 8));
                print::plain(&mut line, &Live::from(a)).map_err(|_| Stop::OutOfMemory)?;
                return self.string(&line.0).map(Some);
            }
            (Trim | Lower | Upper, Some(text)) if text.len() <= Datum::LONGEST / 4 => {
                return self
                    .written(|converted| strings::convert(primitive, text, converted))
                    .map(Some);
            }
            (Split | Words | Match, Some(text)) => {
                let other = if primitive == Words {
                    Some("")
                } else {
                    characters(b, other_room).map(|own| own.text)
                };
                let mut ranges = std::mem::take(&mut self.state().ranges);
                let patterns = &mut self.ports().context.patterns;
                if other
                    .and_then(|other| patterns.parts(primitive, text, other, &mut ranges))
                    .is_none()
                {
                    return Ok(None);
                }
                let list = self.parts_of(a, &ranges);
                ranges.clear();
                self.state().ranges = ranges;
                return list.map(Some);
            }
            _ => return Ok(None),
        }
        self.list_of_work(start).map(Some)
    }

    /// What a test or an operand comes to that is of the wrong kind.
    pub(crate) fn rejected(&mut self, value: Value, place: u64) -> Value {
        match (origin(value), Live::from(value).view()) {
            _ if !is_ordinary(value) => value,
            (Some(origin), View::Text(text)) => {
                layout::error(self.ports().error_of_cell(place, origin, text))
            }
            _ => layout::error(place),
        }
    }
}
