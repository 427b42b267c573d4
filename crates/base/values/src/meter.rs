//! Counts the bytes that a thread holds from the allocator, so that the reference engines can keep to a memory
//! limit. An allocator must [`count`] them. Without one that does, a [`Meter`] reads 0.

use std::cell::Cell;

use crate::Stop;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static TAKEN: Cell<usize> = const { Cell::new(0) };
}

/// What a run took. Sizes are in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub allocated: usize,
    pub minor_collections: usize,
    pub major_collections: usize,
    /// The most that the heap held at once, copies included.
    pub peak: usize,
}

/// This thread holds so many more bytes. It never allocates.
#[inline]
pub fn count(change: isize) {
    HELD.set(HELD.get().wrapping_add(change));
    PEAK.set(PEAK.get().max(HELD.get()));
    TAKEN.set(TAKEN.get().wrapping_add(change.max(0) as usize));
}

/// Holds what this thread allocates from now on to a limit.
#[derive(Clone, Copy)]
pub struct Meter {
    start: isize,
    max_memory: usize,
}

impl Meter {
    pub fn start(max_memory: usize) -> Meter {
        Meter { start: HELD.get(), max_memory }
    }

    pub fn max_memory(self) -> usize {
        self.max_memory
    }

    pub fn check(self) -> Result<(), Stop> {
        let held = HELD.get().wrapping_sub(self.start).max(0) as usize;
        if held > self.max_memory { Err(Stop::OutOfMemory) } else { Ok(()) }
    }
}

/// Does `work`, and says what it took from the allocator.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Stats) {
    let held = HELD.get();
    let taken = TAKEN.get();
    PEAK.set(held);
    let result = work();
    let allocated = TAKEN.get().wrapping_sub(taken);
    let peak = (PEAK.get() - held) as usize;
    (result, Stats { allocated, peak, ..Stats::default() })
}
