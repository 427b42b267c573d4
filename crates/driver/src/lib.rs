//! What the command line and the library share: a program of any language, from its text to the end of a
//! run. It touches no file and no terminal.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod arguments;
mod failure;
mod format;
mod program;
mod run;

pub use failure::{Failure, cannot_compile};
pub use format::format;
pub use program::{Desk, Found, Language, Loaded, Program, Rules, report_all};
pub use run::{Code, Ending, Shape};
