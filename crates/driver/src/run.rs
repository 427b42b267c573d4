//! Compiles a program and runs it, or gives it to its reference engine.

use quartet_flow::Module;
use quartet_jolt::Places;
use quartet_jolt::reference as secd;
use quartet_lazy::Effort;
use quartet_lucid::{InputKind, plucid};
use quartet_native::Executable;
use quartet_runtime::{Datum, Settings, Stats, Stop, Surroundings};

use crate::{Failure, Found, Program, arguments, cannot_compile};

/// FCL and the Lucid of 1976 end with a value, which is still to be printed. The others print as they go.
pub type Ending = Result<Option<Datum>, Box<Failure>>;

/// What a compilation depends on, besides the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub arguments: usize,
    pub input: InputKind,
    pub is_optimised: bool,
}

pub struct Code {
    executable: Executable,
    places: Places,
}

impl Program {
    pub fn lower(&self, shape: Shape) -> (Module, Places) {
        let effort = (!shape.is_optimised).then_some(Effort::None);
        let module = match self {
            Program::Fcl(program) => quartet_fcl::lower(program),
            Program::Lucid(checked) => checked.compile(shape.input).lower_with(effort),
            Program::PLucid(program) => program.compile(shape.input).lower_with(effort),
            Program::Flic(program) => quartet_flic::lower(program, shape.arguments, effort),
            Program::Jolt(program, given) => {
                return quartet_jolt::lower(program, &program.complete(given));
            }
        };
        (module, Places::default())
    }

    pub fn compile(&self, shape: Shape) -> Found<Code> {
        let (mut module, places) = self.lower(shape);
        if shape.is_optimised {
            quartet_flow::optimise(&mut module)
        } else {
            quartet_flow::expand_only(&mut module)
        }
        Ok(Code { executable: quartet_native::compile(module).map_err(cannot_compile)?, places })
    }

    /// `code` is this program's.
    pub fn run(
        &self,
        code: &Code,
        surroundings: Surroundings,
        settings: Settings,
        stats: &mut Stats,
    ) -> Ending {
        let has_value = matches!(self, Program::Fcl(_) | Program::Lucid(_));
        if self.takes_nothing(&surroundings) {
            return Ok(None);
        }
        let result = code.executable.run(surroundings, settings, stats);
        self.ending(
            result.map(|value| has_value.then_some(value)),
            &code.places,
            settings.max_memory,
        )
    }

    /// FLIC prints an empty list.
    fn takes_nothing(&self, surroundings: &Surroundings) -> bool {
        surroundings.style.take == Some(0) && !matches!(self, Program::Flic(_))
    }

    /// Runs the reference engine, which keeps to the limit only under the metered allocator.
    pub fn interpret(&self, surroundings: Surroundings, max_memory: usize) -> Ending {
        if self.takes_nothing(&surroundings) {
            return Ok(None);
        }
        let Surroundings { arguments, input, host, style, ports } = surroundings;
        let mut places = Places::default();
        let result = match self {
            Program::Fcl(program) => {
                quartet_fcl::reference::run(program, &arguments::data(arguments), max_memory)
                    .map(Some)
            }
            Program::Lucid(checked) => {
                quartet_lucid::reference::run(&checked.program, input, max_memory).map(Some)
            }
            Program::PLucid(program) => ports
                .map_or(Ok(()), |mut ports| {
                    plucid::reference::run(program, &mut ports, host, max_memory)
                })
                .map(|()| None),
            Program::Flic(program) => {
                let run = quartet_flic::reference::Run {
                    arguments,
                    host,
                    style,
                    max_memory,
                    observer: None,
                };
                quartet_flic::reference::run(program, run).map(|()| None)
            }
            Program::Jolt(program, arguments) => {
                let mut machine = secd::Machine::new(
                    program,
                    secd::Surroundings { arguments, input, host, take: style.take, max_memory },
                );
                let stop = machine.run();
                places = std::mem::take(&mut machine.places);
                // Only a command that is about to end comes here, and a deep dump takes long to free.
                std::mem::forget(machine);
                Err(stop)
            }
        };
        self.ending(result, &places, max_memory)
    }

    fn ending(
        &self,
        result: Result<Option<Datum>, Stop>,
        places: &Places,
        max_memory: usize,
    ) -> Ending {
        result.or_else(|stop| self.explain(&stop, places, max_memory).map_or(Ok(None), Err))
    }
}
