//! Translates one `flow` function to Cranelift's IR.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData};
use cranelift_frontend::{FunctionBuilder, Variable};
use index_vec::IndexVec;
use quartet_flow::analysis::cfg::Cfg;
use quartet_flow::{
    Arith, Block, Cond, Edge, FuncId, Function, Inst, Op, Operand, Reg, Terminator, WordOp,
};
use quartet_runtime::layout::{self, Class, Header, WORD};
use quartet_runtime::{Routine, offset};
use rustc_hash::FxHashMap;

use crate::abi::{self, Callee, Unit};
use crate::{glue, safepoints};

const MEMORY: MemFlagsData = MemFlagsData::trusted();
const UNREACHABLE: ir::TrapCode = ir::TrapCode::unwrap_user(1);

pub fn function(unit: &Unit, id: FuncId) -> ir::Function {
    let function = &unit.functions[id];
    let cfg = Cfg::new(function);
    let saved = safepoints::saved_values(function, &cfg);
    glue::function(unit, Callee::Function(id), |builder, params| {
        let most_saved = saved.iter().map(Vec::len).max().unwrap_or(0);
        let area =
            ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, (most_saved * WORD) as u32, 3);
        let mut homes = function.per_reg(Home::Undefined);
        for &reg in saved.iter().flatten() {
            if let Home::Undefined = homes[reg] {
                homes[reg] = Home::Variable(builder.declare_var(I64));
            }
        }
        let mut lowering = Lowering {
            blocks: function.blocks.iter().map(|_| builder.create_block()).collect(),
            save_area: builder.create_sized_stack_slot(area),
            imports: FxHashMap::default(),
            overflowed: None,
            builder,
            unit,
            function,
            saved: &saved,
            homes,
        };
        lowering.run(&cfg, &params);
    })
}

/// Where a register's value is found.
#[derive(Clone, Copy)]
enum Home {
    Undefined,
    Fixed(ir::Value),
    /// It is saved somewhere, and so defined again when it is loaded back.
    Variable(Variable),
}

struct Lowering<'a, 'f> {
    builder: &'a mut FunctionBuilder<'f>,
    unit: &'a Unit<'a>,
    function: &'a Function,
    saved: &'a IndexVec<Reg, Vec<Reg>>,
    homes: IndexVec<Reg, Home>,
    blocks: IndexVec<Block, ir::Block>,
    imports: FxHashMap<Callee, ir::FuncRef>,
    save_area: ir::StackSlot,
    /// The flag of the latest [`Op::Flagged`].
    overflowed: Option<ir::Value>,
}

impl Lowering<'_, '_> {
    fn run(&mut self, cfg: &Cfg, params: &[ir::Value]) {
        for (&block, data) in self.blocks.iter().zip(&self.function.blocks) {
            data.params.iter().for_each(|_| _ = self.builder.append_block_param(block, I64));
            if data.cold {
                self.builder.set_cold_block(block);
            }
        }
        if self.function.insts().any(|inst| matches!(inst.op, Op::Call(_))) {
            self.check_stack();
        }
        self.builder.ins().jump(self.blocks[Function::ENTRY], &block_args(params));
        for &block in &cfg.order {
            let data = &self.function.blocks[block];
            self.builder.switch_to_block(self.blocks[block]);
            if !cfg.is_header(block) {
                self.builder.seal_block(self.blocks[block]);
            }
            for (index, &param) in data.params.iter().enumerate() {
                self.define(param, self.builder.block_params(self.blocks[block])[index]);
            }
            for inst in &data.insts {
                self.inst(inst).inspect(|&value| self.define(inst.dest, value));
            }
            self.terminator(&data.terminator);
        }
    }

    fn define(&mut self, reg: Reg, value: ir::Value) {
        match self.homes[reg] {
            Home::Variable(variable) => self.builder.def_var(variable, value),
            _ => self.homes[reg] = Home::Fixed(value),
        }
    }

