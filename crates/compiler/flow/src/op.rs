//! The operations, with their types and what may be done with them.

use quartet_runtime::{Effect, Routine, Type};
use quartet_values::layout::{Class, Header};
use quartet_values::{Arith, Bitwise, Cond, FloatOp};
use strum::VariantArray;

use crate::{Block, Constant, FuncId, Global};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Copy,
    /// The second operand if the first is not 0, and else the third.
    Select,
    Load(Global),
    Store(Global),
    Constant(Constant),
    Call(FuncId),
    /// Calls the function that has the first operand as its index in the table. It takes values, and returns one.
    CallTable,
    /// Whether this function is to return to the module's updater.
    ReturnsToUpdater,
    Runtime(Routine),

    // Exact integers and structures. `expand` removes those up to `ExpectInteger`.
    /// Fails at the instruction's place on what is no integer. A divisor is not 0.
    Exact(Arith),
    ExactCompare(Cond),
    /// On two integers. A shift is not negative.
    ExactBits(Bitwise),
    /// The operand, which is known to be a small integer between these bounds.
    Bounded(i64, i64),
    /// The word for an integer from 0 to 2⁶² - 1. For any other, some word outside that range.
    Index,
    /// The integer that a word is, read without a sign.
    FromUnsigned,
    /// An integer modulo 2⁶⁴.
    LowBits,
    /// Whether any two values have the same structure.
    Equal,
    /// Fails at the instruction's place unless the value is an integer.
    ExpectInteger,
    /// Whether two values are the same word.
    Identical,
    Is(Class),
    /// A pair that never changes, and so may be shared.
    Pair,
    /// A new object with these words, of any type. An array gets the address and the length of its own elements.
    New(Header),
    /// A field that an object of this class has.
    Field(Class, u32),
    /// The number in a float object.
    FloatField,
    /// The header of an object of this class.
    Header(Class),
    SetHeader(Class),
    /// Stores the second operand in a field of the first, and tells the collector.
    SetField(Class, u32),

    /// Whether the object is in the nursery, so that the collector need not be told of a store.
    IsYoung,
    /// Whether it is in the old space, so that the collector need not be told where it is stored.
    IsOld,
    /// A field of an object that holds a word. Only a call or a collection changes it. It may be
    /// read early, wherever its operand is defined.
    RawField(u32),
    /// The same for a field that holds a number of values, which is below 2⁴⁸.
    Length(u32),
    /// The same for the array of an array's rows. Where it has none, that is an array whose length is 0.
    Rows,
    /// The same for one row, given the rows and an index.
    Row,
    /// The same for the address of an object's first field.
    Interior,
    /// The operand, as a value that is defined only from here on.
    Pin,
    /// Given the address of some elements and an index: that element. The address lasts until the next
    /// call or allocation.
    Element(Stored),
    /// Given the same and an element: stores it, and does not tell the collector.
    SetElement(Stored),

    // Between values and words.
    /// The small integer for a word that fits in one.
    Tag,
    /// The word for a small integer.
    Untag,
    /// A value's bits. Those of a pointer, apart from its tag, mean nothing: objects move.
    Bits,
    /// The value with these bits, which are those of a small integer or an immediate, as the class says.
    FromBits(Class),

    // Words.
    Word(WordOp),
    /// A copy that the register allocator does not see through.
    Duplicate,
    /// The word itself, which is known to be the bits of a small integer.
    Even,
    Compare(Cond),
    /// Wraps like [`Op::Word`], and lets [`Op::Overflowed`] ask whether it did.
    Flagged(Arith),
    /// Directly follows the [`Op::Flagged`] instruction that is its operand. Only a branch uses it.
    Overflowed,

    // Floats.
    Float(FloatOp),
    /// Only `Ne` holds of a NaN.
    FloatCompare(Cond),
    /// The float nearest to a word.
    ToFloat,
    /// The integer part of a float, which must fit in a word.
    Truncate,
    FloatBits,
    FloatFromBits,

    Lanes(LaneOp),

    // Speculation. These exist only inside `version`.
    /// Marks a place where the general version can take over, at the start of this block of its
    /// own. The operands are the registers that are live there. A later block may name the same
    /// place again, without operands.
    Checkpoint(Block),
    /// If the word is 0, leaves for the general version at the block's latest checkpoint.
    Guard,
    /// The exact result on two words, under a guard that it fits in one.
    Checked(Arith),
    /// The remainder of `a * b + c`, given those three words and the divisor, and whether all are known to be natural.
    WideRem(Arith, bool),
    /// Whether a word lies between these bounds, inclusive.
    Within(i64, i64),
    /// The word itself, which is known to lie between these bounds.
    Assume(i64, i64),
}

