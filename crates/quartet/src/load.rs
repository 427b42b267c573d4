//! Finds programs and their arguments, and reads them.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::Path;

use quartet_fcl::arguments;
use quartet_jolt::arguments::Argument;
use quartet_lucid::{InputKind, plucid};
use quartet_runtime::{Datum, Input, Object};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, MAX_SOURCE_BYTES, Source};

use crate::cli::{Filter, Invocation, Language, Options};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};

pub enum Program {
    Fcl(quartet_fcl::Program),
    Lucid(Box<quartet_lucid::Checked>),
    PLucid(Box<plucid::Program>),
    Flic(Box<quartet_flic::Program>),
    /// With its arguments, whose kinds the compiler uses.
    Jolt(Box<quartet_jolt::Program>, Vec<Argument>),
}

pub struct Loaded {
    pub source: Source,
    pub program: Program,
}

type Found<T> = Result<T, Box<Diagnostic>>;

/// The program's text, with that of the files that are merged into it, and its language.
pub fn source(file: Option<&OsStr>, options: &Options) -> Found<(Source, Language)> {
    let (mut source, language) = first_source(file, options)?;
    if language != Language::Flic && !options.with.is_empty() {
        return Err(Diagnostic::error("only FLIC programs can be merged")
            .help("leave out `--with`")
            .into());
    }
    for other in &options.with {
        source.append(&if other == "-" {
            decode("<stdin>", io::stdin())?
        } else {
            read_file(Path::new(other))?
        });
        if source.text().len() > MAX_SOURCE_BYTES {
            return Err(too_large("the merged program"));
        }
    }
    Ok((source, language))
}

fn too_large(what: &str) -> Box<Diagnostic> {
    Diagnostic::error(format!("{what} is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
        .into()
}

/// The text of `-e`, or else of `file`, and its language.
fn first_source(file: Option<&OsStr>, options: &Options) -> Found<(Source, Language)> {
    let path = match (file, &options.text) {
        (None, Some(text)) => return Ok((Source::new("<-e>", text), language(None, options)?)),
        (Some(file), _) => Path::new(file),
        (None, None) => {
            return Err(Diagnostic::error("no program is given")
                .help("name a file, or `-` for standard input, or give `-e TEXT`")
                .into());
        }
    };
    if path == Path::new("-") {
        let language = language(None, options)?;
        return Ok((decode("<stdin>", io::stdin())?, language));
    }
    Ok((read_file(path)?, language(Some(path), options)?))
}

fn language(path: Option<&Path>, options: &Options) -> Found<Language> {
    let extension =
        path.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
    match (options.lang, extension.as_deref()) {
        (Some(language), _) => Ok(language),
        (None, Some("fcl")) => Ok(Language::Fcl),
        (None, Some("lucid" | "luc" | "l")) => Ok(Language::Lucid),
        (None, Some("flic")) => Ok(Language::Flic),
        (None, Some("jolt")) => Ok(Language::Jolt),
        _ => {
            let what =
                path.map_or("the program".to_owned(), |path| format!("`{}`", path.display()));
            let error = Diagnostic::error(format!("cannot tell the language of {what}"));
            Err(error
                .note("the known extensions are .fcl, .flic, .jolt, .lucid, .luc and .l")
                .help("add `--lang fcl`, `--lang flic`, `--lang jolt` or `--lang lucid`")
                .into())
        }
    }
}

fn read_file(path: &Path) -> Found<Source> {
    decode(&path.to_string_lossy(), File::open(path).map_err(|error| unreadable(path, &error))?)
}

pub fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot read `{}`: {error}", path.display()));
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    match nearest(&wanted, names.iter().map(String::as_str)).filter(|_| !path.exists()) {
        Some(near) => {
            error.help(format!("did you mean `{}`?", path.with_file_name(near).display()))
        }
        None => error,
    }
}

/// Reads a file that the file `from` includes.
fn include(from: &str, path: &str) -> Found<(Source, String)> {
    let path = Path::new(from).parent().unwrap_or(Path::new("")).join(path);
    Ok((read_file(&path)?, path.canonicalize().unwrap_or(path).to_string_lossy().into_owned()))
}

fn decode(name: &str, reader: impl Read) -> Found<Source> {
    let mut bytes = Vec::new();
    let read = reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::error(format!("cannot read `{name}`: {error}")))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(too_large(&format!("`{name}`")));
    }
    Ok(Source::decode(name, &bytes))
}

