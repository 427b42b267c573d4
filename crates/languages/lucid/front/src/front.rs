//! The Lucid of 1976 as the driver sees it.

use std::io::Cursor;

use quartet_language::{About, Front, Gives, InputKind, Proof, Reading, Sink, Trace, World};
use quartet_source::Source;
use quartet_source::characters::skip_blanks;
use quartet_source::layout::Formatted;
use quartet_source::picture::Picture;
use quartet_source::tokens::word_at;
use quartet_streams::net::Dialect;
use quartet_streams::{format, proof};
use quartet_values::{Datum, Input, Stop};

use crate::{Checked, picture, reference, syntax, trace};

/// A table is printed when it is whole, so without `--take` it must still end somewhere.
const DEFAULT_ROWS: usize = 10_000;

impl Checked {
    /// The numbers that it reads. Any arguments take the place of standard input.
    pub fn input(world: &World) -> Input<'static> {
        let max_memory = world.request.max_memory;
        match &world.request.words[..] {
            [] => Input::new(world.outside.stdin(), max_memory),
            words => Input::new(Cursor::new(words.join(" ")), max_memory),
        }
    }
}

impl Front for Checked {
    fn about() -> &'static About {
        &const { About::new("Lucid", "lucid", &["lucid", "luc", "l"], Gives::Value) }
    }

    fn claims(source: &Source) -> bool {
        let first = skip_blanks(source.text(), source.start(), "//");
        word_at(&source.text()[first..]) == "compute"
    }

    fn read(reading: &mut Reading) -> Option<Checked> {
        crate::read(reading.source, reading.rules.strict, reading.diagnostics)
    }

    fn format(reading: &mut Reading) -> Option<Formatted> {
        let tokens = syntax::written_tokens(reading.source, reading.diagnostics)?;
        Some(format::format(reading.source, tokens, Dialect::Hoffmann))
    }

    fn picture(&self) -> Picture {
        picture::picture(&self.program)
    }

    fn interpret(&self, world: &mut World) -> Result<Option<Datum>, Stop> {
        reference::run(&self.program, Checked::input(world), world.request.max_memory).map(Some)
    }

    fn steps(&self, _: &Source, world: &mut World, sink: Sink) -> Result<(), Stop> {
        trace::steps(&self.program, Checked::input(world), world.request.max_memory, sink)
    }

    fn table(&self, _: &Source, world: &mut World) -> Option<Trace> {
        let rows = world.request.take.unwrap_or(DEFAULT_ROWS);
        Some(trace::trace(&self.program, Checked::input(world), world.request.max_memory, rows))
    }

    /// Each way in which it compiles to loops is proved, as that may depend on where its input comes from.
    fn prove(&self) -> Result<Option<Proof>, String> {
        let kinds = [InputKind::AtHand, InputKind::MayWait];
        let mut compilations = kinds.into_iter().filter_map(|kind| self.to_loops(kind).ok());
        compilations.try_fold(None, |_, loops| proof::prove(&self.program, &loops).map(Some))
    }
}
