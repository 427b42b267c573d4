//! Maps, as the reference engine holds them. It forgets no element of a stream, so all the versions of a map share
//! one history of what has been put.

use std::cell::RefCell;
use std::rc::Rc;

use quartet_source::nesting::deeper;
use quartet_values::Datum;
use rustc_hash::FxHashMap;

use crate::view;

#[derive(Clone, Default)]
pub struct Map {
    history: Rc<RefCell<History>>,
    /// How many of the history's puts it has seen.
    version: usize,
}

#[derive(Default)]
struct History {
    /// In the order in which their keys were first put.
    entries: Vec<Entry>,
    /// The positions of the entries whose keys have each hash.
    positions: FxHashMap<u64, Vec<usize>>,
    puts: usize,
}

struct Entry {
    key: Datum,
    /// Each with the number of puts before it.
    values: Vec<(usize, Datum)>,
}

impl Drop for History {
    fn drop(&mut self) {
        deeper(|| self.entries.clear());
    }
}

impl History {
    fn find(&self, key: &Datum) -> Option<usize> {
        let mut candidates = self.positions.get(&view::hash(key))?.iter().copied();
        candidates.find(|&position| view::compare(&self.entries[position].key, key).is_eq())
    }
}

impl Entry {
    fn value_in(&self, version: usize) -> Option<Datum> {
        let seen = self.values.partition_point(|&(before, _)| before < version);
        self.values[..seen].last().map(|(_, value)| value.clone())
    }
}

impl Map {
    /// `nil` is the empty one.
    pub fn of(value: &Datum) -> Option<Map> {
        match value {
            Datum::Empty => Some(Map::default()),
            Datum::Own(own) => own.downcast_ref().cloned(),
            _ => None,
        }
    }

    pub fn get(&self, key: &Datum) -> Option<Datum> {
        let history = self.history.borrow();
        history.entries[history.find(key)?].value_in(self.version)
    }

    pub fn entries(self) -> Vec<[Datum; 2]> {
        let history = self.history.borrow();
        let entries = history.entries.iter();
        entries
            .map_while(|entry| Some([entry.key.clone(), entry.value_in(self.version)?]))
            .collect()
    }

    pub fn put(mut self, key: &Datum, value: &Datum) -> Map {
        if self.version < self.history.borrow().puts {
            let copy = |copy: Map, [key, value]: &[Datum; 2]| copy.put(key, value);
            self = self.entries().iter().fold(Map::default(), copy);
        }
        let hash = view::hash(key);
        let found = self.history.borrow().find(key);
        let mut history = self.history.borrow_mut();
        let position = found.unwrap_or(history.entries.len());
        if found.is_none() {
            history.entries.push(Entry { key: key.clone(), values: Vec::new() });
            history.positions.entry(hash).or_default().push(position);
        }
        history.entries[position].values.push((self.version, value.clone()));
        history.puts += 1;
        Map { history: self.history.clone(), version: history.puts }
    }
}

impl From<Map> for Datum {
    fn from(map: Map) -> Datum {
        Datum::Own(Rc::new(map))
    }
}
