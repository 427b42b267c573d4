//! Declares the functions that every lazy program shares, and writes those that drive the routines
//! which walk lazy data.

use quartet_flow::{
    Block, Builder, FuncId, Function, Module, Op, Operand, Terminator, Type, WordOp,
};
use quartet_runtime::{Routine, routines};
use quartet_values::layout::{Class, Header};
use quartet_values::{Cond, Problem};
use rustc_hash::FxHashMap;

use super::apply::{apply, partial};
use super::force::force;
use crate::MOST_PARAMS;

/// An unknown function is given at most so many arguments at once.
pub const MOST_ARGS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    /// Takes a function, so many arguments, and a place.
    Apply(usize),
    Order,
    Named(&'static str),
}

pub struct Support {
    /// Evaluates a suspension, and updates it.
    pub force: FuncId,
    /// Evaluates any value, as a tail call should.
    pub evaluate: FuncId,
    pub tag: FuncId,
    declared: FxHashMap<Shared, FuncId>,
    /// Whether some closure has each arity.
    arities: [bool; MOST_PARAMS + 1],
}

/// Puts a function in the module's table, and returns its index there.
pub fn table_index(module: &mut Module, function: FuncId, place: u64) -> u32 {
    module.table.push((function, place));
    module.table.len() as u32 - 1
}

/// A new block that fails.
pub fn failure(builder: &mut Builder, problem: Problem, place: Operand) -> Block {
    let here = builder.current();
    let block = builder.cold_block();
    builder.switch_to(block);
    builder.runtime(routines::RAISE, &[place, Operand::Word(problem as i64)]);
    builder.switch_to(here);
    block
}

pub fn function(
    name: &str,
    params: &[Type],
    result: Type,
    write: impl FnOnce(&mut Builder, &[Operand]),
) -> Function {
    let mut function = Function::new(name, params, result);
    let params: Vec<Operand> = function.params().iter().map(|&param| param.into()).collect();
    write(&mut Builder::new(&mut function), &params);
    function
}

pub fn finish(builder: &mut Builder, result: Operand) {
    builder.terminate(Terminator::Return([result][..].into()));
}

/// Goes on only if all the values are of the class.
pub fn require(builder: &mut Builder, class: Class, values: &[Operand], otherwise: Block) {
    for &value in values {
        let is_of_class = builder.op(Op::Is(class), &[value]);
        builder.leave_unless(is_of_class, otherwise);
    }
}

/// Goes on only if the header is that of a structure of `count` fields, whatever its tag.
pub fn require_fields(builder: &mut Builder, header: Operand, count: u32, otherwise: Block) {
    let without_tag =
        builder.word(WordOp::And, header, Operand::Word((1 << Header::INFO_SHIFT) - 1));
    let wanted = Operand::Word(Header::structure(0, count as usize).0 as i64);
    let fits = builder.compare(Cond::Eq, without_tag, wanted);
    builder.leave_unless(fits, otherwise);
}

/// A structure's tag, or the index of an object's code.
pub fn info(builder: &mut Builder, header: Operand) -> Operand {
    builder.word(WordOp::ShiftRight, header, Operand::Word(Header::INFO_SHIFT.into()))
}

pub fn kind_of(builder: &mut Builder, header: Operand) -> Operand {
    builder.word(WordOp::And, header, Operand::Word(Header::KIND_MASK as i64))
}

impl Support {
    pub fn new(module: &mut Module) -> Support {
        let force = module.functions.push(function(
            "force",
            &[Type::Value],
            Type::Value,
            |builder, params| force(builder, params[0]),
        ));
        module.updater = Some(force);
        // If the caller only waits to update another suspension, it is handed this one instead, so
        // that a chain of suspensions which end in one another takes no stack.
        let evaluate = module.functions.push(function(
            "evaluate",
            &[Type::Value],
            Type::Value,
            |builder, params| {
                let is_suspended = builder.op(Op::Is(Class::Suspension), params);
                let done = builder.block();
                builder.leave_unless(is_suspended, done);
                let is_awaited = builder.op(Op::ReturnsToUpdater, &[]);
                builder.leave_if(is_awaited, done);
                builder.terminate(Terminator::TailCall(force, params.into()));
                builder.switch_to(done);
                finish(builder, params[0]);
            },
        ));
        let tag = module.functions.push(function(
            "tag",
            &[Type::Value],
            Type::Word,
            |builder, params| {
                let tag = super::switch::tag(builder, params[0]);
                finish(builder, tag);
            },
        ));
        Support {
            force,
            evaluate,
            tag,
            declared: FxHashMap::default(),
            arities: [false; MOST_PARAMS + 1],
        }
    }

    pub fn note_arity(&mut self, arity: usize) {
        self.arities[arity] = true;
    }

    fn shared(
        &mut self,
        module: &mut Module,
        shared: Shared,
        make: impl FnOnce(&mut Module) -> Function,
    ) -> FuncId {
        *self.declared.entry(shared).or_insert_with(|| {
            let function = make(module);
            module.functions.push(function)
        })
    }

    /// Its body is written by [`finish`](Self::finish), when all arities are known.
    pub fn apply(&mut self, module: &mut Module, args: usize) -> FuncId {
        self.shared(module, Shared::Apply(args), |_| Function::new("", &[], Type::Value))
    }

    pub fn order(&mut self, module: &mut Module) -> FuncId {
        let force = self.force;
        self.shared(module, Shared::Order, |module| {
            let own = module.functions.next_idx();
            function(
                "order",
                &[Type::Value, Type::Value, Type::Word],
                Type::Word,
                |builder, params| super::order::order(builder, params, own, force),
            )
        })
    }

    pub fn named(
        &mut self,
        module: &mut Module,
        name: &'static str,
        make: fn(&mut Module, FuncId) -> Function,
    ) -> FuncId {
        let force = self.force;
        self.shared(module, Shared::Named(name), |module| make(module, force))
    }

    /// Writes the functions that call unknown ones.
    pub fn finish(mut self, module: &mut Module) {
        let Some(most_args) =
            (1..=MOST_ARGS).rfind(|&args| self.declared.contains_key(&Shared::Apply(args)))
        else {
            return;
        };
        let applies: Vec<FuncId> = (1..=most_args).map(|args| self.apply(module, args)).collect();
        // A partial application is a closure too, of any lower arity.
        let most_params = self.arities.iter().rposition(|&is_there| is_there).unwrap_or(0);
        for (args, &id) in (1..).zip(&applies) {
            let partials: Vec<Header> =
                (args + 1..=most_params).map(|arity| partial(module, args, arity - args)).collect();
            let params = [vec![Type::Value; 1 + args], vec![Type::Word]].concat();
            module.functions[id] =
                function(&format!("apply{args}"), &params, Type::Value, |builder, params| {
                    apply(builder, params, self.force, &applies, &partials);
                });
        }
    }
}

/// Calls a routine on some values until it gives something other than a suspension.
pub fn drive(
    builder: &mut Builder,
    force: FuncId,
    routine: Routine,
    values: &[Operand],
    place: Operand,
) -> Operand {
    let heights: Vec<Operand> =
        values.iter().map(|&value| builder.runtime(routines::PUSH, &[value])).collect();
    let again = builder.block();
    let done = builder.block();
    builder.enter(again, &[]);
    let result = builder.runtime(routine, &[heights[0], place]);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[result]);
    builder.leave_unless(is_suspended, done);
    builder.call(force, &[result], Type::Value);
    builder.jump(again, &[]);
    builder.switch_to(done);
    result
}
