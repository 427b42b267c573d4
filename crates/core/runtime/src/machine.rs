//! The state of one run of native code, and how a run starts and ends.
//!
//! Native code runs on a stack of its own, as a coroutine. A failure suspends the coroutine for
//! good, so no frame of native code is ever unwound. While it runs, native code keeps the address
//! of the [`Machine`] in a register, and reaches the fields named in [`offset`] through it.

use std::ops::Range;
use std::ptr;

use corosensei::{Coroutine, CoroutineResult, Yielder};
use quartet_values::layout::{BARE_PAIR, WORD};
use quartet_values::{Datum, Host, IBig, Object, Stats, Stop, Symbols, Value};

use crate::arrays::Owners;
use crate::arrays::layout::FIXED_WORDS;
use crate::heap::{Heap, Roots};
use crate::stack::Stack;
use crate::tuning::{STACK_KEPT, STACK_STEP};
use crate::{Parts, Routine, StackMaps, Support, objects};

/// How many different routines one program may call.
pub const MOST_ROUTINES: usize = 64;
const MAILBOX: usize = 5;

/// Compiled code, and what it expects of the machine.
pub struct Program<'a> {
    /// It starts with a C function that takes the machine and returns the result.
    pub code: &'a [u8],
    pub stack_maps: &'a StackMaps,
    /// The slots hold the constants, then the arguments, then other values up to this count, then
    /// so many words, and then the addresses of the code in `table`.
    pub value_slots: usize,
    pub word_slots: usize,
    /// The code that headers refer to.
    pub table: &'a [Code],
    /// Where in `code` the function lies that evaluates and updates suspensions.
    pub updater: Range<usize>,
    pub constants: &'a [Object],
    pub symbols: &'a Symbols,
    /// In the order in which the code numbers them.
    pub routines: &'a [Routine],
}

#[derive(Clone, Copy)]
pub struct Code {
    pub offset: usize,
    /// The place of what it computes.
    pub place: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// In bytes, for the heap, the stack and the input that is kept.
    pub max_memory: usize,
    /// Collect at every allocation.
    pub stress: bool,
}

/// What a run takes in, and where it writes.
pub struct Surroundings<'a> {
    pub arguments: &'a [Object],
    pub host: &'a mut dyn Host,
    pub support: Box<dyn Support>,
}

#[repr(C)]
pub struct Machine<'a> {
    /// A function that calls others asks for more stack when it starts below this address.
    stack_limit: usize,
    /// The frame from which a routine that may collect was called; null before the run.
    exit_frame: *mut usize,
    updater_start: usize,
    updater_length: usize,
    /// The arguments of a routine that leaves all registers alone, and then its result.
    mailbox: [u64; MAILBOX],
    /// Zeros, which read as an array without elements.
    empty_array: [u64; 1 + FIXED_WORDS],
    pub(crate) heap: Heap,
    routines: [usize; MOST_ROUTINES],
    /// Directly after the machine.
    slots: *mut Value,
    /// Values that routines are working on.
    pub work: Vec<Value>,
    support: Box<dyn Support>,
    pub symbols: Symbols,
    pub host: &'a mut dyn Host,
    pub(crate) program: &'a Program<'a>,
    max_memory: usize,
    stack_top: usize,
    stack_floor: usize,
    yielder: *const Yielder<(), Stop>,
}

const _: () = assert!(align_of::<Machine>() <= WORD, "a machine lies in a vector of words");

/// Where native code finds the fields of the [`Machine`], in bytes.
pub mod offset {
    use std::mem::offset_of;

    use super::Machine;

    pub const STACK_LIMIT: usize = offset_of!(Machine, stack_limit);
    pub const EXIT_FRAME: usize = offset_of!(Machine, exit_frame);
    pub const UPDATER_START: usize = offset_of!(Machine, updater_start);
    pub const UPDATER_LENGTH: usize = offset_of!(Machine, updater_length);

    pub const EMPTY_ARRAY: usize = offset_of!(Machine, empty_array);
    pub const HEAP_TOP: usize = offset_of!(Machine, heap.nursery.top);
    pub const HEAP_LIMIT: usize = offset_of!(Machine, heap.nursery.limit);
    /// The start of a space, and its size.
    pub const NURSERY: [usize; 2] =
        [offset_of!(Machine, heap.nursery.start), offset_of!(Machine, heap.nursery.bytes)];
    pub const OLD_SPACE: [usize; 2] =
        [offset_of!(Machine, heap.old.start), offset_of!(Machine, heap.old.bytes)];

    pub fn slot(index: usize) -> usize {
        size_of::<Machine>() + index * size_of::<u64>()
    }

    pub fn mailbox(index: usize) -> usize {
        assert!(index < super::MAILBOX);
        offset_of!(Machine, mailbox) + index * size_of::<u64>()
    }

