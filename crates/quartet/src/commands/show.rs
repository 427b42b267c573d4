//! `quartet show`.

use crate::cli::{Options, Show};
use crate::console;
use crate::exit::Outcome;
use crate::job::Job;
use crate::stages::Stages;

pub fn show(command: &Show, options: &Options) -> Outcome {
    let mut invocation = command.invocation.clone();
    let mut stage = command.stage.clone();
    // One word alone is the program.
    if invocation.file.is_none() && options.text.is_none() {
        invocation.file = stage.take();
    }
    let job = Job::without_values(&invocation, options)?;
    let stages = Stages::new(&job);
    let Some(stage) = stage else {
        return stages.names().try_for_each(|name| console::print(format_args!("{name}\n")));
    };
    let depth = command.depth as usize;
    console::print(stages.text(&stage.to_string_lossy(), depth, &command.binding_times)?)
}
