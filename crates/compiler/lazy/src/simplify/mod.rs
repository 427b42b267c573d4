//! One round of inlining and of the rules that it uncovers.
//!
//! ```text
//! let first = λ(p) (unpack p {0: x}; x)      a
//! let pair = <1 | a, b>
//! first(pair)
//! ```
//!
//! The simplifier takes the old program apart as it walks it, and writes the new one. It carries a
//! *continuation*: what is to be done with the value of the present expression. A call meets its
//! function that way, and a structure the `switch` that examines it.
//!
//! - A binding that is used once is *put off*, and simplified where it is used ([`bindings`]).
//! - A small function, or one that is given a known function, is inlined ([`calls`]).
//! - Where an expression branches, its continuation is made small enough to copy into each branch,
//!   by turning its large parts into join points. That is case-of-case ([`branches`]).
//!
//! Variables keep their names. Only a copy of a function gets new ones.

mod bindings;
mod branches;
mod calls;
mod selectors;

use std::rc::Rc;

use index_vec::IndexVec;
use quartet_source::nesting::deeper;
use quartet_values::Value;

use crate::{Atom, Body, Call, Demand, Lambda, Place, Prim, Program, Stmt, Tail, Var, VarData};

/// Returns how many rules were applied. The occurrences must have been found. Copies are paid for from `fuel`.
pub fn run(program: &mut Program, fuel: &mut usize) -> usize {
    let mut simplifier = Simplifier {
        meanings: IndexVec::new(),
        known: IndexVec::new(),
        vars: &mut program.vars,
        learnt: Vec::new(),
        out: Vec::new(),
        last_action: 0,
        fuel,
        changes: 0,
    };
    simplifier.grow_tables();
    program.params.iter().for_each(|&param| simplifier.known[param] = Known::Evaluated);
    program.body = simplifier.apart(std::mem::take(&mut program.body), Vec::new());
    program.is_simplified = true;
    simplifier.changes
}

/// What a variable of the old program stands for.
#[derive(Default)]
enum Meaning {
    #[default]
    Itself,
    Atom(Atom),
    /// An old expression, and its size with that of all that is put off in it.
    PutOff(Box<Body>, usize),
    /// An old label that is jumped to once.
    Label(Box<Lambda>),
    /// A label that has been simplified, with the continuation in it. This is what a jump becomes.
    Landing(Rc<Lambda>),
}

/// What is known of a variable of the new program, at the present point.
#[derive(Clone, Default)]
enum Known {
    #[default]
    Nothing,
    /// This is its value.
    Same(Atom),
    Evaluated,
    Structure(Rc<Shape>),
    Function(Rc<Function>),
    /// It is a suspension of this call, which is [cheap](crate::arity).
    Cheap(Rc<Call>),
}

#[derive(Clone, Default)]
struct Shape {
    tag: Option<u32>,
    count: Option<u32>,
    /// In order.
    fields: Vec<(u32, Atom)>,
}

struct Function {
    arity: usize,
    /// Its definition and size, if it may be inlined.
    unfolding: Option<(Lambda, usize)>,
}

/// What is left of an old body. The last statement is the next.
struct Rest {
    stmts: Vec<Stmt>,
    tail: Tail,
}

enum Frame {
    /// Call the value. The call's own `function` means nothing.
    Apply(Call),
    /// Bind the value, and go on.
    Then(Var, Rest),
    /// A function of the value that may be copied. Nothing is below it.
    Shared(Rc<Lambda>),
}

/// The last frame is the first to get the value.
type Continuation = Vec<Frame>;

enum Next {
    Run(Rest),
    Done(Tail),
}

struct Simplifier<'a> {
    vars: &'a mut IndexVec<Var, VarData>,
    meanings: IndexVec<Var, Meaning>,
    known: IndexVec<Var, Known>,
    /// What was known before, of the variables that evaluating and branching have told more about.
    learnt: Vec<(Var, Known)>,
    /// The new statements of the present body, after those of the bodies around it.
    out: Vec<Stmt>,
    /// The length of `out` after its last statement that is more than a binding.
    last_action: usize,
    fuel: &'a mut usize,
    changes: usize,
}

impl From<Body> for Rest {
    fn from(body: Body) -> Rest {
        let (mut stmts, tail) = body.into_parts();
        stmts.reverse();
        Rest { stmts, tail }
    }
}

impl From<Tail> for Next {
    /// Goes on with a tail as if it were an old one.
    fn from(tail: Tail) -> Next {
        Next::Run(Rest { stmts: Vec::new(), tail })
    }
}