    pub fn routine(number: usize) -> usize {
        assert!(number < super::MOST_ROUTINES);
        offset_of!(Machine, routines) + number * size_of::<usize>()
    }
}

impl<'a> Machine<'a> {
    /// Runs a program to its result, and notes what that took in `stats`.
    ///
    /// # Safety
    ///
    /// `program.code` is executable, was generated for this runtime, and is truly described by the
    /// other fields. It expects at least as many arguments as are given, and its routines expect this support.
    pub unsafe fn run(
        program: &'a Program<'a>,
        surroundings: Surroundings<'a>,
        settings: Settings,
        stats: &mut Stats,
    ) -> Result<Datum, Stop> {
        let Surroundings { arguments, host, support } = surroundings;
        let stack = Stack::new(settings.max_memory)?;
        let code = program.code.as_ptr() as usize;
        let mut memory = vec![0; offset::slot(program.value_slots + program.word_slots) / WORD];
        memory.extend(program.table.iter().map(|entry| code + entry.offset));
        let home = memory.as_mut_ptr().cast::<Machine>();
        let machine = Machine {
            stack_limit: stack.top(),
            exit_frame: ptr::null_mut(),
            updater_start: code + program.updater.start,
            updater_length: program.updater.len(),
            mailbox: [0; MAILBOX],
            empty_array: [0; 1 + FIXED_WORDS],
            heap: Heap::new(settings.max_memory, settings.stress)?,
            routines: std::array::from_fn(|number| {
                program.routines.get(number).map_or(0, |routine| (routine.0.address)())
            }),
            slots: home.wrapping_add(1).cast(),
            work: Vec::new(),
            support,
            symbols: program.symbols.clone(),
            host,
            program,
            max_memory: settings.max_memory,
            stack_top: stack.top(),
            stack_floor: stack.floor(),
            yielder: ptr::null(),
        };
        // SAFETY: `memory` has room for the machine and its slots, and a word's alignment is the
        // machine's. The machine is dropped once, before the memory.
        unsafe {
            home.write(machine);
            let outcome = (*home).load(arguments).and_then(|()| enter(home, stack));
            let outcome = outcome.map(|result| (*home).export(result));
            *stats = (*home).heap.stats();
            home.drop_in_place();
            outcome
        }
    }

    fn load(&mut self, arguments: &[Object]) -> Result<(), Stop> {
        for (slot, object) in self.program.constants.iter().chain(arguments).enumerate() {
            self.value_slots()[slot] = self.import(&object.pieces)?;
        }
        Ok(())
    }

    pub(crate) fn value_slots(&mut self) -> &mut [Value] {
        // SAFETY: the first slots are values, and native code, if it has begun, is waiting.
        unsafe { std::slice::from_raw_parts_mut(self.slots, self.program.value_slots) }
    }

    pub fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// The limit, less what the stack, the input and the routines' work take.
    fn heap_budget(&self) -> usize {
        let work = size_of_val(&self.work[..]) + self.support.bytes();
        self.max_memory.saturating_sub(self.stack_top - self.stack_limit + work)
    }

