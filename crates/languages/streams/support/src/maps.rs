//! Maps in the heap. All the versions of a map share one hash table, which holds the version that was used last.
//! Each other version says how it differs from a neighbour that is nearer to that one.
//!
//! ```text
//! m1 = put(m0, b, 2)        m0: m1 without entry 1
//! m2 = put(m1, a, 7)        m1: m2 with entry 0 as (a, 1)        m2: the table, [(a, 7) (b, 2)]
//! ```
//!
//! To use an older version, the differences on the way to it are undone and turned round. This is Baker's rerooting
//! (1978).

use quartet_runtime::arrays::layout::{FIXED_WORDS, RAW};
use quartet_runtime::arrays::{Array, Side};
use quartet_streams_data::layout::{self, HOLE, MAP};
use quartet_streams_data::view;
use quartet_values::layout::{Header, Kind};
use quartet_values::{Stop, Value};

use crate::Machine;
use crate::heap::{Live, field, header, text};
use crate::operators::are_equal;
use crate::tuning::{FAR_VERSION, FEW_ENTRIES};

/// The part of a slot that numbers its entry, from 1. The rest is from the key's hash.
const ENTRY_MASK: u64 = u32::MAX as u64;

#[derive(Clone, Copy)]
struct Table {
    /// Each key before its value, in their order.
    entries: Array,
    /// For linear probing, two for each entry that there is room for.
    slots: Array,
    count: usize,
}

#[derive(Clone, Copy)]
struct Difference {
    from: Value,
    position: usize,
    /// A value of `HOLE` means that there is no such entry, nor any later one.
    entry: [Value; 2],
}

enum Version {
    Latest(Table),
    Other(Difference),
}

/// The latest key that `get` has found, since `put` is mostly given the same next. A collection voids it.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    map: Value,
    key: Value,
    position: usize,
}

pub(crate) fn is_map(value: Value) -> bool {
    value == Value::EMPTY || header(value) == Some(MAP)
}

fn small(count: usize) -> Value {
    Value::small(count as i64).unwrap_or(Value::ZERO)
}

#[inline]
fn version(map: Value) -> Version {
    let [first, second, third, fourth] = [0, 1, 2, 3].map(|index| field(map, index));
    match second.as_small() {
        Some(position) => Version::Other(Difference {
            from: first,
            position: position as usize,
            entry: [third, fourth],
        }),
        None => {
            // SAFETY: the latest version refers to two arrays.
            let [entries, slots] =
                [first, second].map(|array| unsafe { Array::at(array.object()) });
            Version::Latest(Table { entries, slots, count: third.as_small().unwrap_or(0) as usize })
        }
    }
}

impl Version {
    #[inline]
    fn fields(&self) -> [Value; 4] {
        match *self {
            Version::Latest(Table { entries, slots, count }) => {
                [entries.value(), slots.value(), small(count), Value::ZERO]
            }
            Version::Other(Difference { from, position, entry: [key, value] }) => {
                [from, small(position), key, value]
            }
        }
    }
}

/// The table, and the versions on the way to it, with their differences.
fn way_to_table(mut map: Value) -> (Table, Vec<(Value, Difference)>) {
    let mut way = Vec::new();
    loop {
        match version(map) {
            Version::Latest(table) => return (table, way),
            Version::Other(difference) => {
                way.push((std::mem::replace(&mut map, difference.from), difference))
            }
        }
    }
}

/// In their order. No version changes.
pub(crate) fn entries(map: Value) -> Vec<[Value; 2]> {
    if map == Value::EMPTY {
        return Vec::new();
    }
    let (table, way) = way_to_table(map);
    let mut entries: Vec<[Value; 2]> =
        (0..table.count).map(|position| table.entry(position)).collect();
    for (_, Difference { position, entry, .. }) in way.into_iter().rev() {
        match entries.get_mut(position) {
            _ if entry[1] == HOLE => entries.truncate(position),
            Some(own) => *own = entry,
            None => entries.push(entry),
        }
    }
    entries
}

impl Table {
    #[inline(always)]
    fn entry(self, position: usize) -> [Value; 2] {
        let values = self.entries.values(Side::Above);
        [values[2 * position], values[2 * position + 1]]
    }

