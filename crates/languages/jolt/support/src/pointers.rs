//! What the values of native code mean, and the operations on pointers.
//!
//! Only routines come here, and every value that they give is live. A [`Thing`] holds values, so it
//! must not be kept while anything is allocated. Failures have the place 0.

use dashu_int::IBig;
use quartet_jolt::{Look, Mistake, Number, Operator};
use quartet_runtime::arrays::{Array, Side};
use quartet_runtime::objects;
use quartet_values::layout::{Class, Header, Kind, Value};
use quartet_values::{Key, Stop};
use smallvec::SmallVec;

use crate::Machine;
use crate::layout::{self, BRACES, INDICES, KEYED, OFFSET, STRING, VARIABLE};

pub(super) enum Thing {
    Number(Number),
    Element(Array, IBig),
    /// With one index that is no integer, or with a structure of several.
    Keyed(Array, Value),
    Variable(usize),
}

pub(super) fn thing(value: Value) -> Thing {
    // SAFETY: the value is live, and has one of the forms in `layout`.
    unsafe {
        let field = |index| objects::field(value, index);
        let array = || Array::at(field(0).object());
        let float = |float| Thing::Number(Number::Float(float));
        match objects::header(value) {
            _ if value.is(Class::Immediate) => float(layout::float_of(value)),
            Some(Header::FLOAT) => float(f64::from_bits(field(0).bits())),
            Some(OFFSET) => Thing::Element(array(), objects::integer(field(1))),
            Some(KEYED) => Thing::Keyed(array(), field(1)),
            Some(VARIABLE) => Thing::Variable(field(0).bits() as usize >> 1),
            _ if let Some(array) = Array::of(value) => Thing::Element(array, IBig::ZERO),
            _ => Thing::Number(Number::Integer(objects::integer(value))),
        }
    }
}

/// The values in a structure of several, or else the value itself. They are borrowed until the
/// next allocation.
pub(super) fn indices(index: &Value) -> &[Value] {
    // SAFETY: the value is live, and a structure has as many fields as its header says.
    unsafe {
        match objects::header(*index) {
            Some(header) if header.is(Kind::Structure) && header.info() == INDICES => {
                std::slice::from_raw_parts(index.object().add(1).cast(), header.count())
            }
            _ => std::slice::from_ref(index),
        }
    }
}

fn offset(pointer: Thing, by: IBig) -> Result<Thing, Stop> {
    match pointer {
        Thing::Element(array, index) => Ok(Thing::Element(array, index + by)),
        _ if by.is_zero() => Ok(pointer),
        _ => Err(Mistake::CannotOffset.at(0)),
    }
}

pub(super) fn look(value: &Value) -> Result<Look<Value>, Mistake> {
    let element = |array: Array, index: IBig| array.get(&Key::of_integer(&index));
    Ok(match thing(*value) {
        Thing::Number(number) => Look::Number(number),
        Thing::Element(array, start) if array.flavour() == STRING => {
            Look::text((0u64..).map(|step| match thing(element(array, &start + step)) {
                Thing::Number(code) => Some(code),
                _ => None,
            }))?
        }
        Thing::Element(array, start) if array.flavour() == BRACES && start.is_zero() => {
            let components = &array.values(Side::Above)[..array.own_length()];
            Look::Braces(array.object() as usize, components.to_vec())
        }
        _ => Look::Pointer,
    })
}