    /// # Safety
    ///
    /// Its support is an `S`.
    #[inline]
    pub unsafe fn parts<S: Support>(&mut self) -> Parts<'_, S> {
        debug_assert!((&*self.support as &dyn std::any::Any).is::<S>());
        Parts {
            // SAFETY: by the contract.
            state: unsafe { &mut *ptr::from_mut(&mut *self.support).cast() },
            host: self.host,
            owners: &mut self.heap.owners,
            work: &mut self.work,
        }
    }

    #[inline]
    pub fn owners(&mut self) -> &mut Owners {
        &mut self.heap.owners
    }

    /// Notes that a value was stored in an object, at `slot`.
    #[inline]
    pub fn remember(&mut self, slot: *mut Value) {
        self.heap.remember(slot);
    }

    pub(crate) fn grow_stack(&mut self, pointer: usize) -> Result<(), Stop> {
        self.stack_limit = pointer - STACK_STEP.min(self.max_memory / 16);
        match (self.heap.may_fit(self.heap_budget()), pointer >= self.stack_floor) {
            (false, _) => Err(Stop::OutOfMemory),
            (true, false) => Err(Stop::MemoryRefused),
            (true, true) => Ok(()),
        }
    }

    /// Takes `words` words, which the caller fills with whole objects before it allocates again.
    /// Objects may move; the values in `held` are kept up to date.
    #[inline]
    pub fn allocate(&mut self, words: usize, held: &mut [Value]) -> Result<*mut u64, Stop> {
        if words > self.heap.nursery.free() {
            self.collect(words, held)?;
        }
        // `ok_or` would make a `Stop` and drop it at every call.
        let Some(start) = self.heap.nursery.take(words) else { return Err(Stop::OutOfMemory) };
        Ok(start)
    }

    /// The words that [`allocate`](Self::allocate) will give next, and how many it can give without a collection. They
    /// may be filled before they are taken.
    #[inline]
    pub fn room(&self) -> (*mut u64, usize) {
        (self.heap.nursery.top, self.heap.nursery.free())
    }

    /// Leaves room for `words` words in the nursery.
    pub fn collect(&mut self, words: usize, held: &mut [Value]) -> Result<(), Stop> {
        let depth =
            if self.exit_frame.is_null() { 0 } else { self.stack_top - self.exit_frame as usize };
        let in_use = self.stack_top.saturating_sub(2 * depth + STACK_KEPT);
        if self.stack_limit < in_use.saturating_sub(self.max_memory / 8) {
            // SAFETY: the runtime's own frames take far less than what is kept.
            unsafe { Stack::release(std::mem::replace(&mut self.stack_limit, in_use), in_use) };
        }
        let budget = self.heap_budget();
        let slots = ptr::from_mut(self.value_slots());
        // SAFETY: the slots lie outside the machine's fields. These are all the places that hold
        // values, callers fill what they take, and native code remembers its stores.
        unsafe {
            let mut roots = MachineRoots {
                areas: [&mut *slots, &mut self.work, held],
                support: &mut *self.support,
                program: self.program,
                exit_frame: self.exit_frame,
                depth,
            };
            self.heap.collect(words, budget, &mut roots)
        }
    }

    pub fn integer(&mut self, number: &IBig) -> Result<Value, Stop> {
        if let Some(small) = i64::try_from(number).ok().and_then(Value::small) {
            return Ok(small);
        }
        let (sign, magnitude) = number.as_sign_words();
        let object = self.allocate(1 + magnitude.len(), &mut [])?;
        // SAFETY: the object has just that room.
        Ok(unsafe { objects::write_big(object, sign, magnitude) })
    }

    /// A copy of the pairs along the tails of `front`, which ends in `back`.
    ///
    /// # Safety
    ///
    /// The values are live.
    pub unsafe fn append(&mut self, front: Value, back: Value) -> Result<Value, Stop> {
        let mut held = [front, back];
        // SAFETY: the lists are held while a pair is allocated for each item of the first.
        unsafe {
            let words = objects::items(front).count() * BARE_PAIR;
            let pairs = self.allocate(words, &mut held)?;
            Ok(objects::write_list(pairs, objects::items(held[0]), held[1]))
        }
    }

    /// # Safety
    ///
    /// The value is live.
    pub unsafe fn export(&self, value: Value) -> Datum {
        // SAFETY: the same contract.
        unsafe { objects::export(value, &self.symbols) }
    }
}

/// # Safety
///
/// The machine is ready for its program.
unsafe fn enter(machine: *mut Machine, stack: Stack) -> Result<Value, Stop> {
    // SAFETY: the entry point has this type, and the machine outlives the coroutine. A suspended
    // coroutine holds only frames of native code and of `abandon`, which own nothing, so it can be
    // reset without unwinding.
    unsafe {
        let entry: unsafe extern "C" fn(*mut Machine) -> Value =
            std::mem::transmute((*machine).program.code.as_ptr());
        let mut run = Coroutine::with_stack_unchecked(stack, move |yielder, ()| {
            (*machine).yielder = yielder;
            entry(machine)
        });
        match run.resume(()) {
            CoroutineResult::Return(result) => Ok(result),
            CoroutineResult::Yield(stop) => {
                run.force_reset();
                Err(stop)
            }
        }
    }
}

/// Ends the run from inside a routine.
///
/// # Safety
///
/// Native code is running on `machine`, and no frame between it and this call owns anything.
pub unsafe fn abandon(machine: *mut Machine, stop: Stop) -> ! {
    // SAFETY: the yielder is set, and valid, as long as native code runs.
    unsafe { (*(*machine).yielder).suspend(stop) };
    unreachable!("an abandoned run is never resumed")
}

struct MachineRoots<'a> {
    areas: [&'a mut [Value]; 3],
    support: &'a mut dyn Support,
    program: &'a Program<'a>,
    exit_frame: *mut usize,
    /// The bytes of stack in use.
    depth: usize,
}

impl Roots for MachineRoots<'_> {
    fn each(&mut self, mut visit: impl FnMut(&mut Value)) {
        let areas = self.areas.iter_mut().flat_map(|area| area.iter_mut());
        areas.for_each(&mut visit);
        self.support.each(&mut visit);
        if !self.exit_frame.is_null() {
            // SAFETY: once the run has begun, only routines that collect come here, and native
            // code records its frame before it calls one.
            unsafe {
                self.program.stack_maps.each_value(self.program.code, self.exit_frame, visit)
            };
        }
    }

    fn size(&self) -> usize {
        self.depth / WORD
            + self.areas.iter().map(|area| area.len()).sum::<usize>()
            + self.support.size()
    }
}
