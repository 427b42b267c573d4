//! The operations that are a few machine instructions, with no branch and no call.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Value};
use quartet_flow::{Inst, Op, Operand, Stored, WordOp};
use quartet_runtime::offset;
use quartet_values::layout::{self, Class};
use quartet_values::{Arith, Cond, FloatOp};

use crate::vectors::{self, Bias};
use crate::{abi, arrays};

pub const MEMORY: MemFlagsData = MemFlagsData::trusted();

/// Where a field lies, from a pointer of this class.
pub fn field_offset(class: Class, index: u32) -> i64 {
    layout::field_offset(index as usize) as i64 - class.tag() as i64
}

/// Returns the result, if there is one.
pub fn simple(cursor: &mut FuncCursor, inst: &Inst, args: &[Value], bias: Bias) -> Option<Value> {
    Some(match inst.op {
        Op::Copy | Op::Pin | Op::Even | Op::Bits | Op::FromBits(_) => args[0],
        Op::Select => cursor.ins().select(args[0], args[1], args[2]),
        Op::Identical => compare(cursor, Cond::Eq, args[0], args[1]),
        Op::Is(class) => {
            let untagged = if class.tag() == 0 {
                args[0]
            } else {
                cursor.ins().iadd_imm_s(args[0], -(class.tag() as i64))
            };
            let low_bits = cursor.ins().band_imm_u(untagged, class.mask() as i64);
            let is = cursor.ins().icmp_imm_u(IntCC::Equal, low_bits, 0);
            cursor.ins().uextend(I64, is)
        }
        Op::Field(class, index) => {
            cursor.ins().load(I64, MEMORY, args[0], field_offset(class, index) as i32)
        }
        Op::RawField(index) | Op::Length(index) => {
            cursor.ins().load(I64, MEMORY, args[0], field_offset(Class::Object, index) as i32)
        }
        Op::Rows => arrays::rows(cursor, args[0]),
        Op::Row => arrays::row(cursor, args[0], args[1]),
        Op::Interior => cursor.ins().iadd_imm_s(args[0], field_offset(Class::Object, 0)),
        Op::Element(Stored::Float) => {
            let (address, offset) = cell(cursor, args, inst.args[1]);
            let biased = cursor.ins().load(F64, MEMORY, address, offset);
            bias.on_float(cursor, biased, Bias::remove)
        }
        Op::Element(_) => {
            let (address, offset) = cell(cursor, args, inst.args[1]);
            cursor.ins().load(I64, MEMORY, address, offset)
        }
        Op::SetElement(stored) => {
            let (address, offset) = cell(cursor, args, inst.args[1]);
            let bits = match stored {
                Stored::Float => bias.on_float(cursor, args[2], Bias::add),
                Stored::Value | Stored::Word => args[2],
            };
            cursor.ins().store(MEMORY, bits, address, offset);
            return None;
        }
        Op::Lanes(op) => return vectors::lanes(cursor, op, args, bias),
        Op::IsYoung | Op::IsOld => {
            let space = if inst.op == Op::IsYoung { offset::NURSERY } else { offset::OLD_SPACE };
            let is_inside = against_space(cursor, args[0], space, IntCC::UnsignedLessThan);
            cursor.ins().uextend(I64, is_inside)
        }
        Op::FloatField => {
            cursor.ins().load(F64, MEMORY, args[0], field_offset(Class::Object, 0) as i32)
        }
        Op::Header(class) => cursor.ins().load(I64, MEMORY, args[0], -(class.tag() as i32)),
        Op::SetHeader(class) => {
            cursor.ins().store(MEMORY, args[1], args[0], -(class.tag() as i32));
            return None;
        }
        Op::ReturnsToUpdater => {
            let address = cursor.ins().get_return_address(I64);
            let start = abi::load_field(cursor, offset::UPDATER_START);
            let distance = cursor.ins().isub(address, start);
            let length = abi::load_field(cursor, offset::UPDATER_LENGTH);
            compare(cursor, Cond::AtMost, distance, length)
        }
        Op::Duplicate => cursor.ins().iadd_imm_u(args[0], 0),
        Op::Tag => cursor.ins().iadd(args[0], args[0]),
        Op::Untag => cursor.ins().sshr_imm_u(args[0], 1),
        Op::Word(WordOp::Mul) if let Some(product) = scaled(cursor, args[0], inst.args[1]) => {
            product
        }
        // On x86-64 the first operand has a fixed register. A variable that is tied to it, even on a rare path, is
        // spilled round any other product, so it is a copy that goes there.
        Op::Word(WordOp::MulHigh) if inst.args[1].reg().is_some() => {
            let copy = cursor.ins().iadd_imm_u(args[0], 0);
            word(cursor, WordOp::MulHigh, copy, args[1])
        }
        Op::Word(op) => word(cursor, op, args[0], args[1]),
        Op::Compare(cond) => compare(cursor, cond, args[0], args[1]),
        Op::Float(op) => float(cursor, op, args),
        Op::FloatCompare(cond) => compare_floats(cursor, cond, args[0], args[1]),
        Op::ToFloat => cursor.ins().fcvt_from_sint(F64, args[0]),
        Op::Truncate => cursor.ins().fcvt_to_sint(I64, args[0]),
        Op::FloatBits => cursor.ins().bitcast(I64, MemFlagsData::new(), args[0]),
        Op::FloatFromBits => cursor.ins().bitcast(F64, MemFlagsData::new(), args[0]),
        op => unreachable!("{op:?} is removed by the optimiser"),
    })
}

