//! Modules, functions, blocks and instructions.

use index_vec::{IndexVec, define_index_type};
use quartet_runtime::Type;
use quartet_values::{Attachments, Object, Symbols, Value};
use smallvec::SmallVec;

use crate::Op;
use crate::analysis::cfg::Cfg;

define_index_type! { pub struct FuncId = u32; }
define_index_type! { pub struct Block = u32; }
define_index_type! {
    /// The result of an instruction, or a parameter of a block.
    pub struct Reg = u32;
}
define_index_type! {
    /// A variable that all functions share. It starts at 0.
    pub struct Global = u32;
}
define_index_type! {
    /// A constant that lives in the heap.
    pub struct Constant = u32;
}

/// How a language writes an immediate, if it has a way of its own.
pub type Notation = fn(Value) -> Option<String>;

#[derive(Clone, Debug)]
pub struct Module {
    pub functions: IndexVec<FuncId, Function>,
    /// Takes the program's arguments, and returns its result. Nothing calls it.
    pub entry: FuncId,
    pub globals: IndexVec<Global, GlobalData>,
    pub constants: IndexVec<Constant, Object>,
    pub symbols: Symbols,
    pub attachments: Attachments,
    /// The functions that headers refer to, by index, each with the place of what it computes.
    pub table: Vec<(FuncId, u64)>,
    /// The function that evaluates a suspension and updates it.
    pub updater: Option<FuncId>,
    /// Whether whoever made it has done the inlining, kept its variables in registers and marked what is hot. Its
    /// time then goes to calls and allocation, and less to loops of arithmetic.
    pub is_prepared: bool,
    pub notation: Notation,
}

#[derive(Clone, Debug)]
pub struct GlobalData {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub result: Type,
    /// The parameters of [`Function::ENTRY`] are the function's. No edge leads there.
    pub blocks: IndexVec<Block, BlockData>,
    pub types: IndexVec<Reg, Type>,
    /// Whether what is outside its loops may run often too.
    pub is_hot: bool,
    /// Whether it runs only on big numbers, and so spends its time in the runtime.
    pub is_fallback: bool,
    /// Whether it is to be compiled quickly and not well, loops and all, because there is so much code.
    pub is_baseline: bool,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub params: Vec<Reg>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// Expected to run rarely or never.
    pub cold: bool,
}

pub type Args = SmallVec<[Operand; 2]>;

#[derive(Clone, Debug)]
pub struct Inst {
    pub dest: Reg,
    pub op: Op,
    pub args: Args,
    /// Where in the source an exact operation fails.
    pub place: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Reg(Reg),
    Word(i64),
    /// Never a pointer.
    Value(Value),
    /// By its bits.
    Float(u64),
}

#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the word is not 0, and else the second.
    Branch(Operand, [Edge; 2]),
    /// Holds one operand, or none if the function's result is [`Type::Unit`].
    Return(Args),
    /// Takes no stack.
    TailCall(FuncId, Args),
    /// As [`Op::CallTable`].
    TailCallTable(Args),
    /// Follows a routine that ends the run.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub target: Block,
    /// One for each parameter of the target.
    pub args: Args,
}

impl Module {
    /// A module whose entry function is still empty.
    pub fn new(parameters: usize) -> Module {
        let entry = Function::new("main", &vec![Type::Value; parameters], Type::Value);
        let entry = Function { is_hot: false, ..entry };
        Module {
            functions: IndexVec::from_vec(vec![entry]),
            entry: FuncId::new(0),
            globals: IndexVec::new(),
            constants: IndexVec::new(),
            symbols: Symbols::default(),
            attachments: Attachments::default(),
            table: Vec::new(),
            updater: None,
            is_prepared: false,
            notation: |_| None,
        }
    }

    /// Whether one of its functions is worth more than the passes that the code generator relies on.
    pub(crate) fn is_optimised(&self, function: &Function) -> bool {
        !function.is_baseline && (function.is_hot || !self.is_prepared)
    }

