//! Specialises functions to the constant dictionaries and functions that they are given.
//!
//! ```text
//! rec num = <0 | plus, negate>                 rec sum = λ(l) … plus(x, sum(xs)) …
//! and negate = λ(x) … num …                    sum(list)
//! rec sum = λ(d, l)
//!   unpack/2 {0: add} = d
//!   … add(x, sum(d, xs)) …
//! sum(num, list)
//! ```
//!
//! A *dictionary* is a structure that holds a function or another dictionary, which is how front ends pass type
//! classes and modules. A top-level variable is *static* if its value is a function or a dictionary. An *instance*
//! is a function with static values for some of its parameters. There is one for each such list of values, so a
//! recursive call finds the instance that it is in.
//!
//! An instance without parameters is a top-level value itself. That is how a dictionary that is built from others,
//! such as a monad transformer's, becomes static in its turn. Any other value is not kept at the top, where a long
//! list would never be freed. It is computed at each call, and shared only within that.
//!
//! [`forms`] evaluates the top level as far as that is needed, and [`residual`] writes the new program. Only what
//! can be reached is written.

mod forms;
mod residual;

use std::collections::VecDeque;
use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Atom, Body, Demand, Lambda, Program, Stmt, Var, VarData};

/// The groups must have been taken apart. `fuel` is how many nodes the instances may hold in all.
pub fn run(program: &mut Program, fuel: usize) {
    let old = std::mem::take(&mut program.body);
    let mut pass = Pass {
        vars: &mut program.vars,
        scopes: vec![ScopeData::default()],
        definitions: FxHashMap::default(),
        instances: FxHashMap::default(),
        recurring: FxHashSet::default(),
        homes: vec![VecDeque::new()],
        own: None,
        fuel,
    };
    let top = old.stmts.iter().take_while(|stmt| pass.is_lazy_binding(stmt)).count();
    old.stmts[..top].iter().for_each(|stmt| pass.define_all(stmt, OUTERMOST, TOP));
    let mut body = pass.rest(&old.stmts[top..], &old.tail, OUTERMOST);
    body.stmts.insert(0, Stmt::Rec(pass.write_needed(TOP)));
    program.body = body;
}

/// An index into [`Pass::scopes`].
type Scope = usize;
const OUTERMOST: Scope = 0;

/// The new atoms for the old variables, in one copy of some code.
#[derive(Default)]
struct ScopeData {
    outer: Scope,
    atoms: FxHashMap<Var, Atom>,
    /// The functions whose instances have led to this copy, each given something from the one before.
    ancestors: Rc<[Var]>,
}

/// Where a definition is to be written, as an index into [`Pass::homes`]. An instance goes beside its function.
type Home = usize;
const TOP: Home = 0;

/// Of a top-level variable, or of a local function.
struct Definition<'p> {
    code: Code<'p>,
    scope: Scope,
    home: Home,
    /// `None` until it is asked for.
    form: Option<Form>,
    is_needed: bool,
}

#[derive(Clone, Copy)]
enum Code<'p> {
    Lambda(&'p Lambda),
    Body(&'p Body),
    /// A function of whose parameters the scope has some, but not all.
    Instance(&'p Lambda),
}

impl<'p> From<&'p Body> for Code<'p> {
    fn from(body: &'p Body) -> Code<'p> {
        body.lambda().map_or(Code::Body(body), Code::Lambda)
    }
}

/// What is known of a value without running the program.
#[derive(Clone)]
enum Form {
    Unknown,
    Same(Atom),
    Structure(u32, Rc<[Atom]>),
    /// `base` is defined as a lambda, and these are the arguments that it has been given.
    Function {
        base: Var,
        given: Given,
    },
    /// An instance without parameters, whose value is not to be kept. It is written as a function of nothing.
    Recomputed,
}

type Given = Rc<[Option<Atom>]>;

struct Pass<'p> {
    vars: &'p mut IndexVec<Var, VarData>,
    scopes: Vec<ScopeData>,
    definitions: FxHashMap<Var, Definition<'p>>,
    instances: FxHashMap<(Var, Vec<Option<Var>>), Var>,
    /// The instances that have been asked for more than once.
    recurring: FxHashSet<Var>,
    /// For each home, what is needed there and is still to be written.
    homes: Vec<VecDeque<Var>>,
    /// The [`Form::Recomputed`] that is being written, and the variable for its value.
    own: Option<(Var, Var)>,
    fuel: usize,
}

impl<'p> Pass<'p> {
    fn is_lazy_binding(&self, stmt: &Stmt) -> bool {
        matches!(stmt, Stmt::Let(..) | Stmt::Rec(_))
            && stmt.binders().all(|var| self.vars[var].demand == Demand::Lazy)
    }

    fn inner_scope(&mut self, outer: Scope) -> Scope {
        let ancestors = self.scopes[outer].ancestors.clone();
        self.scopes.push(ScopeData { outer, atoms: FxHashMap::default(), ancestors });
        self.scopes.len() - 1
    }

    fn set(&mut self, scope: Scope, var: Var, atom: Atom) {
        self.scopes[scope].atoms.insert(var, atom);
    }

    /// Gives an old variable a new one.
    fn rename(&mut self, scope: Scope, var: Var) -> Var {
        let new = self.vars.push(self.vars[var]);
        self.set(scope, var, Atom::Var(new));
        new
    }

    /// The new atom for an old one. The program's parameters keep their variables.
    fn atom(&self, atom: Atom, mut scope: Scope) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        loop {
            match self.scopes[scope].atoms.get(&var) {
                Some(&new) => return new,
                None if scope == OUTERMOST => return atom,
                None => scope = self.scopes[scope].outer,
            }
        }
    }

    fn define(&mut self, var: Var, code: Code<'p>, scope: Scope, home: Home) {
        let definition = Definition { code, scope, home, form: None, is_needed: false };
        self.definitions.insert(var, definition);
    }

    fn define_all(&mut self, stmt: &'p Stmt, scope: Scope, home: Home) {
        for (var, body) in stmt.definitions() {
            let var = self.rename(scope, var);
            self.define(var, body.into(), scope, home);
        }
    }

    fn lambda_of(&self, base: Var) -> &'p Lambda {
        let Code::Lambda(lambda) = self.definitions[&base].code else {
            unreachable!("a base is defined as a lambda")
        };
        lambda
    }
}
