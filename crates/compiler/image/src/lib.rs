//! Compiled code as plain data, and the loader that runs it. Nothing here needs the compiler.
//!
//! Internal to Quartet: this crate has no stable API.
#![allow(unsafe_code, reason = "this crate runs machine code")]

use std::io;
use std::ops::Range;

use memmap2::{Mmap, MmapMut};
use quartet_runtime::{
    Code, Machine, Program, Routine, Settings, StackMaps, Surroundings, routines,
};
use quartet_values::{Attachments, Datum, Object, Stats, Stop, Symbols};

/// It holds no address of this process. [`Program`] says what the fields mean to the machine.
pub struct Image {
    pub code: Vec<u8>,
    pub stack_maps: StackMaps,
    /// The names of those that the code calls, in the order in which it numbers them.
    pub routines: Vec<String>,
    /// How many arguments it takes.
    pub parameters: usize,
    pub value_slots: usize,
    pub word_slots: usize,
    pub table: Vec<Code>,
    pub updater: Range<usize>,
    pub constants: Vec<Object>,
    pub symbols: Symbols,
    pub attachments: Attachments,
}

/// An image that is ready to run, any number of times.
pub struct Executable {
    image: Image,
    code: Mmap,
    routines: Vec<Routine>,
}

impl Image {
    /// `own` is the table of the routines of the image's language.
    ///
    /// The result is only as safe as the image, which must be as the compiler made it.
    pub fn load(mut self, own: &[Routine]) -> io::Result<Executable> {
        let named = |name: &String| {
            let mut all = routines::ALL.iter().chain(own);
            let found = all.find(|routine| routine.signature().name == name);
            found.copied().ok_or_else(|| io::Error::other(format!("there is no routine `{name}`")))
        };
        let routines = self.routines.iter().map(named).collect::<io::Result<_>>()?;
        let code = executable(&std::mem::take(&mut self.code))?;
        Ok(Executable { image: self, code, routines })
    }
}

impl Executable {
    pub fn attachments(&self) -> &Attachments {
        &self.image.attachments
    }

    /// The support must be that of the image's language. A missing argument is 0, and a surplus one is ignored.
    pub fn run(
        &self,
        surroundings: Surroundings,
        settings: Settings,
        stats: &mut Stats,
    ) -> Result<Datum, Stop> {
        let image = &self.image;
        let program = Program {
            code: &self.code,
            stack_maps: &image.stack_maps,
            value_slots: image.value_slots,
            word_slots: image.word_slots,
            table: &image.table,
            updater: image.updater.clone(),
            constants: &image.constants,
            symbols: &image.symbols,
            routines: &self.routines,
        };
        let Surroundings { arguments, host, support } = surroundings;
        let arguments = &arguments[..image.parameters.min(arguments.len())];
        // SAFETY: the compiler made the code, for this runtime, together with all that describes it.
        unsafe {
            Machine::run(&program, Surroundings { arguments, host, support }, settings, stats)
        }
    }
}

/// Memory is never writable and executable at once.
fn executable(bytes: &[u8]) -> std::io::Result<Mmap> {
    let mut memory = MmapMut::map_anon(bytes.len())?;
    memory.copy_from_slice(bytes);
    // x86-64 keeps its instruction cache coherent by itself.
    #[cfg(not(target_arch = "x86_64"))]
    {
        unsafe extern "C" {
            fn __clear_cache(start: *mut u8, end: *mut u8);
        }
        let range = memory.as_mut_ptr_range();
        // SAFETY: the range is one live mapping.
        unsafe { __clear_cache(range.start, range.end) };
    }
    memory.make_exec()
}
