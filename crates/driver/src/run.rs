//! Compiles a program and runs it, or gives it to its reference engine.

use std::rc::Rc;

use quartet_backend::{Shape, Start, Variant};
use quartet_flow::{Function, Module};
use quartet_image::Executable;
use quartet_language::{Found, Gives, World};
use quartet_runtime::outbox::Writer;
use quartet_runtime::{Settings, Surroundings, allocator};
use quartet_values::{Datum, Stats, Stop, meter};

use crate::failure::cannot_compile;
use crate::{Failure, Optimise, Program, pipeline};

/// There is a value, which is still to be printed, if the language [gives](Gives::Value) one.
pub type Ending = Result<Option<Datum>, Box<Failure>>;

/// A program's machine code, which depends on its text alone. It has an image for each [`Variant`]. One is made
/// when the first run needs it, or by [`Program::complete`].
pub struct Code {
    optimise: Optimise,
    variants: Vec<Option<Compiled>>,
}

struct Compiled {
    executable: Executable,
    /// A large module takes long to free, which a process that is about to end can skip.
    _module: Option<Module>,
}

/// In instructions. From here on the optimiser leaves megabytes of free pages, which the code generator cannot use.
const SIZEABLE_MODULE: usize = 3000;
/// In instructions. Freeing so many takes a few milliseconds.
const LARGE_MODULE: usize = 100_000;

/// The part of the code that one run enters.
pub struct Entry<'c> {
    variant: Variant,
    executable: &'c Executable,
}

impl Program {
    pub fn code(&self, optimise: Optimise) -> Code {
        Code { optimise, variants: (0..self.compiler.variants()).map(|_| None).collect() }
    }

    /// `code` is that of a program with the same text.
    pub fn entry<'c>(&self, code: &'c mut Code, shape: Shape) -> Found<Entry<'c>> {
        self.compile(code, self.compiler.variant(shape))
    }

    /// Afterwards no run needs the compiler.
    pub fn complete(&self, code: &mut Code) -> Found<()> {
        (0..code.variants.len())
            .try_for_each(|variant| self.compile(code, Variant(variant)).map(drop))
    }

    fn compile<'c>(&self, code: &'c mut Code, variant: Variant) -> Found<Entry<'c>> {
        let compiled = match &mut code.variants[variant.0] {
            Some(compiled) => compiled,
            missing => {
                let module = pipeline::optimised(self.compiler.lower(variant), code.optimise);
                let size: usize = module.functions.iter().map(Function::size).sum();
                if (SIZEABLE_MODULE..LARGE_MODULE).contains(&size) {
                    allocator::trim();
                }
                let image = quartet_native::compile(&module).map_err(cannot_compile)?;
                let executable = image.load(self.compiler.routines()).map_err(cannot_compile)?;
                // Or else the run's first collection would pause for it, for longer than many runs take.
                if size >= LARGE_MODULE {
                    allocator::trim();
                }
                missing.insert(Compiled {
                    executable,
                    _module: (size >= LARGE_MODULE).then_some(module),
                })
            }
        };
        Ok(Entry { variant, executable: &compiled.executable })
    }

    /// `writer` is the buffer that the world's host writes to, if it has one.
    pub fn run(
        &self,
        entry: Entry,
        mut world: World,
        writer: Option<Rc<Writer>>,
        settings: Settings,
    ) -> (Ending, Stats) {
        let mut stats = Stats::default();
        if self.takes_nothing(&world) {
            return (Ok(None), stats);
        }
        let attachments = entry.executable.attachments();
        let support =
            self.compiler.support(Start { world: &mut world, words: &attachments.support, writer });
        let arguments = &self.compiler.arguments(entry.variant, world.arguments);
        let surroundings = Surroundings { arguments, host: world.host, support };
        let result = entry.executable.run(surroundings, settings, &mut stats);
        let result = result.map(|value| (self.about().gives == Gives::Value).then_some(value));
        (self.ending(result, &attachments.places, settings.max_memory), stats)
    }

    /// Runs the reference engine, which keeps to the limit only under the metered allocator.
    pub fn interpret(&self, mut world: World) -> (Ending, Stats) {
        if self.takes_nothing(&world) {
            return (Ok(None), Stats::default());
        }
        let (result, stats) = meter::measure(|| self.front().interpret(&mut world));
        (self.ending(result, &world.places, world.request.max_memory), stats)
    }

    fn takes_nothing(&self, world: &World) -> bool {
        world.request.take == Some(0) && self.about().gives != Gives::Structure
    }

    fn ending(
        &self,
        result: Result<Option<Datum>, Stop>,
        places: &[u64],
        max_memory: usize,
    ) -> Ending {
        result.or_else(|stop| self.explain(&stop, places, max_memory).map_or(Ok(None), Err))
    }
}
