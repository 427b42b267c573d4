//! Translates a program to `flow`: a block for each block, and a global for each variable.

use index_vec::IndexVec;
use quartet_fcl::{Application, Expr, Jump, Label, Node, Operator, Program, Variable};
use quartet_fcl_support as support;
use quartet_flow::{Block, Builder, Global, Module, Op, Operand, Terminator, Type, WordOp};
use quartet_values::layout::Class;
use quartet_values::{Arith, Cond, Value};

use crate::tables::{self, Streaks};

const ZERO: Operand = Operand::Value(Value::ZERO);
const EMPTY: Operand = Operand::Value(Value::EMPTY);

pub fn lower(program: &Program) -> Module {
    let mut module = Module::new(program.parameters);
    let mut function = module.functions[module.entry].clone();
    let globals = program.variables.iter().map(|name| module.global(name, Type::Value)).collect();
    let streaks = Streaks::new(program, &mut module);
    let mut lowering =
        Lowering { builder: Builder::new(&mut function), module: &mut module, globals, streaks };
    lowering.program(program);
    module.functions[module.entry] = function;
    module
}

struct Lowering<'a> {
    builder: Builder<'a>,
    module: &'a mut Module,
    globals: IndexVec<Variable, Global>,
    streaks: Streaks,
}

/// An operand, and the variable with a streak whose value it is, if any.
type Traced = (Operand, Option<Variable>);

impl Lowering<'_> {
    fn program(&mut self, program: &Program) {
        let blocks: IndexVec<Label, Block> =
            program.blocks.iter().map(|_| self.builder.block()).collect();
        let params = self.builder.function.params().to_vec();
        for (param, &global) in params.into_iter().zip(&self.globals) {
            self.builder.store(global, param.into());
        }
        self.builder.jump(blocks[program.entry], &[]);
        for (label, block) in program.blocks.iter_enumerated() {
            self.builder.switch_to(blocks[label]);
            for (variable, expr) in &block.assignments {
                let value = self.assigned(*variable, expr);
                self.builder.store(self.globals[*variable], value);
            }
            match &block.jump {
                Jump::Goto(label) => self.builder.jump(blocks[*label], &[]),
                Jump::If(test, yes, no) => {
                    let test = self.expr(test);
                    let test = is_true(&mut self.builder, test);
                    self.builder.branch(test, blocks[*yes], blocks[*no]);
                }
                Jump::Return(expr) => {
                    let value = self.expr(expr);
                    self.builder.terminate(Terminator::Return([value][..].into()));
                }
            }
        }
    }

    fn assigned(&mut self, variable: Variable, expr: &Expr) -> Operand {
        let is_update = tables::updates(expr, variable);
        let value = self.value(expr, is_update.then_some(variable));
        if !is_update {
            self.streaks.end(&mut self.builder, variable);
        }
        value
    }

    fn expr(&mut self, expr: &Expr) -> Operand {
        self.value(expr, None)
    }

    /// `updated` is the variable that is given the value, if the expression is an update of it.
    fn value(&mut self, expr: &Expr, updated: Option<Variable>) -> Operand {
        let is_root = |node: &Node| expr.0.last().is_some_and(|root| std::ptr::eq(root, node));
        let (value, source) = expr.reduce(|node, operands| match node {
            Node::Constant(datum, _) => (self.builder.datum(datum, self.module), None),
            &Node::Variable(variable) => {
                let value = self.builder.load(self.globals[variable], Type::Value);
                (value, self.streaks.has(variable).then_some(variable))
            }
            Node::Apply(application) => {
                (self.apply(application, operands, updated.filter(|_| is_root(node))), None)
            }
        });
        source.inspect(|&source| self.streaks.end(&mut self.builder, source));
        value
    }

    fn apply(
        &mut self,
        application: &Application,
        traced: &[Traced],
        updated: Option<Variable>,
    ) -> Operand {
        let operator = application.operator;
        for (position, &(_, source)) in traced.iter().enumerate() {
            let stays =
                tables::only_inspects(operator, position) || updated.is_some() && position == 2;
            if let Some(source) = source.filter(|_| !stays) {
                self.streaks.end(&mut self.builder, source);
            }
        }
        let operands: Vec<Operand> = traced.iter().map(|&(operand, _)| operand).collect();
        match (updated, traced) {
            (Some(variable), _) => self.streaks.update(&mut self.builder, variable, &operands),
            (_, [_, (_, Some(_)), _]) if operator == Operator::Lookup => {
                tables::lookup(&mut self.builder, &operands)
            }
            _ => apply(&mut self.builder, application, &operands),
        }
    }
}

fn is_true(builder: &mut Builder, value: Operand) -> Operand {
    let is_zero = builder.op(Op::Identical, &[value, ZERO]);
    builder.not(is_zero)
}

