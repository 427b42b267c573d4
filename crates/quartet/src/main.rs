//! The `quartet` command. Only this crate touches files, the terminal and the exit code.
#![forbid(unsafe_code)]

mod cli;
mod commands;
mod console;
mod exit;
mod failure;
mod load;
mod ports;
mod stream;
mod subprocess;
mod watchdog;

use std::process::ExitCode;

use quartet_runtime::meter::Metered;

use cli::{Cli, Command};
use exit::Exit;

#[global_allocator]
static ALLOCATOR: Metered = Metered { exhausted: console::exit_for_lack_of_memory };

fn main() -> ExitCode {
    let cli = Cli::read();
    if let Some(seconds) = cli.options.timeout {
        watchdog::start(seconds);
    }
    let outcome = match &cli.command {
        Command::Run(run) => commands::run::run(run, &cli.options),
        Command::Check(check) => commands::check::check(check, &cli.options),
        Command::Trace(trace) => commands::trace::trace(trace, &cli.options),
        Command::Show(show) => commands::show::show(show, &cli.options),
        Command::Specialize(command) => commands::specialize::specialize(command, &cli.options),
        Command::Cogen(command) => commands::specialize::cogen(command, &cli.options),
    };
    ExitCode::from(outcome.and(console::flush()).err().unwrap_or(Exit::Done) as u8)
}
