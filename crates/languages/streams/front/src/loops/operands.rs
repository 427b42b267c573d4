//! Algorithm A4.1, with the changes of §5 and §6: the operand lists of one loop.
//!
//! List `r` holds the qualified names that iteration `r` can depend on, and that no earlier list
//! has computed.

use quartet_source::Span;
use quartet_values::Arith;
use rustc_hash::{FxHashMap, FxHashSet};

use super::growth::Growth;
use super::item::{Def, Item};
use super::need::Reach;
use super::plan::{Choices, Global, Planner, Site};
use super::sort;
use crate::expr::{Binary, Expr, Node};
use crate::net::Dialect;
use crate::program::Program;

/// When a name in a list is computed: see [the module above](super).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Needed,
    Ahead,
    Postponed,
}

pub struct Entry {
    pub item: Item,
    /// A place where the program uses it.
    pub span: Span,
    /// Its dependency list.
    pub operands: Vec<Item>,
    pub mode: Mode,
    /// Whether computing it could do harm, even once its operands are known.
    pub is_risky: bool,
    /// Whether it can fail although its operands have values.
    pub can_fail: bool,
}

impl Entry {
    pub fn is_postponed(&self) -> bool {
        self.mode == Mode::Postponed
    }
}

#[derive(Default)]
pub struct List {
    /// In the order of A4.1.
    pub entries: Vec<Entry>,
    /// The places in `entries`, in the order of A4.2.
    pub order: Vec<usize>,
    places: FxHashMap<Item, usize>,
}

impl List {
    pub fn place(&self, item: Item) -> Option<usize> {
        self.places.get(&item).copied()
    }

    pub fn get(&self, item: Item) -> Option<&Entry> {
        self.place(item).map(|place| &self.entries[place])
    }

    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.entries.iter().map(|entry| entry.item)
    }

    pub fn sorted(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.order.iter().map(|&place| &self.entries[place])
    }
}

/// Builds the lists of one loop, one after another.
pub struct Lists<'a> {
    planner: &'a Planner<'a>,
    site: &'a Site<'a>,
    choices: &'a Choices,
    /// The names that earlier lists have given a value, or a failure.
    pub computed: FxHashSet<Item>,
    /// How many elements of the input some list is sure to read.
    certainly_read: u32,
}

