//! Algorithms A4.4 and A5.4: the object code for one plan.

use std::collections::BTreeMap;

use quartet_source::Span;
use quartet_source::nesting::deeper;
use quartet_streams_data::Primitive;
use quartet_values::Cond;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::{Binding, Compiler, Instance};
use super::item::{Def, Item, Time};
use super::operands::{Entry, List, Mode};
use super::plan::{Global, Plan, Planned, Purpose};
use crate::expr::{Application, Expr, Likely, Node, Unary};
use crate::net::Dialect;
use crate::object::{
    Access, CatchUp, Claim, Condition, Cursor, Duty, Index, Procedure, Statement, Variable,
};
use crate::program::{Block, Program, Role, Stream, Type};

/// Code that leaves the value of a goal or a result in the procedure's value.
pub fn value(
    compiler: &mut Compiler,
    instance: Instance,
    purpose: Purpose,
    procedure: Procedure,
) -> Planned<Vec<Statement>> {
    let target = compiler.object.procedures[procedure].value;
    let plan = compiler.plan(instance, purpose, &[])?;
    let mut coder = Coder::new(compiler, instance, &plan, &[])?;
    let code = match purpose {
        Purpose::Result(stream) => {
            coder.variables.insert(Item { stream, time: Time::FIRST }, target);
            coder.iterations(|_, _| Vec::new()).before_loop
        }
        _ => coder.goal(target),
    };
    compiler.plans.push(plan);
    Ok(code)
}

/// The code for each list of a plan.
struct Iterations {
    prelude: Vec<Vec<Statement>>,
    before_loop: Vec<Statement>,
    body: Vec<Statement>,
    /// What leads from one pass through the body to the next.
    advance: Vec<Statement>,
}

struct Coder<'c, 'p> {
    compiler: &'c mut Compiler<'p>,
    instance: Instance,
    plan: &'c Plan,
    /// The report's `t`.
    count: Variable,
    variables: FxHashMap<Item, Variable>,
    /// The streams whose variables may carry a failure.
    carrying: FxHashSet<Stream>,
    /// The names that are postponed at this point.
    postponed: FxHashMap<Item, Procedure>,
    lagging: FxHashMap<Stream, (Procedure, CatchUp)>,
    /// This loop's cursor on the input at this point, if it moves along it.
    cursor: Option<Cursor>,
    /// What starts this loop and the lagging ones that serve it, and the readers among them.
    start: Vec<Statement>,
    readers: Vec<usize>,
}

fn moving_reads(list: &List) -> impl Iterator<Item = u32> {
    let reads = list.items().filter(|item| item.stream == Program::INPUT && item.moves());
    reads.map(|item| item.time.index)
}

impl<'c, 'p> Coder<'c, 'p> {
    fn new(
        compiler: &'c mut Compiler<'p>,
        instance: Instance,
        plan: &'c Plan,
        serving: &[Stream],
    ) -> Planned<Self> {
        let count = compiler.variable("t".into(), None, false);
        let mut coder = Coder {
            carrying: carrying(compiler, instance, plan),
            compiler,
            instance,
            plan,
            count,
            variables: FxHashMap::default(),
            postponed: FxHashMap::default(),
            lagging: FxHashMap::default(),
            cursor: None,
            start: vec![Statement::Count(count, Index::constant(0))],
            readers: Vec::new(),
        };
        if plan.lists.iter().flat_map(moving_reads).next().is_some() {
            let reader = coder.compiler.object.input.readers;
            coder.compiler.object.input.readers += 1;
            coder.cursor = Some(Cursor { reader, index: None });
            coder.readers.push(reader);
        }
        for (stream, reach_back) in lagging_streams(plan) {
            deeper(|| coder.add_lagging(stream, reach_back, serving))?;
        }
        Ok(coder)
    }

    /// Step 2 for each list, followed by what `finish` gives for its roots, and step 3.
    fn iterations(
        &mut self,
        mut finish: impl FnMut(&mut Self, &[Item]) -> Vec<Statement>,
    ) -> Iterations {
        let Plan { lists, schedule, purpose, .. } = self.plan;
        let mut lowest_reads = vec![u32::MAX; lists.len() + 1];
        for (index, list) in lists.iter().enumerate().rev() {
            lowest_reads[index] = moving_reads(list).fold(lowest_reads[index + 1], u32::min);
        }
        let mut prelude = Vec::new();
        let mut before_loop = Vec::new();
        for (index, list) in lists.iter().enumerate() {
            let lowest = Some(lowest_reads[index]).filter(|&lowest| lowest != u32::MAX);
            let lowest = lowest.map(|lowest| Index::after(self.count, lowest.into()));
            self.cursor = self.cursor.map(|cursor| Cursor { index: lowest, ..cursor });
            let split = if index + 1 == lists.len() { schedule.before_loop } else { 0 };
            before_loop = list.sorted().take(split).flat_map(|entry| self.entry(entry)).collect();
            let mut code: Vec<Statement> =
                list.sorted().skip(split).flat_map(|entry| self.entry(entry)).collect();
            code.extend(finish(self, &purpose.roots(&self.compiler.planner.defs, index as u32)));
            prelude.push(code);
        }
        let mut advance = vec![Statement::Count(self.count, Index::after(self.count, 1))];
        for &item in &schedule.shifts {
            advance.push(Statement::Copy(self.variable(item), self.variable(item.successor())));
        }
        Iterations { body: prelude.pop().unwrap_or_default(), prelude, before_loop, advance }
    }

