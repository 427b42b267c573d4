//! Makes a station, a member or a function when code first needs it, and then writes the code of each.

use quartet_source::Label;
use quartet_streams_data::network::{NEVER, Network, Read, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::Clocks;
use super::code::{Fill, Function, Node, Station, Time, Work};
use super::functions::Signatures;
use super::terms::{Manner, Writer};
use super::{Machines, obstacle};
use crate::net::{self, Facts, Id, Kind, Net, Operator, Scope};
use crate::program::Type;
use crate::tuning::{MOST_STATIONS, MOST_TERMS, TERMS_PER_NODE};

/// What a member holds of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Held {
    /// Row t is element t of a `fby`.
    Delay,
    /// Row t is the time at which element t of a `whenever`, an `asa` or an `upon` reads its left operand.
    Positions,
    /// Row t + 1 is element t.
    Elements,
    /// Row 1 is element 0.
    First,
}

pub struct Builder<'a> {
    pub net: &'a Net,
    pub facts: &'a Facts,
    pub clocks: &'a Clocks,
    pub signatures: &'a Signatures,
    pub network: Network,
    /// By their numbers. The inputs have none.
    members: Vec<Option<(Id, Held)>>,
    numbers: FxHashMap<(Id, Held), usize>,
    /// The station of each clock.
    loops: FxHashMap<Id, usize>,
    /// Each with whether it is careful.
    functions: Vec<(Scope, bool)>,
    reads: FxHashSet<Read>,
    /// How many more terms may be written.
    pub budget: usize,
}

