//! Evaluates top-level definitions as far as a function or a structure, and makes the instances that calls ask for.

use std::rc::Rc;

use quartet_source::nesting::deeper;
use quartet_values::Value;

use super::{Code, Form, Given, Pass, Scope, TOP};
use crate::tuning::{DEEPEST_DICTIONARY, MOST_NESTED_INSTANCES};
use crate::{Atom, Body, Call, Lambda, Stmt, Tail, Unpack, Var};

/// What a [`Form::Recomputed`] is called with.
const NOTHING: Atom = Atom::Immediate(Value::EMPTY);

impl<'p> Pass<'p> {
    /// The atom that a new one is the same as, and what that is.
    pub(super) fn resolve(&mut self, mut atom: Atom) -> (Atom, Form) {
        loop {
            match atom.var().map_or(Form::Unknown, |var| self.form(var)) {
                Form::Same(other) => atom = other,
                form => return (atom, form),
            }
        }
    }

    pub(super) fn form(&mut self, var: Var) -> Form {
        let Some(definition) = self.definitions.get_mut(&var) else { return Form::Unknown };
        if let Some(form) = &definition.form {
            return form.clone();
        }
        // A value that needs itself stays unknown.
        definition.form = Some(Form::Unknown);
        let outer = definition.scope;
        let form = match definition.code {
            Code::Lambda(lambda) => {
                Form::Function { base: var, given: vec![None; lambda.params.len()].into() }
            }
            _ if definition.home != TOP => Form::Unknown,
            Code::Body(body) | Code::Instance(Lambda { body, .. }) => {
                let scope = self.inner_scope(outer);
                let own = self.own.take();
                let form = deeper(|| self.evaluate(var, body, scope));
                self.own = own;
                form.unwrap_or(Form::Unknown)
            }
        };
        let is_circular =
            matches!(form, Form::Same(other) if self.resolve(other).0 == Atom::Var(var));
        self.set_form(var, if is_circular { Form::Unknown } else { form })
    }

    fn set_form(&mut self, var: Var, form: Form) -> Form {
        self.definitions.entry(var).and_modify(|definition| definition.form = Some(form.clone()));
        form
    }

    /// The bindings on the way become top-level definitions. If it is stuck, nothing will need them.
    fn evaluate(&mut self, own: Var, body: &'p Body, scope: Scope) -> Option<Form> {
        for stmt in &body.stmts {
            match stmt {
                _ if self.is_lazy_binding(stmt) => self.define_all(stmt, scope, TOP),
                Stmt::Let(var, body) | Stmt::Eval(var, body) => {
                    let var = self.rename(scope, *var);
                    self.vars[var].demand = Default::default();
                    self.define(var, body.into(), scope, TOP);
                    self.is_value(Atom::Var(var)).then_some(())?;
                }
                Stmt::Unpack(unpack) => self.unpack(unpack, scope).then_some(())?,
                Stmt::Rec(_) | Stmt::Join(..) => return None,
            }
        }
        match &body.tail {
            Tail::Atom(atom) => Some(Form::Same(self.atom(*atom, scope))),
            Tail::Lambda(lambda) => {
                let function = self.vars.push(self.vars[own]);
                self.define(function, Code::Lambda(lambda), scope, TOP);
                Some(Form::Same(Atom::Var(function)))
            }
            Tail::Structure(tag, fields) => Some(Form::Structure(
                *tag,
                fields.iter().map(|&field| self.atom(field, scope)).collect(),
            )),
            Tail::Switch(atom, alts, _) => {
                let alt = self.choose(*atom, alts, scope)?;
                self.evaluate(own, alt, scope)
            }
            Tail::Call(call) => match self.call(call, scope) {
                (function, args) if args.is_empty() => Some(Form::Same(function)),
                (function, args) => {
                    let Form::Function { base, given } = self.resolve(function).1 else {
                        return None;
                    };
                    let (given, _) = fill(&given, &args);
                    given.contains(&None).then_some(Form::Function { base, given })
                }
            },
            Tail::Prim(..) | Tail::Jump(..) | Tail::Fail(..) => None,
        }
    }

    /// Whether a new atom needs no evaluating.
    pub(super) fn is_value(&mut self, atom: Atom) -> bool {
        let (atom, form) = self.resolve(atom);
        atom.var().is_none() || matches!(form, Form::Structure(..) | Form::Function { .. })
    }

    /// Binds the fields, if the structure is known.
    pub(super) fn unpack(&mut self, unpack: &Unpack, scope: Scope) -> bool {
        let (_, form) = self.resolve(self.atom(unpack.structure, scope));
        let Form::Structure(_, fields) = form else { return false };
        let fits = fields.len() == unpack.count as usize;
        for &(index, var) in unpack.fields.iter().filter(|_| fits) {
            self.set(scope, var, fields[index as usize]);
        }
        fits
    }

