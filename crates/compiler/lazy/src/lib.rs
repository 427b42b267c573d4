//! `lazy`, a small lazy lambda calculus, with a whole-program optimiser and a lowering to `flow`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod check;
mod free;
pub mod intrinsic;
mod ir;
mod kinds;
mod lower;
mod occurrences;
mod print;
mod rename;
mod selection;
mod simplify;
mod specialise;
mod strictness;

pub use check::check;
pub use ir::{
    Atom, Body, Call, Demand, Lambda, Literal, LiteralData, MOST_PARAMS, Place, Prim, Program,
    Stmt, Tail, Unpack, Var, VarData,
};
pub use lower::lower;
pub use occurrences::run as drop_unused;

/// How much time to spend on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// Fewer rounds, and only some recursive functions are compiled for speed.
    Reduced,
    /// As `Reduced`, with one round and no specialising.
    Least,
    /// Only the one pass of the simplifier that lowering relies on.
    None,
}

impl Effort {
    fn for_program(program: &Program) -> Effort {
        const LARGE: usize = 25_000;
        const HUGE: usize = 100_000;
        // What is attempted is compiled three times.
        match program.body.size(HUGE) * if program.is_eager { 3 } else { 1 } {
            size if size > HUGE => Effort::Least,
            size if size > LARGE => Effort::Reduced,
            _ => Effort::Full,
        }
    }
}

/// Returns the effort that was spent, which is what suits the program unless one is `chosen`.
pub fn optimise(program: &mut Program, chosen: Option<Effort>) -> Effort {
    debug_assert_eq!(check(program), Ok(()));
    occurrences::run(program);
    let effort = chosen.unwrap_or_else(|| Effort::for_program(program));
    // `fuel` is how many nodes inlining and specialising may add.
    let (rounds, mut fuel) = match effort {
        Effort::Full => (3, 10_000 + program.body.size(usize::MAX) / 2),
        Effort::Reduced => (1, 10_000),
        Effort::Least => (0, 10_000),
        Effort::None => {
            simplify::run(program, &mut 0);
            return effort;
        }
    };
    settle(program, &mut fuel, rounds);
    for _ in 0..rounds {
        if !specialise::run(program, &mut fuel) {
            break;
        }
        occurrences::run(program);
        settle(program, &mut fuel, rounds);
    }
    if specialise::finish(program) {
        occurrences::run(program);
    }
    if !program.is_ordered {
        strictness::run(program);
    }
    simplify::run(program, &mut if effort == Effort::Least { fuel } else { 0 });
    if effort == Effort::Full {
        occurrences::run(program);
        simplify::run(program, &mut 0);
    }
    debug_assert_eq!(check(program), Ok(()));
    effort
}

/// Simplifies until nothing changes, or for so many rounds. The occurrences are known before and after.
fn settle(program: &mut Program, fuel: &mut usize, rounds: usize) {
    for _ in 0..rounds {
        let changes = simplify::run(program, fuel);
        occurrences::run(program);
        if changes == 0 {
            break;
        }
    }
}

/// Sets the [`Demand`] of every parameter and suspension that is sure to be evaluated.
pub fn find_strictness(program: &mut Program) {
    occurrences::run(program);
    strictness::run(program);
}