impl<'a> Builder<'a> {
    pub fn new(
        net: &'a Net,
        facts: &'a Facts,
        clocks: &'a Clocks,
        signatures: &'a Signatures,
    ) -> Builder<'a> {
        Builder {
            net,
            facts,
            clocks,
            signatures,
            network: Network::of_inputs(net.inputs()),
            members: vec![None; net.inputs()],
            numbers: FxHashMap::default(),
            loops: FxHashMap::default(),
            functions: Vec::new(),
            reads: FxHashSet::default(),
            budget: MOST_TERMS.min(TERMS_PER_NODE * facts.live.len()),
        }
    }

    pub fn member(&mut self, id: Id, held: Held) -> usize {
        if let Some(&member) = self.numbers.get(&(id, held)) {
            return member;
        }
        let node = &self.net[id];
        let network = &mut self.network;
        let station = match held {
            Held::First => network.add_station(Role::Steps, 2),
            Held::Positions if node.is(Operator::Asa) => network.add_station(Role::Search, 1),
            Held::Positions if node.is(Operator::Whenever) => {
                network.add_station(Role::Search, NEVER)
            }
            _ => *self
                .loops
                .entry(self.clocks.of(id))
                .or_insert_with(|| network.add_station(Role::Steps, NEVER)),
        };
        let has_real = held != Held::Positions && self.facts.types[id] == Type::Real;
        let is_recurrence = held == Held::Positions
            || held == Held::Delay && self.facts.needs_previous(self.net, id);
        self.members.push(Some((id, held)));
        *self.numbers.entry((id, held)).or_insert(network.add_member(
            station,
            has_real,
            is_recurrence,
        ))
    }

    pub fn function(&mut self, scope: Scope, is_careful: bool) -> usize {
        self.functions.iter().position(|&own| own == (scope, is_careful)).unwrap_or_else(|| {
            self.functions.push((scope, is_careful));
            self.functions.len() - 1
        })
    }

    pub fn add_read(&mut self, read: Read) {
        if self.reads.insert(read.clone()) {
            self.network.reads.push(read);
        }
    }

    /// The exact code finds all the members, so a station has them all by the time that its loop is written.
    pub fn finish(mut self) -> Result<Machines, Label> {
        let root = self.net.root();
        let output = self.member(root, Held::Elements);
        let printer = self.network.add_reader(output);
        let mut members = Vec::new();
        while let Some(&member) = self.members.get(members.len()) {
            let fill = member.map(|(id, held)| self.fill(members.len(), id, held)).transpose()?;
            members.push((self.name(members.len()), fill));
            if self.network.stations.len() > MOST_STATIONS {
                return Err(obstacle(self.net, root, "the program has too many rates"));
            }
        }
        let stations = (0..self.network.stations.len())
            .map(|station| self.station(station))
            .collect::<Result<_, _>>()?;
        let mut functions = Vec::new();
        while let Some(&(scope, is_careful)) = self.functions.get(functions.len()) {
            functions.push(self.function_code(scope, is_careful)?);
        }
        Ok(Machines { network: self.network, stations, members, functions, output, printer })
    }

    fn name(&self, member: usize) -> String {
        let Some((id, held)) = self.members[member] else {
            let is_own =
                |node: &&net::Node| matches!(node.kind, Kind::Input(input) if input == member);
            return self
                .net
                .nodes
                .iter()
                .find(is_own)
                .and_then(|node| node.name.clone())
                .unwrap_or("input".into());
        };
        let unnamed =
            || if id == self.net.root() { "output".to_owned() } else { format!("s{}", id.index()) };
        let name = self.net[id].name.clone().unwrap_or_else(unnamed);
        match held {
            Held::Delay | Held::Elements => name,
            Held::Positions => format!("{name}.positions"),
            Held::First => format!("{name}.first"),
        }
    }

    fn fill(&mut self, member: usize, id: Id, held: Held) -> Result<Fill, Label> {
        let station = self.network.members[member].station;
        let is_search = self.network.stations[station].role == Role::Search;
        let (mut writer, clock) = Writer::of_station(self, station, Manner::Exact);
        let first =
            (!is_search).then(|| writer.apart(|writer| writer.first_row(id, held))).transpose()?;
        let next = writer.next_row(id, held, Time::of(clock))?;
        let code = writer.code;
        let calls =
            code.terms.iter().any(|node| matches!(node, Node::Call(..) | Node::CallAsNeeded(..)));
        if calls && matches!(held, Held::Delay | Held::Elements) && !self.clocks.is_dense[id] {
            return Err(obstacle(
                self.net,
                id,
                "this may be costly, and only some of its elements are needed",
            ));
        }
        Ok(Fill { code, clock, first, next })
    }

    fn station(&mut self, station: usize) -> Result<Option<Station>, Label> {
        let own = |member: usize| {
            Some((
                member,
                self.members[member].filter(|_| self.network.members[member].station == station)?,
            ))
        };
        let own: Vec<(usize, (Id, Held))> = (0..self.members.len()).filter_map(own).collect();
        let role = self.network.stations[station].role;
        let (mut writer, clock) = Writer::of_station(self, station, Manner::Speculative);
        let work = match (role, &own[..]) {
            (_, []) => return Ok(None),
            (Role::Search, &[(member, (id, held))]) => {
                Work::Search(member, writer.next_row(id, held, Time::of(clock))?)
            }
            _ => {
                let first = |writer: &mut Writer| {
                    own.iter().map(|&(_, (id, held))| writer.first_row(id, held)).collect()
                };
                let first: Result<Vec<_>, _> = writer.apart(first);
                writer.own_clock = Some(clock);
                let mut members = Vec::new();
                for (&(member, (id, held)), first) in own.iter().zip(first?) {
                    members.push((member, first, writer.next_row(id, held, Time::of(clock))?));
                }
                Work::Steps { state: std::mem::take(&mut writer.state), members }
            }
        };
        Ok(Some(Station { code: writer.code, clock, work }))
    }

    fn function_code(&mut self, scope: Scope, is_careful: bool) -> Result<Function, Label> {
        let data = &self.net.scopes[scope];
        let fast = is_careful.then(|| self.function(scope, false));
        let name = if is_careful { format!("{}.careful", data.name) } else { data.name.clone() };
        let (mut writer, parameters) = Writer::of_function(self, scope, is_careful);
        let result = writer.term(data.result, Time::ZERO)?;
        Ok(Function { name, code: writer.code, parameters, result, fast })
    }
}
