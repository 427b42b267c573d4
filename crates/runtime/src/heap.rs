//! The two generations of the heap, and when each is collected.
//!
//! Objects are born in the *nursery*. A *minor* collection moves its survivors to the *old* space.
//! When that might overflow, a *major* collection moves all live objects to a new old space.
//! Objects never change once they are filled in, so an old one never points to a young one.

use crate::Stop;
use crate::collector::Evacuation;
use crate::layout::{Value, WORD};
use crate::space::Space;

const NURSERY_BYTES: usize = 1 << 20;
/// The old space may grow to this many times its live data before the next major collection.
const GROWTH: usize = 3;

/// Everything outside the heap that holds values.
pub(crate) trait Roots {
    fn each(&mut self, visit: &mut dyn FnMut(&mut Value));
}

#[repr(C)]
pub(crate) struct Heap {
    pub nursery: Space,
    old: Space,
    /// Collect at every allocation, to find pointers that the roots miss.
    stress: bool,
    collections: u64,
}

impl Heap {
    pub fn new(max_memory: usize, stress: bool) -> Result<Heap, Stop> {
        let words = NURSERY_BYTES.min(max_memory / 16).max(1024) / WORD;
        let mut nursery = Space::new(words)?;
        if stress {
            nursery.limit_to(0);
        }
        Ok(Heap { nursery, old: Space::new(4 * words)?, stress, collections: 0 })
    }

    pub fn bytes_held(&self) -> usize {
        (self.nursery.capacity() + self.old.used()) * WORD
    }

    /// Collects, and then takes `words` words for the caller to fill with whole objects before the
    /// next collection. The heap may use `budget` bytes in all, copies included.
    ///
    /// # Safety
    ///
    /// `roots` visits every value that will be used again, and every object is filled in.
    pub unsafe fn collect_and_take(
        &mut self,
        words: usize,
        budget: usize,
        roots: &mut dyn Roots,
    ) -> Result<*mut u64, Stop> {
        // What does not fit in the nursery starts life old. As the nursery is empty by then, it
        // cannot point there.
        let old_words = if words > self.nursery.capacity() / 2 { words } else { 0 };
        self.collections += 1;
        let is_major = self.nursery.used() + old_words > self.old.free()
            || self.bytes_held() > budget
            || self.stress && self.collections.is_multiple_of(8);
        if is_major {
            // SAFETY: by this function's contract.
            unsafe { self.collect_all(old_words, budget, roots)? };
        } else {
            let from = [self.nursery.addresses(), 0..0];
            // SAFETY: the objects are filled in, and the old space has room for the nursery.
            evacuate(unsafe { Evacuation::new(from, &mut self.old) }, roots);
        }
        self.empty_nursery(words - old_words);
        let space = if old_words > 0 { &mut self.old } else { &mut self.nursery };
        space.take(words).ok_or(Stop::OutOfMemory)
    }

    /// # Safety
    ///
    /// As for [`collect_and_take`](Self::collect_and_take).
    unsafe fn collect_all(
        &mut self,
        wanted: usize,
        budget: usize,
        roots: &mut dyn Roots,
    ) -> Result<(), Stop> {
        let nursery = self.nursery.capacity();
        // The old space and its copy must fit side by side.
        let most = (budget / WORD).saturating_sub(nursery) / 2;
        let allowance = |live: usize| (GROWTH * live + wanted + 4 * nursery).min(most);
        let at_worst = self.old.used() + self.nursery.used();
        let mut to = Space::new(allowance(at_worst).max(at_worst))?;
        let from = [self.nursery.addresses(), self.old.addresses()];
        // SAFETY: the objects are filled in, and `to` has room for all of them.
        evacuate(unsafe { Evacuation::new(from, &mut to) }, roots);
        let live = to.used();
        to.limit_to(allowance(live));
        self.old = to;
        // With less to spare than this, a run would do little but collect.
        if live + live / 16 + wanted > most { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn empty_nursery(&mut self, wanted: usize) {
        if self.stress {
            // SAFETY: these words are in the nursery, and nothing may refer to them any more.
            unsafe { self.nursery.start.write_bytes(0xAB, self.nursery.used()) };
            self.nursery.limit_to(wanted);
        }
        self.nursery.top = self.nursery.start;
    }
}

fn evacuate(mut evacuation: Evacuation, roots: &mut dyn Roots) {
    roots.each(&mut |slot| evacuation.visit(slot));
    evacuation.finish();
}