    fn room(self) -> usize {
        self.slots.values(Side::Above).len() / 2
    }

    /// The slot that has the key or is to get it, the bits of the key's hash for that slot, and the position of its
    /// entry.
    #[inline]
    fn find(self, key: Value) -> (usize, u64, Option<usize>) {
        let slots = self.slots.values(Side::Above);
        let hash = hash(key) & !ENTRY_MASK;
        let mut index = first_slot(hash, slots.len());
        loop {
            let slot = slots[index].bits();
            let Some(position) = ((slot & ENTRY_MASK) as usize).checked_sub(1) else {
                return (index, hash, None);
            };
            if slot & !ENTRY_MASK == hash && are_equal(self.entry(position)[0], key) {
                return (index, hash, Some(position));
            }
            index = (index + 1) & (slots.len() - 1);
        }
    }

    fn set_slot(self, index: usize, bits: u64) {
        self.slots.values(Side::Above)[index] = Value::from_bits(bits);
    }
}

/// The same for keys that are `eq`. Its upper bits are the best.
#[inline(always)]
fn hash(key: Value) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(32) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let short = match (text(key), layout::as_character(key)) {
        (Some(own), _) => own.as_short(),
        (_, Some(only)) => {
            let mut bytes = [0; 16];
            only.encode_utf8(&mut bytes);
            Some(u128::from_le_bytes(bytes))
        }
        _ => None,
    };
    short.map_or_else(
        || mix(0, view::hash(&Live::from(key))),
        |short| mix(mix(0, short as u64), (short >> u64::BITS) as u64),
    )
}

fn first_slot(hash: u64, slots: usize) -> usize {
    (hash >> (u64::BITS - slots.trailing_zeros())) as usize
}

