//! Translates one `flow` function to Cranelift's IR: its blocks, calls and allocations.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_codegen::isa::CallConv;
use index_vec::IndexVec;
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::analysis::natural::Nest;
use quartet_flow::{Block, Edge, FuncId, Function, Inst, Op, Operand, Reg, Stored, Terminator};
use quartet_runtime::arrays::layout::{COMPUTED, DATA, FIXED_WORDS, LENGTH};
use quartet_runtime::{Routine, offset, routines};
use quartet_values::layout::{self, Class, Header, Kind, WORD};
use rustc_hash::FxHashMap;

use crate::abi::{self, Callee, Unit};
use crate::frame::{Frame, Meeting, Path};
use crate::glue;
use crate::operations::{self, MEMORY};
use crate::safepoints::{self, Safepoints};
use crate::vectors::Bias;

const UNREACHABLE: ir::TrapCode = ir::TrapCode::unwrap_user(1);

pub fn function(unit: &Unit, id: FuncId) -> ir::Function {
    let function = &unit.functions[id];
    let cfg = Cfg::new(function);
    let safepoints = safepoints::find(function, &cfg);
    glue::function(unit, Callee::Function(id), |cursor, params| {
        let mut lowering = Lowering {
            frame: Frame::new(cursor.func),
            cursor,
            unit,
            function,
            cfg: &cfg,
            loops: Nest::new(function, &cfg),
            safepoints: &safepoints,
            values: function.per_reg(None),
            arriving: function.blocks.iter().map(|_| Vec::new()).collect(),
            headers: FxHashMap::default(),
            imports: FxHashMap::default(),
            is_cold: false,
            overflowed: None,
            room: None,
            bias: Bias::default(),
        };
        lowering.run(params);
    })
}

struct Lowering<'a> {
    cursor: FuncCursor<'a>,
    unit: &'a Unit<'a>,
    function: &'a Function,
    cfg: &'a Cfg,
    loops: Nest,
    safepoints: &'a Safepoints,
    /// The registers that cross no safepoint. The others are in the frame's care.
    values: IndexVec<Reg, Option<ir::Value>>,
    frame: Frame,
    /// The paths into each block that is still to come.
    arriving: IndexVec<Block, Vec<Path>>,
    headers: FxHashMap<Block, Meeting>,
    imports: FxHashMap<Callee, ir::FuncRef>,
    is_cold: bool,
    /// The flag of the latest [`Op::Flagged`].
    overflowed: Option<ir::Value>,
    /// The start of the present group of allocations, and the bytes of it that are used.
    room: Option<(ir::Value, usize)>,
    bias: Bias,
}

