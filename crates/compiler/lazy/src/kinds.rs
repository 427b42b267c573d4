//! Finds what each variable can hold, and each known function return, which decides whether it is
//! kept in a float register, as a bare truth value, or as a value that needs no evaluating.
//!
//! ```text
//! rec area = λ(!!r) float.mul r, r      function area -> float
//!                                       b0(f0): f1 = float.mul f0, f0
//! ```
//!
//! This is the worker and wrapper split: a function's *worker* takes and returns these forms, and
//! its direct calls use them. If the function is also used as a value, a wrapper converts.

use index_vec::IndexVec;
use quartet_source::nesting::deeper;

use crate::tuning::MOST_SUM_STEPS;
use crate::{Atom, Body, Demand, Lambda, Prim, Program, Stmt, Tail, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Nothing ever gets there.
    #[default]
    Never,
    Float,
    Truth,
    Evaluated,
    Any,
}

impl Kind {
    fn join(self, other: Kind) -> Kind {
        match (self, other) {
            (Kind::Never, kind) | (kind, Kind::Never) => kind,
            (Kind::Any, _) | (_, Kind::Any) => Kind::Any,
            _ if self == other => self,
            _ => Kind::Evaluated,
        }
    }

    pub fn of_constant(atom: Atom) -> Kind {
        match atom {
            Atom::Float(_) => Kind::Float,
            _ if atom == Atom::truth(true) || atom == Atom::truth(false) => Kind::Truth,
            _ => Kind::Evaluated,
        }
    }

    fn of_result(prim: Prim) -> Kind {
        match prim {
            Prim::Float(_) | Prim::Math(_) | Prim::ToFloat => Kind::Float,
            Prim::IntCompare(_) | Prim::FloatCompare(_) | Prim::Order(_) => Kind::Truth,
            Prim::Identical | Prim::IsReady => Kind::Truth,
            Prim::Intrinsic(intrinsic) if intrinsic.family.is_test => Kind::Truth,
            _ => Kind::Evaluated,
        }
    }
}

pub struct Kinds {
    /// Twice a variable's index for the variable, and one more for its result.
    nodes: Vec<Kind>,
}

impl Kinds {
    pub fn of(&self, var: Var) -> Kind {
        self.nodes[value(var)]
    }

    pub fn result(&self, function: Var) -> Kind {
        self.nodes[result(function)]
    }
}

fn value(var: Var) -> usize {
    2 * var.index()
}

fn result(function: Var) -> usize {
    2 * function.index() + 1
}

pub struct Step<'a> {
    /// `None` for the last step.
    pub var: Option<Var>,
    /// `None` evaluates the operand.
    pub prim: Option<Prim>,
    pub args: &'a [Atom],
}

/// The steps of a suspension that only does a little arithmetic, which `allows`.
pub fn small_sum<'a>(body: &'a Body, allows: impl Fn(Prim) -> bool) -> Option<Vec<Step<'a>>> {
    let step = |var: Option<Var>, tail: &'a Tail| match tail {
        Tail::Atom(atom) if var.is_some() => {
            Some(Step { var, prim: None, args: std::slice::from_ref(atom) })
        }
        Tail::Prim(prim, args, _) if allows(*prim) => Some(Step { var, prim: Some(*prim), args }),
        _ => None,
    };
    let last = step(None, &body.tail).filter(|_| body.stmts.len() < MOST_SUM_STEPS)?;
    let steps = body.stmts.iter().map(|stmt| {
        if let Stmt::Eval(var, body) = stmt { step(Some(*var), body.simple()?) } else { None }
    });
    steps.chain([Some(last)]).collect()
}

/// How a kind changes on its way from one node to another.
#[derive(Clone, Copy)]
enum Passage {
    AsItIs,
    Evaluated,
    /// Anything but a float makes a suspension.
    FloatOrAny,
}

/// The program must have been simplified, and its occurrences found.
pub fn infer(program: &Program) -> Kinds {
    let count = 2 * program.vars.len();
    let functions = index_vec::index_vec![None; program.vars.len()];
    let mut flows = Flows { program, functions, seeds: Vec::new(), arcs: Vec::new() };
    flows.seeds.extend(program.params.iter().map(|&param| (value(param), Kind::Evaluated)));
    flows.body(&program.body, None);

    let Flows { mut seeds, mut arcs, .. } = flows;
    arcs.sort_unstable_by_key(|&(from, ..)| from);
    let mut nodes = vec![Kind::Never; count];
    while let Some((node, kind)) = seeds.pop() {
        let joined = nodes[node].join(kind);
        if std::mem::replace(&mut nodes[node], joined) != joined {
            let onward = arcs[arcs.partition_point(|&(from, ..)| from < node)..]
                .iter()
                .take_while(|&&(from, ..)| from == node);
            seeds.extend(onward.map(|&(_, to, passage)| (to, passage.apply(joined))));
        }
    }
    Kinds { nodes }
}

impl Passage {
    fn apply(self, kind: Kind) -> Kind {
        match (self, kind) {
            (Passage::Evaluated, Kind::Any) => Kind::Evaluated,
            (Passage::FloatOrAny, Kind::Truth | Kind::Evaluated) => Kind::Any,
            _ => kind,
        }
    }
}