    fn constant(&mut self, bits: u64) -> ir::Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    fn operand(&mut self, operand: Operand) -> ir::Value {
        match operand {
            Operand::Word(word) => self.constant(word as u64),
            Operand::Value(value) => self.constant(value.bits()),
            Operand::Reg(reg) => match self.homes[reg] {
                Home::Fixed(value) => value,
                Home::Variable(variable) => self.builder.use_var(variable),
                Home::Undefined => unreachable!("a definition dominates its uses"),
            },
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<ir::Value> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn import(&mut self, callee: Callee) -> ir::FuncRef {
        *self.imports.entry(callee).or_insert_with(|| self.unit.import(callee, self.builder))
    }

    fn terminator(&mut self, terminator: &Terminator) {
        let own = self.operands(terminator.own_operands());
        let mut edge =
            |edge: &Edge| (self.blocks[edge.target], block_args(&self.operands(&edge.args)));
        match terminator {
            Terminator::Jump(only) => {
                let (target, args) = edge(only);
                self.builder.ins().jump(target, &args);
            }
            Terminator::Branch(_, [yes, no]) => {
                let (yes, no) = (edge(yes), edge(no));
                self.builder.ins().brif(own[0], yes.0, &yes.1, no.0, &no.1);
            }
            Terminator::Return(_) => _ = self.builder.ins().return_(&own),
            Terminator::TailCall(callee, _) => {
                let callee = self.import(Callee::Function(*callee));
                self.builder.ins().return_call(callee, &own);
            }
            Terminator::Unreachable => _ = self.builder.ins().trap(UNREACHABLE),
        }
    }

    /// Returns the result, if there is one.
    fn inst(&mut self, inst: &Inst) -> Option<ir::Value> {
        let args = self.operands(&inst.args);
        let saved = &self.saved[inst.dest];
        Some(match inst.op {
            Op::Copy | Op::Bits | Op::FromBits => args[0],
            Op::Select => self.builder.ins().select(args[0], args[1], args[2]),
            Op::Load(global) => self.load_slot(self.unit.slots.globals[global]),
            Op::Constant(constant) => self.load_slot(constant.index()),
            Op::Store(global) => {
                abi::store_field(
                    self.builder,
                    offset::slot(self.unit.slots.globals[global]),
                    args[0],
                );
                return None;
            }
            Op::Call(callee) => return self.call_saving(Callee::Function(callee), &args, saved),
            Op::Runtime(routine) => return self.routine(routine, &args, saved),
            Op::Identical => self.compare(Cond::Eq, args[0], args[1]),
            Op::Is(class) => {
                let low_bits = self.builder.ins().band_imm_u(args[0], class.mask() as i64);
                let tag = self.constant(class.tag());
                self.compare(Cond::Eq, low_bits, tag)
            }
            Op::Pair => self.pair(&inst.args, saved),
            Op::Field(index) => {
                let offset = layout::field_offset(index as usize) as i32 - Class::Pair.tag() as i32;
                self.builder.ins().load(I64, MEMORY, args[0], offset)
            }
            Op::Tag => self.builder.ins().iadd(args[0], args[0]),
            Op::Untag => self.builder.ins().sshr_imm_u(args[0], 1),
            Op::Word(WordOp::Mul) if let Some(product) = self.scaled(args[0], inst.args[1]) => {
                product
            }
            Op::Word(op) => self.word(op, args[0], args[1]),
            Op::Compare(cond) => self.compare(cond, args[0], args[1]),
            Op::Flagged(arith) => self.flagged(arith, args[0], args[1]),
            Op::Overflowed => self.overflowed.take()?,
            op => unreachable!("{op:?} is removed by the optimiser"),
        })
    }

    fn load_slot(&mut self, slot: usize) -> ir::Value {
        abi::load_field(self.builder, offset::slot(slot))
    }

    fn word(&mut self, op: WordOp, a: ir::Value, b: ir::Value) -> ir::Value {
        let ins = self.builder.ins();
        match op {
            WordOp::Add => ins.iadd(a, b),
            WordOp::Sub => ins.isub(a, b),
            WordOp::Mul => ins.imul(a, b),
            WordOp::Quot => ins.sdiv(a, b),
            WordOp::Rem => ins.srem(a, b),
            WordOp::UnsignedQuot => ins.udiv(a, b),
            WordOp::UnsignedRem => ins.urem(a, b),
            WordOp::MulHigh => ins.umulhi(a, b),
            WordOp::SignedMulHigh => ins.smulhi(a, b),
            WordOp::SignedShiftRight => ins.sshr(a, b),
            WordOp::And => ins.band(a, b),
            WordOp::Or => ins.bor(a, b),
            WordOp::ShiftRight => ins.ushr(a, b),
        }
    }

    /// A product with a constant, if a shift and at most one addition give it.
    fn scaled(&mut self, a: ir::Value, factor: Operand) -> Option<ir::Value> {
        match factor.word()? {
            2 => Some(self.builder.ins().iadd(a, a)),
            factor @ (3 | 5 | 9) => {
                let shifted = self.builder.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
                Some(self.builder.ins().iadd(a, shifted))
            }
            factor @ 4.. if factor.count_ones() == 1 => {
                Some(self.builder.ins().ishl_imm_u(a, i64::from(factor.ilog2())))
            }
            _ => None,
        }
    }

    fn compare(&mut self, cond: Cond, a: ir::Value, b: ir::Value) -> ir::Value {
        let cond = match cond {
            Cond::Eq => IntCC::Equal,
            Cond::Ne => IntCC::NotEqual,
            Cond::Lt => IntCC::SignedLessThan,
            Cond::Le => IntCC::SignedLessThanOrEqual,
            Cond::Gt => IntCC::SignedGreaterThan,
            Cond::Ge => IntCC::SignedGreaterThanOrEqual,
            Cond::AtMost => IntCC::UnsignedLessThanOrEqual,
            Cond::Above => IntCC::UnsignedGreaterThan,
        };
        let truth = self.builder.ins().icmp(cond, a, b);
        self.builder.ins().uextend(I64, truth)
    }

    fn flagged(&mut self, arith: Arith, a: ir::Value, b: ir::Value) -> ir::Value {
        let (result, overflowed) = match arith {
            Arith::Add => self.builder.ins().sadd_overflow(a, b),
            Arith::Sub => self.builder.ins().ssub_overflow(a, b),
            Arith::Mul => self.builder.ins().smul_overflow(a, b),
            Arith::Quot | Arith::Rem => unreachable!("a division is never flagged"),
        };
        self.overflowed = Some(overflowed);
        result
    }

    fn routine(
        &mut self,
        routine: Routine,
        args: &[ir::Value],
        saved: &[Reg],
    ) -> Option<ir::Value> {
        if routine.signature().collects {
            self.call_saving(Callee::Gate(routine), args, saved)
        } else {
            Some(self.unit.target.call_routine(self.builder, routine, args))
        }
    }

    /// Makes a call during which the collector can find, and move, the `saved` values.
    fn call_saving(
        &mut self,
        callee: Callee,
        args: &[ir::Value],
        saved: &[Reg],
    ) -> Option<ir::Value> {
        let places = || saved.iter().copied().zip((0..).step_by(WORD));
        for (reg, offset) in places() {
            let value = self.operand(reg.into());
            self.builder.ins().stack_store(I64, value, self.save_area, offset);
        }
        let callee = self.import(callee);
        let call = self.builder.ins().call(callee, args);
        for (reg, offset) in places() {
            let entry =
                ir::UserStackMapEntry { ty: I64, slot: self.save_area, offset: offset as u32 };
            self.builder.func.dfg.append_user_stack_map_entry(call, entry);
            let value = self.builder.ins().stack_load(I64, I64, self.save_area, offset);
            self.define(reg, value);
        }
        self.builder.inst_results(call).first().copied()
    }

    /// Runs `rare` in a cold block if the condition holds. Afterwards the results are those of
    /// `rare`, or else `usual`.
    fn rarely(
        &mut self,
        condition: ir::Value,
        usual: &[ir::Value],
        rare: impl FnOnce(&mut Self) -> Vec<ir::Value>,
    ) -> Vec<ir::Value> {
        let (cold, join) = (self.builder.create_block(), self.builder.create_block());
        let results = usual.iter().map(|_| self.builder.append_block_param(join, I64)).collect();
        self.builder.set_cold_block(cold);
        if self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block))
        {
            self.builder.set_cold_block(join);
        }
        self.builder.ins().brif(condition, cold, &[], join, &block_args(usual));
        self.builder.seal_block(cold);
        self.builder.switch_to_block(cold);
        let unusual = rare(self);
        self.builder.ins().jump(join, &block_args(&unusual));
        self.builder.seal_block(join);
        self.builder.switch_to_block(join);
        results
    }

