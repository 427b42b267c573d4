//! Writes the term for one element of a stream.
//!
//! An element that is sure to have been computed by then is not computed again. A call is not even where it may have
//! been, as that could take exponential time.

mod calls;
mod rows;

use quartet_source::Label;
use quartet_source::nesting::deeper;
use quartet_streams_data::Primitive;
use quartet_streams_data::network::{Hop, Role};
use quartet_values::Datum;
use rustc_hash::FxHashMap;

use super::code::{Application, Code, Memo, Node, Term, Time};
use super::obstacle;
use super::stations::Builder;
use crate::net::{Ending, Id, Kind, Net, Operator, Scope};
use crate::program::Type;
use crate::tuning::HIGHEST_TAME_DEGREE;

/// What code may compute although it is not demanded.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// Anything.
    Speculative,
    /// Nothing.
    Exact,
    /// What is tame. This is for a function, which runs within speculations and outside them.
    Fast,
    /// What is tame and is passed on, in a function whose arguments may be holes.
    Careful,
}

/// How a clock's time is found from the station's own, as in a [`Read`](quartet_streams_data::network::Read).
#[derive(Clone, Default)]
struct Path {
    is_fixed: bool,
    hops: Vec<Hop>,
    /// The time lies at least so far after what the hops find.
    shift: i64,
}

/// A search in a function, while its code is written.
struct Loop {
    clock: Term,
    state: Vec<(Id, Term)>,
}

pub struct Writer<'w, 'a> {
    builder: &'w mut Builder<'a>,
    net: &'a Net,
    pub code: Code,
    manner: Manner,
    scope: Scope,
    /// The elements that are sure to have been computed, and the order in which they were.
    known: FxHashMap<(Id, Time), Term>,
    learnt: Vec<(Id, Time)>,
    memos: FxHashMap<(Id, Time), Memo>,
    /// How many terms so far are not tame.
    wild: usize,

    // In a station.
    station: usize,
    paths: FxHashMap<Term, Path>,
    /// That of its loop, in whose row the members are variables.
    pub own_clock: Option<Term>,
    pub state: Vec<(usize, Term)>,
    /// Whether a stream that is the same at every time may be computed in place, as the code runs only once.
    runs_once: bool,

    // In a function.
    parameters: FxHashMap<Id, Term>,
    loops: Vec<Loop>,
}

type Written = Result<Term, Label>;

impl<'w, 'a> Writer<'w, 'a> {
    fn new(builder: &'w mut Builder<'a>, scope: Scope, manner: Manner) -> Self {
        Writer {
            net: builder.net,
            builder,
            code: Code::default(),
            manner,
            scope,
            known: FxHashMap::default(),
            learnt: Vec::new(),
            memos: FxHashMap::default(),
            wild: 0,
            station: 0,
            paths: FxHashMap::default(),
            own_clock: None,
            state: Vec::new(),
            runs_once: false,
            parameters: FxHashMap::default(),
            loops: Vec::new(),
        }
    }

    /// With its clock, which is one less than the row that it computes, or is the time of a search's test.
    pub fn of_station(
        builder: &'w mut Builder<'a>,
        station: usize,
        manner: Manner,
    ) -> (Self, Term) {
        let shift = -i64::from(builder.network.stations[station].role == Role::Steps);
        let mut writer = Writer { station, ..Writer::new(builder, Net::PROGRAM, manner) };
        let clock = writer.push(Node::Bound);
        writer.paths.insert(clock, Path { shift, ..Path::default() });
        (writer, clock)
    }

    /// With its parameters.
    pub fn of_function(
        builder: &'w mut Builder<'a>,
        scope: Scope,
        is_careful: bool,
    ) -> (Self, Vec<(Term, bool)>) {
        let facts = builder.facts;
        let signatures = builder.signatures;
        let mut writer =
            Writer::new(builder, scope, if is_careful { Manner::Careful } else { Manner::Fast });
        let mut parameters = Vec::new();
        for &id in &signatures.parameters[scope] {
            let term = writer.push(Node::Bound);
            writer.parameters.insert(id, term);
            parameters.push((term, facts.types[id] == Type::Real));
        }
        (writer, parameters)
    }

    fn push(&mut self, node: Node) -> Term {
        self.code.terms.push(node)
    }

