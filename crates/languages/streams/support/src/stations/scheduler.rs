//! Decides what is computed next, when native code asks for an element that is not there.
//!
//! It first *speculates*: it has the station advanced by as many rows as its ring has room for, whether they will be
//! demanded or not. That is fast, and nothing can tell, since a speculation gives up where it would have to wait for
//! input, warn, fail, or spend more than its fuel. Only if it gives up before the element that was demanded is that
//! one *filled in*, by code that demands just what the language says.
//!
//! A ring that is full may be held back by a station that no one has asked for lately, as `total` in `total asa iseod
//! x`. That one is made to *catch up*, by speculation too. The ring grows only if this does not help.
//!
//! A routine cannot call native code. So it returns a job, and is resumed with the job's result.

use quartet_streams_data::layout::{FALSE, HOLE, JOB_TAG, TRUE};
use quartet_streams_data::network::{self, Mark, Role, UNLIMITED};
use quartet_values::layout::PAYLOAD_SHIFT;
use quartet_values::{Stop, Value};
use smallvec::SmallVec;

use super::Stations;
use crate::Machine;
use crate::heap::Live;
use crate::tuning::{FEW_ROWS, MEMORY_PER_FUEL, MOST_FIRST_ROWS};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Urgency {
    /// No one has asked: the station is only to let go of rows.
    CatchingUp,
    /// For a speculation that has already computed what was demanded.
    Ahead,
    /// For one that has not.
    Soon,
    Demanded,
}

#[derive(Clone, Copy)]
pub(super) struct Request {
    member: usize,
    station: usize,
    row: u64,
    urgency: Urgency,
    /// What was left of the fuel when it was made.
    fuel: u64,
    /// Whether speculation has got no further.
    is_stuck: bool,
    /// The latest ring that others were to catch up with, how much of it was needed then, and by which station.
    held_back: Option<(usize, u64, usize)>,
    job: Job,
}

#[derive(Clone, Copy)]
enum Job {
    None,
    /// With how far the station had come.
    Advance(u64),
    /// With the row or the test, and the earliest that was being filled in before.
    Fill(u64, u64),
}

enum Step {
    Again,
    Answer(Live),
    Run(usize),
    /// Up to so many elements of the input.
    Take(usize),
}

impl Machine<'_> {
    /// The element, a `HOLE` if a speculation is to give up, or a job.
    pub(crate) fn request(&mut self, member: usize, row: u64) -> Result<Value, Stop> {
        let stations = &mut self.state().stations;
        let urgency = match stations.requests.last() {
            _ if stations.board[network::FUEL] as i64 > UNLIMITED => Urgency::Demanded,
            Some(&Request { job: Job::Advance(_), station, row, urgency, .. })
                if urgency < Urgency::Soon || row < stations.solid(station) =>
            {
                Urgency::Ahead
            }
            _ => Urgency::Soon,
        };
        stations.open(member, row, urgency);
        self.go_on()
    }

    /// Goes on with the latest request, given the result of its job.
    pub(crate) fn resume(&mut self, result: Value) -> Result<Value, Stop> {
        self.state().stations.finish_job(result);
        self.go_on()
    }

    fn go_on(&mut self) -> Result<Value, Stop> {
        loop {
            let crate::State { stations, ports, .. } = self.state();
            let Request { station, urgency, fuel, .. } = *stations.latest();
            let rings: SmallVec<[usize; 4]> = match ports {
                Some(ports) if stations.role(station) == Role::Input => {
                    ports.in_step_with(station).filter(|&input| input < stations.inputs()).collect()
                }
                _ => [station].into_iter().collect(),
            };
            match stations.step(&rings)? {
                Step::Again => {}
                Step::Run(job) => {
                    return Ok(Value::from_bits((job as u64) << PAYLOAD_SHIFT | JOB_TAG));
                }
                Step::Take(most) => {
                    let count = self.take_input(station, most, urgency == Urgency::Demanded)?;
                    let stations = &mut self.state().stations;
                    stations.latest().is_stuck = count == 0;
                    *stations.fuel() = stations.fuel().wrapping_sub(count as u64);
                }
                Step::Answer(element) => {
                    stations.requests.pop();
                    if urgency != Urgency::CatchingUp {
                        return self.boxed(element);
                    }
                    *stations.fuel() = fuel;
                    let waiting = stations.latest().station;
                    stations.all[waiting].is_busy = false;
                }
            }
        }
    }
}

