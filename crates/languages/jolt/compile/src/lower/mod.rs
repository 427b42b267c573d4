//! Translates the code to `flow`, with each value held in the cheapest way that its kinds allow.
//!
//! A procedure is a function. It returns its value, and leaves its outputs in globals, which the
//! caller reads at once. Code that may run often deals with the usual cases in place, and code that
//! runs once only calls the runtime, which compiles faster.

mod arrays;
mod calls;
mod channels;
mod choices;
mod elements;
mod floats;
mod frames;
mod functions;
mod held;
mod operators;
mod outlying;
mod pointers;
mod trail;

use frames::Bounds;
use held::Typed;
use index_vec::{IndexVec, index_vec};
use quartet_flow::{
    self as flow, Builder, FuncId, Function, Global, Held, Module, Operand, Stored, Terminator,
    Type,
};
use quartet_jolt::Number;
use quartet_jolt::arguments::Literal;
use quartet_jolt_support::{self as support, layout};
use quartet_values::layout::Class;
use quartet_values::{Cond, Datum, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::inputs::Given;
use crate::ir::{Block, Code, Edge, End, Inst, Op, Proc, Procedure, Slot, Temp, Test, Way};
use crate::kinds::{self, Analysis, Kinds};
use crate::storage::Storage;
use crate::tuning::MOST_HOT;
use crate::zeros;

const ZERO: Operand = Operand::Value(Value::ZERO);

/// What the lowering of all procedures shares.
struct Unit<'a> {
    code: &'a Code,
    analysis: &'a Analysis,
    storage: &'a Storage,
    is_tested: IndexVec<Temp, bool>,
    module: Module,
    functions: IndexVec<Proc, Option<FuncId>>,
    /// How each temporary is held.
    temps: IndexVec<Temp, Held>,
    outputs: FxHashMap<Slot, Global>,
    /// What is left of the running component's slice.
    fuel: Global,
    /// The address of the trail, in a program with a choice.
    trail: Global,
    /// That of the lanes, in a program with a channel.
    lanes: Global,
    /// For each set of lambdas and number of operands, the function that applies any of them.
    appliers: FxHashMap<(Vec<Proc>, usize), FuncId>,
    hot_insts: usize,
    bounds: FxHashMap<FuncId, Bounds>,
}

struct Lowering<'a, 'u> {
    unit: &'u mut Unit<'a>,
    builder: Builder<'u>,
    /// The procedure, and the block that its calls of itself in tail position go to.
    own: Option<(Proc, flow::Block)>,
    is_hot: bool,
    bounds: Bounds,
    /// The natural numbers that have been compared with a limit, as the variable of a counting loop is.
    counters: FxHashSet<Operand>,
}

pub fn run(code: &Code, analysis: &Analysis, storage: &Storage) -> Module {
    let mut module = Module::new(1);
    module.notation = |value| Some(format!("{:?}", layout::float_of(value)));
    module.attachments.places = code.places.to_words();
    let functions = code.procedures.iter_enumerated().map(|(id, procedure)| {
        let forms = procedure.params().iter().map(|&param| held::form(analysis.temps[param]));
        let types: Vec<Type> = forms.flat_map(|form| form.types()).copied().collect();
        let function =
            || module.functions.push(Function::new(&procedure.name, &types, Type::Value));
        let is_reached = analysis.is_reached[id][Procedure::ENTRY];
        if id == Code::MAIN { Some(FuncId::new(0)) } else { is_reached.then(function) }
    });
    let functions: IndexVec<Proc, _> = functions.collect();
    let fuel = module.global("fuel", Type::Word);
    let trail = module.global("trail", Type::Word);
    let lanes = module.global("lanes", Type::Word);
    let mut unit = Unit {
        code,
        analysis,
        storage,
        is_tested: zeros::tested_reads(code, analysis),
        module,
        functions: functions.clone(),
        temps: index_vec![Held::Value(ZERO); code.temps],
        outputs: FxHashMap::default(),
        fuel,
        trail,
        lanes,
        appliers: FxHashMap::default(),
        hot_insts: 0,
        bounds: FxHashMap::default(),
    };
    for (id, function) in functions.into_iter_enumerated() {
        function.inspect(|&function| unit.define(function, |lowering| lowering.procedure(id)));
    }
    let is_resumable = frames::move_to_heap(&mut unit.module, &unit.bounds);
    calls::drop_needless_tail_calls(&mut unit.module, &is_resumable);
    unit.module
}

