//! The dense elements of an array, outside the heap. A large run of them grows without a copy.

use memmap2::{MmapMut, MmapOptions};

use crate::layout::WORD;
use crate::{Stop, Value};

/// So many elements get a mapping of their own.
const MAPPED: usize = 32 << 10;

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
        match self {
            Cells::Few(values) if length < MAPPED => {
                values.reserve_exact(length - values.len());
                values.resize(length, Value::ZERO);
            }
            #[cfg(target_os = "linux")]
            Cells::Many(memory) => {
                let may_move = memmap2::RemapOptions::new().may_move(true);
                // SAFETY: the mapping is anonymous, and its owner asks for its start again.
                unsafe { memory.remap(length * WORD, may_move) }
                    .map_err(|_| Stop::MemoryRefused)?;
            }
            _ => {
                let mapped = MmapOptions::new().len(length * WORD).no_reserve_swap().map_anon();
                let mut larger = Cells::Many(mapped.map_err(|_| Stop::MemoryRefused)?);
                // SAFETY: the new mapping is the longer, and is apart from the old cells.
                unsafe { larger.start().copy_from_nonoverlapping(self.start(), self.len()) };
                *self = larger;
            }
        }
        #[cfg(target_os = "linux")]
        if let Cells::Many(memory) = self
            && memory.len() >= 4 << 20
        {
            _ = memory.advise(memmap2::Advice::HugePage);
        }
        Ok(())
    }
}
