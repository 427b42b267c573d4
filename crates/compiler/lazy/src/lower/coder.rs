//! Writes the body of one function: its statements, calls and returns.

use quartet_flow::{Block, Builder, Edge, FuncId, Function, Held, Op, Operand, Terminator, Type};
use quartet_source::nesting::deeper;
use quartet_values::layout::{Class, Header};
use quartet_values::{Problem, Value};
use rustc_hash::FxHashMap;

use super::speculate::Speculator;
use super::support::{self, MOST_ARGS};
use super::{Job, Lowering, Role, force, type_of};
use crate::kinds::Kind;
use crate::tuning::IN_PLACE_IN_EACH;
use crate::{Atom, Body, Call, Demand, Lambda, Place, Stmt, Tail, Var};

pub struct Coder<'c, 'p> {
    pub(super) unit: &'c mut Lowering<'p>,
    pub builder: Builder<'c>,
    operands: FxHashMap<Var, Operand>,
    /// The objects from which floats were taken.
    boxes: FxHashMap<Var, Operand>,
    labels: FxHashMap<Var, (Block, &'p [Var])>,
    /// For a worker, the function and the block at which a tail call of itself goes on.
    own: Option<(Var, Block)>,
    pub(super) speculator: Option<Speculator>,
    in_place_budget: usize,
}

impl<'c, 'p> Coder<'c, 'p> {
    pub(super) fn new(unit: &'c mut Lowering<'p>, function: &'c mut Function) -> Self {
        let (operands, boxes, labels) = Default::default();
        Coder {
            unit,
            builder: Builder::new(function),
            operands,
            boxes,
            labels,
            own: None,
            speculator: None,
            in_place_budget: IN_PLACE_IN_EACH,
        }
    }

    fn params(&self) -> Vec<Operand> {
        self.builder.function.params().iter().map(|&param| param.into()).collect()
    }

    pub(super) fn entry(&mut self) {
        let program = self.unit.program;
        self.operands.extend(program.params.iter().copied().zip(self.params()));
        self.body(&program.body);
    }

    pub(super) fn job(&mut self, Job { var, body, role }: Job<'p>) {
        let params = self.params();
        if let Role::Suspension(held) = role {
            self.load(params[0], Class::Suspension, &held);
            return self.body(body);
        } else if let Role::Retry(held) = role {
            self.load(params[0], Class::Suspension, &held);
            return self.retry(body, params[1]);
        }
        let Some(known) = &self.unit.known[var] else { return };
        let declared = known.params;
        let leading = known.leading.clone();
        let held = known.held.clone();
        let is_lifted = known.is_lifted;
        if let Role::Wrapper = role {
            self.operands.insert(var, params[0]);
            self.load(params[0], Class::Object, if is_lifted { &held } else { &[] });
            let place = self.unit.program.vars[var].place;
            let args = declared.iter().zip(&params[1..]).map(|(&param, &arg)| {
                let arg = if self.unit.program.vars[param].demand == Demand::Lazy {
                    arg
                } else {
                    self.force(arg)
                };
                self.convert(arg, type_of(self.unit.kinds.of(param)), place)
            });
            let args = args.collect();
            return self.tail_call_worker(var, args);
        }
        self.operands.extend(leading.iter().copied().zip(params.iter().copied()));
        if !is_lifted {
            self.load(params[0], Class::Object, &held);
        }
        if self.builder.function.is_hot {
            let start = self.block_with(declared);
            self.builder.enter(start, &params[leading.len()..]);
            self.own = Some((var, start));
        } else {
            self.operands
                .extend(declared.iter().copied().zip(params[leading.len()..].iter().copied()));
        }
        self.body(body);
    }

