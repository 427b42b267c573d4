//! Writes the new program: a copy of each definition that is needed, with what is static resolved.

use std::collections::VecDeque;

use quartet_source::nesting::deeper;

use super::{Code, Form, Given, Home, Pass, Scope};
use crate::{Atom, Body, Call, Lambda, Stmt, Tail, Unpack, Var, VarData};

impl<'p> Pass<'p> {
    /// The definitions in a home that are needed, and those that they need.
    pub(super) fn write_needed(&mut self, home: Home) -> Vec<(Var, Body)> {
        let mut group = Vec::new();
        while let Some(var) = self.homes[home].pop_front() {
            group.push((var, self.definition(var)));
        }
        group
    }

    /// A new atom that is to stand in the program.
    fn used(&mut self, atom: Atom) -> Atom {
        let (atom, _) = self.resolve(atom);
        if let Some(var) = atom.var()
            && let Some(definition) = self.definitions.get_mut(&var)
            && !std::mem::replace(&mut definition.is_needed, true)
        {
            self.homes[definition.home].push_back(var);
        }
        atom
    }

    fn operand(&mut self, old: Atom, scope: Scope) -> Atom {
        self.used(self.atom(old, scope))
    }

    fn operands(&mut self, old: &[Atom], scope: Scope) -> Vec<Atom> {
        old.iter().map(|&atom| self.operand(atom, scope)).collect()
    }

    fn definition(&mut self, var: Var) -> Body {
        let definition = &self.definitions[&var];
        let code = definition.code;
        let scope = definition.scope;
        match (code, self.form(var)) {
            (Code::Lambda(lambda), _) => self.lambda(lambda, scope).into(),
            (_, Form::Structure(tag, fields)) => {
                Tail::Structure(tag, fields.iter().map(|&field| self.used(field)).collect()).into()
            }
            (Code::Body(body), Form::Recomputed) => self.recomputed(var, body, scope),
            (Code::Instance(lambda), Form::Function { given, .. }) => {
                let open = lambda.params.iter().zip(given.iter()).filter(|(_, arg)| arg.is_none());
                let params = open.map(|(&param, _)| self.rename(scope, param)).collect();
                Lambda { params, body: self.body(&lambda.body, scope) }.into()
            }
            (_, Form::Function { base, given }) => self.partial(var, base, &given),
            (Code::Body(body) | Code::Instance(Lambda { body, .. }), _) => self.body(body, scope),
        }
    }

    /// A function of the arguments that are missing.
    fn partial(&mut self, var: Var, base: Var, given: &Given) -> Body {
        let place = self.vars[var].place;
        let (function, is_bound) =
            self.instance(base, given).unwrap_or((base, vec![false; given.len()]));
        let mut params = Vec::new();
        let open = given.iter().zip(is_bound).filter(|(_, is_bound)| !is_bound);
        let args = open.map(|(arg, _)| match *arg {
            Some(arg) => self.used(arg),
            None => {
                Atom::Var(*params.push_mut(self.vars.push(VarData { place, ..VarData::default() })))
            }
        });
        let args = args.collect();
        let call = Call { function: self.used(Atom::Var(function)), args, place, depth: 0 };
        Lambda { params, body: Tail::Call(call).into() }.into()
    }

    /// `λ(nothing) rec value = … value …; value`
    fn recomputed(&mut self, instance: Var, body: &'p Body, scope: Scope) -> Body {
        let value = self.vars.push(self.vars[instance]);
        let outer = self.own.replace((instance, value));
        let stmts = vec![Stmt::Rec(vec![(value, self.body(body, scope))])];
        self.own = outer;
        let body = Body { stmts, tail: Tail::Atom(Atom::Var(value)) };
        Lambda { params: vec![self.vars.push(VarData::default())], body }.into()
    }

    fn lambda(&mut self, lambda: &'p Lambda, scope: Scope) -> Lambda {
        let params = lambda.params.iter().map(|&param| self.rename(scope, param)).collect();
        Lambda { params, body: self.body(&lambda.body, scope) }
    }

