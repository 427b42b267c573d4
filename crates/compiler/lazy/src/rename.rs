//! Copies a function with new variables for those that it binds.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::{Atom, Body, Lambda, Stmt, Tail, Var, VarData};

/// The calls in the copy count as at least `depth` inlinings deep.
pub fn copy(lambda: &Lambda, vars: &mut IndexVec<Var, VarData>, depth: u8) -> Lambda {
    let mut copy = lambda.clone();
    let mut renamer = Renamer { vars, new_names: FxHashMap::default(), depth };
    renamer.lambda(&mut copy);
    for &var in renamer.new_names.values() {
        if let Some((wider, _)) = &mut renamer.vars[var].wider {
            *wider = renamer.new_names.get(wider).copied().unwrap_or(*wider);
        }
    }
    copy
}

struct Renamer<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    new_names: FxHashMap<Var, Var>,
    depth: u8,
}

impl Renamer<'_> {
    fn bind(&mut self, var: &mut Var) {
        let new = self.vars.push(self.vars[*var]);
        self.new_names.insert(std::mem::replace(var, new), new);
    }

    fn refer(&self, var: &mut Var) {
        *var = self.new_names.get(var).copied().unwrap_or(*var);
    }

    fn atom(&self, atom: &mut Atom) {
        if let Atom::Var(var) = atom {
            self.refer(var);
        }
    }

    fn lambda(&mut self, lambda: &mut Lambda) {
        lambda.params.iter_mut().for_each(|param| self.bind(param));
        self.body(&mut lambda.body);
    }

    fn body(&mut self, body: &mut Body) {
        deeper(|| {
            body.stmts.iter_mut().for_each(|stmt| self.stmt(stmt));
            self.tail(&mut body.tail);
        });
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::Let(var, body) | Stmt::Eval(var, body) => {
                self.body(body);
                self.bind(var);
            }
            Stmt::Rec(group) => {
                group.iter_mut().for_each(|(var, _)| self.bind(var));
                group.iter_mut().for_each(|(_, body)| self.body(body));
            }
            Stmt::Unpack(unpack) => {
                self.atom(&mut unpack.structure);
                unpack.fields.iter_mut().for_each(|(_, var)| self.bind(var));
            }
            Stmt::Join(label, lambda) => {
                self.lambda(lambda);
                self.bind(label);
            }
        }
    }

    fn tail(&mut self, tail: &mut Tail) {
        match tail {
            Tail::Atom(atom) => self.atom(atom),
            Tail::Lambda(lambda) => self.lambda(lambda),
            Tail::Structure(_, atoms) | Tail::Prim(_, atoms, _) => {
                atoms.iter_mut().for_each(|atom| self.atom(atom))
            }
            Tail::Call(call) => {
                call.args.iter_mut().chain([&mut call.function]).for_each(|atom| self.atom(atom));
                call.depth = call.depth.max(self.depth);
            }
            Tail::Switch(atom, alts, _) => {
                self.atom(atom);
                alts.iter_mut().for_each(|alt| self.body(alt));
            }
            Tail::Jump(label, atoms) => {
                self.refer(label);
                atoms.iter_mut().for_each(|atom| self.atom(atom));
            }
            Tail::Fail(..) => {}
        }
    }
}
