//! Works out, on demand, what a loop's registers hold in four rounds at once.

use quartet_values::layout::{Class, WORD};
use quartet_values::{Arith, Cond};
use rustc_hash::FxHashMap;

use crate::analysis::induction::Loop;
use crate::{Args, Block, Builder, Edge, Inst, LaneOp, Op, Operand, Reg, Stored, Type, WordOp};

/// The rounds that are done at once, and the first of them in each of the two vectors.
pub const WIDTH: i64 = 4;
pub const HALVES: [u8; 2] = [0, 2];

const ZERO: Operand = Operand::Word(0);

pub type Halves = [Operand; 2];

pub struct Lanes<'a, 'f> {
    pub builder: &'a mut Builder<'f>,
    pub each: &'a Loop,
    /// The edge into the loop as it was.
    pub entry: &'a Edge,
    /// The last block before the new loop, and its first.
    before: Block,
    head: Block,
    direction: i64,
    /// How far the accesses are from their first elements.
    pub index: Operand,
    /// The first values of the head's parameters.
    firsts: Args,
    /// The vectors of the loop's variables, which follow those parameters: each with its first value and its step.
    stepped: Vec<[Operand; 3]>,
    scalars: FxHashMap<Reg, Operand>,
    bits: FxHashMap<Operand, Halves>,
    /// Lanes that have any bit set have failed, and so have those of `tags` that are no small integers.
    failures: Vec<Operand>,
    tags: Vec<Operand>,
    /// Whether a test has been put off that may be what keeps a later index inside its array.
    is_test_pending: bool,
}

impl<'a, 'f> Lanes<'a, 'f> {
    /// The present block is the one before the new loop. Goes on in `head`.
    pub fn new(
        builder: &'a mut Builder<'f>,
        each: &'a Loop,
        entry: &'a Edge,
        head: Block,
        direction: i64,
    ) -> Self {
        let before = builder.current();
        builder.switch_to(head);
        Lanes {
            index: builder.param(head, Type::Word),
            builder,
            each,
            entry,
            before,
            head,
            direction,
            firsts: [ZERO][..].into(),
            stepped: Vec::new(),
            scalars: FxHashMap::default(),
            bits: FxHashMap::default(),
            failures: Vec::new(),
            tags: Vec::new(),
            is_test_pending: false,
        }
    }

    /// Does some work before the loop.
    pub fn before<T>(&mut self, work: impl FnOnce(&mut Builder) -> T) -> T {
        let inside = self.builder.current();
        self.builder.switch_to(self.before);
        let result = work(self.builder);
        self.before = self.builder.current();
        self.builder.switch_to(inside);
        result
    }

    pub fn op(&mut self, op: LaneOp, args: &[Operand]) -> Operand {
        self.builder.op(Op::Lanes(op), args)
    }

    fn both(&mut self, op: LaneOp, args: &[Halves]) -> Halves {
        [0, 1].map(|half| self.op(op, &Vec::from_iter(args.iter().map(|arg| arg[half]))))
    }

    fn word(&mut self, op: WordOp, a: Halves, b: Halves) -> Halves {
        self.both(LaneOp::Word(op), &[a, b])
    }

    /// Gives a parameter of the loop two vectors that start with this in each lane. They come before the variables'.
    pub fn carry(&mut self, param: Reg, first: Operand) -> Halves {
        let firsts = self.splat(first);
        self.firsts.extend(firsts);
        let halves = [(); 2].map(|()| self.builder.param(self.head, Type::Vector));
        *self.bits.entry(param.into()).or_insert(halves)
    }

    /// Enters the loop, and returns the edge that goes round it, given the next index and carried vectors.
    pub fn close(mut self, state: &[Operand]) -> Edge {
        let mut again = Edge::new(self.head, state);
        for [vector, first, step] in std::mem::take(&mut self.stepped) {
            self.firsts.push(first);
            again.args.push(self.op(LaneOp::Word(WordOp::Add), &[vector, step]));
        }
        let head = self.head;
        let firsts = self.firsts.clone();
        self.before(|builder| builder.jump(head, &firsts));
        again
    }

