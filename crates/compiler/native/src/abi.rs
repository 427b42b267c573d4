//! The conventions that all generated functions share.
//!
//! They use Cranelift's `tail` calling convention, keep frame pointers, and find the
//! [`Machine`](quartet_runtime::Machine) in the pinned register. The code holds no absolute
//! address.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use index_vec::IndexVec;
use quartet_flow::{FuncId, Function, Global, Module, Op, Type};
use quartet_runtime::{Routine, offset, routines};
use rustc_hash::FxHashMap;

use crate::Error;

pub struct Target {
    pub isa: OwnedTargetIsa,
    /// The same, with a register allocator that is many times faster and makes slower code.
    pub hasty_isa: OwnedTargetIsa,
}

impl Target {
    /// Whether the register allocator checks its own work, which takes long.
    pub fn host(is_checked: bool) -> Result<Target, Error> {
        Ok(Target {
            isa: Target::isa("backtracking", is_checked)?,
            hasty_isa: Target::isa("single_pass", is_checked)?,
        })
    }

    fn isa(allocator: &str, is_checked: bool) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        for (name, value) in [
            // `flow` has optimised, and placed each instruction. Cranelift would move them.
            ("opt_level", "none"),
            ("regalloc_algorithm", allocator),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("regalloc_checker", if is_checked { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("machine_code_cfg_info", if allocator == "backtracking" { "true" } else { "false" }),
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
}

pub fn machine_type(ty: Type) -> ir::Type {
    match ty {
        Type::Float => ir::types::F64,
        Type::Vector => ir::types::I64X2,
        Type::Word | Type::Value | Type::Unit => I64,
    }
}

pub fn words_signature(call_conv: CallConv, params: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(results), call_conv }
}

/// A piece of generated code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FuncId),
    /// Records where the stack ends, for the collector, and calls this routine.
    Gate(Routine),
    /// A gate for rare paths, which leaves all registers alone. Its arguments and its result go
    /// through the machine's mailbox, since a claim on any register would upset the usual path.
    Shield(Routine),
    /// What the runtime calls.
    Start,
}

/// What the compilation of every piece of one module shares.
pub struct Unit<'a> {
    pub target: Target,
    pub functions: &'a IndexVec<FuncId, Function>,
    pub entry: FuncId,
    pub updater: Option<FuncId>,
    pub slots: Slots,
    /// Every piece, in the order of the code.
    pub callees: Vec<Callee>,
    numbers: FxHashMap<Callee, u32>,
    /// Those that the code may call.
    pub routines: Vec<Routine>,
}

impl Unit<'_> {
    pub fn call_routine(
        &self,
        cursor: &mut FuncCursor,
        routine: Routine,
        args: &[ir::Value],
    ) -> ir::Inst {
        let number = self.routines.iter().position(|&own| own == routine).unwrap_or(usize::MAX);
        let address = load_field(cursor, offset::routine(number));
        let all = [&[cursor.ins().get_pinned_reg(I64)], args].concat();
        let signature = cursor.func.import_signature(self.target.foreign_signature(all.len()));
        cursor.ins().call_indirect(signature, address, &all)
    }

    pub fn new(module: &Module) -> Result<Unit<'_>, Error> {
        /// A function's `ret` pops the arguments that are on the stack, and has 16 bits for their size.
        const MOST_PARAMETERS: usize = 8000;
        if module.functions.iter().any(|function| function.params().len() > MOST_PARAMETERS) {
            return Err(Error::new(format!("a function takes more than {MOST_PARAMETERS} values")));
        }
        let blocks = module.functions.iter().flat_map(|function| &function.blocks);
        let gates = blocks.flat_map(|block| {
            block.insts.iter().filter_map(|inst| match inst.op {
                Op::Runtime(routine) if block.cold && routine.signature().backs_hot_code => {
                    Some(Callee::Shield(routine))
                }
                Op::Runtime(routine) if routine.signature().collects => Some(Callee::Gate(routine)),
                Op::Pair | Op::New(_) => Some(Callee::Shield(routines::MAKE_ROOM)),
                Op::Call(_) | Op::CallTable => Some(Callee::Shield(routines::GROW_STACK)),
                Op::SetField(..) => Some(Callee::Shield(routines::REMEMBER)),
                _ => None,
            })
        });
        let mut routines = vec![routines::MAKE_ROOM, routines::GROW_STACK, routines::REMEMBER];
        for inst in module.functions.iter().flat_map(Function::insts) {
            if let Op::Runtime(routine) = inst.op
                && !routines.contains(&routine)
            {
                routines.push(routine);
            }
        }
        let mut callees = Vec::new();
        let mut numbers = FxHashMap::default();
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
            target: Target::host(
                cfg!(debug_assertions)
                    && module.functions.iter().all(|function| function.size() < 200),
            )?,
            functions: &module.functions,
            entry: module.entry,
            updater: module.updater,
            slots: Slots::new(module),
            callees,
            numbers,
            routines,
        })
    }

    pub fn signature(&self, callee: Callee) -> Signature {
        match callee {
            Callee::Function(id) => {
                let function = &self.functions[id];
                let results = Some(function.result).filter(|&ty| ty != Type::Unit);
                let param = |ty| AbiParam::new(machine_type(ty));
                Signature {
                    params: function.param_types().map(param).collect(),
                    returns: results.map(param).into_iter().collect(),
                    call_conv: CallConv::Tail,
                }
            }
            Callee::Shield(_) => words_signature(CallConv::PreserveAll, 0, 0),
            Callee::Gate(routine) => {
                words_signature(CallConv::Tail, routine.signature().params.len(), 1)
            }
            Callee::Start => self.target.foreign_signature(1),
        }
    }

    pub fn number(&self, callee: Callee) -> usize {
        self.numbers[&callee] as usize
    }

    /// Lets the function under construction call `callee`.
    pub fn import(&self, callee: Callee, cursor: &mut FuncCursor) -> ir::FuncRef {
        let name = cursor
            .func
            .declare_imported_user_function(ir::UserExternalName::new(0, self.numbers[&callee]));
        let name = ir::ExternalName::user(name);
        let signature = cursor.func.import_signature(self.signature(callee));
        cursor.func.import_function(ir::ExtFuncData {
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
pub fn load_field(cursor: &mut FuncCursor, offset: usize) -> ir::Value {
    let machine = cursor.ins().get_pinned_reg(I64);
    cursor.ins().load(I64, MemFlagsData::trusted(), machine, offset as i32)
}

pub fn store_field(cursor: &mut FuncCursor, offset: usize, value: ir::Value) {
    let machine = cursor.ins().get_pinned_reg(I64);
    cursor.ins().store(MemFlagsData::trusted(), value, machine, offset as i32);
}
