//! `quartet graph`.

use quartet_driver::source::Diagnostic;

use crate::cli::{Graph, Options};
use crate::console::refuse;
use crate::exit::Outcome;
use crate::{load, save};

pub fn graph(command: &Graph, options: &Options) -> Outcome {
    let out = command.out.as_deref().filter(|&path| path != "-");
    let extension =
        out.map(|path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase());
    let draw = match extension.as_deref() {
        None | Some("dot" | "gv") => |picture| Ok(quartet_driver::view::dot(&picture)),
        Some("svg") => |picture| quartet_driver::view::svg(&picture),
        Some(_) => {
            let error = Diagnostic::error("a picture is written as SVG or DOT");
            return Err(refuse(error.help("give `-o` a name that ends in `.svg` or `.dot`")));
        }
    };
    let loaded = load::program(command.file.as_deref(), &[], options)?;
    save::spare(out, loaded.source.names())?;
    save::text(out, &draw(loaded.program.front().picture()).map_err(|error| refuse(*error))?)
}
