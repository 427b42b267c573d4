//! Translates an object program to `flow`: a function for each procedure, and globals for its
//! variables.

mod lanes;
mod terms;

use index_vec::IndexVec;
use quartet_flow::{
    Block, Builder, FuncId, Function, Global, Held, Module, Operand, Terminator, Type, WordOp,
};
use quartet_streams::Loops;
use quartet_streams::expr::Expr;
use quartet_streams::net::Dialect;
use quartet_streams::object::{
    Condition, Cursor, Index, Object, Procedure, ProcedureData, Statement, Variable,
};
use quartet_streams::program::{self, Role};
use quartet_streams_data::layout::{FALSE, TRUE};
use quartet_streams_data::network::Network;
use quartet_streams_support as support;
use quartet_values::{Datum, Value};

use self::lanes::Lane;
use crate::operators;
use crate::tuning::MOST_HOT_TERMS;

/// In place of an index of the input, this means a division by zero. In place of a reader, it means
/// none. As a cursor, it is past every index.
const NONE: Operand = Operand::Word(-1);

/// The globals of one variable.
#[derive(Clone, Copy)]
struct Storage {
    value: Global,
    ty: Type,
    /// As in a [`Held`].
    real: Option<Global>,
    /// The place of the failure that it carries, or 0, and the index that [`support::UNDEFINED`]
    /// takes.
    failure: Option<[Global; 2]>,
}

/// A boolean is a word, and all else is a value.
fn representation(ty: program::Type) -> Type {
    if ty == program::Type::Boolean { Type::Word } else { Type::Value }
}

/// A whole program.
pub fn program(loops: &Loops) -> Module {
    let mut module = Module::new(0);
    module.attachments.support = match loops.program.dialect {
        Dialect::Hoffmann => loops.object.input.to_words(),
        Dialect::PLucid => network(&loops.object).to_words(),
    };
    module.functions[module.entry] = add(&mut module, loops, 0, |lowering, output| {
        let [yes, no] = ["true", "false"]
            .map(|word| lowering.builder.datum(&Datum::symbol(word), lowering.module));
        lowering.builder.when(output, |_| yes, no)
    });
    let main = &mut module.functions[module.entry];
    main.name = "main".into();
    main.is_hot = false;
    module
}

/// The only input, with a station for each of its readers.
fn network(object: &Object) -> Network {
    let mut network = Network { pinned: object.input.pinned, ..Network::of_inputs(1) };
    (0..object.input.readers).for_each(|_| _ = network.add_reader(0));
    network
}

/// Parts of a program that runs on demand, each with its number of arguments. The module's table has a
/// function for each.
pub fn parts<'l>(parts: impl Iterator<Item = (&'l Loops, usize)>) -> Module {
    let mut module = Module::new(0);
    let idle = [Operand::Value(Value::ZERO)];
    Builder::new(&mut module.functions[module.entry])
        .terminate(Terminator::Return(idle[..].into()));
    for (loops, arguments) in parts {
        let function = add(&mut module, loops, arguments.max(1), |lowering, output| {
            operators::truth(&mut lowering.builder, output).tag()
        });
        module.table.push((module.functions.push(function), 0));
    }
    quartet_flow::prepare(&mut module);
    module
}

/// Adds the procedures, and returns a function that takes the arguments and runs them. `truth` makes a value
/// of a boolean result.
fn add(
    module: &mut Module,
    loops: &Loops,
    arguments: usize,
    truth: fn(&mut Lowering, Operand) -> Operand,
) -> Function {
    let object = &loops.object;
    let storage = object.variables.iter().map(|variable| {
        let ty = variable.ty.map_or(Type::Word, representation);
        let mut global = |suffix, ty| module.global(format!("{}{suffix}", variable.name), ty);
        let failure =
            variable.carries.then(|| [global(".place", Type::Word), global(".index", Type::Word)]);
        let real = (variable.ty == Some(program::Type::Real)).then(|| global(".real", Type::Float));
        Storage { value: global("", ty), ty, real, failure }
    });
    let storage = storage.collect();
    let flag = |data: &ProcedureData| module.global(format!("{}.done", data.name), Type::Word);
    let flags = object.procedures.iter().map(flag).collect();
    let argument = |position| module.global(format!("argument{position}"), Type::Value);
    let arguments = (0..arguments).map(argument).collect();
    let lane = (loops.program.role == Role::Elements).then(|| Lane::new(module));
    let board = module.global("board", Type::Word);
    let network = network(object);
    let dialect = loops.program.dialect;
    let first = module.functions.next_idx();
    let tables = Tables { object, lane, board, network, dialect, storage, flags, arguments, first };

    for (procedure, data) in object.procedures.iter_enumerated() {
        let mut function = Function::new(&data.name, &[], Type::Unit);
        let mut lowering = Lowering::new(&tables, &mut function, module);
        if procedure != Object::MAIN || loops.program.role == Role::Part {
            lowering.heat();
        }
        lowering.statements(&data.body);
        lowering.builder.terminate(Terminator::Return(Default::default()));
        module.functions.push(function);
    }
    let mut function =
        Function::new("search", &vec![Type::Value; tables.arguments.len()], Type::Value);
    Lowering::new(&tables, &mut function, module).main(truth);
    function
}

