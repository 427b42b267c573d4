//! The code for one element of an operator that works element by element.

use quartet_lazy::{Atom, Body, Stmt, Tail};
use quartet_streams::net::{Dialect, Ending, Id, Kind, Operator};
use quartet_streams::program::Type;
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::{EOD, FALSE, TRUE};
use quartet_streams_support as support;
use quartet_values::{Problem, Value};

use super::code::{Code, after, value};
use super::streams::Writer;
use crate::intrinsics;

impl Code {
    pub fn if_number(&mut self, value: Atom, yes: Body, no: Body) -> Body {
        self.then(self.data(Primitive::IsNumber, &[value]), |code, is_number| {
            code.if_is(is_number, TRUE, yes, no)
        })
    }
}

impl Writer<'_> {
    /// Branches on an element of the stream `id`. If that is no boolean, `otherwise` is given what the test
    /// comes to.
    pub fn choice(
        &mut self,
        id: Id,
        test: Body,
        [yes, no]: [Body; 2],
        otherwise: impl FnOnce(&mut Code, Atom) -> Body,
    ) -> Body {
        let is_boolean = self.facts.types[id] == Type::Boolean;
        self.code.then(test, |code, test| {
            if is_boolean {
                return code.if_is(test, TRUE, yes, no);
            }
            let otherwise = code.then(code.data(Primitive::Test, &[test]), otherwise);
            let no = code.if_is(test, FALSE, no, otherwise);
            code.if_is(test, TRUE, yes, no)
        })
    }

    /// The element of a node that is in step with its operands, given code for theirs.
    pub fn in_step(&mut self, id: Id, mut operands: Vec<Body>, time: Atom) -> Body {
        let node = &self.net[id];
        self.code.place = node.span.pack();
        if let Some(scope) = node.inner() {
            operands.extend((operands.is_empty() || self.takes_time(scope)).then(|| value(time)));
            let function = self.entry(scope);
            return self.code.call_later(function, operands);
        } else if let Kind::Operator(Operator::Data(primitive)) = node.kind {
            return self.primitive(id, primitive, operands);
        }
        let [first, yes, no] =
            [0, 1, 2].map(|index| operands.get_mut(index).map(std::mem::take).unwrap_or_default());
        if node.is(Operator::If) {
            return self.choice(node.operands[0], first, [yes, no], |_, outcome| value(outcome));
        }
        self.code.then(first, |code, read| {
            let place = code.program.integer(&code.place.into());
            let missing = code.then(code.data(Primitive::Hd, &[read]), |code, index| {
                code.routine(support::UNDEFINED, &[place, index])
            });
            code.if_number(read, value(read), missing)
        })
    }

    fn primitive(&mut self, id: Id, primitive: Primitive, operands: Vec<Body>) -> Body {
        let node = &self.net[id];
        let likely = self.facts.likely(self.net, id);
        let is_typed = self.facts.is_typed(self.net, id);
        let sure = self.facts.sure_operands(self.net, id, Ending::Never);
        let code = &mut self.code;
        let mut stmts = Vec::new();
        let mut values = Vec::new();
        let mut shortcut = None;
        for (position, mut operand) in operands.into_iter().enumerate() {
            let is_skippable = position >= sure
                && !matches!(self.net[node.operands[position]].kind, Kind::Constant(_));
            let is_logical = matches!(primitive, Primitive::And | Primitive::Or);
            if is_skippable && (primitive.stops_only_at_eod() || is_logical) {
                shortcut = Some(std::mem::take(&mut stmts));
            } else if is_skippable {
                for (earlier, &decider) in values.iter().enumerate().rev() {
                    let decides =
                        code.prim(intrinsics::decides(primitive, earlier as u8), &[decider]);
                    operand = code.branch(decides, value(decider), operand);
                }
            }
            let var = code.var();
            stmts.push(Stmt::Eval(var, operand));
            values.push(Atom::Var(var));
        }
        // Of two booleans, one that is reached is the result.
        let is_second = is_typed && shortcut.is_some() || primitive == Primitive::Then;
        let mut result = if is_second {
            value(values[1])
        } else {
            code.prim(intrinsics::apply(primitive, likely), &values)
        };
        let divides = matches!(primitive, Primitive::Div | Primitive::Mod);
        if self.net.dialect == Dialect::Hoffmann && divides {
            let failure = Tail::Fail(Problem::DivisionByZero, code.place);
            result = code.if_is(values[1], Value::ZERO, failure.into(), result);
        }
        result = after(stmts, result);
        let Some(left) = shortcut else { return result };
        let decider = match primitive {
            Primitive::And => FALSE,
            Primitive::Or => TRUE,
            _ => EOD,
        };
        after(left, code.if_is(values[0], decider, value(Atom::Immediate(decider)), result))
    }
}