    /// For code that may not run.
    pub fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.learnt.len();
        let written = write(self);
        self.unlearn(mark);
        written
    }

    fn unlearn(&mut self, mark: usize) {
        self.learnt.drain(mark..).for_each(|element| _ = self.known.remove(&element));
    }

    fn bound(&mut self, term: Term) -> Term {
        self.push(if self.manner == Manner::Careful {
            Node::Checked(term)
        } else {
            Node::Same(term)
        })
    }

    pub fn term(&mut self, id: Id, time: Time) -> Written {
        self.remembered(id, time, |this, time| match this.parameters.get(&id) {
            Some(&parameter) => Ok(this.bound(parameter)),
            None if this.scope == Net::PROGRAM => this.in_station(id, time),
            None => this.computed(id, time),
        })
    }

    fn remembered(
        &mut self,
        id: Id,
        time: Time,
        write: impl FnOnce(&mut Self, Time) -> Written,
    ) -> Written {
        let time = if self.builder.facts.is_quiescent[id] { Time::ZERO } else { time };
        let Some(budget) = self.builder.budget.checked_sub(1) else {
            return Err(obstacle(self.net, id, "the code for this would be too large"));
        };
        self.builder.budget = budget;
        if let Some(&term) = self.known.get(&(id, time)) {
            return Ok(self.push(Node::Same(term)));
        }
        let term = deeper(|| write(self, time))?;
        self.known.insert((id, time), term);
        self.learnt.push((id, time));
        Ok(term)
    }

    /// From its operands.
    fn computed(&mut self, id: Id, time: Time) -> Written {
        let node = &self.net[id];
        let operands = &node.operands[..];
        let is_in_function = self.scope != Net::PROGRAM;
        let operator = match &node.kind {
            Kind::Constant(constant) => return Ok(self.push(Node::Constant(constant.clone()))),
            &Kind::Input(input) => return Ok(self.read(input, time)),
            &Kind::Call(scope) | &Kind::Clause(scope) => {
                return self.once(id, time, |this| this.call(id, scope, time));
            }
            Kind::Operator(operator) => *operator,
            Kind::Mention | Kind::Parameter => {
                unreachable!("a parameter is bound, and a mention is of 1976")
            }
        };
        match operator {
            Operator::Index => Ok(self.push(Node::Index(time))),
            Operator::First => self.term(operands[0], Time::ZERO),
            Operator::Next => self.term(operands[0], time.plus(1)),
            Operator::Fby if time == Time::ZERO => self.first(operands[0]),
            Operator::Fby if time.offset > 0 => self.term(operands[1], time.plus(-1)),
            Operator::Fby => Ok(self.variable(id, time)),
            Operator::If => {
                let test = self.term(operands[0], time)?;
                let yes = self.apart(|this| this.term(operands[1], time))?;
                let no = self.apart(|this| this.term(operands[2], time))?;
                Ok(self.push(Node::If([test, yes, no], node.span.pack())))
            }
            Operator::Data(primitive) => self.apply(id, primitive, time),
            Operator::Asa if is_in_function => self.once(id, time, |this| this.search(id)),
            Operator::Filter => Err(obstacle(self.net, id, "the command answers at its own pace")),
            _ if is_in_function => Err(obstacle(
                self.net,
                id,
                "in a clause, this takes its left operand at a pace of its own",
            )),
            Operator::Attime => self.at_time(id, time),
            Operator::Asa | Operator::Whenever | Operator::Upon => self.at_position(id, time),
        }
    }

    fn once(&mut self, id: Id, time: Time, write: impl FnOnce(&mut Self) -> Written) -> Written {
        let memo =
            *self.memos.entry((id, time)).or_insert_with(|| self.code.memos.push(time.clock));
        let term = self.apart(write)?;
        self.wild += 1;
        Ok(self.push(Node::Once(memo, term)))
    }

    fn apply(&mut self, id: Id, primitive: Primitive, time: Time) -> Written {
        let net = self.net;
        let facts = self.builder.facts;
        let is_logical = matches!(primitive, Primitive::And | Primitive::Or);
        let mut eager = facts.sure_operands(net, id, Ending::Never);
        let mut mark = None;
        let mut operands = Vec::new();
        for (position, &operand) in net[id].operands.iter().enumerate() {
            let wild = self.wild;
            let learnt = self.learnt.len();
            operands.push(self.term(operand, time)?);
            let is_harmless = match self.manner {
                _ if matches!(net[operand].kind, Kind::Constant(_)) => true,
                Manner::Speculative => true,
                Manner::Fast => self.wild == wild,
                Manner::Exact | Manner::Careful => false,
            };
            if position == eager && is_harmless && !is_logical {
                eager += 1;
            } else if position >= eager {
                mark.get_or_insert(learnt);
            }
        }
        mark.inspect(|&mark| self.unlearn(mark));
        let is_constant =
            |position: usize| matches!(net[net[id].operands[position]].kind, Kind::Constant(_));
        let is_low = |exponent: Id| match &net[exponent].kind {
            Kind::Constant(Datum::Integer(power)) => *power <= HIGHEST_TAME_DEGREE.into(),
            other => matches!(other, Kind::Constant(_)),
        };
        self.wild += usize::from(primitive == Primitive::Power && !is_low(net[id].operands[1]));
        let may_explode = primitive == Primitive::Mul
            && !is_constant(0)
            && !is_constant(1)
            && !self.is_reduced(id);
        let is_typed = facts.is_typed(net, id) && !may_explode;
        let application = Application {
            primitive,
            place: net[id].span.pack(),
            likely: facts.likely(net, id),
            is_typed,
            eager,
        };
        Ok(self.push(Node::Apply(application, operands)))
    }

    /// Whether only a remainder is kept of it, or of a sum with it.
    fn is_reduced(&self, id: Id) -> bool {
        let only_user =
            |id: Id| if let [user] = self.builder.facts.users[id][..] { Some(user) } else { None };
        let is_dividend = |id: Id| {
            only_user(id).is_some_and(|user| {
                self.net[user].is(Operator::Data(Primitive::Mod))
                    && self.net[user].operands[0] == id
            })
        };
        is_dividend(id)
            || only_user(id).is_some_and(|sum| {
                self.net[sum].is(Operator::Data(Primitive::Add)) && is_dividend(sum)
            })
    }
}
