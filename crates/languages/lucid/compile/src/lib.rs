//! Hands the Lucid of 1976 to the compiler of streams.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

use quartet_backend::{Lowered, Shape, Showing, Stage, Start, Variant};
use quartet_language::Front;
use quartet_lucid::Checked;
use quartet_runtime::{Routine, Support};
use quartet_source::Diagnostic;
use quartet_streams::show;
use quartet_streams_compile::{self as streams, OBJECT, OPERANDS, SCHEDULE, SORTED};
use quartet_streams_support::State;
use quartet_values::InputPlan;

pub struct Compiler(pub Checked);

impl quartet_backend::Compiler for Compiler {
    fn stages() -> &'static [Stage] {
        const {
            &[
                Stage::new("simplified", "the simplified program"),
                Stage::new("dependencies", "the dependency graphs"),
                Stage::new("goals", "the goal graphs"),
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
            "simplified" => show::simplified(&self.0.simplified),
            "dependencies" => show::dependency_graphs(&self.0.simplified),
            "goals" => show::goal_graphs(&self.0.simplified),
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

    fn support(&self, start: Start) -> Box<dyn Support> {
        let plan = InputPlan::from_words(start.words);
        Box::new(State::of_integers(Checked::input(start.world), plan))
    }
}
