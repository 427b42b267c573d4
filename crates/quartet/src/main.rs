//! The `quartet` command. Only this touches files, the terminal and the exit code.
#![forbid(unsafe_code)]

mod bundle;
mod cli;
mod commands;
mod console;
mod exit;
mod interruption;
mod job;
mod load;
mod output;
mod progress;
mod recording;
mod save;
mod stdio;
mod subprocess;
mod terminal;
mod tuning;

use std::process::ExitCode;

use cli::{Cli, Command};
use exit::{Exit, Outcome};
use quartet_driver::allocator::Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered { exhausted: console::exit_for_lack_of_memory };

fn main() -> ExitCode {
    // The crate that gives deep recursion more stack can report its failure in no other way.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.location() {
        Some(place) if place.file().contains("stacker") => console::exit_for_lack_of_memory(),
        _ => report(panic),
    }));
    interruption::survive_file_limit();
    let outcome = quartet_driver::source::nesting::on_own_stack(obey);
    ExitCode::from(outcome.and(console::flush()).err().unwrap_or(Exit::Done) as u8)
}

fn obey() -> Outcome {
    let cli = Cli::read()?;
    interruption::watch(cli.options.timeout);
    match &cli.command {
        Command::Run(run) => commands::run::run(run, &cli.options),
        Command::Check(check) => commands::check::check(check, &cli.options),
        Command::Trace(trace) => commands::trace::trace(trace, &cli.options),
        Command::Show(show) => commands::show::show(show, &cli.options),
        Command::Specialize(command) => commands::specialize::specialize(command, &cli.options),
        Command::Cogen(command) => commands::specialize::cogen(command, &cli.options),
        Command::Verify(command) => commands::verify::verify(command, &cli.options),
        Command::Build(command) => commands::build::build(command, &cli.options),
        Command::Graph(command) => commands::graph::graph(command, &cli.options),
        Command::Explain(command) => commands::explain::explain(command, &cli.options),
        Command::Translate(command) => commands::translate::translate(command, &cli.options),
        Command::Fmt(command) => commands::fmt::fmt(command, &cli.options),
        Command::Completions { shell } => console::print(Cli::completions(*shell)),
    }
}
