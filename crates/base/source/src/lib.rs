//! Source text, places in it, and what Quartet says about them.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod characters;
pub mod cursor;
pub mod decoding;
mod diagnostic;
pub mod habits;
pub mod layout;
pub mod listing;
pub mod nesting;
pub mod picture;
pub mod render;
mod span;
pub mod spelling;
mod text;
pub mod tokens;

pub use diagnostic::{Diagnostic, Diagnostics, Label, Severity};
pub use span::Span;
pub use text::{MAX_SOURCE_BYTES, Position, Source, too_large};
