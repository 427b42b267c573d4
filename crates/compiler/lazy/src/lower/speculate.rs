//! Evaluates a suspension ahead of need where that is quick, so that no chain of them builds up.
//!
//! ```text
//! let next = int.add total, x        if total and x are evaluated: next = total + x
//!                                    else: next = a suspension, as written
//! ```
//!
//! To *speculate* is to run the suspension's code in place of building it. That gives up at a call, an effect or a
//! failure, and at a variable that is not ready. A variable that is a suspension is first *retried*: its own code is
//! speculated once more, to a limited depth, since what that lacked may be there by now. The function for this
//! follows the suspension's own in the table.

use quartet_flow::{Block, Builder, Edge, FuncId, Module, Op, Operand, Type, WordOp};
use quartet_values::layout::{Class, Header, Kind};
use quartet_values::{Cond, Value};

use super::coder::Coder;
use super::{Job, Lowering, Role, force, support};
use crate::intrinsic::Speed;
use crate::tuning::{DEEPEST_RETRY, LARGEST_IN_PLACE, LARGEST_RETRIED};
use crate::{Atom, Body, Prim, Stmt, Tail, Var};

/// What a retry returns when it gives up.
const NOT_READY: Operand = Operand::Value(Value::RESERVED);

#[derive(Clone, Copy)]
pub struct Speculator {
    /// Takes the result. Unless this is a retry, that may be a suspension.
    pub done: Block,
    pub give_up: Block,
    pub is_retry: bool,
    retry: FuncId,
    depth: Operand,
}

#[derive(Clone, Copy)]
pub struct Retry {
    /// Given a suspension and a depth: its value, or [`NOT_READY`].
    function: FuncId,
    /// In the table, for the suspensions that are never quick.
    refusal: FuncId,
}

fn is_quick(tail: &Tail, is_retry: bool) -> bool {
    match *tail {
        Tail::Atom(_) | Tail::Switch(..) | Tail::Jump(..) => true,
        Tail::Prim(Prim::Intrinsic(intrinsic), ..) => {
            match (intrinsic.family.speed)(intrinsic.code) {
                Speed::InPlace => true,
                Speed::Bounded => is_retry,
                Speed::Unbounded => false,
            }
        }
        Tail::Prim(prim, ..) => prim == Prim::Identical,
        _ => false,
    }
}

/// How many of the statements and the tail come before the first that is not quick.
fn reach(stmts: &[Stmt], tail: &Tail, is_retry: bool) -> usize {
    let stops = |stmt: &Stmt| match stmt {
        Stmt::Let(..) | Stmt::Rec(_) => true,
        Stmt::Eval(_, body) => !is_quick(&body.tail, is_retry),
        Stmt::Unpack(_) | Stmt::Join(..) => false,
    };
    stmts.iter().position(stops).unwrap_or(stmts.len() + usize::from(is_quick(tail, is_retry)))
}

/// Whether some way through the body is quick, and gives more than a constant.
fn may_succeed(body: &Body, is_retry: bool) -> bool {
    let has_way = |body| may_succeed(body, is_retry);
    reach(&body.stmts, &body.tail, is_retry) > body.stmts.len()
        && (body
            .stmts
            .iter()
            .any(|stmt| matches!(stmt, Stmt::Join(_, label) if has_way(&label.body)))
            || match &body.tail {
                Tail::Switch(_, alts, _) => alts.iter().any(has_way),
                Tail::Atom(Atom::Immediate(_)) | Tail::Jump(..) => false,
                _ => true,
            })
}

fn is_retried(body: &Body) -> bool {
    body.size(LARGEST_RETRIED) <= LARGEST_RETRIED && may_succeed(body, true)
}

impl Speculator {
    pub fn reach(self, stmts: &[Stmt], tail: &Tail) -> usize {
        reach(stmts, tail, self.is_retry)
    }

    /// Goes on with the value, if that is ready.
    pub fn evaluated(self, builder: &mut Builder, value: Operand) -> Operand {
        let join = builder.block();
        let suspended = builder.cold_block();
        let is_suspended = builder.op(Op::Is(Class::Suspension), &[value]);
        builder.branch(is_suspended, suspended, Edge::new(join, &[value]));
        builder.switch_to(suspended);
        let result = builder.call(self.retry, &[value, self.depth], Type::Value);
        let has_failed = builder.op(Op::Identical, &[result, NOT_READY]);
        builder.branch(has_failed, self.give_up, Edge::new(join, &[result]));
        builder.switch_to(join);
        builder.param(join, Type::Value)
    }
}

impl Retry {
    pub fn new(module: &mut Module) -> Retry {
        let functions = [
            ("retry", retry as fn(&mut Builder, &[Operand])),
            ("refusal", |builder, _| support::finish(builder, NOT_READY)),
        ];
        let [function, refusal] = functions.map(|(name, write)| {
            module.functions.push(support::function(name, &[Type::Value; 2], Type::Value, write))
        });
        Retry { function, refusal }
    }
}

