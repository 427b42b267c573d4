//! `quartet run`.

use std::time::{Duration, Instant};

use quartet_flow::Module;
use quartet_jolt::Places;
use quartet_jolt::arguments::Argument;
use quartet_jolt::reference as secd;
use quartet_lucid::plucid;
use quartet_runtime::printer::Style;
use quartet_runtime::{
    Datum, Host, Input, MemoryHost, Object, Settings, Stats, Stop, Surroundings, meter,
};
use quartet_source::Source;

use crate::cli::{Engine, Options, Output, Run};
use crate::exit::Outcome;
use crate::load::{self, Program};
use crate::stream::Stream;
use crate::{console, failure, ports};

pub fn run(command: &Run, options: &Options) -> Outcome {
    let started = Instant::now();
    let (loaded, words) = load::invocation(&command.invocation, options)?;
    let mut runner = Runner {
        command,
        options,
        started,
        compile_time: Duration::ZERO,
        stats: Stats::default(),
        places: Places::default(),
    };
    let result = match &loaded.program {
        Program::Fcl(program) => runner.fcl(program, &words)?,
        Program::Lucid(checked) => runner.lucid(checked, &words)?,
        Program::PLucid(program) => runner.plucid(program, &loaded.source, &words)?,
        Program::Flic(program) => runner.flic(program, &words)?,
        Program::Jolt(program, arguments) => runner.jolt(program, arguments)?,
    };
    let run_time = started.elapsed() - runner.compile_time;
    let outcome = match result {
        Ok(value) => value.map_or(Ok(()), |value| console::print(format_args!("{value}\n"))),
        Err(stop) => Err(failure::report_among(&runner.places, &stop, &loaded, options.max_memory)),
    };
    if command.stats {
        console::flush()?;
        console::tell(&statistics(runner.compile_time, run_time, runner.stats));
    }
    outcome
}

fn statistics(compile_time: Duration, run_time: Duration, stats: Stats) -> String {
    let Stats { allocated, minor_collections, major_collections, peak } = stats;
    let lines = [
        format!("compile time     {:.3} s", compile_time.as_secs_f64()),
        format!("run time         {:.3} s", run_time.as_secs_f64()),
        format!("bytes allocated  {allocated}"),
        format!(
            "collections      {} ({major_collections} major)",
            minor_collections + major_collections
        ),
        format!("peak heap        {peak} bytes"),
    ];
    lines.join("\n") + "\n"
}

/// How a run ended: with a value that is still to be printed, with none, or with a stop.
type Ending = Result<Option<Datum>, Stop>;

struct Runner<'a> {
    command: &'a Run,
    options: &'a Options,
    started: Instant,
    compile_time: Duration,
    stats: Stats,
    places: Places,
}

