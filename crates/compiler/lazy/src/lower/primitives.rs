//! The primitives, and the suspensions that are cheaper to evaluate than to build.

use quartet_flow::{Block, Op, Operand, Type, WordOp, small_arithmetic, small_bits};
use quartet_runtime::routines;
use quartet_values::layout::{Class, Header};
use quartet_values::{Arith, Cond, Problem, Value};
use rustc_hash::FxHashMap;

use super::coder::Coder;
use super::order::tags;
use super::{Lowering, support};
use crate::intrinsic::{Intrinsic, Site, Speculation};
use crate::kinds::{Kind, Step, small_sum};
use crate::selection::Selection;
use crate::{Atom, Body, Place, Prim, Var};

const ZERO: Operand = Operand::Value(Value::ZERO);

impl<'p> Coder<'_, 'p> {
    pub(super) fn primitive(&mut self, prim: Prim, args: &[Atom], place: Place) -> Operand {
        let ty = if prim.takes_floats() { Type::Float } else { Type::Value };
        if let (Prim::Identical, &[a, Atom::Immediate(b)]) = (prim, args)
            && a.var().is_some_and(|var| self.unit.kinds.of(var) == Kind::Truth)
        {
            let truth = self.operand(a);
            return match b.as_nullary() {
                Some((tag @ (0 | 1), true)) => {
                    self.builder.compare(Cond::Eq, truth, Operand::Word(tag.into()))
                }
                _ => Operand::truth(false),
            };
        }
        if prim == Prim::IsReady {
            return self.is_ready(args[0]);
        }
        let operands = args.iter().map(|&arg| {
            let operand = self.evaluated(arg);
            self.convert(operand, ty, place)
        });
        let args: Vec<Operand> = operands.collect();
        let builder = &mut self.builder;
        let at = Operand::Word(place as i64);
        builder.place = place;
        match prim {
            Prim::Int(arith) => {
                if arith.divides() {
                    let failure = support::failure(builder, Problem::DivisionByZero, at);
                    self.leave_if_zero(args[1], failure);
                }
                self.builder.op(Op::Exact(arith), &args)
            }
            Prim::IntCompare(cond) => builder.op(Op::ExactCompare(cond), &args),
            Prim::Float(op) => builder.op(Op::Float(op), &args),
            Prim::FloatCompare(cond) => builder.op(Op::FloatCompare(cond), &args),
            Prim::Math(function) => {
                let [a, b] =
                    [args[0], args[args.len() - 1]].map(|arg| builder.op(Op::FloatBits, &[arg]));
                let bits = builder.runtime(routines::MATH, &[Operand::Word(function as i64), a, b]);
                builder.op(Op::FloatFromBits, &[bits])
            }
            Prim::ToFloat => self.nearest_float(args[0], at),
            Prim::Truncate => {
                let bits = builder.op(Op::FloatBits, &args);
                builder.runtime(routines::TRUNCATE, &[bits, at])
            }
            Prim::Order(cond) => self.order(cond, args[0], args[1], at),
            Prim::Tag => {
                let tag = self.tag(args[0]);
                self.builder.op(Op::Tag, &[tag])
            }
            Prim::Intrinsic(Intrinsic { family, code }) => {
                let speculation = self.speculator.map(|speculator| Speculation {
                    give_up: speculator.give_up,
                    may_call: speculator.is_retry,
                });
                let Lowering { module, support, .. } = self.unit;
                (family.lower)(code, Site { builder, place, speculation, module, support }, &args)
            }
            Prim::Identical => builder.op(Op::Identical, &args),
            Prim::IsReady => unreachable!("it is done above"),
            Prim::Foreign(index) => {
                builder.call(self.unit.foreign[index as usize], &args, Type::Value)
            }
            Prim::Routine(routine) => {
                let signature = routine.signature();
                let each = args.iter().zip(signature.params).map(|(&arg, &ty)| {
                    if ty == Type::Word { builder.op(Op::Untag, &[arg]) } else { arg }
                });
                let args: Vec<Operand> = each.collect();
                let result = builder.runtime(routine, &args);
                match signature.result {
                    Type::Value => result,
                    Type::Word => builder.op(Op::Tag, &[result]),
                    Type::Float | Type::Vector | Type::Unit => ZERO,
                }
            }
        }
    }

    fn leave_if_zero(&mut self, divisor: Operand, target: Block) {
        if divisor.small().is_none_or(|divisor| divisor == 0) {
            let is_zero = self.builder.op(Op::Identical, &[divisor, ZERO]);
            self.builder.leave_if(is_zero, target);
        }
    }

    fn nearest_float(&mut self, integer: Operand, place: Operand) -> Operand {
        let builder = &mut self.builder;
        let big = builder.cold_block();
        let join = builder.block();
        let is_small = builder.op(Op::Is(Class::Small), &[integer]);
        builder.leave_unless(is_small, big);
        let word = builder.op(Op::Untag, &[integer]);
        let float = builder.op(Op::ToFloat, &[word]);
        builder.jump(join, &[float]);
        builder.switch_to(big);
        let bits = builder.runtime(routines::TO_FLOAT, &[integer, place]);
        let float = builder.op(Op::FloatFromBits, &[bits]);
        builder.enter(join, &[float]);
        builder.param(join, Type::Float)
    }

    fn order(&mut self, cond: Cond, a: Operand, b: Operand, place: Operand) -> Operand {
        let order = self.unit.support.order(&mut self.unit.module);
        let builder = &mut self.builder;
        let general = builder.cold_block();
        let join = builder.block();
        if builder.function.is_hot {
            let is_nullary =
                |operand| matches!(operand, Operand::Value(value) if value.as_nullary().is_some());
            // Characters are compared as often as numbers, so neither way is cold.
            let may_be_nullary = a.small().is_none() && b.small().is_none();
            if !is_nullary(a) && !is_nullary(b) {
                let otherwise = if may_be_nullary { builder.block() } else { general };
                let (a, b) = small_bits(builder, a, b, otherwise);
                let holds = builder.compare(cond, a, b);
                builder.jump(join, &[holds]);
                builder.switch_to(otherwise);
            }
            if may_be_nullary {
                let (a, b) = tags(builder, a, b, general);
                let holds = builder.compare(cond, a, b);
                builder.jump(join, &[holds]);
                builder.switch_to(general);
            }
        }
        // The order is -1, 0, 1, or 2 where there is none.
        let order = builder.call(order, &[a, b, place], Type::Word);
        let holds = match cond {
            Cond::Gt => builder.compare(Cond::Eq, order, Operand::Word(1)),
            Cond::Ge => builder.compare(Cond::AtMost, order, Operand::Word(1)),
            _ => builder.compare(cond, order, Operand::Word(0)),
        };
        builder.enter(join, &[holds]);
        builder.param(join, Type::Word)
    }

    /// Binds a variable without evaluating more than is sure to be quick and harmless.
    pub(super) fn lazy_binding(&mut self, var: Var, body: &'p Body) {
        if matches!(self.unit.kinds.of(var), Kind::Float | Kind::Never) {
            body.stmts.iter().for_each(|stmt| self.stmt(stmt));
            let result = self.result(&body.tail);
            return self.bind(var, result);
        }
        if self.speculate_binding(var, body) {
            return;
        }
        let steps = small_sum(body, |prim| matches!(prim, Prim::Int(_) | Prim::IntCompare(_)));
        let selection = body.selection();
        if !self.builder.function.is_hot || steps.is_none() && selection.is_none() {
            return self.group(&[(var, body)], false);
        }
        // Arithmetic is done now if all its numbers turn out to be small, and a selection if its
        // structure is evaluated. Else they are suspended.
        let suspend = self.builder.cold_block();
        let join = self.builder.block();
        let mut results: FxHashMap<Option<Var>, Operand> = FxHashMap::default();
        for Step { var: step, prim, args } in steps.unwrap_or_default() {
            let args: Vec<Operand> = args
                .iter()
                .map(|&arg| {
                    arg.var()
                        .and_then(|var| results.get(&Some(var)).copied())
                        .unwrap_or_else(|| self.value(arg))
                })
                .collect();
            results.insert(step, self.quickly(prim, &args, suspend));
        }
        if let Some(Selection { structure, count, index, tag }) = selection {
            let structure = self.value(Atom::Var(structure));
            let field = match tag.map(|tag| Header::structure(tag, count as usize)) {
                Some(header) => {
                    self.builder.require_header(structure, header, suspend);
                    self.builder.op(Op::Field(header.class(), index), &[structure])
                }
                None => self.read_fields(structure, count, &[index], suspend)[0],
            };
            results.insert(None, field);
        }
        self.builder.jump(join, &[results[&None]]);
        self.builder.switch_to(suspend);
        self.group(&[(var, body)], false);
        let suspension = self.value(Atom::Var(var));
        self.builder.enter(join, &[suspension]);
        let value = self.builder.param(join, Type::Value);
        self.bind(var, value);
    }

    /// One step on small integers, which leaves for `otherwise` if it meets anything else.
    fn quickly(&mut self, prim: Option<Prim>, args: &[Operand], otherwise: Block) -> Operand {
        match prim {
            Some(Prim::Int(arith)) => {
                if Arith::divides(arith) {
                    self.leave_if_zero(args[1], otherwise);
                }
                small_arithmetic(&mut self.builder, arith, args[0], args[1], otherwise)
            }
            Some(Prim::IntCompare(cond)) => {
                let (a, b) = small_bits(&mut self.builder, args[0], args[1], otherwise);
                let holds = self.builder.compare(cond, a, b);
                self.convert(holds, Type::Value, 0)
            }
            _ => {
                let bits = self.builder.op(Op::Bits, args);
                let tag =
                    self.builder.word(WordOp::And, bits, Operand::Word(Class::Small.mask() as i64));
                self.builder.leave_if(tag, otherwise);
                args[0]
            }
        }
    }
}
