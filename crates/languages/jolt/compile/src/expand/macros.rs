//! A call is expanded in place, unless the macro is recursive or the budget for copies is spent.
//! Then its body is *shared*: a procedure, which keeps each argument in a slot.
//!
//! Such an argument is a value where that cannot be seen ([`eager`](super::eager)), and else a
//! *thunk*: the number of an expression, with those of the caller's own arguments that it needs.
//! Parameters that are passed on to one another form a *class*, and one procedure runs any thunk of
//! a class. So every call is a known one.

use index_vec::IndexVec;
use quartet_graphs::Components;
use quartet_jolt::failure::{At, Origin, Scope};
use quartet_jolt::program::{Expr, Macro, Node, Program};
use rustc_hash::FxHashMap;

use super::{Expander, Mode, Next, Work};
use crate::ir::{Code, Op, Procedure, Slot, Temp, Temps, Test, Way};

/// A set of parameters. The last bit stands for all that have no bit of their own.
type Mask = u64;

fn bit(index: usize) -> Mask {
    1 << index.min(Mask::BITS as usize - 1)
}

struct Thunk {
    at: At,
    /// The indices of the arguments that it holds.
    captured: Vec<usize>,
}

pub struct Thunks {
    /// The number of each macro's first parameter, among all.
    first: IndexVec<Macro, usize>,
    classes: Components,
    /// For each node, the parameters of its body that it may use.
    mentions: IndexVec<Expr, Mask>,
    all: Vec<Thunk>,
    numbers: FxHashMap<At, usize>,
    /// For each class, its thunks, and the modes in which they are run.
    members: FxHashMap<usize, (Vec<usize>, Vec<Mode>)>,
}

impl Thunks {
    pub fn new(program: &Program) -> Thunks {
        let mut count = 0;
        let mut first: IndexVec<Macro, usize> = IndexVec::new();
        for data in &program.macros {
            first.push(count);
            count += data.parameters.len();
        }
        let mut passed = Vec::new();
        let mut mentions = IndexVec::new();
        for node in &program.nodes {
            mentions.push(match node {
                Node::Parameter(_, index) => bit(*index),
                Node::Use(_) | Node::Labelled(_) => Mask::MAX,
                _ => node.children().iter().fold(0, |mask: Mask, &child| mask | mentions[child]),
            });
            let Node::Call(callee, arguments) = node else { continue };
            for (position, &argument) in arguments.iter().enumerate() {
                if let Node::Parameter(caller, index) = program.nodes[argument] {
                    let from = first[caller] + index;
                    let to = first[*callee] + position;
                    passed.extend([(from, to), (to, from)]);
                }
            }
        }
        Thunks {
            first,
            classes: Components::new(count, passed),
            mentions,
            all: Vec::new(),
            numbers: FxHashMap::default(),
            members: FxHashMap::default(),
        }
    }

    fn class(&self, id: Macro, index: usize) -> usize {
        self.classes.of(self.first[id] + index)
    }
}

fn argument_slot(index: usize) -> Slot {
    Code::ENVIRONMENT + 1 + index
}

