//! Copies the constants and arguments of a program into the heap.

use quartet_values::layout::{Header, Value, WORD};
use quartet_values::{Piece, Stop};

use crate::Machine;

impl Machine<'_> {
    pub fn import(&mut self, pieces: &[Piece]) -> Result<Value, Stop> {
        for piece in pieces {
            let value = match piece {
                Piece::Value(value) => *value,
                Piece::Integer(integer) => self.integer(integer)?,
                Piece::Symbol(name) => self.symbols.intern(name),
                Piece::Constant(index) => self.value_slots()[*index],
                Piece::Raw(header, bytes) => self.raw_object(*header, bytes)?,
                Piece::Fields(header) => self.join_latest(*header)?,
            };
            self.work.push(value);
        }
        Ok(self.work.pop().unwrap_or(Value::EMPTY))
    }

    /// An object of the values at the top of the stack of work, where the collector finds them until it is made.
    fn join_latest(&mut self, header: Header) -> Result<Value, Stop> {
        let object = self.allocate(header.words(), &mut [])?;
        let first = self.work.len() + 1 - header.words();
        let fields = &self.work[first..];
        // SAFETY: the object has room for its header and just so many fields.
        unsafe {
            object.write(header.0);
            object.add(1).cast::<Value>().copy_from_nonoverlapping(fields.as_ptr(), fields.len());
        }
        self.work.truncate(first);
        Ok(Value::pointer(object, header.class()))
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
}
