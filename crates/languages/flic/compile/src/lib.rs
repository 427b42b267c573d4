//! Lowers FLIC to `lazy`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod desugar;
mod intrinsics;
pub mod show;

use quartet_backend::{Lowered, Shape, Showing, Stage, Start, Variant};
use quartet_flic::TextFiles;
use quartet_flic::printer::{Printer, Style};
use quartet_flic_support::State;
use quartet_flow::Module;
use quartet_language::Front;
use quartet_runtime::{Routine, Support};
use quartet_values::{Datum, Object};

/// The variant for any other number of arguments than `MAIN` has parameters.
const AS_LIST: Variant = Variant(1);

pub struct Compiler(pub quartet_flic::Program);

impl quartet_backend::Compiler for Compiler {
    fn stages() -> &'static [Stage] {
        const {
            &[
                Stage::new("lifted", "the program lambda-lifted, as FLIC"),
                Stage::new("strict", "the program with its strictness, as FLIC"),
                Stage::LAZY,
                Stage::SIMPLE,
            ]
        }
    }

    fn front(&self) -> &dyn Front {
        &self.0
    }

    fn variants(&self) -> usize {
        2
    }

    fn variant(&self, shape: Shape) -> Variant {
        if shape.arguments == self.0.main_arity() { Variant(0) } else { AS_LIST }
    }

    fn lower(&self, variant: Variant) -> Lowered {
        let lazy = desugar::desugar(&self.0, (variant != AS_LIST).then(|| self.0.main_arity()));
        Lowered { module: Module::new(lazy.params.len()), lazy: Some(lazy) }
    }

    fn arguments(&self, variant: Variant, given: &[Datum]) -> Vec<Object> {
        let list = [Datum::list(given.iter().cloned())];
        if variant == AS_LIST { &list } else { given }.iter().map(Object::from).collect()
    }

    fn show(&self, stage: &str, showing: &Showing) -> String {
        let show = if stage == "lifted" { quartet_flic::show::lifted } else { show::strict };
        show(&self.0, showing.source)
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_flic_support::ALL
    }

    fn support(&self, Start { world, .. }: Start) -> Box<dyn Support> {
        let style = Style { as_text: world.request.as_text, take: world.request.take };
        let printer = Printer::new(style, world.request.max_memory);
        Box::new(State { printer, files: TextFiles::new(world.outside.clone()) })
    }

    fn usual_arguments(&self) -> usize {
        self.0.main_arity()
    }
}
