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

/// Larger programs get fewer rounds of the optimiser. The sizes are in nodes.
const LARGE: usize = 20_000;
const HUGE: usize = 100_000;

pub fn optimise(program: &mut Program) {
    debug_assert_eq!(check(program), Ok(()));
    let size = program.body.size(HUGE);
    // How many nodes inlining and specialising may add.
    let mut fuel = if size > LARGE { 10_000 } else { 10_000 + size };
    let (rounds, phases) = match size {
        _ if size > HUGE => (0, 0),
        _ if size > LARGE => (1, 1),
        _ => (3, 3),
    };
    let settle = |program: &mut Program, fuel: &mut usize, rounds: usize| {
        (0..rounds).any(|_| {
            occurrences::run(program);
            simplify::run(program, fuel) == 0
        });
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
    simplify::run(program, &mut if rounds == 0 { fuel } else { 0 });
    settle(program, &mut 0, usize::from(size <= LARGE));
    debug_assert_eq!(check(program), Ok(()));
}

/// Sets the [`Demand`] of every parameter and suspension that is sure to be evaluated.
pub fn find_strictness(program: &mut Program) {
    occurrences::run(program);
    strictness::run(program);
}
