//! Makes the fast version of a function: see [`version`](super::version).
//!
//! A register is *raw* if the fast version keeps it as a word. The results of arithmetic are raw.
//! So is a block parameter that is only given integers, or that takes part in arithmetic both
//! before and after. Any other value is untagged where it is used as an integer, or, if that is in
//! a later loop, once where it is defined.
//!
//! ```text
//! b1(v0):                          b1(w0):
//!     v1 = exact.add v0, '1            checkpoint b1, w0
//!     v2 = pair v1, '()                w1 = checked.add w0, 1
//!     jump b1(v1)                      guard (within small, w1)
//!                                      v2 = pair (tag w1), '()
//!                                      jump b1(w1)
//! ```
//!
//! Both versions have the same blocks, with the same numbers.

mod unsigned;

use index_vec::IndexVec;
use quartet_values::layout::{Class, SMALL_MAX, SMALL_MIN};
use quartet_values::{Arith, Bitwise, Cond, Object};

use super::wide::{self, Product};
use crate::analysis::cfg::Cfg;
use crate::analysis::dominators::Dominators;
use crate::analysis::expectations::Expectations;
use crate::analysis::liveness::Liveness;
use crate::analysis::low_bits::low_bits;
use crate::analysis::origins::{Origin, origins};
use crate::analysis::unsigned::unsigned;
use crate::tuning::{HEADROOM, LARGEST_STRIDE, MOST_STATE};
use crate::{
    Args, Block, BlockData, Builder, Constant, Function, Inst, Op, Operand, Reg, Terminator, Type,
    WordOp,
};

/// The test that a word is small enough for a stride.
const IS_STRIDE: Op = Op::Within(-LARGEST_STRIDE, LARGEST_STRIDE);

const IS_NATURAL: Op = Op::Within(0, i64::MAX);

pub struct Speculation {
    pub fast: Function,
    /// What is live at the start of each block, in the order of its checkpoint's operands.
    pub states: IndexVec<Block, Vec<Twin>>,
}

/// A register of the general version, and the one that holds the same in the fast version.
#[derive(Clone, Copy)]
pub struct Twin {
    pub general: Reg,
    pub fast: Reg,
    /// The type in the fast version.
    pub ty: Type,
    pub is_unsigned: bool,
}

impl Twin {
    pub fn is_raw(self) -> bool {
        self.general != self.fast
    }
}

/// Also splits blocks of `general`, so that one starts wherever a checkpoint is needed.
pub fn run(general: &mut Function, constants: &IndexVec<Constant, Object>) -> Speculation {
    split(general);
    let cfg = Cfg::new(general);
    let mut forms = forms(general, &cfg, constants);
    let is_low = low_bits(general, &cfg, constants);
    for inst in general.insts().filter(|inst| is_low[inst.dest]) {
        if matches!(inst.op, Op::Constant(id) if low_word(&constants[id]).is_some()) {
            forms[inst.dest] = Form::Raw;
        }
    }
    let is_unsigned = unsigned(general, constants, |reg| forms[reg] == Form::Raw && !is_low[reg]);
    let has_unsigned = is_unsigned.iter().any(|&is| is);
    let live_in = Liveness::new(general, &cfg).live_in(general.types.indices());

    let expectations = Expectations::new(general);
    let mut fast = general.clone();
    let words = forms.iter().map(|&form| (form != Form::Same).then(|| fast.types.push(Type::Word)));
    let words = words.collect();
    let builder = Builder::new(&mut fast);
    let mut translator = Translator {
        builder,
        forms,
        words,
        uses: general.uses(),
        is_low,
        is_unsigned,
        has_unsigned,
        expectations,
        constants,
    };
    let anchors = anchors(general, &cfg, &live_in);
    let states = general.blocks.indices().map(|block| {
        let effect = effect_before(general, &cfg, block);
        translator.block(general, block, anchors[block], &live_in[block], effect)
    });
    Speculation { states: states.collect(), fast }
}

/// The instruction with an effect that the block follows. Its result is still tagged there.
fn effect_before(function: &Function, cfg: &Cfg, block: Block) -> Option<Reg> {
    let last = function.blocks[*cfg.predecessors[block].first()?].insts.last()?;
    last.op.has_effect().then_some(last.dest)
}

