//! One module for each command.

pub mod check;
pub mod run;
pub mod show;
pub mod specialize;
pub mod trace;

use quartet_source::Diagnostic;

use crate::console;
use crate::exit::Exit;

fn cannot_compile(error: quartet_native::Error) -> Exit {
    let error = Diagnostic::error(format!("cannot make machine code: {error}"));
    console::refuse(error.help("`--engine reference` runs the program without it"))
}
