//! Lowers FCL to `flow`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod lower;
mod tables;

pub use lower::lower;
use quartet_backend::{Lowered, Showing, Stage, Variant};
use quartet_language::Front;
use quartet_runtime::Routine;

pub struct Compiler(pub quartet_fcl::Program);

impl quartet_backend::Compiler for Compiler {
    fn stages() -> &'static [Stage] {
        const { &[Stage::new("data", "the program as data")] }
    }

    fn front(&self) -> &dyn Front {
        &self.0
    }

    fn lower(&self, _: Variant) -> Lowered {
        lower(&self.0).into()
    }

    fn show(&self, _: &str, _: &Showing) -> String {
        self.0.to_data_text()
    }

    fn routines(&self) -> &'static [Routine] {
        quartet_fcl_support::ALL
    }
}
