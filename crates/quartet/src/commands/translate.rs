//! `quartet translate`.

use crate::cli::{Options, Translate};
use crate::console::refuse_in;
use crate::exit::Outcome;
use crate::{load, save};

pub fn translate(command: &Translate, options: &Options) -> Outcome {
    let loaded = load::program(command.file.as_deref(), &[], options)?;
    save::spare(command.out.as_deref(), loaded.source.names())?;
    let text =
        loaded.program.translate(command.to).map_err(|error| refuse_in(&loaded.source, &error))?;
    save::text(command.out.as_deref(), &text)
}
