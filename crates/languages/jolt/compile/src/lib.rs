//! Lowers JOLT to `flow`.
//!
//! ```text
//! a program ─► expand ─► homes ─► variables ─► kinds ─► storage ─► lower ─► flow
//! ```
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod counts;
mod expand;
mod homes;
mod inputs;
mod ir;
mod kinds;
mod literals;
mod lower;
mod show;
mod storage;
mod tuning;
mod variables;
mod zeros;

use quartet_backend::{Lowered, Shape, Showing, Stage, Start, Variant};
use quartet_jolt::{Invoked, Program};
use quartet_jolt_support::{State, layout};
use quartet_language::Front;
use quartet_runtime::{Routine, Support};
use quartet_values::layout::Header;
use quartet_values::{Datum, Object};
pub use show::procedures;

pub struct Compiler(pub Invoked);

impl quartet_backend::Compiler for Compiler {
    fn stages() -> &'static [Stage] {
        const {
            &[
                Stage::new("tree", "the infinite syntax tree, down to --depth"),
                Stage::new("control", "the finite-state control that the labels define"),
                Stage::new("procedures", "finite code, with what each value can be"),
            ]
        }
    }

    fn front(&self) -> &dyn Front {
        &self.0
    }

    fn variants(&self) -> usize {
        inputs::VARIANTS
    }

    fn variant(&self, _: Shape) -> Variant {
        inputs::variant(&self.0.program, &self.0.arguments)
    }

    fn lower(&self, variant: Variant) -> Lowered {
        let (code, analysis) = analyse(&self.0.program, variant);
        lower::run(&code, &analysis, &storage::choose(&code, &analysis)).into()
    }

    fn show(&self, stage: &str, showing: &Showing) -> String {
        let program = &self.0.program;
        match stage {
            "tree" => quartet_jolt::show::tree(program, showing.depth),
            "control" => quartet_jolt::show::control(program),
            _ => procedures(program, showing.variant),
        }
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_jolt_support::ALL
    }

    fn support(&self, Start { world, .. }: Start) -> Box<dyn Support> {
        Box::new(State::new(Invoked::input(world), world.request.take, world.request.max_memory))
    }

    /// They come in one structure, since a function takes only so many.
    fn arguments(&self, variant: Variant, _: &[Datum]) -> Vec<Object> {
        let Invoked { program, arguments } = &self.0;
        let parameters = inputs::parameters(program, variant);
        let objects = parameters.iter().map(|&(variable, _)| {
            let variable = &program.variables[variable];
            match arguments.iter().find(|given| given.name == variable.name) {
                Some(given) => literals::object(&given.value),
                None if variable.is_indexed => Object::with_fields(layout::OMITTED, []),
                None => Object::from(&Datum::integer(0)),
            }
        });
        let header = Header::structure(0, parameters.len());
        vec![Object::with_fields(header, objects.flat_map(|object| object.pieces))]
    }
}

/// The program as finite code, with what each of its values can be.
fn analyse(program: &Program, variant: Variant) -> (ir::Code, kinds::Analysis) {
    let mut code = expand::run(program, &inputs::parameters(program, variant));
    homes::assign(&mut code);
    variables::remove(&mut code);
    let analysis = kinds::analyse(&code);
    (code, analysis)
}