impl Lowering<'_> {
    fn run(&mut self, params: Vec<ir::Value>) {
        // The updater checks for itself, and for the code that it calls.
        let calls = |inst: &Inst| {
            inst.op == Op::CallTable
                || matches!(inst.op, Op::Call(id) if Some(id) != self.unit.updater)
        };
        let usually_calls =
            self.function.blocks.iter().any(|data| !data.cold && data.insts.iter().any(calls));
        if usually_calls {
            self.check_stack();
        } else if self.function.insts().any(|inst| inst.op == Op::Element(Stored::Float)) {
            self.bias = Bias::loaded(&mut self.cursor);
        }
        let entry = self.path(params);
        self.arriving[Function::ENTRY].push(entry);
        for &block in &self.cfg.order {
            let data = &self.function.blocks[block];
            self.is_cold = data.cold;
            for (&param, value) in data.params.iter().zip(self.enter(block)) {
                self.define(param, value);
            }
            if !usually_calls && data.insts.iter().any(calls) {
                self.check_stack();
            }
            for inst in &data.insts {
                self.inst(inst).inspect(|&value| self.define(inst.dest, value));
            }
            self.terminator(block, &data.terminator);
        }
    }

    fn new_block(&mut self, is_cold: bool) -> ir::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn path(&self, args: Vec<ir::Value>) -> Path {
        let block =
            self.cursor.current_block().unwrap_or_else(|| unreachable!("the cursor is in a block"));
        Path { block, state: self.frame.state.clone(), args, is_cold: self.is_cold }
    }

    /// Goes on at the start of a block, and returns the values of its parameters.
    fn enter(&mut self, block: Block) -> Vec<ir::Value> {
        let mut paths = std::mem::take(&mut self.arriving[block]);
        let is_header = self.cfg.is_header(block);
        if paths.len() == 1
            && !is_header
            && let Some(path) = paths.pop()
        {
            self.cursor.goto_bottom(path.block);
            self.frame.state = path.state;
            return path.args;
        }
        let target = self.new_block(self.is_cold);
        let types = self.function.blocks[block]
            .params
            .iter()
            .map(|&param| abi::machine_type(self.function.types[param]));
        let params = types.map(|ty| self.cursor.func.dfg.append_block_param(target, ty)).collect();
        let meeting = self.frame.meet(
            &mut self.cursor,
            target,
            paths,
            &self.safepoints.live_in[block],
            is_header,
        );
        if is_header {
            self.headers.insert(block, meeting);
        }
        params
    }

    fn follow(&mut self, edge: &Edge) {
        let args = self.operands(&edge.args);
        self.frame.state.keep(&self.safepoints.live_in[edge.target]);
        let path = self.path(args);
        match self.headers.get(&edge.target) {
            Some(meeting) => self.frame.join(&mut self.cursor, meeting, path),
            None => self.arriving[edge.target].push(path),
        }
    }

    fn define(&mut self, reg: Reg, value: ir::Value) {
        if self.safepoints.crosses[reg] {
            self.frame.define(reg, value)
        } else {
            self.values[reg] = Some(value)
        }
    }

    fn operand(&mut self, operand: Operand) -> ir::Value {
        match operand {
            Operand::Word(word) => self.cursor.ins().iconst(I64, word),
            Operand::Value(value) => self.cursor.ins().iconst(I64, value.bits() as i64),
            Operand::Float(bits) => self.cursor.ins().f64const(Ieee64::with_bits(bits)),
            Operand::Reg(reg) => {
                self.values[reg].unwrap_or_else(|| self.frame.value(&mut self.cursor, reg))
            }
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<ir::Value> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn import(&mut self, callee: Callee) -> ir::FuncRef {
        *self.imports.entry(callee).or_insert_with(|| self.unit.import(callee, &mut self.cursor))
    }

    /// The signature and address of a function in the table, given its index and its arguments.
    fn table_entry(&mut self, args: &[ir::Value]) -> (ir::SigRef, ir::Value) {
        let signature = self.cursor.func.import_signature(abi::words_signature(
            CallConv::Tail,
            args.len() - 1,
            1,
        ));
        let machine = self.cursor.ins().get_pinned_reg(I64);
        let scaled = self.cursor.ins().ishl_imm_u(args[0], 3);
        let entry = self.cursor.ins().iadd(machine, scaled);
        let table = offset::slot(self.unit.slots.values + self.unit.slots.words);
        (signature, self.cursor.ins().load(I64, MEMORY, entry, table as i32))
    }

    fn terminator(&mut self, block: Block, terminator: &Terminator) {
        let own = self.operands(terminator.own_operands());
        match terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(_, edges) => {
                let are_cold = edges
                    .each_ref()
                    .map(|edge| self.is_cold || self.function.blocks[edge.target].cold);
                let sides = are_cold.map(|is_cold| self.new_block(is_cold));
                // Cranelift lays out the second way first, and weighs the uses of a register by
                // the loops that they seem to lie in. So that way is the usual one.
                let stays = edges.each_ref().map(|edge| self.loops.holds(block, edge.target));
                let goes_back =
                    self.headers.contains_key(&edges[0].target) && stays != [false, true];
                if are_cold == [false, true]
                    || (goes_back || stays == [true, false]) && !are_cold[0]
                {
                    let opposite = operations::negated(&mut self.cursor, own[0]);
                    self.cursor.ins().brif(opposite, sides[1], &[], sides[0], &[]);
                } else {
                    self.cursor.ins().brif(own[0], sides[0], &[], sides[1], &[]);
                }
                let state = self.frame.state.clone();
                for (edge, side) in edges.iter().zip(sides) {
                    self.cursor.goto_bottom(side);
                    self.frame.state = state.clone();
                    self.follow(edge);
                }
            }
            Terminator::Return(_) => _ = self.cursor.ins().return_(&own),
            Terminator::TailCall(callee, _) => {
                let callee = self.import(Callee::Function(*callee));
                self.cursor.ins().return_call(callee, &own);
            }
            Terminator::TailCallTable(_) => {
                let (signature, address) = self.table_entry(&own);
                self.cursor.ins().return_call_indirect(signature, address, &own[1..]);
            }
            Terminator::Unreachable => _ = self.cursor.ins().trap(UNREACHABLE),
        }
    }

    /// Returns the result, if there is one.
    fn inst(&mut self, inst: &Inst) -> Option<ir::Value> {
        if let Some(header) = safepoints::header_of(inst.op) {
            return Some(self.object(inst, header));
        }
        let args = self.operands(&inst.args);
        let live = self.safepoints.at.get(&inst.dest).map(|safepoint| &safepoint.live[..]);
        let slots = &self.unit.slots;
        Some(match inst.op {
            Op::Load(global) => {
                let machine = self.cursor.ins().get_pinned_reg(I64);
                let ty = abi::machine_type(self.function.types[inst.dest]);
                self.cursor.ins().load(
                    ty,
                    MEMORY,
                    machine,
                    offset::slot(slots.globals[global]) as i32,
                )
            }
            Op::Constant(constant) => {
                abi::load_field(&mut self.cursor, offset::slot(constant.index()))
            }
            Op::Store(global) => {
                abi::store_field(&mut self.cursor, offset::slot(slots.globals[global]), args[0]);
                return None;
            }
            Op::Call(callee) => return self.call(Callee::Function(callee), &args, live),
            Op::CallTable => {
                let (signature, address) = self.table_entry(&args);
                return self.calling(live, |cursor| {
                    cursor.ins().call_indirect(signature, address, &args[1..])
                });
            }
            Op::Runtime(routine) if self.is_cold && routine.signature().backs_hot_code => {
                self.call(Callee::Shield(routine), &args, live);
                abi::load_field(&mut self.cursor, offset::mailbox(0))
            }
            Op::Runtime(routine) if routine.signature().collects => {
                return self.call(Callee::Gate(routine), &args, live);
            }
            Op::Runtime(routine) => {
                let unit = self.unit;
                return self.calling(live, |cursor| unit.call_routine(cursor, routine, &args));
            }
            Op::SetField(class, index) => {
                self.set_field(args[0], class, index, args[1]);
                return None;
            }
            Op::Flagged(arith) => {
                let (result, overflowed) =
                    operations::flagged(&mut self.cursor, arith, args[0], args[1]);
                self.overflowed = Some(overflowed);
                result
            }
            Op::Overflowed => self.overflowed.take()?,
            _ => return operations::simple(&mut self.cursor, inst, &args, self.bias),
        })
    }

    /// Makes a call, which is a safepoint if it is told what is `live`.
    fn calling(
        &mut self,
        live: Option<&[Reg]>,
        call: impl FnOnce(&mut FuncCursor) -> ir::Inst,
    ) -> Option<ir::Value> {
        let call = match live {
            Some(live) => self.frame.call(&mut self.cursor, live, call),
            None => call(&mut self.cursor),
        };
        self.cursor.func.dfg.inst_results(call).first().copied()
    }

    fn call(
        &mut self,
        callee: Callee,
        mut args: &[ir::Value],
        live: Option<&[Reg]>,
    ) -> Option<ir::Value> {
        if let Callee::Shield(_) = callee {
            for (index, &arg) in std::mem::take(&mut args).iter().enumerate() {
                abi::store_field(&mut self.cursor, offset::mailbox(index), arg);
            }
        }
        let callee = self.import(callee);
        self.calling(live, |cursor| cursor.ins().call(callee, args))
    }

    /// Calls a routine that cannot collect, if the condition holds, which is rare.
    fn call_rarely(&mut self, condition: ir::Value, routine: Routine, arg: ir::Value) {
        let rare = self.new_block(true);
        let after = self.new_block(self.is_cold);
        self.cursor.ins().brif(condition, rare, &[], after, &[]);
        self.cursor.goto_bottom(rare);
        self.call(Callee::Shield(routine), &[arg], None);
        self.cursor.ins().jump(after, &[]);
        self.cursor.goto_bottom(after);
    }

    fn check_stack(&mut self) {
        let pointer = self.cursor.ins().get_frame_pointer(I64);
        let limit = abi::load_field(&mut self.cursor, offset::STACK_LIMIT);
        let is_short = self.cursor.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.call_rarely(is_short, routines::GROW_STACK, pointer);
    }

    fn set_field(&mut self, object: ir::Value, class: Class, index: u32, value: ir::Value) {
        let address = self.cursor.ins().iadd_imm_s(object, operations::field_offset(class, index));
        self.cursor.ins().store(MEMORY, value, address, 0);
        let is_older = operations::against_space(
            &mut self.cursor,
            object,
            offset::NURSERY,
            IntCC::UnsignedGreaterThanOrEqual,
        );
        self.call_rarely(is_older, routines::REMEMBER, address);
    }

    /// The top of the heap, and where it would be after so many more words.
    fn bump(&mut self, words: usize) -> Vec<ir::Value> {
        let top = abi::load_field(&mut self.cursor, offset::HEAP_TOP);
        vec![top, self.cursor.ins().iadd_imm_u(top, (words * WORD) as i64)]
    }

    /// The address of so many fresh words.
    fn allocate(&mut self, words: usize, live: &[Reg]) -> ir::Value {
        let bounds = self.bump(words);
        let limit = abi::load_field(&mut self.cursor, offset::HEAP_LIMIT);
        let is_full = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, bounds[1], limit);
        let [full, usual, after] =
            [true, self.is_cold, self.is_cold].map(|is_cold| self.new_block(is_cold));
        self.cursor.ins().brif(is_full, full, &[], usual, &[]);
        let usual = Path { block: usual, is_cold: false, ..self.path(bounds) };

        self.cursor.goto_bottom(full);
        let wanted = self.cursor.ins().iconst(I64, words as i64);
        self.call(Callee::Shield(routines::MAKE_ROOM), &[wanted], Some(live));
        let bounds = self.bump(words);
        let full = Path { is_cold: true, ..self.path(bounds) };

        let [start, end] = [(); 2].map(|()| self.cursor.func.dfg.append_block_param(after, I64));
        self.frame.meet(&mut self.cursor, after, vec![usual, full], live, false);
        abi::store_field(&mut self.cursor, offset::HEAP_TOP, end);
        start
    }

    fn object(&mut self, inst: &Inst, header: Header) -> ir::Value {
        let (start, at) = match self.safepoints.at.get(&inst.dest) {
            Some(leader) => (self.allocate(leader.words, &leader.live), 0),
            None => self.room.unwrap_or_else(|| unreachable!("a group has a leader")),
        };
        let end = at + header.new_words() * WORD;
        self.room = Some((start, end));
        let at = end as i32 - (header.words() * WORD) as i32;
        if header != Header::PAIR {
            let header_word = self.cursor.ins().iconst(I64, header.0 as i64);
            self.cursor.ins().store(MEMORY, header_word, start, at);
        }
        let has_elements = header.is(Kind::Array) && header.info() < COMPUTED;
        for (index, &field) in inst.args.iter().enumerate() {
            let field = match index as u32 {
                DATA if has_elements => {
                    let first = at + layout::field_offset(FIXED_WORDS) as i32;
                    self.cursor.ins().iadd_imm_s(start, i64::from(first))
                }
                LENGTH if has_elements => {
                    self.operand(Operand::Word((header.count() - FIXED_WORDS) as i64))
                }
                _ => self.operand(field),
            };
            let offset = at + layout::field_offset(index) as i32;
            self.cursor.ins().store(MEMORY, field, start, offset);
        }
        self.cursor.ins().iadd_imm_s(start, i64::from(at) + header.class().tag() as i64)
    }
}
