//! Matches the arguments of a run to a program's parameters, and reads their values.

use std::path::Path;

use quartet_language::{Shell, report_all};
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Source, Span};
use quartet_values::{Datum, IBig};

use crate::Program;
use crate::syntax::data;

/// The text given for each parameter, in order. An argument is `name=text`, or else fills the next
/// parameter that is not named.
pub fn bind<'a>(
    program: &Program,
    arguments: &'a [String],
) -> Result<Vec<&'a str>, Box<Diagnostic>> {
    let parameters = program.parameters();
    let listed = match parameters {
        [] => "the program has no parameters".to_owned(),
        [only] => format!("the program's parameter is `{only}`"),
        _ => format!("the program's parameters are `{}`", parameters.join("`, `")),
    };
    let mut texts = vec![None; parameters.len()];
    let mut positional = Vec::new();
    for argument in arguments {
        let Some((name, text)) = argument.split_once('=') else {
            positional.push(argument.as_str());
            continue;
        };
        match parameters.iter().position(|parameter| parameter == name) {
            Some(index) if texts[index].replace(text).is_some() => {
                let error = Diagnostic::error(format!("the argument `{name}` is given twice"));
                return Err(error.note(listed).help("leave one of them out").into());
            }
            Some(_) => {}
            None if is_name(name) => {
                let near = nearest(name, parameters.iter().map(String::as_str));
                let error = Diagnostic::error(format!("there is no parameter `{}`", excerpt(name)));
                let help = "to pass a symbol that holds `=`, put it in double quotes";
                return Err(error.note(listed).suggest(near, help).into());
            }
            None => positional.push(argument),
        }
    }
    let wanted = parameters.len();
    if arguments.len() != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        let message =
            format!("the program takes {wanted} argument{plural}, not {}", arguments.len());
        let help =
            "give one value for each, in order or as `name=value`; quote a list for the shell";
        return Err(Diagnostic::error(message).note(listed).help(help).into());
    }
    let mut positional = positional.into_iter();
    Ok(texts.into_iter().filter_map(|text| text.or_else(|| positional.next())).collect())
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(Datum::is_symbol_character)
}

/// The one value that a text holds, or the program in it as data. `None` means that there were
/// errors.
fn read_value(
    source: &Source,
    is_program: bool,
    strict: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Datum> {
    let datum = if is_program {
        crate::read(source, false, diagnostics)?.to_datum()
    } else {
        let data = data::read_whole(source, data::Dialect::Plain, diagnostics);
        data.filter(|_| !diagnostics.has_errors())?.datum()
    };
    if strict && !matches!(&datum, Datum::Integer(number) if *number >= IBig::ZERO) {
        let span = Span::new(0, source.text().trim_end().len());
        let what = "an argument that is not a natural number";
        diagnostics.push(Diagnostic::extension(what, span, "give a natural number"));
        return None;
    }
    Some(datum)
}

/// The value of each text, which is given for a parameter. `None` means that errors were reported.
pub fn values<'a>(
    texts: impl Iterator<Item = (&'a str, &'a str)>,
    strict: bool,
    shell: &mut dyn Shell,
) -> Option<Vec<Datum>> {
    let values = texts.map(|(parameter, text)| {
        let path = text.strip_prefix('@').filter(|path| !path.is_empty()).map(Path::new);
        let source = match path {
            Some(path) => shell.read(path).map_err(|error| shell.report(*error, None)).ok()?.0,
            None => Source::new(format!("<argument {parameter}>"), text),
        };
        let extension = path.and_then(Path::extension);
        let is_program = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("fcl"));
        let mut diagnostics = Diagnostics::default();
        let value = read_value(&source, is_program, strict, &mut diagnostics);
        report_all(shell, diagnostics, &source);
        value
    });
    // Every argument is read before the first error ends the command.
    values.collect::<Vec<_>>().into_iter().collect()
}
