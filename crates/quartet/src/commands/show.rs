//! `quartet show`.

use quartet_source::Diagnostic;

use crate::cli::{Options, Show};
use crate::console::{self, refuse};
use crate::exit::Outcome;
use crate::load;
use crate::stages::Stages;

pub fn show(command: &Show, options: &Options) -> Outcome {
    let (wanted, file) = match (&command.words[..], &options.text) {
        ([stage, file], None) => (Some(stage), Some(file)),
        (words @ ([] | [_]), None) => (None, words.first()),
        (words @ ([] | [_]), Some(_)) => (words.first(), None),
        _ => {
            return Err(refuse(
                Diagnostic::error("`show` takes one stage and one program")
                    .help("write `quartet show STAGE FILE`"),
            ));
        }
    };
    let loaded = load::program(file.map(|file| file.as_os_str()), &[], options)?;
    let stages = Stages::new(&loaded);
    match wanted {
        Some(wanted) => console::print(stages.text(
            &wanted.to_string_lossy(),
            command.depth as usize,
            &command.binding_times,
        )?),
        None => stages.names().try_for_each(|name| console::print(format_args!("{name}\n"))),
    }
}
