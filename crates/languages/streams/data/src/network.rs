//! What compiled pLucid tells its routines about the streams that it keeps.
//!
//! A *station* holds some streams that move in step, its *members*, in a ring of *rows*. Each input is a station, and
//! takes its rows from outside. The others have native code, which the routines ask for by *jobs*: to *advance* a
//! station by many rows, or to *fill* in one member of one row.
//!
//! Native code and the routines share the *board*, an array of words. It has those named here, and then some for each
//! station.

/// What a speculation may still spend. Outside one it is far more than [`UNLIMITED`].
pub const FUEL: usize = 0;
/// The fuel of a new speculation.
pub const BUDGET: usize = 1;
/// Those of the latest job: the row to stop before or to fill in, and the test at which a search is to stop.
pub const ARGUMENTS: [usize; 2] = [2, 3];
const HEAD: usize = 4;

pub const UNLIMITED: i64 = i64::MAX / 2;

/// No stream is followed as far as this.
pub const NEVER: u64 = 1 << 62;

/// The words that a station has on the board.
#[derive(Clone, Copy)]
pub enum Mark {
    /// The rows before this one have all their members.
    Solid,
    /// The address of the ring.
    Ring,
    /// One less than the number of rows in the ring.
    Mask,
    /// The next test of a search, or the earliest row that a reader may still ask for.
    Cursor,
}

impl Mark {
    #[inline]
    pub const fn of(self, station: usize) -> usize {
        HEAD + 4 * station + self as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Input,
    /// Each row is made from the one before, and from other stations.
    Steps,
    /// Its rows are the times at which a test is true.
    Search,
    /// It has no rows. It stands for code that reads some, such as that which prints.
    Reader,
}

#[derive(Clone)]
pub struct Station {
    pub role: Role,
    /// No more are ever asked for.
    pub rows: u64,
    /// The words in a row.
    pub width: usize,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub station: usize,
    /// Its word in a row.
    pub offset: usize,
    /// Whether that may be `UNBOXED`, with a real in the next word.
    pub has_real: bool,
    /// Whether each element needs the one before.
    pub is_recurrence: bool,
}

/// A member, and how far a row of it lies after some other.
pub type Hop = (usize, i64);

/// The earliest row that some code of one station reads of a member.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Read {
    pub by: usize,
    /// Whether the path starts at 0, and not at the row or the test that the station is working on.
    pub is_fixed: bool,
    /// Each hop but the last finds a position, from which the next one counts.
    pub path: Vec<Hop>,
}

/// The first stations are the inputs, and so are the first members.
#[derive(Clone, Default)]
pub struct Network {
    pub stations: Vec<Station>,
    pub members: Vec<Member>,
    pub reads: Vec<Read>,
    /// So many elements at the start of the first input are never forgotten.
    pub pinned: usize,
}

impl Network {
    pub fn of_inputs(count: usize) -> Network {
        let mut network = Network::default();
        for _ in 0..count {
            let station = network.add_station(Role::Input, NEVER);
            network.add_member(station, true, true);
        }
        network
    }

    pub fn add_station(&mut self, role: Role, rows: u64) -> usize {
        self.stations.push(Station { role, rows, width: 0 });
        self.stations.len() - 1
    }

    pub fn add_member(&mut self, station: usize, has_real: bool, is_recurrence: bool) -> usize {
        let width = &mut self.stations[station].width;
        self.members.push(Member { station, offset: *width, has_real, is_recurrence });
        *width += 1 + usize::from(has_real);
        self.members.len() - 1
    }

    /// Returns its station.
    pub fn add_reader(&mut self, member: usize) -> usize {
        let by = self.add_station(Role::Reader, 0);
        self.reads.push(Read { by, is_fixed: false, path: vec![(member, 0)] });
        by
    }

    /// The number of the job that fills in a member. A station's own number is that of the job that advances it.
    pub fn filling(&self, member: usize) -> usize {
        self.stations.len() + member
    }

    pub fn to_words(&self) -> Vec<u64> {
        let counts = [self.pinned, self.stations.len(), self.members.len(), self.reads.len()];
        let mut words = counts.map(|count| count as u64).to_vec();
        words.extend(self.stations.iter().flat_map(|station| [station.role as u64, station.rows]));
        for Member { station, has_real, is_recurrence, .. } in &self.members {
            words.extend([*station as u64, u64::from(*has_real), u64::from(*is_recurrence)]);
        }
        for Read { by, is_fixed, path } in &self.reads {
            words.extend([*by as u64, u64::from(*is_fixed), path.len() as u64]);
            words.extend(path.iter().flat_map(|&(member, shift)| [member as u64, shift as u64]));
        }
        words
    }

    pub fn from_words(words: &[u64]) -> Network {
        const ROLES: [Role; 4] = [Role::Input, Role::Steps, Role::Search, Role::Reader];
        let mut words = words.iter().copied();
        let mut next = || words.next().unwrap_or(0);
        let [pinned, stations, members, reads] = [(); 4].map(|()| next() as usize);
        let mut network = Network { pinned, ..Network::default() };
        for _ in 0..stations {
            network.add_station(ROLES[next() as usize], next());
        }
        for _ in 0..members {
            network.add_member(next() as usize, next() != 0, next() != 0);
        }
        for _ in 0..reads {
            let [by, is_fixed, hops] = [(); 3].map(|()| next() as usize);
            let path = (0..hops).map(|_| (next() as usize, next() as i64)).collect();
            network.reads.push(Read { by, is_fixed: is_fixed != 0, path });
        }
        network
    }
}
