//! `quartet fmt`.

use std::ffi::OsStr;
use std::path::Path;

use quartet_driver::source::decoding::saved_like;
use quartet_driver::source::{Diagnostic, Source};

use crate::cli::{Fmt, Options};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::save::{self, Mode};

pub fn fmt(command: &Fmt, options: &Options) -> Outcome {
    if !options.with.is_empty() {
        let error = Diagnostic::error("`fmt` merges no files");
        return Err(refuse(error.help("name each one, without `--with`")));
    }
    let files = load::each_file(&command.files, options);
    let exits = files.filter_map(|file| one(file, command.check, options).err());
    let gravest = exits.max_by_key(|&exit| exit as u8);
    console::flush().and(gravest.map_or(Ok(()), Err))
}

fn one(file: Option<&OsStr>, only_checks: bool, options: &Options) -> Outcome {
    let mut disk = Disk::default();
    let path = file.filter(|&file| file != "-").map(Path::new);
    let (source, language, old) = match path {
        Some(path) => load::bytes(path).and_then(|bytes| {
            let language = load::language(Some(path), options)?;
            Ok((Source::decode(path.to_string_lossy(), &bytes), language, bytes))
        }),
        None => disk
            .source(file, options)
            .map(|(source, language)| (source.clone(), language, source.text().into())),
    }
    .map_err(|error| refuse(*error))?;
    let text = quartet_driver::format(&source, language, &mut disk).ok_or(Exit::Refused)?;
    if path.is_none() && !only_checks {
        return console::print(text);
    }
    let new = saved_like(&old, &text).ok_or_else(|| {
        let error = Diagnostic::error(format!("the encoding of `{}` is unclear", source.name(0)));
        refuse(error.help("save it as UTF-8 first, so that nothing is lost"))
    })?;
    match path {
        _ if new == old => Ok(()),
        Some(path) if !only_checks => save::file(path, &new, Mode::Text),
        _ => console::print(format_args!("{}\n", source.name(0))).and(Err(Exit::Failed)),
    }
}
