//! Partial evaluation, as a shell asks for it: with names and texts in place of variables and values.

use quartet_backend::Stage;
use quartet_fcl::Variable;
use quartet_language::{About, Found, Front, Shell};
use quartet_source::Diagnostic;
use quartet_source::render::excerpt;
use quartet_source::spelling::nearest;
pub use quartet_specialize::Method;
use quartet_specialize::Variables;
use quartet_values::Datum;

use crate::Program;

pub(crate) const DIVISION: Stage = Stage::new("division", "the binding times, given --static");

#[derive(Default)]
pub struct BindingTimes {
    /// Parameters.
    pub statics: Vec<String>,
    /// Variables that are dynamic whatever they hold.
    pub dynamic: Vec<String>,
}

/// A program with the values of its static parameters.
pub struct Task<'a> {
    program: &'a quartet_fcl::Program,
    values: Vec<(Variable, Datum)>,
    forced: Variables,
}

pub(crate) fn is_for(language: &About) -> bool {
    language.key == quartet_fcl::Program::about().key
}

impl Program {
    fn fcl(&self) -> Found<&quartet_fcl::Program> {
        let error = Diagnostic::error("only an FCL program can be specialised");
        self.downcast().ok_or_else(|| error.help("give an `.fcl` file").into())
    }

    /// Each word is `NAME=VALUE`. `None` means that errors in the values were reported.
    pub fn task(
        &self,
        words: &[String],
        dynamic: &[String],
        strict: bool,
        shell: &mut dyn Shell,
    ) -> Found<Option<Task<'_>>> {
        let program = self.fcl()?;
        let mut statics = Vec::new();
        let mut texts = Vec::new();
        for word in words {
            let (name, text) = word.split_once('=').ok_or_else(|| {
                Diagnostic::error(format!("the value `{}` has no name", excerpt(word)))
                    .note(listed(program.parameters(), "parameter"))
                    .help("write each static parameter as `NAME=VALUE`")
            })?;
            let parameter = find(program.parameters(), "parameter", name)?;
            if statics.contains(&parameter) {
                let error = Diagnostic::error(format!("the argument `{name}` is given twice"));
                return Err(error.help("leave one of them out").into());
            }
            statics.push(parameter);
            texts.push((name, text));
        }
        let Some(values) = quartet_fcl::arguments::values(texts.into_iter(), strict, shell) else {
            return Ok(None);
        };
        let forced = find_all(&program.variables.raw, "variable", dynamic)?;
        Ok(Some(Task { program, values: statics.into_iter().zip(values).collect(), forced }))
    }

    /// Its text, and notes on what is dynamic.
    pub fn generating_extension(&self, times: &BindingTimes) -> Found<(String, Vec<Diagnostic>)> {
        let program = self.fcl()?;
        let [statics, forced] = times.variables(program)?;
        Ok(quartet_specialize::generating_extension(program, &statics, &forced))
    }

    pub(crate) fn division(&self, times: &BindingTimes) -> Found<String> {
        let program = self.fcl()?;
        let [statics, forced] = times.variables(program)?;
        Ok(quartet_specialize::division_text(program, &statics, &forced))
    }
}

impl Task<'_> {
    /// The text of the residual program, and notes on what was generalised.
    pub fn residual(&self, method: Method, as_data: bool) -> (String, Vec<Diagnostic>) {
        let (residual, notes) =
            quartet_specialize::specialize(self.program, &self.values, method, &self.forced);
        (if as_data { residual.to_data_text() } else { residual.to_text() }, notes)
    }
}

impl BindingTimes {
    fn variables(&self, program: &quartet_fcl::Program) -> Found<[Variables; 2]> {
        Ok([
            find_all(program.parameters(), "parameter", &self.statics)?,
            find_all(&program.variables.raw, "variable", &self.dynamic)?,
        ])
    }
}

fn find_all(names: &[String], kind: &str, wanted: &[String]) -> Found<Variables> {
    let wanted = wanted.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
    wanted.map(|name| find(names, kind, name)).collect()
}

fn find(names: &[String], kind: &str, wanted: &str) -> Found<Variable> {
    names.iter().position(|name| name == wanted).map(Variable::new).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no {kind} `{}`", excerpt(wanted)));
        let near = nearest(wanted, names.iter().map(String::as_str));
        let help = format!("name a {kind} of the program");
        error.note(listed(names, kind)).suggest(near, help).into()
    })
}

fn listed(names: &[String], kind: &str) -> String {
    if names.is_empty() {
        format!("the program has no {kind}s")
    } else {
        format!("the program's {kind}s are: {}", excerpt(&names.join(", ")))
    }
}