/// A field of a pair, and the empty list for anything else, which is rare.
fn field(builder: &mut Builder, value: Operand, index: u32) -> Operand {
    let is_pair = builder.op(Op::Is(Class::Pair), &[value]);
    let [rare, join] = [builder.cold_block(), builder.block()];
    builder.leave_unless(is_pair, rare);
    let field = builder.op(Op::Field(Class::Pair, index), &[value]);
    builder.jump(join, &[field]);
    builder.switch_to(rare);
    builder.enter(join, &[EMPTY]);
    builder.param(join, Type::Value)
}

fn list(builder: &mut Builder, items: &[Operand]) -> Operand {
    items.iter().rfold(EMPTY, |tail, &head| builder.op(Op::Pair, &[head, tail]))
}

fn apply(builder: &mut Builder, application: &Application, operands: &[Operand]) -> Operand {
    let place = application.span.pack();
    builder.place = place;
    if application.operator.is_numeric() {
        operands.iter().for_each(|&operand| _ = builder.op(Op::ExpectInteger, &[operand]));
    }
    let combine = |builder: &mut Builder, arith, unit| {
        let all = operands.iter().copied().reduce(|a, b| builder.op(Op::Exact(arith), &[a, b]));
        all.unwrap_or_else(|| builder.op(Op::Tag, &[Operand::Word(unit)]))
    };
    let divide = |builder: &mut Builder, arith, by_zero| {
        let can_divide = is_true(builder, operands[1]);
        builder.when(can_divide, |builder| builder.op(Op::Exact(arith), operands), by_zero)
    };
    match application.operator {
        Operator::Add => combine(builder, Arith::Add, 0),
        Operator::Multiply => combine(builder, Arith::Mul, 1),
        Operator::Subtract => builder.op(Op::Exact(Arith::Sub), operands),
        Operator::Negate => builder.op(Op::Exact(Arith::Sub), &[ZERO, operands[0]]),
        Operator::Monus => {
            let is_natural = builder.op(Op::ExactCompare(Cond::Ge), operands);
            builder.when(is_natural, |builder| builder.op(Op::Exact(Arith::Sub), operands), ZERO)
        }
        Operator::Quotient => divide(builder, Arith::Quot, ZERO),
        Operator::Remainder => divide(builder, Arith::Rem, operands[0]),
        Operator::Cons => builder.op(Op::Pair, operands),
        Operator::List => list(builder, operands),
        Operator::Symbol => {
            let parts = list(builder, operands);
            builder.runtime(support::SYMBOL, &[parts])
        }
        Operator::Reverse => builder.runtime(support::REVERSE, operands),
        Operator::Lookup => builder.runtime(support::LOOKUP, operands),
        Operator::Update => builder.runtime(support::UPDATE, operands),
        Operator::Append => builder.runtime(support::APPEND, operands),
        Operator::Tail => field(builder, operands[0], 1),
        Operator::Item(index) => {
            let rest = (0..index).fold(operands[0], |list, _| field(builder, list, 1));
            field(builder, rest, 0)
        }
        Operator::Fail => {
            builder.runtime(support::FAIL, &[Operand::Word(place as i64), operands[0]]);
            let unreachable = builder.block();
            builder.switch_to(unreachable);
            ZERO
        }
        operator => {
            let word = apply_for_word(builder, operator, operands);
            builder.op(Op::Tag, &[word])
        }
    }
}

/// The operators whose result is a truth or a length.
fn apply_for_word(builder: &mut Builder, operator: Operator, operands: &[Operand]) -> Operand {
    let connect = |builder: &mut Builder, op, unit| {
        operands.iter().fold(Operand::truth(unit), |so_far, &operand| {
            let truth = is_true(builder, operand);
            builder.word(op, truth, so_far)
        })
    };
    match operator {
        Operator::Order(cond) => builder.op(Op::ExactCompare(cond), operands),
        Operator::Equal => builder.op(Op::Equal, operands),
        Operator::Unequal => {
            let is_equal = builder.op(Op::Equal, operands);
            builder.not(is_equal)
        }
        Operator::And => connect(builder, WordOp::And, true),
        Operator::Or => connect(builder, WordOp::Or, false),
        Operator::Not => builder.op(Op::Identical, &[operands[0], ZERO]),
        Operator::IsNull => builder.op(Op::Identical, &[operands[0], EMPTY]),
        Operator::IsPair => builder.op(Op::Is(Class::Pair), operands),
        Operator::IsSymbol => builder.op(Op::Is(Class::Symbol), operands),
        Operator::IsNumber => {
            // The only other objects in FCL are big integers.
            let [small, big] =
                [Class::Small, Class::Object].map(|class| builder.op(Op::Is(class), operands));
            builder.word(WordOp::Or, small, big)
        }
        Operator::Length => builder.runtime(support::LENGTH, operands),
        Operator::IsMember => builder.runtime(support::IS_MEMBER, operands),
        other => unreachable!("{other:?} gives a value"),
    }
}