    fn body(&mut self, body: &'p Body, scope: Scope) -> Body {
        deeper(|| self.rest(&body.stmts, &body.tail, scope))
    }

    pub(super) fn rest(&mut self, old: &'p [Stmt], tail: &'p Tail, scope: Scope) -> Body {
        let mut stmts = Vec::with_capacity(old.len());
        let mut homes = Vec::new();
        for stmt in old {
            if self.is_lazy_binding(stmt)
                && stmt.definitions().any(|(_, body)| body.lambda().is_some())
            {
                // Which instances are needed is known only after the rest has been written.
                homes.push((stmts.len(), self.homes.len()));
                self.homes.push(VecDeque::new());
                self.define_all(stmt, scope, self.homes.len() - 1);
                stmts.push(Stmt::Rec(Vec::new()));
            } else {
                stmts.extend(self.stmt(stmt, scope));
            }
        }
        let (last, tail) = self.tail(tail, scope).into_parts();
        for (at, home) in homes.into_iter().rev() {
            stmts[at] = Stmt::Rec(self.write_needed(home));
        }
        stmts.extend(last);
        Body { stmts, tail }
    }

    fn stmt(&mut self, stmt: &'p Stmt, scope: Scope) -> Option<Stmt> {
        Some(match stmt {
            Stmt::Let(var, body) | Stmt::Eval(var, body) => {
                let body = self.body(body, scope);
                if let Some(&Tail::Atom(atom)) = body.simple()
                    && (self.is_lazy_binding(stmt) || self.is_value(atom))
                {
                    self.set(scope, *var, atom);
                    return None;
                }
                let bind = if matches!(stmt, Stmt::Let(..)) { Stmt::Let } else { Stmt::Eval };
                bind(self.rename(scope, *var), body)
            }
            Stmt::Rec(group) => {
                let vars: Vec<Var> =
                    group.iter().map(|(var, _)| self.rename(scope, *var)).collect();
                Stmt::Rec(
                    vars.into_iter()
                        .zip(group.iter().map(|(_, body)| self.body(body, scope)))
                        .collect(),
                )
            }
            Stmt::Unpack(unpack) if self.unpack(unpack, scope) => return None,
            Stmt::Unpack(unpack) => Stmt::Unpack(Unpack {
                structure: self.operand(unpack.structure, scope),
                fields: unpack
                    .fields
                    .iter()
                    .map(|&(index, var)| (index, self.rename(scope, var)))
                    .collect(),
                ..*unpack
            }),
            Stmt::Join(label, lambda) => {
                let lambda = self.lambda(lambda, scope);
                Stmt::Join(self.rename(scope, *label), lambda)
            }
        })
    }

    fn tail(&mut self, tail: &'p Tail, scope: Scope) -> Body {
        Body::from(match tail {
            Tail::Atom(atom) => Tail::Atom(self.operand(*atom, scope)),
            Tail::Lambda(lambda) => Tail::Lambda(self.lambda(lambda, scope).into()),
            Tail::Structure(tag, fields) => Tail::Structure(*tag, self.operands(fields, scope)),
            Tail::Prim(prim, args, place) => Tail::Prim(*prim, self.operands(args, scope), *place),
            Tail::Call(call) => match self.call(call, scope) {
                (value, args) if args.is_empty() => Tail::Atom(self.used(value)),
                (function, args) => {
                    let args = args.into_iter().map(|arg| self.used(arg)).collect();
                    Tail::Call(Call { function: self.used(function), args, ..*call })
                }
            },
            Tail::Switch(atom, alts, _) if let Some(alt) = self.choose(*atom, alts, scope) => {
                return self.body(alt, scope);
            }
            Tail::Switch(atom, alts, place) => {
                let alts = alts.iter().map(|alt| self.body(alt, scope)).collect();
                Tail::Switch(self.operand(*atom, scope), alts, *place)
            }
            Tail::Jump(label, args) => {
                let label = self.atom(Atom::Var(*label), scope).var().unwrap_or(*label);
                Tail::Jump(label, self.operands(args, scope))
            }
            Tail::Fail(problem, place) => Tail::Fail(*problem, *place),
        })
    }
}