/// What the elements of an array are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Stored {
    Value,
    Word,
    /// With [their bias](quartet_runtime::arrays::layout::RAW_FLOAT_BIAS).
    Float,
}

/// Operations on vectors, whose two *lanes* each hold 64 bits. A *mask* has all of a lane's bits set, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaneOp {
    /// The vector of two words.
    Join,
    /// The word in the first lane, or in the second.
    Lane(u8),
    /// Given the address of some elements and an index: the two that start so many places after that.
    Load(Stored, u8),
    Store(Stored, u8),
    /// Neither a division, nor a rotation, nor the upper half of a product. A shift is by a word.
    Word(WordOp),
    Float(FloatOp),
    ToFloat,
    /// These give masks.
    Compare(Cond),
    FloatCompare(Cond),
    /// By a mask.
    Select,
    /// Whether any bit is set.
    Any,
}

/// Operations on words. They wrap, and a divisor must not be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum WordOp {
    Add,
    Sub,
    Mul,
    /// The quotient must fit in a word.
    Quot,
    Rem,
    UnsignedQuot,
    UnsignedRem,
    /// Both operands are from 0 to 2³² - 1.
    ShortQuot,
    ShortRem,
    /// The upper half of the unsigned product.
    MulHigh,
    SignedMulHigh,
    And,
    Or,
    Xor,
    /// Shifts and rotations are by 0 to 63 places.
    RotateRight,
    ShiftLeft,
    /// Shifts in zeros.
    ShiftRight,
    /// Shifts in copies of the sign.
    SignedShiftRight,
}

impl Op {
    /// The types of the operands and of the result, where the operation alone decides them.
    pub fn signature(self) -> Option<(&'static [Type], Type)> {
        use Type::{Float, Unit, Value, Word};
        Some(match self {
            Op::Copy | Op::Select | Op::Load(_) | Op::Store(_) => return None,
            Op::Call(_) | Op::CallTable | Op::New(_) | Op::Checkpoint(_) => return None,
            Op::ReturnsToUpdater => (&[], Word),
            Op::FloatField => (&[Value], Float),
            Op::Header(_) => (&[Value], Word),
            Op::SetHeader(_) => (&[Value, Word], Unit),
            Op::SetField(..) => (&[Value, Value], Unit),
            Op::Float(op) => (&[Float, Float][..op.arity()], Float),
            Op::FloatCompare(_) => (&[Float, Float], Word),
            Op::ToFloat | Op::FloatFromBits => (&[Word], Float),
            Op::FloatBits | Op::Truncate => (&[Float], Word),
            Op::Runtime(routine) => (routine.signature().params, routine.signature().result),
            Op::Constant(_) => (&[], Value),
            Op::Exact(_) | Op::ExactBits(_) | Op::Pair => (&[Value, Value], Value),
            Op::Row => (&[Value, Word], Value),
            Op::Pin | Op::Rows | Op::Bounded(..) => (&[Value], Value),
            Op::Index | Op::IsYoung | Op::IsOld | Op::RawField(_) | Op::Length(_) => {
                (&[Value], Word)
            }
            Op::Interior | Op::LowBits => (&[Value], Word),
            Op::Element(Stored::Value) => (&[Word, Word], Value),
            Op::Element(Stored::Word) => (&[Word, Word], Word),
            Op::Element(Stored::Float) => (&[Word, Word], Float),
            Op::SetElement(Stored::Value) => (&[Word, Word, Value], Unit),
            Op::SetElement(Stored::Word) => (&[Word, Word, Word], Unit),
            Op::SetElement(Stored::Float) => (&[Word, Word, Float], Unit),
            Op::ExactCompare(_) | Op::Equal | Op::Identical => (&[Value, Value], Word),
            Op::ExpectInteger => (&[Value], Unit),
            Op::Is(_) | Op::Untag | Op::Bits => (&[Value], Word),
            Op::Field(..) => (&[Value], Value),
            Op::Tag | Op::FromBits(_) | Op::FromUnsigned => (&[Word], Value),
            Op::Word(_) | Op::Compare(_) | Op::Flagged(_) | Op::Checked(_) => (&[Word, Word], Word),
            Op::Duplicate | Op::Even | Op::Overflowed | Op::Within(..) | Op::Assume(..) => {
                (&[Word], Word)
            }
            Op::WideRem(..) => (&[Word; 4], Word),
            Op::Guard => (&[Word], Unit),
            Op::Lanes(op) => op.signature(),
        })
    }

