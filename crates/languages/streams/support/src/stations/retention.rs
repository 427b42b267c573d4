//! Finds the rows that no one will read again.
//!
//! A reader, such as the code that prints, needs a station from some row on. So that station may still have to work
//! on its first unfinished row from there on, its *front*. The reads in its code say what that needs of others, and so
//! on until nothing changes.

use quartet_streams_data::network::{Mark, NEVER, Read, Role};

use super::{Station, Stations};

impl Stations {
    /// Drops those rows from all rings. A station skips the rows that it has not computed and that no one needs.
    pub(super) fn forget(&mut self) {
        self.find_needs();
        for station in 0..self.all.len() {
            let Station { needed, front, has_state, .. } = self.all[station];
            if self.role(station) == Role::Steps && front < NEVER {
                self.set_mark(station, Mark::Solid, self.solid(station).max(front));
            }
            // The latest position bounds the later ones, and the latest state makes the next.
            let keeps_latest = has_state || self.role(station) == Role::Search;
            let first = needed.min(self.solid(station).saturating_sub(keeps_latest.into()));
            while station == 0 && self.pinned.len() < self.network.pinned.min(first as usize) {
                self.pinned.push(self.get(0, self.pinned.len() as u64));
            }
            self.all[station].first = self.all[station].first.max(first);
        }
    }

    fn find_needs(&mut self) {
        let mut pending = Vec::new();
        for station in 0..self.all.len() {
            let front = match self.role(station) {
                Role::Reader => self.mark(station, Mark::Cursor),
                Role::Search if self.all[station].is_busy => self.mark(station, Mark::Cursor),
                Role::Steps if self.all[station].is_busy => self.solid(station),
                _ => NEVER,
            };
            let own = &mut self.all[station];
            own.needed = NEVER;
            own.front = front.min(own.filling);
            pending.extend((own.front < NEVER).then_some(station));
        }
        while let Some(reader) = pending.pop() {
            for index in 0..self.all[reader].reads.len() {
                let (station, row, laggard) =
                    self.earliest(&self.network.reads[self.all[reader].reads[index]]);
                if row >= self.all[station].needed {
                    continue;
                }
                let front = self.front(station, row);
                let own = &mut self.all[station];
                own.needed = row;
                own.needed_by = laggard;
                if front < own.front {
                    own.front = front;
                    pending.extend((!pending.contains(&station)).then_some(station));
                }
            }
        }
    }

    /// The station that a read ends at, its row there, and the station that must go on for that row to be a later one.
    /// That is the reader, unless it is ahead of the positions that it reads through.
    fn earliest(&self, Read { by, is_fixed, path }: &Read) -> (usize, u64, usize) {
        let mut row = if *is_fixed { 0 } else { self.all[*by].front };
        let mut station = *by;
        let mut laggard = None;
        for (index, &(member, shift)) in path.iter().enumerate() {
            station = self.station_of(member);
            if row < NEVER {
                row = row.saturating_add_signed(shift).min(NEVER - 1);
                if index + 1 < path.len() {
                    laggard = laggard.or((row >= self.solid(station)).then_some(station));
                    row = self.least_position(member, row);
                }
            }
        }
        (station, row, laggard.unwrap_or(*by))
    }

    /// No position from this row on is less. One that is `eod` or `error` leads nowhere, and all after it are so too.
    fn least_position(&self, member: usize, row: u64) -> u64 {
        let station = self.station_of(member);
        let solid = self.solid(station);
        if self.role(station) == Role::Search && row >= solid {
            return if self.all[station].last.is_some() {
                NEVER
            } else {
                self.mark(station, Mark::Cursor)
            };
        }
        let Some(latest) = solid.checked_sub(1) else { return 0 };
        let position = self.get(member, row.min(latest).max(self.all[station].first)).value;
        position.as_small().map_or(NEVER, |position| position as u64)
    }

    /// Given the earliest row that is needed.
    fn front(&self, station: usize, needed: u64) -> u64 {
        let own = &self.all[station];
        let mut row = needed.max(self.solid(station));
        if own.has_state {
            row = row.min(self.end(station));
        }
        while self.is_whole(station, row) {
            row += 1;
        }
        match self.role(station) {
            _ if row >= self.network.stations[station].rows || own.last.is_some() => NEVER,
            Role::Steps => row,
            Role::Search => self.mark(station, Mark::Cursor),
            Role::Input | Role::Reader => NEVER,
        }
    }
}
