//! Which translations there are.

use quartet_language::Found;
use quartet_source::Diagnostic;
use quartet_translate::{fcl, lucid};

use crate::Program;

#[derive(Clone, Copy)]
pub enum Target {
    Fcl,
    Flic,
    Jolt,
    C,
}

impl Target {
    /// What `--to` calls each.
    pub const KEYS: [(&str, Target); 4] =
        [("fcl", Target::Fcl), ("flic", Target::Flic), ("jolt", Target::Jolt), ("c", Target::C)];
}

impl Program {
    pub fn translate(&self, target: Target) -> Found<String> {
        match (self.downcast(), self.downcast(), target) {
            (Some(checked), _, Target::Fcl) => lucid::to_fcl(checked),
            (Some(checked), _, Target::Flic) => Ok(lucid::to_flic(checked)),
            (Some(checked), _, Target::C) => lucid::to_c(checked),
            (_, Some(program), Target::Flic) => Ok(fcl::to_flic(program)),
            (_, Some(program), Target::Jolt) => fcl::to_jolt(program),
            (_, Some(program), Target::C) => fcl::to_c(program),
            _ => {
                let to = Target::KEYS[target as usize].0.to_uppercase();
                let from = self.about().name;
                let error =
                    Diagnostic::error(format!("there is no translation from {from} to {to}"));
                let help = "the Lucid of 1976 goes to `fcl`, `flic` and `c`, and FCL to `flic`, `jolt` and `c`";
                Err(error.help(help).into())
            }
        }
    }
}
