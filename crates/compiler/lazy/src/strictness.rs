//! Finds the variables that are sure to be evaluated, so that they can be evaluated at once.
//!
//! A body is *strict* in a variable if it is ⊥ whenever the variable is. Working backward from its
//! tail, each body gets the set of such variables. A branch needs what all its alternatives need,
//! and one that fails needs everything. A recursive function is first taken to need everything,
//! and looked at again until that holds up:
//!
//! ```text
//! rec sum = λ(!total, !l) switch l
//!   0 → total
//!   1 → sum(total + x, xs)
//! ```

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::selection::unpack_early;
use crate::tuning::{DEEPEST_GROUP, LARGEST_SET, MOST_STRICTNESS_PASSES};
use crate::{Atom, Body, Demand, Lambda, Prim, Program, Stmt, Tail, Var, VarData};

/// The variables that are needed, in order, with how. `None` is all, for a body that is ⊥.
type Needs = Option<Vec<(Var, Demand)>>;

/// What a call with all its arguments needs.
#[derive(Clone, Default, PartialEq)]
struct Signature {
    params: Vec<Demand>,
    free: Needs,
}

pub fn run(program: &mut Program) {
    let mut analysis = Analysis {
        vars: &program.vars,
        signatures: FxHashMap::default(),
        found: FxHashMap::default(),
        depth: 0,
        needed_selectors: FxHashMap::default(),
    };
    analysis.body(&program.body);
    let Analysis { found, needed_selectors, .. } = analysis;
    for (var, demand) in found {
        program.vars[var].demand = program.vars[var].demand.max(demand);
    }
    unpack_early(&mut program.body, |selector| needed_selectors.get(&selector) == Some(&true));
}

fn add(needs: &mut Needs, atom: Atom, demand: Demand) {
    let (Some(set), Some(var), true) = (needs, atom.var(), demand != Demand::Lazy) else { return };
    match set.binary_search_by_key(&var, |&(var, _)| var) {
        Ok(at) => set[at].1 = set[at].1.max(demand),
        Err(at) if set.len() < LARGEST_SET => set.insert(at, (var, demand)),
        Err(_) => {}
    }
}

fn remove(needs: &mut Needs, var: Var) -> Demand {
    let Some(set) = needs else { return Demand::Lazy };
    set.binary_search_by_key(&var, |&(var, _)| var).map_or(Demand::Lazy, |at| set.remove(at).1)
}

fn both(needs: &mut Needs, other: Needs) {
    match other {
        None => *needs = None,
        Some(set) => set.into_iter().for_each(|(var, demand)| add(needs, Atom::Var(var), demand)),
    }
}

fn either(a: Needs, mut b: Needs) -> Needs {
    match (a, &b) {
        (Some(set), Some(_)) => {
            let shared =
                set.into_iter().map(|(var, demand)| (var, demand.min(remove(&mut b, var))));
            Some(shared.filter(|&(_, demand)| demand != Demand::Lazy).collect())
        }
        (a, _) => a.or(b),
    }
}

struct Analysis<'a> {
    vars: &'a IndexVec<Var, VarData>,
    /// Of functions and labels.
    signatures: FxHashMap<Var, Signature>,
    /// The latest finding for each parameter and suspension.
    found: FxHashMap<Var, Demand>,
    /// The same for each selector, which must not be evaluated early itself.
    needed_selectors: FxHashMap<Var, bool>,
    /// How many groups are open.
    depth: usize,
}

