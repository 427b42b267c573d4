//! Calls of procedures, lambdas and thunks.

use index_vec::IndexVec;
use quartet_flow::{
    Block, Builder, FuncId, Function, Global, Held, Module, Op, Operand, Terminator, Type, WordOp,
};
use quartet_graphs::Components;
use quartet_jolt_support::layout;
use quartet_values::Cond;
use quartet_values::layout::{Class, Header};

use super::held::Typed;
use super::{Lowering, ZERO, small};
use crate::ir::{Inst, Proc, Role, Slot, Temp};

/// A tail call that closes no cycle takes bounded space as a plain call too, and can then be inlined.
pub fn drop_needless_tail_calls(module: &mut Module, is_resumable: &IndexVec<FuncId, bool>) {
    let calls = module.functions.iter().enumerate().flat_map(|(caller, function)| {
        function.callees().map(move |callee| (caller, callee.index()))
    });
    let cycles = Components::new(module.functions.len(), calls);
    for id in is_resumable.indices().filter(|&id| !is_resumable[id]) {
        let mut builder = Builder::new(&mut module.functions[id]);
        for block in builder.function.blocks.indices() {
            let terminator = builder.function.blocks[block].terminator.clone();
            if let Terminator::TailCall(callee, args) = terminator
                && cycles.of(callee.index()) != cycles.of(id.index())
            {
                builder.switch_to(block);
                let result = builder.call(callee, &args, Type::Value);
                builder.terminate(Terminator::Return([result][..].into()));
            }
        }
    }
}

fn flavour_of(lambda: Proc) -> u32 {
    layout::LAMBDA + lambda.raw()
}

impl Lowering<'_, '_> {
    /// Goes on after a tail call, in a block that nothing leads to. Returns a stand-in for its result.
    fn go_nowhere(&mut self) -> Operand {
        let nowhere = self.builder.block();
        self.builder.switch_to(nowhere);
        ZERO
    }

    fn call_function(&mut self, callee: FuncId, args: &[Operand], is_tail: bool) -> Operand {
        if !is_tail {
            return self.builder.call(callee, args, Type::Value);
        }
        self.builder.terminate(Terminator::TailCall(callee, args.into()));
        self.go_nowhere()
    }

    fn call(&mut self, callee: Proc, args: &[Typed], is_tail: bool) -> Operand {
        let operands = self.passed(self.unit.code.procedures[callee].params(), args);
        match (self.own, self.unit.functions[callee]) {
            (Some((own, start)), _) if is_tail && own == callee => {
                self.builder.jump(start, &operands)
            }
            (_, Some(function)) => return self.call_function(function, &operands, is_tail),
            _ => unreachable!("what is called is reached"),
        }
        self.go_nowhere()
    }

    fn output(&mut self, slot: Slot) -> Global {
        *self.unit.outputs.entry(slot).or_insert_with(|| {
            self.unit.module.global(format!("output.{}", slot.index()), Type::Value)
        })
    }

    pub(super) fn call_with_outputs(&mut self, id: Proc, args: &[Typed], inst: &Inst) -> Operand {
        let value = self.call(id, args, inst.is_tail);
        let outputs = &self.unit.code.procedures[id].outputs;
        for (&slot, &result) in outputs.iter().zip(&inst.results[1..]) {
            let global = self.output(slot);
            let output = self.builder.load(global, Type::Value);
            self.set(result, Held::Value(output));
        }
        value
    }

    pub(super) fn give_back(&mut self, id: Proc, results: &[Temp]) {
        let values: Vec<Operand> =
            results.iter().map(|&result| self.boxed(self.temp(result))).collect();
        for (&slot, &value) in self.unit.code.procedures[id].outputs.iter().zip(&values[1..]) {
            let global = self.output(slot);
            self.builder.store(global, value);
        }
        self.builder.terminate(Terminator::Return(values[..1].into()));
    }

    fn arity(&self, lambda: Proc) -> usize {
        if let Role::Lambda(arity) = self.unit.code.procedures[lambda].role { arity } else { 0 }
    }

    pub(super) fn lambda(&mut self, lambda: Proc, captured: &[Typed]) -> Operand {
        let mut words = vec![ZERO; layout::FIXED_WORDS];
        words[layout::DATA as usize] = small(self.arity(lambda));
        words.extend(captured.iter().map(|&value| self.boxed(value)));
        self.op(Op::New(layout::array(flavour_of(lambda), captured.len())), &words)
    }

