//! What the two Lucids share, short of the compiler: equations over streams, and the choice of how to run them.
//!
//! ```text
//! 1976 ───► program ──┬──► simplify ──► loops
//!              │      │
//!              ▼      │ what moves in step
//! pLucid ───► net ────┼──► state machines, for pLucid whose network is fixed
//!                     └──► on demand
//! ```
//!
//! [`loops`] is Hoffmann's compiler, made totally correct, and [`proof`] checks what it makes. Section numbers, and
//! algorithms such as A4.1, are his report's.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

pub mod cycles;
pub mod expr;
pub mod format;
pub mod graph;
pub mod knots;
pub mod loops;
pub mod machines;
pub mod net;
pub mod object;
pub mod plan;
pub mod program;
pub mod proof;
pub mod quiescence;
pub mod show;
pub mod simplify;
pub mod table;
pub mod tuning;

pub use loops::Loops;
pub use plan::{Compiled, OnDemand};
pub use program::Program;
