//! Finds what each value of the whole program can be, and which code can be reached.
//!
//! ```text
//! a[i] = i % 10,        the elements of a: -9..9
//! s = a[0] * 0.5        s: float
//! ```
//!
//! Each temporary has a set of [`Kinds`], and so has each [`Store`] that values pass through. The
//! sets start empty, and a block is looked at again whenever one that it read has grown. This is what
//! lets an integer loop over arrays hold no test for floats, pointers or lambdas.

mod elements;
mod set;

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use index_vec::{IndexVec, index_vec};
use quartet_flow::Interval;
use quartet_jolt::Number;
use quartet_jolt::arguments::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::inputs::{Given, MODEST};
use crate::ir::{Block, Code, End, Inst, Op, Proc, Procedure, Role, Temp, Test, Way};
use crate::tuning::{EXACT_GROWTHS, LONG_BLOCK, LOOKS_IN_ORDER};

pub use set::{FAMILIES, Kinds};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Store {
    Temp(Temp),
    /// The elements of the arrays of a family.
    Elements(usize),
    /// Of those, the ones that were assigned at this small index, and the ones at an index that is not known.
    Field(usize, usize),
    Scattered(usize),
    /// What the lambdas of a family give.
    Applied(usize),
    /// A procedure's result with this index.
    Result(Proc, usize),
    /// A variable in the environment.
    Variable(usize),
    /// What is read through pointers to variables, and what is written through them.
    Followed,
    Assigned,
    /// The indices in pointers that are not offsets.
    Keys,
    /// What is put onto channels.
    Sent,
    Captured(usize, usize),
}

pub struct Analysis {
    pub temps: IndexVec<Temp, Kinds>,
    pub is_reached: IndexVec<Proc, IndexVec<Block, bool>>,
    /// Whether a component may run the procedure.
    pub is_concurrent: IndexVec<Proc, bool>,
    /// Whether a choice may be open while an array is assigned.
    pub has_choices: bool,
    /// What the elements of each family can be.
    pub elements: Vec<Kinds>,
    /// The lambdas in each family.
    lambdas: Vec<Vec<Proc>>,
    /// The families that hold other arrays, and those whose elements may be assigned.
    plain: u128,
    assigned: u128,
}

impl Analysis {
    /// The lambdas that the value may point into.
    pub fn lambdas(&self, kinds: Kinds) -> Vec<Proc> {
        let all = kinds.each_family().flat_map(|family| &self.lambdas[family]);
        all.copied().filter(|&lambda| self.is_reached[lambda][Procedure::ENTRY]).collect()
    }

    pub fn may_be_plain(&self, kinds: Kinds) -> bool {
        kinds.families & self.plain != 0
    }

    pub fn may_be_assigned(&self, kinds: Kinds) -> bool {
        kinds.families & self.assigned != 0
    }
}

/// The kinds that pass a test, and whether any may fail it.
pub fn sort(kinds: Kinds, test: Test) -> (Kinds, bool) {
    let wanted = match test {
        Test::Forced => Kinds::NUMBER | Kinds::POINTER,
        Test::Integer => Kinds::INTEGER,
        Test::Array => Kinds::ARRAY,
    };
    (kinds & wanted, !kinds.is_only(wanted))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Procedure(Proc),
    /// Any lambda of a family.
    Family(usize),
}

struct Solver<'a> {
    code: &'a Code,
    found: Analysis,
    /// All but the temporaries.
    stores: FxHashMap<Store, Kinds>,
    /// How often each store that is joined has grown.
    growths: FxHashMap<Store, usize>,
    readers: FxHashMap<Store, BTreeSet<(Proc, Block)>>,
    pending: BTreeSet<(Proc, Block)>,
    present: (Proc, Block),
    /// The blocks that use each temporary before they define it.
    users: IndexVec<Temp, Vec<(Proc, Block)>>,
    /// The family of the arrays that each instruction makes, by its result.
    families: FxHashMap<Temp, usize>,
    addressed: FxHashSet<usize>,
    /// The family of each lambda.
    lambda_families: FxHashMap<Proc, usize>,
    /// What the lambdas of a family have been given: the indices, and what a pointer brings.
    applications: FxHashSet<(usize, Vec<Kinds>, Kinds)>,
    calls: FxHashSet<(Proc, Callee)>,
}

