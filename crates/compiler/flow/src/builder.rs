//! Appends instructions and blocks to a function.

use quartet_runtime::{Routine, Type};
use quartet_values::layout::{Class, Header};
use quartet_values::{Cond, Datum, Value};

use crate::{
    Block, BlockData, Edge, FuncId, Function, Global, Inst, Module, Op, Operand, Reg, Terminator,
    WordOp,
};

/// Writes at the end of its *current* block.
pub struct Builder<'f> {
    pub function: &'f mut Function,
    current: Block,
    /// The place that new instructions get.
    pub place: u64,
}

impl<'f> Builder<'f> {
    pub fn new(function: &'f mut Function) -> Builder<'f> {
        Builder { function, current: Function::ENTRY, place: 0 }
    }

    pub fn current(&self) -> Block {
        self.current
    }

    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    /// A new block, which is cold if the current one is.
    pub fn block(&mut self) -> Block {
        let cold = self.function.blocks[self.current].cold;
        self.function.blocks.push(BlockData { cold, ..BlockData::default() })
    }

    pub fn cold_block(&mut self) -> Block {
        self.function.blocks.push(BlockData { cold: true, ..BlockData::default() })
    }

    pub fn reg(&mut self, ty: Type) -> Reg {
        self.function.types.push(ty)
    }

    pub fn param(&mut self, block: Block, ty: Type) -> Operand {
        let param = self.reg(ty);
        self.function.blocks[block].params.push(param);
        param.into()
    }

    pub fn push(&mut self, inst: Inst) {
        self.function.blocks[self.current].insts.push(inst);
    }

    /// Appends an instruction that defines a register which exists already.
    pub fn define(&mut self, dest: Reg, op: Op, args: &[Operand]) {
        self.push(Inst { dest, op, args: args.into(), place: self.place });
    }

    /// Appends an instruction whose result has the given type.
    pub fn typed(&mut self, ty: Type, op: Op, args: &[Operand]) -> Operand {
        let dest = self.reg(ty);
        self.define(dest, op, args);
        dest.into()
    }

    /// Appends an instruction other than a load or a call, whose types the builder cannot know.
    pub fn op(&mut self, op: Op, args: &[Operand]) -> Operand {
        let ty = match (op, args.last()) {
            (Op::Copy | Op::Select, Some(&last)) => self.function.type_of(last),
            (Op::CallTable | Op::New(_), _) => Type::Value,
            _ => op.signature().map_or(Type::Unit, |(_, result)| result),
        };
        self.typed(ty, op, args)
    }

    pub fn word(&mut self, op: WordOp, a: Operand, b: Operand) -> Operand {
        self.op(Op::Word(op), &[a, b])
    }

    pub fn compare(&mut self, cond: Cond, a: Operand, b: Operand) -> Operand {
        self.op(Op::Compare(cond), &[a, b])
    }

    pub fn not(&mut self, word: Operand) -> Operand {
        self.compare(Cond::Eq, word, Operand::Word(0))
    }

    pub fn load(&mut self, global: Global, ty: Type) -> Operand {
        self.typed(ty, Op::Load(global), &[])
    }

    pub fn store(&mut self, global: Global, operand: Operand) {
        self.op(Op::Store(global), &[operand]);
    }

    pub fn call(&mut self, callee: FuncId, args: &[Operand], result: Type) -> Operand {
        self.typed(result, Op::Call(callee), args)
    }

    pub fn runtime(&mut self, routine: Routine, args: &[Operand]) -> Operand {
        self.op(Op::Runtime(routine), args)
    }

    /// A constant, which joins the module's table if it needs the heap.
    pub fn datum(&mut self, datum: &Datum, module: &mut Module) -> Operand {
        let immediate = match datum {
            Datum::Integer(number) => i64::try_from(number).ok().and_then(Value::small),
            Datum::Symbol(name) => Some(module.symbols.intern(name)),
            Datum::Empty => Some(Value::EMPTY),
            _ => None,
        };
        match immediate {
            Some(value) => Operand::Value(value),
            None => self.op(Op::Constant(module.constants.push(datum.into())), &[]),
        }
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        self.function.blocks[self.current].terminator = terminator;
    }

    pub fn jump(&mut self, target: Block, args: &[Operand]) {
        self.terminate(Terminator::Jump(Edge::new(target, args)));
    }

    pub fn branch(&mut self, condition: Operand, yes: impl Into<Edge>, no: impl Into<Edge>) {
        self.terminate(Terminator::Branch(condition, [yes.into(), no.into()]));
    }

    /// Leaves by `edge` if the condition holds, and else goes on in a new block.
    pub fn leave_if(&mut self, condition: Operand, edge: impl Into<Edge>) {
        let next = self.block();
        self.branch(condition, edge, next);
        self.switch_to(next);
    }

    /// Goes on in a new block if the condition holds, and else leaves by `edge`.
    pub fn leave_unless(&mut self, condition: Operand, edge: impl Into<Edge>) {
        let next = self.block();
        self.branch(condition, next, edge);
        self.switch_to(next);
    }

    pub fn require_class(&mut self, class: Class, value: Operand, otherwise: impl Into<Edge>) {
        let holds = self.op(Op::Is(class), &[value]);
        self.leave_unless(holds, otherwise);
    }

    /// Leaves unless the value points to an object with this header.
    pub fn require_header(&mut self, value: Operand, header: Header, otherwise: Block) {
        self.require_class(header.class(), value, otherwise);
        if header != Header::PAIR {
            let found = self.op(Op::Header(header.class()), &[value]);
            let is_same = self.compare(Cond::Eq, found, Operand::Word(header.0 as i64));
            self.leave_unless(is_same, otherwise);
        }
    }

    /// Jumps to a block, and goes on there.
    pub fn enter(&mut self, block: Block, args: &[Operand]) {
        self.jump(block, args);
        self.switch_to(block);
    }

    /// The value of `work` if the condition holds, and else `otherwise`.
    pub fn when(
        &mut self,
        condition: Operand,
        work: impl FnOnce(&mut Self) -> Operand,
        otherwise: Operand,
    ) -> Operand {
        let join = self.block();
        let result = self.param(join, self.function.type_of(otherwise));
        self.leave_unless(condition, Edge::new(join, &[otherwise]));
        let value = work(self);
        self.enter(join, &[value]);
        result
    }

    /// Goes to the block that is listed with the value of `word`. The list is sorted, and one of
    /// its numbers matches.
    pub fn dispatch(&mut self, word: Operand, cases: &[(i64, Block)]) {
        match cases {
            [] => self.terminate(Terminator::Unreachable),
            [(_, only)] => self.jump(*only, &[]),
            _ => {
                let (low, high) = cases.split_at(cases.len() / 2);
                let is_low = self.compare(Cond::Lt, word, Operand::Word(high[0].0));
                let sides = [self.block(), self.block()];
                self.branch(is_low, sides[0], sides[1]);
                for (side, cases) in sides.into_iter().zip([low, high]) {
                    self.switch_to(side);
                    self.dispatch(word, cases);
                }
            }
        }
    }

    /// Puts a new block on one of a block's edges, and returns it. The edge's operands move there.
    pub fn split_edge(&mut self, source: Block, side: usize, cold: bool) -> Block {
        let between = self.function.blocks.next_idx();
        let edges = self.function.blocks[source].terminator.edges_mut();
        let terminator = Terminator::Jump(std::mem::replace(&mut edges[side], between.into()));
        self.function.blocks.push(BlockData { terminator, cold, ..BlockData::default() })
    }

    /// Takes the instructions out of a block, and lets `replace` append what stands for each. It
    /// may start new blocks; the terminator moves to the last.
    pub fn rewrite(&mut self, block: Block, mut replace: impl FnMut(&mut Self, Inst)) {
        let data = &mut self.function.blocks[block];
        let insts = std::mem::take(&mut data.insts);
        let terminator = std::mem::take(&mut data.terminator);
        self.switch_to(block);
        for inst in insts {
            self.place = inst.place;
            replace(self, inst);
        }
        self.terminate(terminator);
    }

    /// Does [`rewrite`](Self::rewrite) on each block that the function has now.
    pub fn rewrite_all(&mut self, mut replace: impl FnMut(&mut Self, Inst)) {
        for block in self.function.blocks.indices() {
            self.rewrite(block, &mut replace);
        }
    }
}