/// An element's address, as a base and an offset. A constant index then needs no register.
fn cell(cursor: &mut FuncCursor, args: &[Value], index: Operand) -> (Value, i32) {
    match index.word().and_then(|index| i16::try_from(index).ok()) {
        Some(index) => (args[0], i32::from(index) * layout::WORD as i32),
        None => (element(cursor, args[0], args[1]), 0),
    }
}

/// The address of an element, given that of the first, and the index.
pub fn element(cursor: &mut FuncCursor, data: Value, index: Value) -> Value {
    let scale = cursor.ins().iconst(I8, i64::from(layout::WORD.ilog2()));
    let offset = cursor.ins().ishl(index, scale);
    cursor.ins().iadd(data, offset)
}

/// Compares an object's distance from the start of a space with the space's size.
pub fn against_space(
    cursor: &mut FuncCursor,
    object: Value,
    [start, bytes]: [usize; 2],
    cond: IntCC,
) -> Value {
    let start = abi::load_field(cursor, start);
    let distance = cursor.ins().isub(object, start);
    let bytes = abi::load_field(cursor, bytes);
    cursor.ins().icmp(cond, distance, bytes)
}

pub fn word(cursor: &mut FuncCursor, op: WordOp, a: Value, b: Value) -> Value {
    let ins = cursor.ins();
    match op {
        WordOp::Add => ins.iadd(a, b),
        WordOp::Sub => ins.isub(a, b),
        WordOp::Mul => ins.imul(a, b),
        WordOp::Quot => ins.sdiv(a, b),
        WordOp::Rem => ins.srem(a, b),
        WordOp::UnsignedQuot => ins.udiv(a, b),
        WordOp::UnsignedRem => ins.urem(a, b),
        WordOp::ShortQuot | WordOp::ShortRem => {
            let [a, b] = [a, b].map(|word| cursor.ins().ireduce(I32, word));
            let result = if op == WordOp::ShortQuot {
                cursor.ins().udiv(a, b)
            } else {
                cursor.ins().urem(a, b)
            };
            cursor.ins().uextend(I64, result)
        }
        WordOp::MulHigh => ins.umulhi(a, b),
        WordOp::SignedMulHigh => ins.smulhi(a, b),
        WordOp::And => ins.band(a, b),
        WordOp::Or => ins.bor(a, b),
        WordOp::Xor => ins.bxor(a, b),
        WordOp::RotateRight => ins.rotr(a, b),
        WordOp::ShiftLeft => ins.ishl(a, b),
        WordOp::ShiftRight => ins.ushr(a, b),
        WordOp::SignedShiftRight => ins.sshr(a, b),
    }
}

