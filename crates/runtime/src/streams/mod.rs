//! What a stream filter stands on: its data, with `eod` and `error` among them, the operators on
//! those, and how they are read and written.
//!
//! Both engines use [`Data`], [`Primitive`] and [`Ports`]. The rest serves native code, whose values
//! look as [`layout`] says.

pub(crate) mod calls;
mod data;
mod heap;
pub mod layout;
mod numbers;
mod ports;
mod primitive;
mod print;
pub mod scan;
mod source;
pub(crate) mod window;

pub use data::{Data, List};
pub use ports::{Command, InputPort, Outside, Ports, Setup};
pub use primitive::Primitive;
