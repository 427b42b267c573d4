//! Compiles a net to `lazy`, for whatever cannot be loops.
//!
//! A quiescent stream is one suspension. Any other is a lazy list, so the collector drops the elements
//! that all its readers have passed. Forcing cell t of a list demands nothing that element t would not,
//! and nothing in another order.
//!
//! Streams that move in step need no list each. [`layout`] groups them into [`machine`]s, which keep
//! only their present elements. A list whose elements are demanded one after another is
//! [`dense`], and computes each with its cell. What `attime` looks into is a function of the time
//! ([`samples`]).

mod code;
mod dense;
mod layout;
mod library;
mod machine;
mod operators;
mod samples;
mod streams;

use quartet_lazy::Program;
use quartet_streams::net::{Facts, Net};
use quartet_streams::plan::Search;

/// The `searches` are called by their positions.
pub fn translate(net: &Net, facts: &Facts, searches: &[Search]) -> Program {
    streams::Writer::new(net, facts, searches).program()
}
