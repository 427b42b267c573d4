//! Terms. An integer is a value, a boolean of 1976 is a word, and pLucid's data is a [`Held`].

use quartet_flow::{Block, Edge, Form, Held, Op, Operand, Type, WordOp};
use quartet_source::nesting::deeper;
use quartet_streams::expr::{Application, Binary, Expr, Node, Unary};
use quartet_streams::net::Dialect;
use quartet_streams::object::{Access, Cursor, Index};
use quartet_streams::program;
use quartet_streams_data::layout::{FALSE, TRUE};
use quartet_streams_data::{Data, Primitive};
use quartet_streams_support as support;
use quartet_values::layout::Class;
use quartet_values::{Arith, Datum, Value};

use super::{Lowering, NONE, representation};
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
            Node::Constant(ref constant) => self.constant(constant),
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

    /// A boolean as a word or as a value. Anything else is as it is wanted already.
    pub(super) fn convert(&mut self, number: Held, wanted: Type) -> Held {
        match (self.builder.function.type_of(number.tag()), wanted) {
            (Type::Word, Type::Value) => operators::truth(&mut self.builder, number.tag()),
            (Type::Value, Type::Word) => {
                operators::is(&mut self.builder, number.tag(), TRUE).into()
            }
            _ => number,
        }
    }

    pub(super) fn value(&mut self, term: Expr) -> Held {
        let number = self.term(term);
        self.convert(number, Type::Value)
    }

    fn constant(&mut self, constant: &Datum) -> Held {
        match (constant, constant.immediate()) {
            (Datum::Float(real), _) if self.is_hot => Held::Float(Operand::Float(real.to_bits())),
            (_, Some(immediate)) => Operand::Value(immediate).into(),
            _ => {
                let id = self.module.constants.push(constant.constant());
                self.builder.op(Op::Constant(id), &[]).into()
            }
        }
    }

    /// Goes on in one block, from the ends of several that each have a result.
    fn meet(&mut self, ends: Vec<(Block, Held)>) -> Held {
        let after = self.builder.block();
        let has_real = ends.iter().any(|(_, result)| result.float().is_some());
        let is_word = |result: &Held| self.builder.function.type_of(result.tag()) == Type::Word;
        let ty =
            if ends.iter().all(|(_, result)| is_word(result)) { Type::Word } else { Type::Value };
        for (end, result) in ends {
            self.builder.switch_to(end);
            let result = self.convert(result, ty);
            self.builder.jump(after, &result.parts()[..1 + usize::from(has_real)]);
        }
        self.builder.switch_to(after);
        if has_real {
            Form::Mixed.parameter(&mut self.builder, after)
        } else {
            self.builder.param(after, ty).into()
        }
    }

    fn choice(&mut self, test: Expr, branches: [Expr; 2], place: u64) -> Held {
        let test = self.term(test).tag();
        let sides = [self.builder.block(), self.builder.block()];
        let mut ends = Vec::new();
        if self.builder.function.type_of(test) == Type::Word {
            self.builder.branch(test, sides[0], sides[1]);
        } else {
            let is_true = operators::is(&mut self.builder, test, TRUE);
            let neither = self.builder.cold_block();
            self.builder.leave_if(is_true, sides[0]);
            let is_false = operators::is(&mut self.builder, test, FALSE);
            self.builder.branch(is_false, sides[1], neither);
            self.builder.switch_to(neither);
            let outcome = operators::failed_test(&mut self.builder, test, place);
            ends.push((self.builder.current(), outcome.into()));
        }
        for (side, branch) in sides.into_iter().zip(branches) {
            self.builder.switch_to(side);
            let result = self.term(branch);
            ends.push((self.builder.current(), result));
        }
        self.meet(ends)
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
                for (position, &earlier) in values.iter().enumerate() {
                    ends.push(self.short_circuit(primitive, position, earlier, place));
                }
            }
            // Where it is reached, the right operand of two booleans is the result.
            let is_result = is_on_booleans && !ends.is_empty();
            values.push(if is_result { self.term(operand) } else { self.value(operand) });
        }
        let site = Site { place, likely, is_hot: self.is_hot, speculation: None };
        let result = match values[..] {
            [_, right] if is_on_booleans && !ends.is_empty() => right,
            _ => operators::apply(&mut self.builder, primitive, &values, site),
        };
        ends.push((self.builder.current(), result));
        let result = if ends.len() > 1 { self.meet(ends) } else { result };
        self.convert(result, representation(ty))
    }

    /// Leaves if the operand decides the operator. Returns the block that it leaves for, and the result there.
    fn short_circuit(
        &mut self,
        primitive: Primitive,
        position: usize,
        operand: Held,
        place: u64,
    ) -> (Block, Held) {
        let builder = &mut self.builder;
        let is_logical = matches!(primitive, Primitive::And | Primitive::Or);
        let decided = if is_logical { builder.block() } else { builder.cold_block() };
        let value = if primitive.has_quick_case() { operand.tag() } else { operand.boxed(builder) };
        let decides = operators::decides(builder, primitive, position, value);
        builder.leave_if(decides, decided);
        let here = builder.current();
        builder.switch_to(decided);
        let result = if is_logical {
            Operand::truth(primitive == Primitive::Or)
        } else {
            operators::failed_test(builder, value, place)
        };
        builder.switch_to(here);
        (decided, result.into())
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
