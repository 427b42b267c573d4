//! Terms. An integer is a value, a boolean of 1976 is a word, and pLucid's data is a [`Held`].

use quartet_flow::{Edge, Held, Op, Operand, Type, WordOp};
use quartet_source::nesting::deeper;
use quartet_streams::expr::{Application, Binary, Expr, Node, Unary};
use quartet_streams::net::Dialect;
use quartet_streams::object::{Access, Cursor, Index};
use quartet_streams::program;
use quartet_streams_data::Primitive;
use quartet_streams_support as support;
use quartet_values::layout::Class;
use quartet_values::{Arith, Datum, Value};

use super::{Lowering, NONE, representation};
use crate::branches;
use crate::operators::{self, Site};

const ZERO: Operand = Operand::Value(Value::ZERO);

impl Lowering<'_> {
    fn fail_if(&mut self, condition: Operand, failure: [Operand; 2]) {
        let failed = *self.failed.get_or_insert_with(|| {
            let block = self.builder.cold_block();
            failure.iter().for_each(|_| _ = self.builder.param(block, Type::Word));
            block
        });
        self.builder.leave_if(condition, Edge::new(failed, &failure));
    }

    pub(super) fn term(&mut self, term: Expr) -> Held {
        let terms = &self.tables.object.terms;
        let place = terms.spans[term].pack();
        deeper(|| match terms[term] {
            Node::Number(ref number) => {
                self.builder.datum(&Datum::Integer(number.clone()), self.module).into()
            }
            Node::Truth(truth) => Operand::truth(truth).into(),
            Node::Constant(ref constant) => {
                operators::constant(&mut self.builder, self.module, constant, self.is_hot)
            }
            Node::Argument(position, ty) => {
                let value = self.builder.load(self.tables.arguments[position], Type::Value);
                self.convert(value.into(), representation(ty))
            }
            Node::Leaf(access) => self.access(access, Operand::Word(place as i64)),
            Node::Unary(op, a) => match (op, self.term(a)) {
                (Unary::Minus, a) => {
                    self.builder.op(Op::Exact(Arith::Sub), &[ZERO, a.tag()]).into()
                }
                (Unary::Not, a) => {
                    let a = self.convert(a, Type::Word);
                    self.builder.not(a.tag()).into()
                }
                (_, a) => a,
            },
            Node::Binary(op, a, b) => {
                let is_logical = matches!(op, Binary::And | Binary::Or);
                let operands = [a, b].map(|operand| {
                    let number = self.term(operand);
                    if is_logical { self.convert(number, Type::Word).tag() } else { number.tag() }
                });
                self.binary(op, operands, Operand::Word(place as i64)).into()
            }
            Node::Apply(application, operands) => self.apply(application, operands, place),
            Node::If(test, yes, no) => self.choice(test, [yes, no], place),
        })
    }

    pub(super) fn convert(&mut self, number: Held, wanted: Type) -> Held {
        branches::convert(&mut self.builder, number, wanted)
    }

    pub(super) fn value(&mut self, term: Expr) -> Held {
        let number = self.term(term);
        self.convert(number, Type::Value)
    }

    fn choice(&mut self, test: Expr, arms: [Expr; 2], place: u64) -> Held {
        let test = self.term(test).tag();
        let (sides, neither) = branches::on_test(&mut self.builder, test, place);
        let mut ends = Vec::from_iter(neither);
        for (side, arm) in sides.into_iter().zip(arms) {
            self.builder.switch_to(side);
            let result = self.term(arm);
            ends.push((self.builder.current(), result));
        }
        branches::meet(&mut self.builder, ends)
    }

    /// An operand that may not be needed is computed only if it is, unless it is at hand.
    fn apply(&mut self, application: Application, operands: [Option<Expr>; 3], place: u64) -> Held {
        let Application { primitive, sure, likely, ty, .. } = application;
        let is_logical = matches!(primitive, Primitive::And | Primitive::Or);
        let is_on_booleans = is_logical && ty == program::Type::Boolean;
        let mut values = Vec::<Held>::new();
        let mut ends = Vec::new();
        for operand in operands.into_iter().flatten() {
            let is_at_hand = matches!(
                self.tables.object.terms[operand],
                Node::Number(_)
                    | Node::Constant(_)
                    | Node::Argument(..)
                    | Node::Leaf(Access::Variable(_))
            );
            if values.len() >= usize::from(sure) && (is_logical || !is_at_hand) {
                ends.extend(branches::short_circuits(&mut self.builder, primitive, &values, place));
            }
            // Where it is reached, the right operand of two booleans is the result.
            let is_result = is_on_booleans && !ends.is_empty();
            values.push(if is_result { self.term(operand) } else { self.value(operand) });
        }
        let site = Site { place, likely, is_hot: self.is_hot, speculation: None, has_fuel: false };
        let result = match values[..] {
            [_, right] if is_on_booleans && !ends.is_empty() => right,
            _ => operators::apply(&mut self.builder, primitive, &values, site),
        };
        ends.push((self.builder.current(), result));
        let result = if ends.len() > 1 { branches::meet(&mut self.builder, ends) } else { result };
        self.convert(result, representation(ty))
    }

    fn binary(&mut self, op: Binary, operands @ [a, b]: [Operand; 2], place: Operand) -> Operand {
        match op {
            Binary::Arith(arith) => {
                let may_be_zero = b.small().is_none_or(|divisor| divisor == 0);
                if self.tables.dialect == Dialect::Hoffmann && arith.divides() && may_be_zero {
                    let is_zero = self.builder.op(Op::Identical, &[b, ZERO]);
                    self.fail_if(is_zero, [place, NONE]);
                }
                self.builder.op(Op::Exact(arith), &operands)
            }
            Binary::Relation(cond) if self.builder.function.type_of(a) == Type::Word => {
                self.builder.compare(cond, a, b)
            }
            Binary::Relation(cond) => self.builder.op(Op::ExactCompare(cond), &operands),
            Binary::And => self.builder.word(WordOp::And, a, b),
            Binary::Or => self.builder.word(WordOp::Or, a, b),
            Binary::Asa | Binary::Fby => unreachable!("a term has only standard operators"),
        }
    }

    fn access(&mut self, access: Access, place: Operand) -> Held {
        match access {
            Access::Variable(variable) => {
                self.load_failure(variable).inspect(|&failure| self.fail_if(failure[0], failure));
                self.load(variable)
            }
            Access::Need(procedure) => {
                self.test(procedure);
                self.load(self.tables.object.procedures[procedure].value)
            }
            Access::Read(index, cursor) if self.tables.dialect == Dialect::PLucid => {
                let index = self.index(index);
                self.read_value(index, cursor)
            }
            Access::Read(index, cursor) => self.read(index, cursor, place).into(),
        }
    }

    fn read(&mut self, index: Index, cursor: Option<Cursor>, place: Operand) -> Operand {
        let index = self.index(index);
        let [reader, cursor] = self.cursor(cursor);
        let at_hand = self.builder.runtime(support::PEEK, &[index, reader, cursor]);
        let is_small = self.builder.op(Op::Is(Class::Small), &[at_hand]);
        let after = self.builder.block();
        let otherwise = self.builder.cold_block();
        self.builder.branch(is_small, Edge::new(after, &[at_hand]), otherwise);
        self.builder.switch_to(otherwise);
        let element = self.builder.runtime(support::READ, &[index]);
        let is_missing = operators::is(&mut self.builder, element, Value::EMPTY);
        self.fail_if(is_missing, [place, index]);
        self.builder.enter(after, &[element]);
        self.builder.param(after, Type::Value)
    }
}