    fn goal(&mut self, target: Variable) -> Vec<Statement> {
        let Iterations { prelude, before_loop, mut body, advance } =
            self.iterations(|coder, roots| coder.test(roots[0], roots[1], target));
        body.extend(advance);
        let mut search: Vec<Statement> = prelude.into_iter().flatten().chain(before_loop).collect();
        search.push(Statement::RepeatForever(body));
        let mut code = std::mem::take(&mut self.start);
        code.push(Statement::Labelled(search));
        let let_go = |&reader| Statement::Advance(Cursor { reader, index: None });
        code.extend(self.readers.iter().map(let_go));
        code
    }

    /// The end of one iteration of a goal.
    fn test(&mut self, found: Item, test: Item, target: Variable) -> Vec<Statement> {
        let program = self.compiler.program();
        let goal = self.plan.purpose.stream();
        let test = self.variable(test);
        if program.dialect == Dialect::Hoffmann {
            let found = vec![Statement::Copy(target, self.variable(found)), Statement::Leave];
            return vec![Statement::If(Condition::Holds(test), found, Vec::new())];
        }
        let found = self.access(found);
        let span = program.streams[goal].span;
        let terms = &mut self.compiler.object.terms;
        let [found, tested] =
            [found, Access::Variable(test)].map(|access| terms.push(Node::Leaf(access), span));
        let check = Application {
            primitive: Primitive::Test,
            sure: 1,
            expected: 1,
            likely: Likely::default(),
            ty: Type::Data,
        };
        let outcome = terms.push(Node::Apply(check, [Some(tested), None, None]), span);
        let is_output = goal == program.blocks[Program::OUTERMOST].result;
        let (found, broken) = if program.role == Role::Elements && is_output {
            let print = |term| vec![Statement::Print(term)];
            (print(found), vec![Statement::RepeatForever(print(outcome))])
        } else {
            let leave_with = |term| vec![Statement::Assign(target, term), Statement::Leave];
            (leave_with(found), leave_with(outcome))
        };
        if self.compiler.object.variables[test].ty == Some(Type::Boolean) {
            return vec![Statement::If(Condition::Holds(test), found, Vec::new())];
        }
        let stops = Statement::If(Condition::Is(test, true), found, broken);
        vec![Statement::If(Condition::Is(test, false), Vec::new(), vec![stops])]
    }

    /// Makes the loop of a lagging stream. Each pass computes one more element, by the list that
    /// belongs to its index, and the loop can be left and entered again between passes.
    fn add_lagging(&mut self, stream: Stream, reach_back: u32, serving: &[Stream]) -> Planned<()> {
        let first = self.plan.choices.lagging[&stream];
        let serving = [serving, &[stream]].concat();
        let plan = self.compiler.plan(self.instance, Purpose::Lagging(stream, first), &serving)?;
        let data = &self.compiler.program().streams[stream];
        let [wanted, reached] = ["wanted", "reached"]
            .map(|role| self.compiler.variable(format!("{}.{role}", data.name), None, false));
        let history = (0..=reach_back).map(|back| {
            self.compiler.variable(format!("{}.back{back}", data.name), Some(data.ty), false)
        });
        let history: Vec<Variable> = history.collect();
        let procedure =
            self.compiler.procedure(format!("{}.catch_up", data.name), history[0], Duty::Postponed);

        let mut coder = Coder::new(self.compiler, self.instance, &plan, &serving)?;
        let Iterations { prelude, before_loop, body, advance } = coder
            .iterations(|coder, roots| vec![Statement::Copy(history[0], coder.variable(roots[0]))]);
        let count = coder.count;
        self.start.append(&mut coder.start);
        self.readers.append(&mut coder.readers);
        self.start.push(Statement::Count(reached, Index::constant(i64::from(first) - 1)));

        let latest = Index::after(reached, 0);
        let is = |cond, list: usize| {
            Condition::Order(latest, cond, Index::constant(i64::from(first) + list as i64))
        };
        let last = prelude.len();
        let only_for = |(list, code)| Statement::If(is(Cond::Eq, list), code, Vec::new());
        let early = prelude.into_iter().enumerate().map(only_for);
        let general =
            std::iter::once(Statement::If(is(Cond::Eq, last), before_loop, advance)).chain(body);
        let has_arrived = Condition::Order(latest, Cond::Ge, Index::after(wanted, 0));
        let mut pass = vec![
            Statement::If(has_arrived, vec![Statement::Leave], Vec::new()),
            Statement::Count(reached, Index::after(reached, 1)),
        ];
        pass.extend(history.windows(2).rev().map(|pair| Statement::Copy(pair[1], pair[0])));
        pass.push(Statement::If(is(Cond::Lt, last), early.collect(), general.collect()));
        self.compiler.object.procedures[procedure].body =
            vec![Statement::Labelled(vec![Statement::RepeatForever(pass)])];
        self.compiler.plans.push(plan);
        let duty = CatchUp { stream, count, wanted, reached, history };
        self.compiler.object.procedures[procedure].duty = Duty::CatchUp(duty.clone());
        self.lagging.insert(stream, (procedure, duty));
        Ok(())
    }

