//! The constants and arguments of a program, and how they are copied into the heap.

use crate::layout::{Header, Value};
use crate::{Datum, Machine, Stop, objects};

#[derive(Clone, Debug)]
pub enum Object {
    Datum(Datum),
    Data(crate::streams::Data),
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

impl Machine<'_> {
    pub(crate) fn import(&mut self, object: &Object) -> Result<Value, Stop> {
        match object {
            Object::Datum(datum) => self.import_datum(datum)?,
            Object::Data(data) => self.import_data(data)?,
            Object::Float(number) => self.build(Header::FLOAT, |_| vec![number.to_bits()])?,
            Object::Fields(header, fields) => self.build(*header, |machine| {
                let value = |field: &Field| match *field {
                    Field::Value(value) => value.bits(),
                    Field::Constant(index) => machine.value_slots()[index].bits(),
                };
                fields.iter().map(value).collect()
            })?,
            Object::Text(text) => {
                self.work
                    .extend(text.chars().map(|character| Value::nullary(character.into(), true)));
                self.work.push(Value::EMPTY);
                text.chars().try_for_each(|_| self.join_last_two())?;
            }
        }
        Ok(self.work.pop().unwrap_or(Value::EMPTY))
    }

    /// Puts a new object on the stack of work. Its words are asked for once nothing can move.
    fn build(
        &mut self,
        header: Header,
        words: impl FnOnce(&mut Self) -> Vec<u64>,
    ) -> Result<(), Stop> {
        let object = self.allocate(header.words(), &mut [])?;
        let mut words = words(self);
        words.insert(0, header.0);
        words.resize(header.words(), 0);
        // SAFETY: the object has room for just so many words.
        unsafe { object.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        self.work.push(Value::pointer(object, header.class()));
        Ok(())
    }

    pub(crate) fn join_last_two(&mut self) -> Result<(), Stop> {
        let object = self.allocate(Header::PAIR.words(), &mut [])?;
        let at = self.work.len() - 2;
        // SAFETY: the object has room for a pair.
        self.work[at] = unsafe { objects::write_pair(object, self.work[at], self.work[at + 1]) };
        self.work.pop();
        Ok(())
    }

    fn import_datum(&mut self, datum: &Datum) -> Result<(), Stop> {
        // `None` joins the last two values into a pair.
        let mut steps = vec![Some(datum)];
        while let Some(step) = steps.pop() {
            match step {
                None => self.join_last_two()?,
                Some(Datum::Pair(pair)) => steps.extend([None, Some(&pair.tail), Some(&pair.head)]),
                Some(Datum::Symbol(name)) => self.work.push(self.symbols.intern(name)),
                Some(Datum::Empty) => self.work.push(Value::EMPTY),
                Some(Datum::Integer(number)) => {
                    let value = self.integer(number)?;
                    self.work.push(value);
                }
            }
        }
        Ok(())
    }
}
