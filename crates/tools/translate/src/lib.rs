//! Translates programs from source to source. The results are meant to be read, and keep the source's names.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod c;
pub mod fcl;
pub mod lucid;
mod support;

use quartet_source::Diagnostic;

/// The text, or what keeps the program from being translated.
pub type Translated = Result<String, Box<Diagnostic>>;
