//! Calls: beta reduction, and the choice of what to inline.
//!
//! ```text
//! let double = λ(x) int.add x, x      42
//! double(21)
//! ```
//!
//! The more that is known of its arguments, the larger a function may be.

use super::{Continuation, Frame, Known, Next, Rest, Simplifier};
use crate::tuning::{DEEPEST_INLINING, SMALL_FUNCTION, TINY_FUNCTION, WITH_DATA};
use crate::{Atom, Call, Lambda, Stmt, Tail, Var, VarData};

impl Simplifier<'_> {
    /// Binds the parameters of an old function to old atoms, and goes on with its body.
    pub(super) fn reduce(&mut self, Lambda { params, body }: Lambda, args: Vec<Atom>) -> Next {
        self.changes += 1;
        let mut rest = Rest::from(body);
        rest.stmts.extend(
            params
                .into_iter()
                .zip(args)
                .rev()
                .map(|(param, arg)| Stmt::Let(param, Tail::Atom(arg).into())),
        );
        Next::Run(rest)
    }

    /// Takes the first `count` arguments of a call, and leaves the others to the continuation.
    fn first_args(mut call: Call, count: usize, continuation: &mut Continuation) -> Vec<Atom> {
        let later = call.args.split_off(count);
        let args = std::mem::replace(&mut call.args, later);
        if !call.args.is_empty() {
            continuation.push(Frame::Apply(call));
        }
        args
    }

    /// An old function meets the call at the top of the continuation.
    pub(super) fn apply_lambda(&mut self, lambda: Lambda, continuation: &mut Continuation) -> Next {
        let Some(Frame::Apply(call)) = continuation.pop() else {
            unreachable!("the caller has looked")
        };
        let arity = lambda.params.len();
        if call.args.len() >= arity {
            let args = Self::first_args(call, arity, continuation);
            return self.reduce(lambda, args);
        }
        // The function is bound to a variable, which the partial application's one call uses.
        let mut data = VarData::default();
        data.occurrence.count = 1;
        data.occurrence.fewest_args = u8::MAX;
        let function = self.vars.push(data);
        self.grow_tables();
        let partial = self.partial(Call { function: Atom::Var(function), ..call }, arity);
        Next::Run(Rest { stmts: vec![Stmt::Let(function, lambda.into())], tail: partial })
    }

    /// A function that takes the arguments which a call lacks.
    fn partial(&mut self, mut call: Call, arity: usize) -> Tail {
        self.changes += 1;
        call.args = self.atoms(&call.args);
        let params: Vec<Var> =
            (call.args.len()..arity).map(|_| self.fresh(VarData::default())).collect();
        call.args.extend(params.iter().map(|&param| Atom::Var(param)));
        Tail::Lambda(Lambda { params, body: Tail::Call(call).into() }.into())
    }

    /// A call of a new atom, with old arguments.
    pub(super) fn call(&mut self, mut call: Call, continuation: &mut Continuation) -> Next {
        if let Some(function) = call.function.var()
            && let Some((wider, arity)) = self.vars[function].wider
            && call.args.len() >= arity as usize
        {
            self.changes += 1;
            return Tail::Call(Call { function: Atom::Var(wider), ..call }).into();
        }
        if let Some(Known::Cheap(first)) = call.function.var().map(|var| &self.known[var]) {
            self.changes += 1;
            call.args.splice(0..0, first.args.iter().copied());
            return Tail::Call(Call { function: first.function, ..call }).into();
        }
        if let Some(Known::Function(function)) =
            call.function.var().map(|var| self.known[var].clone())
        {
            if call.args.len() < function.arity {
                return self.partial(call, function.arity).into();
            }
            if let Some((lambda, size)) = &function.unfolding
                && call.args.len() >= function.arity
                && self.should_inline(&call, lambda, *size)
            {
                let copy = self.copy(lambda, call.depth + 1);
                let args = Self::first_args(call, function.arity, continuation);
                return self.reduce(copy, args);
            }
        }
        call.args = self.atoms(&call.args);
        self.give(Tail::Call(call), continuation)
    }

    /// Pays for the copy if it should be made.
    fn should_inline(&mut self, call: &Call, lambda: &Lambda, size: usize) -> bool {
        let mut largest =
            if call.args.len() > lambda.params.len() { WITH_DATA } else { SMALL_FUNCTION };
        for (&arg, &param) in call.args.iter().zip(&lambda.params) {
            // A function that is given itself could unfold for ever.
            if self.peek(arg) == Some(call.function) {
                return false;
            }
            match self.argument(arg) {
                _ if self.vars[param].occurrence.count == 0 => {}
                Argument::Function => largest = usize::MAX,
                Argument::Data => largest = largest.max(WITH_DATA),
                Argument::Unknown => {}
            }
        }
        let cost = if size <= TINY_FUNCTION { 0 } else { size };
        let should = call.depth < DEEPEST_INLINING && size <= largest && cost <= *self.fuel;
        *self.fuel -= if should { cost } else { 0 };
        should
    }
}

enum Argument {
    Function,
    Data,
    Unknown,
}

impl Simplifier<'_> {
    /// The new atom for an old one, unless its binding is put off.
    fn peek(&self, atom: Atom) -> Option<Atom> {
        match atom.var().map(|var| &self.meanings[var]) {
            Some(super::Meaning::Atom(new)) => Some(*new),
            Some(super::Meaning::PutOff(..)) => None,
            _ => Some(atom),
        }
    }

    fn argument(&self, atom: Atom) -> Argument {
        if let Some(super::Meaning::PutOff(body, _)) = atom.var().map(|var| &self.meanings[var]) {
            return match &body.tail {
                Tail::Lambda(_) => Argument::Function,
                Tail::Structure(..) => Argument::Data,
                Tail::Call(call) if self.is_partial(call) => Argument::Function,
                _ => Argument::Unknown,
            };
        }
        match self.peek(atom).and_then(Atom::var).map(|var| &self.known[var]) {
            Some(Known::Function(_)) => Argument::Function,
            None | Some(Known::Structure(_)) => Argument::Data,
            _ => Argument::Unknown,
        }
    }

    fn is_partial(&self, call: &Call) -> bool {
        let known = self.peek(call.function).and_then(Atom::var).map(|var| &self.known[var]);
        matches!(known, Some(Known::Function(function)) if function.arity > call.args.len())
    }
}
