//! The terms that read and make the rows of stations. Each read is noted, so that its rows are kept.

use quartet_streams_data::network::Read;
use quartet_streams_data::{Data, Primitive};
use quartet_values::Datum;

use super::{Manner, Path, Writer, Written};
use crate::expr::Likely;
use crate::machines::clocks::delay_line;
use crate::machines::code::{Application, Node, Term, Time};
use crate::machines::stations::Held;
use crate::machines::{obstacle, offsets};
use crate::net::{Id, Kind, Net, Operator};
use crate::program::Type;

impl Writer<'_, '_> {
    /// A member's element in row 0.
    pub fn first_row(&mut self, id: Id, held: Held) -> Written {
        match held {
            Held::Delay => self.first(self.net[id].operands[0]),
            _ => Ok(self.integer(0)),
        }
    }

    /// Its element in the row after `time`, or for a search the test at that time.
    pub fn next_row(&mut self, id: Id, held: Held, time: Time) -> Written {
        let node = &self.net[id];
        match held {
            Held::Positions if node.is(Operator::Upon) => self.next_position(id, time),
            Held::Positions if self.manner == Manner::Speculative => {
                self.term(node.operands[1], time)
            }
            Held::Positions => {
                let test = self.term(node.operands[1], time)?;
                let outcomes =
                    [true, false].map(|truth| self.push(Node::Constant(Datum::truth(truth))));
                Ok(self.push(Node::If([test, outcomes[0], outcomes[1]], node.span.pack())))
            }
            Held::Delay => self.term(node.operands[1], time),
            Held::Elements if self.builder.clocks.is_shared[id] => {
                self.remembered(id, time, |this, time| this.computed(id, time))
            }
            Held::Elements => self.term(id, time),
            Held::First => {
                self.runs_once = true;
                self.computed(id, Time::ZERO)
            }
        }
    }

    /// Element 0.
    pub(super) fn first(&mut self, id: Id) -> Written {
        let id = self.net.start_of(id);
        let is_at_hand =
            matches!(self.net[id].kind, Kind::Constant(_) | Kind::Operator(Operator::Index));
        if is_at_hand || self.runs_once || self.scope != Net::PROGRAM {
            return self.term(id, Time::ZERO);
        }
        Ok(self.kept_first(id))
    }

    fn kept_first(&mut self, id: Id) -> Term {
        let member = self.builder.member(id, Held::First);
        self.read(member, Time::ZERO.plus(1))
    }

    pub(super) fn in_station(&mut self, id: Id, time: Time) -> Written {
        let net = self.net;
        let facts = self.builder.facts;
        match net[id].kind {
            Kind::Constant(_) => self.computed(id, time),
            _ if facts.is_quiescent[id] && (!self.runs_once || facts.users[id].len() > 1) => {
                Ok(self.kept_first(id))
            }
            Kind::Operator(Operator::Fby) if time == Time::ZERO => self.computed(id, time),
            Kind::Operator(Operator::Fby)
                if let Some((first, length)) = delay_line(net, facts, id) =>
            {
                let early = self.apart(|this| this.first(net[id].operands[0]))?;
                let late = self.apart(|this| this.delayed(first, time.plus(-length)))?;
                Ok(self.push(Node::Until(time.plus(-length), [early, late])))
            }
            Kind::Operator(Operator::Fby) => self.delayed(id, time),
            _ if self.builder.clocks.is_shared[id] => {
                let member = self.builder.member(id, Held::Elements);
                if self.is_own(member, time) {
                    self.computed(id, time)
                } else {
                    Ok(self.read(member, time.plus(1)))
                }
            }
            _ => self.computed(id, time),
        }
    }

    fn delayed(&mut self, id: Id, time: Time) -> Written {
        let member = self.builder.member(id, Held::Delay);
        if self.is_own(member, time) && time.offset > 0 {
            return self.term(self.net[id].operands[1], time.plus(-1));
        }
        Ok(self.read(member, time))
    }

    /// Whether the station's loop has this row of the member in hand, or is still to compute it.
    fn is_own(&self, member: usize, time: Time) -> bool {
        self.builder.network.members[member].station == self.station
            && self.own_clock.is_some_and(|own| time.clock == Some(own))
            && time.offset >= 0
    }

