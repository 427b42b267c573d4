//! `quartet translate`.

use quartet_driver::Program;
use quartet_source::Diagnostic;
use quartet_translate::{fcl, lucid};

use crate::cli::{Options, Target, Translate};
use crate::exit::{Exit, Outcome};
use crate::{console, load, save};

pub fn translate(command: &Translate, options: &Options) -> Outcome {
    let loaded = load::program(command.file.as_deref(), &[], options)?;
    save::spare(command.out.as_deref(), loaded.source.names())?;
    let text = match (&loaded.program, command.to) {
        (Program::Lucid(checked), Target::Fcl) => lucid::to_fcl(checked),
        (Program::Lucid(checked), Target::Flic) => Ok(lucid::to_flic(checked)),
        (Program::Lucid(checked), Target::C) => lucid::to_c(checked),
        (Program::Fcl(program), Target::Flic) => Ok(fcl::to_flic(program)),
        (Program::Fcl(program), Target::Jolt) => fcl::to_jolt(program),
        (Program::Fcl(program), Target::C) => fcl::to_c(program),
        (program, target) => {
            let name = ["FCL", "FLIC", "JOLT", "C"][target as usize];
            let error = Diagnostic::error(format!(
                "there is no translation from {} to {name}",
                program.language_name()
            ));
            let help = "the Lucid of 1976 goes to `fcl`, `flic` and `c`, and FCL to `flic`, `jolt` \
                        and `c`";
            Err(error.help(help).into())
        }
    };
    let text = text.map_err(|error| {
        console::report(&error, Some(&loaded.source));
        Exit::Refused
    })?;
    save::text(command.out.as_deref(), &text)
}