pub fn analyse(code: &Code) -> Analysis {
    let found = Analysis {
        temps: index_vec![Kinds::NONE; code.temps],
        is_reached: code.procedures.iter().map(|procedure| procedure.per_block(false)).collect(),
        is_concurrent: index_vec![false; code.procedures.len()],
        has_choices: false,
        elements: Vec::new(),
        lambdas: vec![Vec::new(); FAMILIES],
        plain: 0,
        assigned: 0,
    };
    let mut solver = Solver {
        code,
        found,
        stores: FxHashMap::default(),
        growths: FxHashMap::default(),
        readers: FxHashMap::default(),
        pending: BTreeSet::new(),
        present: (Code::MAIN, Procedure::ENTRY),
        users: users(code),
        families: FxHashMap::default(),
        addressed: FxHashSet::default(),
        lambda_families: FxHashMap::default(),
        applications: FxHashSet::default(),
        calls: FxHashSet::default(),
    };
    solver.survey();
    solver.reach(Code::MAIN, Procedure::ENTRY);
    solver.solve();
    solver.find_concurrent();
    let elements = |family| solver.stores.get(&Store::Elements(family)).copied();
    let elements = (0..FAMILIES).map(|family| elements(family).unwrap_or(Kinds::NONE)).collect();
    Analysis { elements, ..solver.found }
}

fn users(code: &Code) -> IndexVec<Temp, Vec<(Proc, Block)>> {
    let mut users: IndexVec<Temp, Vec<_>> = index_vec![Vec::new(); code.temps];
    let mut homes = index_vec![None; code.temps];
    for (id, procedure) in code.procedures.iter_enumerated() {
        for (block, data) in procedure.blocks.iter_enumerated() {
            let here = (id, block);
            let results = data.insts.iter().flat_map(|inst| &inst.results);
            results.for_each(|&temp| homes[temp] = Some(here));
            let passed = data.end.edges.iter().flat_map(|edge| &edge.args).chain(&data.end.args);
            for &temp in data.insts.iter().flat_map(|inst| &inst.args).chain(passed) {
                if homes[temp] != Some(here) && users[temp].last() != Some(&here) {
                    users[temp].push(here);
                }
            }
        }
    }
    users
}