/// The block whose checkpoint each block uses. That is its own, which keeps old values live the
/// least. Where so many exits would be a lot of code, it is the earliest that will do.
fn anchors(
    function: &Function,
    cfg: &Cfg,
    live_in: &IndexVec<Block, Vec<Reg>>,
) -> IndexVec<Block, Block> {
    let mut anchors: IndexVec<Block, Block> = function.blocks.indices().collect();
    if live_in.iter().map(Vec::len).sum::<usize>() <= MOST_STATE {
        return anchors;
    }
    for &block in &cfg.order {
        let mut before = cfg.predecessors[block].iter().map(|&source| anchors[source]);
        let shared = before.next().filter(|&first| before.all(|other| other == first));
        let needs_own = cfg.is_header(block) || effect_before(function, cfg, block).is_some();
        anchors[block] = shared.filter(|_| !needs_own).unwrap_or(block);
    }
    anchors
}

/// Starts a block after each effect, and on each edge of a branch that has operands.
fn split(function: &mut Function) {
    let mut builder = Builder::new(function);
    builder.rewrite_all(|builder, inst| {
        let has_effect = inst.op.has_effect();
        builder.push(inst);
        if has_effect {
            let next = builder.block();
            builder.enter(next, &[]);
        }
    });
    for block in builder.function.blocks.indices() {
        let BlockData { terminator, cold, .. } = &builder.function.blocks[block];
        let Terminator::Branch(_, edges) = terminator else { continue };
        let cold = *cold;
        let has_operands = edges.each_ref().map(|edge| !edge.args.is_empty());
        for side in (0..2).filter(|&side| has_operands[side]) {
            builder.split_edge(block, side, cold);
        }
    }
}

/// How the fast version keeps a register.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Same,
    Raw,
    /// Defined as a value, and raw from just after that.
    Untagged,
}

/// The lowest 64 bits of a constant integer.
fn low_word(constant: &Object) -> Option<i64> {
    Some((constant.as_integer()? & u64::MAX) as i64)
}

fn needs_integers(op: Op) -> bool {
    op.is_exact() && !matches!(op, Op::Equal | Op::Bounded(..))
}

fn forms(
    function: &Function,
    cfg: &Cfg,
    constants: &IndexVec<Constant, Object>,
) -> IndexVec<Reg, Form> {
    let origins = origins(function, constants);
    // The latest loop header on every path to each block, and to each definition.
    let dominators = Dominators::new(function, cfg);
    let mut header = function.per_block(Function::ENTRY);
    let mut defined_under = function.per_reg(Function::ENTRY);
    let mut uses: Vec<(Operand, Block)> = Vec::new();
    for &block in &cfg.order {
        header[block] = if cfg.is_header(block) { block } else { header[dominators.parent[block]] };
        let data = &function.blocks[block];
        data.params.iter().for_each(|&param| defined_under[param] = header[block]);
        for inst in &data.insts {
            defined_under[inst.dest] = header[block];
            if needs_integers(inst.op) {
                uses.extend(inst.args.iter().map(|&arg| (arg, block)));
            }
        }
    }
    let mut given = function.per_reg(Vec::new());
    function.bindings().for_each(|(param, arg, source)| given[param].push((arg, source)));

    let mut forms = function.per_reg(Form::Same);
    for (reg, origin) in origins.iter_enumerated() {
        if function.types[reg] == Type::Value && origin.is_integer() {
            forms[reg] = Form::Raw;
        }
    }
    while let Some((operand, block)) = uses.pop() {
        let Operand::Reg(reg) = operand else { continue };
        if origins[reg].has(Origin::OTHER) || forms[reg] != Form::Same {
            continue;
        }
        if origins[reg].has(Origin::ARITHMETIC) {
            forms[reg] = Form::Raw;
            uses.append(&mut given[reg]);
        } else if header[block] != defined_under[reg] {
            forms[reg] = Form::Untagged;
        }
    }
    forms
}

struct Translator<'a> {
    builder: Builder<'a>,
    forms: IndexVec<Reg, Form>,
    /// The word that holds each register that is not [`Form::Same`].
    words: IndexVec<Reg, Option<Reg>>,
    uses: IndexVec<Reg, usize>,
    /// Which integers may [wrap](low_bits).
    is_low: IndexVec<Reg, bool>,
    is_unsigned: IndexVec<Reg, bool>,
    has_unsigned: bool,
    expectations: Expectations,
    constants: &'a IndexVec<Constant, Object>,
}