    pub(super) fn batch(&mut self, mut jobs: Vec<(u32, Job<'p>)>) {
        jobs.sort_by_key(|&(code, _)| code);
        let header = self.builder.op(Op::Header(Class::Suspension), &self.params());
        let code = support::info(&mut self.builder, header);
        let starts: Vec<(i64, Block)> =
            jobs.iter().map(|&(code, _)| (code.into(), self.builder.block())).collect();
        self.builder.dispatch(code, &starts);
        for ((_, job), (_, start)) in jobs.into_iter().zip(starts) {
            self.builder.switch_to(start);
            self.boxes.clear();
            self.job(job);
        }
    }

    /// Binds the variables that an object holds.
    fn load(&mut self, object: Operand, class: Class, held: &[Var]) {
        for (&var, index) in held.iter().zip(0..) {
            let value = self.builder.op(Op::Field(class, index), &[object]);
            let operand = match type_of(self.unit.kinds.of(var)) {
                Type::Float => {
                    self.boxes.insert(var, value);
                    self.builder.op(Op::FloatField, &[value])
                }
                ty => self.convert(value, ty, 0),
            };
            self.operands.insert(var, operand);
        }
    }

    /// A new block, whose parameters are these variables.
    fn block_with(&mut self, params: &[Var]) -> Block {
        let block = self.builder.block();
        for &param in params {
            let operand = self.builder.param(block, type_of(self.unit.kinds.of(param)));
            self.operands.insert(param, operand);
        }
        block
    }

    pub(super) fn bind(&mut self, var: Var, operand: Operand) {
        let operand = self.convert(
            operand,
            type_of(self.unit.kinds.of(var)),
            self.unit.program.vars[var].place,
        );
        self.operands.insert(var, operand);
    }

    /// The atom in the form that it is at hand in.
    pub(super) fn operand(&mut self, atom: Atom) -> Operand {
        match atom {
            Atom::Immediate(value) => Operand::Value(value),
            Atom::Float(bits) => Operand::Float(bits),
            _ => match (self.unit.constant(atom), atom.var()) {
                (Some(constant), _) => self.builder.op(Op::Constant(constant), &[]),
                (None, var) => var.map_or(Operand::zero(Type::Value), |var| self.operands[&var]),
            },
        }
    }

    /// The atom as a value, which may be a suspension.
    pub(super) fn value(&mut self, atom: Atom) -> Operand {
        if let Some(&object) = atom.var().and_then(|var| self.boxes.get(&var)) {
            return object;
        }
        let operand = self.operand(atom);
        self.convert(operand, Type::Value, 0)
    }

    fn may_be_suspended(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.unit.kinds.of(var) == Kind::Any)
    }

    pub(super) fn evaluated(&mut self, atom: Atom) -> Operand {
        let operand = self.operand(atom);
        if self.may_be_suspended(atom) { self.force(operand) } else { operand }
    }

    fn force(&mut self, value: Operand) -> Operand {
        if let Some(speculator) = self.speculator {
            return speculator.evaluated(&mut self.builder, value);
        } else if !self.builder.function.is_hot {
            return self.builder.call(self.unit.support.evaluate, &[value], Type::Value);
        }
        let budget = if self.in_place_budget > 0 {
            &mut self.in_place_budget
        } else {
            &mut self.unit.in_place_budget
        };
        if let Some(left) = budget.checked_sub(1) {
            *budget = left;
            return force::evaluated_in_place(&mut self.builder, self.unit.support.force, value);
        }
        force::evaluated(&mut self.builder, self.unit.support.force, value)
    }

    /// Changes the form of an operand. One that is not a value is evaluated, and so is a value that
    /// is to be something else.
    pub(super) fn convert(&mut self, operand: Operand, wanted: Type, place: Place) -> Operand {
        let truth = |truth: bool| Operand::Value(Value::nullary(truth.into(), true));
        match (operand, self.builder.function.type_of(operand), wanted) {
            (_, found, _) if found == wanted => operand,
            (Operand::Float(bits), _, Type::Value) => {
                let constant = self.unit.constant(Atom::Float(bits));
                constant.map_or(operand, |constant| self.builder.op(Op::Constant(constant), &[]))
            }
            (_, Type::Float, Type::Value) => Held::Float(operand).boxed(&mut self.builder),
            (_, Type::Word, Type::Value) => {
                self.builder.op(Op::Select, &[operand, truth(true), truth(false)])
            }
            (_, Type::Value, Type::Word) => self.builder.op(Op::Identical, &[operand, truth(true)]),
            (_, Type::Value, _) => {
                self.expect_header(operand, Header::FLOAT, Problem::NotAFloat, place);
                self.builder.op(Op::FloatField, &[operand])
            }
            _ => {
                let value = self.convert(operand, Type::Value, place);
                self.convert(value, wanted, place)
            }
        }
    }

    /// Goes on only if the value has this header, and else leaves for `otherwise`.
    fn expect_header(&mut self, value: Operand, header: Header, problem: Problem, place: Place) {
        let failure = support::failure(&mut self.builder, problem, Operand::Word(place as i64));
        self.builder.require_header(value, header, failure);
    }

    pub(super) fn body(&mut self, body: &'p Body) {
        self.rest(&body.stmts, &body.tail);
    }

