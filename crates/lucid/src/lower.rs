//! Translates an object program to `flow`: a function for each procedure, and globals for its
//! variables.

use index_vec::IndexVec;
use quartet_flow::{
    Arith, Block, Builder, Edge, FuncId, Function, Global, Module, Op, Operand, Terminator, Type,
    WordOp,
};
use quartet_runtime::layout::Class;
use quartet_runtime::{Datum, Routine, Value};
use quartet_source::nesting::deeper;

use crate::Loops;
use crate::expr::{Binary, Expr, Node, Unary};
use crate::object::{Access, Condition, Cursor, Index, Object, Procedure, Statement, Variable};
use crate::program;

const ZERO: Operand = Operand::Value(Value::ZERO);
/// In place of an index of the input, this means a division by zero. In place of a reader, it means
/// none. As a cursor, it is past every index.
const NONE: Operand = Operand::Word(-1);

/// The globals of one variable.
#[derive(Clone, Copy)]
struct Storage {
    value: Global,
    ty: Type,
    /// The place of the failure that it carries, or 0, and the index that [`Routine::Undefined`]
    /// takes.
    failure: Option<[Global; 2]>,
}

pub fn lower(loops: &Loops) -> Module {
    let object = &loops.object;
    let mut module = Module::new(0);
    module.input = object.input;
    let storage = object.variables.iter().map(|variable| {
        let ty = if variable.ty == Some(program::Type::Integer) { Type::Value } else { Type::Word };
        let mut global = |suffix, ty| module.global(format!("{}{suffix}", variable.name), ty);
        let failure =
            variable.carries.then(|| [global(".place", Type::Word), global(".index", Type::Word)]);
        Storage { value: global("", ty), ty, failure }
    });
    let storage = storage.collect();
    let flags = object
        .procedures
        .iter()
        .map(|procedure| module.global(format!("{}.done", procedure.name), Type::Word));
    let tables = Tables { object, storage, flags: flags.collect() };

    for procedure in &object.procedures {
        let mut function = Function::new(&procedure.name, &[], Type::Unit);
        let mut lowering = Lowering::new(&tables, &mut function, &mut module);
        lowering.statements(&procedure.body);
        lowering.builder.terminate(Terminator::Return(Default::default()));
        module.functions.push(function);
    }
    let mut entry = module.functions[module.entry].clone();
    Lowering::new(&tables, &mut entry, &mut module).main();
    module.functions[module.entry] = entry;
    module
}

struct Tables<'a> {
    object: &'a Object,
    storage: IndexVec<Variable, Storage>,
    /// Whether each procedure has run.
    flags: IndexVec<Procedure, Global>,
}

struct Lowering<'a> {
    tables: &'a Tables<'a>,
    builder: Builder<'a>,
    module: &'a mut Module,
    /// Where [`Statement::Leave`] goes.
    label: Option<Block>,
    /// The block that takes the place and index of a failure in the present term, once one is made.
    failed: Option<Block>,
}

impl<'a> Lowering<'a> {
    fn new(tables: &'a Tables, function: &'a mut Function, module: &'a mut Module) -> Lowering<'a> {
        Lowering { tables, builder: Builder::new(function), module, label: None, failed: None }
    }

    fn main(&mut self) {
        self.call(Object::MAIN);
        let mut output = self.load(self.tables.object.procedures[Object::MAIN].value);
        if self.builder.function.type_of(output) == Type::Word {
            let [yes, no] =
                ["true", "false"].map(|word| self.builder.datum(&Datum::symbol(word), self.module));
            output = self.builder.when(output, |_| yes, no);
        }
        self.builder.terminate(Terminator::Return([output][..].into()));
    }

    fn call(&mut self, procedure: Procedure) {
        self.builder.call(FuncId::new(procedure.index() + 1), &[], Type::Unit);
    }

    fn test(&mut self, procedure: Procedure) {
        let (has_run, after) =
            (self.builder.load(self.tables.flags[procedure], Type::Word), self.builder.block());
        self.builder.leave_if(has_run, after);
        self.call(procedure);
        self.builder.enter(after, &[]);
    }

    fn load(&mut self, variable: Variable) -> Operand {
        let Storage { value, ty, .. } = self.tables.storage[variable];
        self.builder.load(value, ty)
    }

    /// The place and index of the failure that a variable carries.
    fn load_failure(&mut self, variable: Variable) -> Option<[Operand; 2]> {
        Some(
            self.tables.storage[variable]
                .failure?
                .map(|global| self.builder.load(global, Type::Word)),
        )
    }

    fn store(&mut self, variable: Variable, value: Operand, failure: Option<[Operand; 2]>) {
        let storage = self.tables.storage[variable];
        self.builder.store(storage.value, value);
        let failure = failure.unwrap_or([Operand::Word(0); 2]);
        storage
            .failure
            .into_iter()
            .flatten()
            .zip(failure)
            .for_each(|(global, word)| self.builder.store(global, word));
    }

    fn index(&mut self, index: Index) -> Operand {
        let offset = Operand::Word(index.offset);
        let count = index.count.map(|count| self.load(count));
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
                let (value, failure) = (self.load(source), self.load_failure(source));
                self.store(target, value, failure);
            }
            Statement::Count(count, index) => {
                let value = self.index(index);
                self.store(count, value, None);
            }
            Statement::Reset(procedure) => {
                self.builder.store(self.tables.flags[procedure], Operand::truth(false));
                // Its old value is not needed again, and this lets the optimiser see so.
                let value = self.tables.object.procedures[procedure].value;
                self.store(value, Operand::zero(self.tables.storage[value].ty), None);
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
            Statement::Advance(cursor) => {
                let args = self.cursor(Some(cursor));
                self.builder.runtime(Routine::Advance, &args);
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
            Condition::Holds(variable) => self.load(variable),
            Condition::Order(a, cond, b) => {
                let (a, b) = (self.index(a), self.index(b));
                self.builder.compare(cond, a, b)
            }
        };
        let (sides, after) = ([self.builder.block(), self.builder.block()], self.builder.block());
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
            self.store(variable, Operand::zero(self.tables.storage[variable].ty), Some(failure));
            self.builder.jump(after, &[]);
        } else {
            self.builder.runtime(Routine::Undefined, &failure);
        }
        self.builder.switch_to(after);
    }

