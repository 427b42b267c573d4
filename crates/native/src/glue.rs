//! The small functions between generated code and the runtime.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use quartet_runtime::{Routine, offset};

use crate::abi::{self, Callee, Unit};

/// Makes a function. `body` gets its parameters, and starts in its entry block.
pub fn function(
    unit: &Unit,
    callee: Callee,
    body: impl FnOnce(&mut FunctionBuilder, Vec<ir::Value>),
) -> ir::Function {
    let mut function =
        ir::Function::with_name_signature(ir::UserFuncName::default(), unit.signature(callee));
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let params = builder.block_params(entry).to_vec();
    body(&mut builder, params);
    builder.seal_all_blocks();
    builder.finalize(unit.target.isa.frontend_config());
    function
}

/// The gate's frame record holds its caller's frame and return address, from which the collector
/// finds every frame with values in it.
pub fn gate(unit: &Unit, routine: Routine) -> ir::Function {
    function(unit, Callee::Gate(routine), |builder, params| {
        let frame = builder.ins().get_frame_pointer(I64);
        abi::store_field(builder, offset::EXIT_FRAME, frame);
        let result = unit.target.call_routine(builder, routine, &params);
        builder.ins().return_(&[result]);
    })
}

/// Pins the machine, and calls the entry function with the arguments, which it takes out of their
/// slots so that they do not outlive their use.
pub fn start(unit: &Unit) -> ir::Function {
    function(unit, Callee::Start, |builder, params| {
        // To C the pinned register is callee-saved, but Cranelift leaves saving it to us.
        let saved = builder.ins().get_pinned_reg(I64);
        builder.ins().set_pinned_reg(params[0]);
        let zero = builder.ins().iconst(I64, 0);
        let arguments = (0..unit.functions[unit.entry].params().len()).map(|index| {
            let offset = offset::slot(unit.slots.first_argument + index);
            let argument = abi::load_field(builder, offset);
            abi::store_field(builder, offset, zero);
            argument
        });
        let arguments: Vec<ir::Value> = arguments.collect();
        let entry = unit.import(Callee::Function(unit.entry), builder);
        let call = builder.ins().call(entry, &arguments);
        let result = builder.inst_results(call)[0];
        builder.ins().set_pinned_reg(saved);
        builder.ins().return_(&[result]);
    })
}
