//! Fuses a function that walks a structure with the function that builds it, so that no structure is built.
//!
//! ```text
//! rec from = λ(n) <1 | n, from(n + 1)>          rec sum_from = λ(total, n)
//! rec sum = λ(total, l) switch l                  sum_from(total + n, n + 1)
//!   0 → total                                   sum_from(0, 1)
//!   1 → sum(total + x, xs)
//! sum(0, from(1))
//! ```
//!
//! No function is known by name. A *consumer* examines one parameter, at a *hole* in its body, and calls itself on a
//! field of it. A *producer* gives a structure, of which that field is a suspended call of itself. The fused function
//! is the consumer with the producer's body in the hole, and what follows the hole at each place where the producer
//! has made a structure. It may be a consumer or a producer in its turn, so a pipeline fuses a stage in each round.
//!
//! No work is done twice: the structure, and each tail of it, must have just one use on any path.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use rustc_hash::FxHashMap;

use crate::tuning::{LARGEST_FUSED, MOST_CELL_EXITS};
use crate::{
    Atom, Body, Call, Demand, Lambda, MOST_PARAMS, Program, Stmt, Tail, Var, VarData, rename,
};

/// Returns whether anything changed. The program must have been simplified, and its occurrences found.
pub fn run(program: &mut Program, fuel: &mut usize) -> bool {
    let mut pass = Pass { vars: &mut program.vars, loops: FxHashMap::default(), fuel, fusions: 0 };
    pass.body(&mut program.body);
    pass.fusions > 0
}

struct Pass<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    /// The recursive functions that are small enough to fuse.
    loops: FxHashMap<Var, Lambda>,
    fuel: &'a mut usize,
    fusions: usize,
}

/// One consumer and one producer, while their fused function is written.
struct Fusion {
    consumer: Var,
    producer: Var,
    fused: Var,
    /// Of the parameter that is consumed.
    position: usize,
    /// The consumer's other parameters.
    others: Vec<Atom>,
    producer_arity: usize,
    /// Whether the consumer is sure to reach its hole.
    is_strict: bool,
    /// What follows the hole, as a function of the structure.
    onward: Lambda,
    cell_exits: usize,
    /// Whether the fused function goes round by itself.
    is_tied: bool,
}