    pub fn global(&mut self, name: impl Into<String>, ty: Type) -> Global {
        self.globals.push(GlobalData { name: name.into(), ty })
    }
}

impl Function {
    pub const ENTRY: Block = Block::from_raw_unchecked(0);

    pub fn new(name: impl Into<String>, params: &[Type], result: Type) -> Function {
        let types = IndexVec::from_vec(params.to_vec());
        let entry = BlockData { params: types.indices().collect(), ..BlockData::default() };
        Function {
            name: name.into(),
            result,
            blocks: IndexVec::from_vec(vec![entry]),
            types,
            is_hot: true,
            is_fallback: false,
            is_baseline: false,
        }
    }

    pub fn params(&self) -> &[Reg] {
        &self.blocks[Function::ENTRY].params
    }

    pub fn param_types(&self) -> impl Iterator<Item = Type> {
        self.params().iter().map(|&param| self.types[param])
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Reg(reg) => self.types[reg],
            Operand::Word(_) => Type::Word,
            Operand::Value(_) => Type::Value,
            Operand::Float(_) => Type::Float,
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// Whether any of its code may run often.
    pub fn may_repeat(&self) -> bool {
        !self.is_baseline && (self.is_hot || self.has_loop())
    }

    pub fn has_loop(&self) -> bool {
        // However the blocks are numbered, a loop has an edge that goes back. Most functions have none.
        let goes_back = |(block, data): (Block, &BlockData)| {
            data.terminator.successors().any(|next| next <= block)
        };
        self.blocks.iter_enumerated().any(goes_back) && Cfg::new(self).has_loop()
    }

    /// Whether it reads or writes the elements of an array.
    pub(crate) fn has_elements(&self) -> bool {
        self.insts().any(|inst| inst.op.is_access())
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.insts.len() + 1).sum()
    }

    /// The functions that this one calls, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = FuncId> {
        let calls = self.insts().filter_map(|inst| match inst.op {
            Op::Call(callee) => Some(callee),
            _ => None,
        });
        calls.chain(self.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::TailCall(callee, _) => Some(callee),
            _ => None,
        }))
    }

    /// Whether it calls through the table, in tail position or not.
    pub fn calls_table(&self) -> bool {
        self.insts().any(|inst| inst.op == Op::CallTable)
            || self
                .blocks
                .iter()
                .any(|block| matches!(block.terminator, Terminator::TailCallTable(_)))
    }

    pub fn calls_in_tail(&self) -> bool {
        let is_call = |end: &Terminator| {
            matches!(end, Terminator::TailCall(..) | Terminator::TailCallTable(_))
        };
        self.blocks.iter().any(|block| is_call(&block.terminator))
    }

    /// Forgets the registers that have gone, so that tables of them are small.
    pub(crate) fn renumber(&mut self) {
        let mut numbers = self.per_reg(None);
        let old = std::mem::take(&mut self.types);
        for block in &mut self.blocks {
            block.rename(|reg| *numbers[reg].get_or_insert_with(|| self.types.push(old[reg])));
        }
    }

    /// The block that defines each register.
    pub fn homes(&self) -> IndexVec<Reg, Block> {
        let mut homes = self.per_reg(Function::ENTRY);
        for (block, data) in self.blocks.iter_enumerated() {
            data.params
                .iter()
                .chain(data.insts.iter().map(|inst| &inst.dest))
                .for_each(|&reg| homes[reg] = block);
        }
        homes
    }

    /// How often each register is an operand.
    pub fn uses(&self) -> IndexVec<Reg, usize> {
        let mut uses = self.per_reg(0);
        let operands = self.blocks.iter().flat_map(|block| block.operands());
        operands.filter_map(Operand::reg).for_each(|reg| uses[reg] += 1);
        uses
    }

    /// A table with `value` for each register.
    pub fn per_reg<T: Clone>(&self, value: T) -> IndexVec<Reg, T> {
        index_vec::index_vec![value; self.types.len()]
    }

    /// A table with `value` for each block.
    pub fn per_block<T: Clone>(&self, value: T) -> IndexVec<Block, T> {
        index_vec::index_vec![value; self.blocks.len()]
    }

    /// Each block parameter with each operand that an edge gives it, and the edge's source.
    pub fn bindings(&self) -> impl Iterator<Item = (Reg, Operand, Block)> {
        self.blocks.iter_enumerated().flat_map(move |(source, data)| {
            data.terminator.edges().iter().flat_map(move |edge| {
                let params = self.blocks[edge.target].params.iter();
                params.zip(&edge.args).map(move |(&param, &arg)| (param, arg, source))
            })
        })
    }
}

