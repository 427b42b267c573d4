//! Hands pLucid to the compiler of streams.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

use quartet_backend::{Lowered, Shape, Showing, Stage, Start};
use quartet_language::Front;
use quartet_runtime::{Routine, Support};
use quartet_source::Diagnostic;
use quartet_streams_compile::{self as streams, OBJECT, OPERANDS, SCHEDULE, SORTED};
use quartet_streams_support::State;
use quartet_values::InputPlan;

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
                Stage::LAZY,
                Stage::SIMPLE,
            ]
        }
    }

    fn front(&self) -> &dyn Front {
        &self.0
    }

    fn lower(&self, shape: Shape) -> Lowered {
        streams::lower(&self.0.compile(shape.input))
    }

    fn show(&self, stage: &str, showing: &Showing) -> String {
        match stage {
            "streams" => self.0.net_text(),
            _ => streams::show(&self.0.compile(showing.shape.input), stage),
        }
    }

    fn missing_stages(&self, shape: Shape) -> Vec<(&'static str, Diagnostic)> {
        streams::missing_stages(&self.0.compile(shape.input))
    }

    fn notes(&self) -> Vec<Diagnostic> {
        self.0.notes()
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_streams_support::ALL
    }

    fn support(&self, Start { world, words, writer }: Start) -> Box<dyn Support> {
        Box::new(State::of_filter(self.0.ports(world), InputPlan::from_words(words), writer))
    }
}
