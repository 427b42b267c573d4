//! Rules that simplify one instruction, given the instructions that define its operands.
//!
//! ```text
//! v1 = tag w0           v1 = tag w0
//! w2 = is.small v1      w2 is 1
//! w3 = untag v1         w3 is w0
//! ```

use index_vec::IndexVec;
use quartet_runtime::arrays::layout::{DATA, RAW_FLOAT_BIAS};
use quartet_values::layout::{Class, Header};
use quartet_values::{Arith, Bitwise, Cond, FloatOp, Value};

use crate::{Args, Function, Inst, Op, Operand, Reg, Stored, WordOp};

pub enum Folded {
    /// The instruction goes, and this stands for its result.
    Operand(Operand),
    Inst(Op, Args),
}

/// The instructions seen so far.
pub struct Definitions {
    insts: IndexVec<Reg, Option<(Op, Args)>>,
}

const ZERO: Operand = Operand::Word(0);
const BIAS: Operand = Operand::Word(RAW_FLOAT_BIAS as i64);
/// What replaces a test that cannot fail. Nothing uses it.
const NOTHING: Folded = Folded::Operand(ZERO);

fn inst(op: Op, args: &[Operand]) -> Option<Folded> {
    Some(Folded::Inst(op, args.into()))
}

fn operand(operand: Operand) -> Option<Folded> {
    Some(Folded::Operand(operand))
}

fn truth(truth: bool) -> Option<Folded> {
    operand(Operand::truth(truth))
}

/// One of two truths, as a word says.
fn chosen(test: Operand, yes: bool, no: bool) -> Option<Folded> {
    match (yes, no) {
        (true, false) => inst(Op::Compare(Cond::Ne), &[test, ZERO]),
        (false, true) => inst(Op::Compare(Cond::Eq), &[test, ZERO]),
        _ => truth(yes),
    }
}

fn small(number: i64) -> Option<Folded> {
    operand(Operand::Value(Value::small(number)?))
}

/// Only a power of two has one.
fn exact_reciprocal(bits: u64) -> Option<u64> {
    let float = f64::from_bits(bits);
    let fraction = bits % (1 << (f64::MANTISSA_DIGITS - 1));
    (fraction == 0 && float.is_normal() && float.recip().is_normal())
        .then(|| float.recip().to_bits())
}

impl Definitions {
    pub fn new(function: &Function) -> Definitions {
        Definitions { insts: function.per_reg(None) }
    }

    pub fn record(&mut self, inst: &Inst) {
        if inst.args.len() <= 2 || inst.op == Op::Select {
            self.insts[inst.dest] = Some((inst.op, inst.args.clone()));
        }
    }

    fn of(&self, operand: Operand) -> Option<(Op, &[Operand])> {
        self.insts[operand.reg()?].as_ref().map(|(op, args)| (*op, &args[..]))
    }

    /// The operand of the instruction that defines `result`, if that is `wanted`.
    fn operand_of(&self, result: Operand, wanted: Op) -> Option<Operand> {
        self.of(result).filter(|&(op, _)| op == wanted).map(|(_, args)| args[0])
    }

    /// If the value is one of two constants: the word that picks, and the two.
    fn choice(&self, value: Operand) -> Option<(Operand, [Operand; 2])> {
        let (Op::Select, &[test, yes, no]) = self.of(value)? else { return None };
        matches!([yes, no], [Operand::Value(_), Operand::Value(_)]).then_some((test, [yes, no]))
    }

    /// The word for a value that is known to be a small integer.
    fn untagged(&self, value: Operand) -> Option<Operand> {
        value.small().map(Operand::Word).or_else(|| self.operand_of(value, Op::Tag))
    }

    /// If `test` compares a word with 0: that word, and whether `test` is its negation.
    pub fn tested_word(&self, test: Operand) -> Option<(Operand, bool)> {
        let (Op::Compare(cond), &[word, ZERO]) = self.of(test)? else { return None };
        matches!(cond, Cond::Eq | Cond::Ne).then_some((word, cond == Cond::Eq))
    }

    /// The array whose elements lie at this address.
    pub fn array_of(&self, data: Operand) -> Option<Operand> {
        self.operand_of(data, Op::RawField(DATA)).or_else(|| self.operand_of(data, Op::Interior))
    }

    pub fn is_comparison(&self, word: Operand) -> bool {
        matches!(self.of(word), Some((Op::Compare(_), _)))
    }

