//! Reads and writes heap objects.
//!
//! A value is *live* if it is not a pointer, or points to an object that no collection has moved
//! since. Every function here that takes a value requires it to be live, and to stay so while the
//! result borrows from it.
#![allow(clippy::missing_safety_doc, reason = "it is the same for all, and stands above")]

use std::cmp::Ordering;

use dashu_int::{IBig, Sign};
use quartet_values::graph::{Graph, View};
use quartet_values::layout::{BARE_PAIR, Class, Header, Kind, Value, WORD};
use quartet_values::{Datum, Symbols};

/// The head of a pair that has been copied, and whose tail says where to. It points into no space.
pub(crate) const MOVED: Value = Value::from_bits(Class::Suspension.tag());

/// The bare pair whose fields lie at this address.
#[inline]
pub fn pair_at(fields: *mut u64) -> Value {
    Value::pointer(fields.wrapping_sub(1), Class::Pair)
}

/// # Safety
///
/// `fields` has room for a bare pair, in the nursery.
#[inline]
pub unsafe fn write_pair(fields: *mut u64, head: Value, tail: Value) -> Value {
    // SAFETY: by the contract.
    unsafe { fields.cast::<[Value; BARE_PAIR]>().write([head, tail]) };
    pair_at(fields)
}

/// Lays a list of the heads, which ends in `end`, at `pairs`.
///
/// # Safety
///
/// There is room in the nursery for a bare pair for each head.
pub unsafe fn write_list(
    mut pairs: *mut u64,
    heads: impl Iterator<Item = Value>,
    end: Value,
) -> Value {
    let first = pairs;
    // SAFETY: there is room for each pair, and the last word before `pairs` is the tail of the latest.
    unsafe {
        for head in heads {
            let next = pairs.add(BARE_PAIR);
            write_pair(pairs, head, pair_at(next));
            pairs = next;
        }
        if pairs == first {
            return end;
        }
        pairs.sub(1).write(end.bits());
    }
    pair_at(first)
}

/// # Safety
///
/// `object` has room for a header and the magnitude.
pub unsafe fn write_big(object: *mut u64, sign: Sign, magnitude: &[u64]) -> Value {
    let kind = if sign == Sign::Negative { Kind::Negative } else { Kind::Positive };
    // SAFETY: by the contract.
    unsafe {
        object.write(Header::new(kind, magnitude.len(), 0).0);
        object.add(1).copy_from_nonoverlapping(magnitude.as_ptr(), magnitude.len());
    }
    Value::pointer(object, Class::Object)
}

/// The head and tail, if the value is a pair.
#[inline]
pub unsafe fn as_pair(value: Value) -> Option<[Value; 2]> {
    // With its tag known, the address takes no instruction of its own.
    let fields =
        (value.bits() as *const [Value; 2]).wrapping_byte_add(WORD - Class::Pair.tag() as usize);
    // SAFETY: a live pair has two fields after its header.
    value.is(Class::Pair).then(|| unsafe { fields.read() })
}

/// The header, if the value is a pointer.
#[inline]
pub unsafe fn header(value: Value) -> Option<Header> {
    if value.is(Class::Pair) {
        return Some(Header::PAIR);
    }
    // SAFETY: any other live pointer refers to a header.
    value.is_pointer().then(|| unsafe { Header(*value.object()) })
}

/// A word of an object that has it.
#[inline]
pub unsafe fn field(value: Value, index: usize) -> Value {
    // SAFETY: by the contract.
    unsafe { Value::from_bits(*value.object().add(1 + index)) }
}

/// The sign and magnitude, if the value is a big integer.
pub unsafe fn as_big<'a>(value: Value) -> Option<(Sign, &'a [u64])> {
    // SAFETY: the header of a live big integer gives the number of words after it.
    unsafe {
        let header = header(value)
            .filter(|header| header.is(Kind::Positive) || header.is(Kind::Negative))?;
        let sign = if header.is(Kind::Negative) { Sign::Negative } else { Sign::Positive };
        Some((sign, std::slice::from_raw_parts(value.object().add(1), header.words() - 1)))
    }
}

#[inline]
pub unsafe fn is_integer(value: Value) -> bool {
    // SAFETY: the value is live.
    value.is(Class::Small) || unsafe { as_big(value) }.is_some()
}

/// The number that an integer value stands for.
pub unsafe fn integer(value: Value) -> IBig {
    // SAFETY: the value is live.
    match unsafe { as_big(value) } {
        Some((sign, magnitude)) => IBig::from_sign_words(sign, magnitude),
        None => IBig::from(value.bits() as i64 >> 1),
    }
}

