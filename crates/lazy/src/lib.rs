//! `lazy`, a small lazy lambda calculus, with a whole-program optimiser and a lowering to `flow`.
//!
//! Internal to Quartet: this crate has no stable API.
#![forbid(unsafe_code)]

mod check;
mod free;
mod ir;
mod kinds;
mod lower;
mod occurrences;
mod print;
mod rename;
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
}

impl Effort {
    /// What suits the program's size, once what it does not use is dropped.
    pub fn for_program(program: &mut Program) -> Effort {
        const LARGE: usize = 25_000;
        const HUGE: usize = 100_000;
        if program.body.size(LARGE) > LARGE {
            occurrences::run(program);
        }
        match program.body.size(HUGE) {
            size if size > HUGE => Effort::Least,
            size if size > LARGE => Effort::Reduced,
            _ => Effort::Full,
        }
    }
}

pub fn optimise(program: &mut Program, effort: Effort) {
    debug_assert_eq!(check(program), Ok(()));
    // `fuel` is how many nodes inlining and specialising may add.
    let (rounds, mut fuel) = match effort {
        Effort::Full => (3, 10_000 + program.body.size(usize::MAX) / 2),
        Effort::Reduced => (1, 10_000),
        Effort::Least => (0, 10_000),
    };
    settle(program, &mut fuel, rounds);
    for _ in 0..rounds {
        if !specialise::run(program, &mut fuel) {
            break;
        }
        settle(program, &mut fuel, rounds);
    }
    specialise::finish(program);
    find_strictness(program);
    simplify::run(program, &mut if effort == Effort::Least { fuel } else { 0 });
    settle(program, &mut 0, usize::from(effort == Effort::Full));
    debug_assert_eq!(check(program), Ok(()));
}

/// Simplifies until nothing changes, or for so many rounds.
fn settle(program: &mut Program, fuel: &mut usize, rounds: usize) {
    for _ in 0..rounds {
        occurrences::run(program);
        if simplify::run(program, fuel) == 0 {
            break;
        }
    }
}

/// Sets the [`Demand`] of every parameter and suspension that is sure to be evaluated.
pub fn find_strictness(program: &mut Program) {
    occurrences::run(program);
    strictness::run(program);
}