impl Expander<'_> {
    /// Follows the parameters of expanded calls to their arguments.
    pub(super) fn resolve(&self, mut at: At) -> At {
        while let (Node::Parameter(_, index), Origin::Call(call, scope)) =
            (&self.program.nodes[at.expr], self.code.places.scopes[at.scope])
        {
            at = At { expr: self.program.arguments(call)[*index], scope };
        }
        at
    }

    /// The argument that a parameter stands for, if it is to be called because no more can be copied.
    pub(super) fn shared_argument(&self, at: At) -> Option<At> {
        let argument = Some(at).filter(|_| !self.may_copy()).map(|at| self.resolve(at))?;
        let is_compound = !self.program.nodes[argument.expr].children().is_empty();
        (argument != at && is_compound && self.is_compiled[argument.expr.index()])
            .then_some(argument)
    }

    /// Also follows the calls that can be expanded.
    pub(super) fn resolve_target(&mut self, mut at: At) -> At {
        loop {
            at = self.resolve(at);
            self.count(at);
            let Some(body) = self.expansion(at) else { return at };
            at = body;
        }
    }

    /// The body for a call, if it is to be expanded in place.
    pub(super) fn expansion(&mut self, at: At) -> Option<At> {
        let Node::Call(id, _) = self.program.nodes[at.expr] else { return None };
        let data = &self.program.macros[id];
        let origin = Origin::Call(at.expr, at.scope);
        (data.cycle.is_none() && self.may_copy())
            .then(|| At { expr: data.body, scope: self.scope(origin) })
    }

    pub(super) fn call_macro(&mut self, at: At, next: Next) {
        let Node::Call(id, _) = self.program.nodes[at.expr] else { return };
        if self.program.macros[id].is_proc && !matches!(next, Next::Effect(_)) {
            self.effect(at);
            return self.constant(0, next);
        }
        match self.expansion(at) {
            Some(body) => self.go(body, next),
            None => self.call_shared(id, at, self.mode(next), next),
        }
    }

    /// Compiles a call or a parameter that [`resolve_target`](Self::resolve_target) has left.
    pub(super) fn shared_address(&mut self, at: At, mode: Mode, next: Next) {
        match self.program.nodes[at.expr] {
            Node::Call(id, _) => self.call_shared(id, at, mode, next),
            Node::Parameter(id, index) => self.force(id, index, mode, next),
            _ => unreachable!("only an L-expression has its address taken"),
        }
    }

    fn call_shared(&mut self, id: Macro, call: At, mode: Mode, next: Next) {
        let program = self.program;
        let each =
            program.arguments(call.expr).iter().zip(&program.macros[id].parameters).enumerate();
        let arguments = each.map(|(index, (&expr, parameter))| {
            let at = self.resolve(call.with(expr));
            let class = self.thunks.class(id, index);
            let needs_address = parameter.is_written || mode.takes_address();
            match program.nodes[at.expr] {
                Node::Parameter(_, index) => self.argument(index),
                _ if needs_address => self.by_name(at, class),
                _ => self.by_value_if_unseen(at, call, |expander| expander.by_name(at, class)),
            }
        });
        let arguments: Temps = arguments.collect();
        let procedure = self.procedure(Work::Macro(id), mode);
        self.call(procedure, &arguments, next);
    }

    pub(super) fn shared_macro(&mut self, id: Macro) {
        let data = &self.program.macros[id];
        self.take_arguments(0..data.parameters.len());
        let body = At { expr: data.body, scope: self.scope(Origin::Shared(id)) };
        if data.cycle.is_some() {
            self.tick(body);
        }
        self.body(body);
    }

    /// An argument of the shared body.
    pub(super) fn argument(&mut self, index: usize) -> Temp {
        self.plain(Op::Get(argument_slot(index)), &[])
    }

    fn take_arguments(&mut self, indices: impl IntoIterator<Item = usize>) {
        for index in indices {
            let argument = self.param(Procedure::ENTRY);
            self.set(argument_slot(index), argument);
        }
    }

    /// The indices of the shared body's arguments that an expression may use.
    fn needs(&self, at: At) -> Vec<usize> {
        let mut mask: Mask = self.thunks.mentions[at.expr];
        let mut scope: Scope = at.scope;
        loop {
            match self.code.places.scopes[scope] {
                Origin::Main => return Vec::new(),
                Origin::Shared(id) => {
                    let indices = 0..self.program.macros[id].parameters.len();
                    return indices.filter(|&index| mask & bit(index) != 0).collect();
                }
                Origin::Call(call, outer) => {
                    let arguments = self.program.arguments(call).iter().enumerate();
                    let used = arguments.filter(|&(index, _)| mask & bit(index) != 0);
                    mask =
                        used.fold(0, |mask, (_, &argument)| mask | self.thunks.mentions[argument]);
                    scope = outer;
                }
            }
        }
    }

    fn by_name(&mut self, at: At, class: usize) -> Temp {
        let captured = self.needs(at);
        let values: Temps = captured.iter().map(|&index| self.argument(index)).collect();
        let number = *self.thunks.numbers.entry(at).or_insert(self.thunks.all.len());
        if number == self.thunks.all.len() {
            self.thunks.all.push(Thunk { at, captured });
            let (numbers, modes) = self.thunks.members.entry(class).or_default();
            numbers.push(number);
            for mode in modes.clone() {
                self.procedure(Work::Thunk(number), mode);
            }
        }
        self.plain(Op::Thunk(number), &values)
    }

    /// Compiles a parameter of the shared body.
    pub(super) fn force(&mut self, id: Macro, index: usize, mode: Mode, next: Next) {
        let class = self.thunks.class(id, index);
        let (numbers, modes) = self.thunks.members.entry(class).or_default();
        if !modes.contains(&mode) {
            modes.push(mode);
            for number in numbers.clone() {
                self.procedure(Work::Thunk(number), mode);
            }
        }
        let argument = self.argument(index);
        let [value, thunk] = [self.block(), self.block()];
        self.end(Way::Sort(Test::Forced), &[argument], &[value, thunk]);
        self.open.block = value;
        let value = self.plain(Op::Narrow(Test::Forced), &[argument]);
        self.deliver(value, next);
        self.open.block = thunk;
        let dispatch = self.procedure(Work::Dispatch(class), mode);
        self.call(dispatch, &[argument], next);
    }

    pub(super) fn thunk(&mut self, number: usize) {
        let at = self.thunks.all[number].at;
        self.take_arguments(self.thunks.all[number].captured.clone());
        // A class may hold other arguments beside those whose address is needed.
        if !self.open.mode.takes_address() || self.is_assignable(at) {
            self.body(at);
        }
    }

    fn is_assignable(&mut self, mut at: At) -> bool {
        while let Some(head) = self.heads.assignable(self.program, at.expr) {
            let outer = self.resolve(at.with(head));
            if outer == at.with(head) {
                return true;
            }
            at = outer;
        }
        false
    }

    pub(super) fn dispatch(&mut self, class: usize) {
        let thunk = self.param(Procedure::ENTRY);
        let mode = self.open.mode;
        let numbers = self.thunks.members[&class].0.clone();
        let blocks: Vec<_> = numbers.iter().map(|_| self.block()).collect();
        self.end(Way::Switch(numbers.clone()), &[thunk], &blocks);
        for (number, block) in numbers.into_iter().zip(blocks) {
            self.open.block = block;
            let count = self.thunks.all[number].captured.len();
            let values: Temps =
                (0..count).map(|index| self.plain(Op::Captured(number, index), &[thunk])).collect();
            let procedure = self.procedure(Work::Thunk(number), mode);
            self.call(procedure, &values, self.open.exit);
        }
    }
}