struct Tables<'a> {
    object: &'a Object,
    dialect: Dialect,
    storage: IndexVec<Variable, Storage>,
    /// Whether each procedure has run.
    flags: IndexVec<Procedure, Global>,
    arguments: Vec<Global>,
    /// For a whole program in pLucid: its output, the address of its board, and its input.
    lane: Option<Lane>,
    board: Global,
    network: Network,
    /// The function of the first procedure.
    first: FuncId,
}

struct Lowering<'a> {
    tables: &'a Tables<'a>,
    builder: Builder<'a>,
    module: &'a mut Module,
    /// Where [`Statement::Leave`] goes.
    label: Option<Block>,
    /// The block that takes the place and index of a failure in the present term, once one is made.
    failed: Option<Block>,
    /// Whether the present code may run more than once.
    is_hot: bool,
}

impl<'a> Lowering<'a> {
    fn new(tables: &'a Tables, function: &'a mut Function, module: &'a mut Module) -> Lowering<'a> {
        let builder = Builder::new(function);
        Lowering { tables, builder, module, label: None, failed: None, is_hot: false }
    }

    fn heat(&mut self) {
        self.is_hot = self.tables.object.terms.nodes.len() <= MOST_HOT_TERMS;
    }

    fn main(&mut self, truth: fn(&mut Lowering, Operand) -> Operand) {
        let params = self.builder.function.params().to_vec();
        for (&global, param) in self.tables.arguments.iter().zip(params) {
            self.builder.store(global, param.into());
        }
        if self.tables.lane.is_some() {
            let board = self.builder.runtime(support::BOARD, &[]);
            self.builder.store(self.tables.board, board);
        }
        self.call(Object::MAIN);
        let mut output =
            self.load(self.tables.object.procedures[Object::MAIN].value).boxed(&mut self.builder);
        if self.builder.function.type_of(output) == Type::Word {
            output = truth(self, output);
        }
        self.builder.terminate(Terminator::Return([output][..].into()));
    }

    fn call(&mut self, procedure: Procedure) {
        self.builder.call(self.tables.first + procedure.index(), &[], Type::Unit);
    }

    fn test(&mut self, procedure: Procedure) {
        let has_run = self.builder.load(self.tables.flags[procedure], Type::Word);
        let after = self.builder.block();
        self.builder.leave_if(has_run, after);
        self.call(procedure);
        self.builder.enter(after, &[]);
    }

    fn load(&mut self, variable: Variable) -> Held {
        let Storage { value, ty, real, .. } = self.tables.storage[variable];
        let tag = self.builder.load(value, ty);
        let float = real.map(|real| self.builder.load(real, Type::Float));
        float.map_or(Held::Value(tag), |float| Held::Mixed { tag, float })
    }

    /// The place and index of the failure that a variable carries.
    fn load_failure(&mut self, variable: Variable) -> Option<[Operand; 2]> {
        let failure = self.tables.storage[variable].failure?;
        Some(failure.map(|global| self.builder.load(global, Type::Word)))
    }

    fn store(&mut self, variable: Variable, number: Held, failure: Option<[Operand; 2]>) {
        let storage = self.tables.storage[variable];
        let number = self.convert(number, storage.ty);
        let value =
            if storage.real.is_some() { number.tag() } else { number.boxed(&mut self.builder) };
        self.builder.store(storage.value, value);
        storage.real.inspect(|&real| self.builder.store(real, number.parts()[1]));
        let failure = failure.unwrap_or([Operand::Word(0); 2]);
        for (global, word) in storage.failure.into_iter().flatten().zip(failure) {
            self.builder.store(global, word);
        }
    }

    /// Leaves no value in the variable.
    fn clear(&mut self, variable: Variable, failure: Option<[Operand; 2]>) {
        self.store(variable, Operand::zero(self.tables.storage[variable].ty).into(), failure);
    }

    fn index(&mut self, index: Index) -> Operand {
        let offset = Operand::Word(index.offset);
        let count = index.count.map(|count| self.load(count).tag());
        count.map_or(offset, |count| self.builder.word(WordOp::Add, count, offset))
    }

    fn cursor(&mut self, cursor: Option<Cursor>) -> [Operand; 2] {
        let Some(Cursor { reader, index }) = cursor else { return [NONE; 2] };
        [Operand::Word(reader as i64), index.map_or(NONE, |index| self.index(index))]
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Assign(variable, term) => self.assign(variable, term, false),
            Statement::AssignAhead(variable, term) => self.assign(variable, term, true),
            Statement::Copy(target, source) => {
                let value = self.load(source);
                let failure = self.load_failure(source);
                self.store(target, value, failure);
            }
            Statement::Count(count, index) => {
                let value = self.index(index);
                self.store(count, value.into(), None);
            }
            Statement::Reset(procedure) => {
                self.builder.store(self.tables.flags[procedure], Operand::truth(false));
                // Its old value is not needed again, and this lets the optimiser see so.
                self.clear(self.tables.object.procedures[procedure].value, None);
            }
            Statement::Set(procedure) => {
                self.builder.store(self.tables.flags[procedure], Operand::truth(true))
            }
            Statement::Test(procedure) => self.test(procedure),
            Statement::Call(procedure) => self.call(procedure),
            Statement::If(condition, ref yes, ref no) => self.conditional(condition, [yes, no]),
            Statement::RepeatForever(ref body) => {
                let head = self.builder.block();
                self.builder.enter(head, &[]);
                self.heat();
                self.statements(body);
                self.jump_away(head);
            }
            Statement::Labelled(ref body) => {
                let end = self.builder.block();
                let outer = self.label.replace(end);
                self.statements(body);
                self.label = outer;
                self.builder.enter(end, &[]);
            }
            Statement::Leave => self.label.into_iter().for_each(|end| self.jump_away(end)),
            Statement::Print(term) => {
                let value = self.value(term).boxed(&mut self.builder);
                self.print(value);
            }
            Statement::Advance(cursor) if self.tables.dialect == Dialect::PLucid => {
                self.move_cursor(cursor)
            }
            Statement::Advance(cursor) => {
                let args = self.cursor(Some(cursor));
                self.builder.runtime(support::ADVANCE, &args);
            }
        }
    }

