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
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::{FuncId, Function, Global, Module, Op, Type};

use quartet_runtime::{Routine, offset};

use rustc_hash::FxHashMap;

use crate::Error;

pub struct Target {
    pub isa: OwnedTargetIsa,
    /// The same, with a register allocator that is many times faster and makes slower code.
    pub hasty_isa: OwnedTargetIsa,
}

/// Whether a function would take longer to compile well than it is likely to run.
pub fn is_hasty(function: &Function) -> bool {
    const LARGE: usize = 500;
    const HUGE: usize = 20_000;
    let may_repeat = || function.is_hot || Cfg::new(function).has_loop();
    function.size() > HUGE || function.size() > LARGE && !may_repeat()
}

impl Target {
    pub fn host() -> Result<Target, Error> {
        Ok(Target { isa: Target::isa("backtracking")?, hasty_isa: Target::isa("single_pass")? })
    }

    fn isa(allocator: &str) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        for (name, value) in [
            // `flow` has optimised, and placed each instruction. Cranelift would move them.
            ("opt_level", "none"),
            ("regalloc_algorithm", allocator),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).map_err(Error::new)?;
        }
        let host = cranelift_native::builder().map_err(Error::new)?;
        host.finish(settings::Flags::new(flags)).map_err(Error::new)
    }

    /// The signature of a C function of so many words that returns one.
    pub fn foreign_signature(&self, params: usize) -> Signature {
        words_signature(self.isa.default_call_conv(), params, 1)
    }

    pub fn call_routine(
        &self,
        builder: &mut FunctionBuilder,
        routine: Routine,
        args: &[ir::Value],
    ) -> ir::Value {
        let address = load_field(builder, offset::routine(routine));
        let all = [&[builder.ins().get_pinned_reg(I64)], args].concat();
        let signature = builder.import_signature(self.foreign_signature(all.len()));
        let call = builder.ins().call_indirect(signature, address, &all);
        builder.inst_results(call)[0]
    }
}

fn words_signature(call_conv: CallConv, params: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(results), call_conv }
}

/// A piece of generated code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FuncId),
    /// Records where the stack ends, and calls this routine, which may collect.
    Gate(Routine),
    /// What the runtime calls.
    Start,
}

/// What the compilation of every piece of one module shares.
pub struct Unit<'a> {
    pub target: Target,
    pub functions: &'a IndexVec<FuncId, Function>,
    pub entry: FuncId,
    pub slots: Slots,
    /// Every piece, in the order of the code.
    pub callees: Vec<Callee>,
    numbers: FxHashMap<Callee, u32>,
}

impl Unit<'_> {
    pub fn new(module: &Module) -> Result<Unit<'_>, Error> {
        let gates =
            module.functions.iter().flat_map(Function::insts).filter_map(|inst| match inst.op {
                Op::Runtime(routine) if routine.signature().collects => Some(Callee::Gate(routine)),
                Op::Pair => Some(Callee::Gate(Routine::Allocate)),
                _ => None,
            });
        let (mut callees, mut numbers) = (Vec::new(), FxHashMap::default());
        for callee in [Callee::Start]
            .into_iter()
            .chain(module.functions.indices().map(Callee::Function))
            .chain(gates)
        {
            numbers.entry(callee).or_insert_with(|| {
                callees.push(callee);
                callees.len() as u32 - 1
            });
        }
        Ok(Unit {
            target: Target::host()?,
            functions: &module.functions,
            entry: module.entry,
            slots: Slots::new(module),
            callees,
            numbers,
        })
    }

    pub fn signature(&self, callee: Callee) -> Signature {
        match callee {
            Callee::Function(id) => {
                let function = &self.functions[id];
                words_signature(
                    CallConv::Tail,
                    function.params().len(),
                    (function.result != Type::Unit).into(),
                )
            }
            Callee::Gate(routine) => {
                words_signature(CallConv::Tail, routine.signature().params.len(), 1)
            }
            Callee::Start => self.target.foreign_signature(1),
        }
    }

    /// Lets the function under construction call `callee`.
    pub fn import(&self, callee: Callee, builder: &mut FunctionBuilder) -> ir::FuncRef {
        let name = builder
            .func
            .declare_imported_user_function(ir::UserExternalName::new(0, self.numbers[&callee]));
        let (name, signature) =
            (ir::ExternalName::user(name), builder.import_signature(self.signature(callee)));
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
