//! Algorithms on directed graphs whose nodes are numbers.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod components;

pub use components::Components;
