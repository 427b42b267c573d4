//! Passes the fields of a structure that a loop carries, in place of the structure.
//!
//! ```text
//! rec go = λ(state, l)                     rec go = λ(sum, count, l)
//!   unpack/2 {0: sum, 1: count} = state      …
//!   …                                        go(more, next, xs)
//!   let later = <0 | more, next>
//!   go(later, xs)
//! ```
//!
//! This is call-pattern specialisation. A function that builds a structure for a call of itself, and takes that
//! apart again, gets a copy for calls of that *pattern*. The copy builds the structure only where it needs it whole.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use quartet_values::layout::Header;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tuning::LARGEST_UNBOXED;
use crate::{Atom, Body, Demand, Lambda, MOST_PARAMS, Program, Stmt, Tail, Var, VarData, rename};

/// Returns whether anything changed. The program must have been simplified, and its occurrences found.
pub fn run(program: &mut Program, fuel: &mut usize) -> bool {
    let mut pass = Pass {
        vars: &mut program.vars,
        structures: Default::default(),
        copies: Default::default(),
        fuel,
    };
    pass.body(&mut program.body);
    !pass.copies.is_empty()
}

/// For each parameter that is unboxed, its tag and its number of fields.
type Pattern = Vec<Option<(u32, usize)>>;

struct Pass<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    structures: FxHashMap<Var, (u32, Vec<Atom>)>,
    copies: FxHashMap<Var, (Var, Pattern)>,
    fuel: &'a mut usize,
}

impl Pass<'_> {
    fn body(&mut self, body: &mut Body) {
        for stmt in &mut body.stmts {
            match stmt {
                Stmt::Let(var, value)
                    if let Some(Tail::Structure(tag, fields)) = value.simple() =>
                {
                    self.structures.insert(*var, (*tag, fields.clone()));
                }
                Stmt::Rec(group) => {
                    let copies =
                        group.iter().filter_map(|(var, body)| self.copy(*var, body.lambda()?));
                    let copies: Vec<(Var, Body)> = copies.collect();
                    group.extend(copies);
                }
                _ => {}
            }
        }
        deeper(|| body.children_mut().for_each(|child| self.body(child)));
        if let Tail::Call(call) = &mut body.tail
            && let Some((copy, pattern)) = call.function.var().and_then(|var| self.copies.get(&var))
            && let Some(args) = self.spread(&call.args, pattern)
        {
            call.function = Atom::Var(*copy);
            call.args = args;
        }
    }

    /// The arguments for a copy, if they fit its pattern.
    fn spread(&self, args: &[Atom], pattern: &Pattern) -> Option<Vec<Atom>> {
        let (own, later) = args.split_at_checked(pattern.len())?;
        let mut spread = Vec::new();
        for (&arg, &shape) in own.iter().zip(pattern) {
            match arg.var().and_then(|var| self.structures.get(&var)) {
                _ if shape.is_none() => spread.push(arg),
                Some((tag, fields)) if shape == Some((*tag, fields.len())) => spread.extend(fields),
                _ => return None,
            }
        }
        Some([&spread, later].concat())
    }

    fn copy(&mut self, function: Var, lambda: &Lambda) -> Option<(Var, Body)> {
        let size = lambda.body.size(LARGEST_UNBOXED);
        let pattern = (size <= LARGEST_UNBOXED).then(|| self.pattern(function, lambda))??;
        *self.fuel = self.fuel.checked_sub(size)?;
        let Lambda { params: old, mut body } = rename::copy(lambda, self.vars, 0);
        let mut params = Vec::new();
        for (param, shape) in old.into_iter().zip(&pattern) {
            let Some((tag, count)) = *shape else {
                params.push(param);
                continue;
            };
            self.vars[param].demand = Demand::Lazy;
            let fields: Vec<Var> = (0..count).map(|_| self.vars.push(self.vars[param])).collect();
            let structure =
                Tail::Structure(tag, fields.iter().map(|&field| Atom::Var(field)).collect());
            body.stmts.insert(0, Stmt::Let(param, structure.into()));
            params.extend(fields);
        }
        let copy = self.vars.push(VarData { arity: 0, ..self.vars[function] });
        self.copies.insert(function, (copy, pattern));
        Some((copy, Lambda { params, body }.into()))
    }

    /// That of the function's call of itself which spares the most structures.
    fn pattern(&self, function: Var, lambda: &Lambda) -> Option<Pattern> {
        let mut fresh = FxHashMap::default();
        let mut sources = FxHashMap::default();
        let mut unpacked = Vec::new();
        let mut calls = Vec::new();
        lambda.body.survey(usize::MAX, |body| {
            for stmt in &body.stmts {
                match stmt {
                    Stmt::Let(var, value)
                        if let Some(Tail::Structure(tag, fields)) = value.simple() =>
                    {
                        // A list that grows would give a longer pattern each time.
                        let is_cell = Header::structure(*tag, fields.len()) == Header::PAIR;
                        let is_fresh = self.vars[*var].occurrence.count == 1 && !is_cell;
                        fresh.extend(is_fresh.then_some((*var, (*tag, fields.len()))));
                    }
                    Stmt::Eval(var, value)
                        if let Some(&Tail::Atom(Atom::Var(source))) = value.simple() =>
                    {
                        sources.insert(*var, source);
                    }
                    Stmt::Unpack(unpack) => unpacked.extend(unpack.structure.var()),
                    _ => {}
                }
            }
            if let Tail::Call(call) = &body.tail
                && call.function == Atom::Var(function)
            {
                calls.extend(call.args.get(..lambda.params.len()));
            }
        });
        let unpacked: FxHashSet<&Var> =
            unpacked.iter().map(|var| sources.get(var).unwrap_or(var)).collect();
        let patterns = calls.into_iter().map(|args| {
            let shape = |(arg, param): (&Atom, _)| {
                fresh.get(&arg.var()?).copied().filter(|_| unpacked.contains(param))
            };
            args.iter().zip(&lambda.params).map(shape).collect::<Pattern>()
        });
        let width = |pattern: &Pattern| {
            pattern.iter().map(|shape| shape.map_or(1, |(_, count)| count)).sum::<usize>()
        };
        let spared = |pattern: &Pattern| pattern.iter().flatten().count();
        patterns
            .filter(|pattern| spared(pattern) > 0 && width(pattern) <= MOST_PARAMS)
            .max_by_key(spared)
    }
}
