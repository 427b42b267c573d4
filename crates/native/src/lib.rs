//! Turns an optimised `flow` module into machine code in this process, and runs it. This is the
//! only crate that names Cranelift.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate runs the code that it makes")]

mod abi;
mod frame;
mod generate;
mod glue;
mod link;
mod lower;
mod operations;
mod safepoints;

use std::fmt;
use std::ops::Range;

use quartet_flow::Module;
use quartet_runtime::{Code, Datum, Machine, Program, Settings, Stats, Stop, Surroundings};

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
    table: Vec<Code>,
    updater: Range<usize>,
}

/// Compiles a module that is in [`Form::Machine`](quartet_flow::Form::Machine).
///
/// The code is only as safe as the module: this crate trusts the front ends and the optimiser to
/// apply each operation to the kind of value that it is defined on.
pub fn compile(module: Module) -> Result<Executable, Error> {
    let unit = Unit::new(&module)?;
    let image = link::link(&unit, generate::all(&unit, false)?)?;
    let code = |id| image.pieces[unit.number(Callee::Function(id))].clone();
    let table =
        module.table.iter().map(|&(id, place)| Code { offset: code(id).start, place }).collect();
    let updater = module.updater.map(code).unwrap_or_default();
    Ok(Executable { slots: unit.slots, module, image, table, updater })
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
        surroundings: Surroundings,
        settings: Settings,
        stats: &mut Stats,
    ) -> Result<Datum, Stop> {
        let parameters = self.module.functions[self.module.entry].params().len();
        let program = Program {
            code: &self.image.code,

            stack_maps: &self.image.stack_maps,
            value_slots: self.slots.values,
            word_slots: self.slots.words,
            table: &self.table,
            updater: self.updater.clone(),
            constants: &self.module.constants.raw,
            symbols: &self.module.symbols,
            input: self.module.input,
        };
        let Surroundings { arguments, input, host, style, ports } = surroundings;
        let surroundings = Surroundings {
            arguments: &arguments[..parameters.min(arguments.len())],
            input,
            host,
            style,
            ports,
        };
        // SAFETY: the image was made from this module and these slots, for this runtime.
        unsafe { Machine::run(&program, surroundings, settings, stats) }
    }
}