impl Unit<'_> {
    fn define(&mut self, id: FuncId, write: impl FnOnce(&mut Lowering)) {
        let mut function = self.module.functions[id].clone();
        let builder = Builder::new(&mut function);
        let bounds = Bounds::default();
        let mut lowering = Lowering {
            unit: self,
            builder,
            own: None,
            is_hot: true,
            bounds,
            counters: FxHashSet::default(),
        };
        write(&mut lowering);
        let bounds = lowering.bounds;
        self.bounds.insert(id, bounds);
        flow::restore_ssa(&mut function);
        self.module.functions[id] = function;
    }
}

fn small(number: usize) -> Operand {
    Value::small(number as i64).map_or(ZERO, Operand::Value)
}

impl Lowering<'_, '_> {
    fn op(&mut self, op: flow::Op, args: &[Operand]) -> Operand {
        self.builder.op(op, args)
    }

    fn is(&mut self, class: Class, value: Operand) -> Operand {
        self.op(flow::Op::Is(class), &[value])
    }

    fn header(&mut self, object: Operand) -> Operand {
        self.op(flow::Op::Header(Class::Object), &[object])
    }

    fn field(&mut self, object: Operand, index: u32) -> Operand {
        self.op(flow::Op::Field(Class::Object, index), &[object])
    }

    /// A word of memory outside the heap, at this index from an address.
    fn peek(&mut self, address: Operand, index: i64) -> Operand {
        self.op(flow::Op::Element(Stored::Word), &[address, Operand::Word(index)])
    }

    fn poke(&mut self, address: Operand, index: i64, word: Operand) {
        self.op(flow::Op::SetElement(Stored::Word), &[address, Operand::Word(index), word]);
    }

    fn place(&self) -> Operand {
        Operand::Word(self.builder.place as i64)
    }

    fn temp(&self, temp: Temp) -> Typed {
        Typed { held: self.unit.temps[temp], kinds: self.unit.analysis.temps[temp] }
    }

    fn set(&mut self, temp: Temp, held: Held) {
        self.unit.temps[temp] = self.settled(Typed { held, kinds: self.unit.analysis.temps[temp] });
    }

    /// The result of `work`, which is done only until it gives something other than 0.
    fn cached(&mut self, name: &str, ty: Type, work: impl FnOnce(&mut Self) -> Operand) -> Operand {
        let module = &mut self.unit.module;
        let cache = module.global(format!("{name}.{}", module.globals.len()), ty);
        let known = self.builder.load(cache, ty);
        let bits = if ty == Type::Value { self.op(flow::Op::Bits, &[known]) } else { known };
        self.unless_rare(bits, known, |lowering| {
            let result = work(lowering);
            lowering.builder.store(cache, result);
            result
        })
    }

    /// Tells the optimiser the range of an integer that passes through places where it cannot see.
    fn bounded(&mut self, value: Operand, kinds: Kinds) -> Operand {
        let Some((low, high)) = kinds.bounds() else { return value };
        let bounded = self.op(flow::Op::Bounded(low, high), &[value]);
        self.bounds.extend(bounded.reg().map(|reg| (reg, (low, high))));
        bounded
    }

    fn bounded_temp(&mut self, temp: Temp, held: Held) -> Held {
        let Held::Value(value) = held else { return held };
        Held::Value(self.bounded(value, self.unit.analysis.temps[temp]))
    }

