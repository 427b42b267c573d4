//! The allocator of a Quartet process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

use mimalloc::MiMalloc;
use quartet_values::meter;

/// The allocator, counted. Compiling spends a third of its time in the system's, so this is mimalloc.
/// A program installs it with `#[global_allocator]`.
pub struct Metered {
    /// Called in place of Rust's abort when the system has no more memory. It must not allocate.
    pub exhausted: fn() -> !,
}

/// How many bytes the process may map, if there is a limit.
pub fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a valid place for the answer.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
}

/// Under a limit on addresses, the reserves of mimalloc, and glibc's for each thread, would leave a run none.
static IS_CRAMPED: LazyLock<bool> = LazyLock::new(|| {
    let is_cramped = address_space().is_some();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_cramped {
        // SAFETY: this only sets an option of the C allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    is_cramped
});

macro_rules! inner {
    ($($call:tt)*) => {
        if *IS_CRAMPED { System.$($call)* } else { MiMalloc.$($call)* }
    };
}

/// About what the allocator takes for a block.
fn footprint(size: usize) -> isize {
    size.next_multiple_of(16) as isize
}

impl Metered {
    fn counted(&self, block: *mut u8, change: isize) -> *mut u8 {
        if block.is_null() {
            (self.exhausted)();
        }
        meter::count(change);
        block
    }
}

// SAFETY: every request goes unchanged to one and the same allocator, and the counter never allocates.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps `alloc`'s contract.
        self.counted(unsafe { inner!(alloc(layout)) }, footprint(layout.size()))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps `alloc_zeroed`'s contract.
        self.counted(unsafe { inner!(alloc_zeroed(layout)) }, footprint(layout.size()))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let change = footprint(size) - footprint(layout.size());
        // SAFETY: the caller keeps `realloc`'s contract.
        self.counted(unsafe { inner!(realloc(block, layout, size)) }, change)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        meter::count(-footprint(layout.size()));
        // SAFETY: the caller keeps `dealloc`'s contract.
        unsafe { inner!(dealloc(block, layout)) }
    }
}

/// Asks for huge pages for what the allocator hands out next, which speeds up work on much memory.
pub fn expect_much() {
    #[cfg(target_os = "linux")]
    if !*IS_CRAMPED {
        const HUGE_PAGE: usize = 2 << 20;
        /// mimalloc fills a reserve of 1 GiB from its start.
        const AHEAD: usize = 896 << 20;
        let start = (std::ptr::from_ref(&*Box::new(0u8)) as usize).next_multiple_of(HUGE_PAGE);
        // SAFETY: this advice changes no contents, and is refused for what is not mapped.
        unsafe { libc::madvise(start as *mut libc::c_void, AHEAD, libc::MADV_HUGEPAGE) };
    }
}

/// Gives the pages that are free back to the system. After compiling they are several times what a small run needs.
pub fn trim() {
    if !*IS_CRAMPED {
        // SAFETY: this frees only what nothing uses.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}