impl Machine<'_> {
    /// An array and an integer as values, both of them live.
    pub(super) fn with_index(&mut self, array: Array, index: &IBig) -> Result<[Value; 2], Stop> {
        self.work.push(array.value());
        let index = self.integer(index)?;
        Ok([self.work.pop().unwrap_or(Value::ZERO), index])
    }

    pub(super) fn value(&mut self, thing: Thing) -> Result<Value, Stop> {
        match thing {
            Thing::Number(Number::Integer(integer)) => self.integer(&integer),
            Thing::Number(Number::Float(float)) => match layout::immediate_float(float) {
                Some(immediate) => Ok(immediate),
                None => {
                    let boxed = self.structure(Header::FLOAT, [Value::ZERO])?;
                    // SAFETY: the object has one word, which the collector does not look at.
                    unsafe { boxed.object().add(1).write(float.to_bits()) };
                    Ok(boxed)
                }
            },
            Thing::Element(array, index) if index.is_zero() => Ok(array.value()),
            Thing::Element(array, index) => {
                let fields = self.with_index(array, &index)?;
                self.structure(OFFSET, fields)
            }
            Thing::Keyed(array, index) => self.structure(KEYED, [array.value(), index]),
            Thing::Variable(index) => {
                self.structure(VARIABLE, [Value::from_bits(2 * index as u64)])
            }
        }
    }

    /// The key of one index, or of a structure of several. Nothing moves.
    pub(super) fn key(&mut self, index: Value) -> Result<Key, Stop> {
        let mut key = Key::default();
        let mut pending: SmallVec<[Value; 4]> = indices(&index).iter().rev().copied().collect();
        while let Some(value) = pending.pop() {
            if value.is(Class::Small) {
                key.push_small(value);
                continue;
            }
            match thing(value) {
                Thing::Number(number) => number.add_to(&mut key),
                Thing::Variable(index) => key.variable(index),
                Thing::Element(array, index) => {
                    key.element(array.identity(self.owners()), 1);
                    key.integer(&index);
                }
                Thing::Keyed(array, index) => {
                    key.element(array.identity(self.owners()), indices(&index).len());
                    pending.extend(indices(&index).iter().rev().copied());
                }
            }
            if key.bytes() > self.max_memory() / 4 {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(key)
    }

    fn are_equal(&mut self, a: Value, b: Value) -> Result<bool, Stop> {
        Ok(match (thing(a), thing(b)) {
            (Thing::Element(a, i), Thing::Element(b, j)) => a == b && i == j,
            (Thing::Number(_), _) | (_, Thing::Number(_)) => false,
            _ => {
                let key = self.key(a)?;
                !key.is_unequal() && key == self.key(b)?
            }
        })
    }

    /// Nothing moves.
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
    ) -> Result<Thing, Stop> {
        let truth = |holds: bool| Ok(Thing::Number(i64::from(holds).into()));
        match (operator, thing(a), thing(b)) {
            (_, Thing::Number(a), Thing::Number(b)) => {
                operator.apply(&a, &b, self.max_memory()).map(Thing::Number)
            }
            (Operator::Eq | Operator::Ne, ..) => {
                truth(self.are_equal(a, b)? == (operator == Operator::Eq))
            }
            (Operator::Add, Thing::Number(by), pointer)
            | (Operator::Add | Operator::Sub, pointer, Thing::Number(by)) => {
                let Number::Integer(by) = by else { return Err(Mistake::NotAnInteger.at(0)) };
                offset(pointer, if operator == Operator::Sub { -by } else { by })
            }
            (_, Thing::Number(_), _) | (_, _, Thing::Number(_)) => Err(Mistake::NotANumber.at(0)),
            (_, left, right) if operator == Operator::Sub || operator.compares() => {
                let distance = match (left, right) {
                    (Thing::Element(a, i), Thing::Element(b, j)) if a == b => i - j,
                    _ if self.are_equal(a, b)? => IBig::ZERO,
                    _ => return Err(Mistake::DifferentArrays.at(0)),
                };
                let distance = Number::Integer(distance);
                operator.apply(&distance, &0.into(), self.max_memory()).map(Thing::Number)
            }
            _ => Err(Mistake::NotANumber.at(0)),
        }
    }

    /// `&base[index]`. Nothing moves.
    pub(super) fn locate(&mut self, base: Value, index: Value) -> Result<Thing, Stop> {
        let is_single = indices(&index).len() == 1;
        // SAFETY: the index is live.
        let is_integer = unsafe { objects::is_integer(index) };
        match thing(base) {
            Thing::Number(_) if !is_single => Err(Mistake::NotAPointer.at(0)),
            Thing::Number(_) => self.operate(Operator::Add, base, index),
            _ if is_integer => self.operate(Operator::Add, base, index),
            Thing::Element(array, start) if start.is_zero() => Ok(Thing::Keyed(array, index)),
            _ => Err(Mistake::CannotOffset.at(0)),
        }
    }

    /// The array and the key of `base[index]`, where variables lie in `environment`. Nothing moves.
    #[inline]
    pub(super) fn element(
        &mut self,
        base: Value,
        index: Value,
        environment: Value,
    ) -> Result<(Array, Key), Stop> {
        // SAFETY: the base is live.
        let (array, key, given) = match unsafe { Array::of(base) } {
            Some(array) if index.is(Class::Small) => (array, Key::small(index), 1),
            _ => match self.locate(base, index)? {
                Thing::Number(_) => return Err(Mistake::NotAPointer.at(0)),
                Thing::Element(array, index) => (array, Key::of_integer(&index), 1),
                Thing::Keyed(array, index) => (array, self.key(index)?, indices(&index).len()),
                Thing::Variable(index) => {
                    // SAFETY: code that can meet a pointer to a variable gives its environment.
                    let array = unsafe { Array::at(environment.object()) };
                    (array, Key::of_integer(&(index as i64).into()), 1)
                }
            },
        };
        match array.arity() {
            Some(wanted) if wanted != given => Err(Mistake::IndexCount { wanted, given }.at(0)),
            _ => Ok((array, key)),
        }
    }
}
