//! Lowers JOLT to `flow`.
//!
//! ```text
//! a program ─► expand ─► homes ─► variables ─► kinds ─► lower ─► flow
//! ```
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod expand;
mod homes;
mod ir;
mod kinds;
mod literals;
mod lower;
mod show;
mod variables;

use quartet_backend::{Lowered, Shape, Showing, Stage, Start};
use quartet_jolt::arguments::Argument;
use quartet_jolt::{Invoked, Program};
use quartet_jolt_support::State;
use quartet_language::Front;
use quartet_runtime::{Routine, Support};
use quartet_values::Object;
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

    /// The module takes arguments of the same names, kinds and rough sizes as the program's.
    fn lower(&self, _: Shape) -> Lowered {
        let arguments = self.all_arguments();
        let (code, analysis) = analyse(&self.0.program, &arguments);
        lower::run(&code, &analysis, arguments.len()).into()
    }

    fn show(&self, stage: &str, showing: &Showing) -> String {
        let program = &self.0.program;
        match stage {
            "tree" => quartet_jolt::show::tree(program, showing.depth),
            "control" => quartet_jolt::show::control(program),
            _ => procedures(program, &self.all_arguments()),
        }
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_jolt_support::ALL
    }

    fn support(&self, Start { world, .. }: Start) -> Box<dyn Support> {
        Box::new(State::new(Invoked::input(world), world.request.take, world.request.max_memory))
    }

    fn arguments(&self, _: &[Object]) -> Vec<Object> {
        self.all_arguments().iter().map(|argument| literals::object(&argument.value)).collect()
    }
}

impl Compiler {
    fn all_arguments(&self) -> Vec<Argument> {
        self.0.program.complete(&self.0.arguments)
    }
}

/// The program as finite code, with what each of its values can be.
fn analyse(program: &Program, arguments: &[Argument]) -> (ir::Code, kinds::Analysis) {
    let mut code = expand::run(program, arguments);
    homes::assign(&mut code);
    variables::remove(&mut code);
    let analysis = kinds::analyse(&code);
    (code, analysis)
}
