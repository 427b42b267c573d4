//! Hoffmann's compiler (§4 to §6), made totally correct.
//!
//! For each goal, [`operands`] builds the operand lists (A4.1, A5.1), [`sort`] sorts them (A4.2),
//! [`schedule`] finds the loop and its windows (A4.3), and [`code`] writes it out (A4.4, A5.4).
//! [`blocks`] does that for every goal and nested block that the output can need (A5.0, §6).
//!
//! The report computes every name in a list, and so may fail or run for ever on an element that
//! nothing needs (§7.4). Here each name in a list gets a [`Mode`]:
//!
//! - If the goal is sure to [`need`] it, it is computed as in the report.
//! - If not, but that is sure to end soon (see [`growth`]), it is computed *ahead*. A failure is
//!   carried as its value.
//! - Otherwise it is *postponed* until its value is used. It then counts as not computed, so a
//!   later list has it again.
//!
//! A recurrence cannot be postponed element by element, as that takes room for each element. If
//! each element needs the one before, the recurrence *lags*: it gets a loop of its own, which
//! catches up when an element is used. If not, it is the recurrence of §7.4, and the program cannot
//! be loops. [`plan`] makes these choices.
//!
//! pLucid differs in what is sure to be needed. A goal needs only its tests, and an operator may not
//! need its right operand. If only the end of the input can keep it from that, the operand is *expected*:
//! reading the input for it keeps no one waiting.

mod blocks;
mod code;
mod growth;
mod item;
mod need;
mod operands;
mod plan;
mod schedule;
mod sort;

use std::rc::Rc;

use quartet_language::InputKind;
use quartet_source::Diagnostic;

use crate::object::Object;
use crate::program::Program;

pub use item::Item;
pub use operands::Mode;
pub use plan::{Plan, Purpose};

/// A program compiled to loops, with the steps that led there.
pub struct Loops {
    /// In the form of §2.3.
    pub program: Rc<Program>,
    pub object: Object,
    pub plans: Vec<Plan>,
}

/// Compiles a simplified program that is in the subset.
pub fn compile(program: &Rc<Program>, input: InputKind) -> Result<Loops, Box<Diagnostic>> {
    let (object, plans) = blocks::compile(&plan::Planner::new(program, input))?;
    Ok(Loops { program: Rc::clone(program), object, plans })
}
