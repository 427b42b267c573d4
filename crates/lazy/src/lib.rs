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

/// A program larger than this gets fewer rounds of the optimiser.
const LARGE: usize = 50_000;

pub fn optimise(program: &mut Program) {
    debug_assert_eq!(check(program), Ok(()));
    let size = program.body.size(usize::MAX);
    // How many nodes inlining and specialising may add.
    let mut fuel = if size > LARGE { 10_000 } else { 10_000 + size };
    let (rounds, phases) = if size > LARGE { (2, 1) } else { (3, 3) };
    let settle = |program: &mut Program, fuel: &mut usize, rounds: usize| {
        (0..rounds).any(|_| simplify::run(program, fuel) == 0);
    };
    settle(program, &mut fuel, rounds);
    for _ in 0..phases {
        if !specialise::run(program, &mut fuel) {
            break;
        }
        settle(program, &mut fuel, rounds);
    }
    specialise::finish(program);
    find_strictness(program);
    settle(program, &mut 0, rounds - 1);
    occurrences::run(program);
    debug_assert_eq!(check(program), Ok(()));
}

/// Sets the [`Demand`] of every parameter and suspension that is sure to be evaluated.
pub fn find_strictness(program: &mut Program) {
    occurrences::run(program);
    strictness::run(program);
}
