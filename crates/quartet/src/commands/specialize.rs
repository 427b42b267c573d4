//! `quartet specialize` and `quartet cogen`.

use quartet_driver::Loaded;
use quartet_driver::source::Diagnostic;
use quartet_driver::specialize::Method;

use crate::cli::{Cogen, Options, Specialize};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::progress;

pub fn specialize(command: &Specialize, options: &Options) -> Outcome {
    let (loaded, words) = load::with_words(command.file.as_deref(), &command.values, options)?;
    let task = loaded.program.task(&words, &command.dynamic, options.strict, &mut Disk::default());
    let task = task.map_err(|error| refuse(*error))?.ok_or(Exit::Refused)?;
    let method = if command.offline { Method::Offline } else { Method::Online };
    let (text, notes) = progress::during("specialising", || task.residual(method, command.data));
    print(text, &notes, &loaded)
}

pub fn cogen(command: &Cogen, options: &Options) -> Outcome {
    let loaded = load::program(command.file.as_deref(), &[], options)?;
    let extension = loaded.program.generating_extension(&command.binding_times.for_driver());
    let (text, notes) = extension.map_err(|error| refuse(*error))?;
    print(text, &notes, &loaded)
}

fn print(text: String, notes: &[Diagnostic], loaded: &Loaded) -> Outcome {
    notes.iter().for_each(|note| console::report(note, Some(&loaded.source)));
    console::print(text)
}
