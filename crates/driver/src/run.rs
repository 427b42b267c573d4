//! Compiles a program and runs it, or gives it to its reference engine.

use std::rc::Rc;

use quartet_backend::{Shape, Start};
use quartet_flow::Module;
use quartet_image::Executable;
use quartet_language::{Found, Gives, World};
use quartet_runtime::outbox::Writer;
use quartet_runtime::{Settings, Surroundings};
use quartet_values::{Datum, Stats, Stop, meter};

use crate::failure::cannot_compile;
use crate::{Failure, Optimise, Program, pipeline};

/// There is a value, which is still to be printed, if the language [gives](Gives::Value) one.
pub type Ending = Result<Option<Datum>, Box<Failure>>;

pub struct Code {
    executable: Executable,
    /// A large module takes long to free, which a process that is about to end can skip.
    _module: Module,
}

impl Program {
    pub fn compile(&self, shape: Shape, optimise: Optimise) -> Found<Code> {
        let module = pipeline::optimised(self.compiler.lower(shape), optimise);
        let image = quartet_native::compile(&module).map_err(cannot_compile)?;
        let executable = image.load(self.compiler.routines()).map_err(cannot_compile)?;
        Ok(Code { executable, _module: module })
    }

    /// `code` is this program's. `writer` is the buffer that the world's host writes to, if it has one.
    pub fn run(
        &self,
        code: &Code,
        mut world: World,
        writer: Option<Rc<Writer>>,
        settings: Settings,
    ) -> (Ending, Stats) {
        let mut stats = Stats::default();
        if self.takes_nothing(&world) {
            return (Ok(None), stats);
        }
        let attachments = code.executable.attachments();
        let support =
            self.compiler.support(Start { world: &mut world, words: &attachments.support, writer });
        let arguments = &self.compiler.arguments(world.arguments);
        let surroundings = Surroundings { arguments, host: world.host, support };
        let result = code.executable.run(surroundings, settings, &mut stats);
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
