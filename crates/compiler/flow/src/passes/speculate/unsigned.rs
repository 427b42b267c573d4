//! The operations of the fast version on [unsigned words](crate::analysis::unsigned).

use quartet_runtime::routines;
use quartet_values::{Arith, Bitwise, Cond};

use super::{IS_NATURAL, Translator};
use crate::{Inst, Op, Operand, Reg, WordOp};

impl Translator<'_> {
    pub(super) fn is_unsigned(&self, operand: Operand) -> bool {
        operand.reg().is_some_and(|reg| self.is_unsigned[reg])
    }

    /// The unsigned word for a value, under a guard that it is one.
    pub(super) fn unsigned(&mut self, value: Operand) -> Operand {
        match self.word(value) {
            Some(_) if self.is_unsigned(value) => {}
            Some(word) => self.guard(IS_NATURAL, &[word]),
            None => self.guard(Op::Runtime(routines::IS_UNSIGNED), &[value]),
        }
        self.bits(value)
    }

    /// The lowest 64 bits of an integer. Beside unsigned words, one from elsewhere is likely to be big.
    pub(super) fn bits(&mut self, value: Operand) -> Operand {
        self.word(value).unwrap_or_else(|| self.builder.runtime(routines::LOW_BITS, &[value]))
    }

    /// As [`same`](Self::same), for an operand that leaves the function. No address in the heap is live there, so a
    /// big integer can be made.
    pub(super) fn passed(&mut self, operand: Operand) -> Operand {
        match self.word(operand).filter(|_| self.is_unsigned(operand)) {
            Some(word) => self.builder.runtime(routines::UNSIGNED_INTEGER, &[word]),
            None => self.same(operand),
        }
    }

    /// Returns whether the instruction is one that needs this care.
    pub(super) fn on_unsigned(&mut self, inst: &Inst, dest: Reg) -> bool {
        let &[a, b] = &inst.args[..] else { return false };
        let is_low = self.is_low[inst.dest];
        let has_unsigned = self.is_unsigned(a) || self.is_unsigned(b);
        let (op, args) = match inst.op {
            Op::Exact(arith) if is_low && !arith.divides() => {
                (Op::Word(arith.into()), [a, b].map(|it| self.bits(it)))
            }
            Op::ExactBits(op) if is_low && !op.shifts() || has_unsigned && op == Bitwise::And => {
                (Op::Word(op.into()), [a, b].map(|it| self.bits(it)))
            }
            Op::ExactBits(op)
                if op == Bitwise::Left && is_low || op == Bitwise::Right && self.is_unsigned(a) =>
            {
                let places = self.raw(b);
                self.guard(Op::Within(0, 63), &[places]);
                let shift =
                    if op == Bitwise::Left { WordOp::ShiftLeft } else { WordOp::ShiftRight };
                (Op::Word(shift), [self.bits(a), places])
            }
            _ if !has_unsigned => return false,
            Op::ExactBits(op) if !op.shifts() => {
                (Op::Word(op.into()), [a, b].map(|it| self.unsigned(it)))
            }
            Op::Exact(arith) if arith.divides() => {
                let op =
                    if arith == Arith::Quot { WordOp::UnsignedQuot } else { WordOp::UnsignedRem };
                // A remainder is signed if its divisor is, and so that must be.
                let divisor = if self.is_unsigned(b) { self.bits(b) } else { self.natural(b) };
                (Op::Word(op), [self.unsigned(a), divisor])
            }
            Op::ExactCompare(cond) => comparison(cond, [a, b].map(|it| self.unsigned(it))),
            Op::Equal | Op::Identical => comparison(Cond::Eq, [a, b].map(|it| self.unsigned(it))),
            _ => return false,
        };
        self.builder.define(dest, op, &args);
        true
    }

    fn natural(&mut self, value: Operand) -> Operand {
        let word = self.raw(value);
        self.guard(IS_NATURAL, &[word]);
        word
    }
}

fn comparison(cond: Cond, [a, b]: [Operand; 2]) -> (Op, [Operand; 2]) {
    match cond {
        Cond::Lt => (Op::Compare(Cond::Above), [b, a]),
        Cond::Le => (Op::Compare(Cond::AtMost), [a, b]),
        Cond::Gt => (Op::Compare(Cond::Above), [a, b]),
        Cond::Ge => (Op::Compare(Cond::AtMost), [b, a]),
        _ => (Op::Compare(cond), [a, b]),
    }
}
