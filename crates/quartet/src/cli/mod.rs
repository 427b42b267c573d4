//! The command line's grammar.

mod filter;
mod read;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
pub use filter::{Filter, Formats};
use quartet_driver::{Language, Target, specialize};
use values::{seconds, size};

/// A native-code compiler for Lucid, FLIC, JOLT and FCL
#[derive(Parser)]
#[command(name = "quartet", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

pub const DEFAULT_DEPTH: u32 = 8;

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

Exit codes: 0 done, 1 the program failed, 2 refused, 3 a limit was reached, 130 interrupted";

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to native code, and run it
    #[command(after_help = examples(&["run power.fcl base=2 exponent=100", "run primes.flic --take 10", "run --lang jolt -e 'x * x' x=12"]))]
    Run(Run),
    /// Report errors, warnings and notes, and run nothing
    #[command(after_help = examples(&["check roots.lucid total.lucid", "check --format json power.fcl"]))]
    Check(Check),
    /// Print a run step by step
    #[command(after_help = examples(&["trace power.fcl 2 3", "trace gcd.jolt a=12 b=18 --take 20"]))]
    Trace(Invocation),
    /// Print one stage of a compilation, or list the stages
    Show(Show),
    /// Draw a program, as SVG or DOT
    #[command(after_help = examples(&["graph power.fcl -o power.svg", "graph roots.lucid -o roots.dot"]))]
    Graph(Graph),
    /// Write a web page with the source, the picture, the stages and a trace
    #[command(after_help = examples(&["explain power.fcl 2 3 -o power.html"]))]
    Explain(Explain),
    /// Prove a Lucid compilation, or test the engines against each other
    #[command(after_help = examples(&["verify --invariants roots.lucid", "verify primes.flic --take 100"]))]
    Verify(Verify),
    /// Print a program in another language
    #[command(after_help = examples(&["translate roots.lucid --to c", "translate power.fcl --to jolt"]))]
    Translate(Translate),
    /// FCL: print the residual program for some of the parameters
    #[command(after_help = examples(&["specialize power.fcl exponent=3", "specialize --offline turing.fcl machine=@first-zero.tm"]))]
    Specialize(Specialize),
    /// FCL: print a program that specialises this one
    #[command(after_help = examples(&["cogen power.fcl --static exponent"]))]
    Cogen(Cogen),
    /// Make an executable that runs without Quartet
    #[command(after_help = examples(&["build power.fcl -o power"]))]
    Build(Build),
    /// Lay programs out, in place
    #[command(after_help = examples(&["fmt power.fcl gcd.jolt", "fmt --check roots.lucid"]))]
    Fmt(Fmt),
    /// Print a script that completes these commands in a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/quartet"]))]
    Completions { shell: clap_complete::Shell },
}

pub fn examples(commands: &[&str]) -> String {
    commands.iter().fold("Examples:".to_owned(), |text, command| text + "\n  quartet " + command)
}

/// What every command takes.
#[derive(Args)]
#[command(next_display_order = 100)]
pub struct Options {
    /// The program's language, in place of what its extension says
    #[arg(long, global = true, value_parser = values::language())]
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

/// A program and its arguments.
#[derive(Args, Clone)]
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
#[command(override_usage = "quartet show [OPTIONS] [STAGE] FILE [ARG]...", after_help = stage_help())]
#[command(mut_arg("take", |take| take.hide(true)))]
pub struct Show {
    /// Without it, the program's stages are listed
    pub stage: Option<OsString>,
    #[command(flatten)]
    pub invocation: Invocation,
    /// JOLT: how many levels of the tree to show
    #[arg(long, value_name = "N", default_value_t = DEFAULT_DEPTH, value_parser = clap::value_parser!(u32).range(1..))]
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

impl BindingTimes {
    pub fn for_driver(&self) -> specialize::BindingTimes {
        specialize::BindingTimes { statics: self.statics.clone(), dynamic: self.dynamic.clone() }
    }
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub invocation: Invocation,
    /// Lucid: print what holds at the head of each loop
    #[arg(long)]
    pub invariants: bool,
}

#[derive(Args)]
pub struct Graph {
    /// The program, or - for standard input
    pub file: Option<OsString>,
    /// The file to write, whose name ends in .svg or .dot. Without it, DOT is printed
    #[arg(short, value_name = "OUT")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub invocation: Invocation,
    /// The page to write. Without it, the page is printed
    #[arg(short, value_name = "OUT")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Translate {
    /// The program, or - for standard input
    pub file: Option<OsString>,
    /// The language to write
    #[arg(long, value_parser = values::target())]
    pub to: Target,
    /// The file to write. Without it, the program is printed
    #[arg(short, value_name = "OUT")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Build {
    /// The program, or - for standard input
    pub file: Option<OsString>,
    /// The executable to write
    #[arg(short, value_name = "EXE")]
    pub out: PathBuf,
    /// Stop each run after N results
    #[arg(long, value_name = "N")]
    pub take: Option<usize>,
    /// FLIC: how to write the result
    #[arg(long)]
    pub output: Option<Output>,
    #[command(flatten)]
    pub formats: Formats,
}

#[derive(Args)]
pub struct Fmt {
    /// The programs. One on standard input, as -, is printed
    #[arg(value_name = "FILE")]
    pub files: Vec<OsString>,
    /// Change nothing: name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
}

fn stage_help() -> String {
    let stages = quartet_driver::stage_help();
    let lines: String =
        stages.iter().map(|(name, about)| format!("\n  {name:14}{about}")).collect();
    let commands =
        ["show roots.lucid", "show object roots.lucid", "show optimised gcd.jolt a=12 b=18"];
    format!("Stages:{lines}\n\n{}", examples(&commands))
}

/// That of an option's value.
pub fn spelling(value: impl ValueEnum) -> Option<String> {
    Some(value.to_possible_value()?.get_name().to_owned())
}
