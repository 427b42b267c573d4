//! The generations of the heap, and when each is collected.
//!
//! Objects are born in the *nursery*. A *minor* collection makes survivors of the live ones, and
//! moves the last one's survivors to the *old* space. Without that second chance, the end of a lazy
//! list would always be old, and would keep all that follows it alive. When the old space might
//! overflow, a *major* collection moves it too.
//!
//! The places in old objects that refer to young ones are *remembered*, as roots for minor
//! collections. The nursery grows with the other roots, so that a deep stack is not scanned often,
//! and with its survivors, so that what lives a little longer is not all copied.

use quartet_values::layout::{BARE_PAIR, Header, Value, WORD};
use quartet_values::{Stats, Stop};

use crate::arrays::Owners;
use crate::collector::Evacuation;
use crate::space::{Extent, Space};
use crate::tuning::{
    LEAST_OLD_WORDS, MOST_FOR_SURVIVORS, NURSERY_BYTES, OLD_GROWTH, SURVIVOR_RATIO,
};

/// Everything outside the heap that holds values.
pub(crate) trait Roots {
    fn each(&mut self, visit: impl FnMut(&mut Value));

    /// About how many words there are to look at.
    fn size(&self) -> usize;
}

#[repr(C)]
pub(crate) struct Heap {
    pub nursery: Space,
    survivors: Space,
    /// Where the next survivors go.
    spare: Space,
    pub old: Space,
    remembered: Vec<*mut Value>,
    pub owners: Owners,
    least_nursery: usize,
    /// The words that survived the last major collection.
    live: usize,
    /// Collect at every allocation, to find pointers that the roots miss.
    stress: bool,
    stats: Stats,
}

impl Heap {
    pub fn new(max_memory: usize, stress: bool) -> Result<Heap, Stop> {
        let words = NURSERY_BYTES.min(max_memory / 16).max(1024) / WORD;
        let mut nursery = Space::new(words)?;
        nursery.limit_to(if stress { 0 } else { words });
        let survivors = Space::new(0)?;
        let spare = Space::new(0)?;
        let old = Space::new(4 * words)?;
        let mut owners = Owners::default();
        owners.old_space = old.extent();
        Ok(Heap {
            owners,
            nursery,
            survivors,
            spare,
            old,
            remembered: Vec::new(),
            least_nursery: words,
            live: 0,
            stress,
            stats: Stats::default(),
        })
    }

    pub fn bytes_held(&self) -> usize {
        (self.nursery.used()
            + self.nursery.free()
            + self.survivors.used()
            + self.old.used()
            + self.remembered.len())
            * WORD
            + self.owners.bytes()
    }

    /// Whether it may fit in so many bytes, once its garbage is gone. If only so, the next allocation collects.
    pub fn may_fit(&mut self, budget: usize) -> bool {
        let fits = self.bytes_held() < budget;
        if !fits {
            self.nursery.limit = self.nursery.top;
        }
        fits || self.live * WORD < budget
    }

    pub fn stats(&self) -> Stats {
        let in_use = (self.nursery.used() + self.survivors.used() + self.old.used()) * WORD
            + self.owners.bytes();
        Stats {
            allocated: self.stats.allocated + self.nursery.used() * WORD,
            peak: self.stats.peak.max(in_use),
            ..self.stats
        }
    }

    /// Notes that a value was stored in an object, at `slot`.
    #[inline]
    pub fn remember(&mut self, slot: *mut Value) {
        if self.old.extent().holds(slot as usize) {
            self.remembered.push(slot);
        }
    }