impl Translator<'_> {
    /// Returns the state at the block's checkpoint.
    fn block(
        &mut self,
        general: &Function,
        block: Block,
        anchor: Block,
        live_in: &[Reg],
        effect: Option<Reg>,
    ) -> Vec<Twin> {
        let data = &general.blocks[block];
        let own = data.params.iter().map(|&param| self.twin(param, true));
        let others = live_in.iter().map(|&reg| self.twin(reg, Some(reg) == effect));
        let state: Vec<Twin> = own.chain(others).collect();

        let copy = &mut self.builder.function.blocks[block];
        copy.insts.clear();
        copy.params = state[..data.params.len()].iter().map(|twin| twin.fast).collect();
        self.builder.switch_to(block);
        let operands: Vec<Operand> = state.iter().map(|twin| twin.fast.into()).collect();
        self.builder.op(Op::Checkpoint(anchor), if anchor == block { &operands } else { &[] });
        for twin in state.iter().filter(|twin| !twin.is_raw()) {
            self.untag_if_wanted(twin.general);
        }
        let products =
            if self.has_unsigned { Vec::new() } else { wide::products(data, &self.uses) };
        for inst in &data.insts {
            match products.iter().find(|product| product.has(inst)) {
                Some(product) if product.remainder.dest == inst.dest => self.wide_rem(product),
                Some(_) => {}
                None => self.inst(inst),
            }
        }

        let mut terminator = data.terminator.clone();
        if let Terminator::Jump(edge) = &mut terminator {
            for (&param, arg) in general.blocks[edge.target].params.iter().zip(&mut edge.args) {
                *arg = match self.forms[param] {
                    Form::Raw if self.is_unsigned[param] => self.unsigned(*arg),
                    Form::Raw => self.raw(*arg),
                    _ => self.same(*arg),
                };
            }
        } else {
            terminator.operands_mut().for_each(|operand| *operand = self.passed(*operand));
        }
        self.builder.terminate(terminator);
        state
    }

    fn twin(&self, general: Reg, is_fresh: bool) -> Twin {
        let is_tagged = is_fresh && self.forms[general] == Form::Untagged;
        let fast = self.words[general].filter(|_| !is_tagged).unwrap_or(general);
        let ty = self.builder.function.types[fast];
        Twin { general, fast, ty, is_unsigned: self.is_unsigned[general] }
    }

    fn guard(&mut self, test: Op, args: &[Operand]) {
        let test = self.builder.op(test, args);
        self.builder.op(Op::Guard, &[test]);
    }

    fn untag(&mut self, value: Operand) -> Operand {
        self.guard(Op::Is(Class::Small), &[value]);
        let word = self.builder.op(Op::Untag, &[value]);
        self.guard_if_natural(value, word);
        word
    }

    fn untag_if_wanted(&mut self, reg: Reg) {
        if let (Form::Untagged, Some(word)) = (self.forms[reg], self.words[reg]) {
            let untagged = self.untag(reg.into());
            self.builder.define(word, Op::Copy, &[untagged]);
            if self.expectations.is_divisor[reg] {
                self.guard(Op::Compare(Cond::Gt), &[word.into(), Operand::Word(0)]);
            }
            self.bound_if_stride(reg);
        }
    }

    fn guard_if_natural(&mut self, value: Operand, word: Operand) {
        if value.reg().is_some_and(|reg| self.expectations.is_natural[reg]) {
            self.guard(Op::Compare(Cond::Ge), &[word, Operand::Word(0)]);
        }
    }

    fn bound_if_stride(&mut self, reg: Reg) {
        if let Some(word) = self.words[reg].filter(|_| self.expectations.is_stride[reg]) {
            self.guard(IS_STRIDE, &[word.into()]);
        }
    }

    /// The word for an integer, if one is at hand.
    fn word(&self, operand: Operand) -> Option<Operand> {
        match operand {
            Operand::Reg(reg) => self.words[reg].map(Operand::Reg),
            _ => operand.small().map(Operand::Word),
        }
    }

    /// The word for a value, under a guard if it might not be a small integer.
    fn raw(&mut self, value: Operand) -> Operand {
        let word = self.word(value).unwrap_or_else(|| self.untag(value));
        if self.is_unsigned(value) {
            self.guard(IS_NATURAL, &[word]);
        }
        word
    }

    /// The operand in the form that it has in the general version.
    fn same(&mut self, operand: Operand) -> Operand {
        let Some(word) = operand.reg().and_then(|reg| self.words[reg]) else { return operand };
        let least = if self.is_unsigned(operand) { 0 } else { SMALL_MIN };
        self.guard(Op::Within(least, SMALL_MAX), &[word.into()]);
        self.builder.op(Op::Tag, &[word.into()])
    }

    fn inst(&mut self, inst: &Inst) {
        let words: Option<Args> = inst.args.iter().map(|&arg| self.word(arg)).collect();
        let dest = self.words[inst.dest].unwrap_or(inst.dest);
        if self.has_unsigned && self.on_unsigned(inst, dest) {
            return;
        }
        match (inst.op, words) {
            (Op::Exact(arith), _) if self.is_low[inst.dest] && !arith.divides() => {
                let args = [self.raw(inst.args[0]), self.raw(inst.args[1])];
                self.builder.define(dest, Op::Word(arith.into()), &args);
            }
            (Op::Exact(arith), _) => {
                let a = self.raw(inst.args[0]);
                let b = self.raw(inst.args[1]);
                if self.expectations.is_strided[inst.dest] {
                    self.guard(IS_STRIDE, &[a]);
                    self.guard(IS_STRIDE, &[b]);
                }
                self.arithmetic(dest, arith, a, b);
                self.bound_if_stride(inst.dest);
            }
            (Op::ExactCompare(cond), _) => {
                let args = [self.raw(inst.args[0]), self.raw(inst.args[1])];
                self.builder.define(dest, Op::Compare(cond), &args);
            }
            (Op::ExactBits(op), _) => {
                let a = self.raw(inst.args[0]);
                let b = self.raw(inst.args[1]);
                self.bitwise(dest, op, [a, b], self.is_low[inst.dest]);
            }
            (Op::LowBits, _) => {
                let bits = self.bits(inst.args[0]);
                self.builder.define(dest, Op::Copy, &[bits])
            }
            (Op::Index, Some(words)) => self.builder.define(dest, Op::Copy, &words),
            (Op::Bounded(low, high), Some(words)) => {
                self.builder.define(dest, Op::Assume(low, high), &words)
            }
            (Op::Bounded(low, high), None) => {
                let word = self.builder.op(Op::Untag, &inst.args);
                self.builder.define(dest, Op::Assume(low, high), &[word]);
                self.guard_if_natural(inst.dest.into(), dest.into());
            }
            (Op::ExpectInteger, _) => _ = self.raw(inst.args[0]),
            (Op::Equal | Op::Identical, Some(words)) => {
                self.builder.define(dest, Op::Compare(Cond::Eq), &words)
            }
            (Op::Tag | Op::FromUnsigned, _) => self.builder.define(dest, Op::Copy, &inst.args),
            (Op::Constant(id), _) if self.forms[inst.dest] == Form::Raw => {
                let word = low_word(&self.constants[id]).map(Operand::Word);
                self.builder.define(dest, Op::Copy, word.as_slice());
            }
            _ => {
                let is_call = inst.op.has_effect() && inst.op.collects();
                let form = if is_call { Self::passed } else { Self::same };
                let args: Args = inst.args.iter().map(|&arg| form(self, arg)).collect();
                self.builder.define(inst.dest, inst.op, &args);
                if !inst.op.has_effect() {
                    self.untag_if_wanted(inst.dest);
                }
            }
        }
    }

    fn wide_rem(&mut self, product: &Product) {
        let Inst { dest, op: Op::Exact(arith), .. } = product.remainder else { return };
        let [a, b, mut c, divisor] = product.operands().map(|operand| self.raw(operand));
        if product.subtracts() {
            c = self.builder.op(Op::Checked(Arith::Sub), &[Operand::Word(0), c]);
        }
        let word = self.words[dest].unwrap_or(dest);
        self.builder.define(word, Op::WideRem(arith, false), &[a, b, c, divisor]);
        self.bound_if_stride(dest);
    }

    fn bitwise(&mut self, dest: Reg, op: Bitwise, [a, b]: [Operand; 2], may_wrap: bool) {
        if op.shifts() {
            self.guard(Op::Within(0, if op == Bitwise::Left && !may_wrap { 62 } else { 63 }), &[b]);
        }
        if op == Bitwise::Left && !may_wrap {
            let factor = match b {
                Operand::Word(places @ 0..=62) => Operand::Word(1 << places),
                _ => self.builder.word(WordOp::ShiftLeft, Operand::Word(1), b),
            };
            self.arithmetic(dest, Arith::Mul, a, factor);
        } else {
            self.builder.define(dest, Op::Word(op.into()), &[a, b]);
        }
    }

    /// A guard on a factor tells range analysis more than one on the product.
    fn arithmetic(&mut self, dest: Reg, arith: Arith, a: Operand, b: Operand) {
        match (arith, a, b) {
            (Arith::Mul, Operand::Word(factor), other)
            | (Arith::Mul, other, Operand::Word(factor)) => {
                let most = (i64::MAX - HEADROOM) / factor.abs().max(1);
                self.guard(Op::Within(-most, most), &[other]);
            }
            (Arith::Mul, _, _) if a == b => {
                let most = (i64::MAX - HEADROOM).isqrt();
                self.guard(Op::Within(-most, most), &[a]);
            }
            (Arith::Quot, _, _) if b.word().is_none_or(|divisor| divisor == -1) => {
                self.guard(Op::Compare(Cond::Ne), &[a, Operand::Word(i64::MIN)]);
            }
            _ => {}
        }
        self.builder.define(dest, Op::Checked(arith), &[a, b]);
    }
}
