//! Translates an optimised program to `flow`.
//!
//! Each function and each suspension becomes a function of the module ([`closures`]), whose body is
//! written by a [`Coder`]. A variable's [`Kind`] decides its type there: a float, a word for a truth
//! value, or a value. What all programs share is declared in [`support`], such as
//! [evaluating a suspension](force) and [calling an unknown function](apply).

mod apply;
mod closures;
mod coder;
mod force;
mod order;
mod primitives;
mod speculate;
mod support;
mod switch;

pub use force::evaluated;
pub(crate) use support::Support;
pub use support::{drive, finish, function, table_index};

use index_vec::IndexVec;
use quartet_flow::{Constant, FuncId, Function, Module, Type};
use rustc_hash::FxHashMap;

use crate::free::{self, Use};
use crate::kinds::{self, Kind, Kinds};
use crate::{Body, Effort, Literal, Program, Var, heat, occurrences};
use closures::Known;
use coder::Coder;

use crate::tuning::{BATCH, HOT_BUDGET, IN_PLACE_BUDGET};

/// Adds the program to a module, as its entry. That module's table has the functions for
/// [`Prim::Foreign`](crate::Prim::Foreign), and nothing else.
pub fn lower(mut module: Module, mut program: Program, effort: Effort) -> Module {
    module.is_prepared = true;
    free::name_functions(&mut program);
    occurrences::run(&mut program);

    let mut lowering = Lowering {
        program: &program,
        kinds: kinds::infer(&program),
        free: free::free_variables(&program),
        may_be_hot: heat::estimate(&program),
        known: program.vars.iter().map(|_| None).collect(),
        statics: index_vec::index_vec![None; program.vars.len()],
        literals: FxHashMap::default(),
        foreign: module.table.drain(..).map(|(function, _)| function).collect(),
        support: Support::new(&mut module),
        retry: program.is_eager.then(|| speculate::Retry::new(&mut module)),
        module,
        jobs: Vec::new(),
        batch: Vec::new(),
        is_large: effort != Effort::Full,
        hot_budget: HOT_BUDGET,
        in_place_budget: IN_PLACE_BUDGET,
    };
    let entry = lowering.module.entry;
    lowering.define(entry, |coder| coder.entry());
    loop {
        if lowering.batch.len() >= BATCH || lowering.jobs.is_empty() {
            let batch = lowering.batch.split_off(lowering.batch.len().saturating_sub(BATCH));
            if batch.is_empty() {
                break;
            }
            lowering.define_batch(batch);
        } else if let Some((id, job)) = lowering.jobs.pop() {
            lowering.define(id, |coder| coder.job(job));
        }
    }
    let Lowering { mut module, support, is_large, .. } = lowering;
    support.finish(&mut module);
    // A large program takes long to free.
    if is_large {
        _ = std::thread::Builder::new().spawn(|| drop((program.body, program.vars, program.names)));
    }
    module
}

/// Code that is still to be written.
struct Job<'p> {
    var: Var,
    body: &'p Body,
    role: Role,
}

enum Role {
    /// Takes the suspension, which holds these variables.
    Suspension(Vec<Var>),
    /// The same, and a depth. It [tries](speculate) the suspension.
    Retry(Vec<Var>),
    /// Takes what its direct calls give it.
    Worker,
    /// Takes the closure and so many values, and calls the worker.
    Wrapper,
}

struct Lowering<'p> {
    program: &'p Program,
    kinds: Kinds,
    free: FxHashMap<Var, Vec<Use>>,
    may_be_hot: IndexVec<Var, bool>,
    known: IndexVec<Var, Option<Box<Known<'p>>>>,
    /// The variables whose values are constants of the module.
    statics: IndexVec<Var, Option<Constant>>,
    literals: FxHashMap<LiteralKey, Constant>,
    module: Module,
    support: Support,
    retry: Option<speculate::Retry>,
    foreign: Vec<FuncId>,
    jobs: Vec<(FuncId, Job<'p>)>,
    /// The suspensions that are to share functions, by their indices in the table.
    batch: Vec<(u32, Job<'p>)>,
    is_large: bool,
    hot_budget: usize,
    in_place_budget: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum LiteralKey {
    Literal(Literal),
    Float(u64),
}

fn type_of(kind: Kind) -> Type {
    match kind {
        Kind::Float => Type::Float,
        Kind::Truth => Type::Word,
        Kind::Never | Kind::Evaluated | Kind::Any => Type::Value,
    }
}

impl<'p> Lowering<'p> {
    fn define_batch(&mut self, batch: Vec<(u32, Job<'p>)>) {
        let id = self.declare("suspended".into(), &[Type::Value], Type::Value, false);
        batch.iter().for_each(|&(code, _)| self.module.table[code as usize].0 = id);
        self.define(id, |coder| coder.batch(batch));
    }

    /// Writes the body of a function that has been declared.
    fn define(&mut self, id: FuncId, write: impl FnOnce(&mut Coder<'_, 'p>)) {
        let declared = &self.module.functions[id];
        let mut function = Function {
            is_hot: declared.is_hot,
            ..Function::new(
                declared.name.clone(),
                &declared.param_types().collect::<Vec<_>>(),
                declared.result,
            )
        };
        write(&mut Coder::new(self, &mut function));
        self.module.functions[id] = function;
    }
}
