//! Turns an optimised `flow` module into machine code in this process, and runs it. This is the
//! only crate that names Cranelift.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate runs the code that it makes")]

mod abi;
mod glue;
mod link;
mod lower;
mod safepoints;

use std::fmt;

use cranelift_codegen::ir;
use quartet_flow::Module;
use quartet_runtime::{Datum, Input, Machine, Program, Settings, Stop};

use abi::{Callee, Callees, Slots, Target};
use link::{Image, Linker};

/// Why code could not be made: the machine is not supported, or has no memory for it.
#[derive(Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error {
    fn new(cause: impl fmt::Display) -> Error {
        Error(cause.to_string())
    }
}

/// A module as machine code.
pub struct Executable {
    module: Module,
    slots: Slots,
    image: Image,
}

/// Compiles a module that is in [`Form::Machine`](quartet_flow::Form::Machine).
///
/// The code is only as safe as the module: this crate trusts the front ends and the optimiser to
/// apply each operation to the kind of value that it is defined on.
pub fn compile(module: Module) -> Result<Executable, Error> {
    let slots = Slots::new(&module);
    let mut linker = Linker::new(Target::host()?, false);
    each_function(&module, &slots, &mut linker, |_, _| {})?;
    let image = linker.finish()?;
    Ok(Executable { module, slots, image })
}

/// The machine code of a module, as assembly text.
pub fn listing(module: &Module) -> Result<String, Error> {
    let mut linker = Linker::new(Target::host()?, true);
    let mut parts = Vec::new();
    each_function(module, &Slots::new(module), &mut linker, |callee, assembly| {
        if let Callee::Function(id) = callee {
            parts.push(format!("{}:\n{assembly}", module.functions[id].name));
        }
    })?;
    Ok(parts.join("\n"))
}

fn each_function(
    module: &Module,
    slots: &Slots,
    linker: &mut Linker,
    mut listed: impl FnMut(Callee, String),
) -> Result<(), Error> {
    let (mut callees, mut done) = (Callees::new(), 0);
    while let Some(&callee) = callees.order.get(done) {
        let target = linker.target();
        let function: ir::Function = match callee {
            Callee::Function(id) => lower::function(target, module, slots, &mut callees, id),
            Callee::Gate(routine) => glue::gate(target, routine),
            Callee::Start => glue::start(target, module, slots, &mut callees),
        };
        let is_hasty =
            matches!(callee, Callee::Function(id) if abi::is_hasty(&module.functions[id]));
        listed(callee, linker.add(function, is_hasty)?);
        done += 1;
    }
    Ok(())
}

impl Executable {
    /// Runs the program. A missing argument is 0, and a surplus one is ignored.
    pub fn run(
        &self,
        arguments: &[Datum],
        input: Input,
        settings: Settings,
    ) -> Result<Datum, Stop> {
        let parameters = self.module.functions[self.module.entry].params().len();
        let program = Program {
            code: &self.image.code,

            stack_maps: &self.image.stack_maps,
            value_slots: self.slots.values,
            word_slots: self.slots.words,
            constants: &self.module.constants.raw,
            symbols: &self.module.symbols,
            input: self.module.input,
        };
        // SAFETY: the image was made from this module and these slots, for this runtime.
        unsafe {
            Machine::run(&program, &arguments[..parameters.min(arguments.len())], input, settings)
        }
    }
}
