//! Structures that are examined, and continuations that several branches share.
//!
//! ```text
//! eval b = switch x                  join big() = BIG
//!   0 → FALSE                        switch x
//!   1 → f(y)                           0 → SMALL
//! switch b                             1 → eval b = f(y)
//!   0 → SMALL                              switch b
//!   1 → BIG                                  0 → SMALL
//!                                            1 → jump big()
//! ```

use std::rc::Rc;

use super::{Continuation, Frame, Known, Meaning, Next, Rest, Shape, Simplifier};
use crate::tuning::WIDEST_COPIED;
use crate::{Atom, Body, Demand, Lambda, Place, Stmt, Tail, Unpack, Var, VarData};

impl Simplifier<'_> {
    fn shape(&self, atom: Atom) -> Option<&Rc<Shape>> {
        if let Known::Structure(shape) = &self.known[atom.var()?] { Some(shape) } else { None }
    }

    pub(super) fn tag(&self, atom: Atom) -> Option<u32> {
        match atom {
            Atom::Immediate(value) => value.as_nullary().map(|(tag, _)| tag),
            _ => self.shape(atom)?.tag,
        }
    }

    fn learn_shape(&mut self, atom: Atom, refine: impl FnOnce(&mut Shape)) {
        let mut shape = self.shape(atom).map(|shape| Shape::clone(shape)).unwrap_or_default();
        refine(&mut shape);
        atom.var().inspect(|&var| self.learn(var, Known::Structure(shape.into())));
    }

    pub(super) fn unpack(&mut self, mut unpack: Unpack, rest: &mut Rest) {
        // The fields of a structure that is only taken apart are bound as a function's would be.
        if let Some(Meaning::PutOff(body, _)) =
            unpack.structure.var().map(|var| &self.meanings[var])
            && let Some(Tail::Structure(_, fields)) = body.simple()
            && fields.len() == unpack.count as usize
        {
            rest.stmts.extend(
                unpack
                    .fields
                    .iter()
                    .map(|&(index, var)| Stmt::Let(var, Tail::Atom(fields[index as usize]).into())),
            );
            self.changes += 1;
            return;
        }
        unpack.structure = self.evaluated(unpack.structure);
        if let Some(shape) =
            self.shape(unpack.structure).filter(|shape| shape.count == Some(unpack.count)).cloned()
        {
            unpack.fields.retain(|&(index, var)| {
                let found = shape.fields.binary_search_by_key(&index, |&(index, _)| index);
                found.inspect(|&at| self.meanings[var] = Meaning::Atom(shape.fields[at].1)).is_err()
            });
        }
        if unpack.fields.is_empty() {
            self.changes += 1;
            return;
        }
        self.learn_shape(unpack.structure, |shape| {
            shape.fields.retain(|_| shape.count == Some(unpack.count));
            shape.count = Some(unpack.count);
            shape.fields.extend(unpack.fields.iter().map(|&(index, var)| (index, Atom::Var(var))));
            shape.fields.sort_by_key(|&(index, _)| index);
        });
        self.emit(Stmt::Unpack(unpack));
    }

    pub(super) fn switch(
        &mut self,
        atom: Atom,
        mut alts: Vec<Body>,
        place: Place,
        continuation: &mut Continuation,
    ) -> Next {
        let atom = self.evaluated(atom);
        let only = (alts.len() == 1).then_some(0);
        if let Some(alt) = self.tag(atom).or(only).and_then(|tag| alts.get_mut(tag as usize)) {
            self.changes += 1;
            return Next::Run(std::mem::take(alt).into());
        }
        // Where all branches but one fail, that one can have the continuation as it is.
        let is_shared = alts.iter().filter(|alt| !alt.fails()).count() > 1;
        if is_shared {
            self.share(continuation);
        }
        let alts = alts.into_iter().zip(0..).map(|(alt, tag)| {
            let own = if alt.fails() {
                Vec::new()
            } else if is_shared {
                copied(continuation)
            } else {
                std::mem::take(continuation)
            };
            self.nested(|this| {
                this.learn_shape(atom, |shape| shape.tag = Some(tag));
                this.run(alt.into(), own)
            })
        });
        Next::Done(Tail::Switch(atom, alts.collect(), place))
    }

    /// Makes the continuation one that can be [`copied`].
    fn share(&mut self, continuation: &mut Continuation) {
        match continuation.pop() {
            Some(Frame::Apply(mut call)) => {
                call.args = self.atoms(&call.args);
                self.share(continuation);
                continuation.push(Frame::Apply(call));
            }
            Some(Frame::Then(var, rest)) => {
                self.vars[var].demand = self.vars[var].demand.max(Demand::Strict);
                let landing = self.landing(vec![var], rest, std::mem::take(continuation));
                continuation.push(Frame::Shared(self.template(landing).into()));
            }
            shared => continuation.extend(shared),
        }
    }

    pub(super) fn bind_label(
        &mut self,
        label: Var,
        lambda: Lambda,
        continuation: &mut Continuation,
    ) {
        if self.vars[label].occurrence.count == 1 {
            self.meanings[label] = Meaning::Label(lambda.into());
            return;
        }
        self.share(continuation);
        let landing = self.landing(lambda.params, lambda.body.into(), copied(continuation));
        self.meanings[label] = Meaning::Landing(self.template(landing).into());
    }

    pub(super) fn jump(
        &mut self,
        label: Var,
        args: Vec<Atom>,
        continuation: &mut Continuation,
    ) -> Next {
        match std::mem::take(&mut self.meanings[label]) {
            Meaning::Label(lambda) => self.reduce(*lambda, args),
            Meaning::Landing(landing) => {
                let copy = self.copy(&landing, 0);
                self.meanings[label] = Meaning::Landing(landing);
                continuation.clear();
                let next = self.reduce(copy, args);
                self.changes -= 1;
                next
            }
            _ => Next::Done(Tail::Jump(label, self.atoms(&args))),
        }
    }

    /// A small new function that does what an old body and its continuation do. What is not small
    /// is emitted as join points.
    fn landing(&mut self, params: Vec<Var>, rest: Rest, continuation: Continuation) -> Lambda {
        match (&params[..], rest) {
            (&[param], Rest { stmts, tail: Tail::Switch(atom, alts, place) })
                if stmts.is_empty()
                    && atom == Atom::Var(param)
                    && alts.len() <= WIDEST_COPIED
                    && self.vars[param].demand != Demand::Lazy =>
            {
                self.landing_that_switches(param, alts, place, continuation)
            }
            (_, rest) => self.plain_landing(params, rest, continuation, |_| {}),
        }
    }

    fn plain_landing(
        &mut self,
        params: Vec<Var>,
        rest: Rest,
        continuation: Continuation,
        prepare: impl FnOnce(&mut Self),
    ) -> Lambda {
        self.enter_params(&params);
        let body = self.nested(|this| {
            prepare(this);
            this.run(rest, continuation)
        });
        if matches!(body.simple(), Some(Tail::Atom(_) | Tail::Jump(..) | Tail::Fail(..))) {
            return Lambda { params, body };
        }
        let label = self.fresh(VarData::default());
        let outer: Vec<Var> = params.iter().map(|&param| self.fresh(self.vars[param])).collect();
        self.emit(Stmt::Join(label, Lambda { params, body }));
        Lambda {
            body: Tail::Jump(label, outer.iter().map(|&param| Atom::Var(param)).collect()).into(),
            params: outer,
        }
    }

    /// Keeps the `switch`, so that a branch which knows the tag can go straight on. Each alternative
    /// takes the fields that it needs, and the whole structure only if it needs that.
    fn landing_that_switches(
        &mut self,
        param: Var,
        alts: Vec<Body>,
        place: Place,
        mut continuation: Continuation,
    ) -> Lambda {
        let unpacks = |alt: &Body| match alt.stmts.first() {
            Some(Stmt::Unpack(unpack)) => unpack.structure == Atom::Var(param),
            _ => false,
        };
        let is_needed_whole = usize::from(self.vars[param].occurrence.count)
            > 1 + alts.iter().filter(|alt| unpacks(alt)).count();
        let structure = self.fresh(self.vars[param]);
        self.share(&mut continuation);
        let alts = alts.into_iter().zip(0..).map(|(mut alt, tag)| {
            let unpack = match unpacks(&alt).then(|| alt.stmts.remove(0)) {
                Some(Stmt::Unpack(unpack)) => Some(unpack),
                _ => None,
            };
            let whole = is_needed_whole.then(|| self.fresh(self.vars[param]));
            let fields = unpack.iter().flat_map(|unpack| &unpack.fields);
            let params = fields.map(|&(_, var)| var).chain(whole).collect();
            let Lambda { params, mut body } =
                self.plain_landing(params, alt.into(), copied(&continuation), |this| {
                    if let Some(whole) = whole.map(Atom::Var) {
                        this.meanings[param] = Meaning::Atom(whole);
                        this.learn_shape(whole, |shape| shape.tag = Some(tag));
                    }
                });
            body.stmts.extend(unpack.map(|unpack| {
                let fields = unpack
                    .fields
                    .iter()
                    .zip(&params)
                    .map(|(&(index, _), &var)| (index, var))
                    .collect();
                Stmt::Unpack(Unpack { structure: Atom::Var(structure), fields, ..unpack })
            }));
            body.stmts.extend(
                whole
                    .and(params.last())
                    .map(|&var| Stmt::Let(var, Tail::Atom(Atom::Var(structure)).into())),
            );
            body
        });
        Lambda {
            body: Tail::Switch(Atom::Var(structure), alts.collect(), place).into(),
            params: vec![structure],
        }
    }
}

/// Another of a continuation that has been [shared](Simplifier::share).
fn copied(continuation: &Continuation) -> Continuation {
    let frames = continuation.iter().map(|frame| match frame {
        Frame::Apply(call) => Frame::Apply(call.clone()),
        Frame::Shared(lambda) => Frame::Shared(Rc::clone(lambda)),
        Frame::Then(..) => unreachable!("the continuation has been shared"),
    });
    frames.collect()
}