impl Simplifier<'_> {
    fn grow_tables(&mut self) {
        self.meanings.resize_with(self.vars.len(), Meaning::default);
        self.known.resize(self.vars.len(), Known::Nothing);
    }

    /// A new variable like `model`, which counts as used often.
    fn fresh(&mut self, model: VarData) -> Var {
        let mut data = VarData { wider: None, arity: 0, ..model };
        data.occurrence.count = u8::MAX;
        let var = self.vars.push(data);
        self.grow_tables();
        var
    }

    fn copy(&mut self, lambda: &Lambda, depth: u8) -> Lambda {
        let copy = crate::rename::copy(lambda, self.vars, depth);
        self.grow_tables();
        copy
    }

    fn learn(&mut self, var: Var, known: Known) {
        self.learnt.push((var, std::mem::replace(&mut self.known[var], known)));
    }

    fn emit(&mut self, stmt: Stmt) {
        let is_action = !matches!(stmt, Stmt::Let(..) | Stmt::Rec(_));
        self.out.push(stmt);
        if is_action {
            self.last_action = self.out.len();
        }
    }

    /// Does `work` in a scope of its own, and returns the tail with the start of its statements,
    /// which are still in `out`, and whether all of those are bindings.
    fn scope(&mut self, work: impl FnOnce(&mut Self) -> Tail) -> (Tail, usize, bool) {
        let start = self.out.len();
        let learnt = self.learnt.len();
        let last_action = self.last_action;
        let tail = deeper(|| work(self));
        for (var, known) in self.learnt.drain(learnt..).rev() {
            self.known[var] = known;
        }
        (tail, start, std::mem::replace(&mut self.last_action, last_action) <= start)
    }

    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Tail) -> Body {
        let (tail, start, _) = self.scope(work);
        Body { stmts: self.out.split_off(start), tail }
    }

    fn apart(&mut self, body: Body, continuation: Continuation) -> Body {
        self.nested(|this| this.run(body.into(), continuation))
    }

    /// Emits the statements for an old body and its continuation, and returns their tail.
    fn run(&mut self, mut rest: Rest, mut continuation: Continuation) -> Tail {
        loop {
            let next = match rest.stmts.pop() {
                Some(stmt) => self.stmt(stmt, rest, &mut continuation),
                None => self.tail(rest.tail, &mut continuation),
            };
            match next {
                Next::Run(next) => rest = next,
                Next::Done(tail) => return tail,
            }
        }
    }

    fn stmt(&mut self, stmt: Stmt, mut rest: Rest, continuation: &mut Continuation) -> Next {
        match stmt {
            Stmt::Let(var, body) if self.vars[var].demand == Demand::Lazy => self.bind(var, body),
            Stmt::Let(var, body) | Stmt::Eval(var, body) => {
                // To evaluate something and return it is a tail call.
                if !rest.stmts.is_empty()
                    || !matches!(rest.tail, Tail::Atom(atom) if atom == Atom::Var(var))
                {
                    continuation.push(Frame::Then(var, rest));
                }
                return Next::Run(body.into());
            }
            Stmt::Rec(group) => self.bind_group(group),
            Stmt::Unpack(unpack) => self.unpack(unpack, &mut rest),
            Stmt::Join(label, lambda) => self.bind_label(label, lambda, continuation),
        }
        Next::Run(rest)
    }

    fn tail(&mut self, tail: Tail, continuation: &mut Continuation) -> Next {
        match tail {
            Tail::Atom(atom) => self.enter(atom, continuation),
            Tail::Lambda(lambda) if matches!(continuation.last(), Some(Frame::Apply(_))) => {
                self.apply_lambda(*lambda, continuation)
            }
            Tail::Lambda(_) | Tail::Structure(..) => self.value(tail, continuation),
            Tail::Call(call) => {
                let function = call.function;
                match continuation.last_mut() {
                    Some(Frame::Apply(later)) => _ = later.args.splice(0..0, call.args),
                    _ => continuation.push(Frame::Apply(call)),
                }
                self.enter(function, continuation)
            }
            Tail::Prim(Prim::IsReady, args, place) => {
                let args = self.atoms(&args);
                let is_known = self.is_evaluated(args[0]);
                self.give(
                    if is_known {
                        Tail::Atom(Atom::truth(true))
                    } else {
                        Tail::Prim(Prim::IsReady, args, place)
                    },
                    continuation,
                )
            }
            Tail::Prim(prim, args, place) => self.primitive(prim, &args, place, continuation),
            Tail::Switch(atom, alts, place) => self.switch(atom, alts, place, continuation),
            Tail::Jump(label, args) => self.jump(label, args, continuation),
            Tail::Fail(..) => Next::Done(tail),
        }
    }

    /// Evaluates an old atom.
    fn enter(&mut self, atom: Atom, continuation: &mut Continuation) -> Next {
        if let Some(body) = self.take_put_off(atom) {
            return Next::Run(body.into());
        }
        let atom = self.atom(atom);
        match continuation.pop() {
            Some(Frame::Apply(call)) => self.call(Call { function: atom, ..call }, continuation),
            frame => {
                continuation.extend(frame);
                self.give(Tail::Atom(atom), continuation)
            }
        }
    }

    /// The frame that binds the next value, unless that is returned.
    fn binder(&mut self, continuation: &mut Continuation) -> Option<(Var, Rest)> {
        match continuation.pop()? {
            Frame::Then(var, rest) => Some((var, rest)),
            Frame::Shared(lambda) => {
                let Lambda { params, body } = self.copy(&lambda, 0);
                Some((params[0], body.into()))
            }
            Frame::Apply(call) => {
                let function = self.fresh(VarData { place: call.place, ..VarData::default() });
                Some((
                    function,
                    Rest {
                        stmts: Vec::new(),
                        tail: Tail::Call(Call { function: Atom::Var(function), ..call }),
                    },
                ))
            }
        }
    }

    /// Hands an old function or structure to the continuation.
    fn value(&mut self, value: Tail, continuation: &mut Continuation) -> Next {
        if let Some((var, rest)) = self.binder(continuation) {
            self.bind(var, value.into());
            return Next::Run(rest);
        }
        Next::Done(match value {
            Tail::Lambda(lambda) => Tail::Lambda(self.lambda(*lambda).into()),
            Tail::Structure(tag, fields) => Tail::Structure(tag, self.atoms(&fields)),
            other => other,
        })
    }

    /// Hands what a new atom, call or primitive gives to the continuation.
    fn give(&mut self, tail: Tail, continuation: &mut Continuation) -> Next {
        let Some((var, rest)) = self.binder(continuation) else { return Next::Done(tail) };
        match tail {
            Tail::Atom(atom) if self.is_evaluated(atom) => self.meanings[var] = Meaning::Atom(atom),
            // A copy of a shared continuation may only pass the value on.
            _ if rest.stmts.is_empty()
                && matches!(rest.tail, Tail::Atom(atom) if atom == Atom::Var(var)) =>
            {
                return self.give(tail, continuation);
            }
            _ => self.evaluate(var, tail),
        }
        Next::Run(rest)
    }

    fn evaluate(&mut self, var: Var, tail: Tail) {
        if let Tail::Atom(Atom::Var(suspended)) = tail {
            self.learn(suspended, Known::Same(Atom::Var(var)));
            self.vars[var].name = self.vars[var].name.or(self.vars[suspended].name);
        }
        self.known[var] = Known::Evaluated;
        self.emit(Stmt::Eval(var, tail.into()));
    }

    fn is_evaluated(&self, atom: Atom) -> bool {
        atom.var().is_none_or(|var| !matches!(self.known[var], Known::Nothing | Known::Cheap(_)))
    }

    /// The new atom for the value of an old one.
    fn evaluated(&mut self, atom: Atom) -> Atom {
        let atom = self.atom(atom);
        let Some(suspended) = atom.var().filter(|_| !self.is_evaluated(atom)) else { return atom };
        let var = self.fresh(self.vars[suspended]);
        self.evaluate(var, Tail::Atom(atom));
        Atom::Var(var)
    }

    fn primitive(
        &mut self,
        prim: Prim,
        args: &[Atom],
        place: Place,
        continuation: &mut Continuation,
    ) -> Next {
        let args: Vec<Atom> = args.iter().map(|&arg| self.evaluated(arg)).collect();
        let small = |number: Option<i64>| number.and_then(Value::small).map(Atom::Immediate);
        let numbers = args[0].small().zip(args.last().and_then(|last| last.small()));
        let folded = match prim {
            Prim::Int(arith) => small(numbers.and_then(|(a, b)| arith.on_words(a, b))),
            Prim::IntCompare(cond) | Prim::Order(cond) => {
                numbers.map(|(a, b)| Atom::truth(cond.holds(a, b)))
            }
            Prim::Identical if args.iter().all(|arg| matches!(arg, Atom::Immediate(_))) => {
                Some(Atom::truth(args[0] == args[1]))
            }
            Prim::ToFloat => args[0].small().map(|number| Atom::Float((number as f64).to_bits())),
            // What a NaN's sign comes to is left to the processor.
            Prim::Float(op)
                if let [Atom::Float(a), .., Atom::Float(b)] | [Atom::Float(a @ b)] = args[..] =>
            {
                let result = op.apply(f64::from_bits(a), f64::from_bits(b));
                (!result.is_nan()).then(|| Atom::Float(result.to_bits()))
            }
            Prim::Tag => small(self.tag(args[0]).map(i64::from)),
            _ => None,
        };
        self.changes += usize::from(folded.is_some());
        self.give(folded.map_or(Tail::Prim(prim, args, place), Tail::Atom), continuation)
    }
}
