//! Chooses how each family of arrays lies in memory, from all that the program does with it.
//!
//! ```text
//! node = new, node[0] = key, node[1] = left      a record of two fields
//! x[i] = i * 0.5                                 raw floats
//! seen[h >> 6] |= 1 << (h & 63)                  raw words
//! count[c % 100]++                               tagged values, of which 100 are there from the start
//! ```
//!
//! Families that can meet at one read or write lie alike, so native code never asks which it has.

use quartet_jolt::Operator;
use quartet_jolt::arguments::Literal;
use quartet_jolt_support::layout::FIRST_LENGTH;

use crate::inputs::Given;
use crate::ir::{Code, Inst, Op};
use crate::kinds::{Analysis, FAMILIES, Kinds};
use crate::tuning::{MOST_FIELDS, MOST_FORESEEN, MOST_WRITTEN_OUT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Tagged,
    Record,
    Floats,
    Words,
}

impl Layout {
    pub fn is_raw(self) -> bool {
        matches!(self, Layout::Floats | Layout::Words)
    }
}

/// How the arrays of one family are made and used.
#[derive(Clone, Default)]
struct Family {
    has_new: bool,
    has_text: bool,
    /// A lambda, or an argument.
    has_other: bool,
    /// The lengths of its brace values and strings.
    lengths: Vec<usize>,
    is_made_often: bool,
    /// One past the last index that is known to be used, of those below [`MOST_FORESEEN`].
    foreseen: usize,
    /// The same for all that are assigned, which is unbounded if some are not known.
    assigned: usize,
    /// Whether some index is no single integer, or a pointer into it is an index.
    has_keys: bool,
    /// Whether two pointers into it are compared.
    is_compared: bool,
    /// Whether one read or write may go to it or to a variable.
    meets_variables: bool,
}

pub struct Storage {
    families: Vec<Family>,
    /// Each with its set of families.
    layouts: Vec<(Layout, u128)>,
}

pub fn choose(code: &Code, analysis: &Analysis) -> Storage {
    let mut storage = Storage { families: vec![Family::default(); FAMILIES], layouts: Vec::new() };
    let mut meetings = Vec::new();
    for (id, procedure) in code.procedures.iter_enumerated() {
        let blocks = procedure.blocks.iter().zip(procedure.loops()).zip(&analysis.is_reached[id]);
        for ((data, is_in_loop), _) in blocks.filter(|(_, is_reached)| **is_reached) {
            let is_often = is_in_loop || id != Code::MAIN;
            for inst in &data.insts {
                storage.note_making(inst, analysis.temps[inst.result()], is_often);
                meetings.extend(storage.note_use(inst, analysis));
            }
        }
    }
    meetings.sort_unstable();
    meetings.dedup();
    let mut taken = 0;
    for layout in [Layout::Floats, Layout::Words, Layout::Record] {
        let all = || storage.families.iter().zip(&analysis.elements).enumerate();
        let set = |holds: &dyn Fn(&Family, Kinds) -> bool| -> u128 {
            all().map(|(index, (family, &kinds))| u128::from(holds(family, kinds)) << index).sum()
        };
        let allowed = set(&|family, elements| family.allows(layout, elements)) & !taken;
        let gaining = set(&|_, elements| gains(layout, elements));
        let closed = without_neighbours(allowed, &meetings);
        let chosen = closed & !without_neighbours(closed & !gaining, &meetings);
        storage.layouts.push((layout, chosen));
        taken |= chosen;
    }
    storage
}

/// The largest part of a set of families that meets none outside itself.
fn without_neighbours(mut set: u128, meetings: &[u128]) -> u128 {
    while let Some(mixed) = meetings.iter().find(|&&met| met & set != 0 && met & !set != 0) {
        set &= !mixed;
    }
    set
}

/// Whether the layout is better for such elements than tagged values are.
fn gains(layout: Layout, elements: Kinds) -> bool {
    match layout {
        Layout::Floats => elements.may_be(Kinds::FLOAT),
        Layout::Words => elements.bounds().is_none(),
        Layout::Tagged | Layout::Record => true,
    }
}

impl Family {
    fn allows(&self, layout: Layout, elements: Kinds) -> bool {
        let is_own = !self.has_other && !self.has_text;
        let may_be_raw = is_own && self.lengths.is_empty() && !self.meets_variables;
        let has_room = |&length: &usize| (self.assigned..=MOST_WRITTEN_OUT).contains(&length);
        match layout {
            Layout::Floats => {
                may_be_raw && elements.is_only(Kinds::NUMBER) && elements.has_only_zero()
            }
            Layout::Words => may_be_raw && elements.is_unsigned(),
            Layout::Record => {
                is_own
                    && !self.has_keys
                    && (!self.has_new || self.assigned <= MOST_FIELDS)
                    && self.lengths.iter().all(has_room)
            }
            Layout::Tagged => true,
        }
    }
}

