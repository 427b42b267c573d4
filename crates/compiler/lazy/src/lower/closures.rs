//! Decides how functions, suspensions and structures are kept, and builds them.
//!
//! A function with few free variables is *lifted*: its worker takes them as arguments, and it has
//! a closure only if it is used as a value. Any other worker takes its closure. What has no free
//! variables, and is no suspension, is a constant of the module. A suspension is never one, even at
//! the top level, so the collector can free a list that the program has passed by.

use quartet_flow::{Constant, FuncId, Function, Op, Operand, Type};
use quartet_values::layout::{Header, Kind as ObjectKind};
use quartet_values::{Datum, Object, Piece};
use rustc_hash::FxHashSet;

use super::coder::Coder;
use super::{Job, LiteralKey, Lowering, Role, type_of};
use crate::free::Use;
use crate::kinds::Kind;
use crate::tuning::{LARGEST_HOT, MOST_LIFTED};
use crate::{Atom, Body, Demand, Tail, Var};

/// A function whose definition is known at its calls.
pub struct Known<'p> {
    pub params: &'p [Var],
    pub worker: FuncId,
    /// What the worker takes before the parameters, which is the function itself unless it is lifted.
    pub leading: Vec<Var>,
    /// What its closure holds.
    pub held: Vec<Var>,
    pub is_lifted: bool,
}

/// An object that is to be built.
struct Blueprint {
    var: Var,
    header: Header,
    fields: Vec<Atom>,
}

