//! Checks that every variable is bound once and used in its scope, and that jumps are in tail
//! position.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use crate::{Atom, Body, Lambda, Program, Stmt, Tail, Var};

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Unbound,
    Value,
    /// A label with so many parameters, for the tail positions of the body with this number.
    Label(usize, usize),
    OutOfScope,
}

/// The first thing wrong with the program, which is a fault in the compiler.
pub fn check(program: &Program) -> Result<(), String> {
    let mut checker =
        Checker { statuses: index_vec::index_vec![Status::Unbound; program.vars.len()], bodies: 0 };
    checker.scoped(&program.params, &program.body, 0)
}

struct Checker {
    statuses: IndexVec<Var, Status>,
    bodies: usize,
}

impl Checker {
    fn bind(&mut self, var: Var, status: Status) -> Result<(), String> {
        match std::mem::replace(&mut self.statuses[var], status) {
            Status::Unbound => Ok(()),
            _ => Err(format!("variable {var:?} is bound twice")),
        }
    }

    fn atom(&self, atom: Atom) -> Result<(), String> {
        match atom.var().filter(|&var| self.statuses[var] != Status::Value) {
            Some(var) => Err(format!("variable {var:?} is used out of its scope")),
            None => Ok(()),
        }
    }

    /// A body that is not in tail position.
    fn apart(&mut self, params: &[Var], body: &Body) -> Result<(), String> {
        self.bodies += 1;
        self.scoped(params, body, self.bodies)
    }

    fn scoped(&mut self, params: &[Var], body: &Body, owner: usize) -> Result<(), String> {
        params.iter().try_for_each(|&param| self.bind(param, Status::Value))?;
        deeper(|| {
            body.stmts.iter().try_for_each(|stmt| self.stmt(stmt, owner))?;
            self.tail(&body.tail, owner)
        })?;
        let bound = params.iter().copied().chain(body.stmts.iter().flat_map(Stmt::binders));
        bound.for_each(|var| self.statuses[var] = Status::OutOfScope);
        Ok(())
    }

    fn stmt(&mut self, stmt: &Stmt, owner: usize) -> Result<(), String> {
        match stmt {
            Stmt::Let(_, body) | Stmt::Eval(_, body) => self.apart(&[], body)?,
            Stmt::Unpack(unpack) => self.atom(unpack.structure)?,
            Stmt::Join(label, Lambda { params, body }) => {
                self.scoped(params, body, owner)?;
                return self.bind(*label, Status::Label(params.len(), owner));
            }
            Stmt::Rec(_) => {}
        }
        stmt.binders().try_for_each(|var| self.bind(var, Status::Value))?;
        match stmt {
            Stmt::Rec(group) => group.iter().try_for_each(|(_, body)| self.apart(&[], body)),
            _ => Ok(()),
        }
    }

    fn tail(&mut self, tail: &Tail, owner: usize) -> Result<(), String> {
        tail.atoms().try_for_each(|atom| self.atom(atom))?;
        match tail {
            Tail::Lambda(lambda) if lambda.params.is_empty() => {
                Err("a function has no parameter".into())
            }
            Tail::Lambda(lambda) => self.apart(&lambda.params, &lambda.body),
            Tail::Switch(_, alts, _) => {
                alts.iter().try_for_each(|alt| self.scoped(&[], alt, owner))
            }
            Tail::Jump(label, args)
                if self.statuses[*label] != Status::Label(args.len(), owner) =>
            {
                Err(format!("the jump to {label:?} is out of place, or has the wrong operands"))
            }
            _ => Ok(()),
        }
    }
}
