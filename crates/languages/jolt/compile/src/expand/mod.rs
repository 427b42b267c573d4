//! Turns the infinite tree into finite [`Code`].
//!
//! ```text
//! loop: n ? (n--, loop) : 0      b1: branch n, b2, b3
//!                                b2: n = n - 1
//!                                    jump b1
//!                                b3: return 0
//! ```
//!
//! An expression is compiled for what comes [`Next`]. A label that is used again for the same
//! `Next` is a jump to the block that it already has, which makes tail uses into loops. Other
//! recursion becomes procedures: see [`labels`] and [`macros`].

mod braces;
mod control;
mod eager;
mod labels;
mod macros;
mod values;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use quartet_jolt::Heads;
use quartet_jolt::arguments::Literal;
use quartet_jolt::failure::{At, Origin, Places, Scope};
use quartet_jolt::program::{Label, Macro, Node, Program, Variable};
use rustc_hash::FxHashMap;

use crate::inputs::Given;
use crate::ir::{
    self, Block, BlockData, Code, Edge, End, Inst, Op, Proc, Procedure, Role, Slot, Temp, Way,
};
use crate::tuning::{COPIES, COPIES_FOR_A_NODE};

/// Where control goes after an expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Next {
    /// Only the effect is needed.
    Effect(Block),
    /// The block takes the value.
    Value(Block),
    /// To the first block if the value is true, and else to the second.
    Test(Block, Block),
}

/// What a procedure's callers need of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Effect,
    Value,
    /// The value, and none of the variables, so it can end in the application of a lambda.
    Last,
    Address,
    /// The effect of taking the address.
    Operands,
}

impl Mode {
    fn takes_address(self) -> bool {
        matches!(self, Mode::Address | Mode::Operands)
    }
}

/// What a procedure is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Work {
    Main,
    Label(Label, Scope),
    Macro(Macro),
    /// An argument of a call that was expanded in place.
    Argument(At),
    Lambda(At),
    Component(At),
    /// An argument that is passed by name, by its number.
    Thunk(usize),
    /// It runs any thunk of this class.
    Dispatch(usize),
}

/// The procedure that is being made.
struct Open {
    procedure: Procedure,
    mode: Mode,
    block: Block,
    /// What returns.
    exit: Next,
    labels: labels::Expansions,
}

struct Expander<'a> {
    program: &'a Program,
    code: Code,
    open: Open,
    procedures: FxHashMap<(Work, Mode), Proc>,
    pending: Vec<(Proc, Work, Mode)>,
    scopes: FxHashMap<Origin, Scope>,
    thunks: macros::Thunks,
    heads: Heads,
    /// The nodes that [`braces`] may evaluate in any order with other components.
    is_inert: FixedBitSet,
    is_compiled: FixedBitSet,
    copies: usize,
}

pub fn run(program: &Program, arguments: &[(Variable, Given)]) -> Code {
    let most_parameters =
        program.macros.iter().map(|data| data.parameters.len()).max().unwrap_or(0);
    let first_variable = Code::ENVIRONMENT + 1 + most_parameters;
    let slots = first_variable.index() + program.variables.len();
    let places = Places::default();
    let mut expander = Expander {
        program,
        code: Code { procedures: IndexVec::new(), temps: 0, slots, first_variable, places },
        open: Open::new(Mode::Value),
        procedures: FxHashMap::default(),
        pending: Vec::new(),
        scopes: FxHashMap::default(),
        thunks: macros::Thunks::new(program),
        heads: Heads::new(program),
        is_inert: braces::inert_nodes(program),
        is_compiled: FixedBitSet::with_capacity(program.nodes.len()),
        copies: 0,
    };
    expander.procedure(Work::Main, Mode::Value);
    let mut dispatchers = Vec::new();
    while let Some((id, work, mode)) = expander.pending.pop() {
        match work {
            Work::Dispatch(_) => dispatchers.push((id, work, mode)),
            _ => expander.make(id, work, mode, arguments),
        }
    }
    // Only now are all the thunks known.
    dispatchers.into_iter().for_each(|(id, work, mode)| expander.make(id, work, mode, arguments));
    expander.code
}

impl Open {
    fn new(mode: Mode) -> Open {
        let mut procedure = Procedure::default();
        let [block, exit] = [(); 2].map(|()| procedure.blocks.push(BlockData::default()));
        let exit = match mode {
            Mode::Effect | Mode::Operands => Next::Effect(exit),
            _ => Next::Value(exit),
        };
        Open { procedure, mode, block, exit, labels: Default::default() }
    }
}

