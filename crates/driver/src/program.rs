//! A program of any language, read and checked.

use std::any::Any;

use quartet_backend::Compiler;
use quartet_language::{About, Found, Front, Reading, Rules, Shell, report_all};
use quartet_source::spelling::nearest;
use quartet_source::{Diagnostic, Diagnostics, Source};

use crate::Language;
use crate::languages::Dialect;

pub struct Program {
    pub(crate) dialect: &'static Dialect,
    pub(crate) compiler: Box<dyn Compiler>,
}

pub struct Loaded {
    pub source: Source,
    pub language: Language,
    pub program: Program,
}

impl Loaded {
    /// A program that is to be given `words` as arguments. `None` means that errors were reported.
    pub fn new(
        mut source: Source,
        language: Language,
        words: &[String],
        rules: Rules,
        shell: &mut dyn Shell,
    ) -> Option<Loaded> {
        let mut diagnostics = Diagnostics::default();
        let reading =
            Reading { source: &mut source, words, rules, shell, diagnostics: &mut diagnostics };
        let program = Program::read(language, reading);
        report_all(shell, diagnostics, &source);
        Some(Loaded { source, language, program: program? })
    }
}

impl Language {
    /// All that there is to say of a program, in order. The files that it includes are appended to the source.
    pub fn check(
        self,
        source: &mut Source,
        rules: Rules,
        shell: &mut dyn Shell,
    ) -> Vec<Diagnostic> {
        let mut diagnostics = Diagnostics::default();
        let reading = Reading { source, words: &[], rules, shell, diagnostics: &mut diagnostics };
        if let Some(program) = Program::read(self, reading) {
            program.compiler.notes().into_iter().for_each(|note| diagnostics.push(note));
        }
        diagnostics.into_sorted()
    }
}

impl Program {
    fn read(language: Language, mut reading: Reading) -> Option<Program> {
        let dialect = language.dialect_of(reading.source);
        Some(Program { dialect, compiler: (dialect.read)(&mut reading)? })
    }

    pub fn about(&self) -> &'static About {
        (self.dialect.about)()
    }

    pub fn front(&self) -> &dyn Front {
        self.compiler.front()
    }

    /// For a tool that works on one language.
    pub fn downcast<F: Front>(&self) -> Option<&F> {
        (self.front() as &dyn Any).downcast_ref()
    }

    /// Each of these names, which are given files, must be that of another input.
    pub fn check_inputs(&self, option: &str, given: &[&str]) -> Found<()> {
        let inputs = self.front().inputs();
        for (index, &name) in given.iter().enumerate() {
            if given[..index].contains(&name) {
                let error =
                    Diagnostic::error(format!("the input `{name}` is named by `{option}` twice"));
                return Err(error.help("leave out one of the two").into());
            }
            if !inputs.contains(&name) {
                let note = match inputs.join(", ") {
                    none if none.is_empty() => "it has none".to_owned(),
                    list => format!("its inputs are: {list}"),
                };
                let error = Diagnostic::error(format!("`{name}` is not an input of the program"))
                    .note(note);
                let help = "name a variable that the program uses and does not define";
                return Err(error.suggest(nearest(name, inputs), help).into());
            }
        }
        Ok(())
    }
}