impl<'a> Lists<'a> {
    pub fn new(planner: &'a Planner, site: &'a Site, choices: &'a Choices) -> Lists<'a> {
        Lists { planner, site, choices, computed: FxHashSet::default(), certainly_read: 0 }
    }

    /// The list for the iteration that computes `roots`, and is sure to need those that are `sure`.
    pub fn next(&mut self, roots: &[Item], sure: &[Item]) -> List {
        let mut list = self.gather(roots);
        list.order = sort::sort(&list);
        self.choose_modes(&mut list, sure);
        self.postpone_costly(&mut list);
        let computed = list.entries.iter().filter(|entry| !entry.is_postponed());
        self.computed.extend(computed.map(|entry| entry.item));
        list
    }

    fn def(&self, item: Item) -> Def {
        self.planner.defs.def(self.site.block, item)
    }

    /// Steps 2 to 4.
    fn gather(&self, roots: &[Item]) -> List {
        let mut list = List::default();
        let append = |list: &mut List, item: Item, span: Span| {
            let is_parameter = matches!(self.def(item), Def::Global)
                && (self.site.global)(item.stream) != Global::Postponed;
            if !is_parameter && !self.computed.contains(&item) && !list.places.contains_key(&item) {
                list.places.insert(item, list.entries.len());
                list.entries.push(Entry {
                    item,
                    span,
                    operands: Vec::new(),
                    mode: Mode::Postponed,
                    is_risky: true,
                    can_fail: false,
                });
            }
        };
        roots.iter().for_each(|&root| append(&mut list, root, Span::default()));
        let mut next = 0;
        while let Some(&Entry { item, .. }) = list.entries.get(next) {
            if !self.choices.lags(item) {
                let mut seen = FxHashSet::default();
                let mut operands = self.planner.defs.operands(self.site.block, item);
                self.planner.spend(operands.len());
                operands.retain(|&(operand, _)| seen.insert(operand));
                for (operand, span) in operands {
                    append(&mut list, operand, span);
                    list.entries[next].operands.push(operand);
                }
            }
            next += 1;
            // A list may be very long, and the caller gives up when it sees why this one is cut.
            if self.planner.is_exhausted() {
                break;
            }
        }
        list
    }

    fn choose_modes(&mut self, list: &mut List, roots: &[Item]) {
        let stops = |item| self.computed.contains(&item) || self.choices.lags(item);
        let Planner { defs, needs, growth, .. } = self.planner;
        let search = |reach| needs.of(defs, self.site.block, roots, reach);
        let is_typed = defs.program.dialect == Dialect::Hoffmann;
        let needed = search(Reach::Until(&stops));
        let expected = (!is_typed).then(|| search(Reach::Expected(&stops)));
        let likely = expected.as_ref().unwrap_or(&needed);
        let reads =
            || list.items().filter(|item| item.stream == Program::INPUT && likely.contains(item));
        let count = |item: Item| item.time.index + 1;
        let certainly_passed = reads().filter(|item| item.moves()).map(count).max().unwrap_or(0);
        self.certainly_read = reads().map(count).fold(self.certainly_read, u32::max);

        for place in list.order.clone() {
            let Entry { item, ref operands, .. } = list.entries[place];
            let is_bold = self.choices.bold.contains(&item.stream);
            let (is_risky, can_fail) = match self.def(item) {
                _ if self.choices.lags(item) => (true, false),
                Def::Term(formula, _) => {
                    let most = if is_bold { Growth::Linear } else { Growth::Tame };
                    (growth[item.stream] > most, is_typed && can_fail(defs.program, formula))
                }
                // Reading up to an element that is needed anyway keeps no one waiting.
                Def::Input => {
                    let harmless =
                        if item.moves() { certainly_passed } else { self.certainly_read };
                    (count(item) > harmless && !is_bold, is_typed)
                }
                Def::Goal | Def::Block(_) | Def::Global => (true, false),
            };
            let waits =
                operands.iter().any(|&operand| list.get(operand).is_some_and(Entry::is_postponed));
            let mode = match needed.contains(&item) {
                true => Mode::Needed,
                false if is_risky || waits => Mode::Postponed,
                false => Mode::Ahead,
            };
            let entry = &mut list.entries[place];
            entry.mode = mode;
            entry.is_risky = is_risky;
            entry.can_fail = can_fail;
        }
    }

    /// Computing ahead what can fail, or is slow, pays only for the sake of a recurrence or a block. Otherwise it
    /// is cheaper to do where it is used.
    fn postpone_costly(&self, list: &mut List) {
        let mut may_carry = FxHashSet::default();
        for entry in list.sorted().filter(|entry| entry.mode == Mode::Ahead) {
            let is_slow = match self.def(entry.item) {
                Def::Term(formula, _) => is_slow(self.planner.defs.program, formula),
                _ => false,
            };
            let is_handed_one = entry.operands.iter().any(|operand| may_carry.contains(operand));
            if entry.can_fail || is_slow || is_handed_one {
                may_carry.insert(entry.item);
            }
        }
        let mut wanted_ahead = FxHashSet::default();
        for &place in list.order.iter().rev() {
            let entry = &mut list.entries[place];
            let item = entry.item;
            let pays = wanted_ahead.contains(&item) || self.planner.is_recurrent(item.stream);
            if may_carry.contains(&item) && !pays {
                entry.mode = Mode::Postponed;
            }
            if entry.mode == Mode::Ahead || matches!(self.def(item), Def::Block(_)) {
                wanted_ahead.extend(entry.operands.iter().copied());
            }
        }
    }
}

fn is_slow(program: &Program, formula: Expr) -> bool {
    program.exprs.parts(formula).any(|part| match program.exprs[part] {
        Node::Apply(application, _) => !application.primitive.has_quick_case(),
        _ => false,
    })
}

/// Whether the formula divides by something that may be 0.
fn can_fail(program: &Program, formula: Expr) -> bool {
    program.exprs.parts(formula).any(|part| match program.exprs[part] {
        Node::Binary(Binary::Arith(Arith::Quot | Arith::Rem), _, divisor) => {
            !matches!(&program.exprs[divisor], Node::Number(number) if !number.is_zero())
        }
        _ => false,
    })
}