    fn procedure(&mut self, id: Proc) {
        let procedure = &self.unit.code.procedures[id];
        let analysis = self.unit.analysis;
        let blocks: IndexVec<Block, flow::Block> =
            procedure.blocks.iter().map(|_| self.builder.block()).collect();
        let params = if id == Code::MAIN { &[] } else { self.builder.function.params() };
        let params: Vec<Operand> = params.iter().map(|&param| param.into()).collect();
        if id == Code::MAIN {
            self.find_support();
        }
        self.builder.jump(blocks[Procedure::ENTRY], &params);
        self.own = Some((id, blocks[Procedure::ENTRY]));
        let is_in_loop = procedure.loops();
        self.builder.function.is_baseline = self.unit.hot_insts >= 2 * MOST_HOT;
        for block in procedure.order().into_iter().filter(|&block| analysis.is_reached[id][block]) {
            let data = &procedure.blocks[block];
            self.is_hot = id != Code::MAIN && self.unit.hot_insts < MOST_HOT
                || is_in_loop[block] && self.unit.hot_insts < 2 * MOST_HOT;
            self.unit.hot_insts += if self.is_hot { data.insts.len() } else { 0 };
            self.builder.switch_to(blocks[block]);
            for &param in &data.params {
                let held =
                    held::form(analysis.temps[param]).parameter(&mut self.builder, blocks[block]);
                if let (Held::Value(Operand::Reg(reg)), Some(bounds)) =
                    (held, analysis.temps[param].bounds())
                {
                    self.bounds.insert(reg, bounds);
                }
                self.unit.temps[param] =
                    if block == Procedure::ENTRY { self.bounded_temp(param, held) } else { held };
            }
            for inst in &data.insts {
                self.builder.place = inst.place;
                let mut held = self.inst(inst);
                if matches!(
                    inst.op,
                    Op::Argument(..) | Op::Read | Op::Load(_) | Op::Call(_) | Op::Receive(_)
                ) {
                    held = self.bounded_temp(inst.result(), held);
                }
                self.set(inst.result(), held);
            }
            self.end(id, &data.end, &blocks);
        }
        self.builder.function.is_hot &= self.unit.hot_insts < MOST_HOT;
    }

    /// Asks for the addresses of the parts of the support that native code uses by itself.
    fn find_support(&mut self) {
        let mut insts = self.unit.code.procedures.iter().flat_map(Procedure::insts);
        let has_channels = insts.any(|inst| matches!(inst.op, Op::Send | Op::Receive(_)));
        for (is_used, routine, global) in [
            (self.unit.analysis.has_choices, support::TRAIL, self.unit.trail),
            (has_channels, support::LANES, self.unit.lanes),
        ] {
            if is_used {
                let address = self.builder.runtime(routine, &[]);
                self.builder.store(global, address);
            }
        }
    }

    fn inst(&mut self, inst: &Inst) -> Held {
        let args: Vec<Typed> = inst.args.iter().map(|&arg| self.temp(arg)).collect();
        let environment =
            inst.environment.map_or(ZERO, |environment| self.boxed(self.temp(environment)));
        let kinds = self.unit.analysis.temps[inst.result()];
        Held::Value(match inst.op {
            Op::Literal(Literal::Text(ref codes)) => self.string(codes, kinds),
            Op::Literal(ref literal) => return self.literal(literal),
            Op::Binary(operator) => return self.binary(operator, args[0], args[1], kinds),
            Op::Function(function) => return self.function(function, &args),
            Op::Locate => return self.locate(args[0], &args[1..]),
            Op::Given(Cond::Lt | Cond::Le) if kinds.bounds().is_some_and(|(low, _)| low >= 0) => {
                self.counters.insert(args[0].held.tag());
                return self.narrowed(args[0], kinds);
            }
            Op::Narrow(_) | Op::Given(_) | Op::Indexed => return self.narrowed(args[0], kinds),
            Op::Argument(index, given) => {
                let all = self.builder.function.params()[0].into();
                let argument = self.field(all, index as u32);
                if matches!(given, Given::Modest | Given::Measure | Given::Integer) {
                    return Held::Value(argument);
                }
                self.builder.runtime(support::ARGUMENT, &[argument])
            }
            Op::New => self.new_of(kinds),
            Op::Environment(length) => self.new_array(layout::PLAIN, length),
            Op::CopyEnvironment => {
                let environment = self.boxed(args[0]);
                self.builder.runtime(support::COPY_ARRAY, &[environment])
            }
            Op::Braces => self.braces(&args, kinds),
            Op::AddressOf(index) => self.op(flow::Op::New(layout::VARIABLE), &[small(index)]),
            Op::Load(index) => self.load_variable(args[0], index),
            Op::Store(index) => {
                self.store_variable(args[0], index, args[1]);
                ZERO
            }
            Op::Check => self.check(args[0], &args[1..]),
            Op::Read => return self.read(args[0], &args[1..], environment, inst),
            Op::Write => self.write(args[0], args[1], &args[2..], environment),
            Op::Lambda { code, .. } => self.lambda(code, &args),
            Op::Call(callee) => self.call_with_outputs(callee, &args, inst),
            Op::Thunk(number) => self.thunk(number, &args),
            Op::Captured(_, index) => self.item(args[0], 1 + index),
            Op::Channel(ref literal) => self.channel(literal.as_ref(), args.first().copied()),
            Op::Print => self.print(args[0]),
            Op::Input => self.input(),
            Op::Send => self.send(args[0], args[1]),
            Op::Receive(may_be_input) => self.receive(args[0], may_be_input),
            Op::Tick => self.tick(),
            Op::HandOver(reason) => self.hand_over(reason, Operand::Word(0)),
            Op::Get(_) | Op::Set(_) | Op::Apply => unreachable!("these have been removed"),
        })
    }