impl Stations {
    fn open(&mut self, member: usize, row: u64, urgency: Urgency) {
        let station = self.station_of(member);
        let fuel = *self.fuel();
        let job = Job::None;
        self.requests.push(Request {
            member,
            station,
            row,
            urgency,
            fuel,
            is_stuck: false,
            held_back: None,
            job,
        });
    }

    fn latest(&mut self) -> &mut Request {
        self.requests.last_mut().unwrap_or_else(|| unreachable!("each step is for a request"))
    }

    /// Its solid rows, or for a search its tests.
    fn progress(&self, station: usize) -> u64 {
        self.mark(
            station,
            if self.role(station) == Role::Search { Mark::Cursor } else { Mark::Solid },
        )
    }

    fn room(&self, station: usize) -> u64 {
        self.limit(station) - self.solid(station)
    }

    /// `rings` are the stations that get rows whenever that of the latest request does.
    fn step(&mut self, rings: &[usize]) -> Result<Step, Stop> {
        let Request { member, station, row, urgency, is_stuck, .. } = *self.latest();
        let is_demanded = urgency == Urgency::Demanded;
        if urgency == Urgency::CatchingUp && row < self.solid(station) {
            return Ok(Step::Answer(HOLE.into()));
        } else if let Some(element) = self.known(member, row) {
            return Ok(Step::Answer(element));
        } else if let Some(last) = self.all[station].last {
            self.repeat(member, last);
            return Ok(Step::Answer(last.into()));
        } else if !is_demanded
            && (is_stuck || self.all[station].is_busy || (*self.fuel() as i64) < 0)
        {
            return Ok(Step::Answer(HOLE.into()));
        } else if is_stuck {
            return self.fill();
        }
        let may_skip = self.role(station) == Role::Steps && row >= self.limit(station);
        if may_skip || rings.iter().any(|&ring| self.room(ring) <= self.capacity(ring) / 4) {
            self.forget();
            for &ring in rings {
                if let Some(step) = self.make_room(ring)? {
                    return Ok(step);
                }
            }
        }
        let room = rings.iter().map(|&ring| self.room(ring)).min().unwrap_or(0);
        let own = &mut self.all[station];
        if room == 0 || is_demanded && own.rest > 0 {
            own.rest = own.rest.saturating_sub(is_demanded.into());
            self.latest().is_stuck = true;
            return Ok(Step::Again);
        } else if self.role(station) == Role::Input {
            return Ok(Step::Take(room as usize));
        }
        if is_demanded {
            *self.fuel() = self.all[station].fuel as u64;
        }
        self.all[station].is_busy = true;
        self.latest().job = Job::Advance(self.progress(station));
        self.board[network::ARGUMENTS[0]] =
            self.limit(station).min(self.network.stations[station].rows);
        self.board[network::ARGUMENTS[1]] = self.progress(station) + self.board[network::FUEL] + 1;
        Ok(Step::Run(station))
    }

    /// Fills the room in the ring of a station that has ended, so that native code finds those rows by itself.
    fn repeat(&mut self, member: usize, last: Value) {
        let station = self.station_of(member);
        self.forget();
        (self.solid(station)..self.limit(station)).for_each(|row| self.set(member, row, last));
        self.set_mark(station, Mark::Solid, self.limit(station));
    }

