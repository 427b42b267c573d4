//! `quartet specialize` and `quartet cogen`.

use quartet_driver::arguments::fcl_values;
use quartet_driver::{Loaded, Program};
use quartet_fcl::Variable;
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
use quartet_specialize::{Method, Variables};

use crate::cli::{BindingTimes, Cogen, Options, Specialize};
use crate::console::{self, refuse};
use crate::exit::{Exit, Outcome};
use crate::load::{self, Disk};
use crate::progress;

pub fn specialize(command: &Specialize, options: &Options) -> Outcome {
    let (loaded, words) = load::with_words(command.file.as_deref(), &command.values, options)?;
    let program = fcl(&loaded)?;
    let (mut statics, mut texts) = (Vec::new(), Vec::new());
    for word in &words {
        let (name, text) = word.split_once('=').ok_or_else(|| {
            let error = Diagnostic::error(format!("the value `{}` has no name", excerpt(word)));
            refuse(
                error
                    .note(listed(program.parameters(), "parameter"))
                    .help("write each static parameter as `NAME=VALUE`"),
            )
        })?;
        let parameter = find(program.parameters(), "parameter", name)?;
        if statics.contains(&parameter) {
            return Err(refuse(
                Diagnostic::error(format!("the argument `{name}` is given twice"))
                    .help("leave one of them out"),
            ));
        }
        statics.push(parameter);
        texts.push((name, text));
    }
    let values: Vec<_> = statics
        .into_iter()
        .zip(
            fcl_values(texts.into_iter(), options.strict, &mut Disk::default())
                .ok_or(Exit::Refused)?,
        )
        .collect();
    let forced = find_all(&program.variables.raw, "variable", &command.dynamic)?;
    let method = if command.offline { Method::Offline } else { Method::Online };
    let (residual, notes) = progress::during("specialising", || {
        quartet_specialize::specialize(program, &values, method, &forced)
    });
    print(if command.data { residual.to_data_text() } else { residual.to_text() }, &notes, &loaded)
}

pub fn cogen(command: &Cogen, options: &Options) -> Outcome {
    let loaded = load::program(command.file.as_deref(), &[], options)?;
    let program = fcl(&loaded)?;
    let [statics, forced] = binding_times(program, &command.binding_times)?;
    let (text, notes) = quartet_specialize::generating_extension(program, &statics, &forced);
    print(text, &notes, &loaded)
}

fn print(text: String, notes: &[Diagnostic], loaded: &Loaded) -> Outcome {
    notes.iter().for_each(|note| console::report(note, Some(&loaded.source)));
    console::print(text)
}

fn fcl(loaded: &Loaded) -> Outcome<&quartet_fcl::Program> {
    match &loaded.program {
        Program::Fcl(program) => Ok(program),
        _ => Err(refuse(
            Diagnostic::error("only an FCL program can be specialised").help("give an `.fcl` file"),
        )),
    }
}

/// The static parameters, and the variables that are forced to be dynamic.
pub fn binding_times(
    program: &quartet_fcl::Program,
    given: &BindingTimes,
) -> Outcome<[Variables; 2]> {
    Ok([
        find_all(program.parameters(), "parameter", &given.statics)?,
        find_all(&program.variables.raw, "variable", &given.dynamic)?,
    ])
}

fn find_all(names: &[String], kind: &str, wanted: &[String]) -> Outcome<Variables> {
    wanted
        .iter()
        .map(|name| name.trim())
        .filter(|name| !name.is_empty())
        .map(|name| find(names, kind, name))
        .collect()
}

fn find(names: &[String], kind: &str, wanted: &str) -> Outcome<Variable> {
    names.iter().position(|name| name == wanted).map(Variable::new).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no {kind} `{}`", excerpt(wanted)))
            .note(listed(names, kind));
        refuse(error.suggest(
            nearest(wanted, names.iter().map(String::as_str)),
            format!("name a {kind} of the program"),
        ))
    })
}

fn listed(names: &[String], kind: &str) -> String {
    if names.is_empty() {
        format!("the program has no {kind}s")
    } else {
        format!("the program's {kind}s are: {}", excerpt(&names.join(", ")))
    }
}
