//! The command line's grammar.

use std::ffi::OsString;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// A native-code compiler for Lucid, FLIC, JOLT and FCL
#[derive(Parser)]
#[command(name = "quartet", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

impl Cli {
    /// clap takes a negative number whose exponent has a sign for an option. So such a word gets
    /// through it behind a NUL, which no real argument holds.
    pub fn read() -> Cli {
        let is_mistaken = |word: &str| {
            word.starts_with('-')
                && word[1..].contains(['+', '-'])
                && word[1..].starts_with(|first: char| first.is_ascii_digit())
                && word.parse::<f64>().is_ok()
        };
        let words = std::env::args_os().map(|word| match word.to_str() {
            Some(number) if is_mistaken(number) => format!("\0{number}").into(),
            _ => word,
        });
        let mut cli = Cli::parse_from(words);
        if let Command::Run(Run { invocation, .. }) | Command::Trace(invocation) = &mut cli.command
        {
            invocation
                .arguments
                .iter_mut()
                .for_each(|word| word.retain(|character| character != '\0'));
            if let Some(number) =
                invocation.file.as_ref().and_then(|word| word.to_str()?.strip_prefix('\0'))
            {
                invocation.file = Some(number.into());
            }
        }
        cli
    }
}

const EXAMPLES: &str = "\
Examples:
  echo 3 16 25 10 | quartet run roots.lucid
  seq 100 | quartet run total.lucid
  quartet run power.fcl base=2 exponent=100
  quartet run primes.flic --take 10
  quartet run queens.jolt n=8
  quartet trace power.fcl 2 3
  quartet specialize power.fcl exponent=3
  quartet show object roots.lucid

Exit codes: 0 done, 1 the program failed, 2 refused, 3 a limit was reached";

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to native code, and run it
    Run(Run),
    /// Report errors, warnings and notes, and run nothing
    Check(Check),
    /// Print a run step by step
    Trace(Invocation),
    /// Print one stage of a compilation, or list the stages
    Show(Show),
    /// FCL: print the residual program for some of the parameters
    Specialize(Specialize),
    /// FCL: print a program that specialises this one
    Cogen(Cogen),
}

/// What every command takes.
#[derive(Args)]
#[command(next_display_order = 100)]
pub struct Options {
    /// The program's language, in place of what its extension says
    #[arg(long, global = true)]
    pub lang: Option<Language>,
    /// The program itself, in place of FILE
    #[arg(short = 'e', global = true, value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// FLIC: another file of the same program
    #[arg(long, global = true, value_name = "FILE")]
    pub with: Vec<OsString>,
    /// Refuse the extensions to the language
    #[arg(long, global = true)]
    pub strict: bool,
    /// pLucid: let `filter` start commands
    #[arg(long, global = true)]
    pub allow_exec: bool,
    /// Stop after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most memory for a run's heap and stack together, such as 256M
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "4G")]
    pub max_memory: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Fcl,
    Lucid,
    Flic,
    Jolt,
}

/// A program and its arguments.
#[derive(Args)]
pub struct Invocation {
    /// The program, or - for standard input
    #[arg(allow_negative_numbers = true)]
    pub file: Option<OsString>,
    /// FCL: VALUE, NAME=VALUE or @FILE for each parameter. Lucid: the input. pLucid: the strings for `arg`. FLIC: the arguments of MAIN. JOLT: NAME=VALUE
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    pub arguments: Vec<String>,
    /// Stop after N results of a run, or N steps of a trace
    #[arg(long, value_name = "N")]
    pub take: Option<usize>,
    #[command(flatten)]
    pub filter: Filter,
}

