//! A contiguous piece of the heap, filled from its start.

use memmap2::{MmapMut, MmapOptions};
use quartet_values::Stop;
use quartet_values::layout::WORD;

#[cfg(target_os = "linux")]
use crate::tuning::LARGE_SPACE;

/// The fields that native code reads and writes come first: see [`offset`](crate::offset).
#[repr(C)]
pub(crate) struct Space {
    /// The first free word.
    pub top: *mut u64,
    /// The end of the space.
    pub limit: *mut u64,
    /// The start of the mapping. Its first word stays free, so that the address of a bare pair is within it.
    pub start: *mut u64,
    pub bytes: usize,
    _memory: MmapMut,
}

impl Space {
    /// Pages take memory only once they are written.
    pub fn new(words: usize) -> Result<Space, Stop> {
        let mapped = MmapOptions::new().len((1 + words) * WORD).no_reserve_swap().map_anon();
        let mut memory = mapped.map_err(|_| Stop::MemoryRefused)?;
        #[cfg(target_os = "linux")]
        if words * WORD >= LARGE_SPACE {
            _ = memory.advise_range(
                memmap2::Advice::HugePage,
                LARGE_SPACE / 2,
                memory.len() - LARGE_SPACE / 2,
            );
        }
        let start = memory.as_mut_ptr().cast::<u64>();
        Ok(Space {
            top: start.wrapping_add(1),
            limit: start.wrapping_add(1 + words),
            start,
            bytes: memory.len(),
            _memory: memory,
        })
    }

    /// The words in use.
    pub fn used(&self) -> usize {
        (self.top as usize - self.start as usize) / WORD - 1
    }

    /// The words that are free.
    pub fn free(&self) -> usize {
        (self.limit as usize).saturating_sub(self.top as usize) / WORD
    }

    /// The words in the whole mapping, which `limit` may stop short of.
    pub fn capacity(&self) -> usize {
        self.bytes / WORD - 1
    }

    /// Takes `words` words, if so many are free.
    pub fn take(&mut self, words: usize) -> Option<*mut u64> {
        (words <= self.free()).then(|| {
            let object = self.top;
            self.top = object.wrapping_add(words);
            object
        })
    }

    /// Lets the space fill up to `words` words, or to its capacity.
    pub fn limit_to(&mut self, words: usize) {
        self.limit = self.start.wrapping_add(1 + words.min(self.capacity()));
    }

    /// The addresses in the mapping.
    pub fn extent(&self) -> Extent {
        Extent { start: self.start as usize, length: self.bytes }
    }

    /// Forgets every object, and makes sure that `words` words fit. A mapping that is far larger
    /// than that is given back.
    pub fn reset(&mut self, words: usize) -> Result<(), Stop> {
        if !(words..=4 * words).contains(&self.capacity()) {
            *self = Space::new(if words > self.capacity() {
                words.next_power_of_two()
            } else {
                words
            })?;
        }
        self.top = self.start.wrapping_add(1);
        self.limit_to(words);
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    start: usize,
    length: usize,
}

impl Extent {
    #[inline]
    pub fn holds(self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.length
    }
}
