//! The rows that the [stations](quartet_streams_data::network) of a run hold.
//!
//! ```text
//!   forgotten  |  whole rows  |  rows with holes  |  not begun
//!            first          solid                end
//! ```
//!
//! Native code reads a row before `solid` by itself. For any other it asks the [`scheduler`]. When a ring is full,
//! [`retention`] finds the rows that no one will read again.

mod input;
mod retention;
mod scheduler;

use std::ops::Range;

use quartet_streams_data::layout::{HOLE, UNBOXED};
use quartet_streams_data::network::{self, Mark, Member, NEVER, Network, Role};
use quartet_values::layout::WORD;
use quartet_values::{Stop, Value};
use scheduler::Request;

use crate::heap::Live;
use crate::tuning::{FIRST_FUEL, LEAST_ROWS, MEMORY_PER_FUEL, MEMORY_PER_ROW, MOST_FIRST_ROWS};

pub(crate) struct Stations {
    network: Network,
    board: Box<[u64]>,
    all: Vec<Station>,
    /// Those that are not answered yet, the latest last.
    requests: Vec<Request>,
    /// The first elements of the first input, once they have left its ring.
    pinned: Vec<Live>,
    max_memory: usize,
}

#[derive(Default)]
struct Station {
    ring: Vec<u64>,
    /// Its members, and the reads that its code makes.
    members: Vec<usize>,
    reads: Vec<usize>,
    first: u64,
    /// It may lag behind `solid`.
    end: u64,
    /// What all further rows hold, once an input has ended or a search has met a bad test.
    last: Option<Value>,
    /// Whether its code reads its own rows.
    has_state: bool,
    /// Whether it is being advanced, or is waiting for others to catch up.
    is_busy: bool,
    /// The earliest row or test that is being filled in.
    filling: u64,
    /// The earliest row that may still be read, and the station that holds it back.
    needed: u64,
    needed_by: usize,
    /// The earliest row or test that it may still work on.
    front: u64,
    /// The fuel for its next speculation, how many in a row have run out with nothing to show, and how many demands
    /// are to be met without one.
    fuel: i64,
    failures: u32,
    rest: u64,
}

impl Stations {
    pub fn new(network: Network, max_memory: usize) -> Stations {
        let fuel = FIRST_FUEL.min(max_memory / MEMORY_PER_FUEL) as i64;
        let station = |_| Station { filling: NEVER, fuel, ..Station::default() };
        let mut all: Vec<Station> = network.stations.iter().map(station).collect();
        for (number, member) in network.members.iter().enumerate() {
            all[member.station].members.push(number);
        }
        for (number, read) in network.reads.iter().enumerate() {
            let own = &mut all[read.by];
            own.reads.push(number);
            own.has_state |= read.path.iter().any(|(member, _)| own.members.contains(member));
        }
        let mut board: Box<[u64]> = vec![0; Mark::Solid.of(all.len())].into();
        board[network::FUEL] = i64::MAX as u64;
        board[network::BUDGET] = fuel as u64;
        let rows =
            (max_memory / MEMORY_PER_ROW).clamp(LEAST_ROWS, MOST_FIRST_ROWS).next_power_of_two();
        let mut stations =
            Stations { network, board, all, requests: Vec::new(), pinned: Vec::new(), max_memory };
        for station in 0..stations.all.len() {
            let most = stations.network.stations[station].rows.next_power_of_two();
            stations.resize(station, most.min(rows as u64));
        }
        stations
    }

    pub fn board(&mut self) -> *mut u64 {
        self.board.as_mut_ptr()
    }

    #[inline]
    pub fn station_of(&self, member: usize) -> usize {
        self.network.members[member].station
    }

    pub fn inputs(&self) -> usize {
        self.network.stations.iter().take_while(|station| station.role == Role::Input).count()
    }

    #[inline]
    pub fn fuel(&mut self) -> &mut u64 {
        &mut self.board[network::FUEL]
    }

    #[inline]
    pub fn mark(&self, station: usize, mark: Mark) -> u64 {
        self.board[mark.of(station)]
    }

    #[inline]
    pub fn set_mark(&mut self, station: usize, mark: Mark, word: u64) {
        self.board[mark.of(station)] = word;
    }

    #[inline]
    fn solid(&self, station: usize) -> u64 {
        self.mark(station, Mark::Solid)
    }

    fn end(&self, station: usize) -> u64 {
        self.all[station].end.max(self.solid(station))
    }

    fn capacity(&self, station: usize) -> u64 {
        self.mark(station, Mark::Mask) + 1
    }

