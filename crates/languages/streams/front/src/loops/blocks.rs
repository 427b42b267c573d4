//! Algorithm A5.0, and its extension in §6: a procedure for each block, and for each of its goals.
//!
//! A block is compiled once for each way in which it is given its global names. Such an *instance*
//! has a parameter `*G` for each name in its `using` list that comes as a value. One that comes
//! postponed is computed, if the block needs it, by the procedure of the loop outside.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::code;
use super::plan::{Global, Plan, Planned, Planner, Purpose, Site};
use crate::object::{
    Access, Claim, Duty, Index, Object, Procedure, ProcedureData, Statement, Variable, VariableData,
};
use crate::program::{Block, Program, Stream, StreamData, Type};

define_index_type! { pub struct Instance = u32; }

/// How an instance is given one global name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binding {
    Value { may_carry: bool },
    Postponed(Procedure),
}

pub struct InstanceData {
    pub block: Block,
    pub procedure: Procedure,
    outer: Option<Instance>,
    /// How to reach each name of the `using` list.
    pub globals: FxHashMap<Stream, Access>,
}

/// The compilation of a whole program.
pub struct Compiler<'p> {
    pub planner: &'p Planner<'p>,
    pub object: Object,
    pub instances: IndexVec<Instance, InstanceData>,
    by_bindings: FxHashMap<(Instance, Block, Vec<Binding>), Instance>,
    goals: FxHashMap<(Instance, Stream), Procedure>,
    /// The goals of the present instance, in the order in which they were met.
    met_goals: Vec<(Stream, Procedure)>,
    names: FxHashMap<String, usize>,
    pub plans: Vec<Plan>,
}

pub fn compile(planner: &Planner) -> Planned<(Object, Vec<Plan>)> {
    let mut compiler = Compiler {
        planner,
        object: Object::default(),
        instances: IndexVec::new(),
        by_bindings: FxHashMap::default(),
        goals: FxHashMap::default(),
        met_goals: Vec::new(),
        names: FxHashMap::default(),
        plans: Vec::new(),
    };
    let mut next = compiler.new_instance(Program::OUTERMOST, None, Vec::new());
    while next < compiler.instances.len() {
        compiler.instance_body(next)?;
        next += 1;
    }
    Ok((compiler.object, compiler.plans))
}

impl<'p> Compiler<'p> {
    pub fn program(&self) -> &'p Program {
        self.planner.defs.program
    }

    pub fn variable(&mut self, name: String, ty: Option<Type>, carries: bool) -> Variable {
        self.object.variables.push(VariableData { name, ty, carries, claim: None })
    }

    /// A procedure with an empty body. A name that is taken gets a number.
    pub fn procedure(&mut self, name: String, value: Variable, duty: Duty) -> Procedure {
        let count = self.names.entry(name.clone()).or_default();
        *count += 1;
        let name = if *count == 1 { name } else { format!("{name}#{count}") };
        self.object.procedures.push(ProcedureData { name, value, body: Vec::new(), duty })
    }

    /// A procedure that computes the one value of a stream.
    fn procedure_for(&mut self, name: &str, stream: Stream, duty: Duty) -> Procedure {
        let data = &self.program().streams[stream];
        let value = self.variable(format!("{}.0", data.name), Some(data.ty), false);
        self.object.variables[value].claim = Some(Claim { stream, index: Index::constant(0) });
        self.procedure(name.to_owned(), value, duty)
    }

    fn new_instance(
        &mut self,
        block: Block,
        outer: Option<Instance>,
        globals: Vec<(Stream, Access)>,
    ) -> Instance {
        let program = self.program();
        let duty = Duty::Block(block, globals.clone());
        let result = program.blocks[block].result;
        let procedure = self.procedure_for(program.block_name(block), result, duty);
        let globals = globals.into_iter().collect();
        self.instances.push(InstanceData { block, procedure, outer, globals })
    }

    /// The instance of a block in `outer` that takes its `using` list in these ways.
    pub fn instance(&mut self, outer: Instance, block: Block, bindings: Vec<Binding>) -> Instance {
        let key = (outer, block, bindings);
        if let Some(&instance) = self.by_bindings.get(&key) {
            return instance;
        }
        let mut globals = Vec::new();
        for (&stream, &binding) in self.planner.defs.using[block].iter().zip(&key.2) {
            let StreamData { name, ty, .. } = &self.program().streams[stream];
            let access = match binding {
                Binding::Postponed(procedure) => Access::Need(procedure),
                Binding::Value { may_carry } => {
                    Access::Variable(self.variable(format!("*{name}"), Some(*ty), may_carry))
                }
            };
            globals.push((stream, access));
        }
        let instance = self.new_instance(block, Some(outer), globals);
        self.by_bindings.insert(key, instance);
        instance
    }

    /// How code in an instance reaches a global name.
    pub fn global(&self, instance: Instance, stream: Stream) -> Access {
        let outward = std::iter::successors(Some(instance), |&inner| self.instances[inner].outer);
        let mut found =
            outward.filter_map(|instance| self.instances[instance].globals.get(&stream));
        *found.next().unwrap_or_else(|| unreachable!("a global name is in a `using` list"))
    }

    pub fn global_kind(&self, instance: Instance, stream: Stream) -> Global {
        let Access::Variable(variable) = self.global(instance, stream) else {
            return Global::Postponed;
        };
        if self.object.variables[variable].carries { Global::MayCarry } else { Global::Plain }
    }

    /// The procedure of a goal of the present instance.
    pub fn goal(&mut self, instance: Instance, goal: Stream) -> Procedure {
        if let Some(&procedure) = self.goals.get(&(instance, goal)) {
            return procedure;
        }
        let procedure = self.procedure_for(self.program().name(goal), goal, Duty::Goal(goal));
        self.goals.insert((instance, goal), procedure);
        self.met_goals.push((goal, procedure));
        procedure
    }

    pub fn plan(&self, instance: Instance, purpose: Purpose, serving: &[Stream]) -> Planned<Plan> {
        let global = |stream| self.global_kind(instance, stream);
        let site = Site { block: self.instances[instance].block, global: &global, serving };
        self.planner.plan(&site, purpose)
    }

    fn instance_body(&mut self, instance: Instance) -> Planned<()> {
        let InstanceData { block, procedure, .. } = self.instances[instance];
        let result = self.program().blocks[block].result;
        let is_goal = self.program().is_goal(result);
        let purpose = if is_goal { Purpose::Goal(result) } else { Purpose::Result(result) };
        let main_line = code::value(self, instance, purpose, procedure)?;
        let mut next = 0;
        while let Some(&(goal, own)) = self.met_goals.get(next) {
            let mut body = vec![Statement::Set(own)];
            body.extend(code::value(self, instance, Purpose::Goal(goal), own)?);
            self.object.procedures[own].body = body;
            next += 1;
        }
        let resets = self.met_goals.drain(..).map(|(_, goal)| Statement::Reset(goal));
        self.object.procedures[procedure].body = resets.chain(main_line).collect();
        Ok(())
    }
}
