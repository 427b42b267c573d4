//! Updates a table in place while only its variable can reach it.
//!
//! ```text
//! counts := update(key, lookup(key, counts, 0) + 1, counts)       one search, and one store
//! ```
//!
//! A variable that is updated so has a *streak*: the number of updates since it was given another value, or its value
//! went anywhere else. Once that is long beside the table, the runtime copies the table, and the variable *owns* the
//! copy until the streak ends. So no update costs more than a constant times what it would have.

use index_vec::IndexVec;
use quartet_fcl::{Expr, Node, Operator, Program, Variable};
use quartet_fcl_support as support;
use quartet_flow::{Builder, Global, Module, Op, Operand, Type, WordOp};
use quartet_values::Cond;
use quartet_values::layout::Class;

const OWNS: Operand = Operand::Word(-1);

/// The streak of each variable that has one.
pub struct Streaks(IndexVec<Variable, Option<Global>>);

/// Whether the expression is an update of the variable.
pub fn updates(expr: &Expr, variable: Variable) -> bool {
    matches!(&expr.0[..], [.., Node::Variable(table), Node::Apply(update)]
        if *table == variable && update.operator == Operator::Update)
}

/// Whether no pair along the tails of this operand can be reached from the result.
pub fn only_inspects(operator: Operator, position: usize) -> bool {
    use Operator::*;
    match operator {
        Lookup => position != 2,
        _ => matches!(operator, Length | IsNull | IsPair | IsMember | Equal | Unequal),
    }
}

impl Streaks {
    pub fn new(program: &Program, module: &mut Module) -> Streaks {
        let mut streaks: IndexVec<Variable, _> = program.variables.iter().map(|_| None).collect();
        for (variable, expr) in program.blocks.iter().flat_map(|block| &block.assignments) {
            if updates(expr, *variable) {
                let name = format!("{}.streak", program.variables[*variable]);
                streaks[*variable].get_or_insert_with(|| module.global(name, Type::Word));
            }
        }
        Streaks(streaks)
    }

    pub fn has(&self, variable: Variable) -> bool {
        self.0[variable].is_some()
    }

    pub fn end(&self, builder: &mut Builder, variable: Variable) {
        self.0[variable].inspect(|&streak| builder.store(streak, Operand::Word(0)));
    }

    /// The new value of a variable that has a streak, given the operands of its update.
    pub fn update(
        &self,
        builder: &mut Builder,
        variable: Variable,
        operands: &[Operand],
    ) -> Operand {
        let (Some(global), &[key, value, table]) = (self.0[variable], operands) else {
            unreachable!("it has a streak, and an update has three operands")
        };
        let [shared, done] = [builder.block(), builder.block()];
        let streak = builder.load(global, Type::Word);
        let owns = builder.compare(Cond::Eq, streak, OWNS);
        builder.leave_unless(owns, shared);
        let cell = builder.runtime(support::FIND, &[key, table]);
        let updated = builder.runtime(support::REPLACE, &[cell, key, value, table]);
        builder.jump(done, &[updated]);

        builder.switch_to(shared);
        let updated = builder.runtime(support::UPDATE, operands);
        let streak = builder.word(WordOp::Add, streak, Operand::Word(1));
        let adopted = builder.runtime(support::ADOPT, &[updated, streak]);
        let is_shared = builder.op(Op::Identical, &[adopted, updated]);
        let streak = builder.op(Op::Select, &[is_shared, streak, OWNS]);
        builder.store(global, streak);
        builder.enter(done, &[adopted]);
        builder.param(done, Type::Value)
    }
}

/// A lookup whose search an update of the same key can share.
pub fn lookup(builder: &mut Builder, operands: &[Operand]) -> Operand {
    let cell = builder.runtime(support::FIND, &operands[..2]);
    let is_found = builder.op(Op::Is(Class::Pair), &[cell]);
    let value = |builder: &mut Builder| {
        let entry = builder.op(Op::Field(Class::Pair, 0), &[cell]);
        builder.op(Op::Field(Class::Pair, 1), &[entry])
    };
    builder.when(is_found, value, operands[2])
}