    /// Collects, and leaves room for `words` words in the nursery. The heap may use `budget` bytes
    /// in all, copies included.
    ///
    /// # Safety
    ///
    /// `roots` visits every value that will be used again, every object is filled in, and every
    /// store into an old object has been remembered.
    pub unsafe fn collect(
        &mut self,
        words: usize,
        budget: usize,
        roots: &mut impl Roots,
    ) -> Result<(), Stop> {
        // A run that never collects is too short, or too small, to be worth the system calls.
        if self.stats.minor_collections + self.stats.major_collections == 0 {
            crate::allocator::trim();
        }
        self.stats = self.stats();
        let young = self.nursery.used() + self.survivors.used();
        let wanted = (roots.size() / 2)
            .max((SURVIVOR_RATIO * self.survivors.used()).min(MOST_FOR_SURVIVORS));
        let nursery = self.least_nursery.max(wanted.min(budget / WORD / 16)).max(2 * words);
        let is_major = self.newest_when_copied() + self.survivors.used() > self.old.free()
            || self.bytes_held() > budget
            || self.owners.wants_major_collection()
            || self.stress
                && self.stats.minor_collections % 8 == 7
                && self.stats.major_collections * 8 < self.stats.minor_collections;
        self.spare.reset(self.newest_when_copied().max(2 * self.least_nursery))?;
        // SAFETY: by this function's contract.
        let copied = unsafe {
            if is_major { self.major(nursery, budget, roots)? } else { self.minor(roots) }
        };
        self.stats.peak = self.stats.peak.max((young + copied) * WORD);
        if self.stress {
            for space in [&self.nursery, &self.survivors] {
                // SAFETY: these words are in the space, and nothing may refer to them any more.
                unsafe { space.start.add(1).write_bytes(0xAB, space.used()) };
            }
        }
        std::mem::swap(&mut self.survivors, &mut self.spare);
        self.nursery.reset(nursery)?;
        if self.stress {
            self.nursery.limit_to(words);
        }
        Ok(())
    }

    /// The most words that the copies of what is in the nursery may take, as its pairs get headers.
    fn newest_when_copied(&self) -> usize {
        self.nursery.used() * Header::PAIR.words() / BARE_PAIR
    }

    /// Returns the words that are then in use outside the young spaces that it emptied.
    unsafe fn minor(&mut self, roots: &mut impl Roots) -> usize {
        self.stats.minor_collections += 1;
        let slots = std::mem::take(&mut self.remembered);
        let cells = std::mem::take(&mut self.owners.noted);
        let aged = [self.survivors.extent(), Extent::default()];
        // SAFETY: the caller has seen that there is room. Old objects have not moved since their
        // places were remembered.
        unsafe {
            let mut evacuation = Evacuation::new(
                self.nursery.extent(),
                aged,
                &self.spare,
                &self.old,
                &mut self.remembered,
                &mut self.owners.noted,
            );
            roots.each(|slot| evacuation.root(slot));
            slots.into_iter().for_each(|slot| evacuation.old_field(&mut *slot));
            cells.into_iter().for_each(|(array, cell)| evacuation.old_cell(array, cell));
            [self.spare.top, self.old.top] = evacuation.finish();
            self.owners.sweep(false, self.old.extent());
        }
        self.spare.used() + self.old.used()
    }

    /// Returns what [`minor`](Self::minor) does.
    unsafe fn major(
        &mut self,
        nursery: usize,
        budget: usize,
        roots: &mut impl Roots,
    ) -> Result<usize, Stop> {
        self.stats.major_collections += 1;
        // The old space and its copy must fit side by side, and beside what arrays own.
        let most = |owned: usize| (budget.saturating_sub(owned) / WORD).saturating_sub(nursery) / 2;
        let least = LEAST_OLD_WORDS.max(3 * nursery).max(self.owners.bytes() / WORD / 2);
        let allowance = |live: usize, owned: usize| (OLD_GROWTH * live + least).min(most(owned));
        let at_worst = self.old.used() + self.survivors.used() + self.newest_when_copied();
        let mut to = Space::new(allowance(at_worst, 0).max(at_worst))?;
        self.remembered.clear();
        self.owners.noted.clear();
        let aged = [self.survivors.extent(), self.old.extent()];
        // SAFETY: `to` has room for every object.
        let mut evacuation = unsafe {
            Evacuation::new(
                self.nursery.extent(),
                aged,
                &self.spare,
                &to,
                &mut self.remembered,
                &mut self.owners.noted,
            )
        };
        roots.each(|slot| evacuation.root(slot));
        [self.spare.top, to.top] = evacuation.finish();
        // SAFETY: the spaces that were emptied are still there.
        unsafe { self.owners.sweep(true, to.extent()) };
        let live = to.used() + self.spare.used();
        let owned = self.owners.bytes();
        to.limit_to(allowance(live, owned));
        self.live = live;
        let copied = std::mem::replace(&mut self.old, to).used() + live;
        // With less to spare than this, a run would do little but collect.
        if live + live / 16 >= most(owned) { Err(Stop::OutOfMemory) } else { Ok(copied) }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        // SAFETY: the spaces are dropped only after this.
        unsafe { self.owners.free_all() };
    }
}
