//! Functions, the calls of them, and the searches in them. Each call and each step of a search costs fuel.

use quartet_flow::{
    Block, Edge, Form, Function, Held, Module, Op, Operand, Terminator, Type, WordOp, restore_ssa,
};
use quartet_source::nesting::deeper;
use quartet_streams::machines::code::{self, Node, Search, Term};
use quartet_streams_data::layout::{HOLE, HOLE_TAG};
use quartet_streams_data::network::{BUDGET, FUEL};
use quartet_values::layout::PAYLOAD_SHIFT;
use quartet_values::{Cond, Value};

use super::{Lowering, Tables};
use crate::branches::End;
use crate::operators::{self, has_tag};
use crate::tuning::STEPS_PER_PAYMENT;

pub(super) fn form(has_real: bool) -> Form {
    if has_real { Form::Mixed } else { Form::Value }
}

/// The operands for that form.
pub(super) fn parts(held: Held, has_real: bool) -> impl Iterator<Item = Operand> {
    held.parts().into_iter().take(1 + usize::from(has_real))
}

/// The one with which a careful function asks for an argument.
fn hole_for(position: usize) -> Value {
    Value::from_bits((position as u64 + 1) << PAYLOAD_SHIFT | HOLE_TAG)
}

pub(super) fn function(
    tables: &Tables,
    module: &mut Module,
    number: usize,
    own: &code::Function,
) -> Function {
    let types = own.parameters.iter().flat_map(|&(_, has_real)| form(has_real).types());
    let mut function = Function::new(&own.name, &Vec::from_iter(types.copied()), Type::Value);
    function.is_hot = own.fast.is_none();
    function.is_baseline = own.fast.is_some();
    let mut lowering = Lowering::new(tables, module, &mut function, &own.code);
    lowering.is_speculative = own.fast.is_none();
    lowering.return_holes();
    let head = lowering.builder.block();
    lowering.builder.enter(head, &lowering.parameters());
    for &(parameter, has_real) in &own.parameters {
        lowering.values[parameter] = form(has_real).parameter(&mut lowering.builder, head);
    }
    match own.fast {
        Some(fast) => lowering.leave_without_holes(own, fast),
        None => lowering.pay(1),
    }
    let mut body = |this: &mut Lowering| {
        this.set_clock(None, Operand::Word(0));
        this.tail(own.result, number, head);
    };
    // A search takes the time then, and has usual code of its own.
    if own.code.terms.iter().any(|node| matches!(node, Node::Search(_))) {
        body(&mut lowering);
    } else {
        lowering.usual_then_general(&mut body);
    }
    restore_ssa(&mut function);
    function
}

