//! Bindings: putting them off, emitting them, and what is known from them.
//!
//! ```text
//! let x = f(1)      switch t
//! switch t            0 → 0
//!   0 → 0             1 → f(1)
//!   1 → x
//! ```
//!
//! A binding that is used once moves to its use, unless that is inside a function, which would repeat its work.

use std::rc::Rc;

use super::{Function, Known, Meaning, Shape, Simplifier};
use crate::tuning::{LARGEST_MOVED, LARGEST_UNFOLDING};
use crate::{Atom, Body, Demand, Lambda, MOST_PARAMS, Stmt, Tail, Var, occurrences};

impl Simplifier<'_> {
    /// The old expression that an old atom stands for, if that was put off until now.
    pub(super) fn take_put_off(&mut self, atom: Atom) -> Option<Body> {
        let meaning = &mut self.meanings[atom.var()?];
        match std::mem::take(meaning) {
            Meaning::PutOff(body, _) => {
                self.changes += usize::from(body.is_value());
                Some(*body)
            }
            other => {
                *meaning = other;
                None
            }
        }
    }

    /// The new atom for an old one. If its binding was put off, it is emitted now.
    pub(super) fn atom(&mut self, atom: Atom) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        match std::mem::take(&mut self.meanings[var]) {
            Meaning::PutOff(body, _) => self.emit_binding(var, *body),
            other => self.meanings[var] = other,
        }
        let atom = if let Meaning::Atom(new) = self.meanings[var] { new } else { atom };
        match atom.var().map(|var| &self.known[var]) {
            Some(&Known::Same(value)) => value,
            _ => atom,
        }
    }

    pub(super) fn atoms(&mut self, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    /// Binds an old variable to an old expression, without evaluating it.
    pub(super) fn bind(&mut self, var: Var, mut body: Body) {
        while let Some(&Tail::Atom(atom)) = body.simple() {
            let Some(put_off) = self.take_put_off(atom) else {
                self.meanings[var] = Meaning::Atom(self.atom(atom));
                return;
            };
            body = put_off;
        }
        for (step, selector) in self.make_plain(var, &mut body) {
            self.emit_binding(step, selector);
        }
        if let Some(body) = self.put_off(var, body) {
            self.emit_binding(var, body);
        }
    }

    /// Gives the body back unless it is dropped or put off.
    fn put_off(&mut self, var: Var, body: Body) -> Option<Body> {
        let occurrence = self.vars[var].occurrence;
        // Moving into a function repeats work, unless what moves is a function and is called there.
        let is_called = body
            .lambda()
            .is_some_and(|lambda| lambda.params.len() <= usize::from(occurrence.fewest_args));
        if occurrence.count == 0 {
            return None;
        } else if occurrence.count > 1
            || occurrence.is_in_lambda && !is_called
            || self.vars[var].wider.is_some()
            || body.selection().is_some()
        {
            return Some(body);
        }
        let mut inherited = 0;
        let own = body.survey(LARGEST_MOVED, |part| {
            let sizes = part.tail.atoms().filter_map(|atom| match self.meanings[atom.var()?] {
                Meaning::PutOff(_, size) => Some(size),
                _ => None,
            });
            inherited += sizes.sum::<usize>();
        });
        // A continuation that stayed would hold all that is live in it, and so would each one inside it.
        let is_continuation = is_called && occurrence.is_local();
        if own + inherited > LARGEST_MOVED
            && (inherited > 0 || occurrence.is_in_lambda)
            && !is_continuation
        {
            return Some(body);
        }
        self.meanings[var] = Meaning::PutOff(body.into(), own + inherited);
        None
    }

    /// Simplifies what a variable is bound to. If that is a value under some bindings, those are
    /// emitted before it, so that the value is known.
    fn definition(&mut self, body: Body) -> Body {
        let (tail, start, only_binds) = self.scope(|this| this.run(body.into(), Vec::new()));
        let is_known = only_binds && (tail.is_value() || matches!(tail, Tail::Atom(_)));
        Body { stmts: if is_known { Vec::new() } else { self.out.split_off(start) }, tail }
    }

    fn emit_binding(&mut self, var: Var, body: Body) {
        let body = self.definition(body);
        if let Some(body) = self.record(var, body) {
            self.emit(Stmt::Let(var, body));
        }
    }

    /// Notes what a new definition tells. Gives it back unless it is only an atom.
    fn record(&mut self, var: Var, body: Body) -> Option<Body> {
        match body.simple() {
            Some(&Tail::Atom(atom)) => {
                self.meanings[var] = Meaning::Atom(atom);
                return None;
            }
            Some(Tail::Structure(tag, fields)) => {
                let shape = Shape {
                    tag: Some(*tag),
                    count: Some(fields.len() as u32),
                    fields: (0..).zip(fields.iter().copied()).collect(),
                };
                self.known[var] = Known::Structure(shape.into());
            }
            Some(Tail::Lambda(lambda)) => {
                let size = lambda.body.size(LARGEST_UNFOLDING);
                let unfolding = (size <= LARGEST_UNFOLDING)
                    .then(|| (self.template(Lambda::clone(lambda)), size));
                self.known[var] =
                    Known::Function(Rc::new(Function { arity: lambda.params.len(), unfolding }));
            }
            Some(Tail::Call(call))
                if call
                    .function
                    .var()
                    .is_some_and(|f| call.args.len() < usize::from(self.vars[f].arity)) =>
            {
                self.known[var] = Known::Cheap(call.clone().into());
            }
            _ => {}
        }
        Some(body)
    }

    /// Makes a new function fit to be copied and simplified again.
    pub(super) fn template(&mut self, mut lambda: Lambda) -> Lambda {
        occurrences::of_lambda(&mut lambda, self.vars);
        lambda
    }

    pub(super) fn bind_group(&mut self, group: Vec<(Var, Body)>) {
        let is_breaker: Vec<bool> =
            group.iter().map(|(var, _)| self.vars[*var].occurrence.is_loop_breaker).collect();
        let mut bodies = Vec::new();
        // A breaker may be used before it is simplified, so it is known by its outside alone.
        for (var, body) in &group {
            self.known[*var] = match body.simple() {
                Some(Tail::Lambda(lambda)) => Known::Function(Rc::new(Function {
                    arity: lambda.params.len(),
                    unfolding: None,
                })),
                Some(Tail::Structure(..)) => Known::Evaluated,
                _ => Known::Nothing,
            };
        }
        for ((var, mut body), is_breaker) in group.into_iter().zip(is_breaker) {
            if !is_breaker {
                let steps = self.make_plain(var, &mut body);
                bodies.extend(steps.into_iter().map(|(step, selector)| (step, selector, false)));
            }
            bodies.extend(
                if is_breaker { Some(body) } else { self.put_off(var, body) }
                    .map(|body| (var, body, is_breaker)),
            );
        }
        let start = self.out.len();
        for (var, body, is_breaker) in bodies {
            let body = self.definition(body);
            if is_breaker && let Some(lambda) = body.lambda() {
                self.known[var] = Known::Function(Rc::new(Function {
                    arity: lambda.params.len(),
                    unfolding: None,
                }));
            }
            let body = if is_breaker { Some(body) } else { self.record(var, body) };
            self.out.extend(body.map(|body| Stmt::Let(var, body)));
        }
        let members = self.out.drain(start..).flat_map(|stmt| match stmt {
            Stmt::Let(var, body) => vec![(var, body)],
            Stmt::Rec(group) => group,
            _ => unreachable!("only bindings leave a definition"),
        });
        let members = members.collect();
        self.emit(Stmt::Rec(members));
    }

    /// Simplifies an old function, and makes one of it and a function that is all its body.
    pub(super) fn lambda(&mut self, Lambda { mut params, body }: Lambda) -> Lambda {
        self.enter_params(&params);
        let mut body = self.apart(body, Vec::new());
        if body.stmts.is_empty()
            && params.iter().all(|&param| self.vars[param].demand == Demand::Lazy)
            && let Tail::Lambda(inner) = &mut body.tail
            && params.len() + inner.params.len() <= MOST_PARAMS
        {
            let inner = std::mem::take(&mut **inner);
            params.extend(inner.params);
            body = inner.body;
            self.changes += 1;
        }
        Lambda { params, body }
    }

    pub(super) fn enter_params(&mut self, params: &[Var]) {
        for &param in params.iter().filter(|&&param| self.vars[param].demand != Demand::Lazy) {
            self.known[param] = Known::Evaluated;
        }
    }
}
