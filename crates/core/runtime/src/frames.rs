//! Finds the values on the stack of native code.
//!
//! Every frame of native code starts with a frame record, to which the frame pointer points: the
//! caller's frame pointer, then the return address. x86-64 and AArch64 agree on this.

use quartet_values::Value;
use rustc_hash::FxHashMap;

/// For each call during which a collection can happen, where the caller keeps its values.
#[derive(Debug, Default)]
pub struct StackMaps {
    /// By the offset of the return address in the code: distances below the frame pointer.
    slots: FxHashMap<u32, Box<[u32]>>,
}

impl StackMaps {
    pub fn insert(&mut self, return_offset: u32, distances: Box<[u32]>) {
        self.slots.insert(return_offset, distances);
    }

    /// Visits the values of the callers of the frame at `frame`, as far as they lie in `code`.
    ///
    /// # Safety
    ///
    /// `frame` is the frame pointer of a function in `code` that is waiting for a call to return,
    /// and these maps were made for `code`.
    pub(crate) unsafe fn each_value(
        &self,
        code: &[u8],
        mut frame: *mut usize,
        mut visit: impl FnMut(&mut Value),
    ) {
        loop {
            // SAFETY: `frame` points to a frame record: at first by the contract, and later
            // because the caller was found to be in `code`, all of which keeps frame pointers.
            let (caller, return_address) = unsafe { (*frame as *mut usize, *frame.add(1)) };
            let offset = return_address.wrapping_sub(code.as_ptr() as usize);
            if offset >= code.len() {
                return;
            }
            for &distance in self.slots.get(&(offset as u32)).into_iter().flatten() {
                // SAFETY: the map says that the caller stored a value here before this call.
                visit(unsafe { &mut *caller.byte_sub(distance as usize).cast::<Value>() });
            }
            frame = caller;
        }
    }
}