    fn variable(&mut self, item: Item) -> Variable {
        let program = self.compiler.program();
        let claim = Claim { stream: item.stream, index: self.index(item) };
        *self.variables.entry(item).or_insert_with(|| {
            let name = item.text(program, self.plan.block);
            let ty = program.streams[item.stream].ty;
            let variable =
                self.compiler.variable(name, Some(ty), self.carrying.contains(&item.stream));
            self.compiler.object.variables[variable].claim = Some(claim);
            variable
        })
    }

    fn index(&self, item: Item) -> Index {
        Index { count: item.moves().then_some(self.count), offset: item.time.index.into() }
    }

    fn def(&self, item: Item) -> Def {
        self.compiler.planner.defs.def(self.plan.block, item)
    }

    fn entry(&mut self, entry: &Entry) -> Vec<Statement> {
        let item = entry.item;
        // A goal, a global name, or a fixed name that an earlier list postponed, has its procedure.
        let existing = match self.def(item) {
            Def::Goal => Some(self.compiler.goal(self.instance, item.stream)),
            Def::Global => match self.compiler.global(self.instance, item.stream) {
                Access::Need(procedure) => Some(procedure),
                _ => None,
            },
            _ if item.moves() || entry.mode == Mode::Ahead => None,
            _ => self.postponed.get(&item).copied(),
        };
        self.postponed.remove(&item);
        match (existing, entry.mode) {
            (Some(procedure), Mode::Postponed) => {
                self.postponed.insert(item, procedure);
                Vec::new()
            }
            (Some(procedure), _) => {
                self.variables.insert(item, self.compiler.object.procedures[procedure].value);
                vec![Statement::Test(procedure)]
            }
            (None, Mode::Postponed) => {
                let value = self.variable(item);
                let name = self.compiler.object.variables[value].name.clone();
                let procedure = self.compiler.procedure(name, value, Duty::Postponed);
                let mut body = vec![Statement::Set(procedure)];
                body.extend(self.compute(entry));
                self.compiler.object.procedures[procedure].body = body;
                self.postponed.insert(item, procedure);
                vec![Statement::Reset(procedure)]
            }
            (None, _) => self.compute(entry),
        }
    }

    /// `α ← def(α)`.
    fn compute(&mut self, entry: &Entry) -> Vec<Statement> {
        let item = entry.item;
        let target = self.variable(entry.item);
        let index = self.index(item);
        let term = match self.def(item) {
            _ if self.plan.choices.lags(item) => return self.catch_up(item.stream, index, target),
            Def::Block(block) => return self.call_block(block, entry, target),
            Def::Term(formula, time) => self.term(formula, time),
            _ => self.read(item, index, entry.span),
        };
        let may_carry = entry.mode == Mode::Ahead && self.carrying.contains(&item.stream);
        let assign = if may_carry { Statement::AssignAhead } else { Statement::Assign };
        vec![assign(target, term)]
    }

    fn read(&mut self, item: Item, index: Index, span: Span) -> Expr {
        let object = &mut self.compiler.object;
        if !item.moves() {
            object.input.pinned = object.input.pinned.max(item.time.index as usize + 1);
        }
        let cursor = self.cursor.filter(|_| item.moves());
        object.terms.push(Node::Leaf(Access::Read(index, cursor)), span)
    }

