//! Copies the constants and arguments of a program into the heap.

use quartet_values::layout::{Header, Value, WORD};
use quartet_values::{Datum, Field, Object, Piece, Stop};

use crate::{Machine, objects};

impl Machine<'_> {
    pub(crate) fn import(&mut self, object: &Object) -> Result<Value, Stop> {
        match object {
            Object::Datum(datum) => self.import_datum(datum)?,
            Object::Built(pieces, _) => return self.import_pieces(pieces),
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

    pub fn import_pieces(&mut self, pieces: &[Piece]) -> Result<Value, Stop> {
        for piece in pieces {
            let value = match piece {
                Piece::Value(value) => *value,
                Piece::Integer(integer) => self.integer(integer)?,
                Piece::Raw(header, bytes) => self.raw_object(*header, bytes)?,
                Piece::Pair => {
                    self.join_last_two()?;
                    continue;
                }
            };
            self.work.push(value);
        }
        Ok(self.work.pop().unwrap_or(Value::EMPTY))
    }

    /// An object whose words are not values. The bytes must not lie in the heap.
    pub fn raw_object(&mut self, header: Header, bytes: &[u8]) -> Result<Value, Stop> {
        assert!(bytes.len() <= (header.words() - 1) * WORD);
        let object = self.allocate(header.words(), &mut [])?;
        // SAFETY: the object has room for its header and its bytes.
        unsafe {
            object.write(header.0);
            object.add(1).cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        }
        Ok(Value::pointer(object, header.class()))
    }

    pub fn structure<const N: usize>(
        &mut self,
        header: Header,
        mut fields: [Value; N],
    ) -> Result<Value, Stop> {
        let object = self.allocate(1 + N, &mut fields)?;
        // SAFETY: the object has just that room.
        unsafe {
            object.write(header.0);
            object.add(1).cast::<[Value; N]>().write(fields);
        }
        Ok(Value::pointer(object, header.class()))
    }

    #[inline]
    pub fn pair(&mut self, head: Value, tail: Value) -> Result<Value, Stop> {
        self.structure(Header::PAIR, [head, tail])
    }

    fn join_last_two(&mut self) -> Result<(), Stop> {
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
