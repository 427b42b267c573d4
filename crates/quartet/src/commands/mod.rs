//! One module for each command.

pub mod build;
pub mod check;
pub mod explain;
pub mod fmt;
pub mod graph;
pub mod run;
pub mod show;
pub mod specialize;
pub mod trace;
pub mod translate;
pub mod verify;