    /// Whether the word is known to be 0 or 1.
    fn is_truth(&self, word: Operand, depth: usize) -> bool {
        let Some((op, args)) = self.of(word) else { return matches!(word, Operand::Word(0 | 1)) };
        let is_truth = |&arg: &Operand| self.is_truth(arg, depth - 1);
        match op {
            Op::Compare(_) | Op::FloatCompare(_) | Op::ExactCompare(_) => true,
            Op::Equal | Op::Identical | Op::Is(_) => true,
            Op::Word(WordOp::And) if depth > 0 => args.iter().any(is_truth),
            Op::Word(WordOp::Or) if depth > 0 => args.iter().all(is_truth),
            _ => false,
        }
    }

    /// Whether the word is known to have no tag.
    fn is_even(&self, word: Operand) -> bool {
        match self.of(word) {
            Some((Op::Even, _)) => true,
            Some((Op::Bits, &[value])) => {
                matches!(self.of(value), Some((Op::Tag | Op::Bounded(..), _)))
            }
            _ => word.word().is_some_and(|word| word % 2 == 0),
        }
    }

    pub fn fold(&self, op: Op, args: &[Operand]) -> Option<Folded> {
        match (op, args) {
            (Op::Copy, &[a]) => operand(a),
            (Op::Select, &[Operand::Word(test), yes, no]) => {
                operand(if test != 0 { yes } else { no })
            }
            (Op::Select, &[_, yes, no]) if yes == no => operand(yes),
            (Op::Guard, &[Operand::Word(test)]) if test != 0 => Some(NOTHING),
            (Op::Within(low, high), &[Operand::Word(word)]) => truth((low..=high).contains(&word)),
            (Op::Checked(arith), &[Operand::Word(a), Operand::Word(b)]) => {
                operand(Operand::Word(arith.on_words(a, b)?))
            }
            (Op::Word(op), &[a, b]) => self.word(op, a, b),
            (Op::Float(FloatOp::Div), &[a, Operand::Float(divisor)]) => {
                inst(Op::Float(FloatOp::Mul), &[a, Operand::Float(exact_reciprocal(divisor)?)])
            }
            // On the right, a constant is read from memory by the instruction itself.
            (
                Op::Float(FloatOp::Add | FloatOp::Mul),
                &[a @ Operand::Float(_), b @ Operand::Reg(_)],
            ) => inst(op, &[b, a]),
            (Op::SetElement(Stored::Word), &[data, index, bits]) => {
                let (Op::Word(WordOp::Add), &[plain, BIAS]) = self.of(bits)? else { return None };
                let float = self.operand_of(plain, Op::FloatBits)?;
                inst(Op::SetElement(Stored::Float), &[data, index, float])
            }
            (Op::Compare(cond), &[a, b]) => self.compare(cond, a, b),
            (_, &[value]) => self.unary(op, value),
            (_, &[a, b]) => self.binary(op, a, b),
            _ => None,
        }
    }

    fn unary(&self, op: Op, a: Operand) -> Option<Folded> {
        let maker = self.of(a).map(|(op, _)| op);
        match (op, a) {
            (Op::ExpectInteger, _) => {
                let is_integer = self.untagged(a).is_some() || maker.is_some_and(Op::computes);
                is_integer.then_some(NOTHING)
            }
            (Op::Is(class), Operand::Value(value)) => truth(value.is(class)),
            (Op::Is(class), _)
                if let Some((test, [Operand::Value(yes), Operand::Value(no)])) = self.choice(a) =>
            {
                chosen(test, yes.is(class), no.is(class))
            }
            (Op::Is(class), _) => match maker? {
                Op::Tag | Op::Bounded(..) => truth(class == Class::Small),
                Op::FromBits(own) if class != Class::Symbol => truth(class == own),
                Op::Pair => truth(class == Class::Pair),
                Op::New(header) if header.class() != Class::Suspension => {
                    truth(class == header.class())
                }
                Op::Exact(_) if class == Class::Suspension => truth(false),
                _ => None,
            },
            (Op::Field(_, index), _) if maker == Some(Op::Pair) => {
                operand(self.of(a)?.1[index as usize])
            }
            (Op::ToFloat, Operand::Word(word)) => operand(Operand::Float((word as f64).to_bits())),
            (Op::Bounded(..), Operand::Value(_)) | (Op::Even, Operand::Word(_)) => operand(a),
            (Op::Header(Class::Object), _) if maker == Some(Op::New(Header::FLOAT)) => {
                operand(Operand::Word(Header::FLOAT.0 as i64))
            }
            (Op::FloatField, _) => operand(self.operand_of(a, Op::New(Header::FLOAT))?),
            (Op::Tag, Operand::Word(word)) => small(word),
            (Op::Tag, _) => operand(self.operand_of(a, Op::Untag)?),
            (Op::Untag | Op::Index | Op::LowBits, _) => operand(self.untagged(a)?),
            (Op::Bits, Operand::Value(value)) => operand(Operand::Word(value.bits() as i64)),
            (Op::Bits, _) if let Some((Op::FromBits(_), &[bits])) = self.of(a) => operand(bits),
            _ => None,
        }
    }