impl Pass<'_> {
    fn body(&mut self, body: &mut Body) {
        let mut stmts = Vec::with_capacity(body.stmts.len());
        for mut stmt in std::mem::take(&mut body.stmts) {
            match &mut stmt {
                Stmt::Eval(_, Body { tail: Tail::Call(call), stmts: own }) if own.is_empty() => {
                    self.site(call, &mut stmts)
                }
                Stmt::Let(_, inner) | Stmt::Join(_, Lambda { body: inner, .. }) => {
                    deeper(|| self.body(inner))
                }
                Stmt::Rec(group) => {
                    group.iter_mut().for_each(|(var, inner)| self.member(*var, inner))
                }
                _ => {}
            }
            stmts.push(stmt);
        }
        match &mut body.tail {
            Tail::Call(call) => self.site(call, &mut stmts),
            Tail::Lambda(lambda) => deeper(|| self.body(&mut lambda.body)),
            Tail::Switch(_, alts, _) => deeper(|| alts.iter_mut().for_each(|alt| self.body(alt))),
            _ => {}
        }
        body.stmts = stmts;
    }

    /// One that has just changed waits for the next round, when it has been simplified.
    fn member(&mut self, var: Var, definition: &mut Body) {
        let fusions = self.fusions;
        deeper(|| self.body(definition));
        let is_fit = self.fusions == fusions && definition.size(LARGEST_FUSED) <= LARGEST_FUSED;
        self.loops
            .extend(definition.lambda().filter(|_| is_fit).map(|lambda| (var, lambda.clone())));
    }

    /// The simplifier has put the suspensions that only this call uses just `before` it.
    fn site(&mut self, call: &mut Call, before: &mut Vec<Stmt>) {
        let Some(consumer) = call.function.var().filter(|var| self.loops.contains_key(var)) else {
            return;
        };
        for at in (before.len().saturating_sub(call.args.len())..before.len()).rev() {
            let Stmt::Let(list, source) = &before[at] else { return };
            let data = &self.vars[*list];
            let position = call.args.iter().position(|&arg| arg == Atom::Var(*list));
            let is_private =
                data.occurrence.count == 1 && data.demand == Demand::Lazy && !data.is_fused;
            let Some(position) = position.filter(|_| is_private) else { continue };
            let Some((fused, definition)) = self.fuse(consumer, position, call.args.len(), source)
            else {
                continue;
            };
            let Stmt::Let(_, source) = before.remove(at) else { return };
            let (stmts, Tail::Call(produce)) = source.into_parts() else { return };
            before.extend(stmts);
            before.push(Stmt::Rec(vec![(fused, definition.into())]));
            call.function = Atom::Var(fused);
            call.args.splice(position..=position, produce.args);
            self.fusions += 1;
            return;
        }
    }

    fn fuse(
        &mut self,
        consumer: Var,
        position: usize,
        given: usize,
        source: &Body,
    ) -> Option<(Var, Lambda)> {
        let Tail::Call(produce) = &source.tail else { return None };
        let producer = produce.function.var()?;
        let making = self.loops.get(&producer)?;
        let using = &self.loops[&consumer];
        let size = making.body.size(LARGEST_FUSED) + using.body.size(LARGEST_FUSED);
        let is_fit = making.params.len() == produce.args.len()
            && (position..=given).contains(&using.params.len())
            && making.params.len() + using.params.len() <= MOST_PARAMS
            && making.params.iter().all(|&param| self.vars[param].demand == Demand::Lazy)
            && size <= LARGEST_FUSED.min(*self.fuel)
            && uses(&using.body, *using.params.get(position)?) == 1;
        if !is_fit {
            return None;
        }
        let first_copy = self.vars.next_idx();
        let mut making = rename::copy(making, self.vars, 0);
        let Lambda { mut params, mut body } = rename::copy(using, self.vars, 0);
        let list = params.remove(position);
        let (hole, at, is_strict) = hole(&mut body, list)?;
        if !is_strict && !is_harmless(&source.stmts) {
            return None;
        }
        let Stmt::Eval(cell, _) = hole.stmts[at] else { return None };
        let rest = Body {
            stmts: hole.stmts.drain(at..).skip(1).collect(),
            tail: std::mem::take(&mut hole.tail),
        };
        self.vars[cell].demand = Demand::Lazy;
        let mut fusion = Fusion {
            consumer,
            producer,
            fused: self.vars.push(VarData { arity: 0, ..self.vars[consumer] }),
            position,
            others: params.iter().map(|&param| Atom::Var(param)).collect(),
            producer_arity: making.params.len(),
            is_strict,
            onward: Lambda { params: vec![cell], body: rest },
            cell_exits: 0,
            is_tied: false,
        };
        self.exits(&mut fusion, &mut making.body, &mut FxHashMap::default());
        if !fusion.is_tied || fusion.cell_exits > MOST_CELL_EXITS {
            return None;
        }
        let (stmts, tail) = making.body.into_parts();
        hole.stmts.extend(stmts);
        hole.tail = tail;
        params.splice(position..position, making.params);
        let size = Some(body.size(LARGEST_FUSED)).filter(|&size| size <= LARGEST_FUSED)?;
        *self.fuel = self.fuel.checked_sub(size)?;
        self.vars[first_copy..].iter_mut().for_each(|var| var.is_fused = true);
        Some((fusion.fused, Lambda { params, body }))
    }

    /// Gives each result of the producer to the consumer. `tails` are its suspended calls of itself so far.
    fn exits(&mut self, fusion: &mut Fusion, body: &mut Body, tails: &mut FxHashMap<Var, Lambda>) {
        for stmt in &mut body.stmts {
            match stmt {
                Stmt::Join(_, label) => self.exits(fusion, &mut label.body, tails),
                Stmt::Let(var, source) if self.is_tail(fusion, *var, source) => {
                    tails.insert(*var, Lambda { params: Vec::new(), body: source.clone() });
                }
                _ => {}
            }
        }
        match &mut body.tail {
            Tail::Switch(_, alts, _) => {
                alts.iter_mut().for_each(|alt| self.exits(fusion, alt, tails))
            }
            Tail::Jump(..) | Tail::Fail(..) => {}
            Tail::Call(call) if fusion.is_produced_by(call) => {
                call.args = fusion.arguments(&call.args);
                call.function = Atom::Var(fusion.fused);
            }
            Tail::Structure(..) | Tail::Atom(Atom::Immediate(_)) => {
                let Lambda { params, body: mut onward } =
                    rename::copy(&fusion.onward, self.vars, 0);
                if let Tail::Structure(tag, fields) = &body.tail {
                    fusion.cell_exits += 1;
                    self.tie(fusion, &mut onward, params[0], *tag, fields, tails);
                }
                let (stmts, tail) = onward.into_parts();
                body.stmts
                    .push(Stmt::Let(params[0], std::mem::replace(&mut body.tail, tail).into()));
                body.stmts.extend(stmts);
            }
            // The rest of the structure comes from elsewhere, and the consumer goes on as it was.
            _ => {
                let place = self.vars[fusion.consumer].place;
                let rest = self.vars.push(VarData { place, ..VarData::default() });
                let args = fusion.arguments(&[Atom::Var(rest)]);
                let call = Tail::Call(Call {
                    function: Atom::Var(fusion.consumer),
                    args,
                    place,
                    depth: 0,
                });
                body.stmts.push(Stmt::Eval(rest, std::mem::replace(&mut body.tail, call).into()));
            }
        }
    }

    fn is_tail(&self, fusion: &Fusion, var: Var, source: &Body) -> bool {
        matches!(&source.tail, Tail::Call(call) if fusion.is_produced_by(call))
            && self.vars[var].occurrence.count == 1
            && self.vars[var].demand == Demand::Lazy
            && !source.stmts.iter().any(|stmt| matches!(stmt, Stmt::Join(..)))
            && (fusion.is_strict || is_harmless(&source.stmts))
    }

    /// Where the consumer calls itself on a field that is a call of the producer, it calls the fused function.
    fn tie(
        &mut self,
        fusion: &mut Fusion,
        onward: &mut Body,
        cell: Var,
        tag: u32,
        fields: &[Atom],
        tails: &FxHashMap<Var, Lambda>,
    ) {
        let alt = match &mut onward.tail {
            Tail::Switch(atom, alts, _) if *atom == Atom::Var(cell) && onward.stmts.is_empty() => {
                alts.get_mut(tag as usize)
            }
            _ => Some(onward),
        };
        let Some(alt) = alt.filter(|alt| uses(alt, cell) == 1) else { return };
        let unpack = alt.stmts.iter().find_map(|stmt| match stmt {
            Stmt::Unpack(unpack) if unpack.structure == Atom::Var(cell) => Some(unpack.clone()),
            _ => None,
        });
        for (index, field) in unpack
            .filter(|it| it.count as usize == fields.len())
            .into_iter()
            .flat_map(|it| it.fields)
        {
            if let Some(tail) = fields[index as usize].var().and_then(|var| tails.get(&var))
                && uses(alt, field) == 1
            {
                self.redirect(fusion, alt, field, tail);
            }
        }
    }

    fn redirect(&mut self, fusion: &mut Fusion, body: &mut Body, field: Var, tail: &Lambda) {
        body.children_mut().for_each(|child| self.redirect(fusion, child, field, tail));
        if let Tail::Call(call) = &mut body.tail
            && call.function == Atom::Var(fusion.consumer)
            && call.args.len() > fusion.others.len()
            && call.args[fusion.position] == Atom::Var(field)
            && let (stmts, Tail::Call(produce)) = rename::copy(tail, self.vars, 0).body.into_parts()
        {
            call.function = Atom::Var(fusion.fused);
            call.args.splice(fusion.position..=fusion.position, produce.args);
            body.stmts.extend(stmts);
            fusion.is_tied = true;
        }
    }
}

