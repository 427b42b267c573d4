//! `quartet check`.

use std::ffi::OsStr;

use quartet_driver::source::{Diagnostic, Severity, Source, render};

use crate::cli::{Check, Format, Options};
use crate::console;
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};

pub fn check(command: &Check, options: &Options) -> Outcome {
    let files = load::each_file(&command.files, options);
    let reports: Vec<_> = files.map(|file| diagnose(file, options)).collect();
    let all = || {
        reports.iter().flat_map(|(source, diagnostics)| {
            diagnostics.iter().map(move |diagnostic| (diagnostic, source))
        })
    };
    match command.format {
        Format::Text => {
            all().for_each(|(diagnostic, source)| console::report(diagnostic, Some(source)))
        }
        Format::Json => console::print(render::json(all()) + "\n")?,
    }
    let has_error = all().any(|(diagnostic, _)| diagnostic.severity == Severity::Error);
    if has_error { Err(Exit::Refused) } else { Ok(()) }
}

fn diagnose(file: Option<&OsStr>, options: &Options) -> (Source, Vec<Diagnostic>) {
    let mut disk = Disk::default();
    let (mut source, language) = match disk.source(file, options) {
        Ok(found) => found,
        Err(error) => {
            return (Source::new(file.unwrap_or_default().to_string_lossy(), ""), vec![*error]);
        }
    };
    let diagnostics = language.check(&mut source, load::rules(options), &mut disk);
    (source, diagnostics)
}
