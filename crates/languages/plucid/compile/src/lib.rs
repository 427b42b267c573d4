//! Hands pLucid to the compiler of streams.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

use quartet_backend::{Lowered, Shape, Showing, Stage, Start, Variant};
use quartet_language::Front;
use quartet_runtime::{Routine, Support};
use quartet_source::Diagnostic;
use quartet_streams_compile::{self as streams, MACHINES, OBJECT, OPERANDS, SCHEDULE, SORTED};
use quartet_streams_data::network::Network;
use quartet_streams_support::State;

pub struct Compiler(pub quartet_plucid::Program);

impl quartet_backend::Compiler for Compiler {
    fn stages() -> &'static [Stage] {
        const {
            &[
                Stage::new("streams", "the streams, with the calls expanded"),
                OPERANDS,
                SORTED,
                SCHEDULE,
                OBJECT,
                MACHINES,
                Stage::LAZY,
                Stage::SIMPLE,
            ]
        }
    }

    fn front(&self) -> &dyn Front {
        &self.0
    }

    fn variants(&self) -> usize {
        streams::VARIANTS.len()
    }

    fn variant(&self, shape: Shape) -> Variant {
        streams::variant(shape.input)
    }

    fn lower(&self, variant: Variant) -> Lowered {
        streams::lower(&self.0.compile(streams::input(variant)))
    }

    fn show(&self, stage: &str, showing: &Showing) -> String {
        match stage {
            "streams" => self.0.net_text(),
            _ => streams::show(&self.0.compile(streams::input(showing.variant)), stage),
        }
    }

    fn missing_stages(&self, variant: Variant) -> Vec<(&'static str, Diagnostic)> {
        streams::missing_stages(&self.0.compile(streams::input(variant)))
    }

    fn notes(&self) -> Vec<Diagnostic> {
        self.0.notes()
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_streams_support::ALL
    }

    fn support(&self, Start { world, words, writer }: Start) -> Box<dyn Support> {
        Box::new(State::of_filter(self.0.ports(world), Network::from_words(words), writer))
    }
}
