//! pLucid's data, with `eod` and `error` among them: the operators on them, and how they are read and written. The
//! reference engine and native code both use these.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod data;
pub mod digits;
pub mod layout;
mod numbers;
mod ports;
mod primitive;
pub mod print;
pub mod scan;
mod source;

pub use data::Data;
pub use ports::{InputPort, Ports, Setup};
pub use primitive::Primitive;