impl Solver<'_> {
    fn solve(&mut self) {
        let procedures = &self.code.procedures;
        let size = |(id, block): (Proc, Block)| procedures[id].blocks[block].insts.len() + 1;
        let blocks = procedures.iter().flat_map(|procedure| &procedure.blocks);
        let mut patience = LOOKS_IN_ORDER * blocks.map(|data| data.insts.len() + 1).sum::<usize>();
        let mut waiting = BTreeSet::new();
        loop {
            let mut onward = self.pending.range((Excluded(self.present), Unbounded));
            let next = onward.next().filter(|_| patience == 0).or(self.pending.first()).copied();
            let Some(present) = next.or_else(|| waiting.pop_first()) else { break };
            self.present = present;
            if self.pending.remove(&present) && patience == 0 && size(present) > LONG_BLOCK {
                waiting.insert(present);
                continue;
            }
            patience = patience.saturating_sub(size(present));
            let data = &procedures[present.0].blocks[present.1];
            for inst in &data.insts {
                let kinds = self.inst(inst);
                self.grow(Store::Temp(inst.result()), kinds, false);
            }
            self.end(&data.end);
        }
    }

    /// Gives each place that makes arrays a family, of its own while there are enough.
    fn survey(&mut self) {
        let mut count = 0;
        for inst in self.code.procedures.iter().flat_map(Procedure::insts) {
            let mut next = || {
                count += 1;
                count % FAMILIES
            };
            let family = match inst.op {
                Op::Lambda { code, .. } => *self.lambda_families.entry(code).or_insert_with(|| {
                    let family = next();
                    self.found.lambdas[family].push(code);
                    family
                }),
                Op::New
                | Op::Braces
                | Op::Literal(Literal::Text(_))
                | Op::Argument(_, Given::Text | Given::Anything) => {
                    let family = next();
                    self.found.plain |= 1 << family;
                    match inst.op {
                        Op::New => self.scatter(family, Kinds::ZERO),
                        Op::Braces => {}
                        Op::Literal(Literal::Text(ref codes)) => {
                            let last = codes.iter().max().map_or(0, |&code| code.into());
                            self.scatter(family, Kinds::integers(Interval::new(0, last)));
                        }
                        _ => self.scatter(family, Kinds::CHARACTER),
                    }
                    family
                }
                Op::AddressOf(index) => {
                    self.addressed.insert(index);
                    continue;
                }
                _ => continue,
            };
            self.families.insert(inst.result(), family);
        }
    }

    /// For any store but a temporary.
    fn get(&mut self, store: Store) -> Kinds {
        self.readers.entry(store).or_default().insert(self.present);
        self.stores.get(&store).copied().unwrap_or(Kinds::NONE)
    }

    fn all(&self, temps: &[Temp]) -> Vec<Kinds> {
        temps.iter().map(|&temp| self.found.temps[temp]).collect()
    }

    /// For a store that several values may reach, and so may be on a cycle.
    fn add(&mut self, store: Store, kinds: Kinds) {
        self.grow(store, kinds, true);
    }

    fn grow(&mut self, store: Store, kinds: Kinds, is_joined: bool) {
        let known = match store {
            Store::Temp(temp) => &mut self.found.temps[temp],
            _ => self.stores.entry(store).or_insert(Kinds::NONE),
        };
        if *known | kinds != *known {
            let is_rounded = is_joined && {
                let growths = self.growths.entry(store).or_default();
                *growths += 1;
                *growths > EXACT_GROWTHS
            };
            *known = if is_rounded { known.widened(kinds) } else { *known | kinds };
            match store {
                Store::Temp(temp) => {
                    let is_reached =
                        |&(id, block): &(Proc, Block)| self.found.is_reached[id][block];
                    self.pending.extend(self.users[temp].iter().copied().filter(is_reached));
                }
                _ => self.pending.extend(self.readers.get(&store).into_iter().flatten()),
            }
        }
    }

    fn pass(&mut self, params: &[Temp], args: &[Kinds]) {
        params.iter().zip(args).for_each(|(&param, &kinds)| self.add(Store::Temp(param), kinds));
    }

    fn reach(&mut self, id: Proc, block: Block) {
        if !std::mem::replace(&mut self.found.is_reached[id][block], true) {
            self.pending.insert((id, block));
        }
    }

    /// Returns the kinds of its first result.
    fn inst(&mut self, inst: &Inst) -> Kinds {
        let args = self.all(&inst.args);
        let family = self.families.get(&inst.result()).copied().unwrap_or(0);
        match inst.op {
            Op::Argument(_, Given::Modest) => Kinds::integers(MODEST),
            Op::Argument(_, Given::Measure) => Kinds::integers(MODEST) | Kinds::FLOAT,
            Op::Argument(_, Given::Integer) => Kinds::INTEGER,
            Op::Argument(_, Given::Text) => Kinds::array(family),
            Op::Argument(_, Given::Anything) => Kinds::NUMBER | Kinds::array(family),
            Op::Literal(Literal::Number(Number::Integer(ref integer))) => Kinds::integer(integer),
            Op::Literal(Literal::Number(Number::Float(_))) => Kinds::FLOAT,
            Op::Literal(Literal::Text(_)) => Kinds::array(family),
            Op::New => Kinds::array(family),
            Op::Braces => self.braces(family, &args),
            Op::Lambda { code, .. } => {
                let params = self.code.procedures[code].params();
                self.pass(&params[params.len() - args.len()..], &args);
                self.reach(code, Procedure::ENTRY);
                Kinds::array(family)
            }
            Op::Call(callee) => {
                self.reach(callee, Procedure::ENTRY);
                for (index, &output) in inst.results.iter().enumerate().skip(1) {
                    let kinds = self.get(Store::Result(callee, index));
                    self.add(Store::Temp(output), kinds);
                }
                self.calls.insert((self.present.0, Callee::Procedure(callee)));
                self.pass(self.code.procedures[callee].params(), &args);
                self.get(Store::Result(callee, 0))
            }
            Op::Environment(_) | Op::CopyEnvironment => Kinds::ARRAY,
            Op::AddressOf(_) => Kinds::VARIABLE,
            Op::Load(index) => {
                let is_addressed = self.addressed.contains(&index);
                let assigned = if is_addressed { self.get(Store::Assigned) } else { Kinds::NONE };
                Kinds::ZERO | self.get(Store::Variable(index)) | assigned
            }
            Op::Store(index) => {
                self.add(Store::Variable(index), args[1]);
                if self.addressed.contains(&index) {
                    self.add(Store::Followed, args[1]);
                }
                Kinds::INTEGER
            }
            Op::Binary(operator) => args[0].apply(operator, args[1]),
            Op::Function(function) => args[0].through(function),
            Op::Locate => {
                let pointer = args[0].locate(&args[1..]);
                if pointer.may_be(Kinds::KEYED) {
                    args[1..].iter().for_each(|&key| self.add(Store::Keys, key));
                }
                pointer
            }
            Op::Read => self.read(args[0], &args[1..]),
            Op::Write => {
                self.write(args[1].locate(&args[2..]), args[0]);
                Kinds::INTEGER
            }
            Op::Thunk(number) => {
                for (index, &kinds) in args.iter().enumerate() {
                    self.add(Store::Captured(number, index), kinds);
                }
                Kinds::THUNK
            }
            Op::Captured(number, index) => self.get(Store::Captured(number, index)),
            Op::Narrow(test) => sort(args[0], test).0,
            Op::Indexed if args[1].is_only(Kinds::NUMBER) => args[0] & Kinds::POINTER,
            Op::Indexed => args[0],
            Op::Given(cond) => args[0].given(cond, args[1]),
            Op::Send => {
                self.add(Store::Sent, args[1]);
                Kinds::INTEGER
            }
            Op::Receive(_) => self.get(Store::Sent),
            Op::Input => Kinds::NUMBER,
            Op::Channel(ref literal) => {
                // The standard channels may be named by any string.
                if literal.is_none() && args[0].may_be(Kinds::ELEMENT) {
                    self.add(Store::Sent, Kinds::NUMBER);
                }
                Kinds::INTEGER
            }
            Op::Check | Op::Tick | Op::Print | Op::HandOver(_) => Kinds::INTEGER,
            Op::Get(_) | Op::Set(_) | Op::Apply => unreachable!("these have been removed"),
        }
    }

    fn end(&mut self, end: &End) {
        let args = self.all(&end.args);
        let (id, _) = self.present;
        let is_taken = |index: usize| match end.way {
            Way::Sort(test) if index == 0 => sort(args[0], test).0 != Kinds::NONE,
            Way::Sort(test) => sort(args[0], test).1,
            _ => true,
        };
        for (_, edge) in end.edges.iter().enumerate().filter(|&(index, _)| is_taken(index)) {
            let given = self.all(&edge.args);
            self.pass(&self.code.procedures[id].blocks[edge.target].params, &given);
            self.reach(id, edge.target);
        }
        self.found.has_choices |= end.way == Way::Choose;
        if end.way == Way::Return {
            for (index, &kinds) in args.iter().enumerate() {
                self.add(Store::Result(id, index), kinds);
            }
            if let Some(&family) = self.lambda_families.get(&id) {
                self.grow(Store::Applied(family), self.stores[&Store::Result(id, 0)], false);
            }
        }
    }

    fn find_concurrent(&mut self) {
        let mut callees: IndexVec<Proc, Vec<Callee>> =
            index_vec![Vec::new(); self.code.procedures.len()];
        self.calls.iter().for_each(|&(caller, callee)| callees[caller].push(callee));
        let is_component = |&id: &Proc| self.code.procedures[id].role == Role::Component;
        let mut pending =
            Vec::from_iter(callees.indices().filter(is_component).map(Callee::Procedure));
        let mut seen = FxHashSet::default();
        while let Some(callee) = pending.pop() {
            match callee {
                _ if !seen.insert(callee) => {}
                Callee::Procedure(id) => {
                    self.found.is_concurrent[id] = true;
                    pending.extend(&callees[id]);
                }
                Callee::Family(family) => pending
                    .extend(self.found.lambdas[family].iter().copied().map(Callee::Procedure)),
            }
        }
    }
}
