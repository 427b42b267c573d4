//! Code for the usual values only. At any other it leaves, and the whole step is done again by general code.
//!
//! That must cost no more than a constant, so a call ends it.
//!
//! No rare path comes back into such code, so the optimiser knows the kind of each value that an operator has made. And
//! it may evaluate a cheap operand or arm that is not needed, which spares a branch that is hard to predict.

use quartet_flow::{Block, Held, Op, Operand, Type, WordOp};
use quartet_source::nesting::deeper;
use quartet_streams::expr::Likely;
use quartet_streams::machines::code::{Application, Node, Term};
use quartet_streams_data::Primitive;
use quartet_values::Datum;

use super::Lowering;
use crate::branches::{self, End};
use crate::operators;
use crate::tuning::MOST_UNNEEDED;

impl Lowering<'_> {
    /// Writes the code of a step twice. Each time it must end the present block.
    pub(super) fn usual_then_general(&mut self, mut step: impl FnMut(&mut Self)) {
        if self.builder.function.is_hot {
            let general = self.builder.cold_block();
            self.unusual = Some(general);
            step(self);
            self.builder.switch_to(general);
        }
        self.unusual = None;
        step(self);
    }

    /// As [`branches::on_test`].
    pub(super) fn on_test(&mut self, test: Term, place: u64) -> ([Block; 2], Option<End>) {
        let mut test = self.term(test).tag();
        if let Some(unusual) =
            self.unusual.filter(|_| self.builder.function.type_of(test) == Type::Value)
        {
            test = operators::boolean(&mut self.builder, test, unusual);
        }
        branches::on_test(&mut self.builder, test, place)
    }

    /// Whether it is sure to call nothing.
    pub(super) fn is_simple(&self, term: Term) -> bool {
        deeper(|| match &self.code.terms[term] {
            Node::Once(..) | Node::Catch(_) => false,
            Node::Apply(_, operands) => operands.iter().all(|&operand| self.is_simple(operand)),
            Node::If(parts, _) => parts.iter().all(|&part| self.is_simple(part)),
            Node::Until(_, parts) => parts.iter().all(|&part| self.is_simple(part)),
            &Node::At { position, element, .. } => {
                self.is_simple(position) && self.is_simple(element)
            }
            _ => true,
        })
    }

    /// Whether a test is true. It leaves for `otherwise` if that is no boolean.
    pub(super) fn truth(&mut self, test: Term, otherwise: Block) -> Operand {
        let test = self.term(test).tag();
        if self.builder.function.type_of(test) == Type::Word {
            test
        } else {
            operators::boolean(&mut self.builder, test, otherwise)
        }
    }

    /// How many operators it has, if they are all cheap, and none is likely to be guarded against.
    fn cost(&self, term: Term, most: usize) -> Option<usize> {
        use Primitive::{Add, And, Eq, Ge, Gt, Le, Lt, Max, Min, Minus, Mul, Ne, Not, Or, Sub};
        match &self.code.terms[term] {
            Node::Constant(constant) => (!matches!(constant, Datum::Float(_))).then_some(0),
            Node::Index(_) => Some(0),
            &Node::Same(earlier) => {
                (most < MOST_UNNEEDED || self.values[earlier].float().is_none()).then_some(0)
            }
            Node::Apply(Application { primitive, likely, .. }, operands)
                if *likely != Likely::Reals && most > 0 =>
            {
                let is_cheap = matches!(
                    primitive,
                    Add | Sub
                        | Mul
                        | Minus
                        | Min
                        | Max
                        | Lt
                        | Le
                        | Gt
                        | Ge
                        | Eq
                        | Ne
                        | And
                        | Or
                        | Not
                );
                let costs = operands.iter().map(|&operand| self.cost(operand, most - 1));
                costs
                    .sum::<Option<usize>>()
                    .map(|cost| cost + 1)
                    .filter(|&cost| is_cheap && cost <= most)
            }
            _ => None,
        }
    }

    pub(super) fn usual_choice(&mut self, [test, yes, no]: [Term; 3], unusual: Block) -> Held {
        let holds = self.truth(test, unusual);
        if [yes, no].iter().all(|&arm| self.cost(arm, MOST_UNNEEDED).is_some()) {
            let [yes, no] = [yes, no].map(|arm| self.boxed(arm));
            return self.builder.op(Op::Select, &[holds, yes, no]).into();
        }
        let (sides, _) = branches::on_test(&mut self.builder, holds, 0);
        self.arms(sides, [yes, no], None)
    }

    pub(super) fn usual_connective(
        &mut self,
        primitive: Primitive,
        [left, right]: [Term; 2],
        unusual: Block,
    ) -> Held {
        let is_or = primitive == Primitive::Or;
        let left = self.truth(left, unusual);
        if self.cost(right, MOST_UNNEEDED).is_some() {
            let right = self.truth(right, unusual);
            return self
                .builder
                .word(if is_or { WordOp::Or } else { WordOp::And }, left, right)
                .into();
        }
        let (sides, _) = branches::on_test(&mut self.builder, left, 0);
        self.builder.switch_to(sides[usize::from(is_or)]);
        let right = self.truth(right, unusual);
        let decided = (sides[usize::from(!is_or)], Operand::truth(is_or).into());
        self.meet(sides[0], vec![(self.builder.current(), right.into()), decided])
    }
}
