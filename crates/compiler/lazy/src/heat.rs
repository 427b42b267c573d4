//! Estimates how often each function and suspension is run, to tell which are worth compiling for speed.
//!
//! ```text
//! let square = λ(x) int.mul x, x          hot, since the loop calls it
//! rec loop = λ(n) … square(n) … loop(m)   hot
//! let report = λ(total) …                 cold: it is called twice
//! report(loop(1)), report(loop(2))
//! ```
//!
//! A function that is recursive, or is used as a value, may run any number of times. Any other runs as often as its
//! calls do, and a suspension as often as it is built. So the estimate is never too low.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use crate::tuning::MOST_COLD_RUNS;
use crate::{Body, Program, Stmt, Tail, Var};

const ENDLESS: u32 = u32::MAX;

/// Whether the definition of each variable is hot. The functions must have names, and their occurrences be found.
pub fn estimate(program: &Program) -> IndexVec<Var, bool> {
    // Only hot code is speculated, and one suspension that cannot be would hold up the whole chain that follows it.
    if program.is_eager {
        return index_vec::index_vec![true; program.vars.len()];
    }
    let mut runs = index_vec::index_vec![0; program.vars.len()];
    visit(program, &program.body, 1, &mut runs);
    runs.into_iter().map(|runs| runs > MOST_COLD_RUNS).collect()
}

/// Goes backward, so that all the calls of a function are counted before its body is.
fn visit(program: &Program, body: &Body, times: u32, runs: &mut IndexVec<Var, u32>) {
    deeper(|| {
        match &body.tail {
            Tail::Call(call) if let Some(function) = call.function.var() => {
                runs[function] = runs[function].saturating_add(times);
            }
            Tail::Switch(_, alts, _) => {
                alts.iter().for_each(|alt| visit(program, alt, times, runs))
            }
            _ => {}
        }
        for stmt in body.stmts.iter().rev() {
            match stmt {
                Stmt::Eval(_, inner) => visit(program, inner, times, runs),
                Stmt::Join(_, label) => visit(program, &label.body, times, runs),
                _ => {}
            }
            for (var, definition) in stmt.definitions() {
                let fewest_args = usize::from(program.vars[var].occurrence.fewest_args);
                let lambda = definition.lambda();
                runs[var] = match lambda {
                    None => times,
                    Some(lambda)
                        if matches!(stmt, Stmt::Rec(_)) || fewest_args < lambda.params.len() =>
                    {
                        ENDLESS
                    }
                    Some(_) => runs[var],
                };
                visit(program, lambda.map_or(definition, |lambda| &lambda.body), runs[var], runs);
            }
        }
    })
}