    /// Whether it is the same in every round, if no store changes what the loop reads at an invariant index.
    pub fn is_invariant(&self, operand: Operand) -> bool {
        !self.each.depends(operand, &|_| true)
    }

    /// An invariant operand, as it is before the loop.
    fn scalar(&mut self, operand: Operand) -> Option<Operand> {
        let Some(inst) = self.each.definition(operand) else { return Some(operand) };
        if let Some(&known) = self.scalars.get(&inst.dest) {
            return Some(known);
        }
        let is_total = !matches!(inst.op, Op::Word(op) if op.divides());
        let can_move = is_total && (inst.op.is_shareable() || inst.op.reads_shape());
        let args: Args = inst.args.iter().map(|&arg| self.scalar(arg)).collect::<Option<_>>()?;
        let result = can_move.then(|| self.before(|builder| builder.op(inst.op, &args)))?;
        Some(*self.scalars.entry(inst.dest).or_insert(result))
    }

    /// The vectors for an operand that is defined before the loop.
    fn splat(&mut self, operand: Operand) -> Halves {
        [self.before(|builder| {
            let word = match builder.function.type_of(operand) {
                Type::Value => builder.op(Op::Bits, &[operand]),
                Type::Float => builder.op(Op::FloatBits, &[operand]),
                _ => operand,
            };
            builder.op(Op::Lanes(LaneOp::Join), &[word, word])
        }); 2]
    }

    pub fn constant(&mut self, word: i64) -> Halves {
        self.splat(Operand::Word(word))
    }

    /// The address of an invariant element, or of the lowest of the first four that an access reaches.
    pub fn address(&mut self, access: &Inst) -> Option<Operand> {
        let each = self.each;
        let [data, index] = [access.args[0], access.args[1]];
        let data = self.is_invariant(data).then(|| self.scalar(data))??;
        let lowest = match each.linear(index) {
            _ if self.is_invariant(index) => self.scalar(index)?,
            Some(linear)
                if linear.is_parallel && linear.variable.step.word() == Some(self.direction) =>
            {
                let back = Operand::Word(if self.direction > 0 { 0 } else { WIDTH - 1 });
                self.before(|builder| {
                    let first = each.value_at(builder, index, linear.variable.first);
                    builder.word(WordOp::Sub, first, back)
                })
            }
            _ => return None,
        };
        Some(self.before(|builder| {
            let bytes = builder.word(WordOp::Mul, lowest, Operand::Word(WORD as i64));
            builder.word(WordOp::Add, data, bytes)
        }))
    }

    pub fn load(
        &mut self,
        dest: Reg,
        stored: Stored,
        address: Operand,
        is_invariant: bool,
    ) -> Option<()> {
        if is_invariant {
            let element = self.before(|builder| builder.op(Op::Element(stored), &[address, ZERO]));
            self.scalars.insert(dest, element);
        } else {
            let halves =
                HALVES.map(|places| self.op(LaneOp::Load(stored, places), &[address, self.index]));
            self.bits.insert(dest.into(), halves);
        }
        (!self.is_test_pending).then_some(())
    }

    /// Notes that a round fails unless a word is true, or false.
    pub fn require(&mut self, test: Operand, truth: bool) -> Option<()> {
        if self.is_invariant(test) {
            let test = self.scalar(test)?;
            let entry = self.entry.clone();
            self.before(|builder| match truth {
                true => builder.leave_unless(test, entry),
                false => builder.leave_if(test, entry),
            });
            return Some(());
        }
        let each = self.each;
        let is_outer = |arg: &Operand| arg.reg().is_some() && each.is_invariant(*arg);
        let compares_outer = |inst: &Inst| {
            matches!(inst.op, Op::Compare(_) | Op::Identical) && inst.args.iter().any(is_outer)
        };
        self.is_test_pending |=
            each.counts(test) || each.definition(test).is_some_and(compares_outer);
        match self.each.definition(test).map(|inst| (inst.op, &inst.args[..])) {
            Some((Op::Is(Class::Small), &[value])) if truth => {
                let halves = self.bits(value)?;
                self.tags.extend(halves);
            }
            Some((Op::Overflowed, &[result])) if !truth => self.rule_out_overflow(result)?,
            _ => {
                let failed = self.mask(test, !truth)?;
                self.failures.extend(failed);
            }
        }
        Some(())
    }