    pub(super) fn rest(&mut self, stmts: &'p [Stmt], tail: &'p Tail) {
        deeper(|| {
            let limit =
                self.speculator.map_or(usize::MAX, |speculator| speculator.reach(stmts, tail));
            stmts.iter().take(limit).for_each(|stmt| self.stmt(stmt));
            match self.speculator.filter(|_| limit <= stmts.len()) {
                Some(speculator) => self.builder.jump(speculator.give_up, &[]),
                None => self.tail(tail),
            }
        });
    }

    pub(super) fn stmt(&mut self, stmt: &'p Stmt) {
        match stmt {
            Stmt::Let(var, body) => self.lazy_binding(*var, body),
            Stmt::Rec(group) => {
                self.group(&group.iter().map(|(var, body)| (*var, body)).collect::<Vec<_>>(), true)
            }
            Stmt::Eval(var, body) => {
                let result = match body.tail {
                    Tail::Atom(atom) if self.is_lazy_float(*var, atom) => {
                        self.evaluated_float(*var, atom)
                    }
                    ref tail => self.result(tail),
                };
                if self.unit.kinds.of(*var) == Kind::Float
                    && self.builder.function.type_of(result) == Type::Value
                {
                    self.boxes.insert(*var, result);
                }
                self.bind(*var, result);
            }
            Stmt::Unpack(unpack) => self.unpack(unpack),
            Stmt::Join(label, Lambda { params, body }) => {
                let here = self.builder.current();
                let block = self.block_with(params);
                self.labels.insert(*label, (block, params));
                self.builder.switch_to(block);
                self.body(body);
                self.builder.switch_to(here);
            }
        }
    }

    fn is_lazy_float(&self, var: Var, source: Atom) -> bool {
        self.unit.kinds.of(var) == Kind::Float
            && self.may_be_suspended(source)
            && self.builder.function.is_hot
    }

    /// A float in a structure is nearly always evaluated, and the test for a float tells that too.
    fn evaluated_float(&mut self, var: Var, source: Atom) -> Operand {
        let value = self.operand(source);
        let otherwise = self.builder.cold_block();
        let join = self.builder.block();
        self.builder.require_header(value, Header::FLOAT, otherwise);
        self.builder.jump(join, &[value]);
        self.builder.switch_to(otherwise);
        let value = self.builder.call(self.unit.support.evaluate, &[value], Type::Value);
        self.expect_header(
            value,
            Header::FLOAT,
            Problem::NotAFloat,
            self.unit.program.vars[var].place,
        );
        self.builder.enter(join, &[value]);
        let object = self.builder.param(join, Type::Value);
        self.boxes.insert(var, object);
        self.builder.op(Op::FloatField, &[object])
    }

    /// The arguments in the forms that the parameters have.
    fn arguments(&mut self, params: &[Var], args: &[Atom], place: Place) -> Vec<Operand> {
        let each = params.iter().zip(args).map(|(&param, &arg)| {
            let demand = self.unit.program.vars[param].demand;
            let ty = type_of(self.unit.kinds.of(param));
            let operand = match demand {
                _ if ty == Type::Value && !self.may_be_suspended(arg) => self.value(arg),
                Demand::Lazy => self.operand(arg),
                _ => self.evaluated(arg),
            };
            self.convert(operand, ty, place)
        });
        each.collect()
    }

    /// The worker of a known function, with its leading arguments before the others.
    fn worker_call(&mut self, function: Var, args: Vec<Operand>) -> (FuncId, Vec<Operand>, Type) {
        let (worker, leading) = self.unit.known[function]
            .as_ref()
            .map(|known| (known.worker, known.leading.clone()))
            .unwrap_or((self.unit.module.entry, Vec::new()));
        let leading: Vec<Operand> =
            leading.into_iter().map(|var| self.operand(Atom::Var(var))).collect();
        (worker, [leading, args].concat(), self.unit.module.functions[worker].result)
    }

    fn tail_call_worker(&mut self, function: Var, args: Vec<Operand>) {
        if let Some((_, start)) = self.own.filter(|&(own, _)| own == function) {
            return self.builder.jump(start, &args);
        }
        let (worker, args, result) = self.worker_call(function, args);
        self.tail_call(worker, &args, result);
    }

    /// Where the result must change its form, the callee cannot make a tail call back to here, so a
    /// plain call takes no more room.
    fn tail_call(&mut self, callee: FuncId, args: &[Operand], result: Type) {
        if result == self.builder.function.result {
            return self.builder.terminate(Terminator::TailCall(callee, args.into()));
        }
        let result = self.builder.call(callee, args, result);
        self.finish(result);
    }

