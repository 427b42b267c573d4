//! Computes on the bits of small integers, where a result is tagged again at once.
//!
//! ```text
//! w = untag v          w = bits v
//! s = add w, 1         s = add w, 2
//! u = tag s            u = from_bits.small s
//! ```
//!
//! Those bits are twice the number. So a sum, a difference, a choice or a bitwise operation gives twice its result
//! if it is given twice its operands, even where they wrap.

use index_vec::IndexVec;
use quartet_values::layout::Class;

use super::simplify;
use crate::tuning::LARGEST_RETAGGED;
use crate::{Builder, Function, Inst, Op, Operand, Reg, WordOp};

pub fn run(function: &mut Function) {
    if function.is_fallback || !function.has_elements() {
        return;
    }
    let mut finder = Finder {
        uses: function.uses(),
        terms: function.per_reg(Vec::new()),
        sources: function.per_reg(None),
    };
    function.bindings().for_each(|(param, arg, _)| finder.terms[param].push(arg));
    for inst in function.insts() {
        finder.terms[inst.dest] = terms(inst).map_or(Vec::new(), |at| inst.args[at].to_vec());
        finder.sources[inst.dest] = (inst.op == Op::Untag).then(|| inst.args[0]);
    }
    let mut is_doubled = function.per_reg(false);
    for tag in function.insts().filter(|inst| inst.op == Op::Tag) {
        finder.tree(tag.args[0]).into_iter().for_each(|reg| is_doubled[reg] = true);
    }
    if !is_doubled.iter().any(|&is| is) {
        return;
    }

    let double = |builder: &mut Builder, word: &mut Operand| match word.reg() {
        Some(reg) if is_doubled[reg] => {}
        Some(reg) if let Some(value) = finder.sources[reg] => {
            *word = builder.op(Op::Bits, &[value])
        }
        _ => *word = builder.word(WordOp::Add, *word, *word),
    };
    let mut builder = Builder::new(function);
    for block in builder.function.blocks.indices() {
        builder.rewrite(block, |builder, mut inst| {
            if let Some(at) = terms(&inst).filter(|_| is_doubled[inst.dest]) {
                inst.args[at].iter_mut().for_each(|word| double(builder, word));
            } else if inst.op == Op::Tag && inst.args[0].reg().is_some_and(|reg| is_doubled[reg]) {
                inst.op = Op::FromBits(Class::Small);
            }
            builder.push(inst);
        });
        let mut terminator = std::mem::take(&mut builder.function.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let params = builder.function.blocks[edge.target].params.clone();
            let given = params.into_iter().zip(&mut edge.args);
            given
                .filter(|(param, _)| is_doubled[*param])
                .for_each(|(_, arg)| double(&mut builder, arg));
        }
        builder.terminate(terminator);
    }
    simplify::run(function);
}

/// Which operands must be doubled to double the result, if that can be done.
fn terms(inst: &Inst) -> Option<std::ops::Range<usize>> {
    use WordOp::{Add, And, Mul, Or, Sub, Xor};
    match inst.op {
        Op::Word(Add | Sub | And | Or | Xor) => Some(0..2),
        Op::Word(Mul) => Some(0..1),
        Op::Select => Some(1..3),
        _ => None,
    }
}

struct Finder {
    uses: IndexVec<Reg, usize>,
    /// Those of an instruction, or all that a parameter is given.
    terms: IndexVec<Reg, Vec<Operand>>,
    /// The value that each word has been untagged from.
    sources: IndexVec<Reg, Option<Operand>>,
}

impl Finder {
    /// The words that go only into this one, and itself, if it costs less to double them all than to tag it.
    fn tree(&self, root: Operand) -> Vec<Reg> {
        let mut tree = Vec::new();
        let mut untagged = 0;
        let mut others = 0;
        let mut pending = Vec::from_iter(root.reg());
        while let Some(reg) = pending.pop() {
            if self.uses[reg] == 1 && !self.terms[reg].is_empty() && tree.len() < LARGEST_RETAGGED {
                tree.push(reg);
                pending.extend(self.terms[reg].iter().filter_map(|term| term.reg()));
            } else if self.sources[reg].is_some() {
                untagged += 1;
            } else {
                others += 1;
            }
        }
        if untagged > 0 && others <= 1 { tree } else { Vec::new() }
    }
}
