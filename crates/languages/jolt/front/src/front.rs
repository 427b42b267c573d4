//! JOLT as the driver sees it.

use quartet_language::{About, Front, Gives, Reading, Sink, Transcript, World, describe};
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_source::{Diagnostic, Source, Span};
use quartet_values::{Datum, Fault, Input, Stop};

use crate::arguments::{self, Argument};
use crate::print::string_literal;
use crate::reference::{Machine, Surroundings};
use crate::{Places, Program, show, syntax};

/// A program with its arguments, whose kinds the checks and the compiler use.
pub struct Invoked {
    pub program: Program,
    pub arguments: Vec<Argument>,
}

impl Invoked {
    /// The numbers that `get` reads.
    pub fn input(world: &World) -> Input<'static> {
        Input::between_spaces(world.outside.stdin(), world.request.max_memory)
    }
}

impl Front for Invoked {
    fn about() -> &'static About {
        &const {
            About {
                is_read_for_arguments: true,
                ..About::new("JOLT", "jolt", &["jolt"], Gives::Results)
            }
        }
    }

    fn read(reading: &mut Reading) -> Option<Invoked> {
        let arguments = arguments::read(reading.words);
        let arguments = arguments.map_err(|error| reading.diagnostics.push(*error)).ok()?;
        let program = crate::read(reading.source, &arguments, reading.diagnostics)?;
        for (function, span) in program.functions().filter(|_| reading.rules.strict) {
            let what = format!("the predefined macro `{}`", function.name());
            reading.diagnostics.push(Diagnostic::extension(
                &what,
                span,
                "define it in the program",
            ));
        }
        (!reading.diagnostics.has_errors()).then_some(Invoked { program, arguments })
    }

    fn format(reading: &mut Reading) -> Option<Formatted> {
        syntax::format(reading.source, reading.diagnostics)
    }

    fn picture(&self) -> Picture {
        show::automaton(&self.program)
    }

    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop> {
        let surroundings = Surroundings {
            arguments: &self.arguments,
            input: Invoked::input(world),
            host: world.host,
            take: world.request.take,
            max_memory: world.request.max_memory,
        };
        let mut machine = Machine::new(&self.program, surroundings);
        let stop = machine.run();
        world.places = machine.places.to_words();
        // Only a command that is about to end comes here, and a deep dump takes long to free.
        std::mem::forget(machine);
        Err(stop)
    }

    fn steps(&self, _: &Source, world: &mut World, sink: Sink) -> Result<(), Stop> {
        let input = Invoked::input(world);
        let transcript = Transcript::new(sink, world.host, string_literal);
        let surroundings = Surroundings {
            arguments: &self.arguments,
            input,
            host: &mut &transcript,
            take: None,
            max_memory: world.request.max_memory,
        };
        let mut machine = Machine::new(&self.program, surroundings);
        let mut stepped = Ok("0");
        let mut span = Span::default();
        let stop = loop {
            span = machine.span().unwrap_or(span);
            let show =
                |rule| transcript.step(&format_args!("{:7}{machine}", format!("({rule})")), span);
            match stepped.and_then(show) {
                Ok(()) => stepped = machine.step(),
                Err(stop) => break stop,
            }
        };
        world.places = machine.places.to_words();
        transcript.show_printed().and(Err(stop))
    }

    fn explain(&self, fault: &Fault, place: u64, places: &[u64]) -> Diagnostic {
        match fault.own() {
            Some(mistake) => Places::from_words(places).explain(&self.program, mistake, place),
            None => describe(fault, Span::unpack(place)),
        }
    }
}
