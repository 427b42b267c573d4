//! `quartet show`.

use quartet_driver::{StageOptions, Stages};

use crate::cli::{Options, Show};
use crate::console::{self, refuse_in};
use crate::exit::Outcome;
use crate::job::Job;

pub fn show(command: &Show, options: &Options) -> Outcome {
    let mut invocation = command.invocation.clone();
    let mut stage = command.stage.clone();
    // One word alone is the program.
    if invocation.file.is_none() && options.text.is_none() {
        invocation.file = stage.take();
    }
    let job = Job::without_values(&invocation, options)?;
    let stages = Stages::new(&job.loaded, job.shape());
    let Some(stage) = stage else {
        return stages.names().try_for_each(|name| console::print(format_args!("{name}\n")));
    };
    let binding_times = command.binding_times.for_driver();
    let options = StageOptions { depth: command.depth as usize, binding_times };
    let found = stages.text(&stage.to_string_lossy(), &options);
    let (text, note) = found.map_err(|error| refuse_in(&job.loaded.source, &error))?;
    note.inspect(|note| console::report(note, None));
    console::print(text)
}
