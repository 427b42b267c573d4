//! Short ways to write `lazy` code.

use quartet_lazy::{
    Atom, Body, Call, Demand, Lambda, MOST_PARAMS, Prim, Program, Stmt, Tail, Unpack, Var,
};
use quartet_runtime::Routine;
use quartet_streams::expr::Likely;
use quartet_streams_data::{Data, Primitive};
use quartet_values::layout::Header;
use quartet_values::{Arith, Datum, Value};

use crate::intrinsics;

pub const ZERO: Atom = Atom::Immediate(Value::ZERO);
pub const HEAD: u32 = 0;
pub const TAIL: u32 = 1;

#[derive(Default)]
pub struct Code {
    pub program: Program,
    /// That of whatever is written next.
    pub place: u64,
}

pub fn number(number: i64) -> Atom {
    Value::small(number).map_or(ZERO, Atom::Immediate)
}

/// The value of an atom.
pub fn value(atom: Atom) -> Body {
    Tail::Atom(atom).into()
}

pub fn cons(head: Atom, tail: Atom) -> Body {
    Tail::Structure(Header::PAIR.info(), vec![head, tail]).into()
}

/// The body, after some statements.
pub fn after(stmts: impl IntoIterator<Item = Stmt>, mut body: Body) -> Body {
    body.stmts.splice(0..0, stmts);
    body
}

/// The function, as one that returns another if it has too many parameters.
pub fn function(params: &[Var], body: Body) -> Body {
    let lambda = |body, params: &[Var]| Lambda { params: params.to_vec(), body }.into();
    params.chunks(MOST_PARAMS).rfold(body, lambda)
}

impl Code {
    pub fn var(&mut self) -> Var {
        self.program.var(self.place)
    }

    pub fn named(&mut self, name: &str) -> Var {
        let var = self.var();
        self.program.vars[var].name = Some(self.program.names.len() as u32);
        self.program.names.push(name.to_owned());
        var
    }

    /// A parameter that is evaluated before the call.
    pub fn strict(&mut self, name: &str) -> Var {
        let var = self.named(name);
        self.program.vars[var].demand = Demand::Strict;
        var
    }

    pub fn constant(&mut self, data: &Datum) -> Atom {
        data.immediate().map_or_else(|| self.program.literal(data.constant()), Atom::Immediate)
    }

    pub fn prim(&self, prim: Prim, args: &[Atom]) -> Body {
        Tail::Prim(prim, args.to_vec(), self.place).into()
    }

    /// Arithmetic on a time or a count.
    pub fn count(&self, a: Atom, arith: Arith, b: i64) -> Body {
        self.prim(Prim::Int(arith), &[a, number(b)])
    }

    pub fn data(&self, primitive: Primitive, args: &[Atom]) -> Body {
        self.prim(intrinsics::apply(primitive, Likely::default()), args)
    }

    pub fn routine(&self, routine: Routine, args: &[Atom]) -> Body {
        self.prim(Prim::Routine(routine), args)
    }

    pub fn call(&self, function: Var, args: &[Atom]) -> Body {
        let function = Atom::Var(function);
        Tail::Call(Call { function, args: args.to_vec(), place: self.place, depth: 0 }).into()
    }

    /// Evaluates `first`, and goes on with its value.
    pub fn then(&mut self, first: Body, rest: impl FnOnce(&mut Self, Atom) -> Body) -> Body {
        let var = self.var();
        after([Stmt::Eval(var, first)], rest(self, Atom::Var(var)))
    }

    /// Goes on with a suspension of `first`.
    pub fn later(&mut self, first: Body, rest: impl FnOnce(&mut Self, Atom) -> Body) -> Body {
        let var = self.var();
        after([Stmt::Let(var, first)], rest(self, Atom::Var(var)))
    }

    /// Calls a function with a suspension of each argument.
    pub fn call_later(&mut self, function: Var, args: Vec<Body>) -> Body {
        let stmts: Vec<Stmt> = args.into_iter().map(|arg| Stmt::Let(self.var(), arg)).collect();
        let args: Vec<Atom> = stmts.iter().flat_map(Stmt::binders).map(Atom::Var).collect();
        after(stmts, self.call(function, &args))
    }

    /// A cell whose tail is suspended.
    pub fn cell(&mut self, head: Atom, tail: Body) -> Body {
        self.later(tail, |_, tail| cons(head, tail))
    }

    /// A list that is its own tail.
    pub fn forever(&mut self, element: Atom) -> Body {
        let list = self.var();
        after([Stmt::Rec(vec![(list, cons(element, Atom::Var(list)))])], value(Atom::Var(list)))
    }

    pub fn branch(&mut self, test: Body, yes: Body, no: Body) -> Body {
        self.then(test, |code, test| Tail::Switch(test, vec![no, yes], code.place).into())
    }

    /// Branches on whether a value is this very one.
    pub fn if_is(&mut self, value: Atom, constant: Value, yes: Body, no: Body) -> Body {
        self.branch(self.prim(Prim::Identical, &[value, Atom::Immediate(constant)]), yes, no)
    }

    /// One of a structure's `count` fields.
    pub fn select(&mut self, structure: Atom, count: u32, index: u32) -> Body {
        let field = self.var();
        let unpack = Unpack { structure, count, fields: vec![(index, field)], place: self.place };
        after([Stmt::Unpack(unpack)], value(Atom::Var(field)))
    }

    /// The [`HEAD`] or the [`TAIL`] of a list.
    pub fn part(&mut self, list: Atom, index: u32) -> Body {
        self.select(list, 2, index)
    }
}