impl<'p> Lowering<'p> {
    /// The variables that code needs for these uses.
    fn needed(&self, uses: impl Iterator<Item = Use>) -> Vec<Var> {
        let mut needed = Vec::new();
        for Use { var, args } in uses {
            match &self.known[var] {
                Some(known) if args >= known.params.len() => needed.extend(&known.leading),
                _ => needed.push(var),
            }
        }
        needed.retain(|&var| self.statics[var].is_none());
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    pub(super) fn declare(
        &mut self,
        name: String,
        params: &[Type],
        result: Type,
        is_hot: bool,
    ) -> FuncId {
        self.module.functions.push(Function { is_hot, ..Function::new(name, params, result) })
    }

    /// Whether to compile a definition for speed.
    fn is_hot(&mut self, body: &Body, is_recursive: bool) -> bool {
        let size = if self.is_large && is_recursive {
            body.size(self.hot_budget.min(LARGEST_HOT))
        } else {
            usize::MAX
        };
        let left = self.hot_budget.checked_sub(size).filter(|_| size <= LARGEST_HOT);
        self.hot_budget = left.unwrap_or(self.hot_budget);
        !self.is_large || left.is_some()
    }

    pub(super) fn constant(&mut self, atom: Atom) -> Option<Constant> {
        let key = match atom {
            Atom::Var(var) => return self.statics[var],
            Atom::Immediate(_) => return None,
            Atom::Float(bits) => LiteralKey::Float(bits),
            Atom::Literal(literal) => LiteralKey::Literal(literal),
        };
        Some(*self.literals.entry(key).or_insert_with_key(|key| {
            self.module.constants.push(match *key {
                LiteralKey::Float(bits) => Object::from(&Datum::Float(f64::from_bits(bits))),
                LiteralKey::Literal(literal) => self.program.literals[literal].clone(),
            })
        }))
    }

    /// The object as a constant, if its fields are constants.
    pub(super) fn constant_object(&mut self, header: Header, fields: &[Atom]) -> Option<Constant> {
        if fields.iter().any(|atom| atom.var().is_some_and(|var| self.statics[var].is_none())) {
            return None;
        }
        let fields = fields.iter().map(|&atom| match atom {
            Atom::Immediate(value) => Some(Piece::Value(value)),
            _ => self.constant(atom).map(|constant| Piece::Constant(constant.index())),
        });
        let object = Object::with_fields(header, fields.collect::<Option<Vec<_>>>()?);
        Some(self.module.constants.push(object))
    }

    /// Declares the workers of a group's functions, and returns the closures that they need.
    fn functions(
        &mut self,
        group: &[(Var, &'p Body)],
        in_hot_code: bool,
        is_recursive: bool,
    ) -> Vec<Blueprint> {
        let functions: Vec<_> =
            group.iter().filter_map(|&(var, body)| Some((var, body, body.lambda()?))).collect();
        let members: FxHashSet<Var> = functions.iter().map(|&(var, ..)| var).collect();
        let uses = || functions.iter().flat_map(|(var, ..)| &self.free[var]).copied();
        let mut shared = self.needed(uses().filter(|used| !members.contains(&used.var)));
        if !shared.is_empty() {
            let arities: rustc_hash::FxHashMap<Var, usize> =
                functions.iter().map(|(var, _, lambda)| (*var, lambda.params.len())).collect();
            shared.extend(
                uses()
                    .filter(|used| arities.get(&used.var).is_some_and(|&arity| used.args < arity))
                    .map(|used| used.var),
            );
            shared.sort_unstable();
            shared.dedup();
        }
        for &(var, body, lambda) in &functions {
            // A function that is only ever a value is best entered with its closure.
            let is_called =
                usize::from(self.program.vars[var].occurrence.most_args) >= lambda.params.len();
            let is_lifted = shared.len() <= MOST_LIFTED && (is_called || functions.len() > 1);
            let leading = if is_lifted { shared.clone() } else { vec![var] };
            let types: Vec<Type> = leading
                .iter()
                .chain(&lambda.params)
                .map(|&param| type_of(self.kinds.of(param)))
                .collect();
            let is_hot = self.may_be_hot[var] && (in_hot_code || self.is_hot(body, is_recursive));
            let worker = self.declare(
                self.program.name(var),
                &types,
                type_of(self.kinds.result(var)),
                is_hot,
            );
            self.jobs.push((worker, Job { var, body: &lambda.body, role: Role::Worker }));
            self.known[var] = Some(
                Known { params: &lambda.params, worker, held: Vec::new(), leading, is_lifted }
                    .into(),
            );
        }
        let closures = functions.iter().filter_map(|&(var, body, _)| self.closure(var, body));
        closures.collect()
    }

    fn closure(&mut self, var: Var, body: &'p Body) -> Option<Blueprint> {
        let known = self.known[var].as_deref()?;
        let params = known.params;
        let worker = known.worker;
        let is_lifted = known.is_lifted;
        if is_lifted && usize::from(self.program.vars[var].occurrence.fewest_args) >= params.len() {
            return None;
        }
        let mut held = if is_lifted {
            known.leading.clone()
        } else {
            self.needed(self.free[&var].iter().copied())
        };
        held.retain(|&other| other != var);
        let function = &self.module.functions[worker];
        let is_plain = |&param: &Var| {
            self.program.vars[param].demand == Demand::Lazy && self.kinds.of(param) == Kind::Any
        };
        let code = if !is_lifted && function.result == Type::Value && params.iter().all(is_plain) {
            worker
        } else {
            let name = format!("{}.wrapper", function.name);
            let is_hot = function.is_hot;
            let id = self.declare(name, &vec![Type::Value; 1 + params.len()], Type::Value, is_hot);
            self.jobs.push((id, Job { var, body, role: Role::Wrapper }));
            id
        };
        self.support.note_arity(params.len());
        let header = Header::function(
            params.len(),
            held.len(),
            super::support::table_index(&mut self.module, code, 0),
        );
        self.known[var].as_mut()?.held = held.clone();
        if held.is_empty() {
            self.statics[var] = self.constant_object(header, &[]);
            return None;
        }
        Some(Blueprint { var, header, fields: held.into_iter().map(Atom::Var).collect() })
    }

    fn suspension(&mut self, var: Var, body: &'p Body, is_hot: bool) -> Blueprint {
        let held = self.needed(self.free[&var].iter().copied());
        // One that is to share a function is given it later.
        let id = if is_hot {
            self.declare(
                format!("{}.suspended", self.program.name(var)),
                &[Type::Value],
                Type::Value,
                true,
            )
        } else {
            self.module.entry
        };
        let code = super::support::table_index(&mut self.module, id, self.program.vars[var].place);
        let mut fields: Vec<Atom> = held.iter().map(|&var| Atom::Var(var)).collect();
        let selection = body.selection().filter(|selection| held == [selection.structure]);
        let header = match selection.and_then(|selection| selection.selector()) {
            Some(selector) => selector.header(code),
            None => Header::new(ObjectKind::Suspension, held.len().max(1), code),
        };
        fields.resize(held.len().max(1), Atom::Immediate(quartet_values::Value::ZERO));
        self.add_retry(var, body, &held, is_hot);
        let job = Job { var, body, role: Role::Suspension(held) };
        if is_hot {
            self.jobs.push((id, job))
        } else {
            self.batch.push((code, job))
        }
        Blueprint { var, header, fields }
    }
}

impl<'p> Coder<'_, 'p> {
    /// Binds some variables, whose definitions may refer to one another.
    pub(super) fn group(&mut self, group: &[(Var, &'p Body)], is_recursive: bool) {
        let is_hot = self.builder.function.is_hot;
        let mut blueprints = self.unit.functions(group, is_hot, is_recursive);
        for &(var, body) in group {
            match body.simple() {
                Some(Tail::Lambda(_)) => {}
                Some(Tail::Structure(tag, fields)) => {
                    let header = Header::structure(*tag, fields.len());
                    self.unit.statics[var] =
                        if is_recursive { None } else { self.unit.constant_object(header, fields) };
                    blueprints.extend(self.unit.statics[var].is_none().then(|| Blueprint {
                        var,
                        header,
                        fields: fields.clone(),
                    }));
                }
                _ => {
                    let is_hot = self.unit.may_be_hot[var] && (is_hot || !self.unit.is_large);
                    blueprints.push(self.unit.suspension(var, body, is_hot))
                }
            }
        }
        // A field that is not built yet is filled in afterwards.
        let mut unbuilt: FxHashSet<Var> =
            blueprints.iter().map(|blueprint| blueprint.var).collect();
        let mut patches = Vec::new();
        for Blueprint { var, header, fields } in blueprints {
            let fields = fields.into_iter().zip(0..).map(|(atom, index)| {
                match atom.var().filter(|field| unbuilt.contains(field)) {
                    Some(_) => {
                        patches.push((var, Op::SetField(header.class(), index), atom));
                        Operand::zero(Type::Value)
                    }
                    None => self.value(atom),
                }
            });
            let fields: Vec<Operand> = fields.collect();
            let object = self.builder.op(Op::New(header), &fields);
            self.bind(var, object);
            unbuilt.remove(&var);
        }
        for (var, store, field) in patches {
            let operands = [self.value(Atom::Var(var)), self.value(field)];
            self.builder.op(store, &operands);
        }
    }
}
