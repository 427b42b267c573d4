//! The functions that advance a station, and that fill in one element.
//!
//! A loop stores its marks at each step, as other stations and the collector go by them. Where it lacks a row, it waits
//! for that and starts again. So it keeps nothing across a call, and its state can stay in registers.

use quartet_flow::{
    Block, Edge, FuncId, Function, Held, Module, Op, Operand, Stored, Terminator, Type, WordOp,
    restore_ssa,
};
use quartet_streams::machines::code::{Fill, Station, Term, Work};
use quartet_streams_data::network::Mark;
use quartet_values::Cond;

use super::calls::{form, parts};
use super::{Lowering, Tables, ZERO};

const ONE: Operand = Operand::Word(1);

/// `id` is the function's own.
pub(super) fn advance(
    tables: &Tables,
    module: &mut Module,
    id: FuncId,
    number: usize,
    station: &Station,
) -> Function {
    let network = &tables.machines.network;
    let member = network.members.iter().position(|member| member.station == number).unwrap_or(0);
    let mut function = Function::new(
        format!("{}.advance", tables.machines.members[member].0),
        &[Type::Word; 2],
        Type::Value,
    );
    function.is_hot = network.stations[number].rows != 2;
    function.is_baseline = !function.is_hot;
    let mut lowering = Lowering::new(tables, module, &mut function, &station.code);
    lowering.is_speculative = true;
    lowering.return_holes();
    lowering.set_clock(None, Operand::Word(0));
    let end = lowering.builder.block();
    lowering.restart_when_missing(id, end);
    match &station.work {
        Work::Steps { state, members } => {
            lowering.steps(number, station.clock, state, members, end)
        }
        &Work::Search(member, test) => lowering.tests(member, station.clock, test, end),
    }
    lowering.builder.switch_to(end);
    lowering.give_back(ZERO);
    restore_ssa(&mut function);
    function
}

pub(super) fn fill(tables: &Tables, module: &mut Module, name: &str, fill: &Fill) -> Function {
    let function = Function::new(format!("{name}.fill"), &[Type::Word; 2], Type::Value);
    let mut function = Function { is_hot: false, is_baseline: true, ..function };
    let mut lowering = Lowering::new(tables, module, &mut function, &fill.code);
    lowering.set_clock(None, Operand::Word(0));
    let mut time = lowering.parameters()[0];
    if let Some(first) = fill.first {
        let later = lowering.builder.block();
        lowering.builder.leave_if(time, later);
        let element = lowering.boxed(first);
        lowering.give_back(element);
        lowering.builder.switch_to(later);
        time = lowering.builder.word(WordOp::Sub, time, ONE);
    }
    lowering.set_clock(Some(fill.clock), time);
    let element = lowering.boxed(fill.next);
    lowering.give_back(element);
    restore_ssa(&mut function);
    function
}

