//! Reshapes functions so that the simplifier can specialise them to their calls.
//!
//! A recursive function that passes a function on unchanged becomes a loop inside a function that
//! is not recursive, and so can be inlined where that argument is known:
//!
//! ```text
//! rec map = λ(f, l) … map(f, xs) …        let map = λ(f, l)
//!                                           rec go = λ(l) … go(xs) …
//!                                           go(l)
//! ```
//!
//! A function that is called with more arguments than it has parameters gets a *wider* copy that
//! takes them all, and so builds no function to return. Only calls that have the arguments use it,
//! so no work is shared less, and no partial application evaluates less.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use crate::tuning::{LARGEST_LOOP, LARGEST_WIDENED, MOST_ADDED};
use crate::{Atom, Body, Call, Lambda, MOST_PARAMS, Program, Stmt, Tail, Var, VarData, rename};

/// Returns whether anything changed. The occurrences must have been found. Copies are paid for from `fuel`.
pub fn run(program: &mut Program, fuel: &mut usize) -> bool {
    let mut pass = Pass { vars: &mut program.vars, fuel, has_changed: false };
    pass.body(&mut program.body);
    pass.has_changed
}

/// Lets the wider copies go, unless they are called by now. Returns whether there were any.
pub fn finish(program: &mut Program) -> bool {
    program.vars.iter_mut().filter_map(|var| var.wider.take()).count() > 0
}

struct Pass<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    fuel: &'a mut usize,
    has_changed: bool,
}

fn call(function: Var, args: &[Var], place: u64) -> Tail {
    Tail::Call(Call {
        function: Atom::Var(function),
        args: args.iter().map(|&arg| Atom::Var(arg)).collect(),
        place,
        depth: 0,
    })
}

impl Pass<'_> {
    fn body(&mut self, body: &mut Body) {
        deeper(|| body.children_mut().for_each(|child| self.body(child)));
        for stmt in &mut body.stmts {
            let copies: Vec<(Var, Body)> = match stmt {
                Stmt::Let(var, body) => self.widen(*var, body).into_iter().collect(),
                Stmt::Rec(group) => {
                    group.iter().filter_map(|(var, body)| self.widen(*var, body)).collect()
                }
                _ => continue,
            };
            match stmt {
                Stmt::Let(var, body) if !copies.is_empty() => {
                    *stmt = Stmt::Rec(
                        copies.into_iter().chain([(*var, std::mem::take(body))]).collect(),
                    );
                }
                Stmt::Rec(group) => {
                    group.extend(copies);
                    if let [(var, body)] = &mut group[..]
                        && self.take_out_loop(*var, body)
                    {
                        *stmt = Stmt::Let(*var, std::mem::take(body));
                    }
                }
                _ => {}
            }
        }
    }

    fn like(&mut self, var: Var) -> Var {
        self.vars.push(VarData { wider: None, ..self.vars[var] })
    }

    fn widen(&mut self, var: Var, body: &Body) -> Option<(Var, Body)> {
        let lambda = body.lambda()?;
        let data = self.vars[var];
        let added = usize::from(data.occurrence.most_args.max(data.arity))
            .saturating_sub(lambda.params.len())
            .min(MOST_ADDED);
        if added == 0 || lambda.params.len() + added > MOST_PARAMS || data.wider.is_some() {
            return None;
        }
        let size = lambda.body.size(LARGEST_WIDENED);
        *self.fuel = self.fuel.checked_sub(size).filter(|_| size <= LARGEST_WIDENED)?;
        self.has_changed = true;
        let Lambda { mut params, body } = rename::copy(lambda, self.vars, 0);
        let mut plain = || self.vars.push(VarData { place: data.place, ..VarData::default() });
        let result: Var = plain();
        let extra: Vec<Var> = (0..added).map(|_| plain()).collect();
        params.extend(&extra);
        let wider = self.like(var);
        self.vars[wider].arity = data.arity.max(params.len() as u8);
        self.vars[var].wider = Some((wider, params.len() as u32));
        let body =
            Body { stmts: vec![Stmt::Let(result, body)], tail: call(result, &extra, data.place) };
        Some((wider, Lambda { params, body }.into()))
    }

    /// Returns whether the function, which was recursive, now only holds a loop.
    fn take_out_loop(&mut self, function: Var, body: &mut Body) -> bool {
        let Some(is_static) = body.lambda().and_then(|lambda| static_functions(function, lambda))
        else {
            return false;
        };
        let Tail::Lambda(lambda) = &mut body.tail else { return false };
        self.has_changed = true;
        let go = self.like(function);
        redirect(&mut lambda.body, function, go, &is_static);
        let mut inner = Vec::new();
        let mut initial = Vec::new();
        for (param, _) in
            lambda.params.iter_mut().zip(&is_static).filter(|(_, is_static)| !**is_static)
        {
            let outer = self.like(*param);
            inner.push(std::mem::replace(param, outer));
            initial.push(outer);
        }
        let definition = Lambda { params: inner, body: std::mem::take(&mut lambda.body) };
        lambda.body = Body {
            stmts: vec![Stmt::Rec(vec![(go, definition.into())])],
            tail: call(go, &initial, self.vars[function].place),
        };
        true
    }
}

/// Which parameters every recursive call passes on, and may be functions. `None` if that is none of
/// them or all, or if the function uses itself otherwise.
fn static_functions(function: Var, lambda: &Lambda) -> Option<Vec<bool>> {
    let params = || lambda.params.iter().map(|&param| Atom::Var(param));
    let mut is_passed_on = vec![true; lambda.params.len()];
    let mut may_be_called = vec![false; lambda.params.len()];
    let own = Atom::Var(function);
    let mut escapes = false;
    let size = lambda.body.survey(LARGEST_LOOP, |body| {
        escapes |= body
            .stmts
            .iter()
            .any(|stmt| matches!(stmt, Stmt::Unpack(unpack) if unpack.structure == own));
        match &body.tail {
            Tail::Call(call)
                if call.function == own
                    && call.args.len() >= lambda.params.len()
                    && !call.args.contains(&own) =>
            {
                is_passed_on
                    .iter_mut()
                    .zip(params().zip(&call.args))
                    .for_each(|(is, (param, arg))| *is &= param == *arg);
            }
            tail if tail.atoms().any(|atom| atom == own) => escapes = true,
            tail @ Tail::Call(_) => {
                may_be_called
                    .iter_mut()
                    .zip(params())
                    .for_each(|(may, param)| *may |= tail.atoms().any(|atom| atom == param));
            }
            _ => {}
        }
    });
    let is_static: Vec<bool> =
        is_passed_on.into_iter().zip(may_be_called).map(|(a, b)| a && b).collect();
    (size <= LARGEST_LOOP && !escapes && is_static.contains(&true) && is_static.contains(&false))
        .then_some(is_static)
}

fn redirect(body: &mut Body, from: Var, to: Var, is_static: &[bool]) {
    body.children_mut().for_each(|child| redirect(child, from, to, is_static));
    if let Tail::Call(call) = &mut body.tail
        && call.function == Atom::Var(from)
    {
        let mut is_static = is_static.iter();
        call.function = Atom::Var(to);
        call.args.retain(|_| is_static.next() != Some(&true));
    }
}