    fn catch_up(&self, stream: Stream, index: Index, target: Variable) -> Vec<Statement> {
        let (procedure, CatchUp { wanted, reached, ref history, .. }) = self.lagging[&stream];
        // The other loop may read far, and this one should not make it keep what is behind both.
        let mut code: Vec<Statement> = self.cursor.map(Statement::Advance).into_iter().collect();
        code.extend([Statement::Count(wanted, index), Statement::Call(procedure)]);
        code.push(Statement::Copy(target, history[0]));
        for (&element, back) in history[1..].iter().zip(1..) {
            let is_that =
                Condition::Order(Index::after(reached, 0), Cond::Eq, Index::after(wanted, back));
            code.push(Statement::If(is_that, vec![Statement::Copy(target, element)], Vec::new()));
        }
        code
    }

    fn call_block(&mut self, block: Block, entry: &Entry, target: Variable) -> Vec<Statement> {
        let accesses: Vec<Access> =
            entry.operands.iter().map(|&operand| self.access(operand)).collect();
        let bindings = accesses.iter().map(|&access| match access {
            Access::Need(procedure) => Binding::Postponed(procedure),
            Access::Variable(variable) => {
                Binding::Value { may_carry: self.compiler.object.variables[variable].carries }
            }
            Access::Read(..) => unreachable!("an operand is a name"),
        });
        let inner = self.compiler.instance(self.instance, block, bindings.collect());
        let inner = &self.compiler.instances[inner];
        let mut code = Vec::new();
        for (operand, access) in entry.operands.iter().zip(accesses) {
            if let Access::Variable(parameter) = inner.globals[&operand.stream]
                && let Access::Variable(argument) = access
            {
                code.push(Statement::Copy(parameter, argument));
            }
        }
        let result = self.compiler.object.procedures[inner.procedure].value;
        code.extend([Statement::Call(inner.procedure), Statement::Copy(target, result)]);
        code
    }

    fn access(&mut self, item: Item) -> Access {
        if let Some(&procedure) = self.postponed.get(&item) {
            Access::Need(procedure)
        } else if matches!(self.def(item), Def::Global) && !self.variables.contains_key(&item) {
            self.compiler.global(self.instance, item.stream)
        } else {
            Access::Variable(self.variable(item))
        }
    }

    /// φ or τ of a formula, with qualified names for its streams.
    fn term(&mut self, formula: Expr, time: Time) -> Expr {
        let defs = &self.compiler.planner.defs;
        let exprs = &defs.program.exprs;
        let node = match exprs[formula] {
            Node::Unary(op @ (Unary::First | Unary::Next), operand) => {
                return deeper(|| self.term(operand, time.under(op)));
            }
            Node::Leaf(leaf) => {
                Node::Leaf(self.access(defs.item(self.plan.block, leaf.stream, time)))
            }
            ref node => deeper(|| {
                node.map(|_| unreachable!("matched above"), |operand| self.term(operand, time))
            }),
        };
        self.compiler.object.terms.push(node, exprs.spans[formula])
    }
}

/// The streams that some list computes ahead from something that can fail.
fn carrying(compiler: &Compiler, instance: Instance, plan: &Plan) -> FxHashSet<Stream> {
    let is_global = |stream: Stream| compiler.program().streams[stream].block != plan.block;
    let mut users: FxHashMap<Stream, Vec<Stream>> = FxHashMap::default();
    let mut pending = Vec::new();
    let entries = plan.lists.iter().flat_map(|list| &list.entries);
    for entry in entries.filter(|entry| entry.mode == Mode::Ahead) {
        let operands = || entry.operands.iter().map(|operand| operand.stream);
        let is_handed_one = operands().any(|stream| {
            is_global(stream) && compiler.global_kind(instance, stream) == Global::MayCarry
        });
        pending.extend((entry.can_fail || is_handed_one).then_some(entry.item.stream));
        operands().for_each(|operand| users.entry(operand).or_default().push(entry.item.stream));
    }
    let mut carrying = FxHashSet::default();
    while let Some(stream) = pending.pop() {
        carrying.insert(stream);
        pending.extend(users.remove(&stream).unwrap_or_default());
    }
    carrying
}

/// Each lagging stream that a plan uses, and how far behind its latest element a use can be.
fn lagging_streams(plan: &Plan) -> BTreeMap<Stream, u32> {
    let mut latest: FxHashMap<Stream, u32> = FxHashMap::default();
    let mut reach_back = BTreeMap::new();
    for list in &plan.lists {
        let items = || list.items().filter(|&item| plan.choices.lags(item));
        for Item { stream, time } in items() {
            let latest = latest.entry(stream).or_default();
            *latest = time.index.max(*latest);
        }
        for Item { stream, time } in items() {
            let back = reach_back.entry(stream).or_default();
            *back = (latest[&stream] - time.index).max(*back);
        }
    }
    reach_back
}
