//! `quartet build`.

use quartet_driver::Loaded;
use quartet_driver::source::{Diagnostic, Severity};

use crate::bundle::Bundle;
use crate::cli::{Build, Options, spelling};
use crate::console::{give_up, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::save::{self, Mode};

pub fn build(command: &Build, options: &Options) -> Outcome {
    let mut disk = Disk { files: Some(Default::default()), least: Severity::Note };
    let (source, language) =
        disk.source(command.file.as_deref(), options).map_err(|error| refuse(*error))?;
    // Its warnings may be untrue of the arguments that it will be given.
    if language.about().is_read_for_arguments {
        disk.least = Severity::Error;
    }
    let name = source.name(0).to_owned();
    Loaded::new(source, language, &[], load::rules(options), &mut disk).ok_or(Exit::Refused)?;
    let files = disk.files.unwrap_or_default();
    save::spare(Some(&command.out), files.keys())?;

    let flags = [("--strict", options.strict), ("--allow-exec", options.allow_exec)];
    let values = [
        ("--lang", Some(language.about().key.to_owned())),
        ("--max-memory", Some(options.max_memory.to_string())),
        ("--timeout", options.timeout.map(|timeout| timeout.as_secs_f64().to_string())),
        ("--take", command.take.map(|take| take.to_string())),
        ("--output", command.output.and_then(spelling)),
    ];
    let merged = options.with.iter().map(|file| ("--with", Some(load::name_of(file))));
    let mut words: Vec<String> =
        flags.into_iter().filter(|&(_, is_set)| is_set).map(|(flag, _)| flag.to_owned()).collect();
    let given = values.into_iter().chain(merged);
    words.extend(given.filter_map(|(option, value)| Some(format!("{option}={}", value?))));
    words.extend(command.formats.words());
    words.push(name);
    let bytes = Bundle { files, words }.to_executable().map_err(|error| {
        give_up(Diagnostic::error(format!("cannot read Quartet's own executable: {error}")))
    })?;
    save::file(&command.out, &bytes, Mode::Executable)
}