    fn literal(&mut self, literal: &Literal) -> Held {
        match literal {
            Literal::Number(Number::Integer(integer)) => Held::Value(
                self.builder.datum(&Datum::Integer(integer.clone()), &mut self.unit.module),
            ),
            Literal::Number(Number::Float(float)) => Held::Float(Operand::Float(float.to_bits())),
            Literal::Text(codes) => Held::Value(self.fresh_string(codes)),
        }
    }

    fn end(&mut self, id: Proc, end: &End, blocks: &IndexVec<Block, flow::Block>) {
        let operand = end.args.first().map(|&arg| self.temp(arg));
        let test = match (&end.way, operand) {
            (Way::Jump, _) => return self.follow(id, &end.edges[0], blocks),
            (Way::Return, _) => return self.give_back(id, &end.args),
            (Way::Fail, _) => return self.builder.terminate(choices::failure()),
            (Way::Choose, _) => {
                let sides = self.choose();
                return self.follow_both(id, sides, end, blocks);
            }
            (Way::Branch, Some(value)) => self.truth(value),
            (Way::Sort(test), Some(value)) => match kinds::sort(value.kinds, *test) {
                (Kinds::NONE, false) => return,
                (Kinds::NONE, true) => return self.follow(id, &end.edges[1], blocks),
                (_, false) => return self.follow(id, &end.edges[0], blocks),
                _ if *test == Test::Array => Operand::truth(false),
                _ if *test == Test::Integer => self.is(Class::Small, value.held.tag()),
                _ => {
                    let is_thunk = self.is(Class::Pair, value.held.tag());
                    self.builder.not(is_thunk)
                }
            },
            (Way::Switch(numbers), Some(thunk)) => {
                let targets = end.edges.iter().map(|edge| blocks[edge.target]);
                let cases = numbers.iter().map(|&number| number as i64).zip(targets);
                let number = self.thunk_number(thunk);
                return self.builder.dispatch(number, &cases.collect::<Vec<_>>());
            }
            _ => return self.builder.terminate(Terminator::Unreachable),
        };
        let sides = [self.builder.block(), self.builder.block()];
        self.builder.branch(test, sides[0], sides[1]);
        self.follow_both(id, sides, end, blocks);
    }

    fn follow_both(
        &mut self,
        id: Proc,
        sides: [flow::Block; 2],
        end: &End,
        blocks: &IndexVec<Block, flow::Block>,
    ) {
        for (side, edge) in sides.into_iter().zip(&end.edges) {
            self.builder.switch_to(side);
            self.follow(id, edge, blocks);
        }
    }

    fn follow(&mut self, id: Proc, edge: &Edge, blocks: &IndexVec<Block, flow::Block>) {
        let args: Vec<Typed> = edge.args.iter().map(|&arg| self.temp(arg)).collect();
        let operands =
            self.passed(&self.unit.code.procedures[id].blocks[edge.target].params, &args);
        self.builder.jump(blocks[edge.target], &operands);
    }

    /// The operands for the parameters of a block or a procedure.
    fn passed(&mut self, params: &[Temp], args: &[Typed]) -> Vec<Operand> {
        let analysis = self.unit.analysis;
        let forms = params.iter().map(|&param| held::form(analysis.temps[param]));
        forms.zip(args).flat_map(|(form, &arg)| self.convert(arg, form)).collect()
    }
}
