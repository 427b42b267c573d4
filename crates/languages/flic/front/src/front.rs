//! FLIC as the driver sees it.

use quartet_language::{
    About, Front, Gives, Reading, Rules, Shell, Sink, Transcript, World, describe,
};
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_source::{Diagnostic, Source, Span};
use quartet_values::{Datum, Fault, Problem, Stop};

use crate::arguments::argument;
use crate::printer::{self, Style};
use crate::reference::{self, Run};
use crate::{Program, syntax};

impl Front for Program {
    fn about() -> &'static About {
        &const { About { merges_files: true, ..About::new("FLIC", "flic", &["flic"], Gives::Structure) } }
    }

    fn read(reading: &mut Reading) -> Option<Program> {
        crate::read(reading.source, reading.rules.strict, reading.diagnostics)
    }

    fn format(reading: &mut Reading) -> Option<Formatted> {
        syntax::format(reading.source, reading.diagnostics)
    }

    fn picture(&self) -> Picture {
        self.picture()
    }

    fn arguments(
        &self,
        words: &[String],
        rules: Rules,
        shell: &mut dyn Shell,
    ) -> Option<Vec<Datum>> {
        if rules.strict && !words.is_empty() {
            let error = Diagnostic::error("giving arguments to `MAIN` is an extension")
                .help("write the values into the program, or leave out `--strict`");
            shell.report(error, None);
            return None;
        }
        Some(words.iter().map(|word| argument(word)).collect())
    }

    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop> {
        let run = Run {
            arguments: world.arguments,
            host: world.host,
            outside: world.outside.clone(),
            style: Style { as_text: world.request.as_text, take: world.request.take },
            max_memory: world.request.max_memory,
            observer: None,
        };
        reference::run(self, run).map(|()| None)
    }

    fn steps(&self, source: &Source, world: &mut World, sink: Sink) -> Result<(), Stop> {
        let transcript = Transcript::new(sink, world.host, printer::string_literal);
        let run = Run {
            arguments: world.arguments,
            host: &mut &transcript,
            outside: world.outside.clone(),
            style: Style::default(),
            max_memory: world.request.max_memory,
            observer: Some((&mut |line, span| transcript.step(&line, span), source)),
        };
        let result = reference::run(self, run);
        transcript.show_printed().and(result)
    }

    fn explain(&self, fault: &Fault, place: u64, _: &[u64]) -> Diagnostic {
        let span = Span::unpack(place);
        let is_at_main = span == self.main_span();
        match fault {
            Fault::Problem(Problem::DivisionByZero) => Diagnostic::error("division by zero")
                .at(span, "the divisor is 0")
                .help("test the divisor with `IF` first"),
            Fault::Problem(Problem::NotText) if is_at_main => {
                Diagnostic::error("the result is not all text")
                    .at(span, "its list holds something other than a character")
                    .help("`--output value` prints any value")
            }
            Fault::Problem(Problem::NotAFunction) if is_at_main => {
                Diagnostic::error("`MAIN` is given more arguments than it takes")
                    .at(span, "it is bound here")
                    .help("give fewer arguments on the command line")
            }
            Fault::FileUnreadable { .. } => {
                describe(fault, span).help("name a file from the current folder, or `\"stdin\"`")
            }
            Fault::Circular => {
                self.explain(&Fault::DependsOnItself("this value".into()), place, &[])
            }
            Fault::DependsOnItself(_) => describe(fault, span)
                .help("let it refer to itself only from inside a structure or an abstraction"),
            _ => describe(fault, span),
        }
    }
}