impl Analysis<'_> {
    /// What the body needs, if its own value is needed in the given way.
    fn body(&mut self, body: &Body) -> Needs {
        self.body_for(body, Demand::Strict)
    }

    fn body_for(&mut self, body: &Body, demand: Demand) -> Needs {
        deeper(|| {
            body.stmts.iter().for_each(|stmt| self.define(stmt));
            let mut needs = self.tail(&body.tail, demand);
            body.stmts.iter().rev().for_each(|stmt| self.stmt(stmt, &mut needs));
            needs
        })
    }

    /// Finds the signatures of the functions and labels that the statement binds.
    fn define(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(var, body) => {
                body.lambda().into_iter().for_each(|lambda| _ = self.function(*var, lambda))
            }
            Stmt::Join(label, lambda) => _ = self.function(*label, lambda),
            Stmt::Rec(group) => self.group(group),
            _ => {}
        }
    }

    fn signature(&mut self, lambda: &Lambda) -> Signature {
        let mut free = self.body(&lambda.body);
        let params: Vec<Demand> = lambda
            .params
            .iter()
            .map(|&param| remove(&mut free, param).max(self.vars[param].demand))
            .collect();
        self.found.extend(lambda.params.iter().copied().zip(params.iter().copied()));
        Signature { params, free }
    }

    /// Returns whether its signature has changed.
    fn function(&mut self, var: Var, lambda: &Lambda) -> bool {
        let signature = self.signature(lambda);
        self.signatures.insert(var, signature.clone()) != Some(signature)
    }

    /// Inside another group this starts from the last answer, which can only have been too strict.
    fn group(&mut self, group: &[(Var, Body)]) {
        let functions = || group.iter().filter_map(|(var, body)| Some((*var, body.lambda()?)));
        let blank = |lambda: &Lambda, free| Signature {
            params: vec![Demand::Lazy; lambda.params.len()],
            free,
        };
        for (var, lambda) in functions() {
            self.signatures.entry(var).or_insert_with(|| blank(lambda, None));
        }
        self.depth += 1;
        let has_settled = self.depth <= DEEPEST_GROUP
            && (0..MOST_STRICTNESS_PASSES).any(|_| {
                functions().filter(|&(var, lambda)| self.function(var, lambda)).count() == 0
            });
        if !has_settled {
            self.signatures
                .extend(functions().map(|(var, lambda)| (var, blank(lambda, Some(Vec::new())))));
            functions().for_each(|(_, lambda)| _ = self.signature(lambda));
        }
        self.depth -= 1;
        group
            .iter()
            .filter(|(_, body)| body.lambda().is_none())
            .for_each(|(_, body)| _ = self.body(body));
    }

    fn stmt(&mut self, stmt: &Stmt, needs: &mut Needs) {
        match stmt {
            Stmt::Let(var, body) if body.is_value() => _ = remove(needs, *var),
            Stmt::Let(var, body) | Stmt::Eval(var, body) => {
                let demand = remove(needs, *var).max(self.vars[*var].demand);
                let own = self.body_for(body, demand.max(Demand::Strict));
                if body.selection().is_none() {
                    self.found.insert(*var, demand);
                } else {
                    self.needed_selectors.insert(*var, demand != Demand::Lazy);
                }
                if demand != Demand::Lazy || matches!(stmt, Stmt::Eval(..)) {
                    both(needs, own);
                }
            }
            Stmt::Unpack(unpack) => {
                stmt.binders().for_each(|var| _ = remove(needs, var));
                add(needs, unpack.structure, Demand::Strict);
            }
            Stmt::Rec(_) => stmt.binders().for_each(|var| _ = remove(needs, var)),
            Stmt::Join(..) => {}
        }
    }

    fn call(&self, function: Option<Var>, args: &[Atom]) -> Needs {
        let signature = function.and_then(|function| self.signatures.get(&function));
        let Some(Signature { params, free }) =
            signature.filter(|signature| signature.params.len() <= args.len())
        else {
            return Some(Vec::new());
        };
        let mut needs = free.clone();
        args.iter().zip(params).for_each(|(&arg, &demand)| add(&mut needs, arg, demand));
        needs
    }

    fn tail(&mut self, tail: &Tail, demand: Demand) -> Needs {
        let mut needs = match tail {
            Tail::Fail(..) => None,
            Tail::Call(call) => self.call(call.function.var(), &call.args),
            Tail::Jump(label, args) => self.call(Some(*label), args),
            Tail::Switch(_, alts, _) => {
                alts.iter().map(|alt| self.body_for(alt, demand)).fold(None, either)
            }
            _ => Some(Vec::new()),
        };
        match tail {
            Tail::Atom(atom) => add(&mut needs, *atom, demand),
            Tail::Switch(atom, ..) | Tail::Call(crate::Call { function: atom, .. }) => {
                add(&mut needs, *atom, Demand::Strict)
            }
            Tail::Prim(Prim::IsReady, ..) => {}
            Tail::Prim(prim, args, _) => {
                let demand = if prim.takes_floats() { Demand::Float } else { Demand::Strict };
                args.iter().for_each(|&arg| add(&mut needs, arg, demand));
            }
            Tail::Lambda(lambda) => _ = self.signature(lambda),
            _ => {}
        }
        needs
    }
}
