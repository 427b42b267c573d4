//! Finds the bindings that are [selectors](crate::selection), however they are spelt.
//!
//! ```text
//! let fst = λ(p) (unpack p {0: x, 1: y}; x)       let fst = …
//! let t = snd(q)                                  let t = (unpack q {1: y}; y)
//! let a = fst(t)                                  let a = (unpack t {0: x}; x)
//! ```
//!
//! This must be known before the binding is simplified, since one that is used once would be moved to its use
//! first. So the definition is run on symbols for a few steps. It is a selector if all that it evaluates lies on
//! one *path*: a structure from outside, a field of that, a field of the field, and so on. Each step of the path
//! becomes a binding of its own.

use smallvec::SmallVec;

use super::{Known, Meaning, Simplifier};
use crate::selection::only_survivor;
use crate::tuning::MOST_SELECTOR_STEPS;
use crate::{Atom, Body, Demand, Lambda, Place, Stmt, Tail, Unpack, Var, VarData};

/// What a variable of the definition stands for.
#[derive(Clone, Copy)]
enum Symbol<'b> {
    Outside(Atom),
    Suspension(&'b Body),
    /// A field of the value at this depth of the path.
    Field(usize, &'b Unpack, u32),
    Value(Value<'b>),
}

#[derive(Clone, Copy)]
enum Value<'b> {
    Function(&'b Lambda),
    /// At this depth. The structure from outside is at 0.
    OnPath(usize),
}

/// A `switch` that fails on every tag but one.
#[derive(Clone, Copy)]
struct Test<'b> {
    alts: &'b [Body],
    tag: u32,
    place: Place,
}

struct Step<'b> {
    test: Option<Test<'b>>,
    unpack: &'b Unpack,
    index: u32,
}

struct Run<'b> {
    simplifier: &'b Simplifier<'b>,
    /// The latest is last.
    symbols: SmallVec<[(Var, Symbol<'b>); 8]>,
    root: Option<Var>,
    path: Vec<Step<'b>>,
    /// What the last value of the path has passed.
    test: Option<Test<'b>>,
    steps: usize,
}

/// A step of a path that borrows nothing.
struct Selection {
    /// The alternatives, all of which fail but that for the tag, and the place of the `switch`.
    test: Option<(Vec<Body>, u32, Place)>,
    count: u32,
    index: u32,
    place: Place,
}

impl Simplifier<'_> {
    /// If an old definition is a selector, puts it in the plain form. Returns the bindings that must come before
    /// it, which are for all but the last step of its path.
    pub(super) fn make_plain(&mut self, var: Var, body: &mut Body) -> Vec<(Var, Body)> {
        let mut earlier = Vec::new();
        if self.vars[var].occurrence.count > 0
            && let Some((mut structure, mut path)) = self.path(body)
            && let Some(last) = path.pop()
        {
            let model = VarData { place: self.vars[var].place, ..VarData::default() };
            for step in path {
                let selector = self.selector(structure, step, model);
                structure = self.fresh(model);
                earlier.push((structure, selector));
            }
            *body = self.selector(structure, last, model);
        }
        earlier
    }

    fn path(&self, body: &Body) -> Option<(Var, Vec<Selection>)> {
        if body.tail.is_value() || body.selection().is_some() {
            return None;
        }
        let mut run = Run {
            simplifier: self,
            symbols: SmallVec::new(),
            root: None,
            path: Vec::new(),
            test: None,
            steps: 0,
        };
        let Value::OnPath(depth) = run.body(body)? else { return None };
        if depth < run.path.len() || run.test.is_some() {
            return None;
        }
        Some((run.root?, run.path.into_iter().map(Selection::from).collect()))
    }

    fn selector(&mut self, structure: Var, selection: Selection, model: VarData) -> Body {
        let Selection { test, count, index, place } = selection;
        let value = self.fresh(model);
        let field = self.fresh(model);
        let evaluate = Stmt::Eval(value, Tail::Atom(Atom::Var(structure)).into());
        let unpack = Stmt::Unpack(Unpack {
            structure: Atom::Var(value),
            count,
            fields: vec![(index, field)],
            place,
        });
        let result = Tail::Atom(Atom::Var(field));
        let Some((mut alts, tag, place)) = test else {
            return Body { stmts: vec![evaluate, unpack], tail: result };
        };
        alts[tag as usize] = Body { stmts: vec![unpack], tail: result };
        Body { stmts: vec![evaluate], tail: Tail::Switch(Atom::Var(value), alts, place) }
    }
}

impl From<Step<'_>> for Selection {
    fn from(Step { test, unpack, index }: Step) -> Selection {
        let failure = |alt: &Body| if alt.fails() { alt.clone() } else { Body::default() };
        let test = test.map(|test| (test.alts.iter().map(failure).collect(), test.tag, test.place));
        Selection { test, count: unpack.count, index, place: unpack.place }
    }
}