    /// Notes that a round fails unless the word is from `low` to below `low` + 2³².
    pub fn require_short(&mut self, word: Operand, low: i64) -> Option<()> {
        let [bits, low] = [self.bits(word)?, self.constant(low)];
        let above = self.word(WordOp::Sub, bits, low);
        self.fail_on(above, 32);
        Some(())
    }

    /// A round fails if a bit is set from `place` up.
    fn fail_on(&mut self, halves: Halves, place: i64) {
        let either = self.op(LaneOp::Word(WordOp::Or), &halves);
        let high = self.op(LaneOp::Word(WordOp::ShiftRight), &[either, Operand::Word(place)]);
        self.failures.push(high);
    }

    fn rule_out_overflow(&mut self, result: Operand) -> Option<()> {
        let inst = self.each.definition(result)?;
        if inst.op == Op::Flagged(Arith::Mul) {
            return inst
                .args
                .iter()
                .try_for_each(|&factor| self.require_short(factor, i32::MIN.into()));
        }
        let [a, b, result] =
            [self.bits(inst.args[0])?, self.bits(inst.args[1])?, self.bits(result)?];
        let [sum, x, y] =
            if inst.op == Op::Flagged(Arith::Add) { [result, a, b] } else { [a, result, b] };
        let changes = [x, y].map(|term| self.word(WordOp::Xor, sum, term));
        let signs = self.word(WordOp::And, changes[0], changes[1]);
        self.fail_on(signs, 63);
        Some(())
    }

    pub fn leave_on_failure(&mut self, edge: Edge) {
        let or = |lanes: &mut Self, all: Vec<Operand>| {
            all.into_iter().reduce(|a, b| lanes.op(LaneOp::Word(WordOp::Or), &[a, b]))
        };
        let tags = std::mem::take(&mut self.tags);
        if let Some(tags) = or(self, tags) {
            let [mask, _] = self.constant(Class::Small.mask() as i64);
            let failed = self.op(LaneOp::Word(WordOp::And), &[tags, mask]);
            self.failures.push(failed);
        }
        let failures = std::mem::take(&mut self.failures);
        if let Some(failures) = or(self, failures) {
            let has_failed = self.op(LaneOp::Any, &[failures]);
            self.builder.leave_if(has_failed, edge);
        }
    }

    /// The lanes in which a word is true, or false.
    fn mask(&mut self, test: Operand, truth: bool) -> Option<Halves> {
        let wanted = |cond: Cond| if truth { cond } else { cond.negated() };
        let inst = self.each.definition(test).filter(|_| !self.is_invariant(test));
        let (op, args) = match inst.map(|inst| (inst.op, &inst.args[..])) {
            Some((Op::Compare(cond), &[a, b])) => (LaneOp::Compare(wanted(cond)), [a, b]),
            Some((Op::Identical, &[a, b])) => (LaneOp::Compare(wanted(Cond::Eq)), [a, b]),
            Some((Op::FloatCompare(cond), &[a, b])) if truth => {
                (LaneOp::FloatCompare(cond), [a, b])
            }
            _ => (LaneOp::Compare(wanted(Cond::Ne)), [test, ZERO]),
        };
        let args = [self.bits(args[0])?, self.bits(args[1])?];
        Some(self.both(op, &args))
    }

