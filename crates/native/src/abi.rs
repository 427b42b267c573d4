//! The conventions that all generated functions share.
//!
//! They use Cranelift's `tail` calling convention, keep frame pointers, and find the
//! [`Machine`](quartet_runtime::Machine) in the pinned register. The code holds no absolute
//! address.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilder;
use index_vec::IndexVec;
use quartet_flow::{FuncId, Function, Global, Module, Type};
use quartet_runtime::layout::WORD;
use quartet_runtime::{Routine, offset};

use crate::Error;

/// A module with more instructions than this gets the quick register allocator.
const LARGEST_OPTIMISED: usize = 150_000;

pub struct Target {
    pub isa: OwnedTargetIsa,
}

impl Target {
    pub fn host(module: &Module) -> Result<Target, Error> {
        let is_huge =
            module.functions.iter().map(Function::size).sum::<usize>() > LARGEST_OPTIMISED;
        let mut flags = settings::builder();
        for (name, value) in [
            // `flow` has optimised, and placed each instruction. Cranelift would move them.
            ("opt_level", "none"),
            ("regalloc_algorithm", if is_huge { "single_pass" } else { "backtracking" }),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).map_err(Error::new)?;
        }
        let host = cranelift_native::builder().map_err(Error::new)?;
        Ok(Target { isa: host.finish(settings::Flags::new(flags)).map_err(Error::new)? })
    }

    /// The signature of a C function of so many words that returns one.
    pub fn foreign_signature(&self, params: usize) -> Signature {
        words_signature(self.isa.default_call_conv(), params, 1)
    }

    /// Calls the routine at `address` with the machine and `args`.
    pub fn call_routine(
        &self,
        builder: &mut FunctionBuilder,
        address: ir::Value,
        args: &[ir::Value],
    ) -> ir::Value {
        let mut all = vec![builder.ins().get_pinned_reg(I64)];
        all.extend(padded(builder, args));
        let signature = builder.import_signature(self.foreign_signature(all.len()));
        let call = builder.ins().call_indirect(signature, address, &all);
        builder.inst_results(call)[0]
    }
}

/// The arguments of a routine, filled up with zeros to the number that every routine takes.
pub fn padded(builder: &mut FunctionBuilder, args: &[ir::Value]) -> Vec<ir::Value> {
    let each = |index| args.get(index).copied().unwrap_or_else(|| builder.ins().iconst(I64, 0));
    (0..Routine::MOST_PARAMS).map(each).collect()
}

fn words_signature(call_conv: CallConv, params: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(results), call_conv }
}

pub fn signature(function: &Function) -> Signature {
    words_signature(CallConv::Tail, function.params().len(), (function.result != Type::Unit).into())
}

/// The gate takes a routine's address and its arguments.
pub fn gate_signature() -> Signature {
    words_signature(CallConv::Tail, 1 + Routine::MOST_PARAMS, 1)
}

/// A piece of generated code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FuncId),
    /// Records where the stack ends, and calls a routine that may collect.
    Gate,
    /// What the runtime calls.
    Start,
}

impl Callee {
    /// In the order of [`index`](Self::index).
    pub fn all(module: &Module) -> impl Iterator<Item = Callee> {
        module.functions.indices().map(Callee::Function).chain([Callee::Gate, Callee::Start])
    }

    pub fn index(self, module: &Module) -> usize {
        match self {
            Callee::Function(id) => id.index(),
            Callee::Gate => module.functions.len(),
            Callee::Start => module.functions.len() + 1,
        }
    }

    /// Lets the function under construction call this one, which is not `Start`.
    pub fn import(self, builder: &mut FunctionBuilder, module: &Module) -> ir::FuncRef {
        let signature = builder.import_signature(match self {
            Callee::Function(id) => signature(&module.functions[id]),
            Callee::Gate | Callee::Start => gate_signature(),
        });
        let name = ir::UserExternalName::new(0, self.index(module) as u32);
        let name = ir::ExternalName::user(builder.func.declare_imported_user_function(name));
        builder.import_function(ir::ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        })
    }
}

/// Where constants, arguments and globals lie among the machine's slots.
pub struct Slots {
    pub first_argument: usize,
    pub globals: IndexVec<Global, usize>,
    pub values: usize,
    pub words: usize,
}

impl Slots {
    pub fn new(module: &Module) -> Slots {
        let first_argument = module.constants.len();
        let mut next_value = first_argument + module.functions[module.entry].params().len();
        let values =
            next_value + module.globals.iter().filter(|global| global.ty == Type::Value).count();
        let mut next_word = values;
        let globals = module.globals.iter().map(|global| {
            let next = if global.ty == Type::Value { &mut next_value } else { &mut next_word };
            std::mem::replace(next, *next + 1)
        });
        Slots { first_argument, globals: globals.collect(), values, words: next_word - values }
    }

    /// The base and offset of a slot.
    pub fn address(builder: &mut FunctionBuilder, slot: usize) -> (ir::Value, i32) {
        (load_field(builder, offset::SLOTS), (slot * WORD) as i32)
    }
}

/// Loads a field of the machine.
pub fn load_field(builder: &mut FunctionBuilder, offset: usize) -> ir::Value {
    let machine = builder.ins().get_pinned_reg(I64);
    builder.ins().load(I64, MemFlagsData::trusted(), machine, offset as i32)
}

pub fn store_field(builder: &mut FunctionBuilder, offset: usize, value: ir::Value) {
    let machine = builder.ins().get_pinned_reg(I64);
    builder.ins().store(MemFlagsData::trusted(), value, machine, offset as i32);
}