impl Fusion {
    fn is_produced_by(&self, call: &Call) -> bool {
        call.function == Atom::Var(self.producer) && call.args.len() == self.producer_arity
    }

    /// The consumer's own arguments, with these in place of the structure.
    fn arguments(&self, inner: &[Atom]) -> Vec<Atom> {
        let (before, after) = self.others.split_at(self.position);
        [before, inner, after].concat()
    }
}

/// Whether the statements may be run although nothing needs them.
fn is_harmless(stmts: &[Stmt]) -> bool {
    stmts.iter().all(|stmt| match stmt {
        Stmt::Let(..) | Stmt::Rec(_) => true,
        Stmt::Eval(_, body) => {
            matches!(body.simple(), Some(Tail::Prim(prim, ..)) if prim.is_cheap())
        }
        Stmt::Unpack(_) | Stmt::Join(..) => false,
    })
}

/// The body and the statement that evaluate `list`, and whether every path leads there. The way there may be taken
/// again for one cell, so it must be quick.
fn hole(body: &mut Body, list: Var) -> Option<(&mut Body, usize, bool)> {
    for at in 0..body.stmts.len() {
        match &body.stmts[at] {
            Stmt::Eval(_, source) => match *source.simple()? {
                Tail::Atom(atom) if atom == Atom::Var(list) => return Some((body, at, true)),
                Tail::Atom(_) => {}
                Tail::Prim(prim, ..) if prim.is_cheap() => {}
                _ => return None,
            },
            Stmt::Unpack(_) => {}
            _ => return None,
        }
    }
    let Tail::Switch(_, alts, _) = &mut body.tail else { return None };
    let mut users = alts.iter_mut().filter(|alt| uses(alt, list) > 0);
    let only = users.next().filter(|_| users.next().is_none())?;
    hole(only, list).map(|(body, at, _)| (body, at, false))
}

/// The most uses of the variable in one run of the body: 0, 1, or 2 for more.
fn uses(body: &Body, var: Var) -> usize {
    let atom = Atom::Var(var);
    let in_stmts = body.stmts.iter().map(|stmt| match stmt {
        Stmt::Eval(_, inner) | Stmt::Join(_, Lambda { body: inner, .. }) => uses(inner, var),
        Stmt::Unpack(unpack) => usize::from(unpack.structure == atom),
        _ => stmt.definitions().map(|(_, inner)| uses(inner, var)).sum(),
    });
    let below = match &body.tail {
        Tail::Lambda(lambda) => 2 * uses(&lambda.body, var),
        Tail::Switch(_, alts, _) => alts.iter().map(|alt| uses(alt, var)).max().unwrap_or(0),
        _ => 0,
    };
    (in_stmts.sum::<usize>() + below + body.tail.atoms().filter(|&used| used == atom).count())
        .min(2)
}
