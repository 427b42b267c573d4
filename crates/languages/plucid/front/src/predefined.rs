//! The functions that a program may call without defining them.
//!
//! Most work element by element, and are operators under another name. The two that work over time are written out as
//! clauses, so that neither engine has to know them.

use quartet_source::Span;
use quartet_streams_data::{Data, Primitive};
use quartet_values::Datum;

use crate::resolve::{Frame, Program};
use crate::tree::{Def, Definition, Kind, Node, Operator, Term};

#[derive(Clone, Copy)]
pub enum Predefined {
    Data(Primitive),
    Last,
    Each,
}

pub fn all() -> impl Iterator<Item = (&'static str, Predefined)> {
    let primitives = Primitive::ALL.iter().filter(|own| own.is_predefined());
    let named = primitives.map(|&own| (own.spelling(), Predefined::Data(own)));
    named.chain([("last", Predefined::Last), ("each", Predefined::Each)])
}

impl Predefined {
    pub fn named(name: &str) -> Option<Predefined> {
        all().find(|&(own, _)| own == name).map(|(_, function)| function)
    }

    pub fn arity(self) -> usize {
        if let Predefined::Data(primitive) = self { primitive.arity() } else { 1 }
    }

    /// Puts what the function means in place of a call of it, which lies in `frame`.
    pub fn write_out(self, program: &mut Program, call: Term, frame: Frame) {
        let Node::Call(arguments) = &program.tree.terms[call] else { return };
        let arguments = arguments.clone();
        let span = program.tree.spans[call];
        let mut clause = Clause { program, span, frame, body: Vec::new() };
        let node = match self {
            Predefined::Data(primitive) => Node::Operation(Operator::Data(primitive), arguments),
            Predefined::Last => Node::Where(clause.last(arguments[0]), clause.body),
            Predefined::Each => Node::Where(clause.each(arguments[0]), clause.body),
        };
        program.tree.terms[call] = node;
    }
}

struct Clause<'a> {
    program: &'a mut Program,
    span: Span,
    frame: Frame,
    body: Vec<Def>,
}

impl Clause<'_> {
    fn define(&mut self, name: &str, term: Term) -> Def {
        let definition =
            Definition { name: name.to_owned(), span: self.span, kind: Kind::Variable(term) };
        self.program.homes.push(self.frame);
        let def = self.program.tree.defs.push(definition);
        self.body.push(def);
        def
    }

    fn name(&mut self, def: Def) -> Term {
        let term = self.program.tree.add(Node::Name, self.span);
        self.program.meanings.insert(term, def);
        term
    }

    fn constant(&mut self, constant: Datum) -> Term {
        self.program.tree.add(Node::Constant(constant), self.span)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term]) -> Term {
        self.program.tree.add(Node::Operation(operator, operands.to_vec()), self.span)
    }

    fn applied(&mut self, primitive: Primitive, def: Def) -> Term {
        let operand = self.name(def);
        self.operation(Operator::Data(primitive), &[operand])
    }

    fn after(&mut self, first: Datum, rest: Term) -> Term {
        let first = self.constant(first);
        self.operation(Operator::Fby, &[first, rest])
    }

    /// `((eod fby x) asa iseod x) fby eod`
    fn last(&mut self, argument: Term) -> Term {
        let x = self.define("last.of", argument);
        let present = self.name(x);
        let before = self.after(Datum::End, present);
        let has_ended = self.applied(Primitive::IsEod, x);
        let found = self.operation(Operator::Asa, &[before, has_ended]);
        let end = self.constant(Datum::End);
        self.operation(Operator::Fby, &[found, end])
    }

    /// ```text
    /// hd rest where
    ///   rest = if true fby is_last then (x whenever x is not nil) upon is_last else nil fby tl rest fi;
    ///   is_last = rest is no list of several items;
    /// end
    /// ```
    fn each(&mut self, argument: Term) -> Term {
        let x = self.define("each.of", argument);
        // Its term names it, and so is given below.
        let rest = self.define("each.rest", argument);
        let is_last = self.applied(Primitive::IsLast, rest);
        let is_last = self.define("each.is_last", is_last);

        let operands = [self.name(x), self.applied(Primitive::IsSomething, x)];
        let operands = [self.operation(Operator::Whenever, &operands), self.name(is_last)];
        let list = self.operation(Operator::Upon, &operands);
        let was_last = self.name(is_last);
        let is_fresh = self.after(Datum::truth(true), was_last);
        let tail = self.applied(Primitive::Tl, rest);
        let left = self.after(Datum::Empty, tail);
        let choice = self.operation(Operator::If, &[is_fresh, list, left]);
        self.program.tree.defs[rest].kind = Kind::Variable(choice);
        self.applied(Primitive::Hd, rest)
    }
}