    /// Jumps, and goes on in a block that nothing reaches.
    fn jump_away(&mut self, target: Block) {
        let unreached = self.builder.block();
        self.builder.jump(target, &[]);
        self.builder.switch_to(unreached);
    }

    fn conditional(&mut self, condition: Condition, branches: [&[Statement]; 2]) {
        let test = match condition {
            Condition::Holds(variable) => self.load(variable).tag(),
            Condition::Is(variable, truth) => {
                let value = self.load(variable).tag();
                operators::is(&mut self.builder, value, if truth { TRUE } else { FALSE })
            }
            Condition::Order(a, cond, b) => {
                let a = self.index(a);
                let b = self.index(b);
                self.builder.compare(cond, a, b)
            }
        };
        let sides = [self.builder.block(), self.builder.block()];
        let after = self.builder.block();
        self.builder.branch(test, sides[0], sides[1]);
        for (side, statements) in sides.into_iter().zip(branches) {
            self.builder.switch_to(side);
            self.statements(statements);
            self.builder.enter(after, &[]);
        }
    }

    fn assign(&mut self, variable: Variable, term: Expr, is_ahead: bool) {
        let value = self.term(term);
        self.store(variable, value, None);
        let Some(failed) = self.failed.take() else { return };
        let after = self.builder.block();
        self.builder.jump(after, &[]);
        self.builder.switch_to(failed);
        let failure = [0, 1].map(|index| self.builder.function.blocks[failed].params[index].into());
        if is_ahead {
            self.clear(variable, Some(failure));
            self.builder.jump(after, &[]);
        } else {
            self.builder.runtime(support::UNDEFINED, &failure);
        }
        self.builder.switch_to(after);
    }
}