impl Lowering<'_> {
    fn restart_when_missing(&mut self, own: FuncId, end: Block) {
        let arguments = self.parameters();
        let builder = &mut self.builder;
        let here = builder.current();
        let missing = builder.cold_block();
        let [member, mark, row] = [(); 3].map(|()| builder.param(missing, Type::Word));
        builder.switch_to(missing);
        builder.call(self.tables.wait, &[member, row], Type::Value);
        let solid = builder.op(Op::Element(Stored::Word), &[self.board.0, mark]);
        let has_come = builder.compare(Cond::Lt, row, solid);
        builder.leave_unless(has_come, end);
        builder.terminate(Terminator::TailCall(own, arguments.into()));
        builder.switch_to(here);
        self.missing = Some(missing);
    }

    /// Evaluates a term for each member, and stores them as a row that is then solid. Returns them.
    fn store_row(
        &mut self,
        station: usize,
        row: Operand,
        terms: impl Iterator<Item = (usize, Term)>,
    ) -> Vec<(usize, Held)> {
        let network = &self.tables.machines.network;
        let element = |(member, term): (usize, Term)| {
            (member, self.held(term, network.members[member].has_real))
        };
        let elements: Vec<(usize, Held)> = terms.map(element).collect();
        let address = self.board.row(&mut self.builder, network, station, row);
        for &(member, element) in &elements {
            address.store(&mut self.builder, network.members[member], element);
        }
        let solid = self.builder.word(WordOp::Add, row, ONE);
        self.board.store(&mut self.builder, Mark::Solid.of(station), solid);
        elements
    }

    fn steps(
        &mut self,
        station: usize,
        clock: Term,
        state: &[(usize, Term)],
        members: &[(usize, Term, Term)],
        end: Block,
    ) {
        let network = &self.tables.machines.network;
        let limit = self.parameters()[0];
        let [begun, head] = [self.builder.block(), self.builder.block()];
        let start = self.builder.cold_block();
        let solid = self.board.load(&mut self.builder, Mark::Solid.of(station));
        self.builder.branch(solid, Edge::new(begun, &[solid]), start);
        self.builder.switch_to(start);
        self.store_row(
            station,
            Operand::Word(0),
            members.iter().map(|&(member, first, _)| (member, first)),
        );
        self.builder.enter(begun, &[ONE]);

        let solid = self.builder.param(begun, Type::Word);
        let latest = self.builder.word(WordOp::Sub, solid, ONE);
        let address = self.board.row(&mut self.builder, network, station, latest);
        let mut arguments = vec![latest];
        let time = self.builder.param(head, Type::Word);
        for &(member, variable) in state {
            let member = network.members[member];
            arguments.extend(parts(address.load(&mut self.builder, member), member.has_real));
            self.values[variable] = form(member.has_real).parameter(&mut self.builder, head);
        }
        self.builder.enter(head, &arguments);

        let row = self.builder.word(WordOp::Add, time, ONE);
        let has_room = self.builder.compare(Cond::Lt, row, limit);
        self.builder.leave_unless(has_room, end);
        self.usual_then_general(|this| {
            this.set_clock(Some(clock), time);
            let elements = this.store_row(
                station,
                row,
                members.iter().map(|&(member, _, next)| (member, next)),
            );
            let mut arguments = vec![row];
            for &(member, _) in state {
                let own = elements.iter().filter(|(own, _)| *own == member);
                arguments.extend(
                    own.flat_map(|&(_, element)| parts(element, network.members[member].has_real)),
                );
            }
            this.builder.jump(head, &arguments);
        });
    }

    /// Each time is stored, and counted only if its test is true, as that is hard to predict. A test that is no
    /// boolean is left to the exact code.
    fn tests(&mut self, member: usize, clock: Term, test: Term, end: Block) {
        let network = &self.tables.machines.network;
        let member = network.members[member];
        let marks = [Mark::Solid, Mark::Cursor].map(|mark| mark.of(member.station));
        let limits = self.parameters();
        let head = self.builder.block();
        let start = marks.map(|mark| self.board.load(&mut self.builder, mark));
        self.builder.enter(head, &start);
        let [row, time] = [(); 2].map(|()| self.builder.param(head, Type::Word));
        for (count, limit) in [row, time].into_iter().zip(limits) {
            let has_room = self.builder.compare(Cond::Lt, count, limit);
            self.builder.leave_unless(has_room, end);
        }
        let tested = self.builder.block();
        self.usual_then_general(|this| {
            this.set_clock(Some(clock), time);
            let is_true = this.truth(test, end);
            this.builder.jump(tested, &[is_true]);
        });
        self.builder.switch_to(tested);
        let is_true = self.builder.param(tested, Type::Word);
        let position = self.builder.op(Op::Tag, &[time]);
        let address = self.board.row(&mut self.builder, network, member.station, row);
        address.store(&mut self.builder, member, position.into());
        let next = [(row, is_true), (time, ONE)]
            .map(|(count, step)| self.builder.word(WordOp::Add, count, step));
        marks
            .into_iter()
            .zip(next)
            .for_each(|(mark, count)| self.board.store(&mut self.builder, mark, count));
        self.builder.jump(head, &next);
    }
}
