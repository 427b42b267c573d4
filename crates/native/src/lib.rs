//! Turns an optimised `flow` module into machine code in this process, and runs it. This is the
//! only crate that names Cranelift.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate runs the code that it makes")]

mod abi;
mod generate;
mod glue;
mod link;
mod lower;
mod safepoints;

use std::fmt;

use quartet_flow::Module;
use quartet_runtime::{Datum, Input, Machine, Program, Settings, Stop};

use abi::{Callee, Slots, Unit};
use link::Image;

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
    let unit = Unit::new(&module)?;
    let image = link::link(&unit, generate::all(&unit, false)?)?;
    Ok(Executable { slots: unit.slots, module, image })
}

/// The machine code of a module, as assembly text.
pub fn listing(module: &Module) -> Result<String, Error> {
    let unit = Unit::new(module)?;
    let parts =
        unit.callees.iter().zip(generate::all(&unit, true)?).filter_map(|(callee, compiled)| {
            match callee {
                Callee::Function(id) => {
                    Some(format!("{}:\n{}", module.functions[*id].name, compiled.assembly))
                }
                _ => None,
            }
        });
    Ok(parts.collect::<Vec<_>>().join("\n"))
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