    /// Whether it works on exact integers, and so never reaches the code generator.
    pub fn is_exact(self) -> bool {
        matches!(
            self,
            Op::Exact(_)
                | Op::ExactCompare(_)
                | Op::ExactBits(_)
                | Op::Bounded(..)
                | Op::Index
                | Op::FromUnsigned
                | Op::LowBits
                | Op::Equal
                | Op::ExpectInteger
        )
    }

    /// Whether its result is an exact integer that it has worked out.
    pub fn computes(self) -> bool {
        matches!(self, Op::Exact(_) | Op::ExactBits(_) | Op::FromUnsigned)
    }

    /// The global that it loads or stores.
    pub fn global(self) -> Option<Global> {
        if let Op::Load(global) | Op::Store(global) = self { Some(global) } else { None }
    }

    /// Whether doing it twice differs from doing it once.
    pub fn has_effect(self) -> bool {
        match self {
            Op::Call(_) | Op::CallTable => true,
            Op::Store(_) | Op::SetHeader(_) | Op::SetField(..) | Op::SetElement(_) => true,
            Op::Lanes(LaneOp::Store(..)) => true,
            Op::Runtime(routine) => routine.signature().effect != Effect::Pure,
            _ => false,
        }
    }

    /// Whether it stays even if nothing uses its result.
    pub fn is_essential(self) -> bool {
        // What follows a guard may rely on it, and so may what follows a checked operation.
        let guards = matches!(self, Op::Guard | Op::Checked(Arith::Add | Arith::Sub | Arith::Mul));
        guards || self.has_effect() || matches!(self, Op::ExpectInteger | Op::Checkpoint(_))
    }

    /// Whether it reads or writes one element of an array.
    pub(crate) fn is_access(self) -> bool {
        matches!(self, Op::Element(_) | Op::SetElement(_))
    }

    /// Whether it says where an array's elements lie or how many they are, which only a call or a collection changes.
    pub fn reads_shape(self) -> bool {
        matches!(self, Op::RawField(_) | Op::Length(_) | Op::Rows | Op::Row | Op::Interior)
    }

    /// Whether an earlier instance with the same operands can stand in for it.
    ///
    /// A collection replaces an evaluated suspension by its value, so a value can stop being one.
    pub fn is_shareable(self) -> bool {
        !self.has_effect()
            && !self.reads_shape()
            && !matches!(
                self,
                Op::Load(_)
                    | Op::New(_)
                    | Op::Header(_)
                    | Op::IsYoung
                    | Op::IsOld
                    | Op::Element(_)
                    | Op::Lanes(LaneOp::Load(..))
                    | Op::Is(Class::Suspension)
                    | Op::Checkpoint(_)
                    | Op::Flagged(_)
                    | Op::Overflowed
            )
    }