    /// On two values.
    fn binary(&self, op: Op, a: Operand, b: Operand) -> Option<Folded> {
        let is_immediate =
            |value| matches!(value, Operand::Value(_)) || self.untagged(value).is_some();
        let words = self.untagged(a).zip(self.untagged(b));
        match op {
            Op::Exact(arith) => match (arith, a.small(), b.small()) {
                (_, Some(a), Some(b)) => small(arith.on_words(a, b)?),
                (Arith::Add | Arith::Sub, _, Some(0)) => operand(a),
                (Arith::Mul | Arith::Quot, _, Some(1)) => operand(a),
                (Arith::Add, Some(0), _) | (Arith::Mul, Some(1), _) => operand(b),
                _ => None,
            },
            Op::ExactBits(op) => {
                let a = a.small()?;
                let b = b.small()?;
                match op {
                    Bitwise::Left => small(a.checked_mul(2i64.checked_pow(b.try_into().ok()?)?)?),
                    _ => small(WordOp::from(op).apply(a, b)?),
                }
            }
            Op::ExactCompare(cond) => words.and_then(|(a, b)| inst(Op::Compare(cond), &[a, b])),
            Op::Equal if is_immediate(a) || is_immediate(b) => inst(Op::Identical, &[a, b]),
            Op::Equal | Op::Identical if a == b => truth(true),
            Op::Identical
                if let (Some((test, [yes, no])), Operand::Value(_)) = (self.choice(a), b) =>
            {
                chosen(test, yes == b, no == b)
            }
            Op::Identical => match words {
                Some((a, b)) => inst(Op::Compare(Cond::Eq), &[a, b]),
                None if is_immediate(a) && is_immediate(b) => truth(false),
                None => None,
            },
            _ => None,
        }
    }

    fn word(&self, op: WordOp, a: Operand, b: Operand) -> Option<Folded> {
        use WordOp::*;
        let commutes = matches!(op, Add | Mul | And | Or | Xor);
        match (op, a.word(), b.word()) {
            (_, Some(a), Some(b)) => operand(Operand::Word(op.apply(a, b)?)),
            (_, Some(_), None) if commutes => inst(Op::Word(op), &[b, a]),
            (Add | Sub | Or | ShiftRight | SignedShiftRight, _, Some(0)) => operand(a),
            (Mul | Quot, _, Some(1)) => operand(a),
            (Mul | And, _, Some(0)) => operand(ZERO),
            (And, _, Some(1)) if self.is_truth(a, 3) => operand(a),
            (And, _, Some(1)) if self.is_even(a) => operand(ZERO),
            (And, _, Some(1)) if let Some((Op::Word(Or), &[x, y])) = self.of(a) => {
                let [_, other] =
                    [[x, y], [y, x]].into_iter().find(|&[word, _]| self.is_even(word))?;
                inst(Op::Word(op), &[other, b])
            }
            (And | Or, ..) if a == b => operand(a),
            (Or, _, Some(1)) if self.is_truth(a, 3) => operand(b),
            _ => None,
        }
    }

    fn compare(&self, cond: Cond, a: Operand, b: Operand) -> Option<Folded> {
        let is_equality = matches!(cond, Cond::Eq | Cond::Ne);
        match (a, b, self.of(a)) {
            (Operand::Word(a), Operand::Word(b), _) => truth(cond.holds(a, b)),
            _ if a == b => truth(cond.holds(0, 0)),
            _ if !is_equality => None,
            (Operand::Word(_), ..) => inst(Op::Compare(cond), &[b, a]),
            (_, Operand::Word(1), _) if self.is_truth(a, 3) => {
                inst(Op::Compare(cond.negated()), &[a, ZERO])
            }
            (_, ZERO, _) if cond == Cond::Ne && self.is_truth(a, 3) => operand(a),
            (_, ZERO, Some((Op::Compare(inner), args))) => inst(Op::Compare(inner.negated()), args),
            _ => None,
        }
    }
}