/// What only a pLucid program takes.
#[derive(Args, Default, PartialEq)]
pub struct Filter {
    /// pLucid: read this input from a file of its own
    #[arg(long = "input", value_name = "NAME=FILE", value_parser = named_file)]
    pub inputs: Vec<(String, String)>,
    /// pLucid: each character of the input is one element, a string
    #[arg(long)]
    pub char_input: bool,
    /// pLucid: print strings bare, and nothing between the elements
    #[arg(long)]
    pub raw_output: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub invocation: Invocation,
    /// What runs the program
    #[arg(long, default_value = "native")]
    pub engine: Engine,
    /// FLIC: how to write the result, in place of what its first element suggests
    #[arg(long)]
    pub output: Option<Output>,
    /// Report the time and the memory that were used, on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Output {
    /// A list of characters, as it is
    Text,
    /// Any value, and a newline
    Value,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Machine code
    Native,
    /// The language's definitional interpreter
    Reference,
}

#[derive(Args)]
pub struct Check {
    /// The programs, or - for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<OsString>,
    /// How to write the diagnostics
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people, on standard error
    Text,
    /// For editors, as one array on standard output
    Json,
}

#[derive(Args)]
#[command(override_usage = "quartet show [OPTIONS] [STAGE] FILE", after_help = crate::commands::show::help())]
pub struct Show {
    /// The stage, then the program. Without a stage, the program's stages are listed
    #[arg(value_name = "STAGE FILE", num_args = 0..=2)]
    pub words: Vec<OsString>,
    /// JOLT: how many levels of the tree to show
    #[arg(long, value_name = "N", default_value = "8", value_parser = clap::value_parser!(u32).range(1..))]
    pub depth: u32,
    #[command(flatten)]
    pub binding_times: BindingTimes,
}

#[derive(Args)]
pub struct Specialize {
    /// The program, or - for standard input
    pub file: Option<OsString>,
    /// The value of each static parameter, or @FILE for the value in a file
    #[arg(value_name = "NAME=VALUE")]
    pub values: Vec<String>,
    /// Decide what is static from the values, as they come (the default)
    #[arg(long, conflicts_with = "offline")]
    pub online: bool,
    /// Decide what is static beforehand, by a binding-time analysis
    #[arg(long)]
    pub offline: bool,
    /// Variables that are to be dynamic, whatever they hold
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub dynamic: Vec<String>,
    /// Print the residual program as data
    #[arg(long)]
    pub data: bool,
}

#[derive(Args)]
pub struct Cogen {
    /// The program, or - for standard input
    pub file: Option<OsString>,
    #[command(flatten)]
    pub binding_times: BindingTimes,
}

#[derive(Args)]
pub struct BindingTimes {
    /// FCL: the parameters that are static
    #[arg(long = "static", value_name = "NAME,...", value_delimiter = ',')]
    pub statics: Vec<String>,
    /// FCL: variables that are to be dynamic, whatever they hold
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub dynamic: Vec<String>,
}

fn named_file(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts
        .map(|(name, file)| (name.to_owned(), file.to_owned()))
        .ok_or("give an input's name and a file, such as price=prices.txt")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let duration =
        seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    duration.ok_or("give a positive number of seconds, such as 10 or 0.5")
}

/// A number of bytes, with an optional unit that is a power of 1024.
fn size(text: &str) -> Result<usize, &'static str> {
    let upper = text.to_ascii_uppercase();
    let number = upper.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    let unit = upper[number.len()..].trim_end_matches("IB").trim_end_matches('B');
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let bytes = number
        .trim()
        .parse()
        .ok()
        .zip(power)
        .map(|(number, power): (f64, _)| number * 1024f64.powi(power as i32));
    let bytes = bytes.filter(|&bytes| bytes >= 1.0).ok_or("give a size such as 64K, 256M or 4G")?;
    Ok(bytes.min(2f64.powi(60)) as usize)
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        assert_eq!(
            ["1000", "64k", "256MiB", "1.5GB"].map(size),
            [1000, 64 << 10, 256 << 20, 3 << 29].map(Ok)
        );
        assert!(["", "0", "-1M", "M", "4X", "nan"].map(size).iter().all(Result::is_err));
    }
}