    fn finish(&mut self, result: Operand) {
        if let Some(Speculator { done, .. }) = self.speculator {
            let result = self.convert(result, Type::Value, 0);
            return self.builder.jump(done, &[result]);
        }
        let result = self.convert(result, self.builder.function.result, 0);
        self.builder.terminate(Terminator::Return([result][..].into()));
    }

    /// The function and its parameters, if the call has all the arguments of a known one.
    fn direct(&self, call: &Call) -> Option<(Var, &'p [Var])> {
        let function = call.function.var()?;
        Some((function, self.unit.known[function].as_ref()?.params))
            .filter(|(_, params)| params.len() <= call.args.len())
    }

    /// Makes all of a call but its last step, and returns that: a callee, operands and result.
    fn last_step(&mut self, call: &Call) -> (FuncId, Vec<Operand>, Type) {
        let (mut step, mut rest) = match self.direct(call) {
            Some((function, params)) => {
                let args = self.arguments(params, &call.args, call.place);
                (Some(self.worker_call(function, args)), &call.args[params.len()..])
            }
            None => (None, &call.args[..]),
        };
        loop {
            let function = match step {
                Some(step) if rest.is_empty() => return step,
                Some((callee, args, result)) => {
                    let result = self.builder.call(callee, &args, result);
                    self.convert(result, Type::Value, call.place)
                }
                None => self.value(call.function),
            };
            let (now, later) = rest.split_at(rest.len().min(MOST_ARGS));
            let args: Vec<Operand> = now.iter().map(|&arg| self.value(arg)).collect();
            let apply = self.unit.support.apply(&mut self.unit.module, now.len());
            step = Some((
                apply,
                [&[function], &args[..], &[Operand::Word(call.place as i64)]].concat(),
                Type::Value,
            ));
            rest = later;
        }
    }

    /// The value of a tail that does not branch.
    pub(super) fn result(&mut self, tail: &Tail) -> Operand {
        match tail {
            Tail::Atom(atom) => self.evaluated(*atom),
            Tail::Prim(prim, args, place) => self.primitive(*prim, args, *place),
            Tail::Call(call) => {
                let (callee, args, result) = self.last_step(call);
                self.builder.call(callee, &args, result)
            }
            Tail::Structure(tag, fields) => {
                let header = Header::structure(*tag, fields.len());
                if let Some(constant) = self.unit.constant_object(header, fields) {
                    return self.builder.op(Op::Constant(constant), &[]);
                }
                let fields: Vec<Operand> = fields.iter().map(|&field| self.value(field)).collect();
                self.builder.op(Op::New(header), &fields)
            }
            _ => unreachable!("the simplifier leaves nothing else to be evaluated in place"),
        }
    }

    fn tail(&mut self, tail: &'p Tail) {
        match tail {
            Tail::Atom(atom) if let Some(speculator) = self.speculator => {
                let mut value = self.value(*atom);
                if speculator.is_retry && self.may_be_suspended(*atom) {
                    value = self.force(value);
                }
                self.finish(value);
            }
            Tail::Atom(atom) if self.may_be_suspended(*atom) => {
                let value = self.operand(*atom);
                if self.builder.function.is_hot {
                    let is_suspended = self.builder.op(Op::Is(Class::Suspension), &[value]);
                    let suspended = self.builder.block();
                    self.builder.leave_if(is_suspended, suspended);
                    self.finish(value);
                    self.builder.switch_to(suspended);
                }
                self.tail_call(self.unit.support.evaluate, &[value], Type::Value);
            }
            Tail::Call(call) => {
                match self.direct(call).filter(|(_, params)| params.len() == call.args.len()) {
                    Some((function, params)) => {
                        let args = self.arguments(params, &call.args, call.place);
                        self.tail_call_worker(function, args);
                    }
                    None => {
                        let (callee, args, result) = self.last_step(call);
                        self.tail_call(callee, &args, result);
                    }
                }
            }
            Tail::Jump(label, args) => {
                let (block, params) = self.labels[label];
                let args = self.arguments(
                    params,
                    args,
                    params.first().map_or(0, |&param| self.unit.program.vars[param].place),
                );
                self.builder.terminate(Terminator::Jump(Edge::new(block, &args)));
            }
            Tail::Switch(atom, alts, place) => self.switch(*atom, alts, *place),
            Tail::Fail(problem, place) => {
                let failure =
                    support::failure(&mut self.builder, *problem, Operand::Word(*place as i64));
                self.builder.jump(failure, &[]);
            }
            _ => {
                let result = self.result(tail);
                self.finish(result);
            }
        }
    }
}
