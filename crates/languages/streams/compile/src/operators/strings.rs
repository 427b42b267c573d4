//! Adds one character to a string, which is how a filter builds its words and lines.
//!
//! The result is a [`SLICE`] of a buffer with room to spare, so that the next character can go there too.

use quartet_flow::{Block, Builder, Op, Operand, Stored, WordOp};
use quartet_streams_data::layout::{self, CHARACTER_TAG, IS_ASCII, LENGTH_SHIFT, SLICE};
use quartet_values::layout::{Class, Header, Kind, PAYLOAD_SHIFT, WORD};
use quartet_values::{Cond, Value};

use crate::board::word;

/// The words of a new buffer.
const FIRST_ROOM: usize = 4;
/// Where the length lies in the header of a buffer.
const LENGTH: usize = (Header::INFO_SHIFT + LENGTH_SHIFT) as usize;

fn bits(bits: u64) -> Operand {
    Operand::Word(bits as i64)
}

/// Goes to `done` with the result, if the character is ASCII, and the string is empty or can be added to in place.
pub fn add_character(
    builder: &mut Builder,
    string: Operand,
    character: Operand,
    done: Block,
    otherwise: Block,
) {
    let own = builder.op(Op::Bits, &[character]);
    let rest = builder.word(WordOp::And, own, bits(!(0x7F << PAYLOAD_SHIFT)));
    let is_ascii = builder.compare(Cond::Eq, rest, bits(CHARACTER_TAG));
    builder.leave_unless(is_ascii, otherwise);
    builder.require_class(Class::Object, string, otherwise);
    let code = builder.word(WordOp::ShiftRight, own, bits(PAYLOAD_SHIFT.into()));
    let header = builder.op(Op::Header(Class::Object), &[string]);
    let is_slice = builder.compare(Cond::Eq, header, bits(SLICE.0));
    let slice = builder.block();
    builder.leave_if(is_slice, slice);

    let is_empty = builder.compare(Cond::Eq, header, bits(layout::bytes("", false).0));
    builder.leave_unless(is_empty, otherwise);
    let mut words = [Operand::Word(0); FIRST_ROOM];
    words[0] = code;
    let buffer = builder
        .op(Op::New(Header::new(Kind::Bytes, FIRST_ROOM, 1 << LENGTH_SHIFT | IS_ASCII)), &words);
    let first = builder
        .op(Op::New(SLICE), &[buffer, Operand::Value(Value::small(1).unwrap_or(Value::ZERO))]);
    builder.jump(done, &[first]);

    builder.switch_to(slice);
    let longer = append_in_place(builder, string, code, otherwise);
    builder.jump(done, &[longer]);
}

fn append_in_place(
    builder: &mut Builder,
    slice: Operand,
    code: Operand,
    otherwise: Block,
) -> Operand {
    let [buffer, length] =
        [0, 1].map(|field| builder.op(Op::Field(Class::Object, field), &[slice]));
    let length = builder.op(Op::Untag, &[length]);
    let header = builder.op(Op::Header(Class::Object), &[buffer]);
    let used = builder.word(WordOp::ShiftRight, header, word(LENGTH));
    let has_all = builder.compare(Cond::Eq, used, length);
    builder.leave_unless(has_all, otherwise);
    let index = builder.word(WordOp::ShiftRight, length, bits(WORD.ilog2().into()));
    let count = builder.word(WordOp::ShiftRight, header, bits(Header::COUNT_SHIFT.into()));
    let count = builder.word(WordOp::And, count, word(Header::MOST_FIELDS));
    let has_room = builder.compare(Cond::Lt, index, count);
    builder.leave_unless(has_room, otherwise);

    // The room in a buffer holds zeros.
    let byte = builder.word(WordOp::And, length, word(WORD - 1));
    let shift = builder.word(WordOp::Mul, byte, bits(u8::BITS.into()));
    let placed = builder.word(WordOp::ShiftLeft, code, shift);
    let words = builder.op(Op::Interior, &[buffer]);
    let old = builder.op(Op::Element(Stored::Word), &[words, index]);
    let new = builder.word(WordOp::Or, old, placed);
    builder.op(Op::SetElement(Stored::Word), &[words, index, new]);
    let header = builder.word(WordOp::Add, header, word(1 << LENGTH));
    builder.op(Op::SetHeader(Class::Object), &[buffer, header]);
    let length = builder.word(WordOp::Add, length, Operand::Word(1));
    let length = builder.op(Op::Tag, &[length]);
    builder.op(Op::New(SLICE), &[buffer, length])
}
