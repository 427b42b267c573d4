//! Translates [state machines](quartet_streams::machines) to `flow`: a function for each job and for each function of
//! the program, and `wait`, which does the jobs that the routines ask for.

mod calls;
mod jobs;
mod terms;
mod usual;

use index_vec::{IndexVec, index_vec};
use quartet_flow::{
    Block, Builder, Edge, FuncId, Function, Global, Held, Module, Op, Operand, Reg, Terminator,
    Type, WordOp,
};
use quartet_streams::machines::Machines;
use quartet_streams::machines::code::{Code, Memo, Term};
use quartet_streams_data::layout::JOB_TAG;
use quartet_streams_data::network::{ARGUMENTS, Mark};
use quartet_streams_support as support;
use quartet_values::Value;
use quartet_values::layout::PAYLOAD_SHIFT;

use crate::board::{Board, word};
use crate::operators::has_tag;

const ZERO: Operand = Operand::Value(Value::ZERO);

struct Tables<'a> {
    machines: &'a Machines,
    /// Holds the address of the board.
    board: Global,
    /// Given a member and a row: its element, or a hole if a speculation is to give up.
    wait: FuncId,
    /// That of the program's first function. The others follow.
    first: FuncId,
}

struct Lowering<'a> {
    tables: &'a Tables<'a>,
    module: &'a mut Module,
    builder: Builder<'a>,
    code: &'a Code,
    board: Board,
    values: IndexVec<Term, Held>,
    /// The time of each term that is a clock.
    times: IndexVec<Term, Operand>,
    /// Variables, which are holes until their terms are evaluated.
    memos: IndexVec<Memo, Reg>,
    /// Takes a hole, where a term may give up.
    catcher: Option<Block>,
    /// Whether the present term may be part of a speculation.
    is_speculative: bool,
    /// In a station's loop, takes a member, the word of its `Solid` mark, and a row that is not there.
    missing: Option<Block>,
    /// Where a step is done again by general code, if the present code is only for the usual values.
    unusual: Option<Block>,
}

pub fn lower(machines: &Machines) -> Module {
    let mut module = Module::new(0);
    module.attachments.support = machines.network.to_words();
    let unwritten = Function::new("", &[], Type::Value);
    let wait = module.functions.push(unwritten.clone());
    let first = module.functions.next_idx();
    module.functions.extend(machines.functions.iter().map(|_| unwritten.clone()));
    let tables = Tables { machines, board: module.global("board", Type::Word), wait, first };

    for (number, function) in machines.functions.iter().enumerate() {
        module.functions[first + number] = calls::function(&tables, &mut module, number, function);
    }
    let mut jobs = Vec::new();
    for (number, station) in machines.stations.iter().enumerate() {
        let Some(station) = station else { continue };
        let id = module.functions.next_idx();
        let function = jobs::advance(&tables, &mut module, id, number, station);
        jobs.push((number, module.functions.push(function)));
    }
    for (member, (name, fill)) in machines.members.iter().enumerate() {
        let Some(fill) = fill else { continue };
        let function = jobs::fill(&tables, &mut module, name, fill);
        jobs.push((machines.network.filling(member), module.functions.push(function)));
    }
    module.functions[wait] = waiting(&tables, &jobs);
    main(&tables, &mut module.functions[FuncId::new(0)]);
    module
}

fn main(tables: &Tables, function: &mut Function) {
    let Machines { output, printer, .. } = *tables.machines;
    function.is_baseline = true;
    let mut builder = Builder::new(function);
    let board = Board(builder.runtime(support::BOARD, &[]));
    builder.store(tables.board, board.0);
    board.store(&mut builder, Mark::Cursor.of(printer), Operand::Word(1));
    let [head, end] = [builder.block(), builder.block()];
    builder.enter(head, &[Operand::Word(1)]);
    let row = builder.param(head, Type::Word);
    let element = builder.call(tables.wait, &[word(output), row], Type::Value);
    let next = builder.runtime(support::PRINT, &[word(printer), word(output), element]);
    builder.branch(next, Edge::new(head, &[next]), end);
    builder.switch_to(end);
    builder.terminate(Terminator::Return([ZERO][..].into()));
}

/// `jobs` has the function for each number.
fn waiting(tables: &Tables, jobs: &[(usize, FuncId)]) -> Function {
    let mut function = Function {
        is_baseline: true,
        is_hot: false,
        ..Function::new("wait", &[Type::Word; 2], Type::Value)
    };
    let request: Vec<Operand> = function.params().iter().map(|&param| param.into()).collect();
    let mut builder = Builder::new(&mut function);
    let [head, resume, end] = [(); 3].map(|()| builder.block());
    let answer = builder.runtime(support::REQUEST, &request);
    builder.enter(head, &[answer]);
    let answer = builder.param(head, Type::Value);
    let is_job = has_tag(&mut builder, answer, JOB_TAG);
    builder.leave_unless(is_job, end);
    let board = Board(builder.load(tables.board, Type::Word));
    let arguments = ARGUMENTS.map(|index| board.load(&mut builder, index));
    let bits = builder.op(Op::Bits, &[answer]);
    let number = builder.word(WordOp::ShiftRight, bits, Operand::Word(PAYLOAD_SHIFT.into()));
    let cases: Vec<(i64, Block)> =
        jobs.iter().map(|&(number, _)| (number as i64, builder.block())).collect();
    builder.dispatch(number, &cases);
    for (&(_, block), &(_, job)) in cases.iter().zip(jobs) {
        builder.switch_to(block);
        let result = builder.call(job, &arguments, Type::Value);
        builder.jump(resume, &[result]);
    }
    builder.switch_to(resume);
    let result = builder.param(resume, Type::Value);
    let next = builder.runtime(support::RESUME, &[result]);
    builder.jump(head, &[next]);
    builder.switch_to(end);
    builder.terminate(Terminator::Return([answer][..].into()));
    function
}

impl<'a> Lowering<'a> {
    fn new(
        tables: &'a Tables,
        module: &'a mut Module,
        function: &'a mut Function,
        code: &'a Code,
    ) -> Lowering<'a> {
        let mut builder = Builder::new(function);
        Lowering {
            board: Board(builder.load(tables.board, Type::Word)),
            values: index_vec![ZERO.into(); code.terms.len()],
            times: index_vec![Operand::Word(0); code.terms.len()],
            memos: code.memos.iter().map(|_| builder.reg(Type::Value)).collect(),
            catcher: None,
            is_speculative: false,
            missing: None,
            unusual: None,
            tables,
            module,
            builder,
            code,
        }
    }

    fn parameters(&self) -> Vec<Operand> {
        self.builder.function.params().iter().map(|&param| param.into()).collect()
    }

    fn give_back(&mut self, value: Operand) {
        self.builder.terminate(Terminator::Return([value][..].into()));
    }

    /// From here on, a term that gives up makes the function return its hole.
    fn return_holes(&mut self) {
        let here = self.builder.current();
        let catcher = self.builder.cold_block();
        let hole = self.builder.param(catcher, Type::Value);
        self.builder.switch_to(catcher);
        self.give_back(hole);
        self.builder.switch_to(here);
        self.catcher = Some(catcher);
    }
}
