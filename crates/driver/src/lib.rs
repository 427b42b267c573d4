//! The one list of languages, and the one pipeline from a program's text to the end of its run. It touches no file
//! and no terminal.
//!
//! A shell, such as the command line or the library, depends on this crate alone. So what a shell needs of the
//! layers below is named here.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod failure;
mod format;
mod languages;
mod pipeline;
mod program;
mod run;
pub mod specialize;
mod stages;
mod translate;

pub use failure::Failure;
pub use format::format;
pub use languages::Language;
pub use pipeline::Optimise;
pub use program::{Loaded, Program};
pub use quartet_backend::Shape;
pub use quartet_language::{
    Found, Gives, InputFile, InputKind, Proof, Request, Rules, Shell, World, filter,
};
pub use quartet_runtime::{Settings, allocator, outbox, signals};
pub use quartet_values::{Command, Datum, Host, Outside, Stats, Stop, abridged};
pub use run::{Code, Ending, Entry};
pub use stages::{StageOptions, Stages, stage_help};
pub use translate::Target;
pub use {quartet_source as source, quartet_view as view};
