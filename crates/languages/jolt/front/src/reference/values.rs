//! Values, and what the operators do with pointers. Failures have the place 0.

use std::cell::RefCell;
use std::rc::Rc;

use quartet_source::nesting::deeper;
use quartet_values::{IBig, Key, Stop};
use rustc_hash::FxHashMap;

use super::Machine;
use super::state::{Environment, Term};
use crate::program::Variable;
use crate::{Look, Mistake, Number, Operator};

#[derive(Clone)]
pub enum Value {
    Number(Number),
    /// `&v`, which is only the variable's name.
    Variable(Variable),
    Element(Rc<Array>, IBig),
    /// A pointer to an element whose index is not one integer.
    Keyed(Rc<Array>, Rc<Indices>),
}

pub struct Indices {
    pub values: Vec<Value>,
    key: Key,
}

pub struct Array {
    /// Arrays are numbered as they are made.
    pub number: u64,
    pub flavour: Flavour,
    assigned: RefCell<FxHashMap<Key, Value>>,
}

pub enum Flavour {
    Plain,
    String,
    /// With the number of its components.
    Braces(usize),
    /// With the environment that it captured.
    Lambda(Term, Environment),
}

impl Array {
    pub fn get(&self, key: &Key) -> Option<Value> {
        self.assigned.borrow().get(key).filter(|_| !key.is_unequal()).cloned()
    }

    /// Returns what had been assigned before.
    pub fn replace(&self, key: Key, value: Option<Value>) -> Option<Value> {
        let mut assigned = self.assigned.borrow_mut();
        match value {
            Some(value) => assigned.insert(key, value),
            None => assigned.remove(&key),
        }
    }

    fn at(&self, index: &IBig) -> Value {
        self.get(&Key::of_integer(index)).unwrap_or(Value::ZERO)
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        deeper(|| {
            drop((self.assigned.take(), std::mem::replace(&mut self.flavour, Flavour::Plain)))
        });
    }
}

impl Drop for Indices {
    fn drop(&mut self) {
        deeper(|| self.values.clear());
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        i64::from(truth).into()
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Value {
        Value::Number(integer.into())
    }
}

impl Value {
    pub const ZERO: Value = Value::Number(Number::Integer(IBig::ZERO));

    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Number(number) if number.is_zero())
    }

    fn number(self) -> Option<Number> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// The array, the key and the indices of the element that it points to.
    pub fn element(&self) -> Option<(&Rc<Array>, Key, Vec<Value>)> {
        match self {
            Value::Element(array, index) => {
                let indices = vec![Value::Number(Number::Integer(index.clone()))];
                Some((array, Key::of_integer(index), indices))
            }
            Value::Keyed(array, indices) => {
                Some((array, indices.key.clone(), indices.values.clone()))
            }
            Value::Number(_) | Value::Variable(_) => None,
        }
    }

    fn key(&self) -> Key {
        let mut key = Key::default();
        match (self, self.element()) {
            (Value::Number(number), _) => number.add_to(&mut key),
            (Value::Variable(variable), _) => key.variable(variable.index()),
            (_, Some((array, inner, indices))) => {
                key.element(array.number, indices.len());
                key.append(&inner);
            }
            _ => {}
        }
        key
    }

    pub fn look(&self) -> Result<Look<Value>, Mistake> {
        match self {
            Value::Number(number) => Ok(Look::Number(number.clone())),
            Value::Element(array, start) => match array.flavour {
                Flavour::String => {
                    Look::text((0u64..).map(|step| array.at(&(start + step)).number()))
                }
                Flavour::Braces(count) if start.is_zero() => {
                    let components = (0..count).map(|index| array.at(&index.into()));
                    Ok(Look::Braces(array.number as usize, components.collect()))
                }
                _ => Ok(Look::Pointer),
            },
            Value::Variable(_) | Value::Keyed(..) => Ok(Look::Pointer),
        }
    }

    fn offset(self, by: IBig) -> Result<Value, Stop> {
        match self {
            Value::Element(array, index) => Ok(Value::Element(array, index + by)),
            _ if by.is_zero() => Ok(self),
            _ => Err(Mistake::CannotOffset.at(0)),
        }
    }

    fn equals(&self, other: &Value) -> bool {
        !self.key().is_unequal() && self.key() == other.key()
    }

    fn distance(&self, other: &Value) -> Result<IBig, Stop> {
        match (self, other) {
            (Value::Element(a, i), Value::Element(b, j)) if Rc::ptr_eq(a, b) => Ok(i - j),
            _ if self.equals(other) => Ok(IBig::ZERO),
            _ => Err(Mistake::DifferentArrays.at(0)),
        }
    }
}

impl Machine<'_> {
    /// A pointer to element 0 of a fresh array.
    pub(super) fn array(&mut self, flavour: Flavour) -> Value {
        self.arrays_made += 1;
        let array = Array { number: self.arrays_made, flavour, assigned: RefCell::default() };
        Value::Element(Rc::new(array), IBig::ZERO)
    }

    pub(super) fn string(&mut self, codes: &[u32]) -> Value {
        let string = self.array(Flavour::String);
        if let Value::Element(array, _) = &string {
            for (index, &code) in codes.iter().enumerate() {
                array.replace(Key::of_integer(&index.into()), Some(i64::from(code).into()));
            }
        }
        string
    }

    pub(super) fn operate(&self, operator: Operator, a: Value, b: Value) -> Result<Value, Stop> {
        use Operator::{Add, Eq, Ne, Sub};
        let on_numbers = |a: &Number, b: &Number| {
            operator.apply(a, b, self.meter.max_memory()).map(Value::Number)
        };
        match (operator, a, b) {
            (_, Value::Number(a), Value::Number(b)) => on_numbers(&a, &b),
            (Eq | Ne, a, b) => Ok((a.equals(&b) == (operator == Eq)).into()),
            (Add, Value::Number(by), pointer) | (Add | Sub, pointer, Value::Number(by)) => {
                let Number::Integer(by) = by else { return Err(Mistake::NotAnInteger.at(0)) };
                pointer.offset(if operator == Sub { -by } else { by })
            }
            (_, Value::Number(_), _) | (_, _, Value::Number(_)) => Err(Mistake::NotANumber.at(0)),
            (_, a, b) if operator == Sub || operator.compares() => {
                on_numbers(&Number::Integer(a.distance(&b)?), &0.into())
            }
            _ => Err(Mistake::NotANumber.at(0)),
        }
    }

    /// `&base[values]`, which is `base + value` wherever that can be.
    pub(super) fn locate(&self, base: Value, mut values: Vec<Value>) -> Result<Value, Stop> {
        match (base, &values[..]) {
            (base, [Value::Number(Number::Integer(_))]) | (base @ Value::Number(_), [_]) => {
                self.operate(Operator::Add, base, values.remove(0))
            }
            (Value::Number(_), _) => Err(Mistake::NotAPointer.at(0)),
            (Value::Element(array, start), _) if start.is_zero() => {
                let mut key = Key::default();
                values.iter().for_each(|value| key.append(&value.key()));
                Ok(Value::Keyed(array, Rc::new(Indices { values, key })))
            }
            _ => Err(Mistake::CannotOffset.at(0)),
        }
    }
}
