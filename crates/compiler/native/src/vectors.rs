//! The operations on 128-bit vectors, which have two lanes.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::types::{F64X2, I16X8};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value};
use quartet_runtime::arrays::layout::RAW_FLOAT_BIAS;

/// The same bits, which takes no instruction.
fn cast(cursor: &mut FuncCursor, ty: Type, vector: Value) -> Value {
    if cursor.func.dfg.value_type(vector) == ty {
        return vector;
    }
    cursor.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
}

fn constant(cursor: &mut FuncCursor, ty: Type, lane: u64) -> Value {
    let bytes = [lane.to_le_bytes(); 2].concat();
    let handle = cursor.func.dfg.constants.insert(bytes.into());
    cursor.ins().vconst(ty, handle)
}

/// The bias lies within a float's highest 16 bits.
pub fn with_bias(cursor: &mut FuncCursor, floats: Value) -> Value {
    let bits = cast(cursor, I16X8, floats);
    let bias = constant(cursor, I16X8, RAW_FLOAT_BIAS);
    cursor.ins().iadd(bits, bias)
}

pub fn without_bias(cursor: &mut FuncCursor, elements: Value) -> Value {
    let bits = cast(cursor, I16X8, elements);
    let bias = constant(cursor, I16X8, RAW_FLOAT_BIAS);
    cursor.ins().usub_sat(bits, bias)
}

/// Works on the bits of one float without moving it to another kind of register.
pub fn in_first_lane(
    cursor: &mut FuncCursor,
    float: Value,
    work: fn(&mut FuncCursor, Value) -> Value,
) -> Value {
    let vector = cursor.ins().splat(F64X2, float);
    let result = work(cursor, vector);
    let floats = cast(cursor, F64X2, result);
    cursor.ins().extractlane(floats, 0)
}
