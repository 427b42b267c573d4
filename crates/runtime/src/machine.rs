//! The state of one run of native code, and how a run starts and ends.
//!
//! Native code runs on a stack of its own, as a coroutine. A failure suspends the coroutine for
//! good, so no frame of native code is ever unwound. While it runs, native code keeps the address
//! of the [`Machine`] in a register, and reaches the fields named in [`offset`] through it.

use std::ptr;

use corosensei::{Coroutine, CoroutineResult, Yielder};
use dashu_int::IBig;

use crate::heap::{Heap, Roots};
use crate::layout::{Header, Value};
use crate::stack::Stack;
use crate::{Datum, Input, InputPlan, Routine, StackMaps, Stop, Symbols, objects};

/// The stack is charged to the memory limit in steps of this size.
const STACK_STEP: usize = 256 << 10;

/// Compiled code, and what it expects of the machine.
pub struct Program<'a> {
    /// It starts with a C function that takes the machine and returns the result.
    pub code: &'a [u8],
    pub stack_maps: &'a StackMaps,
    /// The global slots hold the constants, then the arguments, then other values up to this
    /// count, and then words.
    pub value_slots: usize,
    pub word_slots: usize,
    pub constants: &'a [Datum],
    pub symbols: &'a Symbols,
    pub input: InputPlan,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// In bytes, for the heap, the stack and the input that is kept.
    pub max_memory: usize,
    /// Collect at every allocation.
    pub stress: bool,
}

#[repr(C)]
pub struct Machine<'a> {
    /// A function that calls others asks for more stack when it starts below this address.
    stack_limit: usize,
    /// The frame from which a routine that may collect was called; null before the run.
    exit_frame: *mut usize,
    routines: [usize; Routine::COUNT],
    heap: Heap,
    /// Directly after the machine.
    slots: *mut Value,
    /// The parts of a datum that is being copied into the heap.
    imported: Vec<Value>,
    symbols: Symbols,
    pub(crate) input: Input<'a>,
    program: &'a Program<'a>,
    max_memory: usize,
    stack_top: usize,
    stack_floor: usize,
    yielder: *const Yielder<(), Stop>,
}

/// Where native code finds the fields of the [`Machine`], in bytes.
pub mod offset {
    use std::mem::offset_of;

    use super::Machine;
    use crate::Routine;

    pub const STACK_LIMIT: usize = offset_of!(Machine, stack_limit);
    pub const EXIT_FRAME: usize = offset_of!(Machine, exit_frame);

    pub const HEAP_TOP: usize = offset_of!(Machine, heap.nursery.top);
    pub const HEAP_LIMIT: usize = offset_of!(Machine, heap.nursery.limit);

    pub fn slot(index: usize) -> usize {
        size_of::<Machine>() + index * size_of::<u64>()
    }

    pub fn routine(routine: Routine) -> usize {
        offset_of!(Machine, routines) + routine as usize * size_of::<usize>()
    }
}

impl<'a> Machine<'a> {
    /// Runs a program to its result.
    ///
    /// # Safety
    ///
    /// `program.code` is executable, was generated for this runtime, and is truly described by the
    /// other fields. It expects as many arguments as are given.
    pub unsafe fn run(
        program: &'a Program<'a>,
        arguments: &[Datum],
        mut input: Input<'a>,
        settings: Settings,
    ) -> Result<Datum, Stop> {
        let stack = Stack::new(settings.max_memory)?;
        input.plan(program.input);
        let words = offset::slot(program.value_slots + program.word_slots) / size_of::<u64>();
        let mut memory = vec![0u64; words];
        let home = memory.as_mut_ptr().cast::<Machine>();
        let machine = Machine {
            stack_limit: stack.top(),
            exit_frame: ptr::null_mut(),

            routines: Routine::addresses(),
            heap: Heap::new(settings.max_memory, settings.stress)?,
            slots: home.wrapping_add(1).cast(),
            imported: Vec::new(),
            symbols: program.symbols.clone(),
            input,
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
            let outcome = (*home).load_and_run(arguments, stack);
            home.drop_in_place();
            outcome
        }
    }

    unsafe fn load_and_run(&mut self, arguments: &[Datum], stack: Stack) -> Result<Datum, Stop> {
        // SAFETY: there is a slot for each constant and argument. The machine is then ready for
        // the program, and is not used after the export.
        unsafe {
            for (slot, datum) in self.program.constants.iter().chain(arguments).enumerate() {
                let value = self.import(datum)?;
                self.slots.add(slot).write(value);
            }
            self.enter(stack).map(|result| self.export(result))
        }
    }