    pub(super) fn flavour(&mut self, array: Operand) -> Operand {
        let header = self.header(array);
        self.builder.word(WordOp::ShiftRight, header, Operand::Word(Header::INFO_SHIFT.into()))
    }

    /// Applies an array that is one of the `lambdas`, or leaves if it takes another number of indices.
    pub(super) fn apply(
        &mut self,
        mut lambdas: Vec<Proc>,
        array: Operand,
        indices: &[Typed],
        is_tail: bool,
        otherwise: Block,
    ) -> Operand {
        if lambdas.extract_if(.., |lambda| self.arity(*lambda) != indices.len()).count() > 0 {
            let arity = self.op(Op::RawField(layout::DATA), &[array]);
            let wanted = self.op(Op::Bits, &[small(indices.len())]);
            let fits = self.builder.compare(Cond::Eq, arity, wanted);
            self.builder.leave_unless(fits, otherwise);
        }
        if let [lambda] = lambdas[..] {
            return self.apply_known(lambda, array, indices.to_vec(), is_tail);
        }
        let indices: Vec<Operand> = indices.iter().map(|&index| self.boxed(index)).collect();
        self.apply_any(lambdas, array, &indices, is_tail)
    }

    fn apply_known(
        &mut self,
        lambda: Proc,
        array: Operand,
        mut args: Vec<Typed>,
        is_tail: bool,
    ) -> Operand {
        let captured = &self.unit.code.procedures[lambda].params()[args.len()..];
        for (field, &param) in (layout::FIXED_WORDS as u32..).zip(captured) {
            let value = self.field(array, field);
            args.push(Typed::value(value, self.unit.analysis.temps[param]));
        }
        self.call(lambda, &args, is_tail)
    }

    /// Applies an array that is one of the `lambdas` to its indices, or to the one value that stands for them.
    pub(super) fn apply_any(
        &mut self,
        mut lambdas: Vec<Proc>,
        array: Operand,
        indices: &[Operand],
        is_tail: bool,
    ) -> Operand {
        lambdas.sort();
        let key = (lambdas, indices.len());
        let applier = self.unit.appliers.get(&key).copied().unwrap_or_else(|| {
            let name = format!("apply.{}", self.unit.appliers.len());
            let function = Function::new(name, &vec![Type::Value; 1 + indices.len()], Type::Value);
            let applier = self.unit.module.functions.push(function);
            self.unit.define(applier, |lowering| lowering.applier(&key.0));
            *self.unit.appliers.entry(key).or_insert(applier)
        });
        self.call_function(applier, &[&[array], indices].concat(), is_tail)
    }

    fn applier(&mut self, lambdas: &[Proc]) {
        let own: Vec<Operand> =
            self.builder.function.params().iter().map(|&it| it.into()).collect();
        let array = own[0];
        let given = &own[1..];
        let case = |&lambda: &Proc| (flavour_of(lambda).into(), self.builder.block());
        let cases: Vec<(i64, Block)> = lambdas.iter().map(case).collect();
        let flavour = self.flavour(array);
        self.builder.dispatch(flavour, &cases);
        for (&lambda, (_, block)) in lambdas.iter().zip(cases) {
            self.builder.switch_to(block);
            let params = &self.unit.code.procedures[lambda].params()[..self.arity(lambda)];
            let indices = (0..).zip(params).map(|(field, &param)| {
                let is_spread = params.len() == given.len();
                let value =
                    if is_spread { given[field as usize] } else { self.field(given[0], field) };
                Typed::value(value, self.unit.analysis.temps[param])
            });
            let indices = indices.collect();
            self.apply_known(lambda, array, indices, true);
        }
    }

    /// A thunk is a list, since no other value is: its number, and then what it holds.
    pub(super) fn thunk(&mut self, number: usize, captured: &[Typed]) -> Operand {
        let mut items = vec![small(number)];
        items.extend(captured.iter().map(|&value| self.boxed(value)));
        items.into_iter().rfold(ZERO, |rest, item| self.op(Op::Pair, &[item, rest]))
    }

    pub(super) fn item(&mut self, thunk: Typed, position: usize) -> Operand {
        let rest = (0..position)
            .fold(self.boxed(thunk), |list, _| self.op(Op::Field(Class::Pair, 1), &[list]));
        self.op(Op::Field(Class::Pair, 0), &[rest])
    }

    pub(super) fn thunk_number(&mut self, thunk: Typed) -> Operand {
        let number = self.item(thunk, 0);
        self.op(Op::Untag, &[number])
    }
}
