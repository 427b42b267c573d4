//! The stack on which native code runs: as large as the memory limit, and paid for as it is used.

use corosensei::stack::StackPointer;
use memmap2::{MmapMut, MmapOptions};

use crate::Stop;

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
        let size = max_memory.min(address_space() / 4).next_multiple_of(GUARD) + SLACK;
        let mapped = MmapOptions::new().len(size).stack().no_reserve_swap().map_anon();
        let mut memory = mapped.map_err(|_| Stop::OutOfMemory)?;
        #[cfg(target_os = "linux")]
        {
            _ = memory.advise_range(memmap2::Advice::HugePage, 0, size - SHALLOW);
        }
        // SAFETY: these are the lowest pages of a mapping that nothing uses yet.
        match unsafe { libc::mprotect(memory.as_mut_ptr().cast(), GUARD, libc::PROT_NONE) } {
            0 => Ok(Stack { memory }),
            _ => Err(Stop::OutOfMemory),
        }
    }

    /// The address at which the stack starts. It grows down from there.
    pub fn top(&self) -> usize {
        self.memory.as_ptr() as usize + self.memory.len()
    }

    /// The lowest address that native code may be allowed to reach.
    pub fn floor(&self) -> usize {
        self.memory.as_ptr() as usize + SLACK
    }
}

/// How many bytes the process may map.
fn address_space() -> usize {
    const UNLIMITED: usize = 1 << 40;
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a valid place for the answer.
    match unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } {
        0 => (limit.rlim_cur as usize).min(UNLIMITED),
        _ => UNLIMITED,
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