fn retry(builder: &mut Builder, params: &[Operand]) {
    let [start, indirect, ready, refused] = [(); 4].map(|()| builder.block());
    let [suspension, target] = [start, ready].map(|block| builder.param(block, Type::Value));
    builder.enter(start, &params[..1]);
    let header = builder.op(Op::Header(Class::Suspension), &[suspension]);
    let is_done = builder.compare(Cond::Eq, header, Operand::Word(Header::INDIRECTION.0 as i64));
    builder.leave_if(is_done, indirect);
    let kind = support::kind_of(builder, header);
    let depth = builder.op(Op::Untag, &params[1..]);
    let has_begun = builder.compare(Cond::Ge, kind, Operand::Word(Kind::Underway as i64));
    builder.leave_if(has_begun, refused);
    builder.leave_unless(depth, refused);
    let code = support::info(builder, header);
    let depth = builder.word(WordOp::Sub, depth, Operand::Word(1));
    let code = builder.word(WordOp::Add, code, Operand::Word(1));
    let depth = builder.op(Op::Tag, &[depth]);
    let result = builder.op(Op::CallTable, &[code, suspension, depth]);
    // The collector may have made a selection meanwhile, and then this is the value.
    let has_failed = builder.op(Op::Identical, &[result, NOT_READY]);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[suspension]);
    builder.leave_if(has_failed, refused);
    builder.leave_unless(is_suspended, Edge::new(ready, &[result]));
    force::update(builder, suspension, result);
    support::finish(builder, result);

    builder.switch_to(indirect);
    let next = builder.op(Op::Field(Class::Suspension, 0), &[suspension]);
    let is_suspended = builder.op(Op::Is(Class::Suspension), &[next]);
    builder.branch(is_suspended, Edge::new(start, &[next]), Edge::new(ready, &[next]));
    for (block, result) in [(ready, target), (refused, NOT_READY)] {
        builder.switch_to(block);
        support::finish(builder, result);
    }
}

impl<'p> Lowering<'p> {
    /// Follows a suspension's entry in the table with the one for retrying it.
    pub(super) fn add_retry(&mut self, var: Var, body: &'p Body, held: &[Var], is_hot: bool) {
        let Some(Retry { refusal: mut id, .. }) = self.retry else { return };
        if is_hot && is_retried(body) {
            id = self.declare(
                format!("{}.retried", self.program.name(var)),
                &[Type::Value; 2],
                Type::Value,
                true,
            );
            self.jobs.push((id, Job { var, body, role: Role::Retry(held.to_vec()) }));
        }
        support::table_index(&mut self.module, id, 0);
    }
}

impl<'p> Coder<'_, 'p> {
    fn begin(&mut self, is_retry: bool, depth: Option<Operand>) -> Option<Speculator> {
        let retry = self.unit.retry?.function;
        let depth = depth.or(quartet_values::Value::small(DEEPEST_RETRY).map(Operand::Value))?;
        Some(Speculator {
            done: self.builder.block(),
            give_up: self.builder.block(),
            is_retry,
            retry,
            depth,
        })
    }

    /// Writes the speculation, and then the code for giving up. Goes on with the result of either.
    fn either(
        &mut self,
        speculator: Speculator,
        write: impl FnOnce(&mut Self),
        give_up: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        self.speculator = Some(speculator);
        write(self);
        self.speculator = None;
        self.builder.switch_to(speculator.give_up);
        let otherwise = give_up(self);
        let ty = self.builder.function.type_of(otherwise);
        self.builder.enter(speculator.done, &[otherwise]);
        self.builder.param(speculator.done, ty)
    }

    /// Binds the variable, and returns true, if its suspension is worth speculating.
    pub(super) fn speculate_binding(&mut self, var: Var, body: &'p Body) -> bool {
        let is_eager = self.unit.retry.is_some() && self.builder.function.is_hot;
        let Some(speculator) =
            (is_eager && is_retried(body)).then(|| self.begin(false, None)).flatten()
        else {
            return false;
        };
        let value = if body.size(LARGEST_IN_PLACE) <= LARGEST_IN_PLACE && may_succeed(body, false) {
            self.either(speculator, |this| this.body(body), |this| this.suspension(var, body))
        } else {
            let suspension = self.suspension(var, body);
            let retry = |this: &mut Self| {
                let value = speculator.evaluated(&mut this.builder, suspension);
                this.builder.jump(speculator.done, &[value]);
            };
            self.either(speculator, retry, |_| suspension)
        };
        self.bind(var, value);
        true
    }

    fn suspension(&mut self, var: Var, body: &'p Body) -> Operand {
        self.group(&[(var, body)], false);
        self.value(Atom::Var(var))
    }

    /// The body of a function that retries a suspension.
    pub(super) fn retry(&mut self, body: &'p Body, depth: Operand) {
        let result = self.begin(true, Some(depth)).map_or(NOT_READY, |speculator| {
            self.either(speculator, |this| this.body(body), |_| NOT_READY)
        });
        support::finish(&mut self.builder, result);
    }

    pub(super) fn is_ready(&mut self, atom: Atom) -> Operand {
        let look = |this: &mut Self, speculator: Speculator| {
            this.evaluated(atom);
            this.builder.jump(speculator.done, &[Operand::truth(true)]);
        };
        self.begin(false, None).map_or(Operand::truth(false), |speculator| {
            self.either(speculator, |this| look(this, speculator), |_| Operand::truth(false))
        })
    }
}