    /// Sees to it that half of a ring is free, unless the request is not worth that. Returns a step if another station
    /// must catch up first.
    fn make_room(&mut self, ring: usize) -> Result<Option<Step>, Stop> {
        let has_all = self.limit(ring) >= self.network.stations[ring].rows;
        if has_all || self.room(ring) >= self.capacity(ring) / 2 {
            return Ok(None);
        }
        let laggard = self.all[ring].needed_by;
        let held_back = Some((ring, self.all[ring].needed, laggard));
        let Request { station, urgency, .. } = *self.latest();
        // The rings of a table take their turns in order, or they would take them for ever.
        let before = self.latest().held_back;
        let is_new = before != held_back && before.is_none_or(|(earlier, ..)| earlier <= ring);
        if is_new
            && laggard != station
            && !self.all[laggard].is_busy
            && self.role(laggard) != Role::Reader
        {
            self.latest().held_back = held_back;
            self.all[station].is_busy = true;
            self.open(self.all[laggard].members[0], self.end(laggard), Urgency::CatchingUp);
            // However costly its steps are, the ring grows only until there is fuel for one.
            let share = self.capacity(ring).div_ceil(MOST_FIRST_ROWS as u64);
            *self.fuel() = (share * self.board[network::BUDGET]).min(self.most_fuel() as u64);
            return Ok(Some(Step::Again));
        } else if urgency >= Urgency::Soon {
            self.grow(ring)?;
        }
        Ok(None)
    }

    fn most_fuel(&self) -> i64 {
        (self.max_memory / MEMORY_PER_FUEL) as i64
    }

    /// Asks for what the latest request needs next to be computed as the language says.
    fn fill(&mut self) -> Result<Step, Stop> {
        let Request { member, station, row: wanted, .. } = *self.latest();
        let mut row = wanted;
        if self.role(station) == Role::Search {
            row = self.progress(station);
        } else {
            if self.network.members[member].is_recurrence {
                let latest_known = (self.solid(station)..self.end(station).min(wanted))
                    .rfind(|&row| self.known(member, row).is_some());
                row = latest_known.map_or(self.solid(station), |known| known + 1);
            }
            while row >= self.limit(station) {
                self.grow(station)?;
            }
            for begun in self.end(station)..=row {
                for index in 0..self.all[station].members.len() {
                    self.set(self.all[station].members[index], begun, HOLE);
                }
            }
            self.all[station].end = self.end(station).max(row + 1);
        }
        let before = self.all[station].filling;
        self.all[station].filling = before.min(row);
        self.latest().job = Job::Fill(row, before);
        self.board[network::ARGUMENTS[0]] = row;
        Ok(Step::Run(self.network.filling(member)))
    }

    fn finish_job(&mut self, result: Value) {
        let Request { member, station, urgency, fuel, job, .. } = *self.latest();
        self.latest().job = Job::None;
        match job {
            Job::Advance(before) => {
                let steps = self.progress(station) - before;
                let left = *self.fuel() as i64 - steps as i64;
                self.all[station].is_busy = false;
                self.latest().is_stuck = steps == 0;
                *self.fuel() = if urgency == Urgency::Demanded { fuel } else { left as u64 };
                if urgency == Urgency::Demanded {
                    self.learn(station, steps, left < 0);
                }
            }
            Job::Fill(row, before) => {
                self.all[station].filling = before;
                self.latest().is_stuck = false;
                if self.role(station) == Role::Search {
                    return self.record_test(member, row, result);
                }
                self.set(member, row, result);
                while self.is_whole(station, self.solid(station)) {
                    self.set_mark(station, Mark::Solid, self.solid(station) + 1);
                }
            }
            Job::None => unreachable!("only a job is resumed after"),
        }
    }

    /// Keeps the work that speculations lose to a small share of all.
    fn learn(&mut self, station: usize, steps: u64, has_run_out: bool) {
        let most = self.most_fuel();
        let own = &mut self.all[station];
        if steps > 0 {
            own.failures = 0;
            own.fuel =
                if has_run_out && steps < FEW_ROWS { most.min(2 * own.fuel) } else { own.fuel };
        } else if has_run_out {
            own.rest = 1 << own.failures;
            own.failures = (own.failures + 1).min(u32::BITS);
        }
    }

    /// A speculation may have got past the test while it was being filled in.
    fn record_test(&mut self, member: usize, time: u64, outcome: Value) {
        let station = self.station_of(member);
        if self.progress(station) != time {
            return;
        } else if outcome != TRUE && outcome != FALSE {
            return self.all[station].last = Some(outcome);
        }
        self.set_mark(station, Mark::Cursor, time + 1);
        if outcome == TRUE {
            let row = self.solid(station);
            self.set(member, row, Value::small(time as i64).unwrap_or(Value::ZERO));
            self.set_mark(station, Mark::Solid, row + 1);
        }
    }
}
