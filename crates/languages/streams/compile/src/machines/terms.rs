//! Terms.

use quartet_flow::{Block, Edge, Held, Op, Operand, Type, WordOp};
use quartet_lazy::intrinsic::Speculation;
use quartet_source::nesting::deeper;
use quartet_streams::machines::code::{Application, Memo, Node, Term, Time};
use quartet_streams_data::Primitive;
use quartet_streams_data::layout::{HOLE, HOLE_TAG};
use quartet_streams_data::network::{Mark, NEVER};
use quartet_values::layout::Class;
use quartet_values::{Arith, Cond};

use super::{Lowering, ZERO};
use crate::board::word;
use crate::branches::{self, End};
use crate::operators::{self, Site, has_tag};

impl Lowering<'_> {
    /// `None` is the clock that stays at 0.
    pub(super) fn set_clock(&mut self, clock: Option<Term>, time: Operand) {
        clock.inspect(|&clock| self.times[clock] = time);
        for (memo, _) in self.code.memos.iter_enumerated().filter(|&(_, &own)| own == clock) {
            self.builder.define(self.memos[memo], Op::Copy, &[Operand::Value(HOLE)]);
        }
    }

    fn time(&mut self, Time { clock, offset }: Time) -> Operand {
        match clock {
            None => Operand::Word(offset),
            Some(clock) if offset == 0 => self.times[clock],
            Some(clock) => self.builder.word(WordOp::Add, self.times[clock], Operand::Word(offset)),
        }
    }

    /// A boolean may be a word.
    pub(super) fn term(&mut self, term: Term) -> Held {
        let code = self.code;
        let held = deeper(|| match &code.terms[term] {
            Node::Constant(constant) => {
                let is_hot = self.builder.function.is_hot;
                operators::constant(&mut self.builder, self.module, constant, is_hot)
            }
            Node::Bound => unreachable!("it is only referred to"),
            &Node::Same(earlier) => self.values[earlier],
            &Node::Checked(bound) => self.checked(self.values[bound]),
            &Node::Index(time) => {
                let time = self.time(time);
                self.builder.op(Op::Tag, &[time]).into()
            }
            &Node::Read(member, row) => self.read(member, row),
            &Node::If(parts, _)
                if let Some(unusual) = self.unusual
                    && self.is_simple(parts[0]) =>
            {
                self.usual_choice(parts, unusual)
            }
            Node::Apply(
                Application { primitive: both @ (Primitive::And | Primitive::Or), .. },
                operands,
            ) if let Some(unusual) = self.unusual
                && self.is_simple(term) =>
            {
                self.usual_connective(*both, [operands[0], operands[1]], unusual)
            }
            Node::Apply(application, operands) => self.apply(*application, operands),
            &Node::If([test, yes, no], place) => {
                let (sides, neither) = self.on_test(test, place);
                self.arms(sides, [yes, no], neither)
            }
            &Node::Until(time, arms) => {
                let time = self.time(time);
                let is_early = self.builder.compare(Cond::Lt, time, Operand::Word(0));
                let sides = [self.builder.cold_block(), self.builder.block()];
                self.builder.branch(is_early, sides[0], sides[1]);
                self.arms(sides, arms, None)
            }
            &Node::At { position, is_sure, element } => self.at(position, is_sure, element),
            &Node::Once(memo, term) => self.once(memo, term),
            Node::Call(function, arguments) => self.call(*function, arguments),
            Node::CallAsNeeded(function, arguments) => self.call_as_needed(*function, arguments),
            &Node::Catch(term) => self.catching(|this| this.value(term)),
            Node::Search(search) => self.search(search),
        });
        self.values[term] = held;
        held
    }

    pub(super) fn value(&mut self, term: Term) -> Held {
        let held = self.term(term);
        branches::convert(&mut self.builder, held, Type::Value)
    }

    pub(super) fn boxed(&mut self, term: Term) -> Operand {
        self.value(term).boxed(&mut self.builder)
    }

    /// For a place that may have room for a real.
    pub(super) fn held(&mut self, term: Term, has_real: bool) -> Held {
        if has_real { self.value(term) } else { self.boxed(term).into() }
    }

    /// Goes on in one block, which is as hot as `like`.
    pub(super) fn meet(&mut self, like: Block, ends: Vec<End>) -> Held {
        self.builder.switch_to(like);
        branches::meet(&mut self.builder, ends)
    }

    pub(super) fn arms(&mut self, sides: [Block; 2], arms: [Term; 2], other: Option<End>) -> Held {
        let mut ends = Vec::from_iter(other);
        let before = self.unusual;
        let mut after = before;
        for (side, arm) in sides.into_iter().zip(arms) {
            self.builder.switch_to(side);
            self.unusual = before;
            let result = self.term(arm);
            ends.push((self.builder.current(), result));
            after = after.and(self.unusual);
        }
        self.unusual = after;
        self.meet(sides[1], ends)
    }

    /// Gives up if it is a hole.
    pub(super) fn checked(&mut self, held: Held) -> Held {
        if let Some(catcher) = self.catcher {
            let is_hole = has_tag(&mut self.builder, held.tag(), HOLE_TAG);
            self.builder.leave_if(is_hole, Edge::new(catcher, &[held.tag()]));
        }
        held
    }

    /// A block that gives up, if a speculation may be under way.
    pub(super) fn giving_up(&mut self) -> Option<Block> {
        let catcher = self.catcher.filter(|_| self.is_speculative)?;
        let here = self.builder.current();
        let block = self.builder.cold_block();
        self.builder.switch_to(block);
        self.builder.jump(catcher, &[Operand::Value(HOLE)]);
        self.builder.switch_to(here);
        Some(block)
    }

    /// The value, or the hole with which it gives up.
    pub(super) fn catching(&mut self, evaluate: impl FnOnce(&mut Self) -> Held) -> Held {
        let catcher = self.builder.block();
        let hole = self.builder.param(catcher, Type::Value);
        let outer = self.catcher.replace(catcher);
        let value = evaluate(self);
        self.catcher = outer;
        self.meet(catcher, vec![(self.builder.current(), value), (catcher, hole.into())])
    }

    fn read(&mut self, member: usize, row: Time) -> Held {
        let network = &self.tables.machines.network;
        let row = self.time(row);
        let Some(missing) = self.missing else {
            let element = self.builder.call(self.tables.wait, &[word(member), row], Type::Value);
            return self.checked(element.into());
        };
        let mark = word(Mark::Solid.of(network.members[member].station));
        self.board.read(
            &mut self.builder,
            network,
            member,
            row,
            Edge::new(missing, &[word(member), mark, row]),
        )
    }

    fn at(&mut self, position: Term, is_sure: bool, element: Term) -> Held {
        let found = self.boxed(position);
        self.unusual
            .filter(|_| !is_sure)
            .inspect(|&unusual| self.builder.require_class(Class::Small, found, unusual));
        if is_sure || self.unusual.is_some() {
            let time = self.builder.op(Op::Untag, &[found]);
            self.set_clock(Some(position), time);
            return self.term(element);
        }
        let [rare, none] = [self.builder.cold_block(), self.builder.cold_block()];
        let there = self.builder.block();
        self.builder.require_class(Class::Small, found, rare);
        let time = self.builder.op(Op::Untag, &[found]);
        self.builder.jump(there, &[time]);
        // No run gets as far as a big integer, and an input has ended by then.
        self.builder.switch_to(rare);
        self.builder.require_class(Class::Object, found, none);
        self.builder.enter(there, &[Operand::Word(NEVER as i64 - 1)]);
        let time = self.builder.param(there, Type::Word);
        self.set_clock(Some(position), time);
        let element = self.term(element);
        self.meet(there, vec![(self.builder.current(), element), (none, found.into())])
    }

    fn once(&mut self, memo: Memo, term: Term) -> Held {
        let variable = self.memos[memo];
        let done = self.builder.block();
        let is_new = operators::is(&mut self.builder, variable.into(), HOLE);
        self.builder.leave_unless(is_new, done);
        let value = self.boxed(term);
        self.builder.define(variable, Op::Copy, &[value]);
        self.builder.enter(done, &[]);
        self.builder.op(Op::Copy, &[variable.into()]).into()
    }

    fn apply(&mut self, application: Application, operands: &[Term]) -> Held {
        let Application { primitive, place, likely, is_typed, eager } = application;
        let here = self.builder.current();
        let mut values = Vec::<Held>::new();
        let mut ends = Vec::new();
        for &operand in operands {
            if values.len() >= eager {
                ends.extend(branches::short_circuits(&mut self.builder, primitive, &values, place));
            }
            values.push(self.term(operand));
        }
        let result = match self.on_words_or_integers(primitive, &values, !ends.is_empty(), is_typed)
        {
            Some(result) => result,
            None => {
                let values = values
                    .into_iter()
                    .map(|value| branches::convert(&mut self.builder, value, Type::Value));
                let values: Vec<Held> = values.collect();
                let usual = self.unusual.filter(|_| ends.is_empty()).and_then(|unusual| {
                    operators::apply_to_usual(
                        &mut self.builder,
                        primitive,
                        &values,
                        likely,
                        unusual,
                    )
                });
                if let Some(result) = usual {
                    return result;
                }
                let speculation =
                    self.giving_up().map(|give_up| Speculation { give_up, may_call: true });
                let site = Site {
                    place,
                    likely,
                    is_hot: self.builder.function.is_hot,
                    speculation,
                    has_fuel: true,
                };
                operators::apply(&mut self.builder, primitive, &values, site)
            }
        };
        if ends.is_empty() {
            return result;
        }
        ends.push((self.builder.current(), result));
        self.meet(here, ends)
    }

    /// The result, if the operands need no tests of their kinds. `is_undecided` says that the first has not decided it.
    fn on_words_or_integers(
        &mut self,
        primitive: Primitive,
        values: &[Held],
        is_undecided: bool,
        is_typed: bool,
    ) -> Option<Held> {
        let builder = &mut self.builder;
        let [a, b] = [values[0], values[values.len() - 1]];
        let is_boolean = is_typed || builder.function.type_of(a.tag()) == Type::Word;
        Some(Held::from(match primitive {
            Primitive::Then => return Some(b),
            Primitive::And | Primitive::Or if is_typed && is_undecided => {
                return Some(branches::convert(builder, b, Type::Word));
            }
            Primitive::Not if is_boolean => {
                let holds = branches::convert(builder, a, Type::Word).tag();
                builder.not(holds)
            }
            _ if !is_typed => return None,
            Primitive::Minus => builder.op(Op::Exact(Arith::Sub), &[ZERO, a.tag()]),
            _ if let Some(arith) = primitive.arith() => {
                builder.op(Op::Exact(arith), &[a.tag(), b.tag()])
            }
            _ => builder.op(Op::ExactCompare(operators::cond(primitive)?), &[a.tag(), b.tag()]),
        }))
    }
}