    pub fn bits(&mut self, operand: Operand) -> Option<Halves> {
        if let Some(&known) = self.bits.get(&operand) {
            return Some(known);
        }
        let halves = match self.each.definition(operand) {
            _ if self.is_invariant(operand) => {
                let scalar = self.scalar(operand)?;
                self.splat(scalar)
            }
            Some(inst) => self.inst(inst)?,
            None => self.variable(operand)?,
        };
        Some(*self.bits.entry(operand).or_insert(halves))
    }

    fn variable(&mut self, param: Operand) -> Option<Halves> {
        let variable = self.each.variable(param)?;
        let after = |builder: &mut Builder, rounds: i64| {
            builder.word(WordOp::Mul, variable.step, Operand::Word(rounds))
        };
        // Where the indices fall, the first lane is the last round.
        let [first, second] = if self.direction > 0 { [0, 1] } else { [WIDTH - 1, WIDTH - 2] };
        let start = self.before(|builder| {
            let words = [first, second].map(|rounds| {
                let distance = after(builder, rounds);
                builder.word(WordOp::Add, variable.first, distance)
            });
            builder.op(Op::Lanes(LaneOp::Join), &words)
        });
        let [[to_second, _], [step, _]] = [2 * self.direction, WIDTH].map(|rounds| {
            let distance = self.before(|builder| after(builder, rounds));
            self.splat(distance)
        });
        let vector = self.builder.param(self.head, Type::Vector);
        self.stepped.push([vector, start, step]);
        Some([vector, self.op(LaneOp::Word(WordOp::Add), &[vector, to_second])])
    }

    fn inst(&mut self, inst: &Inst) -> Option<Halves> {
        use WordOp::{Add, And, Mul, Or, SignedShiftRight, Sub, Xor};
        let (op, operands) = match (inst.op, &inst.args[..]) {
            (
                Op::Copy
                | Op::Even
                | Op::Bits
                | Op::FromBits(_)
                | Op::FloatBits
                | Op::FloatFromBits,
                &[a],
            ) => {
                return self.bits(a);
            }
            (Op::Compare(_) | Op::FloatCompare(_) | Op::Identical, _) => {
                let [zero, mask] = [self.constant(0), self.mask(inst.dest.into(), true)?];
                return Some(self.word(Sub, zero, mask));
            }
            // A sum then waits only for the addition.
            (Op::Select, &[test, yes, no])
                if let Some(step) = self.each.definition(yes)
                    && let (Op::Word(op @ (Add | Sub | Or | Xor)), &[from, term]) =
                        (step.op, &step.args[..])
                    && from == no =>
            {
                let [mask, from, term] =
                    [self.mask(test, true)?, self.bits(from)?, self.bits(term)?];
                let taken = self.word(And, term, mask);
                return Some(self.word(op, from, taken));
            }
            (Op::Select, &[test, yes, no]) => {
                let args = [self.mask(test, true)?, self.bits(yes)?, self.bits(no)?];
                return Some(self.both(LaneOp::Select, &args));
            }
            (Op::Untag, &[value]) => {
                return self.shifted(SignedShiftRight, value, Operand::Word(1));
            }
            (Op::Word(op), &[word, places]) if op.shifts() => {
                return self.shifted(op, word, places);
            }
            (Op::Tag, &[word]) => (LaneOp::Word(Add), &[word, word][..]),
            (Op::Word(op @ (Add | Sub | Mul | And | Or | Xor)), args) => (LaneOp::Word(op), args),
            (Op::Flagged(arith), args) => (LaneOp::Word(arith.into()), args),
            (Op::Float(op), args) => (LaneOp::Float(op), args),
            (Op::ToFloat, args) => (LaneOp::ToFloat, args),
            _ => return None,
        };
        let args: Vec<Halves> =
            operands.iter().map(|&arg| self.bits(arg)).collect::<Option<_>>()?;
        Some(self.both(op, &args))
    }

    fn shifted(&mut self, op: WordOp, word: Operand, places: Operand) -> Option<Halves> {
        let places = self.is_invariant(places).then(|| self.scalar(places))??;
        let halves = self.bits(word)?;
        Some(self.word(op, halves, [places; 2]))
    }
}
