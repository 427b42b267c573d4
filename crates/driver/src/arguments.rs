//! What the words after a program's name mean to it.

use std::io::{Cursor, Read};
use std::path::Path;

use quartet_fcl::arguments;
use quartet_jolt::arguments::Argument;
use quartet_runtime::{Datum, Input, Object};
use quartet_source::{Diagnostic, Diagnostics, Source};

use crate::{Desk, Program, report_all};

impl Program {
    /// What its entry takes. `None` means that errors were reported.
    pub fn arguments(
        &self,
        words: &[String],
        strict: bool,
        desk: &mut dyn Desk,
    ) -> Option<Vec<Object>> {
        match self {
            Program::Fcl(program) => {
                let texts = arguments::bind(program, words)
                    .map_err(|error| desk.report(*error, None))
                    .ok()?;
                let values = fcl_values(
                    program.parameters().iter().map(String::as_str).zip(texts),
                    strict,
                    desk,
                )?;
                Some(values.into_iter().map(Object::Datum).collect())
            }
            Program::Flic(_) if strict && !words.is_empty() => {
                let error = Diagnostic::error("giving arguments to `MAIN` is an extension");
                desk.report(
                    error.help("write the values into the program, or leave out `--strict`"),
                    None,
                );
                None
            }
            Program::Flic(_) => {
                Some(words.iter().map(|word| quartet_flic::argument(word)).collect())
            }
            Program::Jolt(program, given) => {
                Some(program.complete(given).iter().map(Argument::object).collect())
            }
            Program::Lucid(_) | Program::PLucid(_) => Some(Vec::new()),
        }
    }

    /// The numbers that it reads. For Lucid, any words take the place of standard input.
    pub fn input(
        &self,
        words: &[String],
        stdin: Box<dyn Read>,
        max_memory: usize,
    ) -> Input<'static> {
        match self {
            Program::Lucid(_) if words.is_empty() => Input::new(stdin, max_memory),
            Program::Lucid(_) => Input::new(Cursor::new(words.join(" ")), max_memory),
            Program::Jolt(..) => Input::between_spaces(stdin, max_memory),
            _ => Input::new(std::io::empty(), 0),
        }
    }
}

/// The value of each text, which is given for a parameter of an FCL program.
pub fn fcl_values<'a>(
    texts: impl Iterator<Item = (&'a str, &'a str)>,
    strict: bool,
    desk: &mut dyn Desk,
) -> Option<Vec<Datum>> {
    let values = texts.map(|(parameter, text)| {
        let path = text.strip_prefix('@').filter(|path| !path.is_empty()).map(Path::new);
        let source = match path {
            Some(path) => desk.read(path).map_err(|error| desk.report(*error, None)).ok()?.0,
            None => Source::new(format!("<argument {parameter}>"), text),
        };
        let is_program = path
            .and_then(Path::extension)
            .is_some_and(|extension| extension.eq_ignore_ascii_case("fcl"));
        let mut diagnostics = Diagnostics::default();
        let value = arguments::read_value(&source, is_program, strict, &mut diagnostics);
        report_all(desk, diagnostics, &source);
        value
    });
    // Every argument is read before the first error ends the command.
    values.collect::<Vec<_>>().into_iter().collect()
}

/// An FCL program's arguments, as its reference engine takes them.
pub fn data(arguments: &[Object]) -> Vec<Datum> {
    let each = arguments.iter().filter_map(|object| {
        if let Object::Datum(datum) = object { Some(datum.clone()) } else { None }
    });
    each.collect()
}