struct Flows<'a> {
    program: &'a Program,
    /// The parameters of functions and labels.
    functions: IndexVec<Var, Option<&'a [Var]>>,
    seeds: Vec<(usize, Kind)>,
    arcs: Vec<(usize, usize, Passage)>,
}

impl<'a> Flows<'a> {
    fn flow(&mut self, atom: Atom, to: usize, passage: Passage) {
        match atom {
            Atom::Var(var) => self.arcs.push((value(var), to, passage)),
            _ => self.seeds.push((to, passage.apply(Kind::of_constant(atom)))),
        }
    }

    /// Passes an argument, or with `None` anything at all.
    fn pass(&mut self, arg: Option<Atom>, param: Var) {
        match (self.program.vars[param].demand, arg) {
            (Demand::Float, _) => self.seeds.push((value(param), Kind::Float)),
            (Demand::Strict, Some(arg)) => self.flow(arg, value(param), Passage::Evaluated),
            (Demand::Strict, None) => self.seeds.push((value(param), Kind::Evaluated)),
            (Demand::Lazy, Some(arg)) => self.flow(arg, value(param), Passage::AsItIs),
            (Demand::Lazy, None) => self.seeds.push((value(param), Kind::Any)),
        }
    }

    /// The body's value goes to the node `to`, if any.
    fn body(&mut self, body: &'a Body, to: Option<usize>) {
        deeper(|| {
            body.stmts.iter().for_each(|stmt| self.stmt(stmt, to));
            self.tail(&body.tail, to);
        });
    }

    fn stmt(&mut self, stmt: &'a Stmt, to: Option<usize>) {
        match stmt {
            Stmt::Let(var, body)
                if let Some(steps) = small_sum(body, |prim| matches!(prim, Prim::Float(_))) =>
            {
                // This is done at once if its operands are floats.
                steps
                    .iter()
                    .flat_map(|step| step.args)
                    .for_each(|&arg| self.flow(arg, value(*var), Passage::FloatOrAny));
                self.body(body, None);
            }
            Stmt::Let(var, body) => self.group(&[(*var, body)]),
            Stmt::Rec(group) => {
                self.group(&group.iter().map(|(var, body)| (*var, body)).collect::<Vec<_>>())
            }
            Stmt::Eval(var, body) if self.program.vars[*var].demand == Demand::Float => {
                self.seeds.push((value(*var), Kind::Float));
                self.body(body, None);
            }
            Stmt::Eval(var, body) => self.body(body, Some(value(*var))),
            Stmt::Unpack(_) => self.seeds.extend(stmt.binders().map(|var| (value(var), Kind::Any))),
            Stmt::Join(label, Lambda { params, body }) => {
                self.functions[*label] = Some(params);
                self.body(body, to);
            }
        }
    }

    fn group(&mut self, group: &[(Var, &'a Body)]) {
        for &(var, body) in group {
            self.functions[var] = body.lambda().map(|lambda| &lambda.params[..]);
            self.seeds
                .push((value(var), if body.is_value() { Kind::Evaluated } else { Kind::Any }));
        }
        for &(var, body) in group {
            match body.lambda() {
                Some(lambda) => {
                    if usize::from(self.program.vars[var].occurrence.fewest_args)
                        < lambda.params.len()
                    {
                        lambda.params.iter().for_each(|&param| self.pass(None, param));
                    }
                    self.body(&lambda.body, Some(result(var)));
                }
                None => self.body(body, None),
            }
        }
    }

    fn tail(&mut self, tail: &'a Tail, to: Option<usize>) {
        let kind = match tail {
            Tail::Atom(atom) => {
                return to.into_iter().for_each(|to| self.flow(*atom, to, Passage::Evaluated));
            }
            Tail::Switch(_, alts, _) => return alts.iter().for_each(|alt| self.body(alt, to)),
            Tail::Jump(label, args) => {
                args.iter()
                    .zip(self.functions[*label].unwrap_or_default())
                    .for_each(|(&arg, &param)| self.pass(Some(arg), param));
                Kind::Never
            }
            Tail::Call(call) => {
                let known = call
                    .function
                    .var()
                    .and_then(|function| Some((function, self.functions[function]?)));
                match known.filter(|(_, params)| params.len() <= call.args.len()) {
                    Some((function, params)) => {
                        call.args
                            .iter()
                            .zip(params)
                            .for_each(|(&arg, &param)| self.pass(Some(arg), param));
                        let is_exact = params.len() == call.args.len();
                        self.arcs.extend(
                            to.filter(|_| is_exact)
                                .map(|to| (result(function), to, Passage::AsItIs)),
                        );
                        if is_exact { Kind::Never } else { Kind::Evaluated }
                    }
                    None => Kind::Evaluated,
                }
            }
            Tail::Lambda(lambda) => {
                lambda.params.iter().for_each(|&param| self.pass(None, param));
                self.body(&lambda.body, None);
                Kind::Evaluated
            }
            Tail::Structure(..) => Kind::Evaluated,
            Tail::Prim(prim, ..) => Kind::of_result(*prim),
            Tail::Fail(..) => Kind::Never,
        };
        self.seeds.extend(to.map(|to| (to, kind)));
    }
}
