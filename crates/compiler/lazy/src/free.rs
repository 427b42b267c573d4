//! Gives every function a name, and finds the free variables of every function and suspension.

use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::{Atom, Body, Program, Stmt, Tail, Var};

/// A use of a variable from inside a function or a suspension.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    pub var: Var,
    /// How many arguments it is called with; 0 if it is not called.
    pub args: usize,
}

/// Binds each function that is in tail position to a variable, and returns that.
pub fn name_functions(program: &mut Program) {
    let mut body = std::mem::take(&mut program.body);
    let mut pending = vec![(&mut body, false)];
    while let Some((body, is_named)) = pending.pop() {
        if matches!(body.tail, Tail::Lambda(_)) && !(is_named && body.stmts.is_empty()) {
            let var = program.var(0);
            body.stmts.push(Stmt::Let(
                var,
                std::mem::replace(&mut body.tail, Tail::Atom(Atom::Var(var))).into(),
            ));
        }
        for stmt in &mut body.stmts {
            match stmt {
                Stmt::Let(_, body) => pending.push((body, true)),
                Stmt::Rec(group) => pending.extend(group.iter_mut().map(|(_, body)| (body, true))),
                Stmt::Eval(_, body) | Stmt::Join(_, crate::Lambda { body, .. }) => {
                    pending.push((body, false))
                }
                Stmt::Unpack(_) => {}
            }
        }
        match &mut body.tail {
            Tail::Lambda(lambda) => pending.push((&mut lambda.body, false)),
            Tail::Switch(_, alts, _) => pending.extend(alts.iter_mut().map(|alt| (alt, false))),
            _ => {}
        }
    }
    program.body = body;
}

/// What the definition of each bound variable uses from outside it, in order.
pub fn free_variables(program: &Program) -> FxHashMap<Var, Vec<Use>> {
    let mut finder = Finder {
        depths: index_vec::index_vec![0; program.vars.len()],
        open: vec![Vec::new()],
        found: FxHashMap::default(),
    };
    finder.body(&program.body);
    finder.found
}

struct Finder {
    /// How many definitions are around each variable's binding.
    depths: index_vec::IndexVec<Var, usize>,
    /// The uses so far of each definition that is open, and first of the whole program.
    open: Vec<Vec<Use>>,
    found: FxHashMap<Var, Vec<Use>>,
}

impl Finder {
    fn bind(&mut self, var: Var) {
        self.depths[var] = self.open.len() - 1;
    }

    fn note(&mut self, used: Use) {
        let depth = self.open.len() - 1;
        if self.depths[used.var] < depth {
            self.open[depth].push(used);
        }
    }

    fn atom(&mut self, atom: Atom, args: usize) {
        atom.var().inspect(|&var| self.note(Use { var, args }));
    }

    fn definition(&mut self, var: Var, body: &Body) {
        self.open.push(Vec::new());
        self.body(body);
        let mut uses = self.open.pop().unwrap_or_default();
        uses.sort_unstable();
        uses.dedup();
        uses.iter().for_each(|&used| self.note(used));
        self.found.insert(var, uses);
    }

    fn body(&mut self, body: &Body) {
        deeper(|| {
            for stmt in &body.stmts {
                stmt.binders().for_each(|var| self.bind(var));
                match stmt {
                    Stmt::Let(var, body) => self.definition(*var, body),
                    Stmt::Rec(group) => {
                        group.iter().for_each(|(var, body)| self.definition(*var, body))
                    }
                    Stmt::Eval(_, body) => self.body(body),
                    Stmt::Unpack(unpack) => self.atom(unpack.structure, 0),
                    Stmt::Join(_, lambda) => self.lambda(lambda),
                }
            }
            match &body.tail {
                Tail::Lambda(lambda) => self.lambda(lambda),
                Tail::Switch(_, alts, _) => alts.iter().for_each(|alt| self.body(alt)),
                _ => {}
            }
        });
        let args = if let Tail::Call(call) = &body.tail { call.args.len() } else { 0 };
        body.tail
            .atoms()
            .enumerate()
            .for_each(|(index, atom)| self.atom(atom, if index == 0 { args } else { 0 }));
    }

    fn lambda(&mut self, lambda: &crate::Lambda) {
        lambda.params.iter().for_each(|&param| self.bind(param));
        self.body(&lambda.body);
    }
}
