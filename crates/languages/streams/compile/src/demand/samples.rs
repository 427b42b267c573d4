//! Streams as functions of the time, for `attime` and for clauses whose subject changes.
//!
//! A direct stream computes only the elements that are asked for, however far apart, and keeps them in
//! a tree if they may be asked for again. Any other is a list, with a tree of some of its cells.

use quartet_lazy::{Atom, Body, Prim, Stmt, Var};
use quartet_source::nesting::deeper;
use quartet_streams::net::{Id, Kind, Operator, Scope};
use quartet_streams_data::Primitive;
use quartet_values::{Arith, Value};

use super::code::{Code, HEAD, TAIL, ZERO, after, function, number, value};
use super::streams::{Form, Writer};
use crate::tuning::STRIDE;

impl Writer<'_> {
    /// The element of an `attime`, given code for its right operand.
    pub fn attime(&mut self, id: Id, time: Body) -> Body {
        let var = self.code.var();
        let wanted = Atom::Var(var);
        let node = &self.net[id];
        let once_in = self.facts.is_quiescent[id].then_some(node.scope);
        let element = self.sample(node.operands[0], wanted, once_in);
        self.code.place = node.span.pack();
        let checked = self.code.then(time, |code, time| code.data(Primitive::Time, &[time]));
        after([Stmt::Eval(var, checked)], self.code.if_number(wanted, element, value(wanted)))
    }

    /// The element at a time that is an integer. If it is asked for only once in a scope, the lists of that
    /// scope are just walked.
    pub fn sample(&mut self, id: Id, time: Atom, once_in: Option<Scope>) -> Body {
        let is_only = once_in == Some(self.net[id].scope);
        if self.facts.is_quiescent[id] {
            return value(self.first(id));
        } else if self.net[id].is(Operator::Index) {
            return value(time);
        } else if is_only && self.layout.is_direct[id] && self.facts.users[id].len() == 1 {
            return deeper(|| self.direct(id, time, once_in));
        } else if is_only && !self.layout.is_direct[id] {
            let list = self.list(id);
            let rest = self.code.call(self.library.drop, &[time, list]);
            return self.code.then(rest, |code, cell| code.part(cell, HEAD));
        }
        let Atom::Var(sampler) = self.atom(id, Form::Sampler) else {
            unreachable!("only a first element is a constant")
        };
        self.code.call(sampler, &[time])
    }

    pub fn sampler(&mut self, id: Id) -> Body {
        let time = self.code.strict("time");
        if !self.layout.is_direct[id] {
            return function(&[time], self.in_list(id, Atom::Var(time)));
        }
        let direct = function(&[time], self.direct(id, Atom::Var(time), None));
        let is_used_once = self.net[id].name.is_none() && self.facts.users[id].len() == 1;
        if self.layout.is_light[id] || is_used_once {
            return direct;
        }
        let tree = self.code.var();
        let time = self.code.strict("time");
        self.plant(id, tree, direct);
        function(&[time], self.code.call(self.library.look_up, &[tree, time].map(Atom::Var)))
    }

    /// Binds `tree`, in the node's scope, to the tree of a function's results.
    fn plant(&mut self, id: Id, tree: Var, function: Body) {
        let grown = self.code.call_later(self.library.grow, vec![function, value(ZERO)]);
        self.bindings[self.net[id].scope].push((tree, grown));
    }

    fn direct(&mut self, id: Id, time: Atom, once_in: Option<Scope>) -> Body {
        let kind = &self.net[id].kind;
        let operands = &self.net[id].operands;
        let mut shifted = |operand: Id, arith: Arith| {
            let other = self.code.var();
            let element = self.sample(operand, Atom::Var(other), once_in);
            after([Stmt::Eval(other, self.code.count(time, arith, 1))], element)
        };
        match kind {
            Kind::Operator(Operator::Next) => shifted(operands[0], Arith::Add),
            Kind::Operator(Operator::Fby) => {
                let rest = shifted(operands[1], Arith::Sub);
                let first = self.first(operands[0]);
                self.code.if_is(time, Value::ZERO, value(first), rest)
            }
            Kind::Operator(Operator::Attime) => {
                let wanted = self.sample(operands[1], time, once_in);
                self.attime(id, wanted)
            }
            _ => {
                let operands =
                    operands.iter().map(|&operand| self.sample(operand, time, once_in)).collect();
                self.in_step(id, operands, time)
            }
        }
    }

    fn in_list(&mut self, id: Id, time: Atom) -> Body {
        let list = self.list(id);
        let tree = self.code.var();
        let stride = self.code.strict("stride");
        let library = self.library;
        let cell = |code: &mut Code, stride: Body| {
            code.call_later(library.look_up, vec![value(Atom::Var(tree)), stride])
        };
        let code = &mut self.code;
        let previous = cell(code, code.count(Atom::Var(stride), Arith::Sub, 1));
        let walked = code
            .then(previous, |code, previous| code.call(library.drop, &[number(STRIDE), previous]));
        // A list that has become its own tail is not walked, so a time far past the input costs little.
        let halfway = cell(code, code.count(Atom::Var(stride), Arith::Quot, 2));
        let later = code.then(halfway, |code, halfway| {
            let tail = code.part(halfway, TAIL);
            let has_ended =
                code.then(tail, |code, tail| code.prim(Prim::Identical, &[tail, halfway]));
            code.branch(has_ended, value(halfway), walked)
        });
        let cells =
            function(&[stride], code.if_is(Atom::Var(stride), Value::ZERO, value(list), later));
        let near = cell(code, code.count(time, Arith::Quot, STRIDE));
        let exact = code.call_later(library.drop, vec![code.count(time, Arith::Rem, STRIDE), near]);
        self.plant(id, tree, cells);
        self.code.then(exact, |code, exact| code.part(exact, HEAD))
    }
}