    fn path(&self, time: Time) -> Path {
        let path = time
            .clock
            .map_or(Path { is_fixed: true, ..Path::default() }, |clock| self.paths[&clock].clone());
        Path { shift: path.shift + time.offset, ..path }
    }

    fn path_through(&self, member: usize, row: Time) -> Path {
        let mut path = self.path(row);
        path.hops.push((member, std::mem::take(&mut path.shift)));
        path
    }

    pub(super) fn read(&mut self, member: usize, row: Time) -> Term {
        let Path { is_fixed, hops, .. } = self.path_through(member, row);
        self.builder.add_read(Read { by: self.station, is_fixed, path: hops });
        if !self.is_own(member, row) {
            return self.push(Node::Read(member, row));
        }
        let known =
            self.state.iter().find(|(own, _)| *own == member).map(|&(_, variable)| variable);
        let variable = known.unwrap_or_else(|| self.push(Node::Bound));
        self.state.extend(known.is_none().then_some((member, variable)));
        self.push(Node::Same(variable))
    }

    fn integer(&mut self, integer: u8) -> Term {
        self.push(Node::Constant(Datum::integer(integer)))
    }

    fn has_sure_positions(&self, id: Id) -> bool {
        self.builder.facts.types[self.net[id].operands[1]] == Type::Boolean
    }

    fn position(&mut self, id: Id, time: Time) -> Written {
        let member = self.builder.member(id, Held::Positions);
        if self.is_own(member, time) && time.offset > 0 {
            return self.next_position(id, time.plus(-1));
        }
        Ok(self.read(member, time))
    }

    /// `(position, if test then position + 1 else position fi)`. An `eod` or an `error` stays, until another comes.
    fn next_position(&mut self, id: Id, time: Time) -> Written {
        let place = self.net[id].span.pack();
        let is_typed = self.has_sure_positions(id);
        let application = |primitive| Application {
            primitive,
            place,
            likely: Likely::OnlyIntegers,
            is_typed,
            eager: 2,
        };
        let position = self.position(id, time)?;
        let test = self.term(self.net[id].operands[1], time)?;
        let operands = vec![self.push(Node::Same(position)), self.integer(1)];
        let moved = self.push(Node::Apply(application(Primitive::Add), operands));
        let stayed = self.push(Node::Same(position));
        let choice = self.push(Node::If([test, moved, stayed], place));
        Ok(self.push(Node::Apply(application(Primitive::Then), vec![position, choice])))
    }

    pub(super) fn at_position(&mut self, id: Id, time: Time) -> Written {
        let position = self.position(id, time)?;
        let member = self.builder.member(id, Held::Positions);
        self.at(id, position, self.path_through(member, time), self.has_sure_positions(id))
    }

    /// A stream that may be asked for any element is kept whole.
    pub(super) fn at_time(&mut self, id: Id, time: Time) -> Written {
        let net = self.net;
        let facts = self.builder.facts;
        let [stream, wanted] = [0, 1].map(|side| net[id].operands[side]);
        let is_in_order = matches!(net[stream].kind, Kind::Input(_))
            || net[stream].is(Operator::Fby)
                && self.builder.clocks.cycles.is_cyclic(stream.index());
        let path = match offsets::from_index(net, wanted) {
            Some([low, _]) => self.path(time.plus(low)),
            None if is_in_order && !facts.is_quiescent[id] => self.path(Time::ZERO),
            None => return Err(obstacle(net, id, "this may look at any element")),
        };
        let wanted = self.term(wanted, time)?;
        let place = net[id].span.pack();
        let application = Application {
            primitive: Primitive::Time,
            place,
            likely: Likely::Integers,
            is_typed: false,
            eager: 1,
        };
        let position = self.push(Node::Apply(application, vec![wanted]));
        self.at(id, position, path, false)
    }

    /// The node's left operand, at a position that this path leads to.
    fn at(&mut self, id: Id, position: Term, path: Path, is_sure: bool) -> Written {
        self.paths.insert(position, path);
        let element = self.apart(|this| this.term(this.net[id].operands[0], Time::of(position)))?;
        Ok(self.push(Node::At { position, is_sure, element }))
    }
}
