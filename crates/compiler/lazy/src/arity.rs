//! Finds how many arguments each function waits for before it does any real work.
//!
//! ```text
//! rec run = λ(program) switch/2 program
//!   0 → λ(state) state
//!   1 →
//!     let rest = run(later)
//!     λ(state) rest(step(state))
//! ```
//!
//! Given only a program, `run` looks at one cell and makes a function. So its *arity* is 2, and `run(later)` is
//! *cheap*: to do it again at each call costs less than to share it. The simplifier then writes
//! `run(later, step(state))`, which goes to a [wider copy](crate::specialise). That is what makes a monad's actions
//! into plain calls.
//!
//! Nothing is evaluated less for this. Only sharing is lost, and only of a bounded amount of work.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use crate::tuning::{ARITY_ROUNDS, MOST_ADDED};
use crate::{Body, Lambda, MOST_PARAMS, Program, Stmt, Tail, Var, VarData};

/// Of a body: how many arguments its value waits for, at the least. `None` if it is not cheap.
type Waits = Option<usize>;

/// Sets [`VarData::arity`] for every function that has a name.
pub fn run(program: &mut Program) {
    let mut analysis = Analysis { vars: &mut program.vars, open: Vec::new() };
    analysis.visit(&program.body);
}

struct Analysis<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    /// The functions of the group that is being looked at, each with its number of parameters.
    open: Vec<(Var, usize)>,
}

impl Analysis<'_> {
    fn visit(&mut self, body: &Body) {
        deeper(|| {
            for stmt in &body.stmts {
                self.group(stmt);
                match stmt {
                    Stmt::Eval(_, inner) | Stmt::Join(_, Lambda { body: inner, .. }) => {
                        self.visit(inner)
                    }
                    _ => stmt.definitions().for_each(|(_, inner)| self.visit(inner)),
                }
            }
            match &body.tail {
                Tail::Lambda(lambda) => self.visit(&lambda.body),
                Tail::Switch(_, alts, _) => alts.iter().for_each(|alt| self.visit(alt)),
                _ => {}
            }
        })
    }

    /// Each function is first taken to wait for any number, and looked at again until that holds up.
    fn group(&mut self, stmt: &Stmt) {
        let functions = || stmt.definitions().filter_map(|(var, body)| Some((var, body.lambda()?)));
        self.open = functions().map(|(var, lambda)| (var, lambda.params.len())).collect();
        self.open.sort_unstable();
        functions().for_each(|(var, _)| self.vars[var].arity = u8::MAX);
        for _ in 0..ARITY_ROUNDS {
            let mut has_changed = false;
            for (var, lambda) in functions() {
                let added = self.body(&lambda.body, true).unwrap_or(0).min(MOST_ADDED);
                let arity = (lambda.params.len() + added).min(MOST_PARAMS) as u8;
                has_changed |= std::mem::replace(&mut self.vars[var].arity, arity) != arity;
            }
            if !has_changed || matches!(stmt, Stmt::Let(..)) {
                return;
            }
        }
        functions().for_each(|(var, lambda)| self.vars[var].arity = lambda.params.len() as u8);
    }

    /// It `is_run` by the call in question, and is no suspension that waits for a use to pay for it.
    fn body(&self, body: &Body, is_run: bool) -> Waits {
        deeper(|| {
            let mut waits = self.tail(&body.tail, is_run)?;
            for stmt in &body.stmts {
                match stmt {
                    Stmt::Join(_, label) => waits = waits.max(self.body(&label.body, is_run)?),
                    Stmt::Eval(_, inner) => _ = self.body(inner, is_run)?,
                    _ => {
                        let mut suspended =
                            stmt.definitions().filter(|(_, inner)| !inner.is_value());
                        suspended.try_for_each(|(_, inner)| self.body(inner, false).map(drop))?
                    }
                }
            }
            Some(waits)
        })
    }

    fn tail(&self, tail: &Tail, is_run: bool) -> Waits {
        match tail {
            Tail::Lambda(lambda) => Some(lambda.params.len()),
            Tail::Atom(atom) => Some(atom.var().map_or(0, |var| self.known_arity(var))),
            Tail::Structure(..) | Tail::Jump(..) | Tail::Fail(..) => Some(0),
            Tail::Prim(prim, ..) => prim.is_cheap().then_some(0),
            Tail::Switch(_, alts, _) => {
                alts.iter().try_fold(0, |most, alt| Some(self.body(alt, is_run)?.max(most)))
            }
            Tail::Call(call) => {
                let function = call.function.var()?;
                let own = self.open.binary_search_by_key(&function, |&(var, _)| var).ok();
                // A function that goes round before it gives a function may take any time.
                let loops = is_run && own.is_some_and(|at| call.args.len() >= self.open[at].1);
                let is_short = !loops && call.args.len() < usize::from(self.vars[function].arity);
                is_short.then(|| self.known_arity(function).saturating_sub(call.args.len()))
            }
        }
    }

    fn known_arity(&self, var: Var) -> usize {
        Some(self.vars[var].arity).filter(|&arity| arity != u8::MAX).map_or(0, usize::from)
    }
}