    fn fail_if(&mut self, condition: Operand, failure: [Operand; 2]) {
        let failed = *self.failed.get_or_insert_with(|| {
            let block = self.builder.cold_block();
            failure.iter().for_each(|_| _ = self.builder.param(block, Type::Word));
            block
        });
        self.builder.leave_if(condition, Edge::new(failed, &failure));
    }

    fn term(&mut self, term: Expr) -> Operand {
        let terms = &self.tables.object.terms;
        let place = Operand::Word(terms.spans[term].pack() as i64);
        deeper(|| match terms[term] {
            Node::Number(ref number) => {
                self.builder.datum(&Datum::Integer(number.clone()), self.module)
            }
            Node::Truth(truth) => Operand::truth(truth),
            Node::Leaf(access) => self.access(access, place),
            Node::Unary(op, a) => match (op, self.term(a)) {
                (Unary::Minus, a) => self.builder.op(Op::Exact(Arith::Sub), &[ZERO, a]),
                (Unary::Not, a) => self.builder.not(a),
                (_, a) => a,
            },
            Node::Binary(op, a, b) => {
                let operands = [self.term(a), self.term(b)];
                self.binary(op, operands, place)
            }
            Node::If(test, yes, no) => {
                let test = self.term(test);
                let (sides, after) =
                    ([self.builder.block(), self.builder.block()], self.builder.block());
                self.builder.branch(test, sides[0], sides[1]);
                let mut ty = Type::Word;
                for (side, term) in sides.into_iter().zip([yes, no]) {
                    self.builder.switch_to(side);
                    let value = self.term(term);
                    ty = self.builder.function.type_of(value);
                    self.builder.enter(after, &[value]);
                }
                self.builder.param(after, ty)
            }
        })
    }

    fn binary(&mut self, op: Binary, operands @ [a, b]: [Operand; 2], place: Operand) -> Operand {
        match op {
            Binary::Arith(arith) => {
                if arith.divides() && b.small().is_none_or(|divisor| divisor == 0) {
                    let is_zero = self.builder.op(Op::Identical, &[b, ZERO]);
                    self.fail_if(is_zero, [place, NONE]);
                }
                self.builder.op(Op::Exact(arith), &operands)
            }
            Binary::Relation(cond) if self.builder.function.type_of(a) == Type::Word => {
                self.builder.compare(cond, a, b)
            }
            Binary::Relation(cond) => self.builder.op(Op::ExactCompare(cond), &operands),
            Binary::And => self.builder.word(WordOp::And, a, b),
            Binary::Or => self.builder.word(WordOp::Or, a, b),
            Binary::Asa | Binary::Fby => unreachable!("a term has only standard operators"),
        }
    }

    fn access(&mut self, access: Access, place: Operand) -> Operand {
        match access {
            Access::Variable(variable) => {
                self.load_failure(variable).inspect(|&failure| self.fail_if(failure[0], failure));
                self.load(variable)
            }
            Access::Need(procedure) => {
                self.test(procedure);
                self.load(self.tables.object.procedures[procedure].value)
            }
            Access::Read(index, cursor) => {
                let (index, [reader, cursor]) = (self.index(index), self.cursor(cursor));
                let at_hand = self.builder.runtime(Routine::Peek, &[index, reader, cursor]);
                let is_small = self.builder.op(Op::Is(Class::Small), &[at_hand]);
                let (after, otherwise) = (self.builder.block(), self.builder.cold_block());
                self.builder.branch(is_small, Edge::new(after, &[at_hand]), otherwise);
                self.builder.switch_to(otherwise);
                let element = self.builder.runtime(Routine::Read, &[index]);
                let is_missing =
                    self.builder.op(Op::Identical, &[element, Operand::Value(Value::EMPTY)]);
                self.fail_if(is_missing, [place, index]);
                self.builder.enter(after, &[element]);
                self.builder.param(after, Type::Value)
            }
        }
    }
}