    unsafe fn enter(&mut self, stack: Stack) -> Result<Value, Stop> {
        let address = self.program.code.as_ptr();
        let machine = ptr::from_mut(self);
        // SAFETY: the entry point has this type, and the machine outlives the coroutine. A
        // suspended coroutine holds only frames of native code and of `abandon`, which own nothing,
        // so it can be reset without unwinding.
        unsafe {
            let entry: unsafe extern "C" fn(*mut Machine) -> Value = std::mem::transmute(address);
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

    pub(crate) fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// The limit, less what the stack and the input take.
    fn heap_budget(&self) -> usize {
        self.max_memory.saturating_sub(self.stack_top - self.stack_limit + self.input.bytes_held())
    }

    pub(crate) fn grow_stack(&mut self, pointer: usize) -> Result<(), Stop> {
        self.stack_limit = pointer - STACK_STEP.min(self.max_memory / 16);
        let fits = pointer >= self.stack_floor && self.heap.bytes_held() <= self.heap_budget();
        if fits { Ok(()) } else { Err(Stop::OutOfMemory) }
    }

    /// Takes `words` words, which the caller fills with whole objects before it allocates again.
    /// Objects may move; the values in `held` are kept up to date.
    #[inline]
    pub(crate) fn allocate(&mut self, words: usize, held: &mut [Value]) -> Result<*mut u64, Stop> {
        if let Some(object) = self.heap.nursery.take(words) {
            return Ok(object);
        }
        let budget = self.heap_budget();
        // SAFETY: the first `value_slots` slots are values, and native code, which is suspended,
        // holds no reference to them.
        let slots = unsafe { std::slice::from_raw_parts_mut(self.slots, self.program.value_slots) };
        let mut roots = MachineRoots {
            areas: [slots, &mut self.imported, held],
            program: self.program,
            exit_frame: self.exit_frame,
        };
        // SAFETY: these are all the places that hold values, and callers fill what they take.
        unsafe { self.heap.collect_and_take(words, budget, &mut roots) }
    }

    pub(crate) fn integer(&mut self, number: &IBig) -> Result<Value, Stop> {
        if let Some(small) = i64::try_from(number).ok().and_then(Value::small) {
            return Ok(small);
        }
        let (sign, magnitude) = number.as_sign_words();
        let object = self.allocate(1 + magnitude.len(), &mut [])?;
        // SAFETY: the object has just that room.
        Ok(unsafe { objects::write_big(object, sign, magnitude) })
    }

    /// Copies a datum into the heap.
    fn import(&mut self, datum: &Datum) -> Result<Value, Stop> {
        // `None` joins the last two imported values into a pair.
        let mut steps = vec![Some(datum)];
        while let Some(step) = steps.pop() {
            let value = match step {
                Some(Datum::Pair(pair)) => {
                    steps.extend([None, Some(&pair.tail), Some(&pair.head)]);
                    continue;
                }
                Some(Datum::Integer(number)) => self.integer(number)?,
                Some(Datum::Symbol(name)) => self.symbols.intern(name),
                Some(Datum::Empty) => Value::EMPTY,
                None => {
                    let object = self.allocate(Header::PAIR.words(), &mut [])?;
                    let at = self.imported.len() - 2;
                    let (head, tail) = (self.imported[at], self.imported[at + 1]);
                    self.imported.truncate(at);
                    // SAFETY: the object has room for a pair.
                    unsafe { objects::write_pair(object, head, tail) }
                }
            };
            self.imported.push(value);
        }
        Ok(self.imported.pop().unwrap_or(Value::EMPTY))
    }

    /// # Safety
    ///
    /// The value is live, and the heap is not used again.
    pub(crate) unsafe fn export(&self, value: Value) -> Datum {
        // SAFETY: the same contract.
        unsafe { objects::export(value, &self.symbols) }
    }
}

/// Ends the run from inside a routine.
///
/// # Safety
///
/// Native code is running on `machine`, and no frame between it and this call owns anything.
pub(crate) unsafe fn abandon(machine: *mut Machine, stop: Stop) -> ! {
    // SAFETY: the yielder is set, and valid, as long as native code runs.
    unsafe { (*(*machine).yielder).suspend(stop) };
    unreachable!("an abandoned run is never resumed")
}

struct MachineRoots<'a> {
    areas: [&'a mut [Value]; 3],
    program: &'a Program<'a>,
    exit_frame: *mut usize,
}

impl Roots for MachineRoots<'_> {
    fn each(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.areas.iter_mut().flat_map(|area| area.iter_mut()).for_each(&mut *visit);
        if !self.exit_frame.is_null() {
            // SAFETY: once the run has begun, only routines that collect come here, and native
            // code records its frame before it calls one.
            unsafe {
                self.program.stack_maps.each_value(self.program.code, self.exit_frame, visit)
            };
        }
    }
}
