//! The stack on which native code runs: as large as the memory limit, and paid for as it is used.

use corosensei::stack::StackPointer;
use memmap2::{MmapMut, MmapOptions};
use quartet_values::Stop;

use crate::allocator::address_space;

/// Room below the lowest limit, for the frame that finds it has passed it, and for the runtime's
/// own functions, which do not check.
const SLACK: usize = 16 << 20;
/// A stack that grows past this asks for huge pages, which saves most page faults.
#[cfg(target_os = "linux")]
const SHALLOW: usize = 4 << 20;
/// A multiple of every page size.
const GUARD: usize = 64 << 10;

pub(crate) struct Stack {
    memory: MmapMut,
}

impl Stack {
    pub fn new(max_memory: usize) -> Result<Stack, Stop> {
        let wanted = max_memory.min(address_space().unwrap_or(1 << 40) / 4);
        let sizes = std::iter::successors(Some(wanted), |size| (*size > GUARD).then_some(size / 2));
        let map = |size: usize| {
            MmapOptions::new()
                .len(size.next_multiple_of(GUARD) + SLACK)
                .stack()
                .no_reserve_swap()
                .map_anon()
                .ok()
        };
        let mut memory = sizes.into_iter().find_map(map).ok_or(Stop::MemoryRefused)?;
        #[cfg(target_os = "linux")]
        {
            _ = memory.advise_range(memmap2::Advice::HugePage, 0, memory.len() - SHALLOW);
        }
        // SAFETY: these are the lowest pages of a mapping that nothing uses yet.
        match unsafe { libc::mprotect(memory.as_mut_ptr().cast(), GUARD, libc::PROT_NONE) } {
            0 => Ok(Stack { memory }),
            _ => Err(Stop::MemoryRefused),
        }
    }

    /// The address at which the stack starts. It grows down from there.
    pub fn top(&self) -> usize {
        self.memory.as_ptr() as usize + self.memory.len()
    }

    /// Gives the system back the pages between two addresses, which nothing is using.
    ///
    /// # Safety
    ///
    /// They lie in a stack, below all its frames.
    pub unsafe fn release(low: usize, high: usize) {
        let low = low.next_multiple_of(GUARD);
        let high = high / GUARD * GUARD;
        // SAFETY: the contents of a stack below its last frame mean nothing.
        unsafe {
            libc::madvise(low as *mut libc::c_void, high.saturating_sub(low), libc::MADV_DONTNEED)
        };
    }

    /// The lowest address that native code may be allowed to reach.
    pub fn floor(&self) -> usize {
        self.memory.as_ptr() as usize + SLACK
    }
}

// SAFETY: the mapping is page-aligned, is larger than the minimum, and ends in a guard.
unsafe impl corosensei::stack::Stack for Stack {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.top()).unwrap_or(StackPointer::MIN)
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.memory.as_ptr() as usize).unwrap_or(StackPointer::MIN)
    }
}