impl Storage {
    fn each(&mut self, kinds: Kinds, mut note: impl FnMut(&mut Family)) {
        kinds.each_family().for_each(|family| note(&mut self.families[family]));
    }

    fn note_making(&mut self, inst: &Inst, made: Kinds, is_often: bool) {
        self.each(made, |family| match &inst.op {
            Op::New => {
                family.has_new = true;
                family.is_made_often |= is_often;
            }
            Op::Braces => family.lengths.push(inst.args.len()),
            Op::Literal(Literal::Text(codes)) => {
                family.has_text = true;
                family.lengths.push(codes.len() + 1);
            }
            Op::Lambda { .. } | Op::Argument(_, Given::Text | Given::Anything) => {
                family.has_other = true
            }
            _ => {}
        });
    }

    /// Returns the families that meet there, if it reads or writes.
    fn note_use(&mut self, inst: &Inst, analysis: &Analysis) -> Option<u128> {
        let args: Vec<Kinds> = inst.args.iter().map(|&arg| analysis.temps[arg]).collect();
        let (base, indices) = match inst.op {
            Op::Locate | Op::Check | Op::Read => args.split_first()?,
            Op::Write => args[1..].split_first()?,
            Op::Binary(operator) if operator.compares() || operator == Operator::Sub => {
                let mut both = args[0];
                both.families &= args[1].families;
                self.each(both, |family| family.is_compared = true);
                return None;
            }
            _ => return None,
        };
        let pointer = base.locate(indices);
        // What is only applied to them does not look its indices up.
        let is_applied = matches!(inst.op, Op::Read)
            && !analysis.may_be_plain(pointer)
            && !analysis.may_be_assigned(pointer);
        for &index in indices.iter().filter(|_| !is_applied) {
            self.each(index, |family| family.has_keys = true);
        }
        let end = pointer.indices_below(MOST_FORESEEN).map(|indices| indices.end);
        self.each(pointer, |family| {
            family.has_keys |= pointer.may_be(Kinds::KEYED);
            family.meets_variables |= pointer.may_be(Kinds::VARIABLE);
            family.foreseen = family.foreseen.max(end.unwrap_or(0));
            if matches!(inst.op, Op::Write) {
                family.assigned = family.assigned.max(end.unwrap_or(usize::MAX));
            }
        });
        Some(pointer.families)
    }

    /// That of the arrays which a pointer may point into, if something reads or writes through it.
    pub fn layout(&self, pointer: Kinds) -> Layout {
        let found = self.layouts.iter().find(|(_, set)| pointer.families & set != 0);
        found.map_or(Layout::Tagged, |&(layout, _)| layout)
    }

    /// How many elements `new` starts with, where it makes these kinds.
    pub fn first_length(&self, made: Kinds) -> usize {
        made.each_family().map(|family| self.first_length_in(family)).min().unwrap_or(FIRST_LENGTH)
    }

    fn first_length_in(&self, index: usize) -> usize {
        let family = &self.families[index];
        match self.layout(Kinds::array(index)) {
            Layout::Record if family.foreseen <= MOST_FIELDS => family.foreseen,
            Layout::Record => family.assigned,
            _ if family.is_made_often && family.foreseen > MOST_FIELDS => FIRST_LENGTH,
            _ if family.assigned <= family.foreseen => family.foreseen,
            _ => family.foreseen.max(FIRST_LENGTH),
        }
    }

    /// The least and the greatest length with which the arrays that a pointer may point into are made.
    pub fn lengths(&self, pointer: Kinds) -> (usize, usize) {
        let lengths = pointer.each_family().flat_map(|index| {
            let family = &self.families[index];
            let new = family.has_new.then(|| self.first_length_in(index));
            family.lengths.iter().copied().chain(new).chain(family.has_other.then_some(0))
        });
        let ends = lengths.map(|length| (length, length));
        ends.reduce(|(least, most), (length, _)| (least.min(length), most.max(length)))
            .unwrap_or_default()
    }

    /// Whether nothing could tell one of these strings from another that the same literal has made.
    pub fn is_constant(&self, made: Kinds) -> bool {
        let mut families = made.each_family().map(|family| &self.families[family]);
        families.all(|family| family.assigned == 0 && !family.has_keys && !family.is_compared)
    }
}