/// Reads and checks a program, which is to be given `words` as arguments. `None` means that there were errors.
pub fn parse(
    source: &mut Source,
    language: Language,
    words: &[String],
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    const LARGE: usize = 500_000;
    let strict = options.strict;
    if source.text().len() > LARGE {
        quartet_runtime::meter::expect_much();
    }
    match language {
        Language::Fcl => quartet_fcl::read(source, strict, diagnostics).map(Program::Fcl),
        Language::Flic => quartet_flic::read(source, strict, diagnostics)
            .map(|program| Program::Flic(program.into())),
        Language::Lucid if plucid::begins_with_compute(source) => {
            quartet_lucid::read(source, strict, diagnostics)
                .map(|checked| Program::Lucid(checked.into()))
        }
        Language::Lucid => {
            let program = plucid::read(source, &mut include, strict, diagnostics)?;
            if let Some(span) = program.filter().filter(|_| !options.allow_exec) {
                let error = Diagnostic::error("the program would run a shell command")
                    .at(span, "this starts one");
                diagnostics.push(error.help("if you trust the program, give `--allow-exec`"));
                return None;
            }
            Some(Program::PLucid(program.into()))
        }
        Language::Jolt => {
            let arguments = quartet_jolt::arguments::read(words)
                .map_err(|error| diagnostics.push(*error))
                .ok()?;
            let program = quartet_jolt::read(source, &arguments, diagnostics)?;
            Some(Program::Jolt(program.into(), arguments))
        }
    }
}

/// Reports what was found in reading something. Without that, the command is refused.
fn reported<T>(read: Option<T>, diagnostics: Diagnostics, source: &Source) -> Outcome<T> {
    diagnostics
        .into_sorted()
        .iter()
        .for_each(|diagnostic| console::report(diagnostic, Some(source)));
    read.ok_or(Exit::Refused)
}

pub fn program(file: Option<&OsStr>, words: &[String], options: &Options) -> Outcome<Loaded> {
    let (mut source, language) = source(file, options).map_err(|error| refuse(*error))?;
    let mut diagnostics = Diagnostics::default();
    let program = parse(&mut source, language, words, options, &mut diagnostics);
    Ok(Loaded { program: reported(program, diagnostics, &source)?, source })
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

pub fn invocation(invocation: &Invocation, options: &Options) -> Outcome<(Loaded, Vec<String>)> {
    let (loaded, words) = with_words(invocation.file.as_deref(), &invocation.arguments, options)?;
    if invocation.filter != Filter::default() && !matches!(loaded.program, Program::PLucid(_)) {
        return Err(refuse(
            Diagnostic::error(
                "only a pLucid program takes `--input`, `--char-input` and `--raw-output`",
            )
            .help("leave them out"),
        ));
    }
    Ok((loaded, words))
}

/// The value of each parameter of an FCL program.
pub fn fcl_arguments(
    program: &quartet_fcl::Program,
    words: &[String],
    strict: bool,
) -> Outcome<Vec<Datum>> {
    let texts = arguments::bind(program, words).map_err(|error| refuse(*error))?;
    fcl_values(program.parameters().iter().map(String::as_str).zip(texts), strict)
}

/// The value of each text, which is given for a parameter.
pub fn fcl_values<'a>(
    texts: impl Iterator<Item = (&'a str, &'a str)>,
    strict: bool,
) -> Outcome<Vec<Datum>> {
    let values = texts.map(|(parameter, text)| {
        let path = text.strip_prefix('@').filter(|path| !path.is_empty()).map(Path::new);
        let source = match path {
            Some(path) => read_file(path).map_err(|error| refuse(*error))?,
            None => Source::new(format!("<argument {parameter}>"), text),
        };
        let is_program = path
            .and_then(Path::extension)
            .is_some_and(|extension| extension.eq_ignore_ascii_case("fcl"));
        let mut diagnostics = Diagnostics::default();
        reported(
            arguments::read_value(&source, is_program, strict, &mut diagnostics),
            diagnostics,
            &source,
        )
    });
    // Every argument is read before the first error ends the command.
    values.collect::<Vec<_>>().into_iter().collect()
}

/// The arguments of a FLIC program's `MAIN`.
pub fn flic_arguments(words: &[String], strict: bool) -> Outcome<Vec<Object>> {
    if strict && !words.is_empty() {
        let error = Diagnostic::error("giving arguments to `MAIN` is an extension");
        return Err(refuse(
            error.help("write the values into the program, or leave out `--strict`"),
        ));
    }
    Ok(words.iter().map(|word| quartet_flic::argument(word)).collect())
}

/// The input of a Lucid program: its arguments, or else standard input.
pub fn lucid_input(words: &[String], max_memory: usize) -> (Input<'static>, InputKind) {
    if !words.is_empty() {
        return (Input::new(io::Cursor::new(words.join(" ")), max_memory), InputKind::AtHand);
    }
    let metadata =
        io::stdin().as_fd().try_clone_to_owned().and_then(|handle| File::from(handle).metadata());
    let kind = if metadata.is_ok_and(|metadata| metadata.is_file()) {
        InputKind::AtHand
    } else {
        InputKind::MayWait
    };
    (Input::new(io::stdin(), max_memory), kind)
}