/// `None` means that the definition is no selector.
impl<'b> Run<'b> {
    fn body(&mut self, body: &'b Body) -> Option<Value<'b>> {
        self.steps += 1 + body.stmts.len();
        if self.steps > MOST_SELECTOR_STEPS {
            return None;
        }
        body.stmts.iter().try_for_each(|stmt| self.stmt(stmt))?;
        match &body.tail {
            Tail::Atom(atom) => self.evaluate(self.symbol(*atom)),
            Tail::Lambda(lambda) => Some(Value::Function(lambda)),
            Tail::Call(call) => self.call(self.symbol(call.function), &self.symbols(&call.args)),
            Tail::Jump(label, args) => {
                self.call(self.symbol(Atom::Var(*label)), &self.symbols(args))
            }
            Tail::Switch(subject, alts, place) => {
                let (tag, alt) = only_survivor(alts)?;
                let depth = self.structure(*subject)?;
                if alts.len() > 1 {
                    self.require(depth, Test { alts, tag, place: *place })?;
                }
                self.body(alt)
            }
            _ => None,
        }
    }

    fn stmt(&mut self, stmt: &'b Stmt) -> Option<()> {
        match stmt {
            Stmt::Let(var, body) => self.bind(*var, Symbol::Suspension(body)),
            Stmt::Eval(var, body) => {
                let value = self.body(body)?;
                self.bind(*var, Symbol::Value(value))
            }
            Stmt::Unpack(unpack) => {
                let depth = self.structure(unpack.structure)?;
                let mut fields = unpack.fields.iter();
                fields.try_for_each(|&(index, var)| {
                    self.bind(var, Symbol::Field(depth, unpack, index))
                })
            }
            Stmt::Join(label, lambda) => self.bind(*label, Symbol::Value(Value::Function(lambda))),
            Stmt::Rec(_) => None,
        }
    }

    fn bind(&mut self, var: Var, mut symbol: Symbol<'b>) -> Option<()> {
        // The symbols are one table, so a second call of a function would confuse its variables.
        if self.symbols.iter().any(|&(bound, _)| bound == var)
            || self.symbols.len() > MOST_SELECTOR_STEPS
        {
            return None;
        }
        if self.simplifier.vars[var].demand != Demand::Lazy {
            symbol = Symbol::Value(self.evaluate(symbol)?);
        }
        self.symbols.push((var, symbol));
        Some(())
    }

    fn symbol(&self, atom: Atom) -> Symbol<'b> {
        let own = self.symbols.iter().find(|&&(var, _)| Atom::Var(var) == atom);
        own.map_or(Symbol::Outside(atom), |&(_, symbol)| symbol)
    }

    fn symbols(&self, atoms: &[Atom]) -> SmallVec<[Symbol<'b>; 4]> {
        atoms.iter().map(|&atom| self.symbol(atom)).collect()
    }

    fn evaluate(&mut self, symbol: Symbol<'b>) -> Option<Value<'b>> {
        match symbol {
            Symbol::Value(value) => Some(value),
            Symbol::Suspension(body) => self.body(body),
            Symbol::Outside(atom) => {
                let var = atom.var()?;
                if let Some(lambda) = self.function(var) {
                    return Some(Value::Function(lambda));
                }
                (*self.root.get_or_insert(var) == var).then_some(Value::OnPath(0))
            }
            Symbol::Field(depth, unpack, index) => {
                if depth == self.path.len() {
                    self.path.push(Step { test: self.test.take(), unpack, index });
                }
                (self.path[depth].index == index).then_some(Value::OnPath(depth + 1))
            }
        }
    }

    /// The definition of a function from outside.
    fn function(&self, var: Var) -> Option<&'b Lambda> {
        let var = match &self.simplifier.meanings[var] {
            Meaning::PutOff(body, _) => return body.lambda(),
            Meaning::Atom(atom) => atom.var()?,
            _ => var,
        };
        let Known::Function(function) = &self.simplifier.known[var] else { return None };
        function.unfolding.as_ref().map(|(lambda, _)| lambda)
    }

    /// Evaluates it, and returns its depth.
    fn structure(&mut self, atom: Atom) -> Option<usize> {
        let Value::OnPath(depth) = self.evaluate(self.symbol(atom))? else { return None };
        Some(depth)
    }

    fn require(&mut self, depth: usize, test: Test<'b>) -> Option<()> {
        let passed = match self.path.get(depth) {
            Some(step) => step.test?,
            None => *self.test.get_or_insert(test),
        };
        (passed.tag == test.tag).then_some(())
    }

    fn call(&mut self, function: Symbol<'b>, args: &[Symbol<'b>]) -> Option<Value<'b>> {
        let Value::Function(lambda) = self.evaluate(function)? else { return None };
        let (now, later) = args.split_at_checked(lambda.params.len())?;
        lambda.params.iter().zip(now).try_for_each(|(&param, &arg)| self.bind(param, arg))?;
        let result = self.body(&lambda.body)?;
        if later.is_empty() { Some(result) } else { self.call(Symbol::Value(result), later) }
    }
}
