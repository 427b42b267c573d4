//! Finds programs, and reads them.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use quartet_driver::source::spelling::nearest;
use quartet_driver::source::{Diagnostic, MAX_SOURCE_BYTES, Severity, Source, too_large};
use quartet_driver::{Found, Language, Loaded, Rules, Shell};

use crate::cli::Options;
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::tuning::LARGE_SOURCE;
use crate::{bundle, stdio};

/// The user's files and terminal. An executable that has been built has its own files first.
pub struct Disk {
    /// If wanted, the text of each file that has been read.
    pub files: Option<BTreeMap<String, String>>,
    /// The least grave diagnostic to report.
    pub least: Severity,
}

impl Default for Disk {
    fn default() -> Disk {
        let least = if bundle::OWN.is_some() { Severity::Error } else { Severity::Note };
        Disk { files: None, least }
    }
}

impl Shell for Disk {
    fn read(&mut self, path: &Path) -> Found<(Source, String)> {
        let name = path.to_string_lossy();
        let source = match bundle::OWN.as_ref().and_then(|own| own.files.get(&*name)) {
            Some(text) => Source::new(name, text),
            None => Source::decode(name, &bytes(path)?),
        };
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        Ok((self.keep(source), canonical.to_string_lossy().into_owned()))
    }

    fn report(&mut self, diagnostic: Diagnostic, source: Option<&Source>) {
        if diagnostic.severity <= self.least {
            console::report(&diagnostic, source);
        }
    }
}

impl Disk {
    fn keep(&mut self, source: Source) -> Source {
        if let Some(files) = &mut self.files {
            files.insert(source.name(0).to_owned(), source.text().to_owned());
        }
        source
    }

    fn file_or_stdin(&mut self, file: &OsStr) -> Found<Source> {
        if file == "-" {
            Ok(self.keep(Source::decode(name_of(file), &all_of("<stdin>", stdio::INPUT)?)))
        } else {
            Ok(self.read(Path::new(file))?.0)
        }
    }

    /// The text of `-e` or else of `file`, with that of the files that are merged into it, and its language.
    pub fn source(&mut self, file: Option<&OsStr>, options: &Options) -> Found<(Source, Language)> {
        let (mut source, language) = match (file, &options.text) {
            (Some(file), _) if file == "-" => {
                let language = language(None, options)?;
                (self.file_or_stdin(file)?, language)
            }
            (Some(file), _) => {
                (self.file_or_stdin(file)?, language(Some(Path::new(file)), options)?)
            }
            (None, Some(text)) => (self.keep(Source::new("<-e>", text)), language(None, options)?),
            (None, None) => {
                let help = "name a file, or `-` for standard input, or give `-e TEXT`";
                return Err(Diagnostic::error("no program is given").help(help).into());
            }
        };
        if !language.about().merges_files && !options.with.is_empty() {
            let error = Diagnostic::error("only FLIC programs can be merged");
            return Err(error.help("leave out `--with`").into());
        }
        for other in &options.with {
            source.append(&self.file_or_stdin(other)?);
            if source.text().len() > MAX_SOURCE_BYTES {
                return Err(too_large("the merged program").into());
            }
        }
        if source.text().len() > LARGE_SOURCE {
            quartet_driver::allocator::expect_much();
        }
        Ok((source, language))
    }
}

/// The programs of a command that takes several. `None` stands for the text of `-e`, or for no program at all.
pub fn each_file<'a>(
    files: &'a [OsString],
    options: &Options,
) -> impl Iterator<Item = Option<&'a OsStr>> {
    let given = (options.text.is_some() || files.is_empty()).then_some(None);
    given.into_iter().chain(files.iter().map(|file| Some(file.as_os_str())))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What diagnostics call a file that the command line names.
pub fn name_of(file: &OsStr) -> String {
    if file == "-" { "<stdin>".into() } else { file.to_string_lossy().into_owned() }
}

pub fn language(path: Option<&Path>, options: &Options) -> Found<Language> {
    let extension =
        path.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
    let has_extension = |language: &Language| {
        extension.as_deref().is_some_and(|own| language.about().extensions.contains(&own))
    };
    options.lang.or_else(|| Language::all().find(has_extension)).ok_or_else(|| {
        let what = path.map_or("the program".to_owned(), |path| format!("`{}`", path.display()));
        let mut languages: Vec<_> = Language::all().map(Language::about).collect();
        languages.sort_by_key(|about| about.key);
        let extensions = languages.iter().flat_map(|about| about.extensions);
        let extensions = extensions.map(|extension| format!(".{extension}"));
        let flags = languages.iter().map(|about| format!("`--lang {}`", about.key));
        Diagnostic::error(format!("cannot tell the language of {what}"))
            .note(format!("the known extensions are {}", listed(extensions.collect(), "and")))
            .help(format!("add {}", listed(flags.collect(), "or")))
            .into()
    })
}

/// As in "a, b and c".
fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    format!("{} {conjunction} {last}", items.join(", "))
}

pub fn bytes(path: &Path) -> Found<Vec<u8>> {
    all_of(&path.to_string_lossy(), File::open(path).map_err(|error| unreadable(path, &error))?)
}

fn all_of(name: &str, reader: impl Read) -> Found<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::error(format!("cannot read `{name}`: {error}")))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(too_large(&format!("`{name}`")).into());
    }
    Ok(bytes)
}

pub fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot read `{}`: {error}", path.display()));
    let entries = folder_of(path).read_dir().into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let near = nearest(&wanted, names.iter().map(String::as_str)).filter(|_| !path.exists());
    let Some(near) = near else { return error };
    error.help(format!("did you mean `{}`?", path.with_file_name(near).display()))
}

pub fn rules(options: &Options) -> Rules {
    Rules { strict: options.strict, allow_exec: options.allow_exec }
}

/// A program that is to be given `words` as arguments.
pub fn program(file: Option<&OsStr>, words: &[String], options: &Options) -> Outcome<Loaded> {
    let mut disk = Disk::default();
    let (source, language) = disk.source(file, options).map_err(|error| refuse(*error))?;
    Loaded::new(source, language, words, rules(options), &mut disk).ok_or(Exit::Refused)
}

/// The program and its arguments. With `-e` there is no file, and every word is an argument.
pub fn with_words(
    first: Option<&OsStr>,
    others: &[String],
    options: &Options,
) -> Outcome<(Loaded, Vec<String>)> {
    let (file, first) = match (first, &options.text) {
        (word, Some(_)) => (None, word.map(|word| word.to_string_lossy().into_owned())),
        (file, None) => (file, None),
    };
    let words: Vec<String> = first.into_iter().chain(others.iter().cloned()).collect();
    Ok((program(file, &words, options)?, words))
}
