//! The budgets and thresholds of the command line.

use std::time::Duration;

/// The longest that output waits while a program is busy. A person takes this for no delay.
pub const PAUSE: Duration = Duration::from_millis(30);

/// How long each stream has to take its last text. Its reader may be slow, or may never read again.
pub const GRACE: Duration = Duration::from_millis(250);

/// Work that takes less shows no progress, which would only flicker.
pub const PROGRESS_DELAY: Duration = Duration::from_millis(400);

/// How often progress is drawn: enough to look alive.
pub const TICK: Duration = Duration::from_millis(100);

/// How many bytes of a command's output are read at once: half of what a pipe holds.
pub const PIECE: usize = 32 << 10;

/// How many such pieces may wait to be taken, so that a fast command cannot fill the memory.
pub const MOST_WAITING: usize = 512;

/// For a program of more bytes, the allocator is told to expect much. That would slow the start of a small one.
pub const LARGE_SOURCE: usize = 500_000;

// The page of `explain`

/// Enough for the examples to end, in a page that still opens at once.
pub const DEFAULT_STEPS: usize = 300;

/// In bytes. A longer step is cut, since no one would read it.
pub const LONGEST_STEP: usize = 600;

/// In bytes. With more, a few steps could make numbers that take minutes to write out.
pub const MOST_MEMORY: usize = 8 << 20;

/// A longer program may have so many more bytes for each of its own.
pub const MEMORY_PER_BYTE: usize = 200;

/// Input that takes longer to come is taken to have ended, so that a terminal does not hold up the page.
pub const INPUT_PATIENCE: Duration = Duration::from_secs(2);
