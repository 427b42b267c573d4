//! `quartet fmt`.

use std::ffi::OsStr;
use std::path::Path;

use quartet_source::{Diagnostic, Source};

use crate::cli::{Fmt, Options};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::save::{self, Mode};

pub fn fmt(command: &Fmt, options: &Options) -> Outcome {
    if !options.with.is_empty() {
        return Err(refuse(
            Diagnostic::error("`fmt` merges no files").help("name each one, without `--with`"),
        ));
    }
    let given = (options.text.is_some() || command.files.is_empty()).then_some(None);
    let files = given.into_iter().chain(command.files.iter().map(|file| Some(file.as_os_str())));
    let gravest = files
        .filter_map(|file| one(file, command.check, options).err())
        .max_by_key(|&exit| exit as u8);
    console::flush().and(gravest.map_or(Ok(()), Err))
}

fn one(file: Option<&OsStr>, only_checks: bool, options: &Options) -> Outcome {
    let (mut disk, path) = (Disk::default(), file.filter(|&file| file != "-").map(Path::new));
    let (source, language, old) = match path {
        Some(path) => load::bytes(path).and_then(|bytes| {
            Ok((
                Source::decode(path.to_string_lossy(), &bytes),
                load::language(Some(path), options)?,
                bytes,
            ))
        }),
        None => disk
            .source(file, options)
            .map(|(source, language)| (source.clone(), language, source.text().into())),
    }
    .map_err(|error| refuse(*error))?;
    if source.text().contains(char::REPLACEMENT_CHARACTER) && str::from_utf8(&old).is_err() {
        let error =
            Diagnostic::error(format!("`{}` holds bytes that are not text", source.name(0)));
        return Err(refuse(error.help("save it as UTF-8 first, so that nothing is lost")));
    }
    let mut new =
        quartet_driver::format(&source, language.into(), &mut disk).ok_or(Exit::Refused)?;
    if old.iter().position(|&byte| byte == b'\n').is_some_and(|end| old[..end].ends_with(b"\r")) {
        new = new.replace('\n', "\r\n");
    }
    match path {
        _ if only_checks && new.as_bytes() == old => Ok(()),
        _ if only_checks => {
            console::print(format_args!("{}\n", source.name(0))).and(Err(Exit::Failed))
        }
        None => console::print(new),
        Some(_) if new.as_bytes() == old => Ok(()),
        Some(path) => save::file(path, new.as_bytes(), Mode::Text),
    }
}
