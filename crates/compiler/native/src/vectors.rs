//! The operations on 128-bit vectors, which have two lanes.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::types::{F64X2, I16X8, I64, I64X2};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value};
use quartet_flow::{LaneOp, Stored};
use quartet_runtime::arrays::layout::RAW_FLOAT_BIAS;
use quartet_values::layout::WORD;

use crate::operations;

const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// The same bits, which takes no instruction.
fn cast(cursor: &mut FuncCursor, ty: Type, vector: Value) -> Value {
    if cursor.func.dfg.value_type(vector) == ty {
        return vector;
    }
    cursor.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
}

/// Returns the result, if there is one.
pub fn lanes(cursor: &mut FuncCursor, op: LaneOp, args: &[Value], bias: Bias) -> Option<Value> {
    let floats =
        |cursor: &mut FuncCursor| Vec::from_iter(args.iter().map(|&arg| cast(cursor, F64X2, arg)));
    let offset = |places: u8| i32::from(places) * WORD as i32;
    let result = match op {
        LaneOp::Lane(lane) => return Some(cursor.ins().extractlane(args[0], lane)),
        LaneOp::Any => {
            let any = cursor.ins().vany_true(args[0]);
            return Some(cursor.ins().uextend(I64, any));
        }
        LaneOp::Store(stored, places) => {
            let address = operations::element(cursor, args[0], args[1]);
            let bits = if stored == Stored::Float { bias.add(cursor, args[2]) } else { args[2] };
            cursor.ins().store(UNALIGNED, bits, address, offset(places));
            return None;
        }
        LaneOp::Load(stored, places) => {
            let address = operations::element(cursor, args[0], args[1]);
            let ty = if stored == Stored::Float { I16X8 } else { I64X2 };
            let bits = cursor.ins().load(ty, UNALIGNED, address, offset(places));
            if stored == Stored::Float { bias.remove(cursor, bits) } else { bits }
        }
        LaneOp::Join => {
            let both = cursor.ins().splat(I64X2, args[0]);
            if args[0] == args[1] { both } else { cursor.ins().insertlane(both, args[1], 1) }
        }
        LaneOp::Word(op) => operations::word(cursor, op, args[0], args[1]),
        LaneOp::Float(op) => {
            let floats = floats(cursor);
            operations::float(cursor, op, &floats)
        }
        LaneOp::ToFloat => cursor.ins().fcvt_from_sint(F64X2, args[0]),
        LaneOp::Compare(cond) => cursor.ins().icmp(operations::on_words(cond), args[0], args[1]),
        LaneOp::FloatCompare(cond) => {
            let floats = floats(cursor);
            cursor.ins().fcmp(operations::on_floats(cond), floats[0], floats[1])
        }
        LaneOp::Select => cursor.ins().bitselect(args[0], args[1], args[2]),
    };
    Some(cast(cursor, I64X2, result))
}

/// [The bias of raw floats](RAW_FLOAT_BIAS), which lies within their highest 16 bits. It may be in a register already.
#[derive(Clone, Copy, Default)]
pub struct Bias(Option<Value>);

impl Bias {
    /// Puts it in a register from here on.
    pub fn loaded(cursor: &mut FuncCursor) -> Bias {
        Bias(Some(Bias(None).vector(cursor)))
    }

    fn vector(self, cursor: &mut FuncCursor) -> Value {
        self.0.unwrap_or_else(|| {
            let bytes = [RAW_FLOAT_BIAS.to_le_bytes(); 2].concat();
            let handle = cursor.func.dfg.constants.insert(bytes.into());
            cursor.ins().vconst(I16X8, handle)
        })
    }

    pub fn add(self, cursor: &mut FuncCursor, floats: Value) -> Value {
        let [bits, bias] = [cast(cursor, I16X8, floats), self.vector(cursor)];
        cursor.ins().iadd(bits, bias)
    }

    pub fn remove(self, cursor: &mut FuncCursor, elements: Value) -> Value {
        let [bits, bias] = [cast(cursor, I16X8, elements), self.vector(cursor)];
        cursor.ins().usub_sat(bits, bias)
    }

    /// Does either to one float, without moving it to another kind of register.
    pub fn on_float(
        self,
        cursor: &mut FuncCursor,
        float: Value,
        work: fn(Bias, &mut FuncCursor, Value) -> Value,
    ) -> Value {
        let vector = cursor.ins().splat(F64X2, float);
        let result = work(self, cursor, vector);
        let floats = cast(cursor, F64X2, result);
        cursor.ins().extractlane(floats, 0)
    }
}
