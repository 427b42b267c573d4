//! The small functions between generated code and the runtime.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use quartet_runtime::{Routine, offset};

use crate::abi::{self, Callee, Unit};

/// Makes a function. `body` gets its parameters, and starts in its entry block.
pub fn function(
    unit: &Unit,
    callee: Callee,
    body: impl FnOnce(FuncCursor, Vec<ir::Value>),
) -> ir::Function {
    let mut function =
        ir::Function::with_name_signature(ir::UserFuncName::default(), unit.signature(callee));
    let entry = function.dfg.make_block();
    let types: Vec<ir::Type> =
        function.signature.params.iter().map(|param| param.value_type).collect();
    let params = types.into_iter().map(|ty| function.dfg.append_block_param(entry, ty)).collect();
    function.layout.append_block(entry);
    body(FuncCursor::new(&mut function).at_bottom(entry), params);
    function
}

/// The gate's frame record holds its caller's frame and return address, from which the collector
/// finds every frame with values in it.
pub fn gate(unit: &Unit, callee: Callee, routine: Routine) -> ir::Function {
    function(unit, callee, |mut cursor, mut params| {
        let is_shield = matches!(callee, Callee::Shield(_));
        if is_shield {
            params.extend(
                (0..routine.signature().params.len())
                    .map(|index| abi::load_field(&mut cursor, offset::mailbox(index))),
            );
        }
        if routine.signature().collects {
            let frame = cursor.ins().get_frame_pointer(I64);
            abi::store_field(&mut cursor, offset::EXIT_FRAME, frame);
        }
        let call = unit.call_routine(&mut cursor, routine, &params);
        let result = cursor.func.dfg.first_result(call);
        if is_shield {
            abi::store_field(&mut cursor, offset::mailbox(0), result);
        }
        cursor.ins().return_((!is_shield).then_some(result).as_slice());
    })
}

/// Pins the machine, and calls the entry function with the arguments, which it takes out of their
/// slots so that they do not outlive their use.
pub fn start(unit: &Unit) -> ir::Function {
    function(unit, Callee::Start, |mut cursor, params| {
        // To C the pinned register is callee-saved, but Cranelift leaves saving it to us.
        let saved = cursor.ins().get_pinned_reg(I64);
        cursor.ins().set_pinned_reg(params[0]);
        let zero = cursor.ins().iconst(I64, 0);
        let arguments = (0..unit.functions[unit.entry].params().len()).map(|index| {
            let offset = offset::slot(unit.slots.first_argument + index);
            let argument = abi::load_field(&mut cursor, offset);
            abi::store_field(&mut cursor, offset, zero);
            argument
        });
        let arguments: Vec<ir::Value> = arguments.collect();
        let entry = unit.import(Callee::Function(unit.entry), &mut cursor);
        let call = cursor.ins().call(entry, &arguments);
        let result = cursor.func.dfg.first_result(call);
        cursor.ins().set_pinned_reg(saved);
        cursor.ins().return_(&[result]);
    })
}