impl Lowering<'_> {
    fn leave_without_holes(&mut self, own: &code::Function, fast: usize) {
        let careful = self.builder.block();
        let mut arguments = Vec::new();
        for &(parameter, has_real) in &own.parameters {
            let is_hole = has_tag(&mut self.builder, self.values[parameter].tag(), HOLE_TAG);
            self.builder.leave_if(is_hole, careful);
            arguments.extend(parts(self.values[parameter], has_real));
        }
        self.builder.terminate(Terminator::TailCall(self.tables.first + fast, arguments.into()));
        self.builder.switch_to(careful);
    }

    fn pay(&mut self, cost: i64) {
        let Some(give_up) = self.giving_up() else { return };
        let fuel = self.board.load(&mut self.builder, FUEL);
        let left = self.builder.word(WordOp::Sub, fuel, Operand::Word(cost));
        self.board.store(&mut self.builder, FUEL, left);
        let has_run_out = self.builder.compare(Cond::Lt, left, Operand::Word(0));
        self.builder.leave_if(has_run_out, give_up);
    }

    /// Returns the term's value from the function `own`, whose parameters are those of `head`.
    fn tail(&mut self, term: Term, own: usize, head: Block) {
        let code = self.code;
        match code.terms[term] {
            Node::If([test, yes, no], place) => {
                let (sides, neither) = self.on_test(test, place);
                let unusual = self.unusual;
                neither.inspect(|&(_, outcome)| self.give_back(outcome.tag()));
                for (side, arm) in sides.into_iter().zip([yes, no]) {
                    self.builder.switch_to(side);
                    self.unusual = unusual;
                    deeper(|| self.tail(arm, own, head));
                }
            }
            Node::Once(memo, call) => {
                let known = self.builder.block();
                let is_new = operators::is(&mut self.builder, self.memos[memo].into(), HOLE);
                self.builder.leave_unless(is_new, known);
                self.tail(call, own, head);
                self.builder.switch_to(known);
                self.give_back(self.memos[memo].into());
            }
            Node::Call(function, ref arguments) => {
                let arguments = self.arguments(function, arguments);
                if function == own {
                    return self.builder.jump(head, &arguments);
                }
                self.builder.terminate(Terminator::TailCall(
                    self.tables.first + function,
                    arguments.into(),
                ));
            }
            _ => {
                let value = self.boxed(term);
                self.give_back(value);
            }
        }
    }

    fn arguments(&mut self, function: usize, terms: &[Term]) -> Vec<Operand> {
        let parameters = &self.tables.machines.functions[function].parameters;
        let each = terms.iter().zip(parameters);
        each.flat_map(|(&term, &(_, has_real))| parts(self.held(term, has_real), has_real))
            .collect()
    }

    pub(super) fn call(&mut self, function: usize, terms: &[Term]) -> Held {
        let arguments = self.arguments(function, terms);
        let result = self.builder.call(self.tables.first + function, &arguments, Type::Value);
        self.unusual = None;
        self.checked(result.into())
    }

    pub(super) fn call_as_needed(
        &mut self,
        function: usize,
        terms: &[(Term, Option<Term>)],
    ) -> Held {
        let mut given = Vec::new();
        for (position, &(term, exact)) in terms.iter().enumerate() {
            given.push(if exact.is_some() {
                self.guess(term, hole_for(position))
            } else {
                self.boxed(term)
            });
        }
        let again = self.builder.block();
        self.builder.enter(again, &given);
        let given: Vec<Operand> =
            terms.iter().map(|_| self.builder.param(again, Type::Value)).collect();
        let parameters = given.iter().zip(&self.tables.machines.functions[function].parameters);
        let arguments: Vec<Operand> =
            parameters.flat_map(|(&value, &(_, has_real))| parts(value.into(), has_real)).collect();
        let result = self.builder.call(self.tables.first + function, &arguments, Type::Value);
        for (position, &(_, exact)) in terms.iter().enumerate() {
            let Some(exact) = exact else { continue };
            let other = self.builder.block();
            let is_wanted = operators::is(&mut self.builder, result, hole_for(position));
            self.builder.leave_unless(is_wanted, other);
            let mut next = given.clone();
            next[position] = self.boxed(exact);
            self.builder.jump(again, &next);
            self.builder.switch_to(other);
        }
        result.into()
    }

    /// The value of a speculation within exact code, or else the hole.
    fn guess(&mut self, term: Term, hole: Value) -> Operand {
        let budget = self.board.load(&mut self.builder, BUDGET);
        self.board.store(&mut self.builder, FUEL, budget);
        self.is_speculative = true;
        let guess = self.catching(|this| this.boxed(term).into()).tag();
        self.is_speculative = false;
        self.board.store(&mut self.builder, FUEL, Operand::Word(i64::MAX));
        let has_failed = has_tag(&mut self.builder, guess, HOLE_TAG);
        self.builder.op(Op::Select, &[has_failed, Operand::Value(hole), guess])
    }

    pub(super) fn search(&mut self, search: &Search) -> Held {
        search.before.iter().for_each(|&term| _ = self.term(term));
        let head = self.builder.block();
        let mut arguments = vec![Operand::Word(0)];
        for variable in &search.state {
            arguments
                .extend(parts(self.held(variable.first, variable.has_real), variable.has_real));
        }
        self.builder.enter(head, &arguments);
        let time = self.builder.param(head, Type::Word);
        for variable in &search.state {
            self.values[variable.own] = form(variable.has_real).parameter(&mut self.builder, head);
        }
        let mut ends = Vec::new();
        self.usual_then_general(|this| ends.extend(this.step(search, head, time)));
        self.meet(head, ends)
    }

    /// Tests one element, and goes back to `head` unless that ends the search. Returns those ends.
    fn step(
        &mut self,
        search: &Search,
        head: Block,
        time: Operand,
    ) -> impl Iterator<Item = End> + use<> {
        self.set_clock(Some(search.clock), time);
        let ([found, step], neither) = self.on_test(search.test, search.place);
        let unusual = self.unusual;
        self.builder.switch_to(step);
        let mut arguments = vec![self.builder.word(WordOp::Add, time, Operand::Word(1))];
        for variable in &search.state {
            arguments.extend(parts(self.held(variable.next, variable.has_real), variable.has_real));
        }
        let unpaid =
            self.builder.word(WordOp::And, arguments[0], Operand::Word(STEPS_PER_PAYMENT - 1));
        let due = self.builder.cold_block();
        self.builder.branch(unpaid, Edge::new(head, &arguments), due);
        self.builder.switch_to(due);
        self.pay(STEPS_PER_PAYMENT);
        self.builder.jump(head, &arguments);

        self.builder.switch_to(found);
        self.unusual = unusual;
        let element = self.term(search.found);
        neither.into_iter().chain([(self.builder.current(), element)])
    }
}