    /// The alternative for an old atom, if its structure is known.
    pub(super) fn choose(
        &mut self,
        atom: Atom,
        alts: &'p [Body],
        scope: Scope,
    ) -> Option<&'p Body> {
        let (_, Form::Structure(tag, _)) = self.resolve(self.atom(atom, scope)) else {
            return None;
        };
        alts.get(tag as usize)
    }

    /// Whether it is a top-level function, or is a dictionary within so many levels.
    fn is_static(&mut self, atom: Atom, levels: usize) -> bool {
        match self.resolve(atom).1 {
            Form::Function { base, .. } => self.definitions[&base].home == TOP,
            // A list or a tree is data, whatever it holds.
            Form::Structure(0, fields) if levels > 0 => {
                fields.iter().any(|&field| self.is_static(field, levels - 1))
            }
            _ => false,
        }
    }

    /// The new function and arguments for an old call. If no argument is left, that is its value.
    pub(super) fn call(&mut self, call: &Call, scope: Scope) -> (Atom, Vec<Atom>) {
        let mut function = self.atom(call.function, scope);
        let mut args: Vec<Atom> = call.args.iter().map(|&arg| self.atom(arg, scope)).collect();
        while !args.is_empty()
            && let Form::Function { base, given } = self.resolve(function).1
        {
            let (given, later) = fill(&given, &args);
            let Some((instance, is_bound)) = self.instance(base, &given) else { break };
            let rest = given.iter().zip(&is_bound).filter(|(_, is_bound)| !**is_bound);
            args = rest.filter_map(|(arg, _)| *arg).chain(later.iter().copied()).collect();
            function = Atom::Var(instance);
            if is_bound.contains(&false) {
                break;
            } else if let Some((_, value)) = self.own.filter(|&(own, _)| own == instance) {
                return (Atom::Var(value), args);
            } else if matches!(self.form(instance), Form::Recomputed) {
                args.insert(0, NOTHING);
            }
        }
        (function, args)
    }

    /// The instance for those arguments that are static, and which they are.
    pub(super) fn instance(&mut self, base: Var, given: &Given) -> Option<(Var, Vec<bool>)> {
        let lambda = self.lambda_of(base);
        let each = given.iter().map(|&arg| self.argument(base, arg?));
        let statics: Vec<Option<Var>> = each.collect();
        let is_bound: Vec<bool> = statics.iter().map(Option::is_some).collect();
        let key = Some((base, statics)).filter(|_| is_bound.contains(&true))?;
        if let Some(&instance) = self.instances.get(&key) {
            self.recurring.insert(instance);
            return Some((instance, is_bound));
        }
        self.fuel = self.fuel.checked_sub(lambda.body.size(self.fuel))?;

        let scope = self.inner_scope(self.definitions[&base].scope);
        let lines = key.1.iter().flatten().map(|&arg| self.ancestors(arg));
        let longest = lines.max_by_key(|line| line.len()).unwrap_or_default();
        self.scopes[scope].ancestors = longest.iter().copied().chain([base]).collect();
        let given: Given = key.1.iter().map(|arg| arg.map(Atom::Var)).collect();
        for (&param, arg) in lambda.params.iter().zip(given.iter()) {
            arg.inspect(|&arg| self.set(scope, param, arg));
        }
        let instance = self.vars.push(self.vars[base]);
        let has_params = is_bound.contains(&false);
        let code = if has_params { Code::Instance(lambda) } else { Code::from(&lambda.body) };
        self.define(instance, code, scope, self.definitions[&base].home);
        self.instances.insert(key, instance);
        if has_params {
            self.set_form(instance, Form::Function { base, given });
        } else if !self.may_be_kept(instance) {
            self.set_form(instance, Form::Recomputed);
        }
        Some((instance, is_bound))
    }

    /// Whether an instance without parameters is static, or is something that was kept already. It must be kept if
    /// finding that out has used it as a value.
    fn may_be_kept(&mut self, instance: Var) -> bool {
        let (value, form) = self.resolve(Atom::Var(instance));
        matches!(form, Form::Function { .. })
            || value.var().is_none_or(|var| var < instance)
            || self.is_static(value, DEEPEST_DICTIONARY)
            || self.recurring.contains(&instance)
    }

    /// The variable for a static argument, unless instances for it could go on being made for ever.
    fn argument(&mut self, base: Var, arg: Atom) -> Option<Var> {
        let (arg, form) = self.resolve(arg);
        let var = arg.var()?;
        let most = if matches!(form, Form::Structure(..)) { MOST_NESTED_INSTANCES } else { 1 };
        let is_wanted = self.is_static(arg, DEEPEST_DICTIONARY)
            && self.ancestors(var).iter().filter(|&&ancestor| ancestor == base).count() < most;
        is_wanted.then_some(var)
    }

    fn ancestors(&self, var: Var) -> Rc<[Var]> {
        self.scopes[self.definitions[&var].scope].ancestors.clone()
    }
}

/// Gives arguments to the parameters that have none. Also returns those that are left over.
fn fill<'a>(given: &Given, args: &'a [Atom]) -> (Given, &'a [Atom]) {
    let mut args = args.iter();
    let given = given.iter().map(|arg| arg.or_else(|| args.next().copied())).collect();
    (given, args.as_slice())
}