impl Runner<'_> {
    fn fcl(&mut self, program: &quartet_fcl::Program, words: &[String]) -> Outcome<Ending> {
        let (arguments, max_memory) =
            (load::fcl_arguments(program, words, self.options.strict)?, self.options.max_memory);
        if self.command.invocation.take == Some(0) {
            return Ok(Ok(None));
        } else if self.command.engine == Engine::Reference {
            return Ok(self
                .reference(|| quartet_fcl::reference::run(program, &arguments, max_memory))
                .map(Some));
        }
        let arguments: Vec<Object> = arguments.into_iter().map(Object::Datum).collect();
        let host = &mut MemoryHost::default();
        let surroundings = Surroundings { arguments: &arguments, ..Surroundings::new(host) };
        Ok(self.native(quartet_fcl::lower(program), surroundings)?.map(Some))
    }

    fn lucid(&mut self, checked: &quartet_lucid::Checked, words: &[String]) -> Outcome<Ending> {
        if self.command.invocation.take == Some(0) {
            return Ok(Ok(None));
        }
        let max_memory = self.options.max_memory;
        let (input, kind) = load::lucid_input(words, max_memory);
        let result = match self.command.engine {
            Engine::Native => self.native(
                checked.compile(kind).lower(),
                Surroundings { input, ..Surroundings::new(&mut MemoryHost::default()) },
            )?,
            Engine::Reference => self
                .reference(|| quartet_lucid::reference::run(&checked.program, input, max_memory)),
        };
        Ok(result.map(Some))
    }

    fn plucid(
        &mut self,
        program: &plucid::Program,
        source: &Source,
        words: &[String],
    ) -> Outcome<Ending> {
        let mut ports =
            ports::open(program, source, &self.command.invocation, words, self.options)?;
        if self.command.invocation.take == Some(0) {
            return Ok(Ok(None));
        }
        let (host, max_memory) = (&mut Stream::start(), self.options.max_memory);
        ports.write_through(host.writer());
        let result = match self.command.engine {
            Engine::Native => self
                .native(
                    program.compile().lower(),
                    Surroundings { ports: Some(ports), ..Surroundings::new(host) },
                )?
                .map(drop),
            Engine::Reference => {
                self.reference(|| plucid::reference::run(program, &mut ports, host, max_memory))
            }
        };
        Ok(host.flush().and(result).map(|()| None))
    }

    fn flic(&mut self, program: &quartet_flic::Program, words: &[String]) -> Outcome<Ending> {
        let arguments = &load::flic_arguments(words, self.options.strict)?;
        let style = Style {
            as_text: self.command.output.map(|output| output == Output::Text),
            take: self.command.invocation.take,
        };
        let (host, max_memory) = (&mut Stream::start(), self.options.max_memory);
        let result = match self.command.engine {
            Engine::Native => self
                .native(
                    quartet_flic::lower(program, arguments.len()),
                    Surroundings { arguments, style, ..Surroundings::new(host) },
                )?
                .map(drop),
            Engine::Reference => self.reference(|| {
                quartet_flic::reference::run(
                    program,
                    quartet_flic::reference::Run {
                        arguments,
                        host,
                        style,
                        max_memory,
                        observer: None,
                    },
                )
            }),
        };
        Ok(host.flush().and(result).map(|()| None))
    }

    fn jolt(&mut self, program: &quartet_jolt::Program, arguments: &[Argument]) -> Outcome<Ending> {
        let (take, max_memory) = (self.command.invocation.take, self.options.max_memory);
        if take == Some(0) {
            return Ok(Ok(None));
        }
        let (host, input) =
            (&mut Stream::start(), Input::between_spaces(std::io::stdin(), max_memory));
        let result = match self.command.engine {
            Engine::Native => {
                let module;
                (module, self.places) = quartet_jolt::lower(program, arguments);
                let arguments = &arguments.iter().map(Argument::object).collect::<Vec<_>>();
                let style = Style { take, ..Style::default() };
                self.native(module, Surroundings { ports: None, arguments, input, host, style })?
                    .map(drop)
            }
            Engine::Reference => {
                let mut machine = secd::Machine::new(
                    program,
                    secd::Surroundings { arguments, input, host, take, max_memory },
                );
                let stop = self.reference(|| machine.run());
                self.places = std::mem::take(&mut machine.places);
                // The process is about to end, and a deep dump takes long to free.
                std::mem::forget(machine);
                Err(stop)
            }
        };
        Ok(host.flush().and(result).map(|()| None))
    }

    fn reference<T>(&mut self, run: impl FnOnce() -> T) -> T {
        self.compile_time = self.started.elapsed();
        let (result, stats) = meter::measure(run);
        self.stats = stats;
        result
    }

    fn native(
        &mut self,
        mut module: Module,
        surroundings: Surroundings,
    ) -> Outcome<Result<Datum, Stop>> {
        quartet_flow::optimise(&mut module);
        let executable = quartet_native::compile(module).map_err(super::cannot_compile)?;
        let settings = Settings {
            max_memory: self.options.max_memory,
            stress: std::env::var_os("QUARTET_GC_STRESS").is_some(),
        };
        self.compile_time = self.started.elapsed();
        let result = executable.run(surroundings, settings, &mut self.stats);
        // The process is about to end, and a large module takes long to free.
        std::mem::forget(executable);
        Ok(result)
    }
}
