//! The optimiser, as a list of passes.

use crate::tuning::{
    EAGER_COST, FUEL, FUSION_ROUNDS, HUGE_PROGRAM, INSTANCE_GROWTH, LARGE_PROGRAM,
    NODES_FOR_A_CHANGE, ROUNDS,
};
use crate::{
    Program, arity, check, fuse, instances, occurrences, simplify, specialise, strictness, unbox,
};

pub static PASSES: &[Pass] = &[
    Pass { name: "instances", run: instantiate },
    Pass { name: "simplify", run: settle },
    Pass { name: "specialise", run: specialise },
    Pass { name: "fuse", run: fuse },
    Pass { name: "strictness", run: mark_strict },
    Pass { name: "normalise", run: normalise },
    Pass { name: "unbox", run: unbox },
    Pass { name: "tidy", run: tidy },
];

pub struct Pass {
    pub name: &'static str,
    run: fn(&mut Program, &mut Budget),
}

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
        match program.body.size(HUGE_PROGRAM) * if program.is_eager { EAGER_COST } else { 1 } {
            size if size > HUGE_PROGRAM => Effort::Least,
            size if size > LARGE_PROGRAM => Effort::Reduced,
            _ => Effort::Full,
        }
    }
}

/// What one pass may spend.
struct Budget {
    effort: Effort,
    rounds: usize,
    /// How many nodes inlining and specialising may still add.
    fuel: usize,
    /// A round with no more changes is the last.
    negligible: usize,
}

/// Returns the effort that was spent, which is what suits the program unless one is `chosen`.
pub fn optimise(program: &mut Program, chosen: Option<Effort>) -> Effort {
    run_passes(program, PASSES, chosen)
}

/// As [`optimise`], with only these passes.
pub fn run_passes(program: &mut Program, passes: &[Pass], chosen: Option<Effort>) -> Effort {
    debug_assert_eq!(check(program), Ok(()));
    occurrences::run(program);
    let effort = chosen.unwrap_or_else(|| Effort::for_program(program));
    let size = program.body.size(usize::MAX);
    let (rounds, fuel) = match effort {
        Effort::Full => (ROUNDS, FUEL + size),
        Effort::Reduced => (1, FUEL),
        Effort::Least => (0, FUEL),
        Effort::None => (0, 0),
    };
    let negligible = size / NODES_FOR_A_CHANGE;
    // Each pass has its own fuel. Shared fuel would run out in a large program before the last passes had any.
    for pass in passes {
        (pass.run)(program, &mut Budget { effort, rounds, fuel, negligible });
    }
    debug_assert_eq!(check(program), Ok(()));
    effort
}

/// Sets the [`Demand`](crate::Demand) of every parameter and suspension that is sure to be evaluated.
pub fn find_strictness(program: &mut Program) {
    occurrences::run(program);
    strictness::run(program);
}

/// It may share a value that was computed twice, which could be seen if the order of evaluation can.
fn instantiate(program: &mut Program, budget: &mut Budget) {
    if !program.is_ordered && budget.effort != Effort::None {
        instances::run(program, FUEL + INSTANCE_GROWTH * program.body.size(usize::MAX));
        occurrences::run(program);
    }
}

/// Simplifies until nothing changes, or the rounds are spent. The occurrences are known before and after.
fn settle(program: &mut Program, budget: &mut Budget) {
    for _ in 0..budget.rounds {
        let changes = simplify::run(program, &mut budget.fuel);
        occurrences::run(program);
        if changes <= budget.negligible {
            break;
        }
    }
}

fn specialise(program: &mut Program, budget: &mut Budget) {
    for _ in 0..budget.rounds {
        arity::run(program);
        if !specialise::run(program, &mut budget.fuel) {
            break;
        }
        occurrences::run(program);
        settle(program, budget);
    }
    if specialise::finish(program) {
        occurrences::run(program);
    }
}

/// It moves evaluations, which could be seen if their order can.
fn fuse(program: &mut Program, budget: &mut Budget) {
    let rounds = if program.is_ordered { 0 } else { FUSION_ROUNDS * budget.rounds };
    for _ in 0..rounds {
        if !fuse::run(program, &mut budget.fuel) {
            break;
        }
        occurrences::run(program);
        settle(program, budget);
    }
}

/// The fields that are now passed may be strict, and may be structures themselves.
fn unbox(program: &mut Program, budget: &mut Budget) {
    for _ in 0..budget.rounds {
        occurrences::run(program);
        if !unbox::run(program, &mut budget.fuel) {
            break;
        }
        occurrences::run(program);
        settle(program, budget);
        mark_strict(program, budget);
        normalise(program, budget);
    }
}

fn mark_strict(program: &mut Program, budget: &mut Budget) {
    if !program.is_ordered && budget.effort != Effort::None {
        strictness::run(program);
    }
}

/// Makes each evaluation a statement, which lowering relies on. It inlines only if no earlier round has.
fn normalise(program: &mut Program, budget: &mut Budget) {
    simplify::run(program, &mut if budget.rounds == 0 { budget.fuel } else { 0 });
}

/// Clears away what the evaluations have made needless.
fn tidy(program: &mut Program, budget: &mut Budget) {
    if budget.effort == Effort::Full {
        occurrences::run(program);
        simplify::run(program, &mut 0);
    }
}