    /// Whether objects may move while it runs.
    pub fn collects(self) -> bool {
        match self {
            Op::Call(_) | Op::CallTable | Op::Pair | Op::New(_) => true,
            op if op.computes() => true,
            Op::Runtime(routine) => routine.signature().collects,
            _ => false,
        }
    }
}

impl LaneOp {
    fn signature(self) -> (&'static [Type], Type) {
        use Type::{Unit, Vector, Word};
        match self {
            LaneOp::Join | LaneOp::Load(..) => (&[Word, Word], Vector),
            LaneOp::Lane(_) | LaneOp::Any => (&[Vector], Word),
            LaneOp::Store(..) => (&[Word, Word, Vector], Unit),
            LaneOp::Word(op) if op.shifts() => (&[Vector, Word], Vector),
            LaneOp::Word(_) | LaneOp::Compare(_) | LaneOp::FloatCompare(_) => {
                (&[Vector, Vector], Vector)
            }
            LaneOp::Float(op) => (&[Vector, Vector][..op.arity()], Vector),
            LaneOp::ToFloat => (&[Vector], Vector),
            LaneOp::Select => (&[Vector, Vector, Vector], Vector),
        }
    }
}

impl WordOp {
    /// The result, or `None` where the operation is not defined.
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        let unsigned_a = a as u64;
        let unsigned_b = b as u64;
        Some(match self {
            WordOp::Add => a.wrapping_add(b),
            WordOp::Sub => a.wrapping_sub(b),
            WordOp::Mul => a.wrapping_mul(b),
            WordOp::Quot => Arith::Quot.on_words(a, b)?,
            WordOp::Rem => Arith::Rem.on_words(a, b)?,
            WordOp::UnsignedQuot | WordOp::ShortQuot => unsigned_a.checked_div(unsigned_b)? as i64,
            WordOp::UnsignedRem | WordOp::ShortRem => unsigned_a.checked_rem(unsigned_b)? as i64,
            WordOp::MulHigh => ((u128::from(unsigned_a) * u128::from(unsigned_b)) >> 64) as i64,
            WordOp::SignedMulHigh => ((i128::from(a) * i128::from(b)) >> 64) as i64,
            WordOp::SignedShiftRight => a.checked_shr(u32::try_from(b).ok()?)?,
            WordOp::And => a & b,
            WordOp::Or => a | b,
            WordOp::Xor => a ^ b,
            WordOp::RotateRight => a.rotate_right(u32::try_from(b).ok()?),
            WordOp::ShiftLeft => a.checked_shl(u32::try_from(b).ok()?)?,
            WordOp::ShiftRight => unsigned_a.checked_shr(u32::try_from(b).ok()?)? as i64,
        })
    }

    pub fn shifts(self) -> bool {
        matches!(self, WordOp::ShiftLeft | WordOp::ShiftRight | WordOp::SignedShiftRight)
    }

    pub fn divides(self) -> bool {
        use WordOp::*;
        matches!(self, Quot | Rem | UnsignedQuot | UnsignedRem | ShortQuot | ShortRem)
    }
}

impl From<Arith> for WordOp {
    fn from(arith: Arith) -> WordOp {
        match arith {
            Arith::Add => WordOp::Add,
            Arith::Sub => WordOp::Sub,
            Arith::Mul => WordOp::Mul,
            Arith::Quot => WordOp::Quot,
            Arith::Rem => WordOp::Rem,
            Arith::Mod => unreachable!("`divide` builds this from a remainder"),
        }
    }
}

impl From<Bitwise> for WordOp {
    fn from(bitwise: Bitwise) -> WordOp {
        match bitwise {
            Bitwise::And => WordOp::And,
            Bitwise::Or => WordOp::Or,
            Bitwise::Xor => WordOp::Xor,
            Bitwise::Left => WordOp::ShiftLeft,
            Bitwise::Right => WordOp::SignedShiftRight,
        }
    }
}
