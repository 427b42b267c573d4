//! Reads this process's command line.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};
use clap_complete::Shell;

use super::{Cli, Command, Explain, Run, Show, Verify};
use crate::exit::{Exit, Outcome};
use crate::{bundle, console, stdio};

impl Cli {
    /// clap takes a negative number whose exponent has a sign for an option. So such a word gets
    /// through it behind a NUL, which no real argument holds.
    pub fn read() -> Outcome<Cli> {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let mut grammar = Cli::command();
        if let Some((own, name)) = bundle::OWN.as_ref().zip(words.first()) {
            let usage = format!("{} [OPTIONS] [ARG]...", name.to_string_lossy());
            grammar = grammar.args_override_self(true).mut_subcommand("run", |run| {
                let run = run.about("A program that Quartet has built").after_help(None::<&str>);
                run.override_usage(usage)
                    .mut_args(|arg| if arg.get_id() == "file" { arg.hide(true) } else { arg })
            });
            let fixed = std::iter::once("run").chain(own.words.iter().map(String::as_str));
            words.splice(1..1, fixed.map(OsString::from));
        }
        let words = words.into_iter().map(|word| match word.to_str() {
            Some(number) if is_mistaken(number) => format!("\0{number}").into(),
            _ => word,
        });
        let matches = grammar.try_get_matches_from(words).map_err(answer)?;
        let mut cli = Cli::from_arg_matches(&matches).map_err(answer)?;
        if let Command::Run(Run { invocation, .. })
        | Command::Trace(invocation)
        | Command::Show(Show { invocation, .. })
        | Command::Verify(Verify { invocation, .. })
        | Command::Explain(Explain { invocation, .. }) = &mut cli.command
        {
            for word in &mut invocation.arguments {
                word.retain(|character| character != '\0');
            }
            let file = invocation.file.as_ref().and_then(|word| word.to_str());
            if let Some(number) = file.and_then(|word| word.strip_prefix('\0')) {
                invocation.file = Some(number.into());
            }
        }
        Ok(cli)
    }

    pub fn completions(shell: Shell) -> String {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "quartet", &mut script);
        String::from_utf8_lossy(&script).into_owned()
    }
}

/// Writes what clap has to say, which is the help, the version or an error.
fn answer(error: clap::Error) -> Exit {
    let stream = if error.use_stderr() { stdio::ERRORS } else { stdio::OUTPUT };
    let styled = error.render();
    let text = if stream.takes_colour() { styled.ansi().to_string() } else { styled.to_string() };
    if error.use_stderr() {
        console::tell(&text);
        return Exit::Refused;
    }
    console::print(text).and_then(|()| console::flush()).err().unwrap_or(Exit::Done)
}

fn is_mistaken(word: &str) -> bool {
    let Some(rest) = word.strip_prefix('-') else { return false };
    let starts_with_digit = rest.starts_with(|first: char| first.is_ascii_digit());
    starts_with_digit && rest.contains(['+', '-']) && word.parse::<f64>().is_ok()
}
