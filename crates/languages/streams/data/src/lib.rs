//! pLucid's data, with `eod` and `error` among them: the operators on them, and how they are read and written. The
//! reference engine and native code both use these.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod causes;
mod data;
pub mod digits;
mod functions;
pub mod input;
pub mod layout;
mod map;
pub mod network;
pub mod numbers;
pub mod output;
mod ports;
mod primitive;
pub mod print;
pub mod scan;
pub mod strings;
pub mod view;

pub use data::Data;
pub use map::Map;
pub use ports::{InputPort, Ports, Setup};
pub use primitive::{Context, Primitive};