impl Expander<'_> {
    fn procedure(&mut self, work: Work, mode: Mode) -> Proc {
        *self.procedures.entry((work, mode)).or_insert_with(|| {
            let id = self.code.procedures.push(Procedure::default());
            self.pending.push((id, work, mode));
            id
        })
    }

    fn make(&mut self, id: Proc, work: Work, mode: Mode, arguments: &[(Variable, Given)]) {
        self.open = Open::new(mode);
        let program = self.program;
        let exit = self.open.exit;
        self.open.procedure.name = match work {
            Work::Main => {
                self.main(arguments);
                "main".into()
            }
            Work::Label(label, scope) => {
                self.expand_label(label, scope, exit);
                program.labels[label].name.clone()
            }
            Work::Macro(id) => {
                self.shared_macro(id);
                program.macros[id].name.clone()
            }
            Work::Argument(at) => {
                self.go(at, exit);
                "argument".into()
            }
            Work::Lambda(at) => {
                self.lambda(at);
                "lambda".into()
            }
            Work::Component(at) => {
                self.open.procedure.role = Role::Component;
                self.go(at, exit);
                "component".into()
            }
            Work::Thunk(number) => {
                self.thunk(number);
                "argument".into()
            }
            Work::Dispatch(class) => {
                self.dispatch(class);
                "by_name".into()
            }
        };
        if id != Code::MAIN {
            self.open.procedure.name += &format!(".{}", id.index());
        }
        let (Next::Effect(block) | Next::Value(block) | Next::Test(block, _)) = exit;
        self.open.block = block;
        let value = if let Next::Effect(_) = exit { self.number(0) } else { self.param(block) };
        self.end(Way::Return, &[value], &[]);
        self.code.procedures[id] = std::mem::take(&mut self.open.procedure);
    }

    fn main(&mut self, arguments: &[(Variable, Given)]) {
        let at = At { expr: self.program.main(), scope: self.scope(Origin::Main) };
        let variables = &self.program.variables;
        for variable in variables.indices().filter(|&variable| variables[variable].is_indexed) {
            let array = self.emit(Op::New, &[], at);
            self.set(self.slot(variable), array);
        }
        for (index, &(variable, given)) in arguments.iter().enumerate() {
            let value = self.emit(Op::Argument(index, given), &[], at);
            self.set(self.slot(variable), value);
        }
        let value = self.value(at);
        self.emit(Op::Print, &[value], at);
        if self.program.has_choice {
            self.end(Way::Fail, &[], &[]);
        } else {
            self.constant(0, self.open.exit);
        }
    }

    fn lambda(&mut self, at: At) {
        let Node::Lambda(parameters, body) = &self.program.nodes[at.expr] else { return };
        self.open.procedure.role = Role::Lambda(parameters.len());
        for &parameter in parameters {
            let index = self.param(Procedure::ENTRY);
            self.set(self.slot(parameter), index);
        }
        self.tick(at);
        self.go(at.with(*body), self.open.exit);
    }

    fn scope(&mut self, origin: Origin) -> Scope {
        *self.scopes.entry(origin).or_insert_with(|| self.code.places.scopes.push(origin))
    }

    fn count(&mut self, at: At) {
        self.copies += usize::from(self.is_compiled.put(at.expr.index()));
    }

    fn may_copy(&self) -> bool {
        self.copies < COPIES + COPIES_FOR_A_NODE * self.program.nodes.len()
    }

    /// The mode of a procedure that is called for `next`.
    fn mode(&self, next: Next) -> Mode {
        match next {
            Next::Effect(_) => Mode::Effect,
            _ if next == self.open.exit && self.open.mode == Mode::Last => Mode::Last,
            _ => Mode::Value,
        }
    }

    fn slot(&self, variable: Variable) -> Slot {
        self.code.first_variable + variable.index()
    }

    fn block(&mut self) -> Block {
        self.open.procedure.blocks.push(BlockData::default())
    }

    fn param(&mut self, block: Block) -> Temp {
        *self.open.procedure.blocks[block].params.push_mut(ir::fresh(&mut self.code.temps))
    }

    fn push(&mut self, op: Op, args: &[Temp], place: u64) -> &mut Inst {
        let inst = Inst::new(op, args, ir::fresh(&mut self.code.temps), place);
        self.open.procedure.blocks[self.open.block].insts.push_mut(inst)
    }

    fn emit(&mut self, op: Op, args: &[Temp], at: At) -> Temp {
        self.push(op, args, at.pack()).result()
    }

    /// For what cannot fail.
    fn plain(&mut self, op: Op, args: &[Temp]) -> Temp {
        self.push(op, args, 0).result()
    }

    fn number(&mut self, number: i64) -> Temp {
        self.plain(Op::Literal(Literal::Number(number.into())), &[])
    }

    fn set(&mut self, slot: Slot, value: Temp) {
        self.plain(Op::Set(slot), &[value]);
    }

    fn tick(&mut self, at: At) {
        if self.program.has_components {
            self.emit(Op::Tick, &[], at);
        }
    }

    fn end(&mut self, way: Way, args: &[Temp], targets: &[Block]) {
        let edges =
            targets.iter().map(|&target| Edge { target, args: Default::default() }).collect();
        self.open.procedure.blocks[self.open.block].end = End { way, args: args.into(), edges };
    }

    fn jump(&mut self, target: Block, args: &[Temp]) {
        self.end(Way::Jump, &[], &[target]);
        self.open.procedure.blocks[self.open.block].end.edges[0].args = args.into();
    }

    fn deliver(&mut self, value: Temp, next: Next) {
        match next {
            Next::Effect(block) => self.jump(block, &[]),
            Next::Value(block) => self.jump(block, &[value]),
            Next::Test(yes, no) => self.end(Way::Branch, &[value], &[yes, no]),
        }
    }

    /// Ends the block with a call, which takes no space if `next` returns.
    fn call(&mut self, callee: Proc, args: &[Temp], next: Next) {
        let is_tail = next == self.open.exit;
        let call = self.push(Op::Call(callee), args, 0);
        call.is_tail = is_tail;
        let value = call.result();
        self.deliver(value, next);
    }

    /// The value that `compile` delivers, in a new block.
    fn joined(&mut self, compile: impl FnOnce(&mut Self, Next)) -> Temp {
        let join = self.block();
        compile(self, Next::Value(join));
        self.open.block = join;
        self.param(join)
    }
}
