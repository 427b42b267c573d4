//! The dense elements of an array, outside the heap. A large run of them grows without a copy.

use memmap2::{MmapMut, MmapOptions};
use quartet_values::layout::WORD;
use quartet_values::{Stop, Value};

use crate::tuning::MAPPED;

/// The bytes in a huge page, which spares the processor most of its look-ups of addresses.
const HUGE: usize = 2 << 20;

/// The length to ask for, to hold so many elements. A large mapping is whole huge pages, and so aligned.
pub(super) fn rounded(length: usize) -> usize {
    if length * WORD > HUGE / 2 { length.next_multiple_of(HUGE / WORD) } else { length }
}

pub(super) enum Cells {
    Few(Vec<Value>),
    Many(MmapMut),
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Cells::Few(values) => values.len(),
            Cells::Many(memory) => memory.len() / WORD,
        }
    }

    pub fn start(&mut self) -> *mut Value {
        match self {
            Cells::Few(values) => values.as_mut_ptr(),
            Cells::Many(memory) => memory.as_mut_ptr().cast(),
        }
    }

    /// Adds zeros, up to this length.
    pub fn grow(&mut self, length: usize) -> Result<(), Stop> {
        let bytes = length * WORD;
        match self {
            Cells::Few(values) if length < MAPPED => {
                values.reserve_exact(length - values.len());
                values.resize(length, Value::ZERO);
            }
            // Pages that have been written stay small, so an array is copied once, when it first needs a huge one.
            #[cfg(target_os = "linux")]
            Cells::Many(memory) if (memory.len() >= HUGE) == (bytes >= HUGE) => {
                let may_move = memmap2::RemapOptions::new().may_move(true);
                // SAFETY: the mapping is anonymous, and its owner asks for its start again.
                unsafe { memory.remap(bytes, may_move) }.map_err(|_| Stop::MemoryRefused)?;
            }
            _ => {
                let mapped = MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
                let memory = mapped.map_err(|_| Stop::MemoryRefused)?;
                #[cfg(target_os = "linux")]
                if bytes >= HUGE {
                    _ = memory.advise(memmap2::Advice::HugePage);
                }
                let mut larger = Cells::Many(memory);
                // SAFETY: the new mapping is the longer, and is apart from the old cells.
                unsafe { larger.start().copy_from_nonoverlapping(self.start(), self.len()) };
                *self = larger;
            }
        }
        Ok(())
    }
}
