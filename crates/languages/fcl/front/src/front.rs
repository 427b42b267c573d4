//! FCL as the driver sees it.

use quartet_language::{About, Front, Gives, Reading, Rules, Shell, Sink, World};
use quartet_source::Source;
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_values::{Datum, Stop};

use crate::reference::{self, State};
use crate::{Program, arguments, syntax};

impl Front for Program {
    fn about() -> &'static About {
        &const { About::new("FCL", "fcl", &["fcl"], Gives::Value) }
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

    fn parameters(&self) -> &[String] {
        self.parameters()
    }

    fn arguments(
        &self,
        words: &[String],
        rules: Rules,
        shell: &mut dyn Shell,
    ) -> Option<Vec<Datum>> {
        let texts =
            arguments::bind(self, words).map_err(|error| shell.report(*error, None)).ok()?;
        let named = self.parameters().iter().map(String::as_str).zip(texts);
        arguments::values(named, rules.strict, shell)
    }

    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop> {
        reference::run(self, world.arguments, world.request.max_memory).map(Some)
    }

    fn steps(&self, _: &Source, world: &mut World, sink: Sink) -> Result<(), Stop> {
        let mut state = State::new(self, world.arguments, world.request.max_memory);
        sink(&state, state.span())?;
        while !state.has_halted() {
            state.step()?;
            sink(&state, state.span())?;
        }
        Ok(())
    }
}