/// A product with a constant, if a shift and at most one addition give it.
fn scaled(cursor: &mut FuncCursor, a: Value, factor: Operand) -> Option<Value> {
    match factor.word()? {
        2 => Some(cursor.ins().iadd(a, a)),
        factor @ (3 | 5 | 9) => {
            let shifted = cursor.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
            Some(cursor.ins().iadd(a, shifted))
        }
        factor @ 4.. if factor.count_ones() == 1 => {
            Some(cursor.ins().ishl_imm_u(a, i64::from(factor.ilog2())))
        }
        _ => None,
    }
}

pub fn on_words(cond: Cond) -> IntCC {
    match cond {
        Cond::Eq => IntCC::Equal,
        Cond::Ne => IntCC::NotEqual,
        Cond::Lt => IntCC::SignedLessThan,
        Cond::Le => IntCC::SignedLessThanOrEqual,
        Cond::Gt => IntCC::SignedGreaterThan,
        Cond::Ge => IntCC::SignedGreaterThanOrEqual,
        Cond::AtMost => IntCC::UnsignedLessThanOrEqual,
        Cond::Above => IntCC::UnsignedGreaterThan,
    }
}

fn compare(cursor: &mut FuncCursor, cond: Cond, a: Value, b: Value) -> Value {
    let truth = cursor.ins().icmp(on_words(cond), a, b);
    cursor.ins().uextend(I64, truth)
}

/// Whether a word is 0, in a form that still fuses with a branch.
pub fn negated(cursor: &mut FuncCursor, word: Value) -> Value {
    let definition =
        |value| cursor.func.dfg.value_def(value).inst().map(|inst| cursor.func.dfg.insts[inst]);
    let test = match definition(word) {
        Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) => definition(arg),
        _ => None,
    };
    match test {
        Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
            cursor.ins().icmp(cond.complement(), a, b)
        }
        Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
            cursor.ins().fcmp(cond.complement(), a, b)
        }
        _ => cursor.ins().icmp_imm_u(IntCC::Equal, word, 0),
    }
}

/// The result, and whether it overflowed.
pub fn flagged(cursor: &mut FuncCursor, arith: Arith, a: Value, b: Value) -> (Value, Value) {
    match arith {
        Arith::Add => cursor.ins().sadd_overflow(a, b),
        Arith::Sub => cursor.ins().ssub_overflow(a, b),
        Arith::Mul => cursor.ins().smul_overflow(a, b),
        Arith::Quot | Arith::Rem | Arith::Mod => unreachable!("a division is never flagged"),
    }
}

pub fn float(cursor: &mut FuncCursor, op: FloatOp, args: &[Value]) -> Value {
    let ins = cursor.ins();
    match op {
        FloatOp::Add => ins.fadd(args[0], args[1]),
        FloatOp::Sub => ins.fsub(args[0], args[1]),
        FloatOp::Mul => ins.fmul(args[0], args[1]),
        FloatOp::Div => ins.fdiv(args[0], args[1]),
        FloatOp::Neg => ins.fneg(args[0]),
        FloatOp::Abs => ins.fabs(args[0]),
        FloatOp::Sqrt => ins.sqrt(args[0]),
    }
}

pub fn on_floats(cond: Cond) -> FloatCC {
    match cond {
        Cond::Eq => FloatCC::Equal,
        Cond::Ne => FloatCC::NotEqual,
        Cond::Lt => FloatCC::LessThan,
        Cond::Le | Cond::AtMost => FloatCC::LessThanOrEqual,
        Cond::Gt | Cond::Above => FloatCC::GreaterThan,
        Cond::Ge => FloatCC::GreaterThanOrEqual,
    }
}

fn compare_floats(cursor: &mut FuncCursor, cond: Cond, a: Value, b: Value) -> Value {
    let truth = cursor.ins().fcmp(on_floats(cond), a, b);
    cursor.ins().uextend(I64, truth)
}