    fn check_stack(&mut self) {
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let limit = abi::load_field(self.builder, offset::STACK_LIMIT);
        let is_short = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.rarely(is_short, &[], |this| {
            this.routine(Routine::GrowStack, &[pointer], &[]);
            Vec::new()
        });
    }

    /// The address of so many fresh words.
    fn allocate(&mut self, words: usize, saved: &[Reg]) -> ir::Value {
        let top = abi::load_field(self.builder, offset::HEAP_TOP);
        let limit = abi::load_field(self.builder, offset::HEAP_LIMIT);
        let end = self.builder.ins().iadd_imm_u(top, (words * WORD) as i64);
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        let results = self.rarely(is_full, &[top, end], |this| {
            let words = this.constant(words as u64);
            let object = this.routine(Routine::Allocate, &[words], saved);
            object.into_iter().chain([abi::load_field(this.builder, offset::HEAP_TOP)]).collect()
        });
        abi::store_field(self.builder, offset::HEAP_TOP, results[1]);
        results[0]
    }

    fn pair(&mut self, fields: &[Operand], saved: &[Reg]) -> ir::Value {
        let object = self.allocate(Header::PAIR.words(), saved);
        let header = self.constant(Header::PAIR.0);
        self.builder.ins().store(MEMORY, header, object, 0);
        for (index, field) in self.operands(fields).into_iter().enumerate() {
            self.builder.ins().store(MEMORY, field, object, layout::field_offset(index) as i32);
        }
        self.builder.ins().iadd_imm_u(object, Class::Pair.tag() as i64)
    }
}

fn block_args(values: &[ir::Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