/// The order of two integers.
pub unsafe fn compare(a: Value, b: Value) -> Ordering {
    let side = |sign| if sign == Sign::Negative { Ordering::Less } else { Ordering::Greater };
    // SAFETY: the values are live.
    match unsafe { (as_big(a), as_big(b)) } {
        (None, None) => (a.bits() as i64).cmp(&(b.bits() as i64)),
        (None, Some((sign, _))) => side(sign).reverse(),
        (Some((sign, a)), Some((other, b))) if sign == other => {
            let order = crate::magnitude::compare(a, b);
            if sign == Sign::Negative { order.reverse() } else { order }
        }
        (Some((sign, _)), _) => side(sign),
    }
}

/// Whether two values have the same structure.
#[inline]
pub unsafe fn equal(a: Value, b: Value) -> bool {
    // SAFETY: the values are live.
    a == b || a.is_pointer() && b.is_pointer() && unsafe { equal_objects(a, b) }
}

unsafe fn equal_objects(a: Value, b: Value) -> bool {
    let mut pending = Vec::new();
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        // SAFETY: the values are live, and so are the fields of live pairs.
        next = match unsafe { (as_pair(a), as_pair(b), as_big(a), as_big(b)) } {
            _ if a == b => pending.pop(),
            (Some([a, a_tail]), Some([b, b_tail]), ..) if a == b => Some((a_tail, b_tail)),
            (Some([a, a_tail]), Some([b, b_tail]), ..) if a_tail == b_tail => Some((a, b)),
            (Some([a, a_tail]), Some([b, b_tail]), ..) => {
                pending.push((a_tail, b_tail));
                Some((a, b))
            }
            (.., Some(a), Some(b)) if a == b => pending.pop(),
            _ => return false,
        };
    }
    true
}

/// The heads met by following tails as far as there are pairs.
#[inline]
pub unsafe fn items(list: Value) -> impl Iterator<Item = Value> {
    // SAFETY: the list is live, and so are its tails.
    let pair = |value| unsafe { as_pair(value) };
    std::iter::successors(pair(list), move |&[_, tail]| pair(tail)).map(|[head, _]| head)
}

/// Copies a value out of the heap, keeping what is shared shared.
pub unsafe fn export(root: Value, symbols: &Symbols) -> Datum {
    // Until the end, a pair that has been copied holds `MOVED` and its index here.
    let mut copies: Vec<Datum> = Vec::new();
    let mut marked = Vec::new();
    let fields_of = |pair: Value| pair.object().wrapping_add(1).cast::<[Value; 2]>();
    // SAFETY: every value met is live, and a pair that is marked is not read again until it is mended.
    unsafe {
        let is_pending = |value: Value| as_pair(value).is_some_and(|[head, _]| head != MOVED);
        let copy_of = |value: Value, copies: &[Datum]| match value.as_symbol() {
            Some(index) => Datum::Symbol(symbols.name(index).clone()),
            None if value == Value::EMPTY => Datum::Empty,
            None if value.is(Class::Pair) => copies[field(value, 1).bits() as usize].clone(),
            None => Datum::Integer(integer(value)),
        };
        let mut path = vec![root];
        while let Some(&value) = path.last() {
            let Some(fields) = as_pair(value) else { break };
            if let Some(&field) = fields.iter().find(|&&field| is_pending(field)) {
                path.push(field);
                continue;
            }
            let copy = Datum::pair(copy_of(fields[0], &copies), copy_of(fields[1], &copies));
            marked.push((value, fields));
            fields_of(value).write([MOVED, Value::from_bits(copies.len() as u64)]);
            copies.push(copy);
            path.pop();
        }
        let copy = copy_of(root, &copies);
        marked.into_iter().for_each(|(pair, fields)| fields_of(pair).write(fields));
        copy
    }
}

/// The heap as a [`Graph`]. Only routines make one, and they give it only live values.
pub struct Live;

impl Graph for Live {
    type Node = Value;

    #[inline]
    fn view(&self, node: &mut Value) -> View {
        // SAFETY: the node is live, and so is what an indirection refers to.
        unsafe {
            while node.is(Class::Suspension)
                && header(*node).is_some_and(|header| header.is(Kind::Indirection))
            {
                *node = field(*node, 0);
            }
            match (node.as_nullary(), header(*node)) {
                (Some((tag, is_enum)), _) => View::Structure { tag, is_enum, fields: 0 },
                _ if node.is(Class::Suspension) => View::Suspended,
                (_, Some(header)) if header.is(Kind::Structure) => {
                    View::Structure { tag: header.info(), is_enum: false, fields: header.count() }
                }
                (_, Some(header)) if header.is(Kind::Float) => {
                    View::Float(f64::from_bits(field(*node, 0).bits()))
                }
                (_, Some(header)) if header.is_function() => View::Function,
                _ => View::Integer(integer(*node)),
            }
        }
    }

    #[inline]
    fn field(&self, node: &Value, index: usize) -> Value {
        // SAFETY: the caller has seen by `view` that the node has this field.
        unsafe { field(*node, index) }
    }
}