impl BlockData {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.insts
            .iter()
            .flat_map(|inst| inst.args.iter().copied())
            .chain(self.terminator.operands())
    }

    /// Replaces every register, where it is defined and where it is used.
    pub fn rename(&mut self, mut new_name: impl FnMut(Reg) -> Reg) {
        let defined =
            self.params.iter_mut().chain(self.insts.iter_mut().map(|inst| &mut inst.dest));
        defined.for_each(|reg| *reg = new_name(*reg));
        for operand in self.operands_mut() {
            *operand = operand.reg().map_or(*operand, |reg| new_name(reg).into());
        }
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let args = self.insts.iter_mut().flat_map(|inst| &mut inst.args);
        args.chain(self.terminator.operands_mut())
    }
}

impl Operand {
    pub fn zero(ty: Type) -> Operand {
        match ty {
            Type::Value => Operand::Value(Value::ZERO),
            Type::Float => Operand::Float(0),
            Type::Word | Type::Vector | Type::Unit => Operand::Word(0),
        }
    }

    pub fn truth(truth: bool) -> Operand {
        Operand::Word(truth.into())
    }

    pub fn reg(self) -> Option<Reg> {
        if let Operand::Reg(reg) = self { Some(reg) } else { None }
    }

    pub fn word(self) -> Option<i64> {
        if let Operand::Word(word) = self { Some(word) } else { None }
    }

    /// The number, if this is a constant small integer.
    pub fn small(self) -> Option<i64> {
        if let Operand::Value(value) = self { value.as_small() } else { None }
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Operand {
        Operand::Reg(reg)
    }
}

impl Edge {
    pub fn new(target: Block, args: &[Operand]) -> Edge {
        Edge { target, args: args.into() }
    }
}

impl From<Block> for Edge {
    fn from(target: Block) -> Edge {
        Edge::new(target, &[])
    }
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_ref(edge),
            Terminator::Branch(_, edges) => edges,
            _ => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_mut(edge),
            Terminator::Branch(_, edges) => edges,
            _ => &mut [],
        }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> {
        self.edges().iter().map(|edge| edge.target)
    }

    /// The operands that the terminator itself uses, apart from those on its edges.
    pub fn own_operands(&self) -> &[Operand] {
        match self {
            Terminator::Branch(condition, _) => std::slice::from_ref(condition),
            Terminator::Return(args)
            | Terminator::TailCall(_, args)
            | Terminator::TailCallTable(args) => args,
            Terminator::Jump(_) | Terminator::Unreachable => &[],
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.own_operands().iter().chain(self.edges().iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let (own, edges): (&mut [Operand], &mut [Edge]) = match self {
            Terminator::Jump(edge) => (&mut [], std::slice::from_mut(edge)),
            Terminator::Branch(condition, edges) => (std::slice::from_mut(condition), edges),
            Terminator::Return(args)
            | Terminator::TailCall(_, args)
            | Terminator::TailCallTable(args) => (args, &mut []),
            Terminator::Unreachable => (&mut [], &mut []),
        };
        own.iter_mut().chain(edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}
