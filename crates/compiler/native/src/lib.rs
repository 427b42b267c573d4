//! Turns an optimised `flow` module into an image of machine code. This is the only crate that names Cranelift.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod abi;
mod arrays;
mod frame;
mod generate;
mod glue;
mod link;
mod lower;
mod operations;
mod safepoints;
mod tuning;
mod vectors;

use std::fmt;

use abi::{Callee, Unit};
use quartet_flow::Module;
use quartet_image::Image;
use quartet_runtime::Code;

/// Why code could not be made: the machine is not supported, or the module is past a limit.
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

/// Compiles a module that is in [`Level::Machine`](quartet_flow::Level::Machine).
///
/// The code is only as safe as the module: this crate trusts the front ends and the optimiser to
/// apply each operation to the kind of value that it is defined on.
pub fn compile(module: &Module) -> Result<Image, Error> {
    let unit = Unit::new(module)?;
    let linked = link::link(&unit, generate::all(&unit, false)?)?;
    let piece = |id| linked.pieces[unit.number(Callee::Function(id))].clone();
    Ok(Image {
        table: module
            .table
            .iter()
            .map(|&(id, place)| Code { offset: piece(id).start, place })
            .collect(),
        updater: module.updater.map(piece).unwrap_or_default(),
        code: linked.code,
        stack_maps: linked.stack_maps,
        routines: unit.routines.iter().map(|routine| routine.signature().name.to_owned()).collect(),
        parameters: module.functions[module.entry].params().len(),
        value_slots: unit.slots.values,
        word_slots: unit.slots.words,
        constants: module.constants.raw.clone(),
        symbols: module.symbols.clone(),
        attachments: module.attachments.clone(),
    })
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