    /// The first row for which the ring has no room.
    fn limit(&self, station: usize) -> u64 {
        self.all[station].first + self.capacity(station)
    }

    fn role(&self, station: usize) -> Role {
        self.network.stations[station].role
    }

    #[inline]
    fn word(&self, member: usize, row: u64) -> (usize, usize) {
        let Member { station, offset, .. } = self.network.members[member];
        let width = self.network.stations[station].width;
        (station, (row & self.mark(station, Mark::Mask)) as usize * width + offset)
    }

    /// Of a row that is in the ring.
    #[inline]
    pub fn get(&self, member: usize, row: u64) -> Live {
        let (station, word) = self.word(member, row);
        let ring = &self.all[station].ring;
        let value = Value::from_bits(ring[word]);
        Live { value, real: if value == UNBOXED { f64::from_bits(ring[word + 1]) } else { 0.0 } }
    }

    fn set(&mut self, member: usize, row: u64, value: Value) {
        let (station, word) = self.word(member, row);
        self.all[station].ring[word] = value.bits();
    }

    /// Those of the solid rows from `row` on that lie side by side in the ring.
    #[inline]
    pub fn run_from(&self, member: usize, row: u64) -> impl ExactSizeIterator<Item = Value> {
        let (station, word) = self.word(member, row);
        let count = self.solid(station).saturating_sub(row) as usize;
        let width = self.network.stations[station].width;
        let ring = &self.all[station].ring;
        let offset = word % width;
        let rows = &ring[word - offset..ring.len().min(word - offset + count * width)];
        rows.chunks_exact(width).map(move |row| Value::from_bits(row[offset]))
    }

    /// The element, if it has been computed.
    fn known(&self, member: usize, row: u64) -> Option<Live> {
        let station = self.station_of(member);
        if row < self.all[station].first {
            return Some(self.pinned[row as usize]);
        }
        (row < self.end(station))
            .then(|| self.get(member, row))
            .filter(|element| element.value != HOLE)
    }

    fn is_whole(&self, station: usize, row: u64) -> bool {
        row < self.end(station)
            && self.all[station].members.iter().all(|&member| self.get(member, row).value != HOLE)
    }

    fn resize(&mut self, station: usize, rows: u64) {
        let width = self.network.stations[station].width;
        let mut ring = vec![0; rows as usize * width];
        let mask = self.mark(station, Mark::Mask);
        for row in self.all[station].first..self.end(station) {
            let [from, to] = [mask, rows - 1].map(|mask| (row & mask) as usize * width);
            ring[to..to + width].copy_from_slice(&self.all[station].ring[from..from + width]);
        }
        self.set_mark(station, Mark::Ring, ring.as_mut_ptr() as u64);
        self.set_mark(station, Mark::Mask, rows - 1);
        self.all[station].ring = ring;
    }

    fn grow(&mut self, station: usize) -> Result<(), Stop> {
        if self.bytes() + 2 * size_of_val(&self.all[station].ring[..]) > self.max_memory {
            return Err(Stop::OutOfMemory);
        }
        self.resize(station, 2 * self.capacity(station));
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.all.iter().map(|station| station.ring.len() * WORD).sum::<usize>()
            + size_of_val(&self.requests[..])
    }

    /// Shows the collector each value that may still be read.
    ///
    /// Native code may be storing the row after the last, and allocate before it is done. So that row is shown too, and
    /// the rest of the ring is cleared, lest it hold a value that has moved when its turn comes.
    pub fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.forget();
        self.pinned.iter_mut().for_each(|element| visit(&mut element.value));
        for station in 0..self.all.len() {
            let is_stored_natively = self.role(station) == Role::Steps;
            let end = self.limit(station).min(self.end(station) + u64::from(is_stored_natively));
            for index in 0..self.all[station].members.len() {
                let member = self.all[station].members[index];
                for row in self.all[station].first..end {
                    let mut value = self.get(member, row).value;
                    if value.is_pointer() {
                        visit(&mut value);
                        self.set(member, row, value);
                    }
                }
            }
            if is_stored_natively {
                self.clear(station, end..self.limit(station));
            }
        }
    }

    fn clear(&mut self, station: usize, rows: Range<u64>) {
        let width = self.network.stations[station].width;
        let start = (rows.start & self.mark(station, Mark::Mask)) as usize * width;
        let words = (rows.end - rows.start) as usize * width;
        let (wrapped, ahead) = self.all[station].ring.split_at_mut(start);
        let length = words.min(ahead.len());
        ahead[..length].fill(0);
        wrapped[..words - length].fill(0);
    }
}
