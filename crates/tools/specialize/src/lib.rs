//! Partial evaluation of FCL.
//!
//! ```text
//!                  ┌─► drive ─► graph ─► registers ─► tidy ─► a residual program
//! a program ──┬────┤
//!             └─► division ──► cogen ─► a generating extension
//! ```
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod cogen;
mod dependence;
mod division;
mod drive;
mod fold;
mod graph;
mod growth;
mod notes;
mod registers;
mod show;
mod terms;
mod tidy;
mod tuning;
mod units;

use quartet_fcl::chart::Chart;
use quartet_fcl::{Program, Variable};
use quartet_source::Diagnostic;
use quartet_values::Datum;

pub use drive::Method;
pub use quartet_fcl::chart::Variables;
pub use tidy::tidy;

/// The residual program for these values of some parameters, and notes on what was generalised. The
/// variables that are `forced` are dynamic whatever they hold.
pub fn specialize(
    program: &Program,
    values: &[(Variable, Datum)],
    method: Method,
    forced: &Variables,
) -> (Program, Vec<Diagnostic>) {
    let (mut graph, notes) =
        drive::specialize(&Chart::new(program), values, method, forced.clone());
    graph.simplify();
    (tidy(registers::allocate(program, graph)), notes)
}

/// The program with its binding times marked, given its static parameters.
pub fn division_text(program: &Program, statics: &Variables, forced: &Variables) -> String {
    let chart = Chart::new(program);
    show::division(&chart, &division::Division::new(&chart, statics, forced))
}

/// The text of a program that takes the static parameters, and returns the residual program as data.
pub fn generating_extension(
    program: &Program,
    statics: &Variables,
    forced: &Variables,
) -> (String, Vec<Diagnostic>) {
    let chart = Chart::new(program);
    let division = division::Division::new(&chart, statics, forced);
    (cogen::extension(&chart, &division, statics), notes::of_division(program, &division))
}