impl Machine<'_> {
    pub(crate) fn map_size(&mut self, map: Value) -> Result<usize, Stop> {
        Ok(self.table(&mut [map])?.count)
    }

    #[inline]
    pub(crate) fn get(&mut self, mut operands: [Value; 3]) -> Result<Value, Stop> {
        if operands[0] == Value::EMPTY {
            return Ok(operands[2]);
        }
        let table = self.table(&mut operands)?;
        let (.., position) = table.find(operands[1]);
        self.state().found =
            position.map(|position| Found { map: operands[0], key: operands[1], position });
        Ok(position.map_or(operands[2], |position| table.entry(position)[1]))
    }

    #[inline]
    pub(crate) fn put(&mut self, [map, key, value]: [Value; 3]) -> Result<Value, Stop> {
        let mut held = [map, key, value];
        if map == Value::EMPTY {
            held[0] = self.empty_map(&mut held)?;
        }
        self.table(&mut held)?;
        let object = self.allocate(MAP.words(), &mut held)?;
        let [map, key, value] = held;
        let Version::Latest(mut table) = version(map) else {
            unreachable!("it has just been made the latest")
        };
        if table.count == table.room() {
            self.enlarge(table)?;
        }
        let (slot, hash, found) = match self.state().found {
            Some(latest) if latest.map == map && latest.key == key => (0, 0, Some(latest.position)),
            _ => table.find(key),
        };
        let position = found.unwrap_or(table.count);
        let entry = found.map_or([key, HOLE], |position| table.entry(position));
        if found.is_none() {
            table.set_slot(slot, hash | (position as u64 + 1));
            table.count += 1;
        }
        self.set_entry(table, position, [entry[0], value]);
        let fresh = Value::pointer(object, MAP.class());
        // SAFETY: the object has room for its header and four fields.
        unsafe {
            object.write(MAP.0);
            object.add(1).cast::<[Value; 4]>().write(Version::Latest(table).fields());
        }
        self.set_version(map, Version::Other(Difference { from: fresh, position, entry }));
        Ok(fresh)
    }

    fn empty_map(&mut self, held: &mut [Value]) -> Result<Value, Stop> {
        let [entries, slots] = [0, RAW]
            .map(|flavour| Header::new(Kind::Array, FIXED_WORDS + 2 * FEW_ENTRIES, flavour));
        let start = self.allocate(entries.words() + slots.words() + MAP.words(), held)?;
        // SAFETY: the three objects fill the new words.
        unsafe {
            let second = start.add(entries.words());
            let map = second.add(slots.words());
            let table = Table {
                entries: Array::write(start, entries),
                slots: Array::write(second, slots),
                count: 0,
            };
            map.write(MAP.0);
            map.add(1).cast::<[Value; 4]>().write(Version::Latest(table).fields());
            Ok(Value::pointer(map, MAP.class()))
        }
    }

    /// Doubles its room. The slots are as if the entries had come in their order, so that the last can be taken out by
    /// clearing its own.
    #[cold]
    fn enlarge(&mut self, table: Table) -> Result<(), Stop> {
        let length = 4 * table.room();
        if length > ENTRY_MASK as usize || length * size_of::<Value>() > self.max_memory() / 2 {
            return Err(Stop::OutOfMemory);
        }
        let mut used = vec![0; table.count];
        for slot in
            table.slots.values(Side::Above).iter().map(|slot| slot.bits()).filter(|&slot| slot != 0)
        {
            used[(slot & ENTRY_MASK) as usize - 1] = slot;
        }
        for array in [table.entries, table.slots] {
            array.grow(Side::Above, length, self.owners())?;
        }
        let slots = table.slots.values(Side::Above);
        slots.fill(Value::ZERO);
        for slot in used {
            let mut index = first_slot(slot, length);
            while slots[index] != Value::ZERO {
                index = (index + 1) % length;
            }
            slots[index] = Value::from_bits(slot);
        }
        Ok(())
    }

    #[inline(always)]
    fn set_entry(&mut self, table: Table, position: usize, [key, value]: [Value; 2]) {
        if table.entry(position)[0] != key {
            table.entries.fill((Side::Above, 2 * position), key, self.owners());
        }
        table.entries.fill((Side::Above, 2 * position + 1), value, self.owners());
    }

    #[inline(always)]
    fn set_version(&mut self, map: Value, version: Version) {
        for (index, value) in version.fields().into_iter().enumerate() {
            let slot = map.object().wrapping_add(1 + index).cast::<Value>();
            // SAFETY: a map has four fields.
            unsafe { slot.write(value) };
            if value.is_pointer() {
                self.remember(slot);
            }
        }
    }

    /// Makes the first of the values, which is a map, the latest version.
    #[inline]
    fn table(&mut self, held: &mut [Value]) -> Result<Table, Stop> {
        match version(held[0]) {
            Version::Latest(table) => Ok(table),
            Version::Other(_) => self.reroot(held),
        }
    }

    #[inline(never)]
    fn reroot(&mut self, held: &mut [Value]) -> Result<Table, Stop> {
        let (mut table, way) = way_to_table(held[0]);
        if way.len() > FAR_VERSION + table.count {
            return self.separate(held);
        }
        for (map, Difference { from, position, entry }) in way.into_iter().rev() {
            let undone =
                if position < table.count { table.entry(position) } else { [entry[0], HOLE] };
            if entry[1] == HOLE {
                table.set_slot(table.find(undone[0]).0, 0);
                table.count -= 1;
            } else if position == table.count {
                let (slot, hash, _) = table.find(entry[0]);
                table.set_slot(slot, hash | (position as u64 + 1));
                table.count += 1;
            }
            self.set_entry(table, position, entry);
            self.set_version(
                from,
                Version::Other(Difference { from: map, position, entry: undone }),
            );
            self.set_version(map, Version::Latest(table));
        }
        Ok(table)
    }

    /// Gives the first of the values a table of its own. It has room for all versions that are told from this one.
    #[cold]
    fn separate(&mut self, held: &mut [Value]) -> Result<Table, Stop> {
        let room = way_to_table(held[0]).0.room();
        let empty = self.empty_map(held)?;
        let mut table = way_to_table(empty).0;
        while table.room() < room {
            self.enlarge(table)?;
        }
        for entry in entries(held[0]) {
            let (slot, hash, _) = table.find(entry[0]);
            self.set_entry(table, table.count, entry);
            table.count += 1;
            table.set_slot(slot, hash | table.count as u64);
        }
        self.set_version(held[0], Version::Latest(table));
        Ok(table)
    }
}
